"""What each class asks of each station: its arrivals, and a service for each of its visits."""

from __future__ import annotations

import math
from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

from symedf import limits
from symedf.errors import InputError
from symedf.exact import rounded
from symedf.model.network import Network
from symedf.model.structure import servers_of, stops_of
from symedf.model.weights import offered_loads

PERIODIC = 0.5  # arrivals whose scv is below this are nearly periodic


class Service(NamedTuple):
    """A gamma time, or a constant one if ``scv`` is 0."""

    mean: Fraction
    scv: Fraction

    def shared(self, servers: int) -> Service:
        """The same work, done at the pace of so many servers."""
        return Service(self.mean / servers, self.scv)


class Demand(NamedTuple):
    """What a class asks of a station. Each of its ``visits`` is timed at one of the ``servers``."""

    rate: Fraction
    arrival_scv: Fraction
    visits: tuple[Service, ...]
    servers: int

    @property
    def service_rate(self) -> Fraction:
        """How many such customers the whole station could see through in unit time."""
        return self.servers / sum((visit.mean for visit in self.visits), Fraction(0))

    @property
    def load(self) -> Fraction:
        """Its part of the station's traffic intensity."""
        return self.rate / self.service_rate

    @property
    def is_random(self) -> bool:
        """Whether its arrivals or its services vary at all."""
        return bool(self.arrival_scv) or any(visit.scv for visit in self.visits)

    @property
    def is_periodic(self) -> bool:
        """Whether its arrivals are nearly so."""
        return self.arrival_scv < PERIODIC

    def thinned(self, share: Fraction) -> Demand:
        """The demand of a random ``share`` of the customers. Few of them arrive as if Poisson."""
        if share == 1:
            return self
        scv = share * self.arrival_scv + 1 - share
        return self._replace(rate=share * self.rate, arrival_scv=scv)


def demands_of(network: Network) -> list[dict[int, Demand]]:
    """For each station, the demand of each class at it. Refuses an overloaded station."""
    _refuse_overload(network)
    servers = servers_of(network)
    demands: list[dict[int, Demand]] = [{} for _ in network.stations]
    for k, (c, stops) in enumerate(zip(network.classes, stops_of(network))):
        assert c.rate and c.service_rate
        visits: dict[int, list[Service]] = defaultdict(list)
        for j, service_rate, scv in zip(stops, c.service_rate, c.service_scv):
            visits[j].append(Service(1 / service_rate, scv))
        for j, services in visits.items():
            demands[j][k] = Demand(c.rate, c.arrival_scv, tuple(services), servers[j])
    return demands


def stable_servers(network: Network) -> list[int]:
    """The fewest servers with which each station keeps up."""
    return [math.floor(load) + 1 for load in offered_loads(network, "a prediction")]


def _refuse_overload(network: Network) -> None:
    for station, load in zip(network.stations, offered_loads(network, "a prediction")):
        servers = network.servers[station]
        if load >= servers:
            cause = f"overloaded: its traffic intensity is {rounded(load / servers)}"
            cure = f"it needs more than the limit of {limits.SERVERS:,} servers"
            if load < limits.SERVERS:
                cure = f"{math.floor(load) + 1:,} servers would be stable"
            cause += f", and must be below 1; {cure}"
            raise InputError(cause, f"station {station}", network.source)
