"""The records that the compiled code works on. Times are in ticks.

Compiled code reads a field as ``customer.deadline``, and Python as ``customers["deadline"]``.
Indices are unsigned where they can be, so that Numba need not allow for negative ones.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Records = NDArray[Any]
Record = Any

INDEX = np.uint32
NOBODY = -1
MOST_LEVELS = 62


def record(**fields: object) -> np.dtype[Any]:
    """The type of a record with these fields."""
    return np.dtype(list(fields.items()), align=True)


# What never changes in a run.

CLASS = record(
    mean=float,  # of the time between arrivals
    scv=float,
    first_visit=INDEX,
    last_visit=INDEX,
    first_piece=INDEX,
    last_piece=INDEX,
    bins_per_tick=float,  # of its tail
    journey_slope=float,  # of its journey's term in the guide, or 0 for none
)
PIECE = record(cumulative=float, low=float, high=float)  # of a deadline's distribution
VISIT = record(
    mean=float,  # of the service time
    scv=float,
    station=INDEX,
    comes_back=bool,  # whether the next stop is this station again
    group=INDEX,  # the count in the target state that its customers add to
    before=float,  # the mean service time of the route's earlier stops
    after=float,  # and of its later ones
    blocker_slope=float,  # of its term in the guide as a blocker, or 0 for none
    blocker_slack=float,  # how long those whom that term has in mind could wait
    long_time=float,  # a longer service is counted among the sightings
)

# What changes, and is copied for a clone.

PATH = record(
    now=float,  # counted from the epoch
    epoch=float,
    tickets=np.int64,  # how many customers have entered
    used=np.int64,  # no later row of ``customers`` has been used
    free=np.int64,  # the first of a chain of rows to use again, or NOBODY
    mismatches=np.int64,  # groups whose count is not the target's
    local_time=float,  # spent at the target state since the last profile
    entering=np.int64,  # the customer whose service times are being drawn, or NOBODY
    unsettled=np.int64,  # a station that must be checked before the next event, or NOBODY
    known=float,  # what the time now being drawn is known to exceed
    reached=float,  # how long the entering customer will take to reach this stop
    foreseen=float,  # and to be served there
    blocked_slack=float,  # the least slack of anyone whom it could block there
    level=np.int64,  # the highest that any customer holds
    birth=np.int64,  # the level at which this clone was made, or 0 for the main path
)
CUSTOMER = record(
    deadline=float,  # absolute
    allowance=float,  # its initial lead time
    entered=float,
    ticket=np.int64,  # its place in the order of entry
    owner=INDEX,  # its class
    visit=INDEX,
    stop=INDEX,  # that visit's place on its route
    level=np.uint16,
    is_present=bool,
    peak=float,  # the guide's value behind that level; minus infinity once it has left
    next=np.int64,  # behind it in its line, or in the chain of free rows; or NOBODY
)
STATION = record(
    first_server=INDEX,
    servers=INDEX,
    first_cut=INDEX,
    end_cut=INDEX,
    jam_slope=float,  # of its term in the guide, or 0 for none
    jam_slack=float,
    opened=np.int64,  # no later one of its servers has ever been used
    lines=np.int64,  # in its queue
    present=np.int64,  # waiting or in service
    area=float,  # times of leaving, less times of joining
)
CLAIM = record(deadline=float, ticket=np.int64, customer=INDEX)  # a place in a queue or a server
ENTRY = record(time=float, event=np.int64)  # of the calendar
CUT = record(
    top=float,  # it holds the customers whose lead at the station is at most this
    behind=float,  # whoever has at least this lead waits for all its work
    slope=float,
    limit=float,
    reserve=float,
    cap=float,
    work=float,  # theirs that was bound for the station at the time ``since``
    since=float,
    serving=float,  # how many of them are in service there
    busy_from=float,  # the latest spell in which they are foreseen to keep the station busy
    busy_until=float,
)

# What a path and its clones add to together.

TALLY = record(departed=float, late=float, sojourn=float)
SIGHTING = record(
    blocks=np.int64,  # in which a thing has happened
    last_block=np.int64,
    count=float,  # how often, weighted; kept only for long services
)


class Plan(NamedTuple):
    """A network and an experiment. A route's visits are consecutive, and may repeat a station."""

    classes: Records
    pieces: Records
    visits: Records
    stations: Records  # as they are at the start
    cuts: Records  # likewise; those of a station are consecutive
    targets: NDArray[np.int64]  # by group; the last takes the customers of free stations
    thresholds: Floats  # of the guide, ascending; the last is infinite
    guided: bool
    preemptive: bool
    interval: float  # between profiles
    tick: float  # in the network's unit of time, for reporting only


class State(NamedTuple):
    """One path of the network. In a *stack* of paths, each array has the depth as a first axis."""

    path: Records  # just one
    customers: Records
    work: Floats  # by customer and stop: the service that it needed when last out of service
    stations: Records
    queues: Records  # by station, a heap of claims
    last_in_line: NDArray[np.int64]  # by visit: the end of the line that grows, or NOBODY
    servers: Records  # the claim that each serves; an idle one's deadline is infinite
    rankings: NDArray[np.uint32]  # for each station, a tournament of its servers
    calendar: Records  # a tournament of the servers' completions, then the classes' arrivals
    surplus: NDArray[np.int64]  # by group: its count, less the target
    cuts: Records
    free_from: Floats  # by server, as a jam's term foresees it
    holders: NDArray[np.int64]  # by level: the customers who hold it


class Results(NamedTuple):
    """What a replication has measured."""

    tallies: Records  # by class, weighted
    tails: Floats  # by class and bin: weighted departures, by their time in the network
    late_blocks: Records  # by class: sightings of a late customer on the main path
    sightings: Records  # of the cuts, the visits' long services, the journeys, then the jams
