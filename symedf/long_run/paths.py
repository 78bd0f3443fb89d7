"""Many paths of the chain at once: Lemma 5.1 for a batch of workloads, in floats.

In every array of frontiers or workloads, a row is a station and a column is a path.
"""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from symedf.exact import TINY
from symedf.long_run.records import ClassHazards, Floats, Integers, Route

_SETTLED = 1e-4  # a workload, in units of its mean
_NEWTON_STEPS = 3  # at a station, before the next has its turn
_SHORT = 1 - 1e-13  # of a step, so that rounding cannot carry a very long one past the frontier


class Solved(NamedTuple):
    """The frontiers, or the floor where they lie below it, and the workload ``above`` each."""

    frontiers: Floats
    above: Floats


class _Visit(NamedTuple):
    """One piece of a class's deadline, at a station."""

    upstream: Route
    hazard: float
    high: float
    width: float


class Equation:
    """The equation ``sum_k h_k (H_k(F) - H_k(cap_k))^+ = workload``. A row is a visit."""

    def __init__(self, visits: list[_Visit]) -> None:
        visits.sort(key=lambda visit: len(visit.upstream))
        self.hazards = np.array([visit.hazard for visit in visits])
        self.highs = np.array([visit.high for visit in visits])
        self.widths = np.array([visit.width for visit in visits])
        self._upstream = [  # the nth station before it, for each of the last rows
            np.array([visit.upstream[n] for visit in visits if len(visit.upstream) > n])
            for n in range(len(visits[-1].upstream))
        ]
        self._is_discrete = not self.widths.any()

    def caps(self, frontiers: Floats) -> Floats:
        """The least of each visit's largest deadline and the frontiers before it."""
        caps = np.empty((len(self.highs), frontiers.shape[1]))
        caps[:] = self.highs[:, None]
        for before in self._upstream:
            rows = caps[-len(before) :]
            np.minimum(rows, frontiers.take(before, axis=0), out=rows)
        return caps

    def above(self, frontier: Floats | float, caps: Floats) -> tuple[Floats, Floats]:
        """The equation's left side, and minus its derivative."""
        gaps = caps - frontier
        densities = (gaps > 0).astype(float)
        gaps *= densities
        if not self._is_discrete:
            start = self.highs[:, None] - caps
            width = self.widths[:, None]
            ramp = np.clip(width - start, 0, gaps)  # the part of the gap in which 1 - G rises
            inverse = np.divide(1, width, where=width > 0, out=np.zeros_like(width))
            densities *= np.where(ramp < gaps, 1, (start + ramp) * inverse)
            gaps = gaps - ramp + ramp * ((start + ramp / 2) * inverse)
        return self.hazards.dot(gaps), self.hazards.dot(densities)


class Paths:
    """Inverts (3.20) with the hazards for weights. Levels are measured from ``zero``.

    Each equation is convex and falling, so Newton's steps from below only ever raise a frontier.
    """

    def __init__(self, classes: Sequence[ClassHazards], zero: Fraction) -> None:
        visits: dict[int, list[_Visit]] = defaultdict(list)
        for c in classes:
            for piece in c.deadline.pieces:
                share = float(piece.probability)
                high = float(piece.high - zero)
                width = float(piece.high - piece.low)
                for n, j in enumerate(c.route):
                    visits[j].append(_Visit(c.route[:n], share * c.hazards[n], high, width))
        self._affected: list[set[int]] = [{j} for j in range(len(visits))]  # by its frontier
        for c in classes:
            for n, j in enumerate(c.route):
                self._affected[j].update(c.route[n:])
        self.stations = [Equation(visits[j]) for j in range(len(visits))]

        # Taken from the top down, fewer passes settle them all.
        self._order = list(range(len(visits)))
        typical = np.ones((len(visits), 1))
        frontiers = self.solve(typical, self.bottom(typical)).frontiers
        self._order = np.argsort(-frontiers[:, 0]).tolist()

    def bottom(self, workloads: Floats) -> float:
        """A level below all the frontiers."""
        lowest = min((station.highs - station.widths).min() for station in self.stations)
        slowest = np.array([station.hazards.min() for station in self.stations])
        return float(lowest - (2 / slowest @ (workloads + 1)).max())

    def solve(self, workloads: Floats, floor: float) -> Solved:
        """Raise the frontiers from the ``floor`` until a whole pass moves none."""
        frontiers = np.full(workloads.shape, floor)
        above = np.empty_like(workloads)
        moving = np.arange(workloads.shape[1])
        unsettled = set(self._order)
        while len(moving):
            part = Solved(frontiers.take(moving, axis=1), above.take(moving, axis=1))
            moved = self._raise(part, workloads.take(moving, axis=1), unsettled)
            frontiers[:, moving] = part.frontiers
            above[:, moving] = part.above
            moving = moving[moved]
        return Solved(frontiers, np.where(frontiers > floor, workloads, above))

    def _raise(self, part: Solved, workloads: Floats, unsettled: set[int]) -> Integers:
        """One pass, in place, over the stations that are ``unsettled``. Gives the paths moved."""
        frontiers, above = part
        before = frontiers.copy()
        for j in self._order:
            if j not in unsettled:
                continue
            unsettled.remove(j)
            station = self.stations[j]
            caps = station.caps(frontiers)
            above[j], density = station.above(frontiers[j], caps)
            surplus = above[j] - workloads[j]
            (rising,) = (surplus > _SETTLED).nonzero()
            if not len(rising):
                continue
            unsettled |= self._affected[j]
            caps = caps.take(rising, axis=1)
            workload = workloads[j].take(rising)  # far quicker than an index
            level = frontiers[j].take(rising) + _SHORT * surplus.take(rising) / density.take(rising)
            for _ in range(_NEWTON_STEPS - 1):
                mass, slope = station.above(level, caps)
                level += _SHORT * np.maximum(mass - workload, 0) / (slope + TINY)
            frontiers[j].put(rising, level)
        return np.flatnonzero((frontiers > before).any(axis=0))
