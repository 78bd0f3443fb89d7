"""What regions depend on: routes and the deadline order, as a graph on frontiers and deadlines."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from symedf import limits
from symedf.errors import LimitError
from symedf.model.flows import deadline_levels, flows_of
from symedf.model.network import Network
from symedf.tables.bits import mask_of

Edge = tuple[int, int]
"""``(a, b)`` says that node a's value is at least node b's."""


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
        self.assumed = tuple((node[a], node[b]) for a, b in levels.edges)
        stops = [(f, *stop) for f, flow in enumerate(self.flows) for stop in enumerate(flow.route)]
        self.visits = tuple(
            FlowVisit(*stop, 1 << len(stops) - n) for n, stop in enumerate(stops, 1)
        )
        self.row = (1 << self.size) - 1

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
        return self.close(mask_of(n * (self.size + 1) for n in range(self.size)), self.assumed)

    def close(self, closure: int, edges: Iterable[Edge]) -> int:
        """Add edges to a closure: whatever reaches a now reaches whatever b reaches."""
        column, row, size = self.column, self.row, self.size
        for a, b in edges:
            closure |= (closure >> a & column) * (closure >> b * size & row)
        return closure

    def rows(self, closure: int) -> list[int]:
        """For each node, the mask of the other nodes that lie below it."""
        row, size = self.row, self.size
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
