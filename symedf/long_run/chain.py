"""Lemma 5.1 with exponential workloads: a Markov chain on the sets of placed stations.

As the level falls, station j joins the set at the rate ``sum h_kj (1 - G_k(level))``, over the
classes (3.9) whose first station outside the set is j. Between two knots of the deadlines these
rates are constant or linear, so the chain is carried down one such *stretch* at a time.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre

from symedf.exact import TINY
from symedf.long_run.records import ClassHazards, Curve, Estimate, Floats, Integers, Watch
from symedf.long_run.sets import Sets, mask_of
from symedf.long_run.stepping import DEGREE, Moves, Progress, Stretch

_POINTS, _WEIGHTS = legendre.leggauss((DEGREE + 1) // 2)
_NO_CHANCE = TINY * 1e-6


class _Panels(NamedTuple):
    """The short ranges of levels in which a polynomial stands for each watch's chance.

    A panel lies in the stretch below one of the ``knots``, from the depth ``starts`` to ``ends``.
    """

    knots: Integers
    starts: Floats
    ends: Floats


class ExactChain:
    """The chance of each watch at every level. It is worked out only as far down as is asked."""

    def __init__(
        self, classes: Sequence[ClassHazards], watches: Sequence[Watch], sets: Sets
    ) -> None:
        self._classes = classes
        self._feeds = sets.feeds
        self._moves = Moves(sets.sources, sets.targets, sets.layers)
        knots = {knot for c in classes for knot in c.deadline.knots}
        self._knots = sorted(knots | {Fraction(0)}, reverse=True)
        self._rank = {knot: n for n, knot in enumerate(self._knots)}
        self._pieces = [
            (k, self._rank[piece.high], self._rank[piece.low], piece)
            for k, c in enumerate(classes)
            for piece in c.deadline.pieces
        ]
        self._columns, self._observed = _observations(watches, sets)
        self._at_first = sets.start @ self._observed

        # How far down the chain has come, and what was seen on the way.
        self._knot = 0
        self._stretch = self._stretch_below(0)
        self._progress = Progress(0.0, sets.start)
        self._panels = _Panels(np.empty(0, np.intp), np.empty(0), np.empty(0))
        self._series: list[Floats] = []
        self._heights: dict[Fraction, Floats] = {}

    def costs_at_most(self, work: float) -> bool:
        """Whether level 0 can be reached in about so many multiplications."""
        stretches = range(self._rank[Fraction(0)])
        # A class waits at one station at a time, which bounds the jumps without any matrix.
        fastest = sum(max(c.hazards, default=0) for c in self._classes)
        jumps = fastest * float(self._knots[0])
        if (3 * jumps + 100 * len(stretches)) * len(self._moves.sources) <= work:
            return True
        return sum(self._stretch_below(n).work for n in stretches) <= work

    def blocked(self, watch: Watch, low: Fraction, high: Fraction) -> Estimate:
        """The chance of the watch, at a level that is uniform from ``low`` to ``high``."""
        if low == high:
            return Estimate(float(self.below(watch, high, np.zeros(1)).values[0]))
        self._descend(self._columns[watch], low)
        width = float(high - low)
        starts, ends = self._depths_below(high)
        edges = np.unique(np.clip([0, *starts[:1], *ends, width], 0, width))
        halves = np.diff(edges) / 2
        depths = edges[:-1] + halves * (1 + _POINTS[:, None])
        values = self.below(watch, high, depths.ravel()).values.reshape(depths.shape)
        return Estimate(float(_WEIGHTS @ values @ halves) / width)

    def below(self, watch: Watch, top: Fraction, depths: Floats) -> Curve:
        """The chance of the watch at each of some ``depths`` below the level ``top``."""
        column = self._columns[watch]
        self._descend(column, top - Fraction(float(depths.max())))
        values = np.zeros(len(depths))  # past the last panel, the watch has no chance left
        is_above = depths <= float(top - self._knots[0])
        values[is_above] = self._at_first[column]

        starts, ends = self._depths_below(top)
        panels = np.searchsorted(ends, depths)
        inside = ~is_above & (panels < len(ends))
        if inside.any():
            panels = panels[inside]
            widths = (self._panels.ends - self._panels.starts)[panels]
            places = np.clip((depths[inside] - starts[panels]) / widths, 0, 1)
            series = np.concatenate([step[:, :, column] for step in self._series])[panels]
            values[inside] = chebyshev.chebval(2 * places - 1, series.T, tensor=False)
        return Curve(np.clip(values, 0, 1))

    def _depths_below(self, top: Fraction) -> tuple[Floats, Floats]:
        """Where each panel starts and ends, measured down from ``top``."""
        if top not in self._heights:
            self._heights[top] = np.array([float(top - knot) for knot in self._knots])
        offsets = self._heights[top][self._panels.knots]
        ends = np.maximum.accumulate(offsets + self._panels.ends)  # in order, despite rounding
        return offsets + self._panels.starts, ends

    def _descend(self, column: int, level: Fraction) -> None:
        """Step down past the level, or until the watch has no chance left."""
        while True:
            wanted = float(self._knots[self._knot] - level)
            if self._progress.depth > wanted * (1 + 1e-12):
                return
            if self._progress.depth == self._stretch.length:
                if self._knots[self._knot + 1] <= level:
                    return
                self._knot += 1
                self._stretch = self._stretch_below(self._knot)
                self._progress = Progress(0.0, self._progress.chances)
            if self._progress.chances @ self._observed[:, column] < _NO_CHANCE:
                return
            self._step()

    def _step(self) -> None:
        start = self._progress.depth
        self._progress, series = self._stretch.step(self._progress, self._observed)
        edges = np.linspace(start, self._progress.depth, len(series) + 1)
        self._series.append(series)
        self._panels = _Panels(
            knots=np.append(self._panels.knots, np.full(len(series), self._knot)),
            starts=np.append(self._panels.starts, edges[:-1]),
            ends=np.append(self._panels.ends, edges[1:]),
        )

    def _stretch_below(self, n: int) -> Stretch:
        """The chain between the nth knot and the next."""
        top = self._knots[n]
        survivals = np.zeros(len(self._classes))  # 1 - G_k just below the knot
        densities = np.zeros(len(self._classes))
        for k, first, last, piece in self._pieces:
            if last <= n:
                survivals[k] += float(piece.probability)
            elif first <= n:
                density = piece.probability / (piece.high - piece.low)
                survivals[k] += float(density * (piece.high - top))
                densities[k] += float(density)
        is_last = n + 1 == len(self._knots)
        length = math.inf if is_last else float(top - self._knots[n + 1])
        slopes = self._feeds @ densities if densities.any() else None
        return Stretch(self._moves, self._feeds @ survivals, slopes, length)


def _observations(watches: Sequence[Watch], sets: Sets) -> tuple[dict[Watch, int], Floats]:
    """Each watch's column in a matrix that has a row for each set, and 1 where the watch holds."""
    distinct: dict[frozenset[int], int] = {}
    columns = {}
    for watch in watches:
        routes = frozenset(mask_of(route) for route in watch)
        columns[watch] = distinct.setdefault(routes, len(distinct))
    holds = np.ones((len(distinct), len(sets.masks)))
    for routes, column in distinct.items():
        for route in routes:
            holds[column] *= (sets.masks & route) != route
    return columns, holds.T
