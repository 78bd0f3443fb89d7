"""The levels that customers hold.

A customer holds the level that its entry reached until it leaves, and the path's level is the
highest that anyone holds. Otherwise the work would drain, and the clones end, before the late
customer departs.
"""

import numpy as np

from symedf.simulation.arrays import Plan, Record, State
from symedf.simulation.compiling import inlined


@inlined
def take_level(plan: Plan, state: State, customer: Record) -> None:
    """A customer who has entered holds the level of its peak."""
    level = state.path[0].level
    while level > customer.level and customer.peak < plan.thresholds[level - 1]:
        level -= 1
    customer.level = level
    state.holders[level] += 1


@inlined
def hand_on_level(plan: Plan, state: State, served: Record, next_in_line: int) -> None:
    """The next in line inherits the level of the one just served, if it cannot be on time."""
    heir = state.customers[next_in_line]
    if heir.peak >= served.peak:
        return
    earliest = state.path[0].now
    stops_left = np.int64(plan.classes[heir.owner].last_visit) - heir.visit + 1
    for stop in range(heir.stop, heir.stop + stops_left):
        earliest += state.work[next_in_line, stop]
    if earliest > heir.deadline:
        state.holders[heir.level] -= 1
        heir.level = max(heir.level, served.level)
        heir.peak = served.peak
        state.holders[heir.level] += 1


@inlined
def give_up_level(state: State, customer: Record) -> bool:
    """A customer leaves. Return whether the path's level fell."""
    path = state.path[0]
    before = path.level
    customer.peak = -np.inf
    state.holders[customer.level] -= 1
    while path.level and not state.holders[path.level]:
        path.level -= 1
    return bool(path.level < before)
