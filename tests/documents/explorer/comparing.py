"""Compare what an open page shows with what ``evaluate`` works out in exact arithmetic."""

from fractions import Fraction

import pytest

import symedf


def assert_agrees(tab, network, has_region=True, **options):
    """The page's frontiers, region, verdict, formulas and class mix are ``eval``'s at its state."""
    expected = symedf.evaluate(network, map(Fraction, tab.state), **options)
    frontiers = {station: float(f) for station, f in expected.frontiers.items()}
    assert tab.frontiers == pytest.approx(frontiers, rel=1e-7, abs=1e-9)
    late = [leaving.late_fraction > 0 for leaving in expected.departures.values()]
    assert tab.each(".leaves", "node.textContent.startsWith('late')") == late
    assert ("Everyone is on time" in tab.text("#verdict")) == expected.on_time

    tab.settle()
    legends = tab.each(".mix", "[...node.querySelectorAll('b')].map(b => Number(b.textContent))")
    for station, legend in zip(network.stations, legends):
        amounts = [expected.late[station], *expected.mix[station]]
        assert legend == pytest.approx([float(x) for x in amounts if x > 1e-9], rel=1e-3)

    if has_region:
        assert tab.region == expected.region
        # The values that are put in have six digits.
        scale = max(abs(y) for c in network.classes for y in c.deadline.knots)
        near = pytest.approx(list(frontiers.values()), rel=1e-4, abs=1e-3 * float(scale))
        assert tab.formula_values == near
    return expected


def visit_row(tab, name):
    """Choose a row of the table, wherever it is scrolled to."""
    tab.page.dispatch_event(f'tr[data-region="{name}"] button', "click")
