"""Formulas with the network's numbers in them."""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from symedf.algebra.expression import Inequality, Sum, Term, number, positive_first
from symedf.model.weights import deadlines_of, weights_of
from symedf.tables.cell import Cell, Feed
from symedf.tables.formulas import Formulas, by_anchor
from symedf.tables.skeleton import Skeleton


class Affine(NamedTuple):
    """``constant + sum(slope * Q_station)``. Slopes are sorted by station and none is zero."""

    constant: Fraction
    slopes: tuple[tuple[int, Fraction], ...] = ()


def combine(parts: Iterable[tuple[Fraction | int, Affine]]) -> Affine:
    """A linear combination."""
    constant = Fraction(0)
    slopes: dict[int, Fraction] = {}
    for scale, part in parts:
        constant += scale * part.constant
        for j, slope in part.slopes:
            slopes[j] = slopes.get(j, 0) + scale * slope
    return Affine(constant, tuple((j, s) for j, s in sorted(slopes.items()) if s))


class NumericFormulas(Formulas):
    """Exact numbers in place of rates and deadlines."""

    def __init__(self, skeleton: Skeleton, basis: str, normalize: bool) -> None:
        weights = weights_of(skeleton.network, basis, normalize)
        deadlines = deadlines_of(skeleton.network)
        self.weights = [
            {j: flow.probability * a for j, a in zip(flow.route, weights[flow.customer_class])}
            for flow in skeleton.flows
        ]
        self.deadlines = [
            deadlines[flow.customer_class].pieces[flow.part or 0].low
            for flow in (skeleton.flows[f] for f in skeleton.leaders)
        ]
        super().__init__(skeleton, basis, map(number, self.deadlines))
        self._solved: dict[tuple[int, Feed, tuple[int, ...]], Affine] = {}
        self._normalize = normalize
        self._levels = [Affine(deadline) for deadline in self.deadlines]

    def __reduce__(self) -> tuple[type[Formulas], tuple[object, ...]]:
        return NumericFormulas, (self.skeleton, self.basis, self._normalize)  # without the caches

    def _total(self, station: int, flows: Iterable[int]) -> Fraction:
        return sum((self.weights[f][station] for f in flows), Fraction(0))

    def weight(self, station: int, flows: Iterable[int]) -> Sum:
        return number(self._total(station, flows))

    def _shares(self, station: int, feed: Feed) -> tuple[Fraction, dict[int, Fraction]]:
        """The frontier's slope in its own queue, and each anchor's share in it."""
        total = self._total(station, (flow for flow, _ in feed))
        groups = by_anchor(feed).items()
        return -1 / total, {node: self._total(station, flows) / total for node, flows in groups}

    def _nested(self, station: int, feed: Feed) -> Sum:
        slope, shares = self._shares(station, feed)
        first = self.skeleton.stations
        constant = sum(s * self.deadlines[n - first] for n, s in shares.items() if n >= first)
        anchors = [Term(s, (f"F_{n + 1}",)) for n, s in shares.items() if n < first]
        return positive_first(
            [*number(constant).terms, *anchors, Term(slope, (self.state[station],))]
        )

    def values(self, cell: Cell) -> list[Affine]:
        """Every node's value in the region, as a function of the state."""
        values = [Affine(Fraction(0))] * self.skeleton.stations + self._levels
        for j in cell.top_down():
            feed = cell.feeds[j]
            key = (j, feed, tuple(id(values[anchor]) for _, anchor in feed))
            if key not in self._solved:
                slope, shares = self._shares(j, feed)
                parts = [(share, values[node]) for node, share in shares.items()]
                self._solved[key] = combine([*parts, (1, Affine(Fraction(0), ((j, slope),)))])
            values[j] = self._solved[key]
        return values

    def _sum(self, value: Affine) -> Sum:
        terms = (Term(slope, (self.state[j],)) for j, slope in value.slopes)
        return positive_first([*number(value.constant).terms, *terms])

    def closed(self, cell: Cell) -> list[Sum]:
        return [self._sum(value) for value in self.values(cell)[: self.skeleton.stations]]

    def in_state(self, cell: Cell, edges: Iterable[tuple[int, int | None]]) -> list[Inequality]:
        values = self.values(cell)
        result = []
        for a, b in edges:
            slack = combine([(1, values[a])] + ([] if b is None else [(-1, values[b])]))
            if not slack.slopes:
                if slack.constant < 0:  # one that always holds is left out
                    result.append(Inequality(number(slack.constant), True, number(0)))
                continue
            own = b if b is not None and b < self.skeleton.stations else a
            slope = dict(slack.slopes)[own]
            scaled = combine([(1 / slope, slack)])
            left = self._sum(Affine(Fraction(0), scaled.slopes))
            result.append(Inequality(left, slope > 0, number(-scaled.constant)))
        return result
