"""Late fractions that no queue can do better than, known without simulation."""

from collections.abc import Iterable
from fractions import Fraction

from scipy.special import gammaincc

from symedf.answers.measurement.services import StopService, by_station, services_of, slices
from symedf.model.deadlines import Piece
from symedf.model.network import Network
from symedf.model.weights import deadlines_of


def _sum_exceeds(route: list[StopService], time: Fraction) -> float:
    """At most the chance that these services take longer than ``time`` in all.

    Gamma times of one scale add up to a gamma time, and a smaller scale only shortens one.
    """
    left = time - sum(service.mean for service in route if not service.scv)
    if left < 0:
        return 1.0
    random = [(service.scale, float(1 / service.scv)) for service in route if service.scv]
    chance = 0.0
    shapes = 0.0
    for scale, shape in sorted(random, reverse=True):
        shapes += shape
        chance = max(chance, float(gammaincc(shapes, float(left) / scale)))
    return chance


def own_service_floor(route: list[StopService], pieces: Iterable[Piece]) -> float:
    """At most the chance of a deadline in these ``pieces``, which the services outlast."""
    return sum(chance * _sum_exceeds(route, time) for time, chance in slices(pieces))


def _blocking_floor(
    route: list[StopService], others: list[StopService], pieces: Iterable[Piece]
) -> float:
    """At most the chance that, at a random instant, one of the ``others`` leaves too little time.

    The route's own constant services are sure to take their part of the deadline.
    """
    certain = sum(service.mean for service in route if not service.scv)
    floor = 0.0
    for time, chance in slices(pieces):
        floor += chance * sum(service.blocks(float(time - certain)) for service in others)
    return floor


def floors_of(network: Network, preemptive: bool) -> list[float]:
    """By class. Without preemption, a Poisson arrival also waits out a lone server's service."""
    services = services_of(network)
    at_station = by_station(services)
    floors = []
    for c, route, deadline in zip(network.classes, services, deadlines_of(network)):
        floor = own_service_floor(route, deadline.pieces)
        if not preemptive and c.arrival_scv == 1 and network.servers[c.route[0]] == 1:
            there = at_station[route[0].station]
            floor = max(floor, _blocking_floor(route, there, deadline.pieces))
        floors.append(floor)
    return floors
