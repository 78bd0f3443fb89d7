"""Which frontiers decide whether a class is on time in a region.

A class leaves with the least of its deadline and its frontiers. A deadline is taken as
non-negative unless the network's numbers put it below zero.
"""

from symedf.tables.bits import mask_of, members
from symedf.tables.occupancy import Occupancy
from symedf.tables.order_graph import OrderGraph


def negative_levels(graph: OrderGraph) -> list[int]:
    """The levels that the network's numbers put below zero, with all that are assumed lower."""
    mask = 0
    for flow, level in zip(graph.flows, graph.level):
        if flow.deadline is not None and flow.deadline < 0:
            mask |= graph.assumed_below[level] | 1 << level
    return list(members(mask))


def deciding_stations(occupancy: Occupancy, negative: list[int]) -> list[list[int] | None]:
    """For each class, and last for everyone: the stations whose frontiers must not be negative.

    None says that someone is late throughout the region. ``negative`` is ``negative_levels``.
    """
    graph = occupancy.graph
    below = occupancy.below
    safe_levels = mask_of(graph.levels) & ~mask_of(negative)
    late_nodes = mask_of(negative)
    for level in negative:
        late_nodes |= below[level]

    result: list[list[int] | None] = []
    for customer_class in [*range(len(graph.network.classes)), None]:
        exits = occupancy.lowest_exits(customer_class)
        if mask_of(exits) & late_nodes:
            result.append(None)
        else:  # a node at or above a safe level cannot be negative
            result.append([node for node in exits if not (below[node] | 1 << node) & safe_levels])
    return result
