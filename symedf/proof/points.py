"""Checks in exact arithmetic at chosen points: inside regions, and on their boundaries."""

import random
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from symedf.proof.arithmetic import Expression, NoExactRoot
from symedf.proof.claims import RegionClaim
from symedf.proof.finding import SAMPLED, Finding, share
from symedf.proof.lemma import forward, invert
from symedf.proof.setting import Order, Setting
from symedf.proof.values import Values, random_values

# The most regions times stations that are examined.
_INTERIOR_CELLS = 40_000
_BOUNDARY_CELLS = 3_000
_COARSE = 1000  # choices for each value of a point that confirms what is proved
_FINE = 2**64  # and of one that tests an identity


class Point(Values):
    """Values of all nodes, the state that Phi gives for them, and the symbols to match."""

    def __init__(self, setting: Setting, rates: dict[str, Fraction], nodes: list[Fraction]) -> None:
        deadlines = {flow.symbol: nodes[node] for flow, node in zip(setting.flows, setting.node)}
        super().__init__(setting, rates | deadlines)
        self.nodes = nodes
        self.frontiers = nodes[: setting.stations]
        self.state = forward(self.streams, self.frontiers)
        self.symbols |= zip(setting.table.frontiers, self.frontiers)
        self.symbols |= zip(setting.table.state, self.state)

    def evaluate(self, formulas: Sequence[Expression]) -> list[Fraction]:
        """The values of these formulas."""
        return list(map(self.of, formulas))


def _place(
    setting: Setting, order: Sequence[int], rng: random.Random, grain: int
) -> list[Fraction]:
    """Distinct values for the nodes, descending in this order. Each is one of ``grain`` choices."""
    values = [Fraction(0)] * setting.size
    for rank, node in enumerate(order):
        values[node] = Fraction(-grain * rank - rng.randrange(grain))
    if setting.table.numeric:  # the deadlines are fixed, so put each frontier between them
        for flow, node in zip(setting.flows, setting.node):
            values[node] = flow.deadline or Fraction(0)
        for rank, node in enumerate(order):
            if node < setting.stations:
                top = values[order[rank - 1]]
                lower_deadlines = (values[n] for n in order[rank:] if n >= setting.stations)
                floor = next(lower_deadlines, top - 100)
                way_down = Fraction(rng.randrange(1, grain), grain)
                values[node] = top + (floor - top) * way_down
    return values


def random_point(setting: Setting, order: Order, rng: random.Random) -> Point:
    """A point inside the region of an ``order``, at which a false identity all but surely fails."""
    rates = random_values(setting.table.rates, rng)
    return Point(setting, rates, _place(setting, order.top_down(), rng, _FINE))


class PointChecks:
    """Points are made in the frontiers and mapped to states by Phi, with rates drawn by ``rng``.

    ``orders`` holds those occupancies of the table of ``setting`` that some state has.
    """

    def __init__(self, setting: Setting, orders: Mapping[int, Order], rng: random.Random) -> None:
        self._setting = setting
        self._orders = orders
        self._rng = rng
        self._rates = {rate: Fraction(rng.randrange(1, 10**4)) for rate in setting.table.rates}
        self._by_occupancy = {region.occupancy: region for region in setting.table.regions}

    def _inside(self, order: Order) -> Point:
        nodes = _place(self._setting, order.top_down(), self._rng, _COARSE)
        return Point(self._setting, self._rates, nodes)

    def _interior(self, region: RegionClaim, order: Order) -> Iterator[str]:
        slacks = region.inequalities + region.conditions + (region.state_inequalities or ())
        if any(slack <= 0 for slack in self._inside(order).evaluate(slacks)):
            yield "a point with its occupancy breaks its inequalities"

    def _lemma(self, region: RegionClaim, order: Order) -> Iterator[str]:
        point = self._inside(order)
        solved = invert(point.streams, point.state)
        if not point.evaluate(region.frontiers) == solved == point.frontiers:
            yield "its formulas and Lemma 5.1 differ"

    def _boundaries(self, region: RegionClaim, order: Order) -> Iterator[str]:
        setting = self._setting
        ranked = order.top_down()
        for facet in order.facets:
            if not facet.flips:
                continue  # the edge of the orthant
            a, b = facet.edge
            pair = (1 << a) | (1 << b)
            upper = [n for n in ranked if n != a and order.below[n] & pair]
            lower = [n for n in ranked if n not in (a, b, *upper)]
            nodes = _place(setting, [*upper, a, b, *lower], self._rng, _COARSE)
            nodes[min(a, b)] = nodes[max(a, b)]  # move a frontier, since a deadline may be fixed
            point = Point(setting, self._rates, nodes)
            across = region.occupancy ^ facet.flips
            neighbour = self._by_occupancy.get(across)
            if neighbour is None:
                if not setting.table.partial_of:
                    yield f"no region lies across its boundary (queued {setting.describe(across)})"
            elif any(slack < 0 for slack in point.evaluate(neighbour.inequalities)):
                yield f"region {neighbour.name} does not reach their shared boundary"
            elif point.evaluate(region.frontiers) != point.evaluate(neighbour.frontiers):
                yield f"it disagrees with region {neighbour.name} on their shared boundary"

    def run(self, thorough: bool) -> Iterator[Finding]:
        """The three checks, on a random sample of a large table unless ``thorough``."""
        regions = [r for r in self._setting.table.regions if r.occupancy in self._orders]
        for name, cells, problems in (
            ("Each region has an interior point", _INTERIOR_CELLS, self._interior),
            ("Neighbours agree on their boundary", _BOUNDARY_CELLS, self._boundaries),
            ("Lemma 5.1 agrees", _INTERIOR_CELLS, self._lemma),
        ):
            count = len(regions) if thorough else min(len(regions), cells // self._setting.stations)
            failures: list[str] = []
            for index in sorted(self._rng.sample(range(len(regions)), count)):
                region = regions[index]
                try:
                    found = problems(region, self._orders[region.occupancy])
                    failures += (f"region {region.name}: {problem}" for problem in found)
                except ZeroDivisionError:
                    failures.append(f"region {region.name}: a formula divides by zero")
                except NoExactRoot:
                    problem = "a square root is not that of a station's equation"
                    failures.append(f"region {region.name}: {problem}")
            yield Finding(name, SAMPLED, share(count, len(regions), "regions"), tuple(failures))
