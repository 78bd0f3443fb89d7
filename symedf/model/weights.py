"""The numbers that a calculation needs from a network, or a message about what is missing."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from symedf import limits
from symedf.errors import InputError, choose, in_file
from symedf.exact import read_non_negative, read_number
from symedf.model.classes import first_service_rates
from symedf.model.deadlines import NO_DEADLINE, Deadline
from symedf.model.labels import in_order
from symedf.model.network import Network
from symedf.model.structure import servers_of, stops_of

BASES = ("queue", "workload")

Weights = tuple[tuple[Fraction, ...], ...]
"""A weight a_kj for each class, at its first visit to each station of its route."""


def _require(network: Network, key: str, purpose: str) -> list[Any]:
    for c in network.classes:
        if getattr(c, key) is None:
            cause = f"missing; {purpose} needs a {key} for every class"
            if key == "deadline":
                cause += f"; {NO_DEADLINE}"
            raise InputError(cause, f"classes.{c.name}.{key}", network.source)
    return [getattr(c, key) for c in network.classes]


def deadlines_of(network: Network) -> tuple[Deadline, ...]:
    """Every class's deadline."""
    return tuple(_require(network, "deadline", "a numeric answer"))


def has_weights(network: Network, basis: str) -> bool:
    """Whether the network gives all the numbers behind the weights of this basis."""
    return all(c.rate and (basis == "queue" or c.service_rate) for c in network.classes)


def has_numbers(network: Network, basis: str) -> bool:
    """Whether the network can be evaluated in this basis."""
    return has_weights(network, basis) and all(c.deadline for c in network.classes)


def weights_of(network: Network, basis: str = "queue", normalize: bool = False) -> Weights:
    """lambda_k or rho_kj at every first visit, over the station's intensity if ``normalize``.

    A workload is the work now at a station, at one server's pace. Only first visits are queued, so
    rho_kj is lambda_k times the mean service time of that visit, whatever the number of servers.
    """
    rates = _require(network, "rate", "a numeric answer")
    if choose(basis, BASES, "basis") == "workload":
        _require(network, "service_rate", "the workload basis")
        services = map(first_service_rates, network.classes)
        weights = [[rate / mu for mu in service] for rate, service in zip(rates, services)]
    else:
        weights = [[rate] * len(route) for rate, route in zip(rates, network.routes)]
    if normalize:
        loads = intensities(network, "normalizing")
        weights = [
            [weight / loads[j] for weight, j in zip(row, route)]
            for row, route in zip(weights, network.routes)
        ]
    return tuple(map(tuple, weights))


def intensities(network: Network, purpose: str = "the traffic intensity") -> tuple[Fraction, ...]:
    """The traffic intensity rho_j of each station (section 2.6): a server's share of busy time."""
    loads = offered_loads(network, purpose)
    return tuple(load / count for load, count in zip(loads, servers_of(network)))


def offered_loads(network: Network, purpose: str = "the traffic intensity") -> tuple[Fraction, ...]:
    """The mean number of busy servers at each station. Every visit counts."""
    services = _require(network, "service_rate", purpose)
    rates = _require(network, "rate", "a numeric answer")
    loads = [Fraction(0)] * len(network.stations)
    for rate, stops, service_rates in zip(rates, stops_of(network), services):
        for j, mu in zip(stops, service_rates):
            loads[j] += rate / mu
    return tuple(loads)


def read_state(
    network: Network, values: Iterable[object], field: str = "state", signed: bool = False
) -> tuple[Fraction, ...]:
    """Read one exact number per station, by label or by position."""
    with in_file(network.source):
        if hasattr(type(values), "columns"):
            raise InputError("expected one row, such as frame.iloc[0], not a frame", field)
        items = in_order(values, network.stations, field, "station")
        read = read_number if signed else read_non_negative
        return tuple(
            read(item, f"{field} at station {station}", limits.STATE_EXPONENT)
            for item, station in zip(items, network.stations)
        )
