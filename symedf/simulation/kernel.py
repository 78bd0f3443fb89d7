"""The event loop, compiled by Numba. A run's whole state is in arrays, so it can be resumed.

Ties: of equal absolute deadlines, the customer who entered the network first is served first, but
an equal deadline never preempts. Of simultaneous events, completions come first, in station order,
then arrivals, in class order. A service that ends at this very instant is not preempted.

Times are whole numbers of ticks, held in doubles. The clock restarts from zero before a sum could
round, so ties and lateness are decided exactly.
"""

from collections.abc import Callable
from typing import NamedTuple, ParamSpec, TypeVar

import numpy as np
from numba import njit
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.uint32]  # unsigned, so that Numba need not allow for negative indices
P = ParamSpec("P")
R = TypeVar("R")

# A customer is a row of these. TICKET is its place in the order of entry to the network.
DEADLINE, TICKET, REMAINING, ENTERED = range(4)
FIELDS = 4
# Columns of the tally kept for each class.
DEPARTED, LATE, SOJOURN = range(3)
# Places in the clock. NOW counts from EPOCH.
NOW, LOCAL_TIME, TICKETS, EPOCH = range(4)
LAST_TICK = 2.0**52
# Why the loop returned.
FINISHED, FULL, SAMPLE, DRAWN_OUT, CLOCK_OUT = range(5)


class Plan(NamedTuple):
    """A network and an experiment. Sources are the classes' arrivals, then the visits' services."""

    mean: Floats  # by source
    scv: Floats
    first_piece: Integers  # by class, and one more
    pieces: Floats  # of the deadlines: cumulative probability, low, high
    first_visit: Integers  # by class
    station: Integers  # by visit
    owner: Integers
    is_last: Integers
    visits_from: Integers  # by station, and one more: where its visits start in ``visits``
    visits: Integers
    group: Integers  # by visit: the count that its customers add to
    target: Integers  # by group
    interval: float
    preemptive: bool
    tick: float  # in the network's unit of time, for reporting only


class State(NamedTuple):
    """Each visit keeps its customers in a ring, in order of service; a server takes the best head.

    A class with a constant deadline never overtakes itself, so joining a ring costs nothing.
    """

    times: Floats  # by source: random times, drawn ahead in bulk
    allowances: Floats  # by class: the initial lead times that go with its arrivals
    unused: Integers  # by source: how many of its times are left
    clock: Floats
    next_event: Floats  # the stations' completions, then the classes' arrivals
    customers: Floats  # by visit, place and field; the places number a power of two
    head: Integers  # by visit
    length: Integers
    front: Floats  # the deadline at the head, or infinity
    serving: Integers  # by station: the visit whose head is in service
    present: Integers
    counts: Integers  # by group
    tally: Floats
    queue_area: Floats  # by station: times of leaving, less times of joining


def _compiled(function: Callable[P, R]) -> Callable[P, R]:
    try:
        return njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:  # there is nowhere to write the cache
        return njit(nogil=True, error_model="numpy")(function)


@_compiled
def refill(plan: Plan, state: State, rng: np.random.Generator) -> None:
    """Draw afresh for each source that has run out. A random time is rounded up, so is never 0."""
    for source in range(len(plan.mean)):
        if state.unused[source]:
            continue
        times, mean, scv = state.times[source], plan.mean[source], plan.scv[source]
        state.unused[source] = len(times)
        if scv == 0.0:
            times[:] = mean
        elif scv == 1.0:
            for n in range(len(times)):
                times[n] = np.floor(mean * rng.standard_exponential()) + 1.0
        else:
            times[:] = np.floor(mean * scv * rng.standard_gamma(1.0 / scv, len(times))) + 1.0
        if source < len(plan.first_visit):
            pieces = plan.pieces[plan.first_piece[source] : plan.first_piece[source + 1]]
            allowances = state.allowances[source]
            allowances[:] = pieces[0, 1]
            if len(pieces) > 1 or pieces[0, 2] > pieces[0, 1]:
                for n in range(len(times)):
                    piece = np.searchsorted(pieces[:-1, 0], rng.random(), side="right")
                    low, high = pieces[piece, 1], pieces[piece, 2]
                    allowances[n] = low + np.ceil((high - low) * rng.random())


@_compiled
def _rebase(state: State) -> None:
    """Count time from this instant."""
    now, places = state.clock[NOW], state.customers.shape[1]
    state.clock[EPOCH] += now
    state.clock[NOW] = 0.0
    for n in range(len(state.next_event)):
        state.next_event[n] -= now
    for j in range(len(state.present)):
        state.queue_area[j] += state.present[j] * now
    for visit in range(len(state.head)):
        state.front[visit] -= now
        for rank in range(state.length[visit]):
            place = (np.int64(state.head[visit]) + rank) % places
            state.customers[visit, place, DEADLINE] -= now
            state.customers[visit, place, ENTERED] -= now


@_compiled
def advance(
    plan: Plan, state: State, rng: np.random.Generator, events: int, sampling: bool
) -> tuple[int, int]:
    """Run up to ``events`` arrivals and completions. Return how many ran, and why it stopped."""
    done, reason = 0, DRAWN_OUT
    while reason in (DRAWN_OUT, CLOCK_OUT):
        if reason == CLOCK_OUT:
            _rebase(state)
        refill(plan, state, rng)
        more, reason = _run_events(plan, state, events - done, sampling)
        done += more
    return done, reason


@_compiled
def _run_events(plan: Plan, state: State, events: int, sampling: bool) -> tuple[int, int]:
    """The hot loop. It calls nothing: passing an array costs as much as an event does.

    Which customer or event comes next is unpredictable, so it is worked out by arithmetic.
    """
    first_visit, station, owner, is_last, visits_from, visits = plan[4:10]
    group, target, interval, preemptive = plan[10:14]
    times, allowances, unused, clock, next_event, customers, head, length, front = state[:9]
    serving, present, counts, tally, queue_area = state[9:]
    stations, classes, wrap = len(present), len(first_visit), np.uint32(customers.shape[1] - 1)
    now, local_time, tickets = clock[NOW], clock[LOCAL_TIME], clock[TICKETS]
    mismatches = 0
    for g in range(len(target)):
        mismatches += counts[g] != target[g]

    done, reason = 0, FINISHED
    while done < events and reason == FINISHED:
        when, event = next_event[0], 0
        for n in range(1, stations + classes):
            event = max(event, n * int(next_event[n] < when))
            when = min(when, next_event[n])
        if mismatches == 0 and sampling:
            if local_time + (when - now) >= interval:
                now, local_time, reason = min(when, now + (interval - local_time)), 0.0, SAMPLE
                break
            local_time += when - now
        now = when
        if now > LAST_TICK:
            reason = CLOCK_OUT
            break
        done += 1

        if event >= stations:  # an arrival to the network
            k = np.uint32(event - stations)
            unused[k] -= 1
            next_event[event] = now + times[k, unused[k]]
            deadline = now + allowances[k, unused[k]]
            reason = reason if unused[k] else DRAWN_OUT
            tickets += 1.0
            ticket, visit, entered = tickets, first_visit[k], now
        else:  # a completion of service
            j = np.uint32(event)
            visit = serving[j]
            place = head[visit]
            deadline, ticket = customers[visit, place, DEADLINE], customers[visit, place, TICKET]
            entered = customers[visit, place, ENTERED]
            head[visit] = place = (place + 1) & wrap
            length[visit] -= 1
            following = customers[visit, place, DEADLINE]
            front[visit] = following if length[visit] else np.inf
            queue_area[j] += now
            present[j] -= 1
            g = group[visit]
            mismatches += (counts[g] == target[g]) - (counts[g] - 1 == target[g])
            counts[g] -= 1

            earliest, best, tied = np.inf, 0, False
            for n in range(visits_from[j], visits_from[j + 1]):
                due = front[visits[n]]
                best = max(best, visits[n] * int(due < earliest))
                tied |= (due == earliest) & (due < np.inf)
                earliest = min(earliest, due)
            if tied:
                oldest = np.inf
                for n in range(visits_from[j], visits_from[j + 1]):
                    rival = customers[visits[n], head[visits[n]], TICKET]
                    if front[visits[n]] == earliest and rival < oldest:
                        best, oldest = visits[n], rival
            serving[j] = chosen = np.uint32(best)
            finish = now + customers[chosen, head[chosen], REMAINING]
            next_event[j] = finish if present[j] else np.inf

            if is_last[visit]:
                k = owner[visit]
                tally[k, DEPARTED] += 1.0
                tally[k, LATE] += now > deadline
                tally[k, SOJOURN] += now - entered
                continue
            visit = np.uint32(visit + 1)

        # The customer joins the station of this visit.
        j, source = station[visit], np.uint32(classes + visit)
        unused[source] -= 1
        work = times[source, unused[source]]
        reason = reason if unused[source] else DRAWN_OUT
        queue_area[j] -= now
        present[j] += 1
        g = group[visit]
        mismatches += (counts[g] == target[g]) - (counts[g] + 1 == target[g])
        counts[g] += 1

        current = serving[j]
        starts = present[j] == 1
        if preemptive and (not starts) & (deadline < front[current]) & (next_event[j] > now):
            customers[current, head[current], REMAINING] = next_event[j] - now
            starts = True
        rank, first = np.int64(length[visit]), int((current == visit) & (not starts))
        while True:
            before, place = (head[visit] + rank - 1) & wrap, (head[visit] + rank) & wrap
            ahead = customers[visit, before, DEADLINE]
            older = customers[visit, before, TICKET] < ticket
            if (rank <= first) | (ahead < deadline) | ((ahead == deadline) & older):
                break
            for field in range(FIELDS):
                customers[visit, place, field] = customers[visit, before, field]
            rank -= 1
        customers[visit, place, DEADLINE] = deadline
        customers[visit, place, TICKET] = ticket
        customers[visit, place, REMAINING] = work
        customers[visit, place, ENTERED] = entered
        front[visit] = customers[visit, head[visit], DEADLINE]
        serving[j] = visit if starts else current
        next_event[j] = now + work if starts else next_event[j]
        length[visit] += 1
        if length[visit] > wrap:
            reason = FULL

    clock[NOW], clock[LOCAL_TIME], clock[TICKETS] = now, local_time, tickets
    return done, reason
