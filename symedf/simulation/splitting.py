"""Splitting (RESTART), compiled by Numba.

When a path's guide reaches the next threshold, the path goes up a level and is cloned. Both then
count with half the weight. The clone ends when it leaves that level downward; the path goes on,
with its weight restored. So the mean of every tally is that of plain simulation, whatever the guide
and the thresholds are. The clone runs first, while its parent waits on a stack no deeper than the
levels.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from symedf.simulation import kernel
from symedf.simulation.arrays import Floats, Plan, Records, Results, State, record
from symedf.simulation.compiling import compiled, inlined
from symedf.simulation.draws import Dice
from symedf.simulation.guide import SMALL_POOL

PROGRESS = record(
    depth=np.int64,  # of the running path in the stack; the main path is at 0
    family_events=np.int64,  # run by clones since the main path last ran
    unsplit_events=np.int64,  # run while no more clones could be made
    blocks=np.int64,  # that have ended
    until_block=np.int64,  # events of the main path
    until_look=np.int64,
)


class Trail(NamedTuple):
    """What a replication keeps beside its paths.

    The main path's events fall into *blocks*, each long enough to forget the last. A clone's
    departures belong to the block in which it was born.
    """

    progress: Records  # just one
    weights: Floats  # by level, up to the running path's
    family_limit: int  # once the clones of one crossing have run this many events, no more are made
    block_events: int
    closed: Floats  # by class: its late tally when the last block ended
    squares: Floats  # by class: the sum of the squares of each block's late tally
    look_gap: int  # mean events between the looks at the guide that a pilot run takes
    grid: Floats  # evenly spaced values of the guide; empty unless this is a pilot run
    looks: Floats  # the weight of those that found it below each of these, and above all


@inlined
def _path_at(stack: State, depth: int) -> State:
    return State(
        stack.path[depth],
        stack.customers[depth],
        stack.work[depth],
        stack.stations[depth],
        stack.queues[depth],
        stack.last_in_line[depth],
        stack.servers[depth],
        stack.rankings[depth],
        stack.calendar[depth],
        stack.surplus[depth],
        stack.cuts[depth],
        stack.free_from[depth],
        stack.holders[depth],
    )


@inlined
def _copy(source: NDArray[Any], target: NDArray[Any], count: int) -> None:
    for n in range(count):
        target[n] = source[n]


@inlined
def _copy_branches(source: NDArray[Any], target: NDArray[Any], first: Any, last: Any) -> None:
    """Copy these places of a tournament, and all that lie above them."""
    while last:
        for place in range(first, last + 1):
            target[place] = source[place]
        first //= 2
        last //= 2


@inlined
def _copy_servers(plan: Plan, parent: State, clone: State) -> None:
    """Copy the servers and the calendar, but for the many that neither path may ever have used."""
    if len(parent.servers) <= len(parent.stations) * SMALL_POOL:
        _copy(parent.servers, clone.servers, len(parent.servers))
        _copy(parent.rankings, clone.rankings, len(parent.rankings))
        _copy(parent.calendar, clone.calendar, len(parent.calendar))
        return
    leaves = len(parent.calendar) // 2
    for j in range(len(parent.stations)):
        first = np.int64(parent.stations[j].first_server)
        servers = np.int64(parent.stations[j].servers)
        opened = max(parent.stations[j].opened, clone.stations[j].opened)
        _copy(parent.servers[first:], clone.servers[first:], opened)
        _copy_branches(
            parent.rankings[2 * first :], clone.rankings[2 * first :], servers, servers + opened - 1
        )
        _copy_branches(parent.calendar, clone.calendar, leaves + first, leaves + first + opened - 1)
    arrivals = leaves + len(parent.servers)
    _copy_branches(parent.calendar, clone.calendar, arrivals, arrivals + len(plan.classes) - 1)


@inlined
def _clone(plan: Plan, parent: State, clone: State, dice: Dice) -> None:
    """Copy a path. Poisson arrivals have no memory, so the clone draws its own."""
    path = parent.path[0]
    _copy(parent.path, clone.path, 1)
    _copy(parent.customers, clone.customers, path.used)
    for who in range(path.used):
        for stop in range(parent.work.shape[1]):
            clone.work[who, stop] = parent.work[who, stop]
    _copy_servers(plan, parent, clone)
    _copy(parent.stations, clone.stations, len(parent.stations))
    for j in range(len(parent.stations)):
        station = parent.stations[j]
        _copy(parent.queues[j], clone.queues[j], station.lines)
        if station.jam_slope:
            first = station.first_server
            _copy(parent.free_from[first:], clone.free_from[first:], station.servers)
    _copy(parent.last_in_line, clone.last_in_line, len(parent.last_in_line))
    _copy(parent.cuts, clone.cuts, len(parent.cuts))
    _copy(parent.holders, clone.holders, len(parent.holders))
    clone.path[0].birth = path.level
    for k in range(len(plan.classes)):
        if plan.classes[k].scv == 1.0 and k != parent.customers[path.entering].owner:
            kernel.schedule_arrival(plan, clone, dice, k)


@inlined
def _rise(plan: Plan, state: State, trail: Trail) -> bool:
    """Go up a level, which the entering customer holds. Return whether to split there."""
    path = state.path[0]
    customer = state.customers[path.entering]
    customer.peak = max(customer.peak, plan.thresholds[path.level])
    path.level += 1
    customer.level = path.level
    splits: bool = trail.progress[0].family_events < trail.family_limit
    trail.weights[path.level] = trail.weights[path.level - 1] * (0.5 if splits else 1.0)
    return splits


@inlined
def _look(state: State, trail: Trail) -> None:
    """Note the highest value of the guide that anyone holds."""
    path = state.path[0]
    peak = -np.inf
    for who in range(path.used):
        peak = max(peak, state.customers[who].peak)
    steps = (peak - trail.grid[0]) / (trail.grid[1] - trail.grid[0])
    place = int(min(max(steps + 1.0, 0.0), len(trail.grid)))
    trail.looks[place] += trail.weights[path.level]


@inlined
def _close_block(results: Results, trail: Trail) -> None:
    progress = trail.progress[0]
    progress.blocks += 1
    progress.until_block = trail.block_events
    for k in range(len(trail.closed)):
        late = results.tallies[k].late
        trail.squares[k] += (late - trail.closed[k]) ** 2
        trail.closed[k] = late


@compiled
def explore(
    plan: Plan, stack: State, results: Results, trail: Trail, dice: Dice, events: int
) -> tuple[int, int]:
    """Run up to ``events``, clones' included. Return how many ran, and FINISHED or FULL."""
    progress = trail.progress[0]
    sampling: Any = np.bool_(False)  # for a literal False, Numba would compile the kernel again
    done = 0
    while done < events:
        state = _path_at(stack, progress.depth)
        path = state.path[0]
        length = min(events - done, progress.until_look)
        if not progress.depth:
            length = min(length, progress.until_block)
        weight = trail.weights[path.level]
        ran, reason = kernel.advance(
            plan, state, results, dice, length, sampling, weight, progress.blocks + 1
        )
        done += ran

        if progress.depth:
            progress.family_events += ran
            if progress.family_events >= trail.family_limit:
                progress.unsplit_events += ran
        elif ran:
            progress.family_events = 0
            progress.until_block -= ran
            if not progress.until_block:
                _close_block(results, trail)

        has_ended = path.level < path.birth
        progress.until_look -= ran
        if not progress.until_look:  # at random, so as not to keep step with the events
            progress.until_look = 1 + int(2 * trail.look_gap * dice.rng.random())
            if not has_ended:
                _look(state, trail)

        if has_ended:
            progress.depth -= 1
        elif reason == kernel.RISEN and _rise(plan, state, trail):
            progress.depth += 1
            _clone(plan, state, _path_at(stack, progress.depth), dice)
        elif reason == kernel.FULL:
            return done, kernel.FULL
    return done, kernel.FINISHED
