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
from symedf.printing.order import contents
from symedf.tables import roots
from symedf.tables.curved_bounds import CurvedBounds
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
        self.root = cache(roots.frontier)
        self.mass = cache(roots.mass_above)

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
        return self.mass(self.bands(station, self.pieces(feed), values), values[station])

    def _nested(self, station: int, feed: Feed) -> Expr:
        return self.root(self.bands(station, self.pieces(feed), self.nodes), self.state[station])

    def pooled(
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
        load, pieces = self.pooled(occupancy, j, self.pieces(occupancy.feeds[j]))
        formula = self.root(self.bands(j, pieces, values), load)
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

    def facets(self, occupancy: Occupancy) -> list[Edge]:
        return CurvedBounds(self, occupancy).facets()

    def in_state(self, occupancy: Occupancy, edges: Iterable[Bound]) -> list[Rel]:
        return CurvedBounds(self, occupancy).in_state(edges)

    def boundary(self, occupancy: Occupancy, bound: Bound) -> Rel:
        return CurvedBounds(self, occupancy).boundary(bound)


def _recapped(piece: QueuedPiece, upstream: QueuedPiece | None) -> QueuedPiece:
    """The piece with the cap that it had in a queue upstream, if it was in that queue."""
    if upstream is None:
        return piece
    return piece._replace(cap=upstream.cap, holds_cap=upstream.holds_cap)
