"""Formulas where a uniform or c.d.f. deadline makes a frontier the root of a quadratic.

A closed form puts the caps' own formulas into a station's equation. But where all that is queued at
a cap comes on to the station, the two equations are added instead, and the cap's frontier drops
out: two stations in series have F_2 in terms of Q_1 + Q_2.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from sympy import Add, Expr, Rational, Rel, S, Symbol

from symedf import limits
from symedf.errors import LimitError
from symedf.printing.nodes import relation
from symedf.printing.order import contents
from symedf.tables import roots
from symedf.tables.numeric import Numbers, numbers_of
from symedf.tables.occupancy import Feed, Occupancy
from symedf.tables.order_graph import Bound, Edge, OrderGraph
from symedf.tables.pieces import QueuedPiece, chance_of, queued_pieces
from symedf.tables.roots import Band
from symedf.tables.solver import Solver


@dataclass(eq=False)
class _Frontier:
    """A closed form, and how many formulas deep it is. Regions share it."""

    formula: Expr
    depth: int


class CurvedSolver(Solver):
    """Writes with symbols, or with these ``numbers``. ``normalize`` says where they came from."""

    curved = True

    def __init__(
        self, graph: OrderGraph, basis: str, numbers: Numbers | None, normalize: bool = False
    ) -> None:
        if numbers is None:
            levels = [Symbol(graph.flows[leader].deadline_name) for leader in graph.leaders]
        else:
            levels = list(map(Rational, numbers.deadlines))
        super().__init__(graph, basis, levels)
        self.numeric = numbers is not None
        self.normalize = normalize
        self._numbers = numbers
        self._frontiers: dict[tuple[int, Feed, tuple[_Frontier | None, ...]], _Frontier] = {}
        self.pieces = cache(self._pieces)
        self._root = cache(roots.frontier)
        self._mass = cache(roots.mass_above)

    @classmethod
    def of(cls, graph: OrderGraph, basis: str, numeric: bool, normalize: bool) -> CurvedSolver:
        """The solver of a table with these options."""
        numbers = numbers_of(graph, basis, normalize) if numeric else None
        return cls(graph, basis, numbers, normalize)

    def __reduce__(self) -> tuple[type[Solver], tuple[object, ...]]:
        return CurvedSolver, (self.graph, self.basis, self._numbers, self.normalize)

    def _pieces(self, feed: Feed) -> tuple[QueuedPiece, ...]:
        return queued_pieces(self.graph, feed)

    def _share_and_rate(self, station: int, piece: QueuedPiece) -> tuple[Rational, Expr]:
        flow = self.graph.flows[piece.low]
        # A knot has the weight of its whole class, and any other flow a weight of its own.
        share = chance_of(self.graph, piece) if flow.is_knot else 1
        if self._numbers:
            return Rational(share * self._numbers.weights[piece.low][station]), S.One
        return Rational(share), Symbol(flow.weight_name(self.basis, station))

    def _weight_of(self, station: int, piece: QueuedPiece) -> Expr:
        share, rate = self._share_and_rate(station, piece)
        return share * rate

    def weight(self, station: int, flows: Iterable[int]) -> Expr:
        """The weight of the pieces that these flows span wholly."""
        pieces = self.pieces(tuple((flow, self.graph.level[flow]) for flow in flows))
        return Add(*(self._weight_of(station, x) for x in pieces if not x.holds_frontier))

    def flow_weight(self, station: int, flow: int) -> Expr:
        """The weight of a flow at a station. That of a knot is its whole class's."""
        if self._numbers:
            return Rational(self._numbers.weights[flow][station])
        return Symbol(self.graph.flows[flow].weight_name(self.basis, station))

    def bands(
        self, station: int, pieces: Iterable[QueuedPiece], values: Sequence[Expr]
    ) -> tuple[Band, ...]:
        """Pieces at a station, with the ``values`` of the nodes put in."""
        level = self.graph.level
        bands = []
        for piece in pieces:
            share, rate = self._share_and_rate(station, piece)
            low = values[level[piece.low]]
            high = values[level[piece.high]]
            cap = None if piece.cap is None else values[piece.cap]
            bands.append(Band(share, rate, low, high, cap, piece.holds_frontier, piece.holds_cap))
        return tuple(bands)

    def queue_at(self, station: int, feed: Feed, values: Sequence[Expr]) -> Expr:
        return self._mass(self.bands(station, self.pieces(feed), values), values[station])

    def _nested(self, station: int, feed: Feed) -> Expr:
        return self._root(self.bands(station, self.pieces(feed), self.nodes), self.state[station])

    def _pooled(
        self, occupancy: Occupancy, station: int, pieces: Sequence[QueuedPiece]
    ) -> tuple[Expr, Sequence[QueuedPiece]]:
        """The load and pieces of a station's equation, plus those of the caps that drop out."""
        load = self.state[station]
        for cap in reversed(occupancy.top_down()):
            capped = {piece.ends: piece for piece in pieces if piece.cap == cap}
            if not capped:
                continue
            there = {piece.ends: piece for piece in self.pieces(occupancy.feeds[cap])}
            if capped.keys() != there.keys():
                continue
            ratios = {self._weight_of(station, x) / self._weight_of(cap, x) for x in there.values()}
            if len(ratios) == 1:
                load += ratios.pop() * self.state[cap]
                pieces = [_recapped(piece, there.get(piece.ends)) for piece in pieces]
        return load, pieces

    def values(self, occupancy: Occupancy) -> list[Expr]:
        """Every node's value in the region. Raises ``LimitError`` if one is too long."""
        values = list(self.nodes)
        solved: dict[int, _Frontier] = {}
        for j in occupancy.top_down():
            feed = occupancy.feeds[j]
            key = (j, feed, tuple([solved.get(anchor) for _, anchor in feed]))
            if key not in self._frontiers:
                self._frontiers[key] = self._substitute(occupancy, j, values, solved)
            solved[j] = self._frontiers[key]
            values[j] = solved[j].formula
        return values

    def _substitute(
        self, occupancy: Occupancy, j: int, values: list[Expr], solved: Mapping[int, _Frontier]
    ) -> _Frontier:
        load, pieces = self._pooled(occupancy, j, self.pieces(occupancy.feeds[j]))
        formula = self._root(self.bands(j, pieces, values), load)
        inner = [solved[piece.cap].depth for piece in pieces if piece.cap is not None]
        depth = 1 + max(inner, default=0)
        if depth > limits.CURVED_DEPTH or contents(formula).size > limits.CURVED_SYMBOLS:
            raise LimitError(
                f"a closed form is past the limit of {limits.CURVED_SYMBOLS:,} symbols, or of "
                f"{limits.CURVED_DEPTH} formulas one inside another; use --form nested",
                file=self.graph.network.source,
            )
        return _Frontier(formula, depth)

    def closed(self, occupancy: Occupancy) -> list[Expr]:
        return self.values(occupancy)[: self.graph.stations]

    def _is_solved_for_its_queue(self, occupancy: Occupancy, bound: Bound) -> bool:
        """Whether a bound says the same of the queue as of the frontier.

        A parabola turns back above its span, so the other node must not lie there. That is known of
        a deadline below the frontier, and of whatever lies below every span that holds it.
        """
        upper, lower = bound
        station = self.graph.queue_of(bound)
        pieces = self.pieces(occupancy.feeds[station])
        highs = [self.graph.level[piece.high] for piece in pieces if piece.holds_frontier]
        if station == upper:
            return lower is not None or not highs
        return all(high == upper or occupancy.below[high] >> upper & 1 for high in highs)

    def facets(self, occupancy: Occupancy) -> list[Edge]:
        """From the top down, so that in the state, roots are real where the earlier ones hold."""
        below = occupancy.below
        queue_of = self.graph.queue_of

        def rank(edge: Edge) -> tuple[int, int, bool]:
            station = queue_of(edge)
            has_own_root = not self._is_solved_for_its_queue(occupancy, edge)
            return -below[station].bit_count(), station, has_own_root

        return sorted(occupancy.facets(), key=rank)

    def in_state(self, occupancy: Occupancy, edges: Iterable[Bound]) -> list[Rel]:
        values = self.values(occupancy)
        result = []
        for upper, lower in edges:
            if self.graph.queue_of((upper, lower)) < self.graph.stations:
                result.append(self._in_state(occupancy, (upper, lower), values))
            elif not (self.numeric and values[upper] >= 0):  # one that always holds is left out
                result.append(relation(values[upper], ">=", 0))  # a deadline against zero
        return result

    def _in_state(self, occupancy: Occupancy, bound: Bound, values: list[Expr]) -> Rel:
        upper, lower = bound
        station = self.graph.queue_of(bound)
        if not self._is_solved_for_its_queue(occupancy, bound):
            return relation(values[upper], ">=", S.Zero if lower is None else values[lower])
        if station == upper:
            return self._against(occupancy, station, "<=", lower, values)
        return self._against(occupancy, station, ">=", upper, values)

    def boundary(self, occupancy: Occupancy, bound: Bound) -> Rel:
        """As in ``in_state``, but two frontiers meet on a curve that reads alike from both sides.

        There neither station queues what comes from the other, so the curve equates the frontiers
        that the two would have without that. Both are real on either side.
        """
        upper, lower = bound
        values = self.values(occupancy)
        if lower is None:  # no deadline above the frontier is negative, so no parabola turns back
            return self._against(occupancy, upper, "<=", None, values)
        if max(upper, lower) < self.graph.stations:
            apart = [piece for piece in self.pieces(occupancy.feeds[lower]) if piece.cap != upper]
            if apart and not self._meet_on_a_plane([*apart, *self.pieces(occupancy.feeds[upper])]):
                load, pooled = self._pooled(occupancy, lower, apart)
                alone = self._root(self.bands(lower, pooled, values), load)
                return relation(values[upper], ">=", alone)
        return self._in_state(occupancy, bound, values)

    def _meet_on_a_plane(self, pieces: Sequence[QueuedPiece]) -> bool:
        """Whether what these pieces hold is all linear in the frontier, or all in one square."""
        highs = {self.graph.level[x.high] if x.holds_frontier else None for x in pieces}
        return len(highs) == 1

    def _against(
        self, occupancy: Occupancy, station: int, sign: str, node: int | None, values: list[Expr]
    ) -> Rel:
        """A queue, against what it would hold with its frontier at a node, or at zero."""
        pieces = self.pieces(occupancy.feeds[station])
        above = [piece for piece in pieces if node is None or piece.cap != node]
        load, pooled = self._pooled(occupancy, station, above)
        point = S.Zero if node is None else values[node]
        mass = self._mass(self.bands(station, pooled, values), point)
        if self.numeric:
            moved = _lone_queues(mass)
            load -= moved
            mass -= moved
        return relation(load, sign, mass)


def _lone_queues(value: Expr) -> Expr:
    """The terms of a sum that are a number times a queue which no root or square holds too."""
    terms = Add.make_args(value)
    plain = [term for term in terms if term.as_coeff_Mul()[1].is_Symbol]
    inside = set().union(*(term.free_symbols for term in terms if term not in plain))
    return Add(*(term for term in plain if term.free_symbols.isdisjoint(inside)))


def _recapped(piece: QueuedPiece, upstream: QueuedPiece | None) -> QueuedPiece:
    """The piece with the cap that it had in a queue upstream, if it was in that queue."""
    if upstream is None:
        return piece
    return piece._replace(cap=upstream.cap, holds_cap=upstream.holds_cap)
