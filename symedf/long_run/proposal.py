"""How an importance sample draws the workloads, and the weight that makes up for it.

A station's true workload is 0 if it is idle, and otherwise exponential with mean 1. It is drawn
from a mixture instead: idle, exponentials of several means, and one near each known peak.
"""

import math
from collections.abc import Sequence

import numpy as np

from symedf.exact import TINY
from symedf.long_run.paths import Solved
from symedf.long_run.peaks import Peak
from symedf.long_run.records import Floats

_MEANS = (1.0, 3.0, 9.0, 27.0, 81.0, 243.0)
_PEAK_WIDTH = 3.0  # a peak's exponential has this mean, and starts this far before it
_PEAK_SHARES = (0.02, 0.25)  # the range of the least that a peak keeps, by its height
_NEGLIGIBLE_GAIN = -9.0
_ELITE = 40  # no pilot path counts for more than the one of this rank


class Proposal:
    """A mixture for each station. Part 0 is idleness; the rest are shifted exponentials."""

    def __init__(self, busy: Floats, held: int, peaks: Sequence[Sequence[Peak]]) -> None:
        self._busy = busy
        self._held = held
        self._means = np.array([0.0, *_MEANS, *[_PEAK_WIDTH] * len(peaks)])
        self._shifts = np.zeros((len(busy), len(self._means)))

        wide = min(0.2, 0.6 / len(busy))  # kept for what the pilots have not yet seen
        shares = np.zeros_like(self._shifts)
        shares[:, 0] = (1 - wide) * (1 - busy)
        shares[:, 1] = (1 - wide) * busy + wide / 10
        shares[:, 2 : 1 + len(_MEANS)] = wide / (len(_MEANS) - 1)
        self._least = shares / 2
        for part, found in enumerate(peaks, 1 + len(_MEANS)):
            best = max([0.0, *(peak.gain for peak in found)])
            for peak in found:
                if peak.gain > _NEGLIGIBLE_GAIN:
                    place = (peak.station, part)
                    self._shifts[place] = max(peak.workload - _PEAK_WIDTH, 0)
                    self._least[place] = np.clip(math.exp(peak.gain - best), *_PEAK_SHARES)
                    shares[place] = 0.5 if peak.gain > 0 else self._least[place]
        self._shares = shares / shares.sum(axis=1, keepdims=True)

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        """The workloads of some paths. That of the held station never ends."""
        choices = rng.random((len(self._busy), 1, count))
        parts = (choices > self._shares.cumsum(axis=1)[:, :-1, None]).sum(axis=1)
        workloads = rng.standard_exponential(parts.shape) * self._means[parts]
        workloads += np.take_along_axis(self._shifts, parts, axis=1)
        workloads[self._held] = np.inf
        return np.asarray(workloads)

    def log_weights(self, solved: Solved, floor: float) -> Floats:
        """The true density of what each path shows of the other stations, over the mixture's."""
        is_placed = solved.frontiers > floor
        if_empty = np.where(is_placed, 1 - self._busy[:, None], 1.0)  # idle, or else not reached
        coins = np.where(solved.above > 0, self._busy[:, None], if_empty)
        true = np.log(coins + TINY) - solved.above
        mixed = (self._shares[:, None] @ self._likelihoods(solved, floor))[:, 0]
        drawn = np.log(mixed + TINY) - solved.above / _MEANS[-1]
        ratios = true - drawn
        ratios[self._held] = 0
        return np.asarray(ratios.sum(axis=0))

    def adapt(self, solved: Solved, logarithms: Floats) -> None:
        """Move each mixture towards the paths that weigh most, by expectation-maximisation."""
        weights = np.exp(np.minimum(logarithms - np.sort(logarithms)[-_ELITE], 0))
        weights /= weights.sum()
        likelihoods = self._likelihoods(solved, 0.0)
        fitted = self._shares
        for _ in range(4):
            ratios = weights / ((fitted[:, None] @ likelihoods)[:, 0] + TINY)
            fitted = fitted * (likelihoods @ ratios[..., None])[..., 0]
        shares = np.maximum(0.7 * fitted + 0.3 * self._shares, self._least)
        self._shares = shares / shares.sum(axis=1, keepdims=True)

    def _likelihoods(self, solved: Solved, floor: float) -> Floats:
        """By station, part and path: a density if it was placed, else the chance of lasting.

        All are divided by the widest part's chance of lasting, so that they stay within floats.
        """
        above = solved.above
        is_placed = solved.frontiers > floor
        is_waiting = ~is_placed
        widest = above / _MEANS[-1]
        likelihoods = np.empty((len(above), len(self._means), above.shape[1]))
        likelihoods[:, 0] = above == 0
        for part, mean in enumerate(self._means[1:], 1):
            beyond = above - self._shifts[:, part, None]
            has_begun = beyond > 0
            exponents = np.clip(widest - beyond * has_begun / mean, -80, 80)
            # Single precision is ample for a mixture's density, and far quicker.
            lasting = np.exp(exponents.astype(np.float32))
            ending = (is_placed & has_begun) / np.float32(mean)
            likelihoods[:, part] = lasting * (ending + is_waiting)
        return likelihoods
