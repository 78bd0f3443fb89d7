"""Many paths of the chain at once: Lemma 5.1 for a batch of workloads, in floats."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

import numpy as np

from symedf.theory.chain import Route, Stream
from symedf.theory.stepping import TINY, Floats

_SETTLED = 1e-6  # a workload, in units of its mean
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
        alike = groupby((visit.upstream for visit in visits), len)
        self._upstream = [np.array(list(routes), np.intp) for _, routes in alike]
        self._is_discrete = not self.widths.any()

    def caps(self, frontiers: Floats) -> Floats:
        """The least of each visit's largest deadline and the frontiers before it."""
        least = [frontiers[routes].min(axis=1, initial=np.inf) for routes in self._upstream]
        return np.minimum(np.concatenate(least), self.highs[:, None])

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

    def _raise(self, frontiers: Floats, workloads: Floats) -> tuple[Floats, Floats]:
        """One pass over the stations. Gives the workloads above, and which paths it moved."""
        before, above = frontiers.copy(), np.empty_like(frontiers)
        for j, station in enumerate(self._stations):
            caps = station.caps(frontiers)
            for step in range(_NEWTON_STEPS):
                mass, density = station.above(frontiers[j], caps)
                if not step:
                    above[j] = mass
                excess = np.maximum(mass - workloads[j], 0)
                frontiers[j] += excess / (density + TINY)
                if excess.max() <= _SETTLED:
                    break
        return above, ((above - workloads > _SETTLED) & (frontiers > before)).any(axis=0)
