"""Vertices and rays of a region, from its partial order."""

from collections.abc import Iterator

from symedf.tables.bits import members
from symedf.tables.occupancy import Occupancy, new_relations
from symedf.tables.order_graph import Edge


def vertices(occupancy: Occupancy) -> Iterator[tuple[tuple[int, ...], list[Edge]]]:
    """Each vertex as the level that every frontier equals, with the deadline relations it needs.

    At a vertex, tight facets join each frontier to a deadline. So levels spread along facets,
    one station at a time, and a station that declines a level never takes it.
    """
    graph = occupancy.graph
    size, stations = graph.size, graph.stations
    links = [pair for a, b in occupancy.facets() for pair in ((a, b), (b, a)) if pair[1] < stations]
    start = {level: level for level in range(stations, size)}
    pending: list[tuple[dict[int, int], frozenset[Edge], int]] = [
        (start, frozenset(), graph.close(graph.base, occupancy.edges))
    ]
    while pending:
        level_of, declined, closure = pending.pop()
        if len(level_of) == size:
            needs = [] if graph.is_total else new_relations(graph, graph.rows(closure))
            yield tuple(level_of[j] for j in range(stations)), needs
            continue
        offers = ((j, level_of[a]) for a, j in links if a in level_of and j not in level_of)
        if offer := next((offer for offer in offers if offer not in declined), None):
            j, level = offer
            pending.append((level_of, declined | {offer}, closure))
            merged = graph.close(closure, [(j, level), (level, j)])
            others = merged >> level * size & graph.row & ~(1 << level)
            if not any(
                merged >> (stations + n) * size + level & 1 for n in members(others >> stations)
            ):
                pending.append((level_of | {j: level}, declined, merged))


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
