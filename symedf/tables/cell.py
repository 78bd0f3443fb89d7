"""One occupancy pattern, read as a partial order on frontiers and deadlines."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from symedf.bits import mask_of, members
from symedf.model.station_orders import sequences
from symedf.tables.skeleton import Edge, Skeleton

Feed = tuple[tuple[int, int], ...]
"""A ``(flow, anchor node)`` pair for each flow queued at a station."""


class Cell:
    """The combinatorics of a region."""

    __slots__ = ("below", "edges", "exits", "feeds", "skeleton")

    def __init__(self, skeleton: Skeleton, pattern: int) -> None:
        feeds: list[list[tuple[int, int]]] = [[] for _ in range(skeleton.stations)]
        edges: dict[Edge, None] = {}
        anchors = list(skeleton.level)
        for flow, _, j, bit in skeleton.visits:
            anchor = anchors[flow]
            if pattern & bit:
                feeds[j].append((flow, anchor))
                edges[anchor, j] = None
                anchors[flow] = j
            else:
                edges[j, anchor] = None
        self.skeleton = skeleton
        self.feeds: list[Feed] = list(map(tuple, feeds))
        self.edges = list(edges)
        self.exits = anchors  # the node whose value each flow leaves with
        self.below = skeleton.rows(skeleton.close(skeleton.base, edges))

    def facets(self) -> list[Edge]:
        """The minimal inequalities: the transitive reduction, less the assumed order."""
        below = self.below
        implied = [0] * len(below)
        for a, b in (*self.edges, *self.skeleton.assumed):
            implied[a] |= below[b]
        return [(a, b) for a, b in self.edges if not implied[a] >> b & 1]

    def conditions(self) -> list[Edge]:
        """The fewest relations between deadlines, beyond those assumed, that the region needs."""
        return [] if self.skeleton.is_total else new_relations(self.skeleton, self.below)

    def top_down(self) -> list[int]:
        """The stations, each after all those above it."""
        below = self.below
        return sorted(range(self.skeleton.stations), key=lambda j: -below[j].bit_count())

    def orders(self) -> Iterator[tuple[int, ...]]:
        """The members of Pi that meet the region: its linear extensions, on stations."""
        everything = mask_of(range(self.skeleton.stations))

        def choices(placed: int) -> int:
            free = everything & ~placed
            for j in members(free):
                free &= ~self.below[j]
            return free

        return sequences(self.skeleton.stations, choices)

    def lowest(self, nodes: Iterable[int]) -> list[int]:
        """Those of ``nodes`` that have none of the others below them."""
        mask = mask_of(nodes)
        return [node for node in members(mask) if not self.below[node] & mask]


def covering_relations(skeleton: Skeleton, below: Sequence[int]) -> list[Edge]:
    """The pairs of deadlines that ``below`` orders with no other deadline between them."""
    levels = mask_of(range(skeleton.stations, skeleton.size))
    relations = []
    for a in members(levels):
        covers = below[a] & levels
        for b in members(covers):
            covers &= ~below[b]
        relations += [(a, b) for b in members(covers)]
    return relations


def new_relations(skeleton: Skeleton, below: Sequence[int]) -> list[Edge]:
    """Those covering relations that are not assumed."""
    assumed = skeleton.assumed_below
    return [(a, b) for a, b in covering_relations(skeleton, below) if not assumed[a] >> b & 1]


def visit_signs(skeleton: Skeleton, frontiers: Sequence[Fraction]) -> tuple[int, int]:
    """The visits that are strictly queued at these frontiers, and those that strictly pass."""
    queued = passing = 0
    anchors = [flow.deadline for flow in skeleton.flows]
    for flow, _, j, bit in skeleton.visits:
        anchor = anchors[flow]
        assert anchor is not None
        if frontiers[j] < anchor:
            queued |= bit
            anchors[flow] = frontiers[j]
        elif frontiers[j] > anchor:
            passing |= bit
    return queued, passing
