"""What the ways of solving a region, linear or curved and in symbols or numbers, have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from functools import cache

from sympy import Add, Expr, Mul, Rel, S, Symbol

from symedf.model.symbols import frontier_name, state_name
from symedf.printing.nodes import relation
from symedf.printing.order import is_negative
from symedf.tables.occupancy import Feed, Occupancy
from symedf.tables.order_graph import Bound, Edge, OrderGraph


class Solver(ABC):
    """Writes the formulas of one table, building each once however many regions share it."""

    curved = False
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

    def facets(self, occupancy: Occupancy) -> list[Edge]:
        """A region's minimal inequalities, in the order in which they are written."""
        return occupancy.facets()

    def queue_at(self, station: int, feed: Feed, values: Sequence[Expr]) -> Expr:
        """What a queue holds where the nodes have these ``values``."""
        groups: dict[Expr, list[int]] = {}
        for flow, anchor in feed:
            groups.setdefault(values[anchor], []).append(flow)
        terms = []
        for top, flows in groups.items():
            terms.append(product(top - values[station], self.weight(station, flows)))
        return Add(*terms)

    def boundary(self, occupancy: Occupancy, bound: Bound) -> Rel:
        """A bound in the state, in a form that also suits the region on its other side.

        A frontier that is held against zero must lie below no negative deadline.
        """
        (inequality,) = self.in_state(occupancy, [bound])
        return inequality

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
