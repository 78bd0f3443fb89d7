"""A quick guess at the wait in every cut, to choose the few whose chains are worth solving.

Alone, station j stays blocked down to level x with chance ``exp(-sum_k h_kj H_k(x))``, and that
sum is its *cost*. In a network it can be cheaper to hold a class upstream, where its hazard is
lower. But holding a station there also costs the hazards of the classes that enter at it. So the
*least cost* counts each class, at each level, at the cheapest place on its way.
"""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from symedf.long_run.cuts import Cut
from symedf.long_run.records import Floats, Route
from symedf.model.network import Network
from symedf.model.structure import ConnectedPiece
from symedf.model.weights import deadlines_of

_DEAREST = 1e5  # a cost that stands for no chance at all


class StationGuess(NamedTuple):
    """By station of a route and by time: the chance that it is blocked, at least and at most."""

    lower: Floats
    upper: Floats


class Ranking:
    """The costs of a piece's ``cuts``, by cut, station and level."""

    def __init__(self, network: Network, piece: ConnectedPiece, cuts: Sequence[Cut]) -> None:
        self._routes = network.routes
        self._place = {j: n for n, j in enumerate(piece.stations)}
        deadlines = deadlines_of(network)
        lowest = min(deadlines[k].smallest for k in piece.classes)
        levels = sorted({lowest, *(cut.top for cut in cuts)})
        self._levels = levels
        self._heights: dict[Fraction, Floats] = {}  # of the levels, above each deadline asked for
        # Band n is the levels just below the nth. The first has no end.
        self._widths = np.array([float(b - a) for a, b in pairwise(levels)])
        survivals = {}
        for k in piece.classes:
            excesses = [deadlines[k].excess(level) for level in levels]
            areas = [float(a - b) for a, b in pairwise(excesses)]
            survivals[k] = np.array([1.0, *(areas / self._widths)])

        shape = (len(cuts), len(piece.stations), len(levels))
        self._busy = np.zeros(shape[:2])
        self._rates = np.zeros(shape)
        self._least_rates = np.zeros(shape)
        for n, cut in enumerate(cuts):
            self._add_cut(n, cut, survivals)

    def waits(self, first: int, route: Route, deadline: Fraction, times: Floats) -> Floats:
        """By cut from the ``first`` on, and by time: a high guess that a wait is longer."""
        places = [self._place[j] for j in route]
        busy = self._busy[first:, places, None]
        costs = self._costs(self._least_rates[first:, places], deadline, times)
        costs = np.where(busy > 0, costs, _DEAREST)
        cheapest = costs.min(axis=1, keepdims=True)
        # In a sum of exponentials each dearer one multiplies the tail of the cheapest by
        # 1 / (1 - the ratio of their costs), and one that is as cheap by about the cost.
        ratios = np.divide(cheapest, costs, out=np.ones_like(costs), where=costs > 0)
        factors = 1 / np.maximum(1 - ratios, 1 / (1 + cheapest))
        others = np.log(1 - busy + busy * factors)
        alone = np.log(np.maximum(busy, 1e-300)) - costs - others
        logarithms = np.logaddexp.reduce(alone, axis=1) + others.sum(axis=1)
        return np.asarray(np.exp(np.minimum(logarithms, 0)))

    def stations(self, cut: int, route: Route, deadline: Fraction, times: Floats) -> StationGuess:
        """What each station of a route may do in one cut."""
        places = [self._place[j] for j in route]
        busy = self._busy[cut, places, None]
        lower = busy * np.exp(-self._costs(self._rates[cut, places], deadline, times))
        upper = np.exp(-self._costs(self._least_rates[cut, places], deadline, times))
        return StationGuess(lower, np.where(busy > 0, upper, 0))

    def behind(self, j: int) -> Floats:
        """By cut, a high guess that a station is blocked at level 0."""
        rates = self._least_rates[:, self._place[j]]
        return np.exp(-self._costs(rates, Fraction(0), np.zeros(1))[:, 0])

    def _costs(self, rates: Floats, deadline: Fraction, times: Floats) -> Floats:
        """The integral of the rates from each of the ``times`` below the ``deadline`` up.

        Levels are measured from the deadline exactly: it may be 1e30, and the times near 1.
        """
        if deadline not in self._heights:
            self._heights[deadline] = np.array([float(level - deadline) for level in self._levels])
        below_top = self._heights[deadline][:, None] + times
        covered = np.clip(below_top, 0, np.append(np.inf, self._widths)[:, None])
        return np.asarray(np.minimum(rates @ covered, _DEAREST))

    def _add_cut(self, n: int, cut: Cut, survivals: dict[int, Floats]) -> None:
        inside = {}  # each class's 1 - G in each band, among its customers in the cut
        for k, share in cut.shares.items():
            inside[k] = _within(survivals[k], share)
        holding = {j: station for j, station in cut.stations.items() if station.busy > 0}
        routes = {k: [j for j in self._routes[k] if j in holding] for k in cut.shares}
        rates = {(k, j): holding[j].hazards[k] * inside[k] for k in cut.shares for j in routes[k]}
        entering: dict[int, list[int]] = {j: [] for j in holding}
        for k, route in routes.items():
            if route:
                entering[route[0]].append(k)

        for j, station in holding.items():
            ways = {k: routes[k][: routes[k].index(j)] for k in station.hazards}
            sharers = Counter(i for way in ways.values() for i in way)
            tolls = {}  # what holding an upstream station costs others, for each class held
            for i, count in sharers.items():
                tolls[i] = sum(rates[k, i] for k in entering[i] if k not in ways) / count
            place = self._place[j]
            self._busy[n, place] = station.busy
            for k, way in ways.items():
                least = rates[k, j]
                for i in way:
                    least = np.minimum(least, rates[k, i] + tolls[i])
                self._rates[n, place] += rates[k, j]
                self._least_rates[n, place] += least


def _within(survivals: Floats, share: Fraction) -> Floats:
    if share == 1:
        return survivals
    inside = np.clip((survivals - float(1 - share)) / float(share), 0, 1)
    inside[0] = 1
    return inside
