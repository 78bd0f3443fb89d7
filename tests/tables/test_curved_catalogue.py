"""The boundaries and lateness conditions that a curved table's documents list."""

import random
from fractions import Fraction

import numpy as np
import pytest
import sympy

import symedf
from symedf.tables.catalogue import Catalogue
from tests.support import numbered, seeds
from tests.tables.curved import CROSSING, integrated_phi, uniform

KNOTS = (-20, 0, 10, 20, 30, 50)


def crossing_network(seed):
    """Routes that cross, with tied, zero and negative knots. Class 1 is never born late."""
    rng = random.Random(seed)
    routes = [[1, 2], [2, 1], rng.choice([[1], [2], [1, 2], [3, 1], [2, 3]])]
    low, middle, high = sorted(rng.sample(KNOTS, 3))
    deadlines = [
        rng.choice([30, uniform(10, 50), uniform(0, 30)]),
        uniform(-20, rng.choice(KNOTS[2:])),
        rng.choice([high, uniform(low, high), {"cdf": [[low, 0], [middle, 0.25], [high, 1]]}]),
    ]
    network = numbered(routes, deadlines, ["0.3", "0.5", "0.2"])
    if seed % 4 == 2:  # an order that leaves most knots unranked
        first, second, _ = (c.deadline.largest for c in network.classes)
        return network.replace(deadline_order="1 >= 2" if first >= second else "2 >= 1")
    return network


def slacks(network, relations, states):
    """Each relation's left side less its right, at each state; nan where a root is imaginary."""
    queues = sympy.symbols(f"Q_1:{len(network.stations) + 1}")
    numbers = network.substitutions()
    gaps = [(x.lhs - x.rhs).xreplace(numbers) for x in relations.values()]
    with np.errstate(invalid="ignore"):
        values = sympy.lambdify(queues, gaps, "numpy")(*np.array(states, dtype=float).T)
    return dict(zip(relations, values))


@pytest.mark.parametrize("seed", seeds(4))
def test_listed_boundaries_and_conditions_hold_just_where_they_should(seed):
    network = crossing_network(seed)
    table = symedf.derive(network, numeric=seed % 2 == 1)
    catalogue = Catalogue(table, "closed")
    sides = {region.name: catalogue.sides(region) for region in table}
    needs = {region.name: catalogue.lateness(region) for region in table}
    for first, second in table.adjacency.edges:
        ours = sides[first]
        theirs = sides[second]
        assert {*ours.below} & {*theirs.above} or {*ours.above} & {*theirs.below}

    numbers = network.substitutions()
    existing = [r.name for r in table if all((x.gts >= x.lts).subs(numbers) for x in r.conditions)]
    rng = random.Random(seed)
    points = []
    for reach in (10, 50) * 100:  # half of them near zero, where lateness is decided
        points.append([Fraction(rng.uniform(-reach / 2, reach)) for _ in network.stations])
    points = [point for point in points if all(integrated_phi(network, point))]
    states = [integrated_phi(network, point) for point in points]
    gap = slacks(network, catalogue.boundaries, states)
    excess = slacks(network, catalogue.on_time_conditions, states)
    assert {x.rel_op for x in catalogue.on_time_conditions.values()} == {"<="}
    verdicts = set()
    for n, (point, state) in enumerate(zip(points, states)):
        holders = [
            name
            for name in existing
            if all(gap[x][n] <= 0 for x in sides[name].below)
            and all(gap[x][n] >= 0 for x in sides[name].above)
        ]
        assert symedf.evaluate(network, state).region in holders
        assert len(holders) == 1 or network.deadline_order  # tied knots fit either order
        planes = needs[holders[0]][0]
        is_on_time = planes is not None and all(excess[x][n] <= 0 for x in planes)
        assert is_on_time == (min(point[:2]) >= 0)
        verdicts.add(is_on_time)
    assert verdicts == {True, False} and excess


def test_a_frontier_that_crosses_zero_inside_a_span_bounds_its_queue_from_above():
    """At F = 0 the first class holds 100**2 / (2 * 200), and the second 50."""
    network = numbered([[1], [1]], [uniform(-100, 100), 50], 1)
    assert "Q_1 <= 75\n" in symedf.render(symedf.derive(network, numeric=True), parts=["lateness"])


def test_the_curve_on_which_two_frontiers_meet_is_listed_once():
    """The other four boundaries are straight."""
    for numeric in (False, True):
        catalogue = Catalogue(symedf.derive(CROSSING, numeric=numeric), "closed")
        assert len(catalogue.boundaries) == 5
