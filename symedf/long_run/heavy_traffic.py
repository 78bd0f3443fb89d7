"""The heavy-traffic model: one chain for all the classes of each connected piece of a network.

A customer leaves with the least of its deadline and the frontiers on its route. Its own service
takes no time, and no station is ever idle.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache

import numpy as np

from symedf.exact import TINY
from symedf.long_run.backlog import Backlog, always_busy
from symedf.long_run.hazards import Hazards
from symedf.long_run.records import Cause, ClassHazards, Estimate
from symedf.long_run.sampling import EXCEEDANCES, PLAIN_PATHS, SampledChain
from symedf.long_run.solution import as_chance
from symedf.model.network import Network
from symedf.model.structure import connected_pieces
from symedf.model.weights import deadlines_of


class HeavyTraffic:
    """A ``Solution``."""

    def __init__(self, network: Network, hazards: Hazards, method: str, seed: int) -> None:
        self._deadlines = deadlines_of(network)
        self._of_class: dict[int, Backlog] = {}
        self._of_station: dict[int, Backlog] = {}
        busy = always_busy(dict(enumerate(hazards.decays)))
        for piece in connected_pieces(network):
            classes = {
                k: ClassHazards(network.routes[k], hazards.hazards[k], self._deadlines[k])
                for k in piece.classes
            }
            backlog = Backlog(classes, busy, method, seed)
            self._of_class |= dict.fromkeys(piece.classes, backlog)
            self._of_station |= dict.fromkeys(piece.stations, backlog)

    def cut(self, k: int) -> list[int]:
        """The classes whose backlog makes a class late: all those of its piece."""
        return list(self._of_class[k].classes)

    def cause(self, k: int) -> Cause:
        """This model knows no other cause than a backlog, unless a class enters late."""
        return Cause(backlog=True, blocker=None, enters_late=self._deadlines[k].largest < 0)

    def can_be_late(self, k: int, time: Fraction) -> bool:
        """Whether a class has any chance, however small, of being late by more than ``time``."""
        return self._of_class[k].holds_up(k) or self._deadlines[k].smallest < -time

    def behind(self, j: int) -> Estimate:
        """The chance that a station's frontier is below zero."""
        backlog = self._of_station[j]
        return as_chance(backlog.behind(j), backlog.can_be_behind(j))

    def beyond(self, k: int, time: Fraction) -> Estimate:
        """The fraction of a class that is late by more than ``time``."""
        backlog = self._of_class[k]
        deadline = self._deadlines[k]
        in_time = deadline.survival(-time)  # the share that does not enter so late already
        in_time += sum(p for low, high, p in deadline.pieces if low == high == -time)
        if not in_time:
            return Estimate(1.0, 0.0 if backlog.is_sampled else None)
        blocked = backlog.blocked(k, -time, -time)
        value = float(1 - in_time) + float(in_time) * blocked.value
        error = None if blocked.error is None else float(in_time) * blocked.error
        return as_chance(Estimate(value, error), backlog.holds_up(k))

    def is_at_ceiling(self, k: int) -> bool:
        """This model has no ceiling."""
        return False

    def longer(self, k: int, times: Sequence[Fraction]) -> list[float]:
        """The fraction of a class that spends more than each time in the network."""
        backlog = self._of_class[k]
        fractions = []
        for time in times:
            total = 0.0
            for low, high, probability in self._deadlines[k].pieces:
                total += float(probability) * backlog.blocked(k, low - time, high - time).value
            fractions.append(as_chance(Estimate(total)).value)
        return fractions

    def quantile(self, k: int, tail: Fraction) -> Estimate:
        """The least time in the network that no more than ``tail`` of a class exceeds."""
        backlog = self._of_class[k]
        error = 0.0 if backlog.is_sampled else None
        if not backlog.holds_up(k):
            return Estimate(0.0, error)
        guess = 1 / max(backlog.classes[k].hazards)
        if not isinstance(backlog.chain, SampledChain):
            return Estimate(self._crossing(k, tail, guess, 1e-10))

        share = max(float(tail), EXCEEDANCES / PLAIN_PATHS)
        spread = math.sqrt(share * (1 - share) / PLAIN_PATHS)
        shares = np.clip([1 - share - 2 * spread, 1 - share, 1 - share + 2 * spread], 0, 1)
        sojourns = backlog.chain.sojourns(backlog.classes[k])
        under, time, over = np.quantile(sojourns, shares).tolist()
        if share == float(tail):
            return Estimate(time, (over - under) / 4)
        return Estimate(self._crossing(k, tail, time or guess, 1e-3), error)

    def _crossing(self, k: int, tail: Fraction, guess: float, tolerance: float) -> float:
        """The time at which the fraction that stays longer falls to ``tail``."""
        from scipy.optimize import brentq

        @cache
        def excess(time: float) -> float:
            (longer,) = self.longer(k, [Fraction(time)])
            return math.log(max(longer, TINY)) - math.log(tail)

        if tail == 1 or excess(0.0) <= 0:
            return 0.0
        low = 0.0
        high = guess
        while excess(high) > 0:
            low = high
            high *= 2
        return float(brentq(excess, low, high, xtol=TINY, rtol=tolerance, disp=False))
