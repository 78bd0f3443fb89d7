"""A row of answers for each row of a log of states."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from symedf.exact import rounding_scale
from symedf.model.deadlines import Deadline
from symedf.model.network import Network
from symedf.model.weights import deadlines_of, weights_of

Floats = NDArray[np.float64]

_ROUNDING = 1e-13  # in a frontier, relative to the deadlines


class Answers(NamedTuple):
    """By row. ``frontiers`` and ``late`` have a column per station; ``regions`` may be None."""

    frontiers: Floats
    late: Floats
    on_time: NDArray[np.bool_]
    regions: Sequence[str] | None


def _excess(deadline: Deadline, y: Floats) -> Floats:
    """H of (3.19), for an array."""
    total = np.zeros(y.shape)
    for low, high, probability in (map(float, piece) for piece in deadline.pieces):
        total += probability * np.maximum(low - y, 0)
        if low < high:
            total += probability * (high - np.clip(y, low, high)) ** 2 / (2 * (high - low))
    return total


class Answerer:
    """``evaluator`` is the network's, for arrays."""

    def __init__(self, network: Network, basis: str, normalize: bool, evaluator: Any) -> None:
        self._evaluator = evaluator
        self._routes = network.routes
        self._weights = weights_of(network, basis, normalize)
        self._deadlines = deadlines_of(network)
        self._zero = _ROUNDING * float(rounding_scale(x for y in self._deadlines for x in y.knots))
        self._can_be_on_time = all(y.smallest >= 0 for y in self._deadlines)
        self.has_regions = hasattr(evaluator, "REGIONS")

    def __call__(self, states: Floats) -> Answers:
        """What ``evaluate`` says of each state."""
        frontiers = self._evaluator.frontiers(states)
        frontiers[np.abs(frontiers) <= self._zero] = 0
        behind = np.flatnonzero(frontiers.min(axis=1) < 0)
        late = np.zeros(states.shape)
        late[behind] = self._late(states[behind], frontiers[behind])
        on_time = np.full(len(states), self._can_be_on_time)
        on_time[behind] = False
        regions = None
        if self.has_regions:
            names = np.array(self._evaluator.REGIONS, object)
            regions = names[self._evaluator.region(states)].tolist()
        return Answers(frontiers, late, on_time, regions)

    def _late(self, states: Floats, frontiers: Floats) -> Floats:
        """Each queue, less what (3.20) puts above a lead time of zero."""
        late = states.T.copy()
        for route, weights, deadline in zip(self._routes, self._weights, self._deadlines):
            cap = np.full(len(states), np.inf)
            whole = float(deadline.excess(Fraction(0)))
            for j, weight in zip(route, weights):
                in_time = np.maximum(whole - _excess(deadline, np.maximum(cap, 0)), 0)
                late[j] -= float(weight) * in_time
                cap = np.minimum(cap, frontiers[:, j])
        return np.where(frontiers < 0, np.maximum(late.T, 0), 0)
