"""What regions depend on: routes and the deadline order, as a graph on frontiers and deadlines."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from symedf import limits
from symedf.errors import LimitError
from symedf.model.flows import Flow, deadline_levels, flows_of
from symedf.model.network import Network
from symedf.tables.bits import mask_of

Edge = tuple[int, int]
"""``(a, b)`` says that node a's value is at least node b's."""
Bound = tuple[int, int | None]
"""The same, where None stands for zero."""


class FlowVisit(NamedTuple):
    """A flow at a station. ``bit`` marks it in a pattern; the first visit has the highest."""

    flow: int
    step: int
    station: int
    bit: int


class OrderGraph:
    """Nodes ``0 .. stations - 1`` are frontiers. The rest are *levels*: sets of equal deadlines.

    A transitive closure is one integer, a reflexive bit matrix with a row per node.
    ``by_numbers`` orders the deadlines by their values even where the network states an order.
    """

    def __init__(self, network: Network, by_numbers: bool = False) -> None:
        self.network = network
        self.flows = flows_of(network)
        self.stations = len(network.stations)
        levels = deadline_levels(network, self.flows, by_numbers)
        self.leaders = tuple(levels)  # the first flow of each level
        node = {leader: self.stations + n for n, leader in enumerate(levels)}
        of_flow = {f: node[leader] for leader in levels for f in levels.nodes[leader]["flows"]}
        self.level = tuple(of_flow[f] for f in range(len(self.flows)))  # each flow's node
        self.size = self.stations + len(levels)
        self.levels = range(self.stations, self.size)  # their nodes
        self.assumed = tuple((node[a], node[b]) for a, b in levels.edges)
        self.visits = _visits(self.flows)
        self.row = (1 << self.size) - 1

    @cached_property
    def is_curved(self) -> bool:
        """Whether some deadline is uniform, or has a c.d.f. that slopes."""
        return any(flow.is_knot for flow in self.flows)

    def orders_alike(self, other: OrderGraph) -> bool:
        """Whether another graph of the same network ties and orders the deadlines as this does."""
        return self.level == other.level and self.base == other.base

    def queue_of(self, bound: Bound) -> int:
        """The station whose queue a bound is solved for: the lower node's, if it is a frontier."""
        upper, lower = bound
        return lower if lower is not None and lower < self.stations else upper

    @cached_property
    def column(self) -> int:
        """The bit matrix whose first column is set."""
        return ((1 << self.size**2) - 1) // self.row

    @cached_property
    def base(self) -> int:
        """The closure of the assumed order alone."""
        if self.size > limits.NODES:
            raise LimitError(
                f"a table is past the limit of {limits.NODES} stations and distinct deadlines; "
                "use eval, or codegen --no-regions",
                file=self.network.source,
            )
        diagonal = mask_of(n * self.size + n for n in range(self.size))
        return self.close(diagonal, self.assumed)

    def close(self, closure: int, edges: Iterable[Edge]) -> int:
        """Add edges to a closure: whatever reaches a now reaches whatever b reaches."""
        column = self.column
        row = self.row
        size = self.size
        for a, b in edges:
            # Column a times row b copies that row into the row of every node that reaches a.
            closure |= (closure >> a & column) * (closure >> b * size & row)
        return closure

    def rows(self, closure: int) -> list[int]:
        """For each node, the mask of the other nodes that lie below it."""
        row = self.row
        size = self.size
        return [(closure >> n * size & row) ^ (1 << n) for n in range(size)]

    @cached_property
    def assumed_below(self) -> list[int]:
        """``rows`` of the assumed order."""
        return self.rows(self.base)

    @cached_property
    def is_total(self) -> bool:
        """Whether every two deadlines are ordered."""
        levels = len(self.leaders)
        return sum(row.bit_count() for row in self.assumed_below) == levels * (levels - 1) // 2


def _visits(flows: tuple[Flow, ...]) -> tuple[FlowVisit, ...]:
    left = sum(len(flow.route) for flow in flows)
    visits = []
    for f, flow in enumerate(flows):
        for step, station in enumerate(flow.route):
            left -= 1
            visits.append(FlowVisit(f, step, station, bit=1 << left))
    return tuple(visits)
