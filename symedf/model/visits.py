"""The DAG of visits: a node for each ``(class, station)``, and an edge for each hop."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import networkx as nx

from symedf.errors import InputError, quote
from symedf.exact import describe
from symedf.model.classes import CustomerClass
from symedf.model.fields import CLASS_KEYS, as_key, key_hint

Visit = tuple[str, str]

_OF_THE_STOP = ("service_rate", "service_time", "service_scv")


def visit_graph(classes: Iterable[CustomerClass], **attributes: object) -> nx.DiGraph[Visit]:
    """The frozen DAG. Each node carries its class's numbers, and those of its own service."""
    graph: nx.DiGraph[Visit] = nx.DiGraph(None, **attributes)
    for c in classes:
        visits = [(c.name, station) for station in c.route]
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


def hops_between_stations(graph: nx.DiGraph[Visit]) -> nx.DiGraph[int]:
    """The DAG with each station's visits merged, by position. An edge lists its ``classes``."""
    stations = {name: j for j, name in enumerate(graph.graph["stations"])}
    classes = {name: k for k, name in enumerate(graph.graph["class_names"])}
    merged: nx.DiGraph[int] = nx.empty_graph(len(stations), nx.DiGraph)
    for (name, origin), (_, destination) in graph.edges:
        hop = (stations[origin], stations[destination])
        if not merged.has_edge(*hop):
            merged.add_edge(*hop, classes=[])
        merged.edges[hop]["classes"].append(classes[name])
    nx.freeze(merged)
    return merged


def classes_in(graph: Any) -> dict[object, dict[str, object]]:
    """The classes of a DAG of visits, as a network file gives them."""
    if not isinstance(graph, nx.DiGraph):
        raise InputError(f"expected a networkx DiGraph, found {describe(graph)}", "graph")
    visits: dict[object, list[Visit]] = {}
    for node in graph:
        if not (isinstance(node, tuple) and len(node) == 2):
            raise InputError(f"{quote(str(node))} is not a (class, station) pair", "graph")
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
        keys: dict[str, object] = {"route": [station for _, station in route]}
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


def _refuse_strays(nodes: list[dict[str, Any]], edges: list[dict[Any, Any]], field: str) -> None:
    """Attributes such as a colour are ignored, but not one that was meant to count."""
    for key in (key for row in nodes for key in row if key not in CLASS_KEYS):
        hint = key_hint(key, None, CLASS_KEYS, field)
        if key.endswith("rate") or key == "servers" or hint.startswith("did you mean"):
            raise InputError(f"unknown attribute {quote(key)}; {hint}", field)
    for key in (key for data in edges for key in data):
        if as_key(key) in CLASS_KEYS:
            raise InputError(f"{quote(key)} belongs on the nodes, not on an edge", field)
