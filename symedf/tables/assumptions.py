"""The order of the deadlines that a symbolic table takes for granted."""

from typing import NamedTuple

from sympy import Rel, Symbol

from symedf.model.flows import between_knots, stated_as_strict
from symedf.printing.nodes import relation
from symedf.tables.occupancy import covers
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
    widths = between_knots(graph.flows, graph.level)
    strict = widths | stated_as_strict(graph.network, graph.flows, graph.level)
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
