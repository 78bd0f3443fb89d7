"""The calendar of events, as a tournament.

Its second half holds the events in order. Entry n of its first half is the sooner of entries 2n and
2n + 1, and the left one in a tie. So entry 1 is the next event.
"""

import numpy as np

from symedf.simulation.arrays import ENTRY, Record, Records
from symedf.simulation.compiling import inlined

_ONE = np.uint64(1)


def empty_calendar(events: int) -> Records:
    """A calendar for so many events, of which none is due."""
    leaves = 1 << (events - 1).bit_length()
    calendar = np.zeros(2 * leaves, ENTRY)
    calendar["time"] = np.inf
    calendar["event"][leaves:] = np.arange(leaves)
    return calendar


@inlined
def next_entry(calendar: Records) -> Record:
    """The time and number of the next event."""
    return calendar[1]


@inlined
def time_of(calendar: Records, event: int) -> float:
    """When an event is due."""
    time: float = calendar[len(calendar) // 2 + event].time
    return time


@inlined
def schedule(calendar: Records, event: int, time: float) -> None:
    """Set when an event is due, which may be never."""
    node = np.uint64(len(calendar) // 2 + event)
    calendar[node].time = time
    winner = np.int64(event)
    while node > _ONE:
        rival = calendar[node ^ _ONE]
        loses = (rival.time < time) | ((rival.time == time) & (rival.event < winner))
        # The rival's event if it wins. A branch here would be mispredicted half of the time.
        winner ^= (winner ^ rival.event) & -np.int64(loses)
        time = min(time, rival.time)
        node >>= _ONE
        calendar[node].time = time
        calendar[node].event = winner
