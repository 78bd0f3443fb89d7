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
        frontiers: dict[int, Fraction] = {}
        inexact: set[int] = set()
        reached: dict[int, dict[int, Arrival]] = defaultdict(dict)
        waiting: dict[int, list[int]] = defaultdict(list)
        best: dict[int, Fraction] = {}  # a class that arrives below this passes through
        steps = [0] * len(self.routes)
        caps: list[Fraction | None] = [None] * len(self.routes)
        rough_cap: set[int] = set()  # classes whose cap is an inexact frontier
        candidates: list[tuple[Fraction, int, bool]] = []
        moving: Iterable[int] = range(len(self.routes))
        while True:
            changed = set()
            for k in moving:
                for station, weight, deadline, ceiling in self.routes[k][steps[k] :]:
                    if ceiling is not None:
                        caps[k] = lower(caps[k], ceiling)
                    if station not in frontiers:
                        arrival = Arrival(weight, deadline, caps[k])
                        waiting[station].append(k)
                        if station not in best or arrival.top >= best[station]:
                            reached[station][k] = arrival
                            changed.add(station)
                        break
                    steps[k] += 1
                    caps[k] = lower(caps[k], frontiers[station])
                    if caps[k] is frontiers[station]:
                        (rough_cap.add if station in inexact else rough_cap.discard)(k)
            for j in changed:
                value, exact = solve_station(reached[j].values(), state[j])
                exact = exact and not any(
                    k in rough_cap and value <= arrival.top < arrival.deadline.largest
                    for k, arrival in reached[j].items()
                )
                if not exact and abs(value) < _NOISE * max(
                    a.deadline.largest for a in reached[j].values()
                ):
                    value = Fraction(
                        0
                    )  # irrational roots upstream have cancelled, to the bits kept
                best[j] = value
                heapq.heappush(candidates, (-value, j, exact))
            # More classes only raise a station's candidate, so its newest one pops first.
            while candidates and candidates[0][1] in frontiers:
                heapq.heappop(candidates)
            if not candidates:
                return Solution(frontiers, frozenset(inexact))
            negated, j, exact = heapq.heappop(candidates)
            frontiers[j] = -negated
            if not exact:
                inexact.add(j)
            moving = waiting[j]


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

    Raises ``InputError`` for a bad state, or a network that lacks a number.
    """
    network = as_network(network)
    values = read_state(network, state)
    solution = System.of(network, basis, normalize).invert(values)
    return tuple(solution.value(j) for j in range(len(values)))
