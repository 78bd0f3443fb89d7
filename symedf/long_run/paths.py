"""Many paths of the chain at once: Lemma 5.1 for a batch of workloads, in floats."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from symedf.exact import TINY
from symedf.long_run.chain import Route, Stream
from symedf.long_run.stepping import Floats, Integers

_SETTLED = 1e-4  # a workload, in units of its mean
_NEWTON_STEPS = 3  # at a station, before the next has its turn


class _Visit(NamedTuple):
    """One piece of a class's deadline, at a station."""

    upstream: Route
    hazard: float
    high: float
    width: float


class _Station:
    """The equation ``sum_k h_k (H_k(F) - H_k(cap_k))^+ = workload``. A row is a visit."""

    def __init__(self, visits: list[_Visit]) -> None:
        visits.sort(key=lambda visit: len(visit.upstream))
        self.hazards, self.highs, self.widths = np.array([visit[1:] for visit in visits]).T.copy()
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

    def above(self, frontier: Floats, caps: Floats) -> tuple[Floats, Floats]:
        """The equation's left side, and minus its derivative."""
        gaps = caps - frontier
        densities = (gaps > 0).astype(float)
        gaps *= densities
        if not self._is_discrete:
            start, width = self.highs[:, None] - caps, self.widths[:, None]
            ramp = np.clip(width - start, 0, gaps)  # the part of the gap in which 1 - G rises
            inverse = np.divide(1, width, where=width > 0, out=np.zeros_like(width))
            densities *= np.where(ramp < gaps, 1, (start + ramp) * inverse)
            gaps = gaps - ramp + ramp * ((start + ramp / 2) * inverse)
        return self.hazards @ gaps, self.hazards @ densities


class Paths:
    """Inverts (3.20) with the hazards for weights. Levels are measured from ``zero``.

    Each equation is convex and falling, so Newton's steps from below only ever raise a frontier.
    """

    def __init__(self, streams: Sequence[Stream], zero: Fraction) -> None:
        visits: dict[int, list[_Visit]] = defaultdict(list)
        for route, hazards, deadline in streams:
            for low, high, probability in deadline.pieces:
                share, ends = float(probability), (float(high - zero), float(high - low))
                for n, (j, hazard) in enumerate(zip(route, hazards)):
                    visits[j].append(_Visit(route[:n], share * hazard, *ends))
        self._stations = [_Station(visits[j]) for j in range(len(visits))]
        self.stations = len(visits)
        self._order = list(range(self.stations))
        typical = np.ones((self.stations, 1))  # from the top down, fewer passes settle them all
        self._order = np.argsort(-self.solve(typical, self.bottom(typical))[0][:, 0]).tolist()

    def bottom(self, workloads: Floats) -> Floats:
        """For each path, a level below all its frontiers."""
        lowest = min((station.highs - station.widths).min() for station in self._stations)
        slowest = np.array([station.hazards.min() for station in self._stations])
        return np.asarray(lowest - 2 / slowest @ workloads)

    def solve(self, workloads: Floats, floor: Floats) -> tuple[Floats, Floats]:
        """The frontiers, or ``floor`` where they lie below it, and the workload above each.

        A row is a station and a column a path.
        """
        frontiers, above = np.tile(floor, (self.stations, 1)), np.empty_like(workloads)
        moving = np.arange(len(floor))
        while len(moving):
            part = frontiers.take(moving, axis=1)
            above[:, moving], moved = self._raise(part, workloads.take(moving, axis=1))
            frontiers[:, moving] = part
            moving = moving[moved]
        return frontiers, np.where(frontiers > floor, workloads, above)

    def _raise(self, frontiers: Floats, workloads: Floats) -> tuple[Floats, Integers]:
        """One pass over the stations. Gives the workloads above, and which paths it moved."""
        before, above = frontiers.copy(), np.empty_like(frontiers)
        for j in self._order:
            station = self._stations[j]
            frontier, workload, caps = frontiers[j], workloads[j], station.caps(frontiers)
            above[j], density = station.above(frontier, caps)
            if len(rising := np.flatnonzero(above[j] > workload + _SETTLED)):
                caps, workload = caps.take(rising, axis=1), workload[rising]
                level = frontier[rising] + (above[j, rising] - workload) / density[rising]
                for _ in range(_NEWTON_STEPS - 1):
                    mass, density = station.above(level, caps)
                    level += np.maximum(mass - workload, 0) / (density + TINY)
                frontier[rising] = level
        return above, np.flatnonzero((frontiers > before).any(axis=0))
