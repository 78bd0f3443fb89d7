"""Vertices and rays of a region, from its partial order."""

from collections.abc import Iterator
from typing import NamedTuple

from symedf.tables.bits import members
from symedf.tables.occupancy import Occupancy, new_relations
from symedf.tables.order_graph import Edge, OrderGraph


class _Spread(NamedTuple):
    """Levels spread so far, by node; the (station, level) offers turned down; and the order."""

    level_of: dict[int, int]
    declined: frozenset[Edge]
    closure: int

    def next_offer(self, links: list[Edge]) -> Edge | None:
        for node, station in links:
            if node in self.level_of and station not in self.level_of:
                offer = (station, self.level_of[node])
                if offer not in self.declined:
                    return offer
        return None


def vertices(occupancy: Occupancy) -> Iterator[tuple[tuple[int, ...], list[Edge]]]:
    """Each vertex as the level that every frontier equals, with the deadline relations it needs.

    At a vertex, tight facets join each frontier to a deadline. So levels spread along facets,
    one station at a time, and a station that declines a level never takes it.
    """
    graph = occupancy.graph
    links = []  # a node, and a station to which it can pass its level
    for upper, lower in occupancy.facets():
        if lower < graph.stations:
            links.append((upper, lower))
        if upper < graph.stations:
            links.append((lower, upper))
    start = {level: level for level in graph.levels}
    pending = [_Spread(start, frozenset(), graph.close(graph.base, occupancy.edges))]
    while pending:
        spread = pending.pop()
        if len(spread.level_of) == graph.size:
            needs = [] if graph.is_total else new_relations(graph, graph.rows(spread.closure))
            yield tuple(spread.level_of[j] for j in range(graph.stations)), needs
            continue
        offer = spread.next_offer(links)
        if offer is None:
            continue
        station, level = offer
        pending.append(_Spread(spread.level_of, spread.declined | {offer}, spread.closure))
        merged = graph.close(spread.closure, [(station, level), (level, station)])
        if not _ties_another_level(graph, merged, level):
            pending.append(_Spread(spread.level_of | {station: level}, spread.declined, merged))


def _ties_another_level(graph: OrderGraph, closure: int, level: int) -> bool:
    """Whether some other level lies both below and above this one."""
    below = closure >> level * graph.size & graph.row & ~(1 << level)
    lower_levels = members(below >> graph.stations << graph.stations)
    return any(closure >> other * graph.size + level & 1 for other in lower_levels)


def rays(occupancy: Occupancy) -> Iterator[int]:
    """Each extreme ray, as the mask of the frontiers that fall together along it.

    Such a set is connected, holds everything below its members, and holds no deadline.
    """
    stations = occupancy.graph.stations
    falls = {
        j: occupancy.below[j] | 1 << j
        for j in range(stations)
        if not occupancy.below[j] >> stations
    }
    pending = list(falls.values())
    seen = set(pending)
    while pending:
        mask = pending.pop(0)
        yield mask
        for other in falls.values():
            if other & mask and other | mask not in seen:
                seen.add(other | mask)
                pending.append(other | mask)


def ray_flows(occupancy: Occupancy, falling: int) -> list[list[int]]:
    """For each station, the flows whose queue there grows along a ray."""
    return [
        [flow for flow, anchor in feed if falling >> j & 1 and not falling >> anchor & 1]
        for j, feed in enumerate(occupancy.feeds)
    ]
