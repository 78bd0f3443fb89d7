"""The guide of splitting: plain numbers that say how near lateness is.

The guide is the largest of its terms, and lateness should set in as a term reaches zero. A poor
guide costs time, but adds no bias. Times are in the network's unit. A customer's *lead* at a stop
is its initial lead time, less the mean service times of its earlier stops.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

CLOSE = Fraction(5, 4)  # leads within this ratio are served much as if they were equal
SMALL_POOL = 32  # the most servers that a term may look at one by one


class BacklogTerm(NamedTuple):
    """The term ``slope * work - limit``, for the work that is at a station or bound for it.

    Only customers whose lead there is at most ``cut`` count, and a service that they cannot
    interrupt. In a pool, the others still have about ``reserve`` to do when a server comes free.
    A long service holds up only its own server, so in a small pool none counts for over ``cap``.
    """

    station: int
    cut: Fraction
    slope: float
    limit: float
    reserve: float = 0.0
    cap: float = math.inf


class BlockerTerm(NamedTuple):
    """The term ``slope * (service - slack)``, for one service time of a class at a stop.

    The slack is how long another customer could wait there, or what is left of it to someone
    already on the way.
    """

    owner: int
    stop: int
    slope: float
    slack: float


class Jam(NamedTuple):
    """The term ``slope * (held - servers * slack)``, for a small pool without preemption.

    ``held`` is how much of the next ``slack`` of time its servers are taken for, in all, when the
    entering customer's service starts. That is foreseen as if they served in order of entry.
    """

    station: int
    slope: float
    slack: float


class Journey(NamedTuple):
    """The term ``slope * (time - initial lead time)``, for one customer of a class.

    The time is that of its own services, and of waiting for the work of the cuts ahead of it.
    A service that is not yet drawn counts at its mean.
    """

    owner: int
    slope: float


class LongService(NamedTuple):
    """A service of a class at a stop that takes over ``time``, as ``rate`` do in a unit of time.

    It adds nothing to the guide. The run counts them, to show whether it has met its share.
    """

    owner: int
    stop: int
    time: float
    rate: float


Term = BacklogTerm | BlockerTerm | Jam | Journey | LongService


class Guide(NamedTuple):
    """The terms. No threshold is put below ``bottom``."""

    terms: Sequence[Term]
    bottom: float


class Way(NamedTuple):
    """One way in which the class ``victim`` can be late, such as a backlog at some station.

    ``chance`` is the rough late fraction that it would cause. ``frequency`` is about how often
    it comes about in a unit of time. A sighting of ``term`` shows it with the chance
    ``reach``. Splitting cannot make it come about more often than its customers' ``arrivals``.
    """

    description: str
    victim: int
    chance: float
    frequency: float
    term: Term | None
    reach: float = 1.0
    arrivals: float = math.inf
