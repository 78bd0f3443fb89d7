"""Splitting (RESTART), compiled by Numba.

When a path's guide reaches the next threshold, the path goes up a level and is cloned. Both then
count with half the weight. The clone ends when it leaves that level downward; the path goes on,
with its weight restored. So the mean of every tally is that of plain simulation, whatever the guide
and the thresholds are. The clone runs first, while its parent waits on a stack no deeper than the
levels.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from symedf.simulation.arrays import DEADLINE, FIELDS, LATE, Floats, Plan, State, compiled
from symedf.simulation.kernel import FULL, Wide, advance, rank_events

# Places in a trail's marks. Bit n of SPLITS is set if the path was cloned as it left level n.
LEVEL, BIRTH, SPLITS, DEPTH, TREE_EVENTS, BLOCK_LEFT, BLOCKS, PROBE_LEFT, UNSPLIT = range(9)
# UNSPLIT counts the events that ran while no more clones could be made.
MOST_LEVELS = 62
CROWDED = -1  # the stack needs more room

# A path leaves a level only this far below its threshold, so that it is not cloned at every event.
SLACK = 0.35


class Trail(NamedTuple):
    """What a replication keeps beside its state.

    The main path's events fall into *blocks*, each long enough to forget the last. A clone's
    departures belong to the block in which it was born.
    """

    thresholds: Floats  # ascending; none for plain simulation
    block: int
    tree_limit: int  # once the clones of one crossing have taken this many events, no more are made
    marks: NDArray[np.int64]
    stack: Floats  # by depth: a waiting path, packed
    closed: Floats  # by class: its late tally when the last block ended
    squares: Floats  # by class: the sum of the squares of each block's late tally
    probe_gap: int  # events between the looks at the guide that a pilot run takes
    probe_levels: Floats
    probes: Floats  # the weight of the looks that found the guide below each level, and above all


@compiled
def _largest(values: Floats) -> float:
    largest = -np.inf
    for value in values:
        largest = max(largest, value)
    return largest


@compiled
def _push(state: State, trail: Trail) -> bool:
    """Pack the path onto the stack, if there is room."""
    row, wrap = trail.stack[trail.marks[DEPTH]], state.customers.shape[0] - 1
    fixed = len(state.clock) + len(state.next_event) + 3 * len(state.load) + len(state.length)
    for count in state.present:
        fixed += FIELDS * count
    if 2 + fixed > len(row):
        return False
    row[0], row[1] = trail.marks[LEVEL], trail.marks[BIRTH]
    at = 2
    for values in (state.clock, state.next_event, state.load):
        for value in values:
            row[at], at = value, at + 1
    for counts in (state.serving, state.present, state.length):
        for count in counts:
            row[at], at = count, at + 1
    for visit in range(len(state.length)):
        for rank in range(state.length[visit]):
            place = (np.int64(state.head[visit]) + rank) & wrap
            for field in range(FIELDS):
                row[at], at = state.customers[place, visit, field], at + 1
    trail.marks[DEPTH] += 1
    return True


@compiled
def _pop(plan: Plan, state: State, trail: Trail) -> None:
    """Take up the path that waited last. Times drawn ahead are not put back, so they are fresh."""
    trail.marks[DEPTH] -= 1
    row = trail.stack[trail.marks[DEPTH]]
    trail.marks[LEVEL], trail.marks[BIRTH] = row[0], row[1]
    at = 2
    for values in (state.clock, state.next_event, state.load):
        for n in range(len(values)):
            values[n], at = row[at], at + 1
    for counts in (state.serving, state.present, state.length):
        for n in range(len(counts)):
            counts[n], at = row[at], at + 1
    for visit in range(len(state.length)):
        for rank in range(state.length[visit]):
            for field in range(FIELDS):
                state.customers[rank, visit, field], at = row[at], at + 1
        state.head[visit] = 0
        state.front[visit] = state.customers[0, visit, DEADLINE] if state.length[visit] else np.inf
    rank_events(plan, state)


@compiled
def explore(
    plan: Plan,
    state: State,
    trail: Trail,
    rng: np.random.Generator,
    events: int,
    guided: bool | None,
    wide: Wide,
) -> tuple[int, int]:
    """Run up to ``events``, clones' included. Return how many ran, and what needs more room."""
    marks, thresholds, done = trail.marks, trail.thresholds, 0
    while done < events:
        level, guide = marks[LEVEL], _largest(state.load)
        lower = thresholds[level - 1] - SLACK if level else -np.inf
        upper = thresholds[level] if level < len(thresholds) else np.inf
        if guide >= upper:
            splits = marks[TREE_EVENTS] < trail.tree_limit
            marks[LEVEL] += 1
            if splits and not _push(state, trail):
                marks[LEVEL] -= 1
                return done, CROWDED
            marks[BIRTH] = level + 1 if splits else marks[BIRTH]
            marks[SPLITS] = marks[SPLITS] & ~(1 << level) | np.int64(splits) << level
            continue
        if guide < lower:
            if marks[BIRTH] == level:
                _pop(plan, state, trail)
            else:
                marks[LEVEL] -= 1
            continue

        is_main, weight = marks[DEPTH] == 0, 1.0
        for n in range(level):
            weight *= 0.5 if marks[SPLITS] >> n & 1 else 1.0
        length = min(events - done, marks[PROBE_LEFT], marks[BLOCK_LEFT] if is_main else events)
        if guided is None:
            ran, reason = advance(plan, state, rng, length, False, None, wide)
        else:
            ran, reason = advance(plan, state, rng, length, False, (weight, lower, upper), wide)
        done += ran
        marks[TREE_EVENTS] = 0 if is_main else marks[TREE_EVENTS] + ran
        marks[UNSPLIT] += ran * (marks[TREE_EVENTS] >= trail.tree_limit)
        marks[BLOCK_LEFT] -= ran * is_main
        marks[PROBE_LEFT] -= ran
        if not marks[PROBE_LEFT]:
            marks[PROBE_LEFT] = trail.probe_gap
            place, guide, step = 0, _largest(state.load), len(trail.probe_levels)
            while step:  # there are a power of two of them
                is_past = place + step <= len(trail.probe_levels)
                place += step * (is_past and trail.probe_levels[place + step - 1] <= guide)
                step //= 2
            trail.probes[place] += weight
        if not marks[BLOCK_LEFT]:
            marks[BLOCK_LEFT], marks[BLOCKS] = trail.block, marks[BLOCKS] + 1
            for k in range(len(trail.closed)):
                trail.squares[k] += (state.tally[k, LATE] - trail.closed[k]) ** 2
                trail.closed[k] = state.tally[k, LATE]
        if reason == FULL:
            return done, FULL
    return done, 0
