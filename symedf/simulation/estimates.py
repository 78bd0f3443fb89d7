"""Late fractions and tails, from independent replications."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv, stdtrit

from symedf.simulation.arrays import Floats
from symedf.simulation.explorer import BLOCKS_TO_SETTLE, Explorer
from symedf.simulation.statistics import CONFIDENCE

_CLEAR = 0.4  # the largest relative error of a point of a tail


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
    tallies = np.stack([each.run.results.tallies for each in explorers])
    departed = tallies["departed"]
    late = tallies["late"]
    unclosed = late - np.stack([each.trail.closed for each in explorers])
    squares = sum(each.trail.squares for each in explorers) + (unclosed**2).sum(axis=0)
    blocks = sum(each.blocks + 1 for each in explorers)
    with np.errstate(all="ignore"):
        bursts = np.nan_to_num(late.sum(axis=0) ** 2 / squares)
        level = (1 + CONFIDENCE) / 2
        across = stdtrit(len(explorers) - 1, level) * _relative_error(late, departed)
        within = stdtrit(bursts, level) * np.sqrt(np.maximum(1 / bursts - 1 / blocks, 0))
        total = departed.sum(axis=0)
        return Estimates(
            departures=total,
            late=np.nan_to_num(late.sum(axis=0) / total),
            factor=np.exp(np.maximum(across, within)),
            bursts=bursts,
            sojourn=tallies["sojourn"].sum(axis=0) / total,
        )


def upper_bounds(explorers: Sequence[Explorer], departures: Floats) -> Floats:
    """By class, a bound on the late fraction that owes nothing to the guide. It may be 1.

    The main paths are plain simulation. Take each settling time of them as one trial, which fails
    if anyone of the class is late in it. The late fraction is at most the chance of failing, even
    if a failure makes everyone late, and that chance has the exact binomial bound.
    """
    failures = sum(each.run.results.late_blocks["blocks"] for each in explorers)
    periods = sum(each.blocks // BLOCKS_TO_SETTLE for each in explorers)
    trials = np.minimum(periods, np.floor(departures))
    bounds = betaincinv(failures + 1, np.maximum(trials - failures, 1), CONFIDENCE)
    return np.where(failures < trials, bounds, 1.0)


def tails(explorers: Sequence[Explorer]) -> list[Floats]:
    """By class, the share that stays past each bin's start, as far as that is well measured."""
    counts = np.stack([each.run.results.tails for each in explorers])
    beyond = np.cumsum(counts[:, :, ::-1], axis=2)[:, :, ::-1]
    with np.errstate(all="ignore"):
        shares = beyond.sum(axis=0) / beyond[:, :, :1].sum(axis=0)
        is_clear = _relative_error(beyond, beyond[:, :, :1]) < _CLEAR
    return [row[: np.argmin(np.append(clear, False))] for row, clear in zip(shares, is_clear)]
