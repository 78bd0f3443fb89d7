"""The event loop, compiled by Numba. It can stop after any event, and be resumed.

Ties: of equal absolute deadlines, the customer who entered the network first is served first, but
an equal deadline never preempts. Of simultaneous events, completions come first, in station order,
then arrivals, in class order. A service that ends at this very instant is not preempted.

Times are whole numbers of ticks, held in doubles. The clock restarts from zero before a sum could
round, so ties and lateness are decided exactly.
"""

from typing import Any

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
_NEVER = 2**63 - 1
# Why the loop returned.
FINISHED, FULL, SAMPLE, PAUSED, CLOCK_OUT = range(5)

# Numba compiles the loop anew for None in place of either, so what is not needed costs nothing.
Band = tuple[float, float, float] | None
"""Under a guide: the weight of a departure, and the least and largest value before a pause."""
Wide = bool | None
"""Whether the network is large enough for a tree of events and rosters of visits."""


@compiled
def refill(plan: Plan, state: State, rng: np.random.Generator, source: int) -> None:
    """Draw afresh for a source. A random time is rounded up, so is never 0."""
    times, mean, scv = state.times[source], plan.mean[source], plan.scv[source]
    state.unused[source] = len(times)
    if scv == 0.0:
        times.fill(mean)
    elif scv == 1.0:
        for n in range(len(times)):
            times[n] = np.floor(mean * rng.standard_exponential()) + 1.0
    else:
        for n in range(len(times)):
            times[n] = np.floor(mean * scv * rng.standard_gamma(1.0 / scv)) + 1.0
    if source < len(plan.first_visit):
        pieces = plan.pieces[plan.first_piece[source] : plan.first_piece[source + 1]]
        allowances = state.allowances[source]
        allowances.fill(pieces[0, 1])
        if len(pieces) > 1 or pieces[0, 2] > pieces[0, 1]:
            for n in range(len(times)):
                piece, chance = 0, rng.random()
                while piece < len(pieces) - 1 and pieces[piece, 0] <= chance:
                    piece += 1
                low, high = pieces[piece, 1], pieces[piece, 2]
                allowances[n] = low + np.ceil((high - low) * rng.random())


@compiled
def rank_events(plan: Plan, state: State) -> None:
    """Build the tree and the rosters afresh. Of simultaneous events, the lower number wins."""
    for j in range(len(state.occupied)):
        state.occupied[j], last = plan.visits_from[j], plan.visits_from[j + 1]
        for visit in plan.visits[plan.visits_from[j] : plan.visits_from[j + 1]]:
            state.seat[visit] = state.occupied[j] if state.length[visit] else last - 1
            state.roster[state.seat[visit]] = visit
            state.occupied[j] += state.length[visit] > 0
            last = np.uint32(last - (state.length[visit] == 0))
    soonest, winner, leaves = state.soonest, state.winner, len(state.soonest) // 2
    keys = state.next_event.view(np.int64)
    for node in range(2 * leaves - 1, 0, -1):
        if node >= leaves:
            soonest[node] = keys[node - leaves] if node - leaves < len(keys) else _NEVER
            winner[node] = node - leaves
        else:
            child = 2 * node + (soonest[2 * node + 1] < soonest[2 * node])
            soonest[node], winner[node] = soonest[child], winner[child]


@compiled
def _rebase(state: State) -> None:
    """Count time from this instant."""
    now, places = state.clock[NOW], state.customers.shape[0]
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
            state.customers[place, visit, DEADLINE] -= now
            state.customers[place, visit, ENTERED] -= now


@compiled
def advance(
    plan: Plan,
    state: State,
    rng: np.random.Generator,
    events: int,
    sampling: bool,
    band: Band,
    wide: Wide,
) -> tuple[int, int]:
    """Run up to ``events`` arrivals and completions. Return how many ran, and why it stopped.

    It pauses now and then, and always as soon as the guide leaves the ``band``.
    """
    done, reason, first, second = _run_events(plan, state, events, sampling, band, wide)
    for source in (first, second):
        if not state.unused[source]:
            refill(plan, state, rng, source)
    if reason == CLOCK_OUT:
        _rebase(state)
        rank_events(plan, state)
    return done, reason


@compiled
def run(
    plan: Plan,
    state: State,
    rng: np.random.Generator,
    events: int,
    sampling: bool,
    band: Band,
    wide: Wide,
) -> tuple[int, int]:
    """``advance``, through its pauses."""
    done, reason = 0, PAUSED
    while reason in (PAUSED, CLOCK_OUT):
        more, reason = advance(plan, state, rng, events - done, sampling, band, wide)
        done += more
    return done, reason


@compiled
def _run_events(
    plan: Plan, state: State, events: int, sampling: bool, band: Band, wide: Wide
) -> tuple[int, int, int, int]:
    """The hot loop. It calls nothing: passing an array costs as much as an event does.

    Which customer or event comes next is unpredictable, so it is worked out by arithmetic. It also
    returns the two sources that the last event may have used up.
    """
    first_visit, station, owner, is_last, visits_from = plan[4:9]
    group, target, interval, preemptive, _, gain, bin_scale = plan[10:]
    times, allowances, unused, clock, next_event, customers, head, length, front = state[:9]
    serving, present, counts, tally, queue_area, soonest, winner, load, tails = state[9:18]
    roster, seat, occupied = state[18:]
    guided, weight, lower, upper = band is not None, 1.0, -np.inf, np.inf
    if band is not None:
        weight, lower, upper = band
    stations, classes, wrap = len(present), len(first_visit), np.uint32(customers.shape[0] - 1)
    leaves, last_bin = np.uint32(len(soonest) // 2), tails.shape[1] - 1.0
    now, local_time, tickets = clock[NOW], clock[LOCAL_TIME], clock[TICKETS]
    mismatches, high = 0, 0  # high counts the stations whose load is not below ``lower``
    for g in range(len(target) - 1 if sampling else 0):
        mismatches += counts[g] != target[g]
    for n in range(stations if guided else 0):
        high += load[n] >= lower

    keys = next_event.view(np.int64)  # times are never negative, so their bits are in their order
    done, reason, event = 0, FINISHED, 0
    j = opening = source = np.uint32(0)
    while True:
        if wide is not None:  # the last event changed its own time, and perhaps a station's
            for leaf in (np.uint32(event), j):
                node, leader, key = np.uint64(leaves + leaf), leaf, keys[leaf]
                if soonest[node] == key:
                    continue
                soonest[node] = key
                while node > np.uint64(1):
                    other = node ^ np.uint64(1)
                    loses = soonest[other] - np.int64(node & np.uint64(1)) < key
                    leader ^= (leader ^ winner[other]) & np.uint32(-np.int64(loses))
                    key = min(key, soonest[other])
                    node >>= np.uint64(1)
                    soonest[node], winner[node] = key, leader
            event = np.int64(winner[1])  # type: ignore[assignment]
            when = next_event[np.uint32(event)]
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
            deadline, ticket = customers[place, visit, DEADLINE], customers[place, visit, TICKET]
            entered = customers[place, visit, ENTERED]
            length[visit] -= 1
            place = np.uint32((place + 1) & wrap)
            if wide is not None:  # an empty ring starts over, which keeps the rings in the cache
                place = np.uint32(place * (length[visit] > 0))
            head[visit] = place
            following = customers[place, visit, DEADLINE]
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

            end = visits_from[j + 1]
            if wide is not None:  # a station's roster starts with the visits that have customers
                was, is_left = seat[visit], length[visit] == 0
                occupied[j] = end = np.uint32(occupied[j] - is_left)
                to = np.uint32(was + is_left * (end - np.int64(was)))
                moved = roster[to]
                roster[was], seat[moved] = moved, was
                roster[to], seat[visit] = visit, to
            best: Any = np.int64(visits_from[j])
            earliest, tied = np.inf, False
            for n in range(visits_from[j], end):
                due = front[roster[n]]
                best = max(best, n * int(due < earliest))
                tied |= (due == earliest) & (due < np.inf)
                earliest = min(earliest, due)
            if tied:
                oldest = np.inf
                for n in range(visits_from[j], end):
                    rival = customers[head[roster[n]], roster[n], TICKET]
                    if front[roster[n]] == earliest and rival < oldest:
                        best, oldest = n, rival
            serving[j] = chosen = roster[np.uint32(best)]
            work = customers[head[chosen], chosen, REMAINING]
            if guided:
                opening, fresh = np.uint32(classes + chosen), (work < 0.0) & (present[j] > 0)
                work = max(work, times[opening, np.uint32(unused[opening] - 1)] * fresh)
                unused[opening] -= fresh
                reason = reason if unused[opening] else PAUSED
            next_event[j] = now + work if present[j] else np.inf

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
            customers[head[current], current, REMAINING] = next_event[j] - now
            starts = True
        work = times[source, np.uint32(unused[source] - 1)]
        unused[source] -= starts | (not guided)  # a clone must not inherit the services to come
        reason = reason if unused[source] else PAUSED
        rank, first = np.int64(length[visit]), int((current == visit) & (not starts))
        while True:
            before, place = (head[visit] + rank - 1) & wrap, (head[visit] + rank) & wrap
            ahead = customers[before, visit, DEADLINE]
            older = customers[before, visit, TICKET] < ticket
            if (rank <= first) | (ahead < deadline) | ((ahead == deadline) & older):
                break
            for field in range(FIELDS):
                customers[place, visit, field] = customers[before, visit, field]
            rank -= 1
        customers[place, visit, DEADLINE] = deadline
        customers[place, visit, TICKET] = ticket
        customers[place, visit, REMAINING] = -1.0 if guided else work
        customers[place, visit, ENTERED] = entered
        front[visit] = customers[head[visit], visit, DEADLINE]
        serving[j] = visit if starts else current
        next_event[j] = now + work if starts else next_event[j]
        if wide is not None:
            was, is_new = seat[visit], length[visit] == 0
            to = np.uint32(was + is_new * (occupied[j] - np.int64(was)))
            moved = roster[to]
            roster[was], seat[moved] = moved, was
            roster[to], seat[visit] = visit, to
            occupied[j] += is_new
        length[visit] += 1
        if length[visit] > wrap:
            reason = FULL

    clock[NOW], clock[LOCAL_TIME], clock[TICKETS] = now, local_time, tickets
    return done, reason, np.int64(opening), np.int64(source)  # type: ignore[return-value]
