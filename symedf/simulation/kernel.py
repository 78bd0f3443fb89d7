"""The event loop, compiled by Numba. A run's whole state is in arrays, so it can be resumed.

Ties: of equal absolute deadlines, the customer who entered the network first is served first, and
never preempts the other. Of simultaneous events, completions come first, in station order, then
arrivals, in class order. A service that ends at this very instant is not preempted.
"""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.uint32]  # unsigned, so that Numba need not allow for negative indices

# A customer is a row of these. TICKET is its place in the order of entry to the network.
DEADLINE, TICKET, REMAINING, ENTERED = range(4)
FIELDS = 4
# Columns of the tally kept for each class.
ARRIVED, DEPARTED, LATE, SOJOURN = range(4)
# Places in the clock.
NOW, LOCAL_TIME, TICKETS = range(3)
# Why the loop returned.
FINISHED, FULL, SAMPLE = range(3)


class Plan(NamedTuple):
    """A network and an experiment. Sources are the classes' arrivals, then the visits' services."""

    mean: Floats  # by source
    scv: Floats
    first_visit: Integers  # by class
    station: Integers  # by visit
    owner: Integers
    is_last: Integers
    visits_from: Integers  # by station, and one more: where its visits start in ``visits``
    visits: Integers
    first_piece: Integers  # by class, and one more
    pieces: Floats  # of the deadlines: cumulative probability, low, high
    group: Integers  # by visit: the count that its customers add to
    target: Integers  # by group
    interval: float
    preemptive: bool


class State(NamedTuple):
    """Each visit keeps its customers in a ring, in order of service; a server takes the best head.

    A class with a constant deadline never overtakes itself, so joining a ring costs nothing.
    """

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
    queue_area: Floats  # by station: the integral of the queue length up to ``changed``
    changed: Floats


_compiled = njit(cache=True, nogil=True, error_model="numpy")


@_compiled
def _draw(rng: np.random.Generator, scv: float) -> float:
    """A time of mean one. The event loop draws exponentials itself, to save this call."""
    return scv * rng.standard_gamma(1.0 / scv) if scv else 1.0


@_compiled
def first_arrivals(plan: Plan, state: State, rng: np.random.Generator) -> None:
    """Schedule each class's first customer, a whole interarrival time after zero."""
    for k in range(len(plan.first_visit)):
        state.next_event[len(state.present) + k] = plan.mean[k] * _draw(rng, plan.scv[k])


@_compiled
def advance(
    plan: Plan, state: State, rng: np.random.Generator, events: int, sampling: bool
) -> tuple[int, int]:
    """Run up to ``events`` arrivals and completions. Return how many ran, and why it stopped.

    It is one function because a call that takes arrays costs as much in reference counting
    as an event does.
    """
    mean, scv, first_visit, station, owner, is_last, visits_from, visits = plan[:8]
    first_piece, pieces, group, target, interval, preemptive = plan[8:]
    clock, next_event, customers, head, length, front, serving = state[:7]
    present, counts, tally, queue_area, changed = state[7:]
    stations, classes, wrap = len(present), len(first_visit), np.uint32(customers.shape[1] - 1)
    now, local_time, tickets = clock[NOW], clock[LOCAL_TIME], clock[TICKETS]
    mismatches = 0
    for g in range(len(target)):
        mismatches += counts[g] != target[g]

    done, reason = 0, FINISHED
    while done < events and reason == FINISHED:
        when = next_event[0]
        for n in range(1, stations + classes):
            when = min(when, next_event[n])
        source, later = 0, 1  # counted, not searched for: which event is next is unpredictable
        for n in range(stations + classes):
            later &= next_event[n] > when
            source += later
        if mismatches == 0 and sampling:
            if local_time + (when - now) >= interval:
                now, local_time, reason = min(when, now + interval - local_time), 0.0, SAMPLE
                break
            local_time += when - now
        now = when
        done += 1

        if source >= stations:
            k = np.uint32(source - stations)
            gap = rng.standard_exponential() if scv[k] == 1.0 else _draw(rng, scv[k])
            next_event[source] = now + mean[k] * gap
            piece = first_piece[k]
            if first_piece[k + 1] - piece > 1:
                chance = rng.random()
                while piece + 1 < first_piece[k + 1] and pieces[piece, 0] <= chance:
                    piece += 1
            deadline = now + pieces[piece, 1]
            if pieces[piece, 2] > pieces[piece, 1]:
                deadline += (pieces[piece, 2] - pieces[piece, 1]) * rng.random()
            tickets += 1.0
            ticket, visit, entered = tickets, first_visit[k], now
            tally[k, ARRIVED] += 1.0
        else:
            j = np.uint32(source)
            visit = serving[j]
            place = head[visit]
            deadline, ticket = customers[visit, place, DEADLINE], customers[visit, place, TICKET]
            entered = customers[visit, place, ENTERED]
            head[visit] = place = (place + 1) & wrap
            length[visit] -= 1
            following = customers[visit, place, DEADLINE]
            front[visit] = following if length[visit] else np.inf
            queue_area[j] += present[j] * (now - changed[j])
            changed[j] = now
            present[j] -= 1
            g = group[visit]
            mismatches += (counts[g] == target[g]) - (counts[g] - 1 == target[g])
            counts[g] -= 1

            best, earliest = visit, np.inf
            for n in range(visits_from[j], visits_from[j + 1]):
                other = visits[n]
                sooner = front[other] < earliest
                if (front[other] == earliest) & (earliest < np.inf):
                    rival = customers[best, head[best], TICKET]
                    sooner = customers[other, head[other], TICKET] < rival
                best = other if sooner else best
                earliest = min(earliest, front[other])
            serving[j] = best
            finish = now + customers[best, head[best], REMAINING]
            next_event[j] = finish if present[j] else np.inf

            if is_last[visit]:
                k = owner[visit]
                tally[k, DEPARTED] += 1.0
                tally[k, LATE] += now > deadline
                tally[k, SOJOURN] += now - entered
                continue
            visit = np.uint32(visit + 1)

        # The customer joins the station of this visit.
        j = station[visit]
        shape = scv[classes + visit]
        work = rng.standard_exponential() if shape == 1.0 else _draw(rng, shape)
        work *= mean[classes + visit]
        queue_area[j] += present[j] * (now - changed[j])
        changed[j] = now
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
        while rank > first:
            before, place = (head[visit] + rank - 1) & wrap, (head[visit] + rank) & wrap
            ahead = customers[visit, before, DEADLINE]
            if ahead < deadline or (
                ahead == deadline and customers[visit, before, TICKET] < ticket
            ):
                break
            for field in range(FIELDS):
                customers[visit, place, field] = customers[visit, before, field]
            rank -= 1
        place = (head[visit] + rank) & wrap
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
