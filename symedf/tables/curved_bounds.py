"""A curved region's bounds, rewritten in the state."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from sympy import Add, Expr, Rel, S

from symedf.printing.nodes import relation
from symedf.tables.occupancy import Occupancy
from symedf.tables.order_graph import Bound, Edge
from symedf.tables.pieces import QueuedPiece

if TYPE_CHECKING:
    from symedf.tables.curved import CurvedSolver


class CurvedBounds:
    """Writes the bounds of the region with this ``occupancy``, as its ``solver`` is asked to."""

    def __init__(self, solver: CurvedSolver, occupancy: Occupancy) -> None:
        self._solver = solver
        self._graph = solver.graph
        self._occupancy = occupancy

    def facets(self) -> list[Edge]:
        """From the top down, so that in the state, roots are real where the earlier ones hold."""

        def rank(edge: Edge) -> tuple[int, int, bool]:
            station = self._graph.queue_of(edge)
            has_own_root = not self._is_solved_for_its_queue(edge)
            return -self._occupancy.below[station].bit_count(), station, has_own_root

        return sorted(self._occupancy.facets(), key=rank)

    def in_state(self, bounds: Iterable[Bound]) -> list[Rel]:
        """Each bound. A number that is not negative is left out, since that always holds."""
        result = []
        for upper, lower in bounds:
            if self._graph.queue_of((upper, lower)) < self._graph.stations:
                result.append(self._inequality((upper, lower)))
            elif not (self._solver.numeric and self._values[upper] >= 0):
                result.append(relation(self._values[upper], ">=", 0))
        return result

    def boundary(self, bound: Bound) -> Rel:
        """As in ``in_state``, unless the regions on its two sides would write it differently.

        On a boundary, nothing that is anchored at the other node is queued. So it is also where the
        frontier would meet that node without those flows, and this root is real on either side.
        """
        upper, lower = bound
        if lower is None:  # no deadline above the frontier is negative, so no parabola turns back
            return self._against(upper, "<=", None)
        station = self._graph.queue_of(bound)
        other = lower if station == upper else upper
        feed = self._occupancy.feeds[station]
        pieces = self._solver.pieces(tuple((f, anchor) for f, anchor in feed if anchor != other))
        if not pieces or self._is_written_alike(pieces, other):
            return self._inequality(bound)
        load, pooled = self._solver.pooled(self._occupancy, station, pieces)
        values = list(self._values)
        values[station] = self._solver.root(self._solver.bands(station, pooled, values), load)
        return relation(values[upper], ">=", values[lower])

    @cached_property
    def _values(self) -> list[Expr]:
        return self._solver.values(self._occupancy)

    def _pieces_at(self, station: int) -> tuple[QueuedPiece, ...]:
        return self._solver.pieces(self._occupancy.feeds[station])

    def _highs(self, pieces: Iterable[QueuedPiece]) -> set[int]:
        """The nodes at the high ends of the spans that hold the frontier."""
        return {self._graph.level[piece.high] for piece in pieces if piece.holds_frontier}

    def _is_solved_for_its_queue(self, bound: Bound) -> bool:
        """Whether a bound says the same of the queue as of the frontier.

        A parabola turns back above its span, so the other node must not lie there. That is known of
        a deadline below the frontier, and of whatever lies below every span that holds it.
        """
        upper, lower = bound
        station = self._graph.queue_of(bound)
        highs = self._highs(self._pieces_at(station))
        if station == upper:
            return lower is not None or not highs
        return all(high == upper or self._occupancy.below[high] >> upper & 1 for high in highs)

    def _is_written_alike(self, pieces: Sequence[QueuedPiece], other: int) -> bool:
        """Whether ``in_state`` has one equation for where these pieces' frontier meets a node.

        It has at a deadline that no parabola turns below. It has at another frontier if the two
        queues are linear in their frontiers, or in the same square.
        """
        if other >= self._graph.stations:
            return all(self._graph.assumed_below[high] >> other & 1 for high in self._highs(pieces))
        both = [*pieces, *self._pieces_at(other)]
        highs = self._highs(both)
        return not highs or (len(highs) == 1 and all(piece.holds_frontier for piece in both))

    def _inequality(self, bound: Bound) -> Rel:
        upper, lower = bound
        station = self._graph.queue_of(bound)
        if not self._is_solved_for_its_queue(bound):
            return relation(self._values[upper], ">=", self._value_of(lower))
        if station == upper:
            return self._against(station, "<=", lower)
        return self._against(station, ">=", upper)

    def _value_of(self, node: int | None) -> Expr:
        return S.Zero if node is None else self._values[node]

    def _against(self, station: int, sign: str, node: int | None) -> Rel:
        """A queue, against what it would hold with its frontier at a node, or at zero."""
        solver = self._solver
        above = [piece for piece in self._pieces_at(station) if node is None or piece.cap != node]
        load, pooled = solver.pooled(self._occupancy, station, above)
        mass = solver.mass(solver.bands(station, pooled, self._values), self._value_of(node))
        if solver.numeric:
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
