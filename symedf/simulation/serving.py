"""What happens at a station: joining it, being preempted, and choosing who is next."""

import numpy as np

from symedf.simulation import levels, queues
from symedf.simulation.arrays import NOBODY, Plan, Record, State
from symedf.simulation.calendar import schedule, time_of
from symedf.simulation.compiling import inlined, subroutine
from symedf.simulation.work import count_in_service


@inlined
def _count(state: State, visit: Record, change: int) -> None:
    """Keep the counts up as a customer joins a station, or leaves it."""
    path = state.path[0]
    station = state.stations[visit.station]
    station.present += change
    station.area -= change * path.now
    path.mismatches += state.surplus[visit.group] == 0
    state.surplus[visit.group] += change
    path.mismatches -= state.surplus[visit.group] == 0


@inlined
def _start_service(plan: Plan, state: State, station: Record, server: int, who: int) -> None:
    """A server takes up a customer."""
    customer = state.customers[who]
    queues.write_claim(state.servers[server], customer, who)
    station.opened = max(station.opened, np.int64(server) - station.first_server + 1)
    queues.rerank(state.rankings, state.servers, station, server)
    schedule(state.calendar, server, state.path[0].now + state.work[who, customer.stop])
    count_in_service(plan, state, station, customer, 1.0)


@inlined
def _can_preempt(plan: Plan, state: State, server: int, deadline: float) -> bool:
    """Whether a customer with this deadline displaces the one that a server has."""
    if not plan.preemptive or deadline >= state.servers[server].deadline:
        return False
    return bool(time_of(state.calendar, server) > state.path[0].now)


@inlined
def _interrupt(plan: Plan, state: State, station: Record, server: int) -> int:
    """Stop a service, keep what is left of it, and return its customer."""
    who: int = state.servers[server].customer
    customer = state.customers[who]
    state.work[who, customer.stop] = time_of(state.calendar, server) - state.path[0].now
    count_in_service(plan, state, station, customer, -1.0)
    return who


@inlined
def join(plan: Plan, state: State, who: int) -> bool:
    """A customer reaches the station of its visit. Return whether that queue is now full."""
    customer = state.customers[who]
    visit = plan.visits[customer.visit]
    station = state.stations[visit.station]
    _count(state, visit, 1)
    server = queues.weakest_server(state.rankings, station)
    is_idle = station.present <= station.servers
    starts = is_idle or _can_preempt(plan, state, server, customer.deadline)
    if not is_idle:
        waits = _interrupt(plan, state, station, server) if starts else who
        queues.enqueue(state, visit.station, waits)
    if starts:
        _start_service(plan, state, station, server, who)
    return bool(station.lines == state.queues.shape[1])


@subroutine
def settle(plan: Plan, state: State) -> bool:
    """Make the preemptions that are due at the unsettled station. Stop if its queue is full.

    In a pool, someone may have waited only because the weakest server was about to finish.
    """
    j = state.path[0].unsettled
    station = state.stations[j]
    while station.lines < state.queues.shape[1]:
        server = queues.weakest_server(state.rankings, station)
        if not station.lines or not _can_preempt(plan, state, server, state.queues[j, 0].deadline):
            state.path[0].unsettled = NOBODY
            return True
        who = queues.dequeue(state, j)
        queues.enqueue(state, j, _interrupt(plan, state, station, server))
        _start_service(plan, state, station, server, who)
    return False


@subroutine
def come_back(plan: Plan, state: State, server: int) -> None:
    """A service ends, and its customer competes for the server again, for its next stop."""
    who = state.servers[server].customer
    customer = state.customers[who]
    j = plan.visits[customer.visit].station
    station = state.stations[j]
    count_in_service(plan, state, station, customer, -1.0)
    customer.visit += 1
    customer.stop += 1
    queues.enqueue(state, j, who)
    _start_service(plan, state, station, server, queues.dequeue(state, j))
    state.path[0].unsettled = j


@inlined
def comes_back(plan: Plan, state: State, server: int) -> bool:
    """Whether the next stop of this server's customer is the same station."""
    customer = state.customers[state.servers[server].customer]
    return bool(plan.visits[customer.visit].comes_back)


@inlined
def complete(plan: Plan, state: State, server: int) -> int:
    """A service ends, and the server turns to whoever is next. Return the customer served."""
    who: int = state.servers[server].customer
    customer = state.customers[who]
    visit = plan.visits[customer.visit]
    station = state.stations[visit.station]
    _count(state, visit, -1)
    count_in_service(plan, state, station, customer, -1.0)
    if station.lines:
        next_in_line = queues.dequeue(state, visit.station)
        _start_service(plan, state, station, server, next_in_line)
        if plan.guided:
            levels.hand_on_level(plan, state, customer, next_in_line)
        if station.servers > 1:
            state.path[0].unsettled = visit.station
    else:
        state.servers[server].deadline = np.inf
        queues.rerank(state.rankings, state.servers, station, server)
        schedule(state.calendar, server, np.inf)
    return who
