"""The work that the guide's terms count: that of a cut, and that which holds a pool's servers."""

import numpy as np

from symedf.simulation.arrays import Plan, Record, Records, State
from symedf.simulation.calendar import time_of
from symedf.simulation.compiling import inlined


@inlined
def lead_of(visits: Records, customer: Record) -> float:
    """The lead by which cuts know a customer at its present stop."""
    lead: float = customer.allowance - visits[customer.visit].before
    return lead


@inlined
def _work_now(cut: Record, now: float) -> float:
    """The cut's work that is at its station or bound for it."""
    work: float = cut.work - cut.serving * (now - cut.since)
    return work


@inlined
def _capping(plan: Plan, state: State, station: Record, cut: Record) -> float:
    """What a small pool's services add to a cut's work, if each counts only up to the cap."""
    change = 0.0
    for server in range(station.first_server, station.first_server + station.servers):
        left = time_of(state.calendar, server) - state.path[0].now
        if left == np.inf:
            continue
        if lead_of(plan.visits, state.customers[state.servers[server].customer]) <= cut.top:
            change -= max(left - cut.cap, 0.0)
        elif not plan.preemptive:
            change += min(left, cut.cap)
    return change


@inlined
def work_to_clear(plan: Plan, state: State, station: Record, cut: Record) -> float:
    """The cut's work, and what is left of the services that its customers cannot interrupt."""
    now = state.path[0].now
    work = _work_now(cut, now)
    if cut.cap < np.inf:
        work += _capping(plan, state, station, cut)
    elif not plan.preemptive and not cut.serving and station.present and station.servers == 1:
        work += time_of(state.calendar, station.first_server) - now
    return work


@inlined
def count_in_service(
    plan: Plan, state: State, station: Record, customer: Record, change: float
) -> None:
    """A customer's service starts or stops, so its cuts' work drains faster or slower."""
    now = state.path[0].now
    for n in range(station.first_cut, station.end_cut):
        cut = state.cuts[n]
        cut.work = _work_now(cut, now)
        cut.since = now
        cut.serving += change if lead_of(plan.visits, customer) <= cut.top else 0.0


@inlined
def first_free(state: State, station: Record) -> int:
    """The server that is foreseen to come free first."""
    first = np.int64(station.first_server)
    for server in range(first + 1, first + station.servers):
        if state.free_from[server] < state.free_from[first]:
            first = np.int64(server)
    return int(first)


@inlined
def time_unheld(state: State, station: Record) -> float:
    """How much of a jam's slack the other servers have free, once the first one starts anew."""
    first = first_free(state, station)
    start = max(state.free_from[first], state.path[0].now)
    unheld = 0.0
    for server in range(station.first_server, station.first_server + station.servers):
        if server != first:
            held = max(state.free_from[server] - start, 0.0)
            unheld += max(station.jam_slack - held, 0.0)
    return unheld
