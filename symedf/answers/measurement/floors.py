"""Late fractions that no queue can do better than, known without simulation."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from scipy.special import gammaincc

from symedf.model.deadlines import Deadline
from symedf.model.network import Network
from symedf.model.structure import stops_of
from symedf.model.weights import deadlines_of

_HALVINGS = 10  # of a uniform piece, toward its low end


class Service(NamedTuple):
    """The service time of a class at one stop, and the rate at which such services come."""

    owner: int
    stop: int
    station: int
    rate: float
    mean: Fraction
    scv: Fraction

    @property
    def scale(self) -> float:
        """The tail falls as exp(-time / scale). It is 0 for a constant time."""
        return float(self.mean * self.scv)

    def exceeds(self, time: float) -> float:
        """The chance that it takes longer than this."""
        if not self.scv:
            return float(float(self.mean) > time)
        return float(gammaincc(float(1 / self.scv), time / self.scale))

    def blocks(self, time: float) -> float:
        """The share of all time in which one is under way, with more than this still to go."""
        mean = float(self.mean)
        if not self.scv:
            return self.rate * max(mean - time, 0.0)
        beyond = mean * float(gammaincc(float(1 / self.scv) + 1, time / self.scale))
        return self.rate * max(beyond - time * self.exceeds(time), 0.0)


def services_of(network: Network) -> list[list[Service]]:
    """By class and stop."""
    services = []
    for k, (c, route) in enumerate(zip(network.classes, stops_of(network))):
        assert c.rate and c.service_rate
        stops = enumerate(zip(route, c.service_rate, c.service_scv))
        services.append([Service(k, n, j, float(c.rate), 1 / mu, scv) for n, (j, mu, scv) in stops])
    return services


def slices(deadline: Deadline) -> Iterator[tuple[Fraction, float]]:
    """A deadline as a few values and their chances, each value the top of its slice."""
    for piece in deadline.pieces:
        width = piece.high - piece.low
        chance = float(piece.probability)
        for _ in range(_HALVINGS if width else 0):
            chance /= 2
            yield piece.low + width, chance
            width /= 2
        yield piece.low + width, chance


def _sum_exceeds(route: list[Service], time: Fraction) -> float:
    """At most the chance that these services take longer than ``time`` in all.

    Gamma times of one scale add up to a gamma time, and a smaller scale only shortens one.
    """
    random = [service for service in route if service.scv]
    left = time - sum(service.mean for service in route if not service.scv)
    if left < 0:
        return 1.0
    chance = 0.0
    for scale in {service.scale for service in random}:
        shape = sum(1 / service.scv for service in random if service.scale >= scale)
        chance = max(chance, float(gammaincc(float(shape), float(left) / scale)))
    return chance


def own_service_floor(route: list[Service], deadline: Deadline) -> float:
    """At most the chance that a class's own services outlast its deadline."""
    return sum(chance * _sum_exceeds(route, time) for time, chance in slices(deadline))


def blocking_chance(blocker: Service, deadline: Deadline) -> float:
    """At most the chance that, at a random instant, such a service would outlast the deadline."""
    return sum(chance * blocker.blocks(max(float(time), 0.0)) for time, chance in slices(deadline))


def floors_of(network: Network, preemptive: bool) -> list[float]:
    """By class. Without preemption, a Poisson arrival also waits out a lone server's service."""
    services = services_of(network)
    floors = []
    for c, route, deadline in zip(network.classes, services, deadlines_of(network)):
        floor = own_service_floor(route, deadline)
        if not preemptive and c.arrival_scv == 1 and network.servers[c.route[0]] == 1:
            there = [s for row in services for s in row if s.station == route[0].station]
            floor = max(floor, sum(blocking_chance(service, deadline) for service in there))
        floors.append(floor)
    return floors
