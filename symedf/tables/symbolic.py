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

from sympy import Add, Expr, Integer, Rel, S, Symbol

from symedf import limits
from symedf.errors import LimitError
from symedf.model.weights import weight_name
from symedf.printing.nodes import relation
from symedf.tables.bits import mask_of, members
from symedf.tables.occupancy import Feed, Occupancy
from symedf.tables.order_graph import OrderGraph
from symedf.tables.solver import Solver, by_anchor, product

_Ratio = tuple[tuple[int, ...], tuple[int, ...]]  # masks of weights, above and below the bar
_Part = tuple[Expr, Expr]  # an anchor, and the weight that arrives with it
_ONE: _Ratio = ((), ())


@dataclass(eq=False)
class _Frontier:
    """A station together with everything above it that its formula depends on."""

    station: int
    total: int
    direct: dict[int, int]  # level -> weights anchored there
    hits: dict[tuple[_Frontier, _Ratio], int]  # h, as the number of times each ratio occurs
    formula: Expr | None = None


class SymbolicSolver(Solver):
    """Rates and deadlines stay symbols. Equal deadlines take the first one's symbol."""

    def __init__(self, graph: OrderGraph, basis: str) -> None:
        levels = [Symbol(f"y_{graph.flows[f].subscript}") for f in graph.leaders]
        super().__init__(graph, basis, levels)
        names: dict[str, int] = {}
        self._bit = {
            (v.flow, v.station): names.setdefault(
                weight_name(basis, graph.flows[v.flow].subscript, v.station), len(names)
            )
            for v in graph.visits
        }
        self._symbols = list(map(Symbol, names))
        self._minus_state = [-queue for queue in self.state]
        self._frontiers: dict[tuple[int, Feed, tuple[_Frontier | None, ...]], _Frontier] = {}
        self._weights = cache(self._write_weights)
        self._inverse = cache(lambda mask: 1 / self._weights(mask))
        self._allowance = cache(self._write_allowance)
        self._sum = cache(Add)
        self._between = cache(self._write_between)
        self._scale = cache(_scale)
        self._term = cache(self._write_term)
        self._against_constant = cache(self._write_against_constant)

    def __reduce__(self) -> tuple[type[Solver], tuple[object, ...]]:
        return SymbolicSolver, (self.graph, self.basis)  # the caches stay behind

    def _mask(self, station: int, flows: Iterable[int]) -> int:
        return mask_of(self._bit[flow, station] for flow in flows)

    def _write_weights(self, mask: int) -> Expr:
        return Add(*(self._symbols[n] for n in members(mask)))

    def weight(self, station: int, flows: Iterable[int]) -> Expr:
        return self._weights(self._mask(station, flows))

    def _nested(self, station: int, feed: Feed) -> Expr:
        groups, queue = by_anchor(feed), self.state[station]
        total = self.weight(station, (flow for flow, _ in feed))
        if len(groups) == 1:
            return self.nodes[feed[0][1]] - queue / total
        terms = (self.weight(station, flows) * self.nodes[n] for n, flows in groups.items())
        return Add(*terms, -queue) / total

    def _solve(self, occupancy: Occupancy) -> dict[int, _Frontier]:
        solved: dict[int, _Frontier] = {}
        for j in occupancy.top_down():
            feed = occupancy.feeds[j]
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
                file=self.graph.network.source,
            )
        return frontier

    def _groups(self, frontier: _Frontier, times: int) -> dict[tuple[_Ratio, int], list[_Frontier]]:
        """The stations s that share each coefficient ``times * h / A_s``."""
        groups: dict[tuple[_Ratio, int], list[_Frontier]] = {}
        for (source, ratio), count in frontier.hits.items():
            groups.setdefault((self._scale(ratio, times, source.total), count), []).append(source)
        return groups

    def _numerator(self, sources: Iterable[_Frontier], origin: int | None) -> list[Expr]:
        """The deadline terms of the sources' N_s, measured from the level ``origin``."""
        levels: dict[int, int] = {}
        for source in sources:
            for level, mask in source.direct.items():
                levels[level] = levels.get(level, 0) | mask
        return [self._allowance(mask, level, origin) for level, mask in levels.items()]

    def _write_allowance(self, mask: int, level: int, origin: int | None) -> Expr:
        zero = S.Zero if origin is None else self.nodes[origin]
        return self._weights(mask) * (self.nodes[level] - zero)

    def _write_term(
        self, ratio: _Ratio, count: int, sources: tuple[_Frontier, ...], origin: int | None
    ) -> Expr:
        queues = (self._minus_state[source.station] for source in sources)
        inner = self._sum(*self._numerator(sources, origin), *queues)
        bottom = map(self._inverse, ratio[1])
        return product(
            inner, *[Integer(count)] * (count > 1), *map(self._weights, ratio[0]), *bottom
        )

    def _formula(self, frontier: _Frontier) -> Expr:
        if frontier.formula is None:
            levels = {level for source, _ in frontier.hits for level in source.direct}
            origin = levels.pop() if len(levels) == 1 else None  # one deadline factors out whole
            terms = [] if origin is None else [self.nodes[origin]]
            for coefficient, sources in self._groups(frontier, 0).items():
                terms.append(self._term(*coefficient, tuple(sources), origin))
            frontier.formula = Add(*terms)
        return frontier.formula

    def closed(self, occupancy: Occupancy) -> list[Expr]:
        solved = self._solve(occupancy)
        return [self._formula(solved[j]) for j in range(len(solved))]

    def _write_against_constant(self, frontier: _Frontier, level: int | None, sign: str) -> Rel:
        """``A_j (F_j - y)`` against zero, with the queues of coefficient one on the left."""
        groups = self._groups(frontier, frontier.total)
        own = groups.pop((_ONE, 1))
        right = self._numerator(own, level)
        right += [self._term(*key, tuple(sources), level) for key, sources in groups.items()]
        return relation(Add(*(self.state[source.station] for source in own)), sign, Add(*right))

    def _write_between(self, upper: _Frontier, station: int, parts: tuple[_Part, ...]) -> Rel:
        """F_a >= F_b: queue b holds at least what arrives there with more than F_a."""
        terms = (product(anchor - self._formula(upper), weight) for anchor, weight in parts)
        return relation(self.state[station], ">=", Add(*terms))

    def in_state(self, occupancy: Occupancy, edges: Iterable[tuple[int, int | None]]) -> list[Rel]:
        solved = self._solve(occupancy)
        result = []
        for a, b in edges:
            if a in solved and b in solved:
                parts = (
                    (self._formula(solved[n]) if n in solved else self.nodes[n], self.weight(b, fs))
                    for n, fs in by_anchor(occupancy.feeds[b]).items()
                )
                result.append(self._between(solved[a], b, tuple(parts)))
            elif a in solved:
                result.append(self._against_constant(solved[a], b, "<="))
            elif b in solved:
                result.append(self._against_constant(solved[b], a, ">="))
            else:
                result.append(relation(self.nodes[a], ">=", 0))
        return result


def _scale(ratio: _Ratio, times: int, over: int) -> _Ratio:
    """``ratio * times / over`` in lowest terms. A zero mask is no factor."""
    top, bottom = list(ratio[0]), list(ratio[1])
    for mask, same, opposite in ((times, top, bottom), (over, bottom, top)):
        if mask in opposite:
            opposite.remove(mask)
        elif mask:
            same.append(mask)
    return tuple(sorted(top)), tuple(sorted(bottom))
