"""The problem that a table claims to solve, rebuilt from its network."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

import networkx as nx

from symedf.model.weights import deadlines_of, weights_of
from symedf.tables.saved import Record, SavedTable

Edge = tuple[int, int]
Occupancy = tuple[tuple[int, ...], ...]


class Stream(NamedTuple):
    """A class, or one value of its deadline. ``weights`` are symbols or numbers."""

    name: str
    route: tuple[int, ...]
    symbol: str
    deadline: Fraction | None
    weights: dict[int, str | Fraction]


class Setting:
    """Nodes below ``stations`` are frontiers; the others are sets of equal deadlines."""

    def __init__(self, table: SavedTable) -> None:
        self.table = table
        self.stations = len(table.network.stations)
        self.state = [
            f"{'Q' if table.basis == 'queue' else 'W'}_{j + 1}" for j in range(self.stations)
        ]
        self.streams = _streams(table)
        order = nx.condensation(self._deadline_graph())
        self.node = [self.stations + order.graph["mapping"][s] for s in range(len(self.streams))]
        self.size = self.stations + len(order)
        self.assumed = [(self.stations + a, self.stations + b) for a, b in order.edges]
        self.assumed_below = closure(self.size, self.assumed) or []

    def _deadline_graph(self) -> nx.DiGraph[int]:
        """An edge where one stream's deadline is taken to be at least another's."""
        graph: nx.DiGraph[int] = nx.DiGraph()
        graph.add_nodes_from(range(len(self.streams)))
        stated = None if self.table.numeric else self.table.network.deadline_order
        groups: dict[str, list[int]] = {}
        for s, stream in enumerate(self.streams):
            if stated is not None or stream.deadline is not None:
                groups.setdefault("" if stated is None else stream.name, []).append(s)
        for group in groups.values():
            group.sort(key=lambda s: -(self.streams[s].deadline or 0))
            for a, b in pairwise(group):
                graph.add_edge(a, b)
                if self.streams[a].deadline == self.streams[b].deadline:
                    graph.add_edge(b, a)
        for larger, sign, smaller in stated or ():
            graph.add_edge(groups[larger][0], groups[smaller][0])
            if sign == "=":
                graph.add_edge(groups[smaller][0], groups[larger][0])
        return graph

    def walk(self, record: Record) -> tuple[list[Edge], list[list[tuple[int, int]]]]:
        """The order that an occupancy implies, and each station's streams with their anchors."""
        edges = []
        anchors: list[list[tuple[int, int]]] = [[] for _ in range(self.stations)]
        for s, stream in enumerate(self.streams):
            anchor = self.node[s]
            for j in stream.route:
                if s in record.queued[j]:
                    anchors[j].append((s, anchor))
                    edges.append((anchor, j))
                    anchor = j
                else:
                    edges.append((j, anchor))
        return edges, anchors

    def below(self, record: Record) -> list[int] | None:
        """The mask of the nodes under each node in a region. None if it has no interior."""
        edges, anchors = self.walk(record)
        return closure(self.size, edges + self.assumed) if all(anchors) else None

    def occupancy(self, values: Mapping[int, int]) -> Occupancy:
        """Who is queued where, when the nodes take these values."""
        queued: list[list[int]] = [[] for _ in range(self.stations)]
        for s, stream in enumerate(self.streams):
            least = values[self.node[s]]
            for j in stream.route:
                if values[j] < least:
                    queued[j].append(s)
                    least = values[j]
        return tuple(map(tuple, queued))

    def describe(self, occupancy: Occupancy) -> str:
        """An occupancy in the network's own names."""
        return "; ".join(
            f"at {station}: {', '.join(dict.fromkeys(self.streams[s].name for s in streams))}"
            for station, streams in zip(self.table.network.stations, occupancy)
        )


def occupancy_of(record: Record) -> Occupancy:
    """A region's occupancy, in a form that can be compared."""
    return tuple(tuple(sorted(streams)) for streams in record.queued)


def closure(size: int, edges: Iterable[Edge]) -> list[int] | None:
    """For each node, the mask of those that it reaches. None if there is a cycle."""
    successors: dict[int, list[int]] = {node: [] for node in range(size)}
    for a, b in edges:
        successors[a].append(b)
    below = [0] * size
    try:
        for a in TopologicalSorter(successors).static_order():
            for b in successors[a]:
                below[a] |= below[b] | 1 << b
    except CycleError:
        return None
    return below


def _streams(table: SavedTable) -> list[Stream]:
    network = table.network
    numbers = weights_of(network, table.basis, table.normalize) if table.numeric else None
    if table.numeric:
        deadlines_of(network)
    streams = []
    for k, (c, route) in enumerate(zip(network.classes, network.routes)):
        values: list[tuple[Fraction | None, Fraction]] = [(None, Fraction(1))]
        if c.deadline:
            values = [(piece.low, piece.probability) for piece in c.deadline.pieces]
        for part, (deadline, share) in enumerate(values, 1):
            index = f"{k + 1}_{part}" if len(values) > 1 else f"{k + 1}"
            weights: dict[int, str | Fraction] = {}
            for step, j in enumerate(route):
                symbol = f"lambda_{index}" if table.basis == "queue" else f"rho_{index}_{j + 1}"
                weights[j] = share * numbers[k][step] if numbers else symbol
            streams.append(Stream(c.name, route, f"y_{index}", deadline, weights))
    return streams
