"""The DAG of visits: a node for each stop of each route, and an edge for each hop.

A class's first visit to a station is ``(class, station)``, and its nth is ``(class, station, n)``.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import networkx as nx

from symedf.errors import InputError, quote
from symedf.exact import describe
from symedf.model.classes import CustomerClass, numbered
from symedf.model.fields import CLASS_KEYS, as_key, key_hint
from symedf.model.servers import given_servers

Visit = tuple[str, str] | tuple[str, str, int]

_OF_THE_STOP = ("service_rate", "service_time", "service_scv")


def visit_graph(classes: Iterable[CustomerClass], **attributes: object) -> nx.DiGraph[Visit]:
    """The frozen DAG. Each node carries its class's numbers, and those of its own service."""
    graph: nx.DiGraph[Visit] = nx.DiGraph(None, **attributes)
    for c in classes:
        visits: list[Visit] = [
            (c.name, station) if n == 1 else (c.name, station, n)
            for station, n in numbered(c.route)
        ]
        deadline: object = c.deadline
        if c.deadline and c.deadline.smallest == c.deadline.largest:
            deadline = c.deadline.largest
        shared = {"rate": c.rate, "deadline": deadline, "arrival_scv": c.arrival_scv}
        service_rates = c.service_rate or [None] * len(visits)
        for visit, mu, scv in zip(visits, service_rates, c.service_scv):
            graph.add_node(visit, **shared, service_rate=mu, service_scv=scv)
        graph.add_edges_from(pairwise(visits))
    nx.freeze(graph)
    return graph


def paths(graph: nx.DiGraph[Visit]) -> list[list[Visit]]:
    """Each class's visits, from where it enters."""
    return [list(nx.dfs_preorder_nodes(graph, v)) for v, count in graph.in_degree if not count]


def first_visits(graph: nx.DiGraph[Visit]) -> tuple[tuple[int, ...], ...]:
    """Each class's stations by position, in the order in which it first reaches them."""
    stations = {name: j for j, name in enumerate(graph.graph["stations"])}
    routes = []
    for path in paths(graph):
        routes.append(tuple(stations[visit[1]] for visit in path if len(visit) == 2))
    return tuple(routes)


def hops_between_stations(graph: nx.DiGraph[Visit]) -> nx.DiGraph[int]:
    """The first visits, merged by station, by position. An edge lists its ``classes``."""
    merged: nx.DiGraph[int] = nx.empty_graph(len(graph.graph["stations"]), nx.DiGraph)
    for k, route in enumerate(first_visits(graph)):
        for hop in pairwise(route):
            if not merged.has_edge(*hop):
                merged.add_edge(*hop, classes=[])
            merged.edges[hop]["classes"].append(k)
    nx.freeze(merged)
    return merged


def classes_in(graph: Any) -> dict[object, dict[str, object]]:
    """The classes of a DAG of visits, as a network file gives them."""
    if not isinstance(graph, nx.DiGraph):
        raise InputError(f"expected a networkx DiGraph, found {describe(graph)}", "graph")
    visits: dict[object, list[Visit]] = {}
    for node in graph:
        if not (isinstance(node, tuple) and len(node) in (2, 3)):
            cause = "is not a (class, station) pair, or a later visit (class, station, n)"
            raise InputError(f"{quote(str(node))} {cause}", "graph")
        visits.setdefault(node[0], []).append(node)
    classes = {}
    for name, nodes in visits.items():
        field = f"classes.{name}"
        own = graph.subgraph(nodes)
        is_path = nx.is_arborescence(own) and max(count for _, count in own.out_degree) <= 1
        if not is_path or len(graph.out_edges(nodes)) != len(nodes) - 1:
            raise InputError("its visits must form one path, with no edge to another class", field)
        (route,) = paths(own)
        rows = [{as_key(key): x for key, x in graph.nodes[v].items()} for v in route]
        _refuse_strays(rows, [data for *_, data in own.edges(data=True)], field)
        keys: dict[str, object] = {"route": [visit[1] for visit in route]}
        for key in CLASS_KEYS[1:]:
            given = [row[key] for row in rows if row.get(key) is not None]
            if given and key in _OF_THE_STOP:
                keys[key] = [row.get(key, 1 if key == "service_scv" else None) for row in rows]
            elif given:
                if any(value != given[0] for value in given):
                    raise InputError("its visits disagree; give them one value", f"{field}.{key}")
                keys[key] = given[0]
        classes[name] = keys
    return classes


def servers_in(graph: nx.DiGraph[Any]) -> dict[str, object]:
    """The graph's ``servers`` at the stations that it still visits. A node's own count wins."""
    visited = {str(visit[1]) for visit in graph}
    former = set(map(str, graph.graph.get("stations") or ())) - visited
    stated = given_servers(graph.graph.get("servers"))
    on_nodes: dict[str, object] = {}
    for visit, data in graph.nodes(data=True):
        station = str(visit[1])
        for key, count in data.items():
            is_given = as_key(key) == "servers" and count is not None
            if is_given and on_nodes.setdefault(station, count) != count:
                raise InputError("its visits disagree; give them one value", f"servers.{station}")
    return {name: count for name, count in stated.items() if name not in former} | on_nodes


def _refuse_strays(nodes: list[dict[str, Any]], edges: list[dict[Any, Any]], field: str) -> None:
    """Attributes such as a colour are ignored, but not one that was meant to count."""
    for key in (key for row in nodes for key in row if key not in (*CLASS_KEYS, "servers")):
        hint = key_hint(key, None, CLASS_KEYS, field)
        if key.endswith("rate") or hint.startswith("did you mean"):
            raise InputError(f"unknown attribute {quote(key)}; {hint}", field)
    for key in (key for data in edges for key in data):
        if as_key(key) in (*CLASS_KEYS, "servers"):
            raise InputError(f"{quote(key)} belongs on the nodes, not on an edge", field)
