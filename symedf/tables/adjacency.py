"""Which regions share a facet. To cross one changes only the visits that compare its two sides."""

from __future__ import annotations

import networkx as nx

from symedf.tables.listing import Listing
from symedf.tables.occupancy import Occupancy
from symedf.tables.order_graph import Edge, OrderGraph
from symedf.tables.solver import Solver


def adjacency_of(listing: Listing, solver: Solver) -> nx.Graph[str]:
    """The frozen graph of the regions' names. Each edge has its ``boundary``."""
    name_of = dict(zip(listing.patterns, listing.names))
    neighbours: nx.Graph[str] = nx.empty_graph(listing.names)
    for pattern, name in name_of.items():
        visits = _visits_by_edge(listing.graph, pattern)
        for facet in Occupancy(listing.graph, pattern).facets():
            across = name_of.get(pattern ^ visits[facet])
            if across is not None:  # else a queue is empty here, or the table is partial
                # Frontiers come before deadlines, so both regions write the same equation.
                boundary = solver.inequality((min(facet), max(facet)), "==")
                neighbours.add_edge(name, across, boundary=boundary)
    nx.freeze(neighbours)
    return neighbours


def _visits_by_edge(graph: OrderGraph, pattern: int) -> dict[Edge, int]:
    """For each edge of a pattern, the mask of the visits that ask for it."""
    visits: dict[Edge, int] = {}
    anchors = list(graph.level)
    for visit in graph.visits:
        anchor = anchors[visit.flow]
        if pattern & visit.bit:
            edge = (anchor, visit.station)
            anchors[visit.flow] = visit.station
        else:
            edge = (visit.station, anchor)
        visits[edge] = visits.get(edge, 0) | visit.bit
    return visits
