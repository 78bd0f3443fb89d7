"""The chain of a few classes on long routes, sampled by cohorts of paths.

The paths of one cohort are not independent, so the standard error comes from several cohorts.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from symedf.long_run.cohort import Descent
from symedf.long_run.records import ClassHazards, Curve, Estimate, Floats, Focus, Route, Watch
from symedf.long_run.sampling import SampledChain, interpolated

_LONG_ROUTE = 12  # stations
_FEW_CLASSES = 24
_COHORTS = 8
_SIZE = 400  # paths in a cohort, at least
_CELLS = 15_000  # paths times stations: a smaller chain can afford more paths
_SIZE_PER_STATION = 20  # paths, when all stations are sought together
_DEPTHS = 128  # at which a curve is read
_DEEPER = 1.25  # a curve's range is rounded up to a power of this, so that questions can share it


def suits_cohorts(classes: Sequence[ClassHazards]) -> bool:
    """Whether cohorts do better than holding out each station in turn."""
    longest = max(len(c.route) for c in classes)
    return longest >= _LONG_ROUTE and len(classes) <= min(longest, _FEW_CLASSES)


class CohortChain(SampledChain):
    """Answers as ``ExactChain`` does."""

    def __init__(
        self,
        classes: Sequence[ClassHazards],
        watches: Sequence[Watch],
        busy: Sequence[float],
        seed: int,
    ) -> None:
        super().__init__(classes, watches, busy, seed)
        self._size = max(_SIZE, _CELLS // len(busy))
        self._unit = 1 / max(hazard for c in classes for hazard in c.hazards)
        self._stations: list[Watch] = [((j,),) for j in range(len(busy))]
        self._by_station: dict[Fraction, Curve] = {}
        self._curves: dict[tuple[Watch, Fraction, int], tuple[Floats, Curve]] = {}

    def blocked(self, watch: Watch, low: Fraction, high: Fraction) -> Estimate:
        """The chance of the watch, at a level that is uniform from ``low`` to ``high``."""
        if not watch:
            return Estimate(1.0, 0.0)
        if not all(watch):
            return Estimate(0.0, 0.0)
        if low == high == 0 and watch in self._stations:
            return self.behind(watch, low)
        middles = (np.arange(4_000) + 0.5) / 4_000
        depths = float(self._top - high) + float(high - low) * middles
        curve = self._below(watch, self._top, depths)
        assert curve.errors is not None
        return Estimate(float(curve.values.mean()), float(curve.errors.mean()))

    def behind(self, watch: Watch, level: Fraction) -> Estimate:
        """``blocked`` at one level. All stations are sought together."""
        if watch not in self._stations:
            return self.blocked(watch, level, level)
        if level not in self._by_station:
            depth = np.array([max(float(self._top - level), 0.0)])
            size = max(self._size, _SIZE_PER_STATION * len(self._stations))
            self._by_station[level] = self._sample(self._stations, depth, size)
        values, errors = self._by_station[level]
        assert errors is not None
        j = self._stations.index(watch)
        return Estimate(float(values[j, 0]), float(errors[j, 0]))

    def below(self, watch: Watch, top: Fraction, depths: Floats, focus: Focus) -> Curve:
        """The chance of the watch at some ``depths`` below ``top``. A cohort needs no focus."""
        return self._below(watch, top, depths)

    def plainly_below(self, route: Route, top: Fraction, depths: Floats) -> Curve:
        """The same for one route."""
        return self._below((route,), top, depths)

    def _below(self, watch: Watch, top: Fraction, depths: Floats) -> Curve:
        power = math.ceil(math.log(max(depths.max() / self._unit, 1), _DEEPER))
        if (watch, top, power) not in self._curves:
            grid = self._unit * _DEEPER**power * np.linspace(0, 1, _DEPTHS) ** 1.5
            values, errors = self._sample([watch], float(self._top - top) + grid, self._size)
            assert errors is not None
            self._curves[watch, top, power] = (grid, Curve(values[0], errors[0]))
        grid, curve = self._curves[watch, top, power]
        return interpolated(curve, grid, depths)

    def _sample(self, watches: Sequence[Watch], depths: Floats, size: int) -> Curve:
        """By watch and depth below the largest deadline."""
        descent = Descent(self._classes, self._busy, watches, depths)
        runs = np.array(
            [descent.run(np.random.default_rng([self._seed, 4, n]), size) for n in range(_COHORTS)]
        )
        means = runs.mean(axis=0)
        relative = np.divide(runs, means, where=means > 0, out=np.zeros_like(runs))
        return Curve(means, means * relative.std(axis=0, ddof=1) / math.sqrt(_COHORTS))
