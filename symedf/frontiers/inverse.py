"""The map Phi of (3.20) and its inverse by Lemma 5.1, for any deadline distributions."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from symedf.exact import Number, to_float
from symedf.files.loader import NetworkLike, as_network
from symedf.frontiers.station import Arrival, lower, solve_station
from symedf.model.deadlines import Deadline
from symedf.model.network import Network
from symedf.model.weights import deadlines_of, read_state, weights_of

_NOISE = Fraction(1, 2**240)

ByStation = Sequence[Fraction] | Mapping[int, Fraction]


class Stop(NamedTuple):
    """A visit. ``ceiling`` stands for upstream stations that are held outside the system."""

    station: int
    weight: Fraction
    deadline: Deadline
    ceiling: Fraction | None = None


class Solution(NamedTuple):
    """Frontiers by station position. Those in ``inexact`` stand for irrational values."""

    frontiers: dict[int, Fraction]
    inexact: frozenset[int]

    def value(self, station: int) -> Number:
        """One frontier, as a float if it is not exact."""
        frontier = self.frontiers[station]
        return to_float(frontier) if station in self.inexact else frontier


@dataclass(frozen=True)
class System:
    """The equations (3.20) with numbers in them."""

    routes: Sequence[Sequence[Stop]]

    @classmethod
    def of(cls, network: Network, basis: str = "queue", normalize: bool = False) -> System:
        """The equations of a network whose numbers are all given."""
        rows = zip(network.routes, weights_of(network, basis, normalize), deadlines_of(network))
        return cls([[Stop(j, a, y) for j, a in zip(route, row)] for route, row, y in rows])

    def arrivals(self, frontiers: ByStation) -> dict[int, dict[int, Arrival]]:
        """For each station and each class at it, the class's term of (3.20)."""
        result: dict[int, dict[int, Arrival]] = defaultdict(dict)
        for k, route in enumerate(self.routes):
            cap = None
            for stop in route:
                result[stop.station][k] = Arrival(stop.weight, stop.deadline, cap)
                cap = lower(cap, frontiers[stop.station])
        return result

    def forward(self, frontiers: ByStation) -> tuple[Fraction, ...]:
        """Phi."""
        return tuple(
            sum((arrival.above(frontiers[j]) for arrival in here.values()), Fraction(0))
            for j, here in sorted(self.arrivals(frontiers).items())
        )

    def invert(self, state: ByStation) -> Solution:
        """Lemma 5.1: of the stations reached so far, fix the one whose frontier is largest."""
        return _Inversion(self.routes, state).run()


class _Inversion:
    """The steps of Lemma 5.1. Each class waits at the first station on its route not yet fixed."""

    def __init__(self, routes: Sequence[Sequence[Stop]], state: ByStation) -> None:
        self._routes = routes
        self._state = state
        self._frontiers: dict[int, Fraction] = {}  # in the order that they are fixed
        self._inexact: set[int] = set()
        # By station:
        self._waiting: dict[int, list[int]] = defaultdict(list)
        self._reached: dict[int, dict[int, Arrival]] = defaultdict(dict)  # those that may queue
        self._best: dict[int, Fraction] = {}  # a class that arrives below this passes through
        # By class:
        self._steps = [0] * len(routes)
        self._caps: list[Fraction | None] = [None] * len(routes)
        self._rough_caps: set[int] = set()  # classes whose cap is an inexact frontier

    def run(self) -> Solution:
        candidates: list[tuple[Fraction, int, bool]] = []  # a heap: -frontier, station, exact
        moving: Iterable[int] = range(len(self._routes))
        while True:
            changed = {self._advance(k) for k in moving}
            for j in changed:
                if j is not None:
                    value, exact = self._candidate(j)
                    self._best[j] = value
                    heapq.heappush(candidates, (-value, j, exact))
            # More classes only raise a station's candidate, so its newest one pops first.
            while candidates and candidates[0][1] in self._frontiers:
                heapq.heappop(candidates)
            if not candidates:
                return Solution(self._frontiers, frozenset(self._inexact))
            negated, station, exact = heapq.heappop(candidates)
            self._frontiers[station] = -negated
            if not exact:
                self._inexact.add(station)
            moving = self._waiting[station]

    def _advance(self, k: int) -> int | None:
        """Move a class past the fixed stations. Return the one whose equation it joins, if any."""
        cap = self._caps[k]
        for stop in self._routes[k][self._steps[k] :]:
            j = stop.station
            if stop.ceiling is not None:
                cap = lower(cap, stop.ceiling)
            if j not in self._frontiers:
                self._caps[k] = cap
                self._waiting[j].append(k)
                arrival = Arrival(stop.weight, stop.deadline, cap)
                if j in self._best and arrival.top < self._best[j]:
                    return None
                self._reached[j][k] = arrival
                return j
            self._steps[k] += 1
            cap = lower(cap, self._frontiers[j])
            if cap is self._frontiers[j]:
                if j in self._inexact:
                    self._rough_caps.add(k)
                else:
                    self._rough_caps.discard(k)
        return None

    def _candidate(self, station: int) -> tuple[Fraction, bool]:
        """A station's frontier if no more classes queue there, and whether the value is exact."""
        arrivals = self._reached[station]
        value, exact = solve_station(arrivals.values(), self._state[station])
        for k, arrival in arrivals.items():
            if k in self._rough_caps and value <= arrival.top < arrival.deadline.largest:
                exact = False
        if not exact:
            scale = max(arrival.deadline.largest for arrival in arrivals.values())
            if abs(value) < _NOISE * scale:  # irrational roots have cancelled, to the bits kept
                value = Fraction(0)
        return value, exact


def forward(
    network: NetworkLike,
    frontiers: Iterable[object],
    *,
    basis: str = "queue",
    normalize: bool = False,
) -> tuple[Fraction, ...]:
    """Phi of (3.20) and (7.10): the state that these frontiers imply, in station order.

    >>> forward("kruk2004", [243.75, 181.25])
    (Fraction(50, 1), Fraction(58, 1))

    ``frontiers`` has a number for each station, by name or in order. The other arguments are those
    of ``invert``. Raises ``InputError`` for bad frontiers, or a network that lacks a number.
    """
    network = as_network(network)
    values = read_state(network, frontiers, "frontiers", signed=True)
    return System.of(network, basis, normalize).forward(values)


def invert(
    network: NetworkLike, state: Iterable[object], *, basis: str = "queue", normalize: bool = False
) -> tuple[Number, ...]:
    """The frontiers at a state, by Lemma 5.1: ``Fraction``s, or floats where irrational.

    >>> invert("kruk2004", [50, 58])
    (Fraction(975, 4), Fraction(725, 4))

    ``network`` is a ``Network``, a file or an example's name. ``state`` has a number for each
    station, by name or in order, and ``basis`` says whether those are ``"queue"`` lengths or
    ``"workload"``. ``normalize`` divides the rates at each station by its traffic intensity.

    Raises ``InputError`` for a bad state, or a network that lacks a number.
    """
    network = as_network(network)
    values = read_state(network, state)
    solution = System.of(network, basis, normalize).invert(values)
    return tuple(solution.value(j) for j in range(len(values)))
