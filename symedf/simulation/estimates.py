"""Long-run late fractions and tails, from independent replications."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from symedf.simulation.arrays import DEPARTED, LATE, SOJOURN, Floats
from symedf.simulation.long_run import Explorer
from symedf.simulation.splitting import BLOCKS
from symedf.simulation.statistics import CONFIDENCE

LEAST_BURSTS = 10


class Estimates(NamedTuple):
    """By class. The interval is ``late`` divided and multiplied by ``factor``.

    ``bursts`` is how many equal, independent blocks of lateness would be worth as much as those
    seen. With too few, neither the estimate nor its interval means anything.
    """

    departures: Floats
    late: Floats
    factor: Floats
    bursts: Floats
    sojourn: Floats  # the mean, in ticks

    def is_resolved(self, k: int) -> bool:
        """Whether a class has had enough independent late bursts."""
        return bool(self.bursts[k] >= LEAST_BURSTS)

    def is_precise(self, k: int, precision: float) -> bool:
        """Whether its interval is within this fraction of the estimate."""
        return self.is_resolved(k) and bool(self.factor[k] <= 1 + precision)


def _relative_error(counts: Floats, departed: Floats) -> Floats:
    """Of the ratio of two sums over the replications, which are the first axis."""
    total = counts.sum(axis=0)
    residuals = counts - departed * total / departed.sum(axis=0)
    error: Floats = np.std(residuals, axis=0, ddof=1) * np.sqrt(len(counts)) / total
    return error


def estimate(explorers: Sequence[Explorer]) -> Estimates:
    """Student's interval across the replications, on a log scale, since lateness is skewed.

    A few replications can agree by chance, so the interval is never narrower than the spread
    between blocks implies.
    """
    tallies = np.stack([each.run.state.tally for each in explorers])
    departed, late = tallies[:, :, DEPARTED], tallies[:, :, LATE]
    unclosed = late - np.stack([each.trail.closed for each in explorers])
    squares = sum(each.trail.squares for each in explorers) + (unclosed**2).sum(axis=0)
    blocks = sum(int(each.trail.marks[BLOCKS]) + 1 for each in explorers)
    with np.errstate(all="ignore"):
        bursts = np.nan_to_num(late.sum(axis=0) ** 2 / squares)
        level = (1 + CONFIDENCE) / 2
        across = stdtrit(len(explorers) - 1, level) * _relative_error(late, departed)
        within = stdtrit(bursts, level) * np.sqrt(np.maximum(1 / bursts - 1 / blocks, 0))
        total = departed.sum(axis=0)
        return Estimates(
            total,
            np.nan_to_num(late.sum(axis=0) / total),
            np.exp(np.maximum(across, within)),
            bursts,
            tallies[:, :, SOJOURN].sum(axis=0) / total,
        )


def tails(explorers: Sequence[Explorer]) -> list[Floats]:
    """By class, the share that stays past each bin's start, as far as that is well measured."""
    counts = np.stack([each.run.state.tails for each in explorers])
    beyond = np.cumsum(counts[:, :, ::-1], axis=2)[:, :, ::-1]
    with np.errstate(all="ignore"):
        shares = beyond.sum(axis=0) / beyond[:, :, :1].sum(axis=0)
        is_clear = _relative_error(beyond, beyond[:, :, :1]) < 0.4
    return [row[: np.argmin(np.append(clear, False))] for row, clear in zip(shares, is_clear)]
