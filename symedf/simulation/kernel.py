"""The event loop, compiled by Numba. It can stop after any event, and be resumed.

Ties: of equal absolute deadlines, the customer who entered the network first is served first, but
an equal deadline never preempts. Of simultaneous events, completions come first, in station order,
then arrivals, in class order. A service that ends at this very instant is not preempted.

Times are whole numbers of ticks, held in doubles. The clock restarts from zero before a sum could
round, so ties and lateness are decided exactly.
"""

import numpy as np

from symedf.simulation.arrays import (
    DEADLINE,
    DEPARTED,
    ENTERED,
    EPOCH,
    FIELDS,
    LATE,
    LOCAL_TIME,
    NOW,
    REMAINING,
    SOJOURN,
    TICKET,
    TICKETS,
    Plan,
    State,
    compiled,
)

LAST_TICK = 2.0**52
# Why the loop returned.
FINISHED, FULL, SAMPLE, PAUSED, CLOCK_OUT = range(5)


@compiled
def refill(plan: Plan, state: State, rng: np.random.Generator, source: int) -> None:
    """Draw afresh for a source. A random time is rounded up, so is never 0."""
    times, mean, scv = state.times[source], plan.mean[source], plan.scv[source]
    state.unused[source] = len(times)
    if scv == 0.0:
        times[:] = mean
    elif scv == 1.0:
        for n in range(len(times)):
            times[n] = np.floor(mean * rng.standard_exponential()) + 1.0
    else:
        for n in range(len(times)):
            times[n] = np.floor(mean * scv * rng.standard_gamma(1.0 / scv)) + 1.0
    if source < len(plan.first_visit):
        pieces = plan.pieces[plan.first_piece[source] : plan.first_piece[source + 1]]
        allowances = state.allowances[source]
        allowances[:] = pieces[0, 1]
        if len(pieces) > 1 or pieces[0, 2] > pieces[0, 1]:
            for n in range(len(times)):
                piece, chance = 0, rng.random()
                while piece < len(pieces) - 1 and pieces[piece, 0] <= chance:
                    piece += 1
                low, high = pieces[piece, 1], pieces[piece, 2]
                allowances[n] = low + np.ceil((high - low) * rng.random())


@compiled
def rank_events(state: State) -> None:
    """Build the tree afresh. Of simultaneous events, the one with the lower number wins."""
    soonest, winner, leaves = state.soonest, state.winner, len(state.soonest) // 2
    for node in range(2 * leaves - 1, 0, -1):
        if node >= leaves:
            is_event = node - leaves < len(state.next_event)
            soonest[node] = state.next_event[node - leaves] if is_event else np.inf
            winner[node] = node - leaves
        else:
            child = 2 * node + (soonest[2 * node + 1] < soonest[2 * node])
            soonest[node], winner[node] = soonest[child], winner[child]


@compiled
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


@compiled
def advance(
    plan: Plan,
    state: State,
    rng: np.random.Generator,
    events: int,
    sampling: bool,
    weight: float,
    lower: float,
    upper: float,
) -> tuple[int, int]:
    """Run up to ``events`` arrivals and completions. Return how many ran, and why it stopped.

    A departure counts with ``weight``. The run pauses now and then, and always as soon as the
    largest of the guide's loads reaches ``upper``, or is below ``lower``.
    """
    done, reason, first, second = _run_events(plan, state, events, sampling, weight, lower, upper)
    for source in (first, second):
        if not state.unused[source]:
            refill(plan, state, rng, source)
    if reason == CLOCK_OUT:
        _rebase(state)
        rank_events(state)
    return done, reason


@compiled
def run(
    plan: Plan, state: State, rng: np.random.Generator, events: int, sampling: bool
) -> tuple[int, int]:
    """``advance`` with no guide, and through its pauses."""
    done, reason = 0, PAUSED
    while reason in (PAUSED, CLOCK_OUT):
        more, reason = advance(plan, state, rng, events - done, sampling, 1.0, -np.inf, np.inf)
        done += more
    return done, reason


@compiled
def _run_events(
    plan: Plan, state: State, events: int, sampling: bool, weight: float, lower: float, upper: float
) -> tuple[int, int, int, int]:
    """The hot loop. It calls nothing: passing an array costs as much as an event does.

    Which customer or event comes next is unpredictable, so it is worked out by arithmetic. It also
    returns the two sources that the last event may have used up.
    """
    first_visit, station, owner, is_last, visits_from, visits = plan[4:10]
    group, target, interval, preemptive, _, gain, bin_scale = plan[10:]
    times, allowances, unused, clock, next_event, customers, head, length, front = state[:9]
    serving, present, counts, tally, queue_area, soonest, winner, load, tails = state[9:]
    stations, classes, wrap = len(present), len(first_visit), np.uint32(customers.shape[1] - 1)
    leaves, guided, last_bin = np.uint32(len(soonest) // 2), len(gain) > 0, tails.shape[1] - 1.0
    now, local_time, tickets = clock[NOW], clock[LOCAL_TIME], clock[TICKETS]
    mismatches, high = 0, 0  # high counts the stations whose load is not below ``lower``
    for g in range(len(target) - 1 if sampling else 0):
        mismatches += counts[g] != target[g]
    for n in range(stations if guided else 0):
        high += load[n] >= lower

    done, reason, event = 0, FINISHED, 0
    j = opening = source = np.uint32(0)
    while True:
        if leaves:  # the last event changed its own time, and that of the station that was joined
            for leaf in (np.uint32(event), j):
                node, leader, when = np.uint64(leaves + leaf), np.int64(leaf), next_event[leaf]
                soonest[node] = when
                while node > np.uint64(1):
                    other = node ^ np.uint64(1)
                    loses = (soonest[other] < when) | ((soonest[other] == when) & (other < node))
                    leader += loses * (np.int64(winner[other]) - leader)
                    when = min(when, soonest[other])
                    node >>= np.uint64(1)
                    soonest[node], winner[node] = when, leader
            event = leader
        else:
            when, event = next_event[0], 0
            for n in range(1, stations + classes):
                event = max(event, n * int(next_event[n] < when))
                when = min(when, next_event[n])
        if done == events or reason != FINISHED:
            break
        if sampling and mismatches == 0:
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
            k = opening = np.uint32(event - stations)
            unused[k] -= 1
            next_event[event] = now + times[k, unused[k]]
            deadline = now + allowances[k, unused[k]]
            reason = reason if unused[k] else PAUSED
            tickets += 1.0
            ticket, visit, entered = tickets, first_visit[k], now
            stop, more = visit, guided
            while more:
                before = load[station[stop]]
                load[station[stop]] = after = before + gain[stop]
                high += (before < lower) & (after >= lower)
                reason = reason if after < upper else PAUSED
                more, stop = not is_last[stop], np.uint32(stop + 1)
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
            if guided:
                high -= (load[j] >= lower) & (load[j] - gain[visit] < lower)
                load[j] -= gain[visit]
                reason = reason if high else PAUSED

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
            opening, remaining = (
                np.uint32(classes + chosen),
                customers[chosen, head[chosen], REMAINING],
            )
            fresh, drawn = (remaining < 0.0) & (present[j] > 0), np.uint32(unused[opening] - 1)
            finish = now + max(remaining, times[opening, drawn] * fresh)
            unused[opening] -= fresh
            reason = reason if unused[opening] else PAUSED
            next_event[j] = finish if present[j] else np.inf

            if is_last[visit]:
                k = owner[visit]
                tally[k, DEPARTED] += weight
                tally[k, LATE] += weight * (now > deadline)
                tally[k, SOJOURN] += weight * (now - entered)
                if last_bin > 0.0:
                    tails[k, np.uint32(min((now - entered) * bin_scale[k], last_bin))] += weight
                continue
            visit = np.uint32(visit + 1)

        # The customer joins the station of this visit.
        j, source = station[visit], np.uint32(classes + visit)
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
        work = times[source, np.uint32(unused[source] - 1)]
        unused[source] -= starts
        reason = reason if unused[source] else PAUSED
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
        customers[visit, place, REMAINING] = -1.0
        customers[visit, place, ENTERED] = entered
        front[visit] = customers[visit, head[visit], DEADLINE]
        serving[j] = visit if starts else current
        next_event[j] = now + work if starts else next_event[j]
        length[visit] += 1
        if length[visit] > wrap:
            reason = FULL

    clock[NOW], clock[LOCAL_TIME], clock[TICKETS] = now, local_time, tickets
    return done, reason, np.int64(opening), np.int64(source)
