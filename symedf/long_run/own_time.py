"""The time that a customer needs even with no backlog: its own services, and any blockers.

Without preemption it may find a station serving a *blocker*, a customer from outside the cut.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv

from symedf.long_run.cuts import Cut
from symedf.long_run.demands import Demand, Service
from symedf.long_run.lattice import Lattice, add
from symedf.long_run.records import Floats

_CONSTANT = Fraction(1, 10**10)  # a smaller scv counts as 0
_NARROW = 0.02  # below this scv a service is never much shorter than its mean
_KINDS = 8  # of service on one route; those with the shortest tails are merged past this
_BLOCKED_STOPS = 24  # the same for the stops at which a blocker may be found
_RARELY = 1e-12


class Hold(NamedTuple):
    """A wait for the first of so many ``servers`` to finish a service that is under way."""

    service: Service
    servers: int

    @property
    def as_single(self) -> Service:
        """A service that holds one server for about as long. The first of many has no memory."""
        if self.servers == 1:
            return self.service
        return Service(self.service.mean / self.servers, max(self.service.scv, Fraction(1)))


class Blocker(NamedTuple):
    """A class that may be found in service, with this ``chance``."""

    customer_class: int
    chance: float
    hold: Hold


def services_of(demand: Demand) -> list[Service]:
    """One customer's time at a server, on each of its visits to a station."""
    return [
        visit if visit.scv > _CONSTANT else Service(visit.mean, Fraction(0))
        for visit in demand.visits
    ]


class OwnService:
    """The sum of a class's service times. It always takes ``least``, and the rest is random."""

    def __init__(self, services: Sequence[Service]) -> None:
        self.mean = sum((service.mean for service in services), Fraction(0))
        self.least = sum((service.mean for service in services if not service.scv), Fraction(0))
        self._random = {}
        for service in _merged([service for service in services if service.scv]):
            self._random[service] = _least(service)
            self.least += Fraction(self._random[service])

    @property
    def is_constant(self) -> bool:
        """Whether it always takes the same time."""
        return not self._random

    def tail(self, lattice: Lattice) -> Floats:
        """The tail of the time beyond ``least``."""
        tail = np.zeros(len(lattice.edges) - 1)
        for service, least in self._random.items():
            tail = add(tail, lattice.service(service, least))
        return tail


def _least(service: Service) -> float:
    """A time that a nearly constant service all but surely exceeds. No lattice need span that."""
    if service.scv > _NARROW:
        return 0.0
    scv = float(service.scv)
    return float(service.mean) * scv * float(gammaincinv(1 / scv, 1e-12))


def _merged(services: Sequence[Service]) -> list[Service]:
    """Gamma times of one scale m s add up to a gamma time."""
    by_scale: dict[Fraction, list[Service]] = defaultdict(list)
    for service in services:
        by_scale[service.mean * service.scv].append(service)
    groups = [by_scale[scale] for scale in sorted(by_scale, reverse=True)]
    if len(groups) > _KINDS:
        rest = [service for group in groups[_KINDS - 1 :] for service in group]
        groups = [*groups[: _KINDS - 1], rest]
    sums = []
    for group in groups:
        mean = sum((service.mean for service in group), Fraction(0))
        variance = sum(service.scv * service.mean**2 for service in group)
        sums.append(Service(mean, variance / mean**2))
    return sums


def blockers_at(cut: Cut, j: int, demands: dict[int, Demand]) -> list[Blocker]:
    """While the cut leaves station j idle, each other visit holds it for its share of that time.

    At a pool all the servers must be taken, and the wait is for the first of them to finish.
    """
    station = cut.stations[j]
    scale = station.pooling / float(1 - station.load)
    blockers = []
    for k, demand in demands.items():
        outside = 1 - cut.shares.get(k, 0)
        for visit in services_of(demand) if outside else ():
            chance = scale * float(outside * demand.rate * visit.mean / demand.servers)
            if chance:
                blockers.append(Blocker(k, chance, Hold(visit, demand.servers)))
    return blockers


class Blocking:
    """The waits for blockers along a route: at most one at each of the ``stops``.

    On a long route, the stops with the shortest tails are summed as one gamma time.
    """

    def __init__(self, stops: Sequence[dict[Hold, float]]) -> None:
        mixtures = [chances for chances in stops if chances]
        mixtures.sort(key=_reach, reverse=True)
        self._mixtures = mixtures[:_BLOCKED_STOPS]
        self._rest = _as_one(mixtures[_BLOCKED_STOPS:])

    def added_to(self, tail: Floats, lattice: Lattice) -> Floats:
        """The tail of a time, with these waits added."""
        for chances in self._mixtures:
            waits = [chance * lattice.residual(*hold) for hold, chance in chances.items()]
            tail = add(tail, np.sum(waits, axis=0))
        if self._rest:
            tail = add(tail, lattice.service(self._rest, 0.0))
        return tail


def by_hold(blockers: Sequence[Blocker]) -> dict[Hold, float]:
    """The chance of a blocker with each kind of service."""
    chances: dict[Hold, float] = defaultdict(float)
    for blocker in blockers:
        chances[blocker.hold] += blocker.chance
    return chances


def _reach(chances: dict[Hold, float]) -> float:
    """About the longest wait that a stop causes with a chance of ``_RARELY``."""
    reaches = [0.0]
    for hold, chance in chances.items():
        if chance > _RARELY:
            service = hold.as_single
            scales = math.log(chance / _RARELY)
            reaches.append(float(service.mean) * (1 + float(service.scv) * scales))
    return max(reaches)


def _as_one(mixtures: Sequence[dict[Hold, float]]) -> Service | None:
    """A gamma time with the mean and variance of the sum of these waits."""
    mean = variance = 0.0
    for chances in mixtures:
        first = second = 0.0  # a residual time's nth moment is E S^(n+1) / ((n + 1) E S)
        for hold, chance in chances.items():
            m = float(hold.as_single.mean)
            s = float(hold.as_single.scv)
            first += chance * m * (1 + s) / 2
            second += chance * m**2 * (1 + s) * (1 + 2 * s) / 3
        mean += first
        variance += second - first**2
    if not mean**2 > _RARELY * variance:  # there is all but never such a wait
        return None
    return Service(Fraction(mean), Fraction(variance / mean**2))
