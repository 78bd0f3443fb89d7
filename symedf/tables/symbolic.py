"""Formulas in symbolic rates and deadlines, by back-substitution with cancellation.

A frontier is a weighted mean of its anchors, less Q_j / A_j, where A_j is the weight queued at
station j. Following anchors upward is thus a random walk, and

    F_j = sum over stations s of  h(j, s) * N_s / A_s,    N_s = sum of a_k y_k - Q_s,

where h is the chance that the walk meets s, and N_s takes the flows anchored at a deadline. Each
h is kept as a sum of ratios of weight sums, so a common factor is a match of two bit masks.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

from symedf import limits
from symedf.algebra.expression import (
    Factor,
    Inequality,
    Sum,
    Term,
    as_factor,
    difference,
    number,
    positive_first,
    quotient,
    symbol,
)
from symedf.bits import mask_of, members
from symedf.errors import LimitError
from symedf.model.weights import weight_name
from symedf.tables.cell import Cell, Feed
from symedf.tables.formulas import Formulas, by_anchor
from symedf.tables.skeleton import Skeleton

_Ratio = tuple[tuple[int, ...], tuple[int, ...]]  # masks of weights, above and below the bar
_ONE: _Ratio = ((), ())


@dataclass(eq=False)
class _Frontier:
    """A station together with everything above it that its formula depends on."""

    station: int
    total: int
    direct: dict[int, int]  # level -> weights anchored there
    hits: dict[tuple[_Frontier, _Ratio], int]  # h, as the number of times each ratio occurs
    formula: Sum | None = None


class SymbolicFormulas(Formulas):
    """Rates and deadlines stay symbols. Equal deadlines take the first one's symbol."""

    def __init__(self, skeleton: Skeleton, basis: str) -> None:
        levels = [symbol(f"y_{skeleton.flows[f].subscript}") for f in skeleton.leaders]
        super().__init__(skeleton, basis, levels)
        names: dict[str, int] = {}
        self._bit = {
            (v.flow, v.station): names.setdefault(
                weight_symbol(skeleton, basis, v.flow, v.station), len(names)
            )
            for v in skeleton.visits
        }
        self._names = list(names)
        self._frontiers: dict[tuple[int, Feed, tuple[_Frontier | None, ...]], _Frontier] = {}
        self._factor = cache(self._write_factor)
        self._scale = cache(_scale)
        self._term = cache(self._write_term)
        self._against_constant = cache(self._write_against_constant)

    def __reduce__(self) -> tuple[type[Formulas], tuple[object, ...]]:
        return SymbolicFormulas, (self.skeleton, self.basis)  # the caches stay behind

    def _mask(self, station: int, flows: Iterable[int]) -> int:
        return mask_of(self._bit[flow, station] for flow in flows)

    def _weights(self, mask: int) -> Sum:
        return Sum(Term(1, (self._names[n],)) for n in members(mask))

    def _write_factor(self, mask: int) -> Factor:
        return as_factor(self._weights(mask))

    def weight(self, station: int, flows: Iterable[int]) -> Sum:
        return self._weights(self._mask(station, flows))

    def _nested(self, station: int, feed: Feed) -> Sum:
        groups = by_anchor(feed)
        total = (as_factor(self.weight(station, (flow for flow, _ in feed))),)
        queue = (self.state[station],)
        if len(groups) == 1:
            return Sum([*self.nodes[feed[0][1]].terms, Term(-1, queue, total)])
        terms = [
            t for n, flows in groups.items() for t in self.weighted(station, flows, self.nodes[n])
        ]
        return Sum([Term(1, (Sum([*terms, Term(-1, queue)]),), total)])

    def _solve(self, cell: Cell) -> dict[int, _Frontier]:
        solved: dict[int, _Frontier] = {}
        for j in cell.top_down():
            feed = cell.feeds[j]
            key = (j, feed, tuple([solved.get(anchor) for _, anchor in feed]))
            if key not in self._frontiers:
                self._frontiers[key] = self._substitute(j, feed, solved)
            solved[j] = self._frontiers[key]
        return solved

    def _substitute(self, j: int, feed: Feed, solved: dict[int, _Frontier]) -> _Frontier:
        masks = {anchor: self._mask(j, flows) for anchor, flows in by_anchor(feed).items()}
        direct = {node: mask for node, mask in masks.items() if node not in solved}
        frontier = _Frontier(j, sum(masks.values()), direct, {})
        # Anchors that share a ratio pool their weights, which may then cancel against the total.
        pooled: dict[tuple[tuple[_Frontier, _Ratio], int], int] = {}
        for anchor, mask in masks.items():
            if anchor in solved:
                for hit in solved[anchor].hits.items():
                    pooled[hit] = pooled.get(hit, 0) | mask
        for ((source, ratio), count), mask in pooled.items():
            key = (source, self._scale(ratio, mask, frontier.total))
            frontier.hits[key] = frontier.hits.get(key, 0) + count
        frontier.hits[frontier, _ONE] = 1
        if len(frontier.hits) > limits.CLOSED_FORM_TERMS:
            raise LimitError(
                f"a closed form is past the limit of {limits.CLOSED_FORM_TERMS:,} terms; "
                "use --form nested",
                file=self.skeleton.network.source,
            )
        return frontier

    def _groups(self, frontier: _Frontier, times: int) -> dict[tuple[_Ratio, int], list[_Frontier]]:
        """The stations s that share each coefficient ``times * h / A_s``."""
        groups: dict[tuple[_Ratio, int], list[_Frontier]] = {}
        for (source, ratio), count in frontier.hits.items():
            groups.setdefault((self._scale(ratio, times, source.total), count), []).append(source)
        return groups

    def _numerator(self, sources: Iterable[_Frontier], origin: int | None) -> list[Term]:
        """The deadline terms of the sources' N_s, measured from the level ``origin``."""
        levels: dict[int, int] = {}
        for source in sources:
            for level, mask in source.direct.items():
                levels[level] = levels.get(level, 0) | mask
        zero = number(0) if origin is None else self.nodes[origin]
        return [
            term
            for level, mask in sorted(levels.items())
            for term in quotient([self._factor(mask)], difference(self.nodes[level], zero))
        ]

    def _queues(self, sources: Iterable[_Frontier], sign: int) -> list[Term]:
        return [Term(sign, (self.state[j],)) for j in sorted(s.station for s in sources)]

    def _write_term(
        self, ratio: _Ratio, count: int, sources: tuple[_Frontier, ...], origin: int | None
    ) -> list[Term]:
        inner = Sum(self._numerator(sources, origin) + self._queues(sources, -1))
        terms = quotient(map(self._factor, ratio[0]), inner, map(self._factor, ratio[1]))
        return [Term(count * c, top, bottom) for c, top, bottom in terms]

    def _formula(self, frontier: _Frontier) -> Sum:
        if frontier.formula is None:
            levels = {level for source, _ in frontier.hits for level in source.direct}
            origin = levels.pop() if len(levels) == 1 else None  # one deadline factors out whole
            terms = [] if origin is None else list(self.nodes[origin].terms)
            for coefficient, sources in self._groups(frontier, 0).items():
                terms += self._term(*coefficient, tuple(sources), origin)
            frontier.formula = positive_first(terms)
        return frontier.formula

    def closed(self, cell: Cell) -> list[Sum]:
        solved = self._solve(cell)
        return [self._formula(solved[j]) for j in range(len(solved))]

    def _write_against_constant(
        self, frontier: _Frontier, level: int | None, greater: bool
    ) -> Inequality:
        """``A_j (F_j - y)`` against zero, with the queues of coefficient one on the left."""
        groups = self._groups(frontier, frontier.total)
        own = groups.pop((_ONE, 1))
        right = self._numerator(own, level)
        for coefficient, sources in groups.items():
            right += self._term(*coefficient, tuple(sources), level)
        return Inequality(Sum(self._queues(own, 1)), greater, positive_first(right))

    def in_state(self, cell: Cell, edges: Iterable[tuple[int, int | None]]) -> list[Inequality]:
        solved = self._solve(cell)
        result = []
        for a, b in edges:
            if a in solved and b in solved:
                # F_a >= F_b: queue b holds at least what arrives there with more than F_a.
                terms = []
                for node, flows in by_anchor(cell.feeds[b]).items():
                    anchor = self._formula(solved[node]) if node in solved else self.nodes[node]
                    terms += self.weighted(b, flows, difference(anchor, self._formula(solved[a])))
                result.append(Inequality(symbol(self.state[b]), True, positive_first(terms)))
            elif a in solved:
                result.append(self._against_constant(solved[a], b, False))
            elif b in solved:
                result.append(self._against_constant(solved[b], a, True))
            else:
                result.append(Inequality(self.nodes[a], True, number(0)))
        return result


def weight_symbol(skeleton: Skeleton, basis: str, flow: int, station: int) -> str:
    """The name of a_kj."""
    return weight_name(basis, skeleton.flows[flow].subscript, station)


def _scale(ratio: _Ratio, times: int, over: int) -> _Ratio:
    """``ratio * times / over`` in lowest terms. A zero mask is no factor."""
    top, bottom = list(ratio[0]), list(ratio[1])
    for mask, same, opposite in ((times, top, bottom), (over, bottom, top)):
        if mask in opposite:
            opposite.remove(mask)
        elif mask:
            same.append(mask)
    return tuple(sorted(top, key=_shortest_first)), tuple(sorted(bottom, key=_shortest_first))


def _shortest_first(mask: int) -> tuple[int, int]:
    return mask.bit_count(), mask
