"""What the two ways of solving a region, in symbols and in numbers, have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from functools import cache

from sympy import Expr, Mul, Rel, S, Symbol

from symedf.model.symbols import frontier_name, state_name
from symedf.printing.nodes import relation
from symedf.printing.order import is_negative
from symedf.tables.occupancy import Feed, Occupancy
from symedf.tables.order_graph import Bound, Edge, OrderGraph


class Solver(ABC):
    """Writes the formulas of one table, building each once however many regions share it."""

    numeric = False
    normalize = False

    def __init__(self, graph: OrderGraph, basis: str, levels: Iterable[Expr]) -> None:
        self.graph = graph
        self.basis = basis
        self.state = [Symbol(state_name(basis, j)) for j in range(graph.stations)]
        self.frontiers = [Symbol(frontier_name(j)) for j in range(graph.stations)]
        self.nodes = [*self.frontiers, *levels]
        self.nested = cache(self._nested)
        self.inequality = cache(self._inequality)

    def _inequality(self, edge: Edge, sign: str = ">=") -> Rel:
        upper, lower = edge
        return relation(self.nodes[upper], sign, self.nodes[lower])

    @abstractmethod
    def weight(self, station: int, flows: Iterable[int]) -> Expr:
        """The total weight of these flows at a station."""

    @abstractmethod
    def _nested(self, station: int, feed: Feed) -> Expr:
        """A frontier in terms of its anchors."""

    @abstractmethod
    def closed(self, occupancy: Occupancy) -> list[Expr]:
        """Every frontier in terms of the state alone."""

    @abstractmethod
    def in_state(self, occupancy: Occupancy, edges: Iterable[Bound]) -> list[Rel]:
        """Inequalities between nodes, rewritten in the state. None stands for zero."""


def by_anchor(feed: Feed) -> dict[int, list[int]]:
    """The flows of a feed, grouped by anchor."""
    groups: dict[int, list[int]] = {}
    for flow, anchor in feed:
        groups.setdefault(anchor, []).append(flow)
    return groups


def product(inner: Expr, *factors: Expr) -> Expr:
    """The product, with the minus sign taken out of a sum that has no other."""
    if inner.is_Add and all(map(is_negative, inner.args)):
        return Mul(S.NegativeOne, -inner, *factors)
    return Mul(inner, *factors)
