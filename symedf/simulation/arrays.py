"""The arrays that the compiled code works on. A run's whole state is in them."""

from collections.abc import Callable
from typing import Any, NamedTuple, ParamSpec, TypeVar, cast

import numpy as np
from numba import njit
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.uint32]  # unsigned, so that Numba need not allow for negative indices
P = ParamSpec("P")
R = TypeVar("R")

# A customer is a row of these. TICKET is its place in the order of entry to the network.
# Under a guide, REMAINING is negative until its service starts, and is drawn only then.
DEADLINE, TICKET, REMAINING, ENTERED = range(4)
FIELDS = 4
# Columns of the tally kept for each class.
DEPARTED, LATE, SOJOURN = range(3)
# Places in the clock. NOW counts from EPOCH.
NOW, LOCAL_TIME, TICKETS, EPOCH = range(4)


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
    target: Integers  # by group; the last takes the customers of stations that are left free
    interval: float
    preemptive: bool
    tick: float  # in the network's unit of time, for reporting only
    gain: Floats  # by visit: what a customer bound for it adds to the guide; empty without one
    bin_scale: Floats  # by class: bins of its tail, per tick in the network


class State(NamedTuple):
    """Each visit keeps its customers in a ring, in order of service; a server takes the best head.

    A class with a constant deadline never overtakes itself, so joining a ring costs nothing.
    """

    times: Floats  # by source: random times, drawn ahead in bulk
    allowances: Floats  # by class: the initial lead times that go with its arrivals
    unused: Integers  # by source: how many of its times are left
    clock: Floats
    next_event: Floats  # the stations' completions, then the classes' arrivals
    customers: Floats  # by place, visit and field; the places number a power of two
    head: Integers  # by visit
    length: Integers
    front: Floats  # the deadline at the head, or infinity
    serving: Integers  # by station: the visit whose head is in service
    present: Integers
    counts: Integers  # by group
    tally: Floats
    queue_area: Floats  # by station: times of leaving, less times of joining
    soonest: NDArray[np.int64]  # a tournament tree of ``next_event``; empty if a scan is quicker
    winner: Integers  # by node of that tree
    load: Floats  # by station: the guide's value
    tails: Floats  # by class and bin: departures, by their time in the network
    roster: Integers  # ``visits``, in some order within each station
    seat: Integers  # by visit: its place in the roster
    occupied: Integers  # by station: where its visits with no customer start in the roster


def compiled(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a function with Numba, free of the interpreter's lock. It may not allocate.

    Counting references to the arrays would cost a call as much as twenty events.
    """
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}
    try:
        return cast("Callable[P, R]", njit(cache=True, **options)(function))
    except RuntimeError:  # there is nowhere to write the cache
        return cast("Callable[P, R]", njit(**options)(function))
