"""Networks with uniform and c.d.f. deadlines, and answers that owe nothing to the tables."""

import random
from fractions import Fraction
from itertools import count, pairwise

import sympy

import symedf
from symedf.model.flows import is_piecewise_linear
from tests.support import PAPER_ROUTES, in_domain, numbered, random_network

KINDS = ("constant", "discrete", "uniform", "uniform", "cdf")


def uniform(low, high):
    return {"uniform": [low, high]}


ONE = numbered([[1]], [uniform(100, 300)], 1)
SERIES = numbered([[1, 2]], [uniform(100, 300)], 1)
CROSSING = numbered([[1, 2], [2, 1]], [uniform(100, 300), 200], ["0.3", "0.5"])
PAPER = numbered(PAPER_ROUTES, [uniform(y - 50, y + 50) for y in (400, 300, 200, 100)])
GAPPED = numbered([[1]], [{"cdf": [[0, 0], [100, 0.25], [100, 0.5], [200, 0.5], [300, 1]]}], 2)


def curved_network(seed, stations=3, classes=3, least_stations=2, regions=60):
    """The first of a seed's random networks that is curved, and neither trivial nor large."""
    for attempt in count():
        network = random_network(f"{seed}/{attempt}", stations, classes, KINDS)
        is_wanted = len(network.stations) >= least_stations and not is_piecewise_linear(network)
        if is_wanted and 4 < symedf.count_regions(network) <= regions:
            return network


def integrated_phi(network, frontiers, basis="queue"):
    """The queues, as integrals of 1 - G between frontiers. The midpoint rule is exact for them."""
    at = dict(zip(network.stations, frontiers))
    state = dict.fromkeys(network.stations, Fraction(0))
    for c in network.classes:
        cap = c.deadline.largest
        for j, mu in zip(c.route, c.service_rate):
            if at[j] < cap:
                cuts = sorted({at[j], cap, *(t for t in c.deadline.knots if at[j] < t < cap)})
                area = sum((b - a) * c.deadline.survival((a + b) / 2) for a, b in pairwise(cuts))
                state[j] += area * (c.rate if basis == "queue" else c.rate / mu)
                cap = at[j]
    return list(state.values())


def with_symbols(letter, values):
    return {sympy.Symbol(f"{letter}_{j}"): sympy.Rational(x) for j, x in enumerate(values, 1)}


def values_at(network, frontiers, basis="queue"):
    """Every symbol's number, at the state that has these frontiers."""
    state = integrated_phi(network, frontiers, basis)
    letter = "Q" if basis == "queue" else "W"
    return network.substitutions() | with_symbols(letter, state) | with_symbols("F", frontiers)


def point_inside(network, region, rng, tight=None):
    """Frontiers strictly inside a region, or with just the inequality ``tight`` an equation."""
    numbers = network.substitutions()
    vertices = [[f.xreplace(numbers) for f in vertex.frontiers] for vertex in region.vertices]
    rays = [ray.frontiers for ray in region.rays]
    if tight is not None:
        slack = (tight.lhs - tight.rhs).xreplace(numbers)
        start = slack.xreplace(with_symbols("F", [0] * len(network.stations)))
        vertices = [x for x in vertices if slack.xreplace(with_symbols("F", x)) == 0]
        rays = [x for x in rays if slack.xreplace(with_symbols("F", x)) == start]
    shares = [rng.randint(1, 9) for _ in vertices]
    weights = [Fraction(share, sum(shares)) for share in shares] + [
        rng.randint(1, 99) for _ in rays
    ]
    columns = zip(*vertices, *rays)
    point = [sum(w * Fraction(x) for w, x in zip(weights, column)) for column in columns]
    assert in_domain(network, point)
    return point


def points_inside(network, table, seed):
    """Each region, with frontiers inside it."""
    rng = random.Random(seed)
    return [(region, point_inside(network, region, rng)) for region in table]
