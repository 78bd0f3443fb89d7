"""The time that a customer needs even with no backlog: its own services, and any blockers.

Without preemption it may find a station serving a *blocker*, a customer from outside the cut.
"""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv

from symedf.long_run.cuts import Cut
from symedf.long_run.hazards import Demand
from symedf.long_run.lattice import Lattice, Service, add
from symedf.long_run.records import Floats

_CONSTANT = Fraction(1, 10**10)  # a smaller scv counts as 0
_NARROW = 0.02  # below this scv a service is never much shorter than its mean
_KINDS = 8  # of service on one route; those with the shortest tails are merged past this


class Blocker(NamedTuple):
    """A class that may be found in service, with this ``chance``."""

    customer_class: int
    chance: float
    service: Service


def service_of(demand: Demand) -> Service:
    """One customer's time at a station."""
    scv = demand.service_scv if demand.service_scv > _CONSTANT else Fraction(0)
    return Service(1 / demand.service_rate, scv)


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
    """While the cut leaves station j idle, each other class holds it for its share of that time."""
    idle = float(1 - cut.stations[j].load)
    blockers = []
    for k, demand in demands.items():
        outside = 1 - cut.shares.get(k, 0)
        if outside:
            blockers.append(Blocker(k, float(outside * demand.load) / idle, service_of(demand)))
    return blockers


def by_service(blockers: Sequence[Blocker]) -> dict[Service, float]:
    """The chance of a blocker with each kind of service."""
    chances: dict[Service, float] = defaultdict(float)
    for blocker in blockers:
        chances[blocker.service] += blocker.chance
    return chances


def with_blockers(tail: Floats, lattice: Lattice, stops: Sequence[dict[Service, float]]) -> Floats:
    """Add at most one blocker at each stop."""
    for chances in stops:
        if chances:
            waits = [chance * lattice.residual(service) for service, chance in chances.items()]
            tail = add(tail, np.sum(waits, axis=0))
    return tail
