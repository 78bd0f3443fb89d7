"""The guide's value as a customer enters.

Each term of the guide is a straight line in the service time that is being drawn; ``guide.py``
defines them.
"""

import numpy as np

from symedf.simulation.arrays import Plan, Record, Results, State
from symedf.simulation.compiling import inlined
from symedf.simulation.work import first_free, lead_of, time_unheld, work_to_clear

_NEAR = -1.0  # a term that gets this far has shown its way of being late
# A blocker's term looks at no more customers, and no further along their routes, than this.
_CUSTOMERS_SEEN = 128
_STOPS_SEEN = 8


@inlined
def note_sighting(sighting: Record, block: int) -> None:
    """Count something once in each block of time."""
    if sighting.last_block != block:
        sighting.last_block = block
        sighting.blocks += 1


@inlined
def _least_slack_upstream(plan: Plan, state: State, visit: Record) -> float:
    """The least slack of those whom a long service at this visit could hold up.

    Counting those who have been held up already lets the guide see two blockers in a row.
    """
    path = state.path[0]
    least: float = visit.blocker_slack
    for who in range(min(path.used, _CUSTOMERS_SEEN)):
        other = state.customers[who]
        slack = other.deadline - path.now - plan.visits[other.visit].after
        if other.is_present and slack < least and other.allowance >= visit.blocker_slack:
            last = min(plan.classes[other.owner].last_visit, other.visit + _STOPS_SEEN)
            for later in range(other.visit + 1, last + 1):
                if plan.visits[later].station == visit.station:
                    least = slack
    return least


@inlined
def _foresee_wait(path: Record, station: Record, cut: Record, work: float) -> None:
    """The entering customer is served only after this ``work`` of a cut."""
    path.foreseen = max(path.foreseen, (work - cut.reserve) / station.servers)
    if path.now + path.foreseen >= cut.busy_from:
        path.foreseen = max(path.foreseen, cut.busy_until - path.now)


@inlined
def amount_to_rise(plan: Plan, state: State, customer: Record) -> float:
    """The least service time, at the entering customer's stop, that reaches the next threshold.

    It leaves in the path what ``add_work`` needs to know of those ahead and behind.
    """
    path = state.path[0]
    visit = plan.visits[customer.visit]
    station = state.stations[visit.station]
    lead = lead_of(plan.visits, customer)
    threshold = plan.thresholds[path.level]
    amount = np.inf
    for n in range(station.first_cut, station.end_cut):
        cut = state.cuts[n]
        work = work_to_clear(plan, state, station, cut)
        missing = (threshold + cut.limit) / cut.slope - work
        if lead <= cut.top and missing <= cut.cap:
            amount = min(amount, missing)
        if cut.behind <= lead:
            _foresee_wait(path, station, cut, work)
    if visit.blocker_slope:
        path.blocked_slack = _least_slack_upstream(plan, state, visit)
        amount = min(amount, threshold / visit.blocker_slope + path.blocked_slack)
    if station.jam_slope:
        missing = threshold / station.jam_slope + station.jam_slack + time_unheld(state, station)
        if missing <= station.jam_slack:
            amount = min(amount, missing)
    journey_slope = plan.classes[customer.owner].journey_slope
    if journey_slope:
        slack = customer.allowance - path.foreseen - visit.after
        amount = min(amount, threshold / journey_slope + slack)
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
def _add_to_cuts(
    plan: Plan, state: State, results: Results, customer: Record, work: float, block: int
) -> None:
    """A backlog is also sighted when the wait for it would nearly make this customer late."""
    path = state.path[0]
    visit = plan.visits[customer.visit]
    station = state.stations[visit.station]
    lead = lead_of(plan.visits, customer)
    overrun = path.foreseen - path.reached + visit.mean + visit.after - lead
    for n in range(station.first_cut, station.end_cut):
        cut = state.cuts[n]
        if lead <= cut.top:
            counted = min(work, cut.cap)
            total = work_to_clear(plan, state, station, cut) + counted
            _note_term(customer, cut.slope * total - cut.limit, results.sightings[n], block)
            cut.work += work
            _foresee_service(cut, path.now + path.foreseen, counted / station.servers)
            if cut.behind <= lead and cut.slope * station.servers * overrun >= _NEAR:
                note_sighting(results.sightings[n], block)


@inlined
def _add_to_jam(state: State, station: Record, work: float) -> float:
    """Give the service to the server that comes free first, and return the jam's term."""
    unheld = time_unheld(state, station) + max(station.jam_slack - work, 0.0)
    first = first_free(state, station)
    state.free_from[first] = max(state.free_from[first], state.path[0].now) + work
    value: float = -station.jam_slope * unheld
    return value


@inlined
def add_work(
    plan: Plan,
    state: State,
    results: Results,
    customer: Record,
    work: float,
    weight: float,
    block: int,
) -> None:
    """Add the entering customer's service time at one stop to each term that counts it."""
    path = state.path[0]
    visit = plan.visits[customer.visit]
    _add_to_cuts(plan, state, results, customer, work, block)
    if visit.blocker_slope:
        customer.peak = max(customer.peak, visit.blocker_slope * (work - path.blocked_slack))
    station = state.stations[visit.station]
    if station.jam_slope:
        term = len(state.cuts) + len(plan.visits) + len(plan.classes) + visit.station
        _note_term(customer, _add_to_jam(state, station, work), results.sightings[term], block)
    if work > visit.long_time:
        sighting = results.sightings[len(state.cuts) + customer.visit]
        sighting.count += weight
        note_sighting(sighting, block)
    path.foreseen += work
    path.reached = path.foreseen
    journey_slope = plan.classes[customer.owner].journey_slope
    if journey_slope:
        value = journey_slope * (path.foreseen + visit.after - customer.allowance)
        term = len(state.cuts) + len(plan.visits) + customer.owner
        _note_term(customer, value, results.sightings[term], block)
