"""Cuts: the sub-networks of the customers whose deadlines are at most some value.

Under EDF nobody waits for a longer deadline until a backlog has lasted for the difference. So when
deadlines lie far apart, a backlog of the urgent classes alone is the likeliest way to be late.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import networkx as nx

from symedf import limits
from symedf.long_run.backlog import Backlog, Backlogs
from symedf.long_run.bins import truncated
from symedf.long_run.demands import Demand
from symedf.long_run.erlang import pooling
from symedf.long_run.hazards import backlog_chance, station_tail
from symedf.long_run.records import ClassHazards, CutStation
from symedf.long_run.smoothing import can_shield, shielding
from symedf.model.network import Network
from symedf.model.structure import ConnectedPiece, station_graph
from symedf.model.weights import deadlines_of

Shares = tuple[tuple[int, Fraction], ...]
"""Some classes, each with the share of its customers that is meant."""


class Cut(NamedTuple):
    """The customers whose deadline is at most ``top``: a share of each of some classes."""

    top: Fraction
    shares: dict[int, Fraction]
    stations: dict[int, CutStation]


class Cuts:
    """Makes a network's cuts and their chains. What several cuts have in common is solved once."""

    def __init__(
        self,
        network: Network,
        demands: Sequence[dict[int, Demand]],
        preemptive: bool,
        solver: Backlogs,
    ) -> None:
        self._network = network
        self._deadlines = deadlines_of(network)
        self._demands = demands
        self._preemptive = preemptive
        self._solver = solver
        self._can_shield = can_shield(network)
        self._stations: dict[tuple[int, Shares], CutStation] = {}
        self._parts: dict[tuple[Fraction, int], Shares] = {}
        self._backlogs: dict[tuple[Fraction, int], Backlog] = {}

    def of(self, piece: ConnectedPiece, tops: Iterable[Fraction]) -> list[Cut]:
        """The cuts of a connected piece at these deadlines, from the least up."""
        return [self._cut(piece, top) for top in _thinned(sorted(set(tops)))]

    def part(self, cut: Cut, k: int) -> Shares:
        """The classes of the cut that routes within it join to class k."""
        if (cut.top, k) not in self._parts:
            links = nx.empty_graph(cut.stations)
            for a, b, hop in station_graph(self._network).edges(data=True):
                if not cut.shares.keys().isdisjoint(hop["classes"]):
                    links.add_edge(a, b)
            for stations in nx.connected_components(links):
                classes = [i for i in cut.shares if self._network.routes[i][0] in stations]
                shares = tuple((i, cut.shares[i]) for i in classes)
                self._parts |= {(cut.top, i): shares for i in classes}
        return self._parts[cut.top, k]

    def backlog(self, cut: Cut, k: int) -> Backlog:
        """The chain of that part."""
        part = self.part(cut, k)
        if (cut.top, k) not in self._backlogs:
            classes = {}
            for i, _ in part:
                route = self._network.routes[i]
                hazards = tuple(cut.stations[j].hazards[i] for j in route)
                classes[i] = ClassHazards(route, hazards, truncated(self._deadlines[i], cut.top))
            busy = {j: cut.stations[j].busy for c in classes.values() for j in c.route}
            backlog = self._solver.of(classes, busy)
            self._backlogs |= {(cut.top, i): backlog for i in classes}
        return self._backlogs[cut.top, k]

    def _cut(self, piece: ConnectedPiece, top: Fraction) -> Cut:
        shares = {k: 1 - self._deadlines[k].survival(top) for k in piece.classes}
        shares = {k: share for k, share in shares.items() if share}
        stations = {}
        for j in piece.stations:
            here = tuple((k, shares[k]) for k in self._demands[j] if k in shares)
            if here:
                stations[j] = self._station(j, here)
        if self._can_shield:
            routes = {k: self._network.routes[k] for k in shares}
            for j, absorbed in shielding(routes, stations).items():
                stations[j] = stations[j]._replace(busy=stations[j].busy * (1 - absorbed))
        return Cut(top, shares, stations)

    def _station(self, j: int, shares: Shares) -> CutStation:
        if (j, shares) not in self._stations:
            demands = {k: self._demands[j][k].thinned(share) for k, share in shares}
            listed = list(demands.values())
            tail = station_tail(listed)
            # Without preemption, customers from outside the cut take up servers too.
            in_service = listed if self._preemptive else self._demands[j].values()
            factor = pooling(listed[0].servers, _load(in_service))
            self._stations[j, shares] = CutStation(
                demands=demands,
                hazards=dict(zip(demands, tail.hazards)),
                load=_load(listed),
                busy=factor * backlog_chance(listed, tail),
                pooling=factor,
            )
        return self._stations[j, shares]


def _load(demands: Iterable[Demand]) -> Fraction:
    return sum((demand.load for demand in demands), Fraction(0))


def _thinned(tops: list[Fraction]) -> list[Fraction]:
    """Past the limit, a cut that lies relatively closest to the next one up is merged with it."""
    while len(tops) > limits.CUTS:
        gaps = [float((high - low) / max(abs(low), abs(high))) for low, high in pairwise(tops)]
        excess = len(tops) - limits.CUTS
        closest = sorted(range(len(gaps)), key=gaps.__getitem__)[: max(excess // 2, 1)]
        dropped: set[int] = set()
        for n in closest:
            if dropped.isdisjoint({n - 1, n + 1}):
                dropped.add(n)
        tops = [top for n, top in enumerate(tops) if n not in dropped]
    return tops
