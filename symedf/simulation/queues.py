"""A station's queue and its servers, each kept in order at a logarithmic cost.

A queue is a set of *lines*: chains of customers of one visit, each in the order of service. The
claims of the lines' heads form a binary heap, in which place n precedes places 2n + 1 and 2n + 2.
A class with a constant deadline seldom overtakes itself, so the lines are few however many wait.

A ranking is a tournament of a station's c servers. Places c to 2c - 1 hold the servers, and place n
holds whichever of places 2n and 2n + 1 has the weaker claim. So place 1 holds an idle server, or
else the one that an urgent arrival would take.
"""

import numpy as np
from numpy.typing import NDArray

from symedf.simulation.arrays import NOBODY, Record, Records, State
from symedf.simulation.compiling import inlined

Rankings = NDArray[np.uint32]

_ONE = np.uint64(1)


@inlined
def precedes(first: Record, second: Record) -> bool:
    """The order of service: by deadline, then by order of entry. ``|`` and ``&`` spare branches."""
    is_tie_won = (first.deadline == second.deadline) & (first.ticket < second.ticket)
    return bool((first.deadline < second.deadline) | is_tie_won)


@inlined
def write_claim(claim: Record, source: Record, customer: int) -> None:
    """Fill in a customer's claim, from its own record or from another claim."""
    claim.deadline = source.deadline
    claim.ticket = source.ticket
    claim.customer = customer


@inlined
def _add_line(heap: Records, station: Record, customer: Record, who: int) -> None:
    """Put a new line's claim at the bottom of the heap, and let it rise."""
    place = np.uint64(station.lines)
    station.lines += 1
    while place:
        parent = (place - _ONE) >> _ONE
        if not precedes(customer, heap[parent]):
            break
        heap[place] = heap[parent]
        place = parent
    write_claim(heap[place], customer, who)


@inlined
def _replace_first(heap: Records, station: Record, customer: Record, who: int) -> None:
    """Put a claim at the top of the heap, and let it sink."""
    lines = np.uint64(station.lines)
    place = np.uint64(0)
    child = _ONE
    while child < lines:
        sibling = min(child + _ONE, lines - _ONE)
        child += np.uint64(precedes(heap[sibling], heap[child]))
        if precedes(customer, heap[child]):
            break
        heap[place] = heap[child]
        place = child
        child = place + place + _ONE
    write_claim(heap[place], customer, who)


@inlined
def enqueue(state: State, j: int, who: int) -> None:
    """A customer waits at station ``j``."""
    customer = state.customers[who]
    customer.next = NOBODY
    last = state.last_in_line[customer.visit]
    if last != NOBODY and precedes(state.customers[last], customer):
        state.customers[last].next = who
        state.last_in_line[customer.visit] = who
    else:
        _add_line(state.queues[j], state.stations[j], customer, who)
        state.last_in_line[customer.visit] = who if last == NOBODY else last


@inlined
def dequeue(state: State, j: int) -> int:
    """Take whoever is next out of the queue of station ``j``."""
    heap = state.queues[j]
    station = state.stations[j]
    who: int = heap[0].customer
    customer = state.customers[who]
    successor = customer.next
    if successor == NOBODY:  # its line is at an end, so the heap's last claim moves up
        station.lines -= 1
        successor = heap[station.lines].customer
        last = state.last_in_line[customer.visit]
        state.last_in_line[customer.visit] = NOBODY if last == who else last
    _replace_first(heap, station, state.customers[np.uint32(successor)], successor)
    return who


def idle_ranking(first_server: int, servers: int) -> list[int]:
    """The ranking of a station whose servers are all unused, of which the first is weakest."""
    ranking = [first_server] * servers + list(range(first_server, first_server + servers))
    for place in range(servers - 1, 0, -1):
        ranking[place] = min(ranking[2 * place], ranking[2 * place + 1])
    return ranking


@inlined
def weakest_server(rankings: Rankings, station: Record) -> int:
    """An idle server, or else the one whose customer comes last in the order of service."""
    server: int = rankings[2 * station.first_server + 1]
    return server


@inlined
def rerank(rankings: Rankings, servers: Records, station: Record, server: int) -> None:
    """Restore the ranking after one server's claim has changed."""
    start = 2 * station.first_server
    place = (np.int64(server) - station.first_server + station.servers) // 2
    while place:
        left = rankings[start + 2 * place]
        right = rankings[start + 2 * place + 1]
        rankings[start + place] = right if precedes(servers[left], servers[right]) else left
        place //= 2
