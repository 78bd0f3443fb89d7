"""The problem that a table claims to solve, as a graph on frontiers and deadlines."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import networkx as nx

from symedf.proof.claims import TableClaim
from symedf.proof.flows import Flow

Edge = tuple[int, int]
"""``(a, b)`` says that node a is above node b."""

Queue = tuple[tuple[int, int], ...]
"""The flows queued at a station, each with the node that is its anchor."""


class Facet(NamedTuple):
    """A least inequality. Crossing it flips the visits in ``flips``: none at the orthant's edge."""

    edge: Edge
    flips: int


class Order(NamedTuple):
    """The partial order of an occupancy. ``below`` holds the mask of the nodes under each node."""

    below: list[int]
    facets: tuple[Facet, ...]

    def top_down(self) -> list[int]:
        """The nodes, each after all those above it."""
        return sorted(range(len(self.below)), key=lambda n: -self.below[n].bit_count())


class Setting:
    """Nodes below ``stations`` are frontiers; the others are sets of equal deadlines.

    A numeric table orders the deadlines by their numbers, unless the ``stated`` order is asked for.
    """

    def __init__(self, table: TableClaim, stated: bool = False) -> None:
        self.table = table
        self.flows = table.flows
        self.stations = len(table.state)
        relations = table.network.deadline_order if stated or not table.numeric else None
        order = nx.condensation(_deadline_graph(self.flows, relations))
        self.node = [self.stations + order.graph["mapping"][f] for f in range(len(self.flows))]
        self.size = self.stations + len(order)
        self.deadline_nodes = (1 << self.size) - (1 << self.stations)  # as a mask
        self.assumed = [(self.stations + a, self.stations + b) for a, b in order.edges]
        self.assumed_below = _closure(self.size, self.assumed) or []
        self._visits_at = [0] * self.stations
        for flow in self.flows:
            for visit in flow.visits:
                self._visits_at[visit.station] |= visit.bit
        self._facet = cache(Facet)  # regions share them

    def queues(self, occupancy: int) -> list[Queue]:
        """Who is queued at each station."""
        queues: list[list[tuple[int, int]]] = [[] for _ in range(self.stations)]
        for f, (flow, anchor) in enumerate(zip(self.flows, self.node)):
            for visit in flow.visits:
                if occupancy & visit.bit:
                    queues[visit.station].append((f, anchor))
                    anchor = visit.station
        return list(map(tuple, queues))

    def order(self, occupancy: int) -> Order | None:
        """The order that an ``occupancy`` implies. None if no state has it."""
        for visits_here in self._visits_at:
            if not occupancy & visits_here:  # every station has someone queued
                return None
        visits: dict[Edge, int] = {}  # the mask of the visits that ask for each edge
        for flow, anchor in zip(self.flows, self.node):
            for visit in flow.visits:
                if occupancy & visit.bit:
                    edge = (anchor, visit.station)
                    anchor = visit.station
                else:
                    edge = (visit.station, anchor)
                visits[edge] = visits.get(edge, 0) | visit.bit
        edges = [*visits, *self.assumed]
        below = _closure(self.size, edges)
        if below is None:
            return None
        implied = [0] * self.size  # what lies below each node by a path of two edges or more
        for a, b in edges:
            implied[a] |= below[b]
        facets = []
        for (a, b), flips in visits.items():
            if not implied[a] & (1 << b):
                emptied = b < self.stations and not (occupancy ^ flips) & self._visits_at[b]
                facets.append(self._facet((a, b), 0 if emptied else flips))
        return Order(below, tuple(facets))

    def _seed(self) -> int:
        """The occupancy with all deadlines on top, then the stations as routes first meet them."""
        depths: dict[int, int] = {}
        occupancy = 0
        for flow in self.flows:
            deepest = -1
            for visit in flow.visits:
                depth = depths.setdefault(visit.station, len(depths))
                if depth > deepest:
                    occupancy |= visit.bit
                    deepest = depth
        return occupancy

    def occupancies(self, known: Mapping[int, Order]) -> Iterator[int]:
        """Every possible occupancy, by crossing facets from one. ``known`` spares their orders.

        States and deadlines range over a convex set, so every region is reached. Where two nodes
        are next to each other, exchanging them changes only the visits that compare the two.
        """
        pending = [self._seed()]
        seen = set(pending)
        yield pending[0]
        while pending:
            occupancy = pending.pop()
            order = known.get(occupancy) or self.order(occupancy)
            assert order is not None
            for facet in order.facets:
                across = occupancy ^ facet.flips
                if across not in seen:
                    seen.add(across)
                    pending.append(across)
                    yield across

    def describe(self, occupancy: int) -> str:
        """An occupancy in the network's own names."""
        phrases = []
        for station, queue in zip(self.table.network.stations, self.queues(occupancy)):
            names = dict.fromkeys(self.flows[f].name for f, _ in queue)
            phrases.append(f"at {station}: {', '.join(names)}")
        return "; ".join(phrases)


def members(mask: int) -> Iterator[int]:
    """The positions of the bits that are set."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def highest(below: Sequence[int], among: int) -> int:
    """The mask of those nodes in ``among`` that are ``below`` none of the others."""
    for node in members(among):
        among &= ~below[node]
    return among


def _closure(size: int, edges: Sequence[Edge]) -> list[int] | None:
    """For each node, the mask of those that it reaches. None if there is a cycle."""
    above: list[list[int]] = [[] for _ in range(size)]
    waiting = [0] * size  # how many of a node's edges lead to one that is not yet done
    below = [0] * size
    for a, b in edges:
        above[b].append(a)
        waiting[a] += 1
    done = [node for node in range(size) if not waiting[node]]
    for b in done:
        for a in above[b]:
            below[a] |= below[b] | 1 << b
            waiting[a] -= 1
            if not waiting[a]:
                done.append(a)
    return below if len(done) == size else None


def _deadline_graph(
    flows: Sequence[Flow], stated: Sequence[tuple[str, str, str]] | None
) -> nx.DiGraph[int]:
    """An edge where one flow's deadline is taken to be at least another's."""
    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_nodes_from(range(len(flows)))
    # Numbers order all the flows; or, where an order is stated, only those of one class.
    groups: dict[str, list[int]] = {}
    for f, flow in enumerate(flows):
        if stated is not None:
            groups.setdefault(flow.name, []).append(f)
        elif flow.deadline is not None:
            groups.setdefault("", []).append(f)
    for group in groups.values():
        group.sort(key=lambda f: -(flows[f].deadline or 0))
        for a, b in pairwise(group):
            graph.add_edge(a, b)
            if flows[a].deadline == flows[b].deadline:
                graph.add_edge(b, a)
    for larger, sign, smaller in stated or ():
        graph.add_edge(groups[larger][0], groups[smaller][0])
        if sign == "=":
            graph.add_edge(groups[smaller][0], groups[larger][0])
    return graph
