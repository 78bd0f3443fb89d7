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
# It is a bare tuple, since the search makes millions and a named one costs several times as much.
_Branch = tuple[int, int, int, int, int]
_NEXT_VISIT = 0
_PATTERN = 4


def patterns(graph: OrderGraph) -> Iterator[int]:
    """Every region's pattern, in no useful order, with polynomial delay."""
    split = _splitter(graph)
    end = len(graph.visits)
    pending: list[_Branch] = [(0, graph.base, 0, 0, 0)]
    dead_ends = 0
    while pending:
        branch = pending.pop()
        if branch[_NEXT_VISIT] == end:
            dead_ends = 0
            yield branch[_PATTERN]
            continue
        if dead_ends > _PATIENCE:
            if not _can_finish(graph, branch):
                continue
            dead_ends = 0
        children = split(branch)
        if children:
            pending += children
        else:
            dead_ends += 1


def _splitter(graph: OrderGraph) -> Callable[[_Branch], list[_Branch]]:
    """A function that decides a branch's next visit in each way that makes no cycle."""
    size = graph.size
    row = graph.row
    column = graph.column
    last = {visit.station: visit for visit in graph.visits}
    plan = []
    for visit in graph.visits:
        deadline = graph.level[visit.flow] if visit.step == 0 else None
        plan.append((visit.station, visit.bit, deadline, last[visit.station] == visit))

    def split(branch: _Branch) -> list[_Branch]:
        n, closure, anchor, busy, pattern = branch
        j, bit, deadline, last_chance = plan[n]
        if deadline is not None:  # a new flow starts
            anchor = deadline
        under_station = closure >> j * size & row
        under_anchor = closure >> anchor * size & row
        children = []
        # The flow passes: the frontier lies above the anchor. The products are those of ``close``.
        if not under_anchor >> j & 1 and (busy >> j & 1 or not last_chance):
            grown = closure
            if not under_station >> anchor & 1:
                grown |= (closure >> j & column) * under_anchor
            children.append((n + 1, grown, anchor, busy, pattern))
        # The flow queues: the frontier lies below the anchor, and becomes the new one.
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
        visit = graph.visits[n]
        start = anchor if visit.step else graph.level[visit.flow]
        waiting[start].append(iter(graph.flows[visit.flow].route[visit.step :]))
        for f in range(visit.flow + 1, len(graph.flows)):
            waiting[graph.level[f]].append(iter(graph.flows[f].route))
    ready |= graph.row >> graph.stations << graph.stations  # every level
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
                for j in route:
                    if j in left:
                        ready |= 1 << j
                        waiting[j].append(route)
                        break
    return True


def _plainly_exceeds(graph: OrderGraph, limit: int) -> bool:
    """Knuth's estimate from one random descent, to spare a huge network the count.

    By Markov's inequality a table within the limit fails this with probability under 2**-24.
    """
    forks_needed = (limit * _PROBE_MARGIN).bit_length()
    split = _splitter(graph)
    rng = random.Random(0)
    branch: _Branch = (0, graph.base, 0, 0, 0)
    while 0 < forks_needed <= len(graph.visits) - branch[_NEXT_VISIT]:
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

    def rank(pattern: int) -> tuple[int, bytes, int]:
        queues_at_all = bytes([pattern & mask != 0 for mask in masks])
        return pattern.bit_count(), queues_at_all, pattern

    return sorted(found, key=rank)
