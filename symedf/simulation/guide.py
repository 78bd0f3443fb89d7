"""The guide of splitting: plain numbers that say how near lateness is.

The guide is the largest of its terms, and lateness should set in as a term reaches zero. A poor
guide costs time, but adds no bias. Times are in the network's unit.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

CLOSE = Fraction(5, 4)  # deadlines within this ratio are served much as if they were equal


class Backlog(NamedTuple):
    """The term ``slope * work - limit``, for the work that is at a station or bound for it.

    Only customers whose initial lead time is at most ``cut`` count, and a service that they
    cannot interrupt.
    """

    station: int
    cut: Fraction
    slope: float
    limit: float


class Blocker(NamedTuple):
    """The term ``slope * (service - lead time)``, for one service time of a class at a stop.

    The lead time is ``allowance``, or what is left of it to someone already on the way there.
    """

    owner: int
    stop: int
    slope: float
    allowance: Fraction


class Journey(NamedTuple):
    """The term ``slope * (time - initial lead time)``, for one customer of a class.

    The time is that of its own services, and of waiting for the work of the cuts ahead of it.
    """

    owner: int
    slope: float


Term = Backlog | Blocker | Journey


class Guide(NamedTuple):
    """The terms. No threshold is put below ``bottom``."""

    terms: Sequence[Term]
    bottom: float


class Way(NamedTuple):
    """One way in which classes can be late, such as a backlog at some station.

    ``chances`` are rough late fractions that it would cause, by class. ``frequency`` is about how
    often it comes about in a unit of time. ``term`` reaches zero when it does.
    """

    description: str
    chances: Mapping[int, float]
    frequency: float
    term: Term | None
