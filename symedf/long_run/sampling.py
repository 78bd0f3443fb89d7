"""The chain by importance sampling, where its sets are too many to list.

To see a station blocked, hold it out: never place it, and weight each path by the chance that its
workload would have lasted. The other workloads are drawn from a proposal that pilot rounds fit to
the paths that weigh most. Paths are independent, so the estimate has a plain standard error.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from symedf.exact import TINY
from symedf.long_run.paths import Paths, Solved
from symedf.long_run.peaks import find_peaks
from symedf.long_run.proposal import Proposal
from symedf.long_run.records import ClassHazards, Curve, Estimate, Floats, Focus, Route, Watch

PLAIN_PATHS = 20_000
EXCEEDANCES = 20  # of the plain paths, for a chance to be read from them

_BATCH = 1_000
_PILOTS = 14  # rounds, at most
_PRECISION = 0.05  # the relative standard error at which a station is done
_MOST_BATCHES = 39  # after the pilots
_BUDGET = 120  # batches over all stations: a small network gets more than it seems to need
_LEVELS = 32  # at which a curve is read


class _Range(NamedTuple):
    """Levels from ``low`` to ``high``, of which the sample is fitted to ``aim``."""

    low: Fraction
    aim: Fraction
    high: Fraction


class SampledChain:
    """Answers as ``ExactChain`` does. The same seed draws the same numbers for any rates."""

    def __init__(
        self,
        classes: Sequence[ClassHazards],
        watches: Sequence[Watch],
        busy: Sequence[float],
        seed: int,
    ) -> None:
        self._classes = classes
        self._busy = np.array(busy)
        self._seed = seed
        self._top = max(c.deadline.largest for c in classes)
        self._watches: dict[int, list[Watch]] = {}  # by each station of their first routes
        for watch in dict.fromkeys(watches):
            for j in watch[0] if watch else ():
                self._watches.setdefault(j, []).append(watch)
        self._runs: dict[tuple[int, _Range], dict[Watch, Curve]] = {}
        self._latest: tuple[Fraction, Paths] | None = None

    def blocked(self, watch: Watch, low: Fraction, high: Fraction) -> Estimate:
        """The chance of the watch, at a level that is uniform from ``low`` to ``high``."""
        if not watch:
            return Estimate(1.0, 0.0)
        levels = _Range(low, high, high)
        curve = self._curve(watch, watch[0], levels)
        if low < high:
            grid = self._grid(levels)
            middles = np.convolve(np.linspace(grid[0], 0, 4_001), [0.5, 0.5], "valid")
            curve = interpolated(curve, grid, middles)
        assert curve.errors is not None
        return Estimate(float(curve.values.mean()), float(curve.errors.mean()))

    def behind(self, watch: Watch, level: Fraction) -> Estimate:
        """``blocked`` at one level, from the same paths as ``below`` with a focus there."""
        if not watch:
            return Estimate(1.0, 0.0)
        curve = self._curve(watch, watch[0], _Range(level, level, max(level, self._top)))
        assert curve.errors is not None
        return Estimate(float(curve.values[0]), float(curve.errors[0]))

    def below(self, watch: Watch, top: Fraction, depths: Floats, focus: Focus) -> Curve:
        """The chance of the watch at some ``depths`` below ``top``, none below the ``focus``."""
        levels = _Range(focus.level, focus.level, max(focus.level, self._top))
        stations = [j for j in watch[0] if j in focus.stations]
        curve = self._curve(watch, stations, levels)
        return interpolated(curve, self._grid(levels), float(top - focus.level) - depths)

    def plainly_below(self, route: Route, top: Fraction, depths: Floats) -> Curve:
        """The same for one route, from paths with no weights. They see no rare wait."""
        lowest = np.sort(self._plain_frontiers[list(route)].min(axis=0))
        chances = np.searchsorted(lowest, float(top - self._top) - depths) / PLAIN_PATHS
        return Curve(chances, np.sqrt(chances * (1 - chances) / PLAIN_PATHS))

    def sojourns(self, c: ClassHazards) -> Floats:
        """A class's time in the network, on each of the plain paths."""
        pieces = c.deadline.pieces
        shares = np.cumsum([float(piece.probability) for piece in pieces])
        lows = np.array([float(piece.low - self._top) for piece in pieces])
        widths = np.array([float(piece.high - piece.low) for piece in pieces])
        rng = np.random.default_rng([self._seed, 1])
        chosen = np.searchsorted(shares[:-1], rng.random(PLAIN_PATHS))
        deadlines = lows[chosen] + widths[chosen] * rng.random(PLAIN_PATHS)
        lowest = self._plain_frontiers[list(c.route)].min(axis=0, initial=math.inf)
        return np.asarray(np.maximum(deadlines - lowest, 0))

    @cached_property
    def _plain_frontiers(self) -> Floats:
        paths = Paths(self._classes, self._top)
        rng = np.random.default_rng([self._seed, 2])
        batches = []
        for _ in range(PLAIN_PATHS // _BATCH):
            # An exponential exceeds -log(b) with chance b, and then by an exponential.
            draws = rng.standard_exponential((len(self._busy), _BATCH))
            workloads = np.maximum(draws + np.log(self._busy)[:, None], 0)
            batches.append(paths.solve(workloads, paths.bottom(workloads)).frontiers)
        return np.hstack(batches)

    def _curve(self, watch: Watch, stations: Iterable[int], levels: _Range) -> Curve:
        """The sum, over stations of the watch's first route, of the chance that it waits there."""
        values = np.zeros(len(self._grid(levels)))
        errors = np.zeros(len(values))
        for j in stations:
            if (j, levels) not in self._runs:
                self._runs[j, levels] = self._hold_out(j, levels)
            part = self._runs[j, levels][watch]
            assert part.errors is not None
            values += part.values
            errors = np.hypot(errors, part.errors)
        return Curve(values, errors)

    def _grid(self, levels: _Range) -> Floats:
        """The levels that are read, measured from the aim. They lie closest together near it."""
        steps = np.linspace(0, 1, _LEVELS) ** 1.5
        lower = float(levels.low - levels.aim) * steps
        upper = float(levels.high - levels.aim) * steps
        return np.unique([*lower, *upper])

    def _hold_out(self, j: int, levels: _Range) -> dict[Watch, Curve]:
        """For each watch, the chance that it holds and that its first route waits at station j."""
        if self._latest is None or self._latest[0] != levels.aim:
            self._latest = (levels.aim, Paths(self._classes, levels.aim))
        paths = self._latest[1]
        proposal = self._fitted_proposal(paths, j)
        grid = self._grid(levels)
        floor = float(grid[0])
        at_aim = int(np.searchsorted(grid, 0))

        tally = _Tally(self._watches[j], j, grid)
        least = max(2, min(_BUDGET // len(self._busy), 12))
        logarithms = np.empty(0)
        for batch in range(1, _MOST_BATCHES + 1):
            rng = np.random.default_rng([self._seed, 3, j, 1, batch])
            solved = paths.solve(proposal.draw(rng, _BATCH), floor)
            weights = proposal.log_weights(solved, floor) + self._lasting(paths, j, solved, grid)
            tally.add(solved.frontiers, weights)
            logarithms = np.append(logarithms, weights[at_aim])
            if batch >= least and _relative_error(logarithms) < _PRECISION:
                break
        return tally.curves()

    def _fitted_proposal(self, paths: Paths, j: int) -> Proposal:
        proposal = Proposal(self._busy, j, find_peaks(paths, j))
        for pilot in range(_PILOTS):
            rng = np.random.default_rng([self._seed, 3, j, 0, pilot])
            solved = paths.solve(proposal.draw(rng, _BATCH), 0.0)
            lasting = self._lasting(paths, j, solved, np.zeros(1))[0]
            logarithms = proposal.log_weights(solved, 0.0) + lasting
            proposal.adapt(solved, logarithms)
            if _relative_error(logarithms) < 3 * _PRECISION:
                break
        return proposal

    def _lasting(self, paths: Paths, j: int, solved: Solved, grid: Floats) -> Floats:
        """By level and path, the logarithm of the chance that station j is still not placed."""
        station = paths.stations[j]
        caps = station.caps(solved.frontiers)
        above = np.array([station.above(level, caps)[0] for level in grid])
        reached = caps.max(axis=0)  # below this level, it has had to be busy
        reached[reached == station.highs.max()] = np.inf
        return np.asarray(np.where(grid[:, None] < reached, math.log(self._busy[j]), 0) - above)


class _Tally:
    """Sums of the paths' weights, for each watch and level. Each level has a scale of its own."""

    def __init__(self, watches: Sequence[Watch], held: int, grid: Floats) -> None:
        self._watches = watches
        self._held = held
        self._grid = grid[:, None]
        self._paths = 0
        self._scales = np.full(len(grid), -np.inf)  # as logarithms
        self._sums = np.zeros((len(watches), len(grid)))
        self._squares = np.zeros((len(watches), len(grid)))

    def add(self, frontiers: Floats, logarithms: Floats) -> None:
        scales = np.maximum(self._scales, logarithms.max(axis=1))
        self._sums *= np.exp(self._scales - scales)
        self._squares *= np.exp(2 * (self._scales - scales))
        self._scales = scales
        self._paths += frontiers.shape[1]
        weights = np.exp(logarithms - scales[:, None])
        for n, (first, *others) in enumerate(self._watches):
            holds = _lowest(frontiers, first[: first.index(self._held)]) > self._grid
            for route in others:
                holds &= _lowest(frontiers, route) <= self._grid
            counted = weights * holds
            self._sums[n] += counted.sum(axis=1)
            self._squares[n] += np.einsum("lp,lp->l", counted, counted)

    def curves(self) -> dict[Watch, Curve]:
        means = self._sums / self._paths
        variances = np.maximum(self._squares / self._paths - means**2, 0)
        errors = np.sqrt(variances / (self._paths - 1))
        scales = np.exp(self._scales)
        return {
            watch: Curve(means[n] * scales, errors[n] * scales)
            for n, watch in enumerate(self._watches)
        }


def _lowest(frontiers: Floats, route: Route) -> Floats:
    """On each path, the level below which the route is through."""
    return np.asarray(frontiers[list(route)].min(axis=0, initial=np.inf))


def interpolated(curve: Curve, grid: Floats, levels: Floats) -> Curve:
    """A curve between the levels of its grid, where its logarithm is nearly straight."""
    assert curve.errors is not None
    values = np.maximum(curve.values, TINY * 1e-6)
    between = np.exp(np.interp(levels, grid, np.log(values)))
    return Curve(np.minimum(between, 1), between * np.interp(levels, grid, curve.errors / values))


def _relative_error(logarithms: Floats) -> float:
    weights = np.exp(logarithms - logarithms.max())
    return float(weights.std() / weights.mean()) / math.sqrt(len(weights))
