"""List the occupancy patterns that are regions. A pattern is a mask of the queued visits.

Each visit adds one edge: from its anchor to the station if the flow is queued there, else back.
A pattern is a region when the graph has no cycle and every station has a flow queued.
"""

import random
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import reduce
from itertools import islice
from operator import or_

from symedf.errors import InputError, LimitError
from symedf.tables.bits import members
from symedf.tables.order_graph import OrderGraph

Progress = Callable[[int, int | None], None]
"""Told how much is done, and of how much if that is known."""

_PATIENCE = 16  # dead ends in a row before branches are tested for promise
_PROBE_MARGIN = 2**24

# The next visit, the closure so far, the current anchor, the stations with a queue, the pattern.
_Branch = tuple[int, int, int, int, int]


def patterns(graph: OrderGraph) -> Iterator[int]:
    """Every region's pattern, in no useful order, with polynomial delay."""
    split, end = _splitter(graph), len(graph.visits)
    pending: list[_Branch] = [(0, graph.base, 0, 0, 0)]
    dead_ends = 0
    while pending:
        branch = pending.pop()
        if branch[0] == end:
            dead_ends = 0
            yield branch[4]
            continue
        if dead_ends > _PATIENCE:
            if not _can_finish(graph, branch):
                continue
            dead_ends = 0
        children = split(branch)
        dead_ends += not children
        pending += children


def _splitter(graph: OrderGraph) -> Callable[[_Branch], list[_Branch]]:
    """A function that decides a branch's next visit in each way that makes no cycle."""
    size, row, column = graph.size, graph.row, graph.column
    last = {visit.station: visit for visit in graph.visits}
    plan = [
        (v.station, v.bit, 0 if v.step else graph.level[v.flow], last[v.station] == v)
        for v in graph.visits
    ]

    def split(branch: _Branch) -> list[_Branch]:
        n, closure, anchor, busy, pattern = branch
        j, bit, deadline, last_chance = plan[n]
        anchor = deadline or anchor
        under_station, under_anchor = closure >> j * size & row, closure >> anchor * size & row
        children = []
        if not under_anchor >> j & 1 and (busy >> j & 1 or not last_chance):
            grown = closure
            if not under_station >> anchor & 1:
                grown |= (closure >> j & column) * under_anchor
            children.append((n + 1, grown, anchor, busy, pattern))
        if not under_station >> anchor & 1:
            if not under_anchor >> j & 1:
                closure |= (closure >> anchor & column) * under_station
            children.append((n + 1, closure, j, busy | 1 << j, pattern | bit))
        return children

    return split


def _can_finish(graph: OrderGraph, branch: _Branch) -> bool:
    """Whether a branch holds a region: can the nodes be placed from the top down?

    A station without a queue must wait until an undecided flow reaches it. Placing a node never
    blocks another, so greed is enough.
    """
    n, closure, anchor, ready, _ = branch
    waiting: dict[int, list[Iterator[int]]] = defaultdict(list)  # the rest of each route
    if n < len(graph.visits):
        current, step = graph.visits[n][:2]
        start = anchor if step else graph.level[current]
        waiting[start].append(iter(graph.flows[current].route[step:]))
        for f in range(current + 1, len(graph.flows)):
            waiting[graph.level[f]].append(iter(graph.flows[f].route))
    ready |= graph.row >> graph.stations << graph.stations
    left = dict(enumerate(graph.rows(closure)))
    while left:
        placeable = ready & ~reduce(or_, left.values())
        if not placeable:
            return False
        ready ^= placeable
        for node in members(placeable):
            del left[node]
        for node in members(placeable):
            for route in waiting.pop(node, []):
                if (j := next(filter(left.__contains__, route), None)) is not None:
                    ready |= 1 << j
                    waiting[j].append(route)
    return True


def _plainly_exceeds(graph: OrderGraph, limit: int) -> bool:
    """Knuth's estimate from one random descent, to spare a huge network the count.

    By Markov's inequality a table within the limit fails this with probability under 2**-24.
    """
    forks_needed = (limit * _PROBE_MARGIN).bit_length()
    split, rng = _splitter(graph), random.Random(0)
    branch: _Branch = (0, graph.base, 0, 0, 0)
    while 0 < forks_needed <= len(graph.visits) - branch[0]:
        children = split(branch)
        if len(children) == 2:
            children = [child for child in children if _can_finish(graph, child)]
        forks_needed -= len(children) - 1
        branch = rng.choice(children)
    return forks_needed == 0


def list_patterns(graph: OrderGraph, limit: int, progress: Progress | None = None) -> list[int]:
    """Every region's pattern, unsorted. Raises ``LimitError`` past ``limit``."""
    if limit < 1:
        raise InputError("must be at least 1", "max_regions")
    found: list[int] = []
    if not _plainly_exceeds(graph, limit):
        search = patterns(graph)
        while len(found) <= limit:
            batch = list(islice(search, 4096))
            if not batch:
                return found
            found += batch
            if progress:
                progress(len(found), None)
    raise LimitError(
        f"the table is past the limit of {limit:,} regions; raise --max-regions, or use eval or "
        "codegen --no-regions, which need no table",
        file=graph.network.source,
    )


def in_table_order(graph: OrderGraph, found: list[int]) -> list[int]:
    """Sort by the number of queued visits, then by which flows queue at all, then by visit."""
    masks = [0] * len(graph.flows)
    for visit in graph.visits:
        masks[visit.flow] |= visit.bit
    return sorted(found, key=lambda p: (p.bit_count(), bytes([p & m != 0 for m in masks]), p))
