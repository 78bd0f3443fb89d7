"""The chain by importance sampling, where its sets are too many to list.

To see a station blocked, hold it out: never place it, and weight each path by the chance that its
workload would have lasted. The other workloads are drawn from mixtures of stretched exponentials,
fitted in pilot rounds to the paths that weigh most. Paths are independent, so the estimate has a
plain standard error.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from symedf.exact import TINY
from symedf.long_run.chain import Estimate, Route, Stream, Watch
from symedf.long_run.paths import Paths
from symedf.long_run.stepping import Floats

_STRETCHES = np.array([1.0, 3.0, 9.0, 27.0, 81.0, 243.0])  # the means of a mixture's parts
_BATCH = 1_000
_PILOTS = 14  # rounds, at most
_ELITE = 40  # no pilot path counts for more than the one of this rank
_PRECISION = 0.05  # the relative standard error at which a station is done
_BATCHES = range(2, 40)  # the least and the most, after the pilots
_BUDGET = 120  # batches over all stations: a small network gets more than it seems to need
PLAIN_PATHS = 20_000


class SampledChain:
    """Answers as ``ExactChain`` does. The same seed draws the same numbers for any rates."""

    def __init__(self, streams: Sequence[Stream], watches: Sequence[Watch], seed: int) -> None:
        self._streams, self._seed = streams, seed
        self._watches: dict[int, list[Watch]] = {}
        for watch in dict.fromkeys(watches):
            for j in watch[0] if watch else ():
                self._watches.setdefault(j, []).append(watch)
        self._runs: dict[tuple[int, Fraction, Fraction], dict[Watch, Estimate]] = {}
        self._latest: tuple[Fraction, Paths] | None = None

    def blocked(self, watch: Watch, low: Fraction, high: Fraction) -> Estimate:
        """The sum, over the stations of the first route, of the chance that it waits there."""
        if not watch:
            return Estimate(1.0)
        for j in watch[0]:
            if (j, low, high) not in self._runs:
                self._runs[j, low, high] = self._hold_out(j, low, high)
        parts = [self._runs[j, low, high][watch] for j in watch[0]]
        return Estimate(sum(x for x, _ in parts), math.hypot(*(error for _, error in parts)))

    def sojourns(self, stream: Stream) -> Floats:
        """A class's time in the network, on each of ``PLAIN_PATHS`` unweighted paths."""
        lows, highs, shares = np.array(stream.deadline.pieces, object).T
        rng = np.random.default_rng([self._seed, 1])
        piece = np.searchsorted(shares.cumsum().astype(float), rng.random(PLAIN_PATHS))
        lows, widths = (lows - self._top).astype(float), (highs - lows).astype(float)
        deadlines = lows[piece] + widths[piece] * rng.random(PLAIN_PATHS)
        lowest = self._frontiers[list(stream.route)].min(axis=0, initial=math.inf)
        return np.asarray(np.maximum(deadlines - lowest, 0))

    @cached_property
    def _top(self) -> Fraction:
        return max(stream.deadline.largest for stream in self._streams)

    @cached_property
    def _frontiers(self) -> Floats:
        paths, rng = Paths(self._streams, self._top), np.random.default_rng([self._seed, 2])
        batches = rng.standard_exponential((PLAIN_PATHS // _BATCH, paths.stations, _BATCH))
        return np.hstack([paths.solve(batch, paths.bottom(batch))[0] for batch in batches])

    def _hold_out(self, j: int, low: Fraction, high: Fraction) -> dict[Watch, Estimate]:
        """For each watch, the chance that it holds and that its first route waits at station j."""
        if self._latest is None or self._latest[0] != high:
            self._latest = high, Paths(self._streams, high)
        paths = self._latest[1]
        wide = min(0.2, 0.6 / paths.stations)  # kept for what the pilots have not yet seen
        prior = np.array([1 - wide, *[wide / (len(_STRETCHES) - 1)] * (len(_STRETCHES) - 1)])
        mixtures = np.tile(prior, (paths.stations, 1))

        def batch(*key: int) -> tuple[Floats, NDArray[np.bool_], Floats]:
            """Log weights; who is placed; the workloads above the level."""
            rng = np.random.default_rng([self._seed, 3, j, *key])
            choices = rng.random((paths.stations, 1, _BATCH))
            parts = (choices > mixtures.cumsum(axis=1)[:, :-1, None]).sum(axis=1)
            workloads = rng.standard_exponential(parts.shape) * _STRETCHES[parts]
            workloads[j] = math.inf
            spread = (np.arange(_BATCH) + rng.random(_BATCH)) / _BATCH  # cubed, to favour the top
            floor = float(low - high) * spread**3
            frontiers, above = paths.solve(workloads, floor)
            placed = frontiers > floor
            likelihoods = _survivals(above) / np.where(placed[:, None], _STRETCHES[:, None], 1)
            drawn = np.log((mixtures[:, None] @ likelihoods)[:, 0]) - above / _STRETCHES[-1]
            drawn[j] = 0
            weights = -(above + drawn).sum(axis=0)
            return weights + np.log(3 * spread**2) * (low < high), placed, above

        for pilot in range(_PILOTS):
            logarithms, placed, above = batch(0, pilot)
            fitted = _fit(mixtures, above + ~placed, logarithms)  # on average, 1 is still to come
            mixtures = 0.7 * fitted + 0.3 * mixtures
            mixtures = np.maximum(mixtures, prior / 2)
            mixtures /= mixtures.sum(axis=1, keepdims=True)
            if _relative_error(logarithms) < 3 * _PRECISION:
                break

        logarithms, holds = np.empty(0), []
        least = max(_BATCHES.start, min(_BUDGET // paths.stations, 12))
        for count in range(1, _BATCHES.stop):
            more, placed, _ = batch(1, count)
            logarithms = np.append(logarithms, more)
            holds.append([_holds(watch, j, placed) for watch in self._watches[j]])
            if count >= least and _relative_error(logarithms) < _PRECISION:
                break
        values = np.hstack(holds) * np.exp(logarithms - logarithms.max())
        scale = math.exp(logarithms.max())
        errors = values.std(axis=1, ddof=1) / math.sqrt(len(logarithms))
        return {
            watch: Estimate(float(mean * scale), float(error * scale))
            for watch, mean, error in zip(self._watches[j], values.mean(axis=1), errors)
        }


def _holds(watch: Watch, j: int, placed: NDArray[np.bool_]) -> NDArray[np.bool_]:
    def through(route: Route) -> NDArray[np.bool_]:
        return np.asarray(placed[list(route)].all(axis=0))

    holds = through(watch[0][: watch[0].index(j)])
    for route in watch[1:]:
        holds &= ~through(route)
    return holds


def _relative_error(logarithms: Floats) -> float:
    weights = np.exp(logarithms - logarithms.max())
    return float(weights.std() / weights.mean()) / math.sqrt(len(weights))


def _survivals(workloads: Floats) -> Floats:
    """The chance that each stretch exceeds each workload, over that of the widest."""
    return np.asarray(np.exp(workloads[:, None] * (1 / _STRETCHES[-1] - 1 / _STRETCHES)[:, None]))


def _fit(mixtures: Floats, workloads: Floats, logarithms: Floats) -> Floats:
    """Move each station's mixture towards the weighted paths, by expectation-maximisation."""
    weights = np.exp(np.minimum(logarithms - np.sort(logarithms)[-_ELITE], 0))
    weights /= weights.sum()
    likelihoods = _survivals(workloads) / _STRETCHES[:, None]
    for _ in range(4):
        ratios = weights / ((mixtures[:, None] @ likelihoods)[:, 0] + TINY)
        mixtures = mixtures * (likelihoods @ ratios[..., None])[..., 0]
    return mixtures
