"""Split a network's classes into flows of one deadline, and weigh their visits."""

from collections import Counter
from fractions import Fraction
from typing import Any, NamedTuple

from symedf.errors import InputError
from symedf.model.network import Network


class Visit(NamedTuple):
    """``weight`` is a_kj, as a symbol or a number. ``bit`` marks the visit in an occupancy."""

    station: int
    weight: str | Fraction
    bit: int


class Flow(NamedTuple):
    """A class, or one value of its deadline."""

    name: str
    subscript: str
    deadline: Fraction | None
    visits: tuple[Visit, ...]

    @property
    def symbol(self) -> str:
        """The symbol of its deadline."""
        return f"y_{self.subscript}"


def _required(network: Network, key: str, purpose: str) -> list[Any]:
    for c in network.classes:
        if getattr(c, key) is None:
            cause = f"missing; {purpose} needs a {key} for every class"
            raise InputError(cause, f"classes.{c.name}.{key}")
    return [getattr(c, key) for c in network.classes]


def _weights(network: Network, basis: str, normalize: bool) -> dict[tuple[str, str], Fraction]:
    """The number a_kj, by the names of class and station."""
    _required(network, "deadline", "a numeric answer")
    rates = _required(network, "rate", "a numeric answer")
    weights = {(c.name, j): rate for c, rate in zip(network.classes, rates) for j in c.route}
    if basis == "queue" and not normalize:
        return weights
    purpose = "normalizing" if basis == "queue" else "the workload basis"
    work: dict[tuple[str, str], Fraction] = {}
    intensity: Counter[str] = Counter()
    for c, services in zip(network.classes, _required(network, "service_rate", purpose)):
        for j, service in zip(c.route, services):
            work[c.name, j] = weights[c.name, j] / service
            intensity[j] += weights[c.name, j] / service
    if basis == "workload":
        weights = work
    if not normalize:
        return weights
    return {(k, j): weight / intensity[j] for (k, j), weight in weights.items()}


def flows_of(network: Network, basis: str, numeric: bool, normalize: bool) -> list[Flow]:
    """The flows of ``network`` in class order. Their visits take the bits from the lowest up.

    The weights are those of the ``basis``: symbols, or if ``numeric``, numbers, which ``normalize``
    divides by the station's intensity. Raises ``InputError`` if a number is missing, or if a
    deadline has no table.
    """
    numbers = _weights(network, basis, normalize) if numeric else None
    position = {name: j for j, name in enumerate(network.stations)}
    flows = []
    bit = 1
    for k, c in enumerate(network.classes, 1):
        values: list[tuple[Fraction | None, Fraction]] = [(None, Fraction(1))]
        if c.deadline:
            if any(piece.low != piece.high for piece in c.deadline.pieces):
                cause = "a uniform or c.d.f. deadline has no piecewise-linear table"
                raise InputError(cause, f"classes.{c.name}.deadline")
            values = [(piece.low, piece.probability) for piece in c.deadline.pieces]
        for part, (deadline, share) in enumerate(values, 1):
            subscript = f"{k}_{part}" if len(values) > 1 else f"{k}"
            visits = []
            for station in c.route:
                j = position[station]
                symbol = f"lambda_{subscript}" if basis == "queue" else f"rho_{subscript}_{j + 1}"
                weight = share * numbers[c.name, station] if numbers else symbol
                visits.append(Visit(j, weight, bit))
                bit *= 2
            flows.append(Flow(c.name, subscript, deadline, tuple(visits)))
    return flows
