"""Paths of the chain that make their moves together, and are resampled after each.

On a route of many stations a rare wait is the sum of many that are a little longer than usual, and
no single draw of all the workloads finds it. So each path tries every class as the next to move,
and only the promising trials go on. The weights keep every estimate unbiased.

A level is given as a *depth* below the largest deadline. In every array a row is a path.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from symedf.long_run.records import ClassHazards, Floats, Integers, Watch

Flags = NDArray[np.bool_]

_STEPS = 32  # in which the rates are taken to rise across a continuous piece of a deadline
_TRIED_BUSY = 0.1  # the least chance with which a station is tried as busy
_TILTS = np.array([0, 0.3, 0.55, 0.75, 0.9, 1])  # of a hold's cost, for levels above the lowest
_KINDS = np.array([0.55, 0.15, 0.15, 0.15])  # the shares of the kinds of clock
_LONG = 3.0  # the mean of a long clock, and of what a late one leaves


class Cohort(NamedTuple):
    """Each path has entered a set of ``placed`` stations at some depth.

    ``known_busy`` marks the stations whose coins have fallen so, and ``waiting`` has the station
    that each class last reached. ``weights`` are logarithms.
    """

    placed: Flags
    known_busy: Flags
    waiting: Integers
    depths: Floats
    weights: Floats


class _Trials(NamedTuple):
    """The path that each continues, the station that it places, where, and with what weight."""

    parents: Integers
    stations: Integers
    depths: Floats
    weights: Floats


class Descent:
    """Estimates the chance of each watch at each of the ``depths``, which rise.

    One more station than the chain's stands for the exit. It is never placed, and has no hazard.
    """

    def __init__(
        self,
        classes: Sequence[ClassHazards],
        busy: Floats,
        watches: Sequence[Watch],
        depths: Floats,
    ) -> None:
        self._exit = len(busy)
        self._busy = np.append(busy, 1.0)
        self._watches = watches
        self._depths = depths
        self._routes = [np.array([*c.route, self._exit]) for c in classes]
        self._hazards = np.zeros((len(classes), len(self._busy)))
        for k, c in enumerate(classes):
            self._hazards[k, list(c.route)] = c.hazards
        self._knots, self._excesses = _excess_table(classes, float(depths[-1]))
        self._at_depths = self._excesses_at(depths)

    def run(self, rng: np.random.Generator, size: int) -> Floats:
        """One estimate, by watch and depth, from a cohort of this size."""
        nowhere = np.zeros((size, len(self._busy)), bool)
        entrances = np.tile([route[0] for route in self._routes], (size, 1))
        weights = np.full(size, -np.log(size))
        cohort = Cohort(nowhere, nowhere.copy(), entrances, np.zeros(size), weights)
        chances = np.zeros((len(self._watches), len(self._depths)))
        while len(cohort.depths):
            self._move_on(rng, cohort)
            rates = self._hazards[np.arange(len(self._routes)), cohort.waiting]
            chances += self._holding(cohort.placed) @ self._staying(cohort, rates)
            trials = self._try_moves(rng, cohort, rates)
            cohort = self._resample(rng, cohort, trials, size)
        return chances

    def _excesses_at(self, depths: Floats) -> Floats:
        """By depth and class, H_k. A station's cost is the sum of its hazards times their rise."""
        return np.column_stack([np.interp(depths, self._knots, row) for row in self._excesses])

    def _move_on(self, rng: np.random.Generator, cohort: Cohort) -> None:
        """Take each class to its first station that is not placed, and known to be busy."""
        paths = np.arange(len(cohort.depths))
        while len(paths):
            self._pass_placed(cohort, paths)
            is_new = ~cohort.known_busy[paths[:, None], cohort.waiting[paths]]
            has_new = is_new.any(axis=1)
            paths = paths[has_new]
            stations = cohort.waiting[paths, is_new[has_new].argmax(axis=1)]
            self._toss_coins(rng, cohort, paths, stations)

    def _pass_placed(self, cohort: Cohort, paths: Integers) -> None:
        goes_on = cohort.placed[paths[:, None], cohort.waiting[paths]]
        for k in np.flatnonzero(goes_on.any(axis=0)):
            moving = paths[goes_on[:, k]]
            along = cohort.placed.take(moving, axis=0).take(self._routes[k], axis=1)
            cohort.waiting[moving, k] = self._routes[k][along.argmin(axis=1)]

    def _toss_coins(
        self, rng: np.random.Generator, cohort: Cohort, paths: Integers, stations: Integers
    ) -> None:
        """On each of these paths, find one station busy, or place it as idle."""
        true = self._busy[stations]
        tried = np.maximum(true, _TRIED_BUSY)
        is_busy = rng.random(len(paths)) < tried
        cohort.known_busy[paths, stations] = is_busy
        cohort.placed[paths, stations] = ~is_busy
        true = np.where(is_busy, true, 1 - true)
        tried = np.where(is_busy, tried, 1 - tried)
        cohort.weights[paths] += np.log(true / tried)

    def _holding(self, placed: Flags) -> Floats:
        """By watch and path, 1 where it holds."""
        holds = np.ones((len(self._watches), len(placed)))
        for n, watch in enumerate(self._watches):
            for route in watch:
                holds[n] *= ~placed[:, list(route)].all(axis=1)
        return holds

    def _staying(self, cohort: Cohort, rates: Floats) -> Floats:
        """By path and depth, its weight times the chance that it is in its present set there."""
        so_far = (rates * self._excesses_at(cohort.depths)).sum(axis=1)
        logarithms = (cohort.weights + so_far)[:, None] - rates @ self._at_depths.T
        has_entered = cohort.depths[:, None] <= self._depths
        return np.asarray(np.exp(logarithms, where=has_entered, out=np.zeros_like(logarithms)))

    def _try_moves(self, rng: np.random.Generator, cohort: Cohort, rates: Floats) -> _Trials:
        """For each path and class, draw the cost at which that class's own clock rings."""
        excesses = self._excesses_at(cohort.depths)
        trials = []
        for k, table in enumerate(self._excesses):
            room = rates[:, k] * (table[-1] - excesses[:, k])
            parents = np.flatnonzero(room > 0)
            clocks, densities = _draw_clocks(rng, room[parents])
            rings = clocks < room[parents]
            parents = parents[rings]
            first = np.flatnonzero(table == 0)[-1]  # above this knot the class is not there yet
            reached = excesses[parents, k] + clocks[rings] / rates[parents, k]
            depths = np.interp(reached, table[first:], self._knots[first:])
            costs = (rates[parents] * (self._excesses_at(depths) - excesses[parents])).sum(axis=1)
            weights = cohort.weights[parents] - costs - np.log(densities[rings])
            trials.append(_Trials(parents, cohort.waiting[parents, k], depths, weights))
        return _Trials(*(np.concatenate(columns) for columns in zip(*trials)))

    def _resample(
        self, rng: np.random.Generator, cohort: Cohort, trials: _Trials, size: int
    ) -> Cohort:
        """Keep about ``size`` trials, with the same effort for each aim."""
        merits = trials.weights[:, None] + self._promise(cohort, trials)
        merits = merits[:, np.isfinite(merits).any(axis=0)]
        shares = np.exp(merits - merits.max(axis=0, initial=-np.inf))
        importance = shares @ (1 / shares.sum(axis=0))
        expected = importance * size / max(merits.shape[1], 1)
        # Evenly spaced points on the running total pick each trial its expected number of times.
        totals = np.floor(np.cumsum(expected) + rng.random())
        kept = np.repeat(np.arange(len(totals)), np.diff(totals, prepend=0).astype(int))
        parents = trials.parents[kept]
        placed = cohort.placed[parents]
        placed[np.arange(len(kept)), trials.stations[kept]] = True
        weights = trials.weights[kept] - np.log(expected[kept])
        known_busy = cohort.known_busy[parents]
        return Cohort(placed, known_busy, cohort.waiting[parents], trials.depths[kept], weights)

    def _promise(self, cohort: Cohort, trials: _Trials) -> Floats:
        """By trial and aim, the logarithm of a rough chance: that of holding one station.

        Several watches, each of one station, are sought at the lowest level; a single one at all.
        """
        coins = np.where(cohort.known_busy, 0, np.log(self._busy))
        coins[cohort.placed] = -np.inf
        remaining = self._excesses[:, -1] - self._excesses_at(trials.depths)
        holds = coins[trials.parents] - remaining @ self._hazards
        holds[np.arange(len(holds)), trials.stations] = -np.inf
        if len(self._watches) > 1:
            return holds[:, [j for ((j,),) in self._watches]]
        (watch,) = self._watches
        chances = np.min([holds[:, list(route)].max(axis=1) for route in watch], axis=0)
        is_possible = np.isfinite(chances)[:, None]
        return np.where(is_possible, np.where(is_possible, chances[:, None], 0) * _TILTS, -np.inf)


def _draw_clocks(rng: np.random.Generator, room: Floats) -> tuple[Floats, Floats]:
    """Costs that are usual, long, anywhere in the ``room`` or at its end, and their densities."""
    draws = rng.standard_exponential(len(room))
    anywhere = room * rng.random(len(room))
    kinds = rng.choice(len(_KINDS), len(room), p=_KINDS)
    clocks = np.choose(kinds, [draws, _LONG * draws, anywhere, room - _LONG * draws % room])
    clocks = np.minimum(clocks, room)
    usual = np.exp(-clocks)
    long = np.exp(-clocks / _LONG) / _LONG
    late = np.exp((clocks - room) / _LONG) / (_LONG * -np.expm1(-room / _LONG))
    return clocks, _KINDS @ np.array([usual, long, 1 / room, late])


def _excess_table(classes: Sequence[ClassHazards], deepest: float) -> tuple[Floats, Floats]:
    """Depths down to the ``deepest``, between which each class's H is straight, and H at each."""
    top = max(c.deadline.largest for c in classes)
    lowest = top - Fraction(deepest)
    knots = {top, lowest}
    for c in classes:
        for low, high, _ in c.deadline.pieces:
            knots |= {low + (high - low) * n / _STEPS for n in range(_STEPS + 1)}
    levels = sorted((knot for knot in knots if knot >= lowest), reverse=True)
    excesses = [[float(c.deadline.excess(level)) for level in levels] for c in classes]
    return np.array([float(top - level) for level in levels]), np.array(excesses)
