"""Numbers with which the page opens, where the network gives none."""

from fractions import Fraction
from typing import Any

import networkx as nx

from symedf.model.flows import deadline_levels, flows_of
from symedf.model.network import Network

_SPACING = 100  # between deadlines that no given one holds closer


def with_placeholders(network: Network, basis: str) -> Network:
    """The ``network`` with every number that this ``basis`` needs.

    A missing arrival rate is the mean of those given, or else 1, and a missing service rate is 1.
    Missing deadlines are spread evenly, in the assumed order.
    """
    given = [c.rate for c in network.classes if c.rate]
    usual_rate = sum(given) / len(given) if given else 1
    deadlines = _deadlines(network)
    changes = {}
    for k, c in enumerate(network.classes):
        missing: dict[str, Any] = {}
        if c.rate is None:
            missing["rate"] = usual_rate
        if c.deadline is None:
            missing["deadline"] = deadlines[k]
        if c.service_rate is None and basis == "workload":
            missing["service_rate"] = 1
        if missing:
            changes[c.name] = missing
    return network.replace(changes) if changes else network


def _deadlines(network: Network) -> dict[int, Fraction]:
    """Each class's largest deadline, given or made up."""
    if all(c.deadline for c in network.classes):
        return {}
    flows = flows_of(network, largest=True)
    order = deadline_levels(network, flows)
    level_of = {k: level for level in order for k in order.nodes[level]["flows"]}
    values: dict[int, Fraction] = {}  # by level
    for k, flow in enumerate(flows):
        if flow.deadline is not None:
            values[level_of[k]] = flow.deadline

    unknown = [level for level in nx.lexicographical_topological_sort(order) if level not in values]
    for n, level in enumerate(unknown):
        left = len(unknown) - n  # room is kept for those still to come
        ceilings = [values[above] for above in order.predecessors(level)]
        floors = [values[below] for below in nx.descendants(order, level) if below in values]
        values[level] = _between(min(ceilings, default=None), max(floors, default=None), left)
    return {k: values[level] for k, level in level_of.items()}


def _between(ceiling: Fraction | None, floor: Fraction | None, count: int) -> Fraction:
    """The highest of ``count`` values that are spread evenly between two bounds, if any."""
    if ceiling is None:
        return (floor or Fraction(0)) + _SPACING * count
    if floor is None:
        floor = Fraction(0) if ceiling > 0 else ceiling - _SPACING * (count + 1)
    return ceiling - (ceiling - floor) / (count + 1)
