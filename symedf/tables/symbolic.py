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
from symedf.printing.nodes import relation
from symedf.tables.bits import mask_of, members
from symedf.tables.occupancy import Feed, Occupancy
from symedf.tables.order_graph import Bound, OrderGraph
from symedf.tables.solver import Solver, by_anchor, product

Ratio = tuple[tuple[int, ...], tuple[int, ...]]  # masks of weights, above and below the bar
_Part = tuple[Expr, Expr]  # an anchor, and the weight that arrives with it
_ONE: Ratio = ((), ())


@dataclass(eq=False)
class Frontier:
    """A station together with everything above it that its formula depends on."""

    station: int
    total: int
    direct: dict[int, int]  # level -> weights anchored there
    hits: dict[tuple[Frontier, Ratio], int]  # h, as the number of times each ratio occurs
    formula: Expr | None = None

    def sole_level(self) -> int | None:
        """The level at which every walk from here ends, if there is just one."""
        levels = {level for source, _ in self.hits for level in source.direct}
        return levels.pop() if len(levels) == 1 else None


class SymbolicSolver(Solver):
    """Rates and deadlines stay symbols. Equal deadlines take the first one's symbol."""

    def __init__(self, graph: OrderGraph, basis: str) -> None:
        levels = [Symbol(graph.flows[leader].deadline_name) for leader in graph.leaders]
        super().__init__(graph, basis, levels)
        names: dict[str, int] = {}  # each weight's bit in a mask
        self._bit: dict[tuple[int, int], int] = {}
        for visit in graph.visits:
            name = graph.flows[visit.flow].weight_name(basis, visit.station)
            self._bit[visit.flow, visit.station] = names.setdefault(name, len(names))
        self._symbols = list(map(Symbol, names))
        self._minus_state = [-queue for queue in self.state]
        self._frontiers: dict[tuple[int, Feed, tuple[Frontier | None, ...]], Frontier] = {}
        self.weight_sum = cache(self._write_weights)
        self.inverse = cache(lambda mask: 1 / self.weight_sum(mask))
        self._allowance = cache(self._write_allowance)
        self._sum = cache(Add)
        self._between = cache(self._write_between)
        self.scale = cache(_scale)
        self._term = cache(self._write_term)
        self._against_constant = cache(self._write_against_constant)

    def __reduce__(self) -> tuple[type[Solver], tuple[object, ...]]:
        return SymbolicSolver, (self.graph, self.basis)  # the caches stay behind

    def mask(self, station: int, flows: Iterable[int]) -> int:
        """The weights of these flows at a station, as a mask for ``weight_sum`` and ``inverse``."""
        return mask_of(self._bit[flow, station] for flow in flows)

    def _write_weights(self, mask: int) -> Expr:
        return Add(*(self._symbols[n] for n in members(mask)))

    def weight(self, station: int, flows: Iterable[int]) -> Expr:
        return self.weight_sum(self.mask(station, flows))

    def _nested(self, station: int, feed: Feed) -> Expr:
        groups = by_anchor(feed)
        queue = self.state[station]
        total = self.weight(station, (flow for flow, _ in feed))
        if len(groups) == 1:
            (anchor,) = groups
            return self.nodes[anchor] - queue / total
        terms = (self.weight(station, flows) * self.nodes[n] for n, flows in groups.items())
        return Add(*terms, -queue) / total

    def solve(self, occupancy: Occupancy) -> dict[int, Frontier]:
        """Each station's frontier in a region, by substitution from the top down."""
        solved: dict[int, Frontier] = {}
        for j in occupancy.top_down():
            feed = occupancy.feeds[j]
            key = (j, feed, tuple([solved.get(anchor) for _, anchor in feed]))
            if key not in self._frontiers:
                self._frontiers[key] = self._substitute(j, feed, solved)
            solved[j] = self._frontiers[key]
        return solved

    def _substitute(self, j: int, feed: Feed, solved: dict[int, Frontier]) -> Frontier:
        masks = {anchor: self.mask(j, flows) for anchor, flows in by_anchor(feed).items()}
        direct = {node: mask for node, mask in masks.items() if node not in solved}
        frontier = Frontier(j, sum(masks.values()), direct, {})
        # Anchors that share a ratio pool their weights, which may then cancel against the total.
        pooled: dict[tuple[tuple[Frontier, Ratio], int], int] = {}
        for anchor, mask in masks.items():
            if anchor in solved:
                for hit in solved[anchor].hits.items():
                    pooled[hit] = pooled.get(hit, 0) | mask
        for ((source, ratio), count), mask in pooled.items():
            key = (source, self.scale(ratio, mask, frontier.total))
            frontier.hits[key] = frontier.hits.get(key, 0) + count
        frontier.hits[frontier, _ONE] = 1
        if len(frontier.hits) > limits.CLOSED_FORM_TERMS:
            raise LimitError(
                f"a closed form is past the limit of {limits.CLOSED_FORM_TERMS:,} terms; "
                "use --form nested",
                file=self.graph.network.source,
            )
        return frontier

    def _groups(self, frontier: Frontier, times: int) -> dict[tuple[Ratio, int], list[Frontier]]:
        """The stations s that share each coefficient ``times * h / A_s``."""
        groups: dict[tuple[Ratio, int], list[Frontier]] = {}
        for (source, ratio), count in frontier.hits.items():
            coefficient = (self.scale(ratio, times, source.total), count)
            groups.setdefault(coefficient, []).append(source)
        return groups

    def numerator(self, sources: Iterable[Frontier], origin: int | None) -> list[Expr]:
        """The deadline terms of the sources' N_s, measured from the level ``origin``."""
        levels: dict[int, int] = {}
        for source in sources:
            for level, mask in source.direct.items():
                levels[level] = levels.get(level, 0) | mask
        return [self._allowance(mask, level, origin) for level, mask in levels.items()]

    def _write_allowance(self, mask: int, level: int, origin: int | None) -> Expr:
        zero = S.Zero if origin is None else self.nodes[origin]
        return self.weight_sum(mask) * (self.nodes[level] - zero)

    def _write_term(
        self, ratio: Ratio, count: int, sources: tuple[Frontier, ...], origin: int | None
    ) -> Expr:
        queues = (self._minus_state[source.station] for source in sources)
        inner = self._sum(*self.numerator(sources, origin), *queues)
        top, bottom = ratio
        factors = [Integer(count)] if count > 1 else []
        factors += map(self.weight_sum, top)
        factors += map(self.inverse, bottom)
        return product(inner, *factors)

    def _formula(self, frontier: Frontier) -> Expr:
        if frontier.formula is None:
            origin = frontier.sole_level()  # one deadline factors out whole
            terms = [] if origin is None else [self.nodes[origin]]
            for (ratio, count), sources in self._groups(frontier, 0).items():
                terms.append(self._term(ratio, count, tuple(sources), origin))
            frontier.formula = Add(*terms)
        return frontier.formula

    def closed(self, occupancy: Occupancy) -> list[Expr]:
        solved = self.solve(occupancy)
        return [self._formula(solved[j]) for j in range(len(solved))]

    def _write_against_constant(self, frontier: Frontier, level: int | None, sign: str) -> Rel:
        """``A_j (F_j - y)`` against zero, with the queues of coefficient one on the left."""
        groups = self._groups(frontier, frontier.total)
        own = groups.pop((_ONE, 1))
        right = self.numerator(own, level)
        for (ratio, count), sources in groups.items():
            right.append(self._term(ratio, count, tuple(sources), level))
        return relation(Add(*(self.state[source.station] for source in own)), sign, Add(*right))

    def _write_between(self, upper: Frontier, station: int, parts: tuple[_Part, ...]) -> Rel:
        """F_a >= F_b: queue b holds at least what arrives there with more than F_a."""
        terms = (product(anchor - self._formula(upper), weight) for anchor, weight in parts)
        return relation(self.state[station], ">=", Add(*terms))

    def in_state(self, occupancy: Occupancy, edges: Iterable[Bound]) -> list[Rel]:
        solved = self.solve(occupancy)
        result = []
        for a, b in edges:
            if a in solved and b in solved:
                parts = []
                for anchor, flows in by_anchor(occupancy.feeds[b]).items():
                    top = self._formula(solved[anchor]) if anchor in solved else self.nodes[anchor]
                    parts.append((top, self.weight(b, flows)))
                result.append(self._between(solved[a], b, tuple(parts)))
            elif a in solved:
                result.append(self._against_constant(solved[a], b, "<="))
            elif b in solved:
                result.append(self._against_constant(solved[b], a, ">="))
            else:
                result.append(relation(self.nodes[a], ">=", 0))
        return result


def _scale(ratio: Ratio, times: int, over: int) -> Ratio:
    """``ratio * times / over`` in lowest terms. A zero mask is no factor."""
    top, bottom = map(list, ratio)
    if times in bottom:
        bottom.remove(times)
    elif times:
        top.append(times)
    if over in top:
        top.remove(over)
    elif over:
        bottom.append(over)
    return tuple(sorted(top)), tuple(sorted(bottom))
