"""The service times along each route, and the deadlines that they are held against."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from scipy.special import gammaincc

from symedf.model.deadlines import Piece
from symedf.model.network import Network
from symedf.model.structure import stops_of

_HALVINGS = 10  # of a uniform piece, toward its low end


class StopService(NamedTuple):
    """The service time of a class at one stop, and the rate at which such services come.

    ``before`` and ``after`` are the mean service times of the route's other stops.
    """

    owner: int
    stop: int
    station: int
    rate: float
    mean: Fraction
    scv: Fraction
    before: Fraction
    after: Fraction

    @property
    def scale(self) -> float:
        """The tail falls as exp(-time / scale). It is 0 for a constant time."""
        return float(self.mean * self.scv)

    @property
    def length(self) -> float:
        """How long one of the longer ones takes."""
        return max(float(self.mean), self.scale)

    @property
    def journey(self) -> Fraction:
        """The mean service time of the whole route."""
        return self.before + self.mean + self.after

    def exceeds(self, time: float) -> float:
        """The chance that it takes longer than this."""
        if not self.scv:
            return float(float(self.mean) > time)
        return float(gammaincc(float(1 / self.scv), max(time, 0.0) / self.scale))

    def blocks(self, time: float) -> float:
        """The mean number that are under way, with more than this still to go."""
        mean = float(self.mean)
        time = max(time, 0.0)
        if not self.scv:
            return self.rate * max(mean - time, 0.0)
        beyond = mean * float(gammaincc(float(1 / self.scv) + 1, time / self.scale))
        return self.rate * max(beyond - time * self.exceeds(time), 0.0)


def services_of(network: Network) -> list[list[StopService]]:
    """By class and stop."""
    services = []
    for k, (c, stops) in enumerate(zip(network.classes, stops_of(network))):
        assert c.rate and c.service_rate
        means = [1 / mu for mu in c.service_rate]
        before = Fraction(0)
        after = sum(means, Fraction(0))
        route = []
        for stop, (j, mean, scv) in enumerate(zip(stops, means, c.service_scv)):
            after -= mean
            route.append(StopService(k, stop, j, float(c.rate), mean, scv, before, after))
            before += mean
        services.append(route)
    return services


def by_station(routes: Iterable[list[StopService]]) -> dict[int, list[StopService]]:
    """The same services, by station."""
    services: dict[int, list[StopService]] = {}
    for route in routes:
        for service in route:
            services.setdefault(service.station, []).append(service)
    return services


def slices(pieces: Iterable[Piece]) -> Iterator[tuple[Fraction, float]]:
    """Pieces of a deadline as a few values and their chances, each value the top of its slice."""
    for piece in pieces:
        width = piece.high - piece.low
        chance = float(piece.probability)
        for _ in range(_HALVINGS if width else 0):
            chance /= 2
            yield piece.low + width, chance
            width /= 2
        yield piece.low + width, chance


def least_slice(pieces: Iterable[Piece]) -> Fraction:
    """The least of those values, or 0 if it is negative."""
    return max(min(time for time, _ in slices(pieces)), Fraction(0))
