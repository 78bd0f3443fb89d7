"""Formulas with the network's numbers in them."""

from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from sympy import Add, Expr, Rational, Rel

from symedf.model.weights import deadlines_of, weights_of
from symedf.printing.nodes import relation
from symedf.tables.occupancy import Feed, Occupancy
from symedf.tables.order_graph import Bound, OrderGraph
from symedf.tables.solver import Solver, by_anchor


class Numbers(NamedTuple):
    """Each flow's weight by station, and each level's deadline. A knot has its class's weight."""

    weights: list[dict[int, Fraction]]
    deadlines: list[Fraction]


def numbers_of(graph: OrderGraph, basis: str, normalize: bool) -> Numbers:
    """The network's own numbers. Raises ``InputError`` if one is missing."""
    class_weights = weights_of(graph.network, basis, normalize)
    deadlines_of(graph.network)  # says which is missing
    weights = []
    for flow in graph.flows:
        share = 1 if flow.is_knot else flow.probability
        stops = zip(flow.route, class_weights[flow.customer_class])
        weights.append({j: share * weight for j, weight in stops})
    deadlines = [graph.flows[leader].deadline or Fraction(0) for leader in graph.leaders]
    return Numbers(weights, deadlines)


class Affine(NamedTuple):
    """The coefficients of ``constant + sum(slope * Q_station)``. Sorted, and no slope is zero."""

    constant: Fraction
    slopes: tuple[tuple[int, Fraction], ...] = ()


ZERO = Affine(Fraction(0))


def combine(parts: Iterable[tuple[Fraction | int, Affine]]) -> Affine:
    """A linear combination."""
    constant = Fraction(0)
    slopes: dict[int, Fraction] = {}
    for scale, part in parts:
        constant += scale * part.constant
        for j, slope in part.slopes:
            slopes[j] = slopes.get(j, 0) + scale * slope
    return Affine(constant, tuple((j, s) for j, s in sorted(slopes.items()) if s))


class NumericSolver(Solver):
    """Exact numbers in place of rates and deadlines: the network's, unless others are given."""

    numeric = True

    def __init__(
        self, graph: OrderGraph, basis: str, normalize: bool, numbers: Numbers | None = None
    ) -> None:
        numbers = numbers or numbers_of(graph, basis, normalize)
        self.weights = numbers.weights
        self.deadlines = numbers.deadlines
        super().__init__(graph, basis, map(Rational, self.deadlines))
        self._solved: dict[tuple[int, Feed, tuple[int, ...]], Affine] = {}
        self.normalize = normalize
        self._sum = cache(self._write_sum)
        self.shares = cache(self._shares)
        self._levels = [Affine(deadline) for deadline in self.deadlines]

    def __reduce__(self) -> tuple[type[Solver], tuple[object, ...]]:
        return NumericSolver, (self.graph, self.basis, self.normalize)  # without the caches

    def _total(self, station: int, flows: Iterable[int]) -> Fraction:
        return sum((self.weights[f][station] for f in flows), Fraction(0))

    def weight(self, station: int, flows: Iterable[int]) -> Expr:
        return Rational(self._total(station, flows))

    def _shares(self, station: int, feed: Feed) -> tuple[Fraction, dict[int, Fraction]]:
        """The frontier's slope in its own queue, and each anchor's share in it."""
        total = self._total(station, (flow for flow, _ in feed))
        groups = by_anchor(feed).items()
        return -1 / total, {node: self._total(station, flows) / total for node, flows in groups}

    def _nested(self, station: int, feed: Feed) -> Expr:
        slope, shares = self.shares(station, feed)
        anchors = (Rational(share) * self.nodes[n] for n, share in shares.items())
        return Add(*anchors, Rational(slope) * self.state[station])

    def values(self, occupancy: Occupancy) -> list[Affine]:
        """Every node's value in the region, as a function of the state."""
        values = [ZERO] * self.graph.stations + self._levels
        for j in occupancy.top_down():
            feed = occupancy.feeds[j]
            key = (j, feed, tuple(id(values[anchor]) for _, anchor in feed))
            if key not in self._solved:
                slope, shares = self.shares(j, feed)
                parts = [(share, values[node]) for node, share in shares.items()]
                own_queue = Affine(Fraction(0), ((j, slope),))
                self._solved[key] = combine([*parts, (1, own_queue)])
            values[j] = self._solved[key]
        return values

    def _write_sum(self, value: Affine) -> Expr:
        terms = (Rational(slope) * self.state[j] for j, slope in value.slopes)
        return Add(Rational(value.constant), *terms)

    def closed(self, occupancy: Occupancy) -> list[Expr]:
        return [self._sum(value) for value in self.values(occupancy)[: self.graph.stations]]

    def in_state(self, occupancy: Occupancy, edges: Iterable[Bound]) -> list[Rel]:
        values = self.values(occupancy)
        result = []
        for a, b in edges:
            slack = values[a] if b is None else combine([(1, values[a]), (-1, values[b])])
            if not slack.slopes:
                if slack.constant < 0:  # one that always holds is left out
                    result.append(relation(Rational(slack.constant), ">=", 0))
                continue
            slope = dict(slack.slopes)[self.graph.queue_of((a, b))]
            scaled = combine([(1 / slope, slack)])
            left = self._sum(Affine(Fraction(0), scaled.slopes))
            result.append(relation(left, ">=" if slope > 0 else "<=", Rational(-scaled.constant)))
        return result
