"""One occupancy pattern, read as a partial order on frontiers and deadlines."""

from collections.abc import Collection, Iterator, Sequence
from functools import reduce
from operator import or_

from symedf.model.station_orders import sequences
from symedf.tables.bits import mask_of, members
from symedf.tables.order_graph import Edge, OrderGraph

Feed = tuple[tuple[int, int], ...]
"""A ``(flow, anchor node)`` pair for each flow queued at a station."""


class Occupancy:
    """Which flows are queued where in a region, and what order of the nodes follows from that."""

    __slots__ = ("below", "edges", "exits", "feeds", "graph")

    def __init__(self, graph: OrderGraph, pattern: int) -> None:
        feeds: list[list[tuple[int, int]]] = [[] for _ in range(graph.stations)]
        edges: dict[Edge, None] = {}
        anchors = list(graph.level)
        for flow, _, j, bit in graph.visits:  # unpacked, since every region runs this loop
            anchor = anchors[flow]
            if pattern & bit:
                feeds[j].append((flow, anchor))
                edges[anchor, j] = None
                anchors[flow] = j
            else:
                edges[j, anchor] = None
        self.graph = graph
        self.feeds: list[Feed] = list(map(tuple, feeds))
        self.edges = list(edges)
        self.exits = anchors  # the node whose value each flow leaves with
        self.below = graph.rows(graph.close(graph.base, edges))

    def facets(self) -> list[Edge]:
        """The minimal inequalities: the transitive reduction, less the assumed order."""
        below = self.below
        implied = [0] * len(below)
        for a, b in (*self.edges, *self.graph.assumed):
            implied[a] |= below[b]
        return [(a, b) for a, b in self.edges if not implied[a] >> b & 1]

    def conditions(self) -> list[Edge]:
        """The fewest relations between deadlines, beyond those assumed, that the region needs."""
        return [] if self.graph.is_total else new_relations(self.graph, self.below)

    def top_down(self) -> list[int]:
        """The stations, each after all those above it."""
        below = self.below
        return sorted(range(self.graph.stations), key=lambda j: -below[j].bit_count())

    def orders(self) -> Iterator[tuple[int, ...]]:
        """The members of Pi that meet the region: its linear extensions, on stations."""
        stations = set(range(self.graph.stations))

        def choices(placed: frozenset[int]) -> set[int]:
            free = stations - placed
            beneath = reduce(or_, (self.below[j] for j in free))
            return free - set(members(beneath))

        return sequences(self.graph.stations, choices)

    def lowest_exits(self, customer_class: int | None) -> list[int]:
        """A class, or anyone, leaves with no less lead time than the least of these nodes."""
        exits = set()
        for flow, node in zip(self.graph.flows, self.exits):
            if customer_class is None or flow.customer_class == customer_class:
                exits.add(node)
        return self.lowest(sorted(exits))

    def lowest(self, nodes: Collection[int]) -> list[int]:
        """Those of the ``nodes`` that have none of the others below them."""
        mask = mask_of(nodes)
        return [node for node in nodes if not self.below[node] & mask]


def new_relations(graph: OrderGraph, below: Sequence[int]) -> list[Edge]:
    """The pairs of deadlines that ``below`` orders with none between, less the assumed ones."""
    return [(a, b) for a, b in covers(graph, below) if not graph.assumed_below[a] >> b & 1]


def covers(graph: OrderGraph, below: Sequence[int]) -> list[Edge]:
    """The pairs of deadlines that ``below`` orders with none between."""
    levels = mask_of(graph.levels)
    pairs = []
    for a in members(levels):
        next_below = below[a] & levels
        for b in members(next_below):
            next_below &= ~below[b]
        pairs += [(a, b) for b in members(next_below)]
    return pairs
