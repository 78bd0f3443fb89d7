"""Carry the distribution of an acyclic Markov chain forward, keeping small chances accurate.

The chances solve ``p' = A p``. Uniformisation adds only positive terms, but its cost grows with the
fastest rate. Where that is too much, Radau collocation takes steps as long as p is smooth.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre
from scipy.sparse import csr_array

from symedf.exact import TINY
from symedf.long_run.records import Floats, Integers

DEGREE = 15  # of the polynomial that stands for a chance within a panel

_PANEL_JUMPS = 5.0  # so few uniformised jumps that the polynomial errs by under 1e-10
_STEP_JUMPS = 250.0  # few enough that exp(jumps) is a double
_STIFF_JUMPS = 5_000  # and one more for each state
_COLLOCATION_WORK = 300_000  # for each state: about what a stiff stretch costs
_TOLERANCE = 1e-9

# A panel's start, and then Radau's points, on [0, 1].
_RADAU = np.sort(legendre.legroots([0] * (DEGREE - 1) + [-1, 1]).real)
_NODES = np.array([0.0, *(_RADAU[:-1] + 1) / 2, 1.0])
# From a polynomial's values at the nodes to its Chebyshev series, and to its slopes at Radau's.
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(2 * _NODES - 1, DEGREE))
_TO_SLOPES = chebyshev.chebvander(2 * _NODES[1:] - 1, DEGREE - 1) @ chebyshev.chebder(
    _TO_SERIES, scl=2
)


class Progress(NamedTuple):
    """The chances at a ``depth`` in a stretch. Collocation tries a ``stride`` next."""

    depth: float
    chances: Floats
    stride: float = 0.0


class Step(NamedTuple):
    """How far a step came, and what was observed on the way, in panels of equal width.

    ``series[panel, n, i]`` is the nth Chebyshev coefficient of observation i.
    """

    progress: Progress
    series: Floats


class Moves:
    """The edges of the chain. States come in layers, and every edge leads to a later layer."""

    def __init__(self, sources: Integers, targets: Integers, layers: list[int]) -> None:
        self.sources = sources
        self.targets = targets
        self.layers = layers  # their bounds
        self.states = layers[-1]

    def leaving(self, rates: Floats) -> Floats:
        """The sum of the rates out of each state."""
        return np.bincount(self.sources, rates, self.states).astype(float)

    def matrix(self, rates: Floats, diagonal: Floats) -> csr_array:
        """A row for each target and a column for each source."""
        order, columns, row_starts = self._layout
        entries = np.append(rates, diagonal)[order]
        return csr_array((entries, columns, row_starts), shape=(self.states, self.states))

    @cached_property
    def _layout(self) -> tuple[Integers, Integers, Integers]:
        rows = np.append(self.targets, np.arange(self.states))
        columns = np.append(self.sources, np.arange(self.states))
        order = np.argsort(rows, kind="stable")
        row_starts = np.searchsorted(rows[order], np.arange(self.states + 1))
        return order, columns[order].astype(np.int32), row_starts.astype(np.int32)

    def largest_upstream(self, values: Floats) -> Floats:
        """For each state, the largest value among it and the states that lead to it."""
        largest = values.copy()
        for edges in self._edges_by_layer:
            np.maximum.at(largest, self.targets[edges], largest[self.sources[edges]])
        return largest

    @cached_property
    def _edges_by_layer(self) -> list[Integers]:
        targets = self.targets
        return [np.flatnonzero((a <= targets) & (targets < b)) for a, b in pairwise(self.layers)]


class _Inflow(NamedTuple):
    """The edges into the ``states`` of one layer."""

    states: slice
    rates: csr_array
    slopes: csr_array


@dataclass(frozen=True)
class Stretch:
    """A ``length`` of levels in which each edge's rate is ``rate + slope * depth``.

    ``slopes`` is None where the rates are constant. Chances below ``floor`` need not be accurate.
    """

    moves: Moves
    rates: Floats
    slopes: Floats | None
    length: float
    floor: float = TINY

    @property
    def work(self) -> float:
        """About how many multiplications it takes to cross the stretch."""
        if self._is_stiff(self.length):
            return _COLLOCATION_WORK * self.moves.states
        passes = 1 if self.slopes is None else 2
        return (1.5 * self._jumps(self.length) + 50) * passes * len(self.rates)

    def step(self, last: Progress, observed: Floats) -> Step:
        """Go on from ``last``. ``observed`` has a row for each state, a column for each sum."""
        if self._is_stiff(last.depth if math.isinf(self.length) else self.length):
            return self._collocate(last, observed)
        return self._uniformise(last, observed)

    @cached_property
    def _slopes(self) -> Floats:
        return np.zeros(len(self.rates)) if self.slopes is None else self.slopes

    @cached_property
    def _exit_rates(self) -> Floats:
        return self.moves.leaving(self.rates)

    @cached_property
    def _exit_slopes(self) -> Floats:
        if self.slopes is None:
            return np.zeros(self.moves.states)
        return self.moves.leaving(self.slopes)

    def _fastest(self, depth: float) -> float:
        return float(self._exit_rates.max()) + float(self._exit_slopes.max()) * depth

    def _jumps(self, depth: float) -> float:
        return self._fastest(depth) * depth

    def _is_stiff(self, depth: float) -> bool:
        return self._jumps(depth) > _STIFF_JUMPS + self.moves.states

    def _flushed(self, chances: Floats) -> Floats:
        return np.where(chances > self.floor * 1e-12, chances, 0.0)

    def _uniform_end(self, start: float) -> float:
        """Where a step of uniformisation ends. With no end to the stretch, steps double."""
        if math.isinf(self.length):
            jumps = min(_STEP_JUMPS, max(20.0, self._jumps(start)))
            return start + jumps / (self._fastest(0) or 1)
        steps = math.ceil(self._fastest(self.length) * (self.length - start) / _STEP_JUMPS)
        return self.length if steps <= 1 else start + (self.length - start) / steps

    def _uniformise(self, last: Progress, observed: Floats) -> Step:
        """Sum the power series of ``u = exp(jumps s + bend s**2 / 2) p``, for s from 0 to 1.

        It solves ``u' = (J + B s) u``, where neither matrix has a negative entry. So its terms
        follow from ``n u_n = J u_(n-1) + B u_(n-2)``, and nothing cancels.
        """
        end = self._uniform_end(last.depth)
        span = end - last.depth
        rates = (self.rates + self._slopes * last.depth) * span
        exits = (self._exit_rates + self._exit_slopes * last.depth) * span
        exit_slopes = self._exit_slopes * span * span
        jumps = float(exits.max())
        bend = float(exit_slopes.max())
        jump_matrix = self.moves.matrix(rates, jumps - exits)
        count = math.ceil(jumps + bend + 7 * math.sqrt(jumps + 2 * bend)) + 16
        if bend:
            bend_matrix = self.moves.matrix(self._slopes * span * span, bend - exit_slopes)
            count += 16

        terms = np.empty((count, self.moves.states))
        terms[0] = last.chances
        for n in range(1, count):
            term = jump_matrix @ terms[n - 1]
            if bend and n > 1:
                term += bend_matrix @ terms[n - 2]
            np.divide(term, n, out=terms[n])
        chances = terms.sum(axis=0) * math.exp(-jumps - bend / 2)
        series = _panel_series(terms @ observed, jumps, bend)
        return Step(Progress(end, self._flushed(chances)), series)

    def _collocate(self, last: Progress, observed: Floats) -> Step:
        """Try shorter steps until each state's polynomial has converged.

        An error in a state matters only beside the chances of the states that lead to it.
        """
        start = last.depth
        fastest = self._fastest(0 if self.slopes is None else self.length)
        span = last.stride or max(1 / fastest, start / 99)
        while True:
            end = min(start + span, self.length)
            span = end - start
            values = self._at_nodes(last, span)
            chances = values[:, -1]
            scales = self.moves.largest_upstream(np.maximum(chances, self.floor))
            last_coefficients = np.abs(values @ _TO_SERIES[-2:].T).max(axis=1)
            error = float((last_coefficients / scales).max())
            growth = 0.8 * (_TOLERANCE / (error + TINY)) ** (1 / DEGREE)
            span *= min(4, max(0.2, growth))
            if error <= _TOLERANCE:
                series = _TO_SERIES @ (values.T @ observed)
                return Step(Progress(end, self._flushed(chances), span), series[None])

    def _at_nodes(self, last: Progress, span: float) -> Floats:
        """The polynomial for each state that meets ``p' = inflow - exit rate * p`` at the nodes.

        Inflows come from earlier layers, so each state has a small linear system of its own.
        """
        depths = last.depth + span * _NODES[1:]
        diagonal = np.arange(DEGREE)
        values = np.zeros((self.moves.states, DEGREE))
        for states, rates, slopes in self._inflows:
            inflow = rates @ values + (slopes @ values) * depths
            exits = self._exit_rates[states, None] + self._exit_slopes[states, None] * depths
            systems = np.tile(_TO_SLOPES[:, 1:], (len(exits), 1, 1))
            systems[:, diagonal, diagonal] += exits * span
            known = inflow * span - last.chances[states, None] * _TO_SLOPES[:, 0]
            values[states] = np.linalg.solve(systems, known[..., None])[..., 0]
        return np.column_stack([last.chances, values])

    @cached_property
    def _inflows(self) -> list[_Inflow]:
        zeros = np.zeros(self.moves.states)
        rates = self.moves.matrix(self.rates, zeros)
        slopes = self.moves.matrix(self._slopes, zeros)
        return [
            _Inflow(slice(a, b), rates[a:b], slopes[a:b]) for a, b in pairwise(self.moves.layers)
        ]


def _panel_series(terms: Floats, jumps: float, bend: float) -> Floats:
    """From the power series of u, the Chebyshev series of p in each panel of a step."""
    panels = math.ceil((jumps + 3 * bend) / _PANEL_JUMPS) or 1
    s = ((np.arange(panels)[:, None] + _NODES) / panels).reshape(-1, 1)
    powers = np.log(np.maximum(s, TINY)) * np.arange(len(terms))
    logarithms = powers - jumps * s - bend * s * s / 2
    weights = np.exp(logarithms, where=logarithms > -600, out=np.zeros_like(logarithms))
    values = (weights @ terms).reshape(panels, len(_NODES), terms.shape[1])
    return np.asarray(_TO_SERIES @ values)
