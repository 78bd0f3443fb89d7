"""The order of the deadlines that a symbolic table takes for granted."""

from itertools import pairwise
from typing import NamedTuple

from sympy import Rel, Symbol

from symedf.printing.nodes import relation
from symedf.tables.occupancy import covers
from symedf.tables.order_graph import Edge, OrderGraph
from symedf.tables.solver import Solver


class Assumptions(NamedTuple):
    """``order`` ranks the symbols that formulas use. ``ties`` equate the other symbols to those.

    ``needed`` is the order as the formulas need it: strict only between a class's own knots, since
    they divide by the distance.
    """

    order: tuple[Rel, ...]
    ties: tuple[Rel, ...]
    needed: tuple[Rel, ...]


def assumptions_of(solver: Solver) -> Assumptions:
    """What the formulas of a ``solver`` assume. Numbers assume nothing."""
    if solver.numeric:
        return Assumptions((), (), ())
    graph = solver.graph
    widths = _between_knots(graph)
    strict = widths | _stated_as_strict(graph)
    edges = {*covers(graph, graph.assumed_below), *strict}
    depth = [-row.bit_count() for row in graph.assumed_below]
    falling = sorted(edges, key=lambda edge: (depth[edge[0]], depth[edge[1]], edge))

    ties = []
    for flow, level in zip(graph.flows, graph.level):
        own = Symbol(flow.deadline_name)
        if own != solver.nodes[level]:
            ties.append(relation(solver.nodes[level], "==", own))
    order = [solver.inequality(edge, ">" if edge in strict else ">=") for edge in falling]
    needed = [solver.inequality(edge, ">" if edge in widths else ">=") for edge in falling]
    return Assumptions(tuple(order), tuple(ties), tuple(needed))


def _between_knots(graph: OrderGraph) -> set[Edge]:
    spans = zip(graph.flows, pairwise(graph.level))
    return {(high, low) for flow, (low, high) in spans if flow.spread}


def _stated_as_strict(graph: OrderGraph) -> set[Edge]:
    """A stated order is of each class's largest deadline."""
    top: dict[str, int] = {}
    for f in sorted(range(len(graph.flows)), key=lambda f: graph.flows[f].deadline or 0):
        top[graph.network.class_names[graph.flows[f].customer_class]] = graph.level[f]
    stated = graph.network.deadline_order or ()
    return {(top[larger], top[smaller]) for larger, sign, smaller in stated if sign == ">"}
