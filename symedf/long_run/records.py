"""The small records that the parts of the long run pass to one another."""

from collections.abc import Collection, Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from symedf.long_run.demands import Demand
from symedf.model.deadlines import Deadline

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]

Route = tuple[int, ...]
Watch = tuple[Route, ...]
"""The event that each of these routes is *blocked*: it has a station that is not yet placed."""


class ClassHazards(NamedTuple):
    """A class as the chain sees it: its stations, with its hazard at each."""

    route: Route
    hazards: tuple[float, ...]
    deadline: Deadline


class CutStation(NamedTuple):
    """A station with a cut's work alone. ``demands`` and ``hazards`` go by class.

    ``busy`` is the chance that one of the cut's customers finds a backlog. ``pooling`` is the
    factor in that for a pool, which may have a server free.
    """

    demands: dict[int, Demand]
    hazards: dict[int, float]
    load: Fraction
    busy: float
    pooling: float

    @property
    def decay(self) -> float:
        """The rate at which the tail of the workload falls."""
        return sum(self.hazards.values())


class Estimate(NamedTuple):
    """A number, and its standard error if it was sampled."""

    value: float
    error: float | None = None


class Curve(NamedTuple):
    """Chances at several points, and their standard errors if they were sampled."""

    values: Floats
    errors: Floats | None = None


class Focus(NamedTuple):
    """Where a sample should look for a rare wait: down to a ``level``, at these ``stations``."""

    level: Fraction
    stations: Collection[int]


class Cause(NamedTuple):
    """What makes a class late: a ``backlog`` of its cut, a ``blocker``, both, or neither."""

    backlog: bool
    blocker: int | None
    enters_late: bool = False
    is_interrupted: bool = False


def total_error(errors: Iterable[float | None]) -> float | None:
    """The standard error of a sum whose terms may all err the same way."""
    sampled = [error for error in errors if error is not None]
    return sum(sampled) if sampled else None
