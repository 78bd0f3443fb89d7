"""Lateness and time in the network in the long run, from the chain of each piece of a network.

A customer leaves with the least of its deadline and the frontiers on its route.
"""

import math
from fractions import Fraction
from functools import cache
from itertools import pairwise

import networkx as nx
import numpy as np

from symedf import limits
from symedf.errors import LimitError
from symedf.exact import TINY
from symedf.long_run.chain import Estimate, ExactChain, Stream, Watch, reachable_sets
from symedf.long_run.hazards import hazards_of
from symedf.long_run.sampling import PLAIN_PATHS, SampledChain
from symedf.model.network import Network
from symedf.model.weights import deadlines_of

_ZERO = Fraction(0)
_EXCEEDANCES = 20  # of the unweighted paths, for a quantile to be read from them


def pieces_of(network: Network) -> list[list[int]]:
    """The classes of each connected piece of the network."""
    links: nx.Graph[int] = nx.empty_graph(len(network.stations))
    links.add_edges_from(hop for route in network.routes for hop in pairwise(route))
    return [
        [k for k, route in enumerate(network.routes) if route[0] in stations]
        for stations in nx.connected_components(links)
    ]


class LongRun:
    """Classes and stations go by position. A station with no randomness holds nobody up."""

    def __init__(self, network: Network, method: str, seed: int) -> None:
        self.hazards = hazards_of(network)
        deadlines, decays = deadlines_of(network), self.hazards.decays
        self._classes: dict[int, tuple[ExactChain | SampledChain, Stream]] = {}
        self._stations: dict[int, tuple[ExactChain | SampledChain, Watch]] = {}
        for classes in pieces_of(network):
            stations = sorted({j for k in classes for j in network.routes[k]})
            index = {j: n for n, j in enumerate(j for j in stations if decays[j] < math.inf)}
            watches: dict[int, Watch] = {j: ((index[j],),) if j in index else () for j in stations}
            streams = []
            for k in classes:
                route: tuple[int, ...] = ()
                for j in network.routes[k]:
                    if j in index:
                        route += (index[j],)
                    elif deadlines[k].largest >= 0:  # it is placed once any class reaches it
                        watches[j] += (route,)
                hazards = tuple(filter(math.isfinite, self.hazards.hazards[k]))
                streams.append(Stream(route, hazards, deadlines[k]))
            watched = [*watches.values(), *((stream.route,) for stream in streams)]
            chain = _chain(streams, watched, method, seed)
            self._classes |= {k: (chain, stream) for k, stream in zip(classes, streams)}
            self._stations |= {j: (chain, watch) for j, watch in watches.items()}

    def is_sampled(self, k: int) -> bool:
        """Whether a class's numbers are sampled."""
        return isinstance(self._classes[k][0], SampledChain)

    def can_be_late(self, k: int, time: Fraction = _ZERO) -> bool:
        """Whether a class has any chance, however small, of being late by more than ``time``."""
        stream = self._classes[k][1]
        return bool(stream.route) or stream.deadline.smallest < -time

    def station(self, j: int) -> Estimate:
        """The chance that a station's frontier is below zero."""
        chain, watch = self._stations[j]
        estimate = _chance(*chain.blocked(watch, _ZERO, _ZERO))
        return _unsure(estimate) if isinstance(chain, SampledChain) and all(watch) else estimate

    def beyond(self, k: int, time: Fraction) -> Estimate:
        """The fraction of a class that is late by more than ``time``."""
        chain, (route, _, deadline) = self._classes[k]
        above = deadline.survival(-time)
        above += sum(p for low, high, p in deadline.pieces if low == high == -time)
        if not above:
            return Estimate(1.0)
        value, error = chain.blocked((route,), -time, -time)
        estimate = _chance(float(1 - above) + float(above) * value, float(above) * error)
        return _unsure(estimate) if self.is_sampled(k) and route else estimate

    def longer(self, k: int, time: Fraction) -> float:
        """The fraction of a class that spends more than ``time`` in the network."""
        chain, (route, _, deadline) = self._classes[k]
        total = sum(
            float(p) * chain.blocked((route,), low - time, high - time).value
            for low, high, p in deadline.pieces
        )
        return _chance(total, 0).value

    def quantile(self, k: int, tail: Fraction) -> Estimate:
        """The least time in the network that no more than ``tail`` of a class exceeds."""
        chain, stream = self._classes[k]
        if not stream.route:
            return Estimate(0.0)
        high, tolerance = 1 / max(stream.hazards), 1e-10
        if isinstance(chain, SampledChain):
            share = max(float(tail), _EXCEEDANCES / PLAIN_PATHS)
            spread = math.sqrt(share * (1 - share) / PLAIN_PATHS)
            shares = np.clip(1 - share + spread * np.arange(-2, 3, 2), 0, 1)
            under, time, over = np.quantile(chain.sojourns(stream), shares).tolist()
            if share == float(tail):
                return Estimate(time, (over - under) / 4)
            high, tolerance = time or high, 1e-3

        @cache
        def excess(time: float) -> float:
            return math.log(max(self.longer(k, Fraction(time)), TINY)) - math.log(tail)

        if tail == 1 or excess(0.0) <= 0:
            return Estimate(0.0)
        low = 0.0
        while excess(high) > 0:
            low, high = high, 2 * high
        from scipy.optimize import brentq

        return Estimate(brentq(excess, low, high, xtol=TINY, rtol=tolerance, disp=False))


def _chain(
    streams: list[Stream], watches: list[Watch], method: str, seed: int
) -> ExactChain | SampledChain:
    is_random = any(stream.route for stream in streams)
    if (method != "sampled" or not is_random) and (sets := reachable_sets(streams)):
        chain = ExactChain(streams, watches, sets)
        if method == "exact" or chain.work <= limits.EXACT_WORK:
            return chain
    if method == "exact":
        raise LimitError(
            f"the exact chain is past the limit of {limits.EXACT_SETS:,} sets of stations, or "
            f"{limits.EXACT_CELLS:,} sets times visits; leave the method to symedf"
        )
    return SampledChain(streams, watches, seed)


def _chance(value: float, error: float) -> Estimate:
    return Estimate(1.0 if value > 1 - 1e-11 else value, error) if value >= TINY else Estimate(0.0)


def _unsure(estimate: Estimate) -> Estimate:
    """A sample cannot show that a chance is zero."""
    return estimate if estimate.value else Estimate(TINY, TINY)
