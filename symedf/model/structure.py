"""Questions about a network's structure, answered from its DAG of visits.

Stations and classes go by position, counted from 0. The graph of stations may have cycles.

>>> network = Network([(1, 2), (2, 1, 3), (4,)])
>>> station_groups(network)
[[0, 1], [2], [3]]
>>> connected_pieces(network)
[ConnectedPiece(stations=[0, 1, 2], classes=[0, 1]), ConnectedPiece(stations=[3], classes=[2])]
>>> upstream_stations(network, [1]), upstream_stations(network, [0], classes=[0])
({0, 1}, {0})
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import networkx as nx

from symedf.model.network import Network


class ConnectedPiece(NamedTuple):
    """Stations that routes join, and the classes that visit them, both in rising order."""

    stations: list[int]
    classes: list[int]


def stops_of(network: Network) -> tuple[tuple[int, ...], ...]:
    """Each class's stops. Unlike ``network.routes``, they hold the repeated visits too."""
    position = {name: j for j, name in enumerate(network.stations)}
    return tuple(tuple(position[name] for name in c.route) for c in network.classes)


def servers_of(network: Network) -> tuple[int, ...]:
    """Each station's number of servers."""
    return tuple(network.servers.values())


def has_pools(network: Network) -> bool:
    """Whether any station has more than one server."""
    return max(servers_of(network)) > 1


def has_repeats(network: Network) -> bool:
    """Whether any class visits a station more than once."""
    return any(len(set(c.route)) < len(c.route) for c in network.classes)


def station_graph(network: Network) -> nx.DiGraph[int]:
    """A node for each station, and an edge for each hop, with the ``classes`` that make it.

    It joins first visits, as ``network.routes`` does. It is frozen, and derived only once.
    """
    return network._station_graph


def connected_pieces(network: Network) -> list[ConnectedPiece]:
    """The parts of the network that share no station, in the order of their first stations."""
    pieces = []
    for stations in nx.weakly_connected_components(station_graph(network)):
        classes = [k for k, route in enumerate(network.routes) if route[0] in stations]
        pieces.append(ConnectedPiece(sorted(stations), classes))
    return pieces


def upstream_stations(
    network: Network, stations: Iterable[int], classes: Iterable[int] | None = None
) -> set[int]:
    """These ``stations``, and all that lead to them by any hops, or by those of ``classes``."""
    graph = station_graph(network)
    if classes is not None:
        chosen = set(classes)
        used = [hop for hop in graph.edges if not chosen.isdisjoint(graph.edges[hop]["classes"])]
        graph = nx.empty_graph(len(graph), nx.DiGraph)
        graph.add_edges_from(used)
    found: set[int] = set()
    for station in stations:
        if station not in found:
            found |= {station} | nx.ancestors(graph, station)
    return found


def station_groups(network: Network) -> list[list[int]]:
    """The sets of stations that cycles join, each after all the sets that feed it.

    Where the order is free, the set with the lowest station comes first.
    """
    dag = nx.condensation(station_graph(network))
    groups = {node: sorted(dag.nodes[node]["members"]) for node in dag}
    order = nx.lexicographical_topological_sort(dag, key=lambda node: groups[node][0])
    return [groups[node] for node in order]
