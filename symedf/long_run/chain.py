"""Lemma 5.1 with exponential workloads: a Markov chain on the sets of placed stations.

As the level falls, station j joins the set at the rate ``sum h_kj (1 - G_k(level))``, over the
classes (3.9) whose first station outside the set is j.
"""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre
from numpy.typing import NDArray
from scipy.sparse import csr_array

from symedf import limits
from symedf.exact import TINY
from symedf.long_run.stepping import DEGREE, Floats, Integers, Step, Stretch
from symedf.model.deadlines import Deadline

_POINTS, _WEIGHTS = legendre.leggauss((DEGREE + 1) // 2)

Route = tuple[int, ...]
Watch = tuple[Route, ...]
"""The event that each of these routes is *blocked*: it has a station that is not yet placed."""


class Stream(NamedTuple):
    """A class at the stations that have randomness, with its hazard at each."""

    route: Route
    hazards: tuple[float, ...]
    deadline: Deadline


class Estimate(NamedTuple):
    """A number, and its standard error if it was sampled."""

    value: float
    error: float = 0.0


class Sets(NamedTuple):
    """The reachable sets, by size, and the edges between. ``feeds`` is edges by streams."""

    masks: NDArray[Any]
    layers: list[int]
    sources: Integers
    targets: Integers
    feeds: csr_array


def _mask(stations: Route) -> int:
    return sum(1 << j for j in stations)


def reachable_sets(streams: Sequence[Stream]) -> Sets | None:
    """The sets that begin members of Pi (3.11). None if they are too many."""
    visits = sorted(
        (j, k, _mask(stream.route[:n]), stream.hazards[n])
        for k, stream in enumerate(streams)
        for n, j in enumerate(stream.route)
    )
    kind = object if visits and visits[-1][0] > 62 else np.int64
    bits = np.array([1 << visit[0] for visit in visits], kind)
    owners, upstream, hazards = (
        np.array([visit[n] for visit in visits], dtype)
        for n, dtype in ((1, np.intp), (2, kind), (3, float))
    )
    most = min(limits.EXACT_SETS, limits.EXACT_CELLS // (len(visits) or 1))
    layers, count = [np.zeros(1, kind)], 1
    sources, targets, waiting, firsts = [], [], [], []
    while len(layer := layers[-1]):
        if count > most:
            return None
        state, visit = np.nonzero((layer[:, None] & (upstream | bits)) == upstream)
        grown = layer[state] | bits[visit]
        first = np.ones(len(state), bool)  # the first of the visits that make one edge
        first[1:] = (state[1:] != state[:-1]) | (grown[1:] != grown[:-1])
        following, target = np.unique(grown[first], return_inverse=True)
        sources.append(count - len(layer) + state[first])
        targets.append(count + target)
        waiting.append(visit)
        firsts.append(first)
        layers.append(following)
        count += len(following)
    visit, starts = np.concatenate(waiting), np.flatnonzero(np.concatenate([*firsts, [True]]))
    feeds = csr_array((hazards[visit], owners[visit], starts), (len(starts) - 1, len(streams)))
    bounds = [0, *accumulate(map(len, layers[:-1]))]
    return Sets(
        np.concatenate(layers), bounds, np.concatenate(sources), np.concatenate(targets), feeds
    )


class ExactChain:
    """The chance of each watch at every level. It is worked out only as far down as is asked."""

    def __init__(self, streams: Sequence[Stream], watches: Sequence[Watch], sets: Sets) -> None:
        self._streams, self._sets = streams, sets
        knots = {knot for stream in streams for knot in stream.deadline.knots}
        self._depths = sorted(-knot for knot in knots | {Fraction(0)})  # where stretches begin
        columns = {frozenset(map(_mask, watch)): 0 for watch in watches}
        columns = {masks: n for n, masks in enumerate(columns)}
        self._column = {watch: columns[frozenset(map(_mask, watch))] for watch in watches}
        observed = np.ones((len(columns), len(sets.masks)))
        for row, masks in zip(observed, columns):
            for mask in masks:
                row *= (sets.masks & mask) != mask
        self._observed = observed.T
        rank = {-depth: n for n, depth in enumerate(self._depths)}
        self._pieces = [
            (k, rank[piece.high], rank[piece.low], float(piece.probability), piece)
            for k, stream in enumerate(streams)
            for piece in stream.deadline.pieces
        ]
        self._steps: list[list[Step]] = [[] for _ in self._depths]
        self._latest: tuple[int, Stretch] | None = None

    @property
    def work(self) -> float:
        """About how many multiplications it takes to reach level 0."""
        return sum(self._stretch(n).work for n in range(self._depths.index(Fraction(0))))

    def blocked(self, watch: Watch, low: Fraction, high: Fraction) -> Estimate:
        """The chance of the watch, at a level that is uniform from ``low`` to ``high``."""
        column, depths = self._column[watch], self._depths
        at_first = float(self._observed[0, column])
        if low == high:
            n = bisect_left(depths, -low) - 1
            return Estimate(self._at(n, column, float(-low - depths[n])) if n >= 0 else at_first)
        total = at_first * max(float((high - max(low, -depths[0])) / (high - low)), 0)
        for n in range(max(bisect_right(depths, -high) - 1, 0), bisect_left(depths, -low)):
            top, bottom = max(-high, depths[n]), min([-low, *depths[n + 1 : n + 2]])
            mean = self._mean(n, column, float(top - depths[n]), float(bottom - depths[n]))
            total += mean * float((bottom - top) / (high - low))
        return Estimate(total)

    def _stretch(self, n: int) -> Stretch:
        """The chain between the nth knot and the next."""
        if self._latest is None or self._latest[0] != n:
            survival, density = np.zeros((2, len(self._streams)))
            for k, first, last, probability, (low, high, _) in self._pieces:
                if last <= n:
                    survival[k] += probability
                elif first <= n:
                    survival[k] += probability * float((high + self._depths[n]) / (high - low))
                    density[k] += probability / float(high - low)
            is_last = n + 1 == len(self._depths)
            length = math.inf if is_last else float(self._depths[n + 1] - self._depths[n])
            _, layers, sources, targets, feeds = self._sets
            slopes = feeds @ density if density.any() else np.zeros(len(sources))
            self._latest = n, Stretch(sources, targets, layers, feeds @ survival, slopes, length)
        return self._latest[1]

    def _reach(self, n: int, column: int, depth: float) -> list[Step]:
        """The steps of a stretch, down to the depth or until the watch has no chance left."""
        steps = self._steps[n]
        if steps and steps[-1].end >= depth:
            return steps
        begun = max(bisect_left(self._steps, True, key=lambda steps: not steps) - 1, 0)
        chances = np.eye(1, len(self._observed))[0]
        for m in range(begun, n + 1):
            stretch, taken = self._stretch(m), self._steps[m]
            last = taken[-1] if taken else Step(0.0, 0.0, chances, chances)
            while not taken or last.end < (depth if m == n else stretch.length):
                if last.chances @ self._observed[:, column] < TINY * 1e-6:
                    return steps
                last = stretch.step(last, self._observed)
                taken[-1:] = [*(step._replace(chances=np.empty(0)) for step in taken[-1:]), last]
            chances = last.chances
        return steps

    def _at(self, n: int, column: int, depth: float) -> float:
        steps = self._reach(n, column, depth)
        index = bisect_left(steps, depth, key=lambda step: step.end)
        if index == len(steps):
            return 0.0
        start, end, _, series, _ = steps[index]
        place = (depth - start) / (end - start) * len(series)
        panel = min(int(place), len(series) - 1)
        angles = math.acos(min(2 * (place - panel) - 1, 1)) * np.arange(DEGREE + 1)
        return float(np.cos(angles) @ series[panel, :, column])

    def _mean(self, n: int, column: int, top: float, bottom: float) -> float:
        if bottom - top <= 1e-9 * bottom:
            return self._at(n, column, (top + bottom) / 2)
        total = 0.0
        for start, end, _, series, _ in self._reach(n, column, bottom):
            if end > top and start < bottom:
                width, panels = (end - start) / len(series), np.arange(len(series))
                a, b = (np.clip((depth - start) / width - panels, 0, 1) for depth in (top, bottom))
                points: Floats = (a + b - 1) + (b - a) * _POINTS[:, None]
                values = chebyshev.chebval(points, series[:, :, column].T, tensor=False)
                total += width * float(_WEIGHTS @ values @ (b - a)) / 2
        return total / (bottom - top)
