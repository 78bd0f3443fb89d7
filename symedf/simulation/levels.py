"""The guide's value as a customer enters, and the levels that customers hold.

Each term of the guide is a straight line in the service time that is being drawn; ``guide.py``
defines them. A customer holds the level that its entry reached until it leaves, and the path's
level is the highest that anyone holds. Otherwise the work would drain, and the clones end, before
the late customer departs.
"""

import numpy as np

from symedf.simulation.arrays import Plan, Record, Results, State
from symedf.simulation.calendar import time_of
from symedf.simulation.compiling import inlined

_NEAR = -1.0  # a term that gets this far has shown its way of being late


@inlined
def note_sighting(sighting: Record, block: int) -> None:
    """Count something once in each block of time."""
    if sighting.last_block != block:
        sighting.last_block = block
        sighting.blocks += 1


@inlined
def _work_now(cut: Record, now: float) -> float:
    """The cut's work that is at its station or bound for it."""
    work: float = cut.work - cut.serving * (now - cut.since)
    return work


@inlined
def _work_to_clear(plan: Plan, state: State, station: Record, cut: Record) -> float:
    """The same, and what is left of a service that the cut's customers cannot interrupt."""
    now = state.path[0].now
    work = _work_now(cut, now)
    if not plan.preemptive and not cut.serving and station.present and station.servers == 1:
        work += time_of(state.calendar, station.first_server) - now
    return work


@inlined
def count_in_service(state: State, station: Record, customer: Record, change: float) -> None:
    """A customer's service starts or stops, so its cuts' work drains faster or slower."""
    now = state.path[0].now
    for n in range(station.first_cut, station.end_cut):
        cut = state.cuts[n]
        cut.work = _work_now(cut, now)
        cut.since = now
        cut.serving += change if customer.allowance <= cut.allowance else 0.0


@inlined
def _least_lead_upstream(plan: Plan, state: State, visit: Record) -> float:
    """The least lead time of those whom a long service at this visit could hold up.

    Counting those who have been held up already lets the guide see two blockers in a row.
    """
    path = state.path[0]
    least: float = visit.blocker_allowance
    for who in range(path.used):
        other = state.customers[who]
        lead = other.deadline - path.now
        if other.is_present and lead < least and other.allowance >= visit.blocker_allowance:
            for later in range(other.visit + 1, plan.classes[other.owner].last_visit + 1):
                if plan.visits[later].station == visit.station:
                    least = lead
    return least


@inlined
def amount_to_rise(plan: Plan, state: State, customer: Record) -> float:
    """The least service time, at the entering customer's stop, that reaches the next threshold.

    It leaves in the path what ``add_work`` needs to know of those ahead and behind.
    """
    path = state.path[0]
    visit = plan.visits[customer.visit]
    station = state.stations[visit.station]
    threshold = plan.thresholds[path.level]
    amount = np.inf
    for n in range(station.first_cut, station.end_cut):
        cut = state.cuts[n]
        work = _work_to_clear(plan, state, station, cut)
        if customer.allowance <= cut.allowance:
            amount = min(amount, (threshold + cut.limit) / cut.slope - work)
        if cut.behind <= customer.allowance:
            path.foreseen = max(path.foreseen, work / station.servers)
            if path.now + path.foreseen >= cut.busy_from:
                path.foreseen = max(path.foreseen, cut.busy_until - path.now)
    if visit.blocker_slope:
        path.blocked_lead = _least_lead_upstream(plan, state, visit)
        amount = min(amount, threshold / visit.blocker_slope + path.blocked_lead)
    journey_slope = plan.classes[customer.owner].journey_slope
    if journey_slope:
        amount = min(amount, threshold / journey_slope + customer.allowance - path.foreseen)
    return amount


@inlined
def _note_term(customer: Record, value: float, sighting: Record, block: int) -> None:
    customer.peak = max(customer.peak, value)
    if value >= _NEAR:
        note_sighting(sighting, block)


@inlined
def _foresee_service(cut: Record, start: float, work: float) -> None:
    """Note when a service should take place, so that a delay is seen to pass to those behind."""
    if start > cut.busy_until + 1.0:  # it does not follow on, even allowing for rounding
        cut.busy_from = start
    cut.busy_until = max(cut.busy_until, start + work)


@inlined
def add_work(
    plan: Plan, state: State, results: Results, customer: Record, work: float, block: int
) -> None:
    """Add the entering customer's service time at one stop to each term that counts it."""
    path = state.path[0]
    visit = plan.visits[customer.visit]
    station = state.stations[visit.station]
    for n in range(station.first_cut, station.end_cut):
        cut = state.cuts[n]
        if customer.allowance <= cut.allowance:
            cut.work += work
            _foresee_service(cut, path.now + path.foreseen, work / station.servers)
            value = cut.slope * _work_to_clear(plan, state, station, cut) - cut.limit
            _note_term(customer, value, results.sightings[n], block)
    if visit.blocker_slope:
        value = visit.blocker_slope * (work - path.blocked_lead)
        _note_term(customer, value, results.sightings[len(state.cuts) + customer.visit], block)
    path.foreseen += work
    journey_slope = plan.classes[customer.owner].journey_slope
    if journey_slope:
        value = journey_slope * (path.foreseen - customer.allowance)
        term = len(state.cuts) + len(plan.visits) + customer.owner
        _note_term(customer, value, results.sightings[term], block)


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
