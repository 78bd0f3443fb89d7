"""Find the unusual workloads that help to keep one station blocked.

Holding an upstream station costs its own hazards, and saves those of the classes that it keeps
back. The balance changes at each deadline, so it can have a narrow peak at a workload of a hundred
times the mean. Random pilot paths miss such a peak, and a sample that has missed it is too low by
many times its standard error. So every deadline of every station is tried on purpose.
"""

from typing import NamedTuple

import numpy as np

from symedf.long_run.paths import Paths
from symedf.long_run.records import Floats

_USUAL = 4.0  # a smaller workload is drawn often enough
_HOPELESS = 1500.0  # a larger one has no chance that a float can hold
_TRIED = 40  # levels at one station, at most
_BASES = 2


class Peak(NamedTuple):
    """At this ``workload`` of one ``station``, a path is exp(``gain``) times as likely."""

    station: int
    workload: float
    gain: float


def find_peaks(paths: Paths, held: int) -> list[list[Peak]]:
    """Each station's best peak at level 0: with the others idle, then with the best at theirs."""
    base = np.zeros(len(paths.stations))
    base[held] = np.inf
    rounds = []
    for _ in range(_BASES):
        peaks = _along_each_axis(paths, base)
        rounds.append(peaks)
        better = [peak for peak in peaks if peak.gain > 0]
        if not better:
            break
        base = _climb(paths, base, sorted(better, key=lambda peak: -peak.gain))
    return rounds


def _likelihoods(paths: Paths, workloads: Floats) -> Floats:
    """The logarithm of each path's density."""
    return np.asarray(-paths.solve(workloads, 0.0).above.sum(axis=0))


def _along_each_axis(paths: Paths, base: Floats) -> list[Peak]:
    frontiers = paths.solve(base[:, None], 0.0).frontiers
    trials = {}
    for j, station in enumerate(paths.stations):
        if base[j] < np.inf:
            levels = np.unique(np.maximum([0, *station.highs, *station.highs - station.widths], 0))
            levels = levels[:: 1 + len(levels) // _TRIED]
            workloads, _ = station.above(levels, station.caps(frontiers))
            trials[j] = np.unique([0, *workloads[workloads < _HOPELESS]])

    columns = [base[:, None]]
    for j, workloads in trials.items():
        columns.append(np.tile(base[:, None], len(workloads)))
        columns[-1][j] = workloads
    heights = _likelihoods(paths, np.hstack(columns))
    gains = heights[1:] - heights[0]

    peaks = []
    for j, workloads in trials.items():
        own = gains[: len(workloads)]
        gains = gains[len(workloads) :]
        has_risen = np.diff(own, prepend=np.inf) > 1e-3
        candidates = np.flatnonzero(has_risen & (workloads > _USUAL))
        if len(candidates):
            best = candidates[own[candidates].argmax()]
            peaks.append(Peak(j, float(workloads[best]), float(own[best])))
    return peaks


def _climb(paths: Paths, base: Floats, peaks: list[Peak]) -> Floats:
    """The likeliest path that takes the first few of these peaks together."""
    workloads = np.tile(base[:, None], len(peaks))
    for n, peak in enumerate(peaks):
        workloads[peak.station, n:] = peak.workload
    return np.asarray(workloads[:, _likelihoods(paths, workloads).argmax()])
