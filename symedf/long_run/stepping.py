"""Carry the distribution of an acyclic Markov chain forward, keeping small chances accurate.

Uniformisation adds only positive terms, but its cost grows with the fastest rate. Where that is
too much, Radau collocation takes steps as long as the distribution is smooth.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre
from numpy.typing import NDArray
from scipy.sparse import csr_array

from symedf.exact import TINY

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]

DEGREE = 15  # of the polynomial that stands for a chance within a panel

_PANEL_JUMPS = 5.0  # so few uniformised jumps that the polynomial errs by under 1e-10
_STEP_JUMPS = 250.0  # few enough that exp(jumps) is a double
_STIFF_JUMPS = 5_000  # and one more for each state
_COLLOCATION_WORK = 300_000  # for each state: about what a stiff stretch costs
_TOLERANCE = 1e-9

# A panel's start, and then Radau's points, on [0, 1].
_NODES = np.append(0.0, (np.sort(legendre.legroots([0] * (DEGREE - 1) + [-1, 1]).real) + 1) / 2)
_NODES[-1] = 1.0
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(2 * _NODES - 1, DEGREE))
_DERIVATIVE = chebyshev.chebvander(2 * _NODES[1:] - 1, DEGREE - 1) @ chebyshev.chebder(
    _TO_SERIES, scl=2
)


class Step(NamedTuple):
    """The chances at depth ``end``, and what was observed on the way from ``start``.

    ``series[panel, n, i]`` is the nth Chebyshev coefficient of observation i; panels are equal.
    ``stride`` is the length of step that collocation should try next, or 0.
    """

    start: float
    end: float
    chances: Floats
    series: Floats
    stride: float = 0.0


@dataclass(frozen=True)
class Stretch:
    """A ``length`` of levels in which each edge's rate is ``rate + slope * depth``.

    States come in layers, whose bounds are ``layers``, and every edge leads to a later layer.
    Chances below ``floor`` need not be accurate.
    """

    sources: Integers
    targets: Integers
    layers: list[int]
    rates: Floats
    slopes: Floats
    length: float
    floor: float = TINY

    @cached_property
    def exits(self) -> tuple[Floats, Floats]:
        """The rate of leaving each state, and its slope."""
        rate, slope = (
            np.bincount(self.sources, x, self.layers[-1]).astype(float)
            for x in (self.rates, self.slopes)
        )
        return rate, slope

    @property
    def work(self) -> float:
        """About how many multiplications it takes to cross the stretch."""
        if self._is_stiff(self.length):
            return _COLLOCATION_WORK * self.layers[-1]
        passes = 2 if self.slopes.any() else 1
        return (1.5 * self._jumps(self.length) + 50) * passes * len(self.rates)

    def step(self, last: Step, observed: Floats) -> Step:
        """Go on from ``last``. ``observed`` has a row for each state, a column for each sum."""
        if self._is_stiff(last.end if math.isinf(self.length) else self.length):
            return self._collocate(last, observed)
        return self._uniformise(last, observed)

    def _fastest(self, depth: float) -> float:
        return float(self.exits[0].max()) + float(self.exits[1].max()) * depth

    def _jumps(self, depth: float) -> float:
        return self._fastest(depth) * depth

    def _is_stiff(self, depth: float) -> bool:
        return self._jumps(depth) > _STIFF_JUMPS + self.layers[-1]

    def _matrix(self, edges: Floats, diagonal: Floats) -> csr_array:
        states = np.arange(len(diagonal))
        places = np.append(self.targets, states), np.append(self.sources, states)
        return csr_array((np.append(edges, diagonal), places), shape=(len(states),) * 2)

    def _uniformise(self, last: Step, observed: Floats) -> Step:
        """Sum the Taylor series of ``exp(jumps s + bend s**2 / 2) chances(s)``, for s in [0, 1]."""
        start, (exits, slopes) = last.end, self.exits
        if math.isinf(self.length):
            wanted = min(_STEP_JUMPS, max(20.0, self._jumps(start)))
            end = start + wanted / (self._fastest(0) or 1)
        else:
            steps = math.ceil(self._fastest(self.length) * (self.length - start) / _STEP_JUMPS)
            end = self.length if steps <= 1 else start + (self.length - start) / steps
        span = end - start
        exits, slopes = (exits + slopes * start) * span, slopes * span * span
        jumps, bend = float(exits.max()), float(slopes.max())
        jump = self._matrix((self.rates + self.slopes * start) * span, jumps - exits)
        bent = self._matrix(self.slopes * span * span, bend - slopes) if bend else None
        count = math.ceil(jumps + bend + 7 * math.sqrt(jumps + 2 * bend)) + 16 + 16 * (bend > 0)
        terms = np.empty((count, len(exits)))
        terms[0] = last.chances
        for n in range(1, count):
            term = jump @ terms[n - 1]
            if bent is not None and n > 1:
                term += bent @ terms[n - 2]
            np.divide(term, n, out=terms[n])
        chances = terms.sum(axis=0) * math.exp(-jumps - bend / 2)

        panels = math.ceil((jumps + 3 * bend) / _PANEL_JUMPS) or 1
        s = ((np.arange(panels)[:, None] + _NODES) / panels).reshape(-1, 1)
        logarithms = np.log(np.maximum(s, TINY)) * np.arange(count) - jumps * s - bend * s * s / 2
        weights = np.exp(logarithms, where=logarithms > -600, out=np.zeros_like(logarithms))
        values = (weights @ (terms @ observed)).reshape(panels, len(_NODES), observed.shape[1])
        return Step(start, end, self._flushed(chances), _TO_SERIES @ values)

    @cached_property
    def _inflows(self) -> list[tuple[csr_array, csr_array]]:
        """For each layer, the rates and slopes of the edges into it."""
        zeros = np.zeros(self.layers[-1])
        rates, slopes = self._matrix(self.rates, zeros), self._matrix(self.slopes, zeros)
        return [(rates[a:b], slopes[a:b]) for a, b in pairwise(self.layers)]

    def _collocate(self, last: Step, observed: Floats) -> Step:
        """Try shorter steps until each state's polynomial has converged.

        An error in a state matters only beside the chances of the states that lead to it.
        """
        start, (exits, slopes) = last.end, self.exits
        span = last.stride or max(1 / self._fastest(self.length if slopes.any() else 0), start / 99)
        while True:
            end = min(start + span, self.length)
            span, diagonal = end - start, np.arange(DEGREE)
            depths = start + span * _NODES[1:]
            values = np.zeros((len(exits), len(_NODES)))
            values[:, 0] = last.chances
            inner = np.zeros((len(exits), DEGREE))
            for (a, b), (rates, bends) in zip(pairwise(self.layers), self._inflows):
                inflow = (rates @ inner + bends @ inner * depths) * span
                system = np.tile(_DERIVATIVE[:, 1:], (b - a, 1, 1))
                system[:, diagonal, diagonal] += (
                    exits[a:b, None] + slopes[a:b, None] * depths
                ) * span
                known = inflow - values[a:b, :1] * _DERIVATIVE[:, 0]
                inner[a:b] = np.linalg.solve(system, known[..., None])[..., 0]
            values[:, 1:] = inner
            scales = np.maximum(values[:, -1], self.floor)
            for sources, targets in self._edges_by_layer:
                np.maximum.at(scales, targets, scales[sources])
            error = float((np.abs(values @ _TO_SERIES[-2:].T).max(axis=1) / scales).max())
            growth = min(4, max(0.2, 0.8 * (_TOLERANCE / (error + TINY)) ** (1 / DEGREE)))
            if error <= _TOLERANCE:
                series = _TO_SERIES @ (values.T @ observed)
                return Step(start, end, self._flushed(values[:, -1]), series[None], span * growth)
            span *= growth

    @cached_property
    def _edges_by_layer(self) -> list[tuple[Integers, Integers]]:
        chosen = ((a <= self.targets) & (self.targets < b) for a, b in pairwise(self.layers))
        return [(self.sources[edges], self.targets[edges]) for edges in chosen]

    def _flushed(self, chances: Floats) -> Floats:
        return np.where(chances > self.floor * 1e-12, chances, 0.0)
