"""The event loop, compiled by Numba. It can stop after any event, and be resumed.

Ties: of equal absolute deadlines, the customer who entered the network first is served first, but
an equal deadline never preempts. Of simultaneous events, completions come first, in station order,
then arrivals, in class order. A service that ends at this very instant is not preempted. A customer
whose next stop is the same station is back in its queue before the server chooses who is next.

Times are whole numbers of ticks, held in doubles. The clock restarts from zero before a sum could
round, so ties and lateness are decided exactly.
"""

import numpy as np

from symedf.simulation import levels, serving, terms
from symedf.simulation.arrays import NOBODY, Plan, Record, Results, State
from symedf.simulation.calendar import next_entry, schedule
from symedf.simulation.compiling import compiled, inlined, subroutine
from symedf.simulation.draws import Dice, draw_allowance, draw_time, whole_ticks

LAST_TICK = 2.0**52

# Why the loop returned.
FINISHED = 0
FULL = 1  # the customers or a queue need more room
SAMPLE = 2  # a profile is due
RISEN = 3  # the guide has reached the next threshold, in the middle of an entry
FALLEN = 4  # the path's level has fallen


@inlined
def schedule_arrival(plan: Plan, state: State, dice: Dice, k: int) -> None:
    """Draw when the next customer of class ``k`` comes."""
    gap = whole_ticks(draw_time(dice, plan.classes[k], 0.0))
    schedule(state.calendar, len(state.servers) + k, state.path[0].now + gap)


@inlined
def _arrive(plan: Plan, state: State, dice: Dice, k: int) -> None:
    """A customer of class ``k`` begins to enter the network."""
    path = state.path[0]
    if path.free == NOBODY:
        path.entering = path.used
        path.used += 1
    else:
        path.entering = path.free
        path.free = state.customers[path.free].next
    path.tickets += 1
    path.reached = 0.0
    path.foreseen = 0.0
    customer = state.customers[path.entering]
    customer.allowance = draw_allowance(dice.rng, plan.pieces, plan.classes[k])
    customer.deadline = path.now + customer.allowance
    customer.entered = path.now
    customer.ticket = path.tickets
    customer.owner = k
    customer.visit = plan.classes[k].first_visit
    customer.stop = 0
    customer.is_present = True
    customer.level = 0
    customer.peak = -np.inf


@inlined
def _draw_services(
    plan: Plan, state: State, results: Results, dice: Dice, weight: float, block: int
) -> bool:
    """Draw the entering customer's service times. Return whether it got to the end of its route.

    It stops at a time that would carry the guide through the next threshold, and keeps only the
    fact that the time is that long. Each clone then draws it afresh.
    """
    path = state.path[0]
    customer = state.customers[path.entering]
    owner = plan.classes[customer.owner]
    while customer.visit <= owner.last_visit:
        time = draw_time(dice, plan.visits[customer.visit], path.known)
        work = whole_ticks(time)
        if plan.guided:
            enough = terms.amount_to_rise(plan, state, customer)
            if time >= enough:
                path.known = max(path.known, enough)
                return False
            path.known = 0.0
            terms.add_work(plan, state, results, customer, work, weight, block)
        state.work[path.entering, customer.stop] = work
        customer.visit += 1
        customer.stop += 1
    customer.visit = owner.first_visit
    customer.stop = 0
    return True


@inlined
def _depart(
    plan: Plan, state: State, results: Results, who: int, weight: float, block: int
) -> None:
    """A customer leaves the network, and is counted."""
    path = state.path[0]
    customer = state.customers[who]
    k = customer.owner
    sojourn = path.now - customer.entered
    tally = results.tallies[k]
    tally.departed += weight
    tally.sojourn += weight * sojourn
    if path.now > customer.deadline:
        tally.late += weight
        if not path.birth:
            terms.note_sighting(results.late_blocks[k], block)
    last_bin = results.tails.shape[1] - 1.0
    results.tails[k, np.uint32(min(sojourn * plan.classes[k].bins_per_tick, last_bin))] += weight
    customer.is_present = False
    customer.next = path.free
    path.free = who


@subroutine
def _restart_clock(state: State) -> None:
    """Count time from this instant."""
    path = state.path[0]
    now = path.now
    path.epoch += now
    path.now = 0.0
    for n in range(len(state.calendar)):
        state.calendar[n].time -= now
    for n in range(path.used):
        state.customers[n].deadline -= now
        state.customers[n].entered -= now
    for n in range(len(state.servers)):
        state.servers[n].deadline -= now
        state.free_from[n] -= now
    for n in range(len(state.cuts)):
        state.cuts[n].since -= now
        state.cuts[n].busy_from -= now
        state.cuts[n].busy_until -= now
    for j in range(len(state.stations)):
        station = state.stations[j]
        station.area += station.present * now
        for place in range(station.lines):
            state.queues[j, place].deadline -= now


@inlined
def _profile_comes_first(path: Record, time: float, interval: float) -> bool:
    """Spend the time until the next event at the target state, or until a profile is due."""
    if path.local_time + (time - path.now) < interval:
        path.local_time += time - path.now
        return False
    path.now = min(time, path.now + (interval - path.local_time))
    path.local_time = 0.0
    return True


@compiled
def advance(
    plan: Plan,
    state: State,
    results: Results,
    dice: Dice,
    events: int,
    sampling: bool,
    weight: float,
    block: int,
) -> tuple[int, int]:
    """Run up to ``events`` arrivals and completions. Return how many ran, and why it stopped.

    It stops for profiles only if ``sampling``. Departures count with this ``weight``, and sightings
    belong to this ``block``.
    """
    path = state.path[0]
    done = 0
    while done < events:
        if path.unsettled != NOBODY and not serving.settle(plan, state):
            return done, FULL
        if path.entering == NOBODY:
            entry = next_entry(state.calendar)
            is_at_target = sampling and not path.mismatches
            if is_at_target and _profile_comes_first(path, entry.time, plan.interval):
                return done, SAMPLE
            path.now = entry.time
            if path.now > LAST_TICK:
                _restart_clock(state)
            event = entry.event
            if event >= len(state.servers):
                _arrive(plan, state, dice, event - len(state.servers))

        if path.entering != NOBODY:
            if not _draw_services(plan, state, results, dice, weight, block):
                return done, RISEN
            who = np.uint32(path.entering)
            customer = state.customers[who]
            path.entering = NOBODY
            schedule_arrival(plan, state, dice, customer.owner)
            if plan.guided:
                levels.take_level(plan, state, customer)
            done += 1
        elif serving.comes_back(plan, state, event):
            serving.come_back(plan, state, event)
            done += 1
            continue
        else:
            who = serving.complete(plan, state, event)  # type: ignore[assignment]
            customer = state.customers[who]
            done += 1
            if customer.visit == plan.classes[customer.owner].last_visit:
                _depart(plan, state, results, who, weight, block)  # type: ignore[arg-type]
                if plan.guided and levels.give_up_level(state, customer):
                    return done, FALLEN
                continue
            customer.visit += 1
            customer.stop += 1

        is_full = serving.join(plan, state, who)  # type: ignore[arg-type]
        if is_full or path.used == len(state.customers):
            return done, FULL
    return done, FINISHED
