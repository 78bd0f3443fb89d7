"""What the two kinds of formula, symbolic and numeric, have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from functools import cache

from symedf.algebra.expression import Inequality, Sum, Term, quotient, symbol
from symedf.model.weights import state_letter
from symedf.tables.cell import Cell, Feed
from symedf.tables.skeleton import Edge, Skeleton


class Formulas(ABC):
    """Writes the formulas of one table, building each once however many regions share it."""

    def __init__(self, skeleton: Skeleton, basis: str, levels: Iterable[Sum]) -> None:
        self.skeleton = skeleton
        self.basis = basis
        stations = range(1, skeleton.stations + 1)
        self.state = [f"{state_letter(basis)}_{j}" for j in stations]
        self.nodes = [*(symbol(f"F_{j}") for j in stations), *levels]
        self.nested = cache(self._nested)
        self.inequality = cache(self._inequality)

    def _inequality(self, edge: Edge) -> Inequality:
        return Inequality(self.nodes[edge[0]], True, self.nodes[edge[1]])

    def weighted(self, station: int, flows: Iterable[int], value: Sum) -> list[Term]:
        """The terms of the flows' total weight at a station times ``value``."""
        weight = self.weight(station, flows)
        if len(weight.terms) > 1:
            return quotient([weight], value)
        ((scale, factors, _),) = weight.terms
        if not factors:
            return [Term(scale * c, top, bottom) for c, top, bottom in value.terms]
        return quotient(factors, value)

    @abstractmethod
    def weight(self, station: int, flows: Iterable[int]) -> Sum:
        """The total weight of these flows at a station."""

    @abstractmethod
    def _nested(self, station: int, feed: Feed) -> Sum:
        """A frontier in terms of its anchors."""

    @abstractmethod
    def closed(self, cell: Cell) -> list[Sum]:
        """Every frontier in terms of the state alone."""

    @abstractmethod
    def in_state(self, cell: Cell, edges: Iterable[tuple[int, int | None]]) -> list[Inequality]:
        """Inequalities between nodes, rewritten in the state. None stands for zero."""


def by_anchor(feed: Feed) -> dict[int, list[int]]:
    """The flows of a feed, grouped by anchor."""
    groups: dict[int, list[int]] = {}
    for flow, anchor in feed:
        groups.setdefault(anchor, []).append(flow)
    return groups
