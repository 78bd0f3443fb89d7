"""The pages of other networks in Chromium, against ``evaluate``."""

from urllib.parse import quote

import pytest

import symedf
from benchmarks.families import two_way
from symedf import Network, limits
from tests.documents.explorer.comparing import assert_agrees, visit_row
from tests.support import HOSTILE_NAMES, PAPER_ROUTES, named, numbered, paper

pytestmark = pytest.mark.xdist_group("browser")

# The area of each band of a lone station's profile, and of its late part, in square pixels.
_AREAS = """() => [...document.querySelectorAll("path.band, path.late")].map((path) => {
  const points = path.getAttribute("d").slice(1, -1).split("L").map((p) => p.split(" "));
  const next = (n) => points[(n + 1) % points.length];
  const twice = points.reduce((sum, [x, y], n) => sum + x * next(n)[1] - y * next(n)[0], 0);
  return [path.textContent || "late", Math.abs(twice) / 2];
})"""


def test_five_stations(explore):
    network = two_way(5)
    tab = explore(network)
    tab.type_state([30, 0, 145.5, 12, 80])
    assert_agrees(tab, network)
    tab.page.click("[data-form=closed]")
    for name in ("1", "93", "186"):
        visit_row(tab, name)
        assert assert_agrees(tab, network).region == name
    assert tab.page.locator("tr[aria-current] math").count() > 5

    tab.page.select_option("#axis-x", "4")
    tab.page.select_option("#axis-y", "4")  # which swaps the two
    tab.page.reload()
    before = tab.state
    tab.page.click("#map", position={"x": 200, "y": 60})
    assert [old != new for old, new in zip(before, tab.state)] == [False, True, False, True, False]
    region = assert_agrees(tab, network).region
    assert tab.each("#map-areas .current", "node.dataset.area") == [region]


def test_a_curved_table(explore):
    cdf = {"cdf": [[50, 0], [120, 0.5], [120, 0.6], [200, 1]]}
    network = numbered([[1, 2], [2, 1]], [{"uniform": [100, 300]}, cdf])
    tab = explore(network)
    table = symedf.derive(network)
    with_roots = 0
    for region in table[::2]:
        visit_row(tab, region.name)
        assert assert_agrees(tab, network).region == region.name
        with_roots += tab.page.locator(".equation msqrt").count() > 0
    assert with_roots >= 3

    tab.type_number("y_1_1", 350)
    assert "must ascend" in tab.notices
    tab.type_number("y_1_2", 500)
    edited = network.replace({"1": {"deadline": {"uniform": [350, 500]}}})
    assert_agrees(tab, edited, has_region=False)


def test_a_profile_is_drawn_to_scale(explore):
    discrete = {"values": [50, 200], "probabilities": [0.25, 0.75]}
    network = numbered([[1], [1]], [{"uniform": [-40, 300]}, discrete], ["0.3", "0.5"])
    tab = explore(network, "#1=190")
    expected = assert_agrees(tab, network)
    areas = dict(tab.page.evaluate(_AREAS))
    pixels_each = (areas["1"] + areas["2"]) / 190
    amounts = {name: area / pixels_each for name, area in areas.items()}
    first, second = map(float, expected.mix[1])
    late = float(expected.late[1])
    assert amounts == pytest.approx({"1": first, "2": second, "late": late}, rel=0.01)


@pytest.mark.parametrize(
    ("example", "options"),
    [
        ("clinic", {}),
        ("clinic", {"basis": "workload", "normalize": True}),
        ("web-service", {"basis": "workload"}),
        ("fisfo", {}),
    ],
)
def test_pools_repeats_subclasses_and_zero_deadlines(explore, example, options):
    table = symedf.derive(example, **options)
    tab = explore(table)
    for region in (table[0], table[-1]):
        visit_row(tab, region.name)
        assert assert_agrees(tab, table.network, **options).region == region.name


def test_names_stay_text(explore):
    stations = ["set:y_1=3&a b+#%41", '</script><img src=x onerror="alert(1)">']
    names = [*HOSTILE_NAMES, "<!--<script>", "__proto__", "{y_1}$&", "שלום", *stations]
    network = named(names)
    address = "#" + "&".join(f"{quote(name, safe='')}=40" for name in stations)
    tab = explore(network, address)
    assert tab.state == ["40", "40"] and tab.notices == ""
    tab.type_state([900, 700])
    tab.page.reload()
    assert tab.state == ["900", "700"] and tab.notices == ""
    assert_agrees(tab, network)
    assert tab.page.title() == network.title
    assert tab.each(".about b", "node.textContent") == names
    assert set(tab.each(".mix bdi", "node.textContent")) == set(names)
    assert tab.each("img", "1") == [] and len(tab.each("script", "1")) == 3


def test_a_network_with_no_numbers(explore):
    tab = explore(Network(PAPER_ROUTES), "#1=50&2=58")
    assert tab.page.is_visible("#placeholders") and len(tab.each(".placeholder", "1")) == 8
    assert_agrees(tab, numbered(PAPER_ROUTES, [400, 300, 200, 100], 1, deadline_order=[]))
    assert len(tab.each("tr:not(.empty)[data-region]", "1")) == 8  # of 29
    tab.type_number("y_3", 390)  # no order is assumed, so none is broken
    assert_agrees(tab, numbered(PAPER_ROUTES, [400, 300, 390, 100], 1, deadline_order=[]))


def test_a_large_table_is_left_out(explore, monkeypatch):
    monkeypatch.setattr(limits, "PAGE_REGIONS", 7)
    tab = explore("kruk2004", "#1=150&2=170")
    assert "past the limit of 7" in tab.text("#table") and tab.each("tr", "1") == []
    assert_agrees(tab, paper())


def test_a_network_with_too_many_regions_to_find(explore):
    network = two_way(25)
    tab = explore(network)
    tab.type_state([5000])
    assert not assert_agrees(tab, network, has_region=False).on_time
    assert "no regions" in tab.text("#formulas")


@pytest.mark.parametrize(
    ("deadlines", "rate"),
    [(["4e-9", "3e-9", "2e-9", "1e-9"], "3.2e10"), ([10**12, 300, 200, 100], "0.32")],
)
def test_other_units_and_a_deadline_that_stands_for_none(explore, deadlines, rate):
    network = paper(deadlines, rate)
    tab = explore(network)
    assert all(100 < reach < 2000 for reach in tab.each("[type=range]", "Number(node.max)"))
    for state in ([0, 0], [150, 170], ["1e100", "1e-300"]):
        tab.type_state(state)
        expected = symedf.evaluate(network, state)
        assert list(tab.frontiers.values()) == pytest.approx(
            [float(f) for f in expected.frontiers.values()], rel=1e-7, abs=0
        )
        assert tab.region == expected.region
        tab.settle()
