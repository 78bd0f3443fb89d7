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
    """A class, one value of its deadline, or one knot of a uniform or c.d.f. deadline.

    A knot's visits have the weight of its whole class. The share ``jump`` of the class has just
    that deadline, and the share ``spread`` lies evenly between it and the next flow's.
    """

    name: str
    subscript: str
    deadline: Fraction | None
    visits: tuple[Visit, ...]
    is_knot: bool = False
    jump: Fraction = Fraction(1)
    spread: Fraction = Fraction(0)

    @property
    def symbol(self) -> str:
        """The symbol of its deadline."""
        return f"y_{self.subscript}"


class _Part(NamedTuple):
    """One deadline of a class. ``share`` is the part of the class's weight that its visits have."""

    deadline: Fraction | None
    share: Fraction = Fraction(1)
    is_knot: bool = False
    jump: Fraction = Fraction(1)
    spread: Fraction = Fraction(0)


def _parts(network: Network, customer_class: int) -> list[_Part]:
    deadline = network.classes[customer_class].deadline
    if deadline is None:
        return [_Part(None)]
    pieces = deadline.pieces
    if all(piece.low == piece.high for piece in pieces):
        return [_Part(piece.low, piece.probability) for piece in pieces]
    parts = []
    for knot in sorted({end for piece in pieces for end in (piece.low, piece.high)}):
        jump = sum((x.probability for x in pieces if x.low == x.high == knot), Fraction(0))
        spread = sum((x.probability for x in pieces if x.low == knot < x.high), Fraction(0))
        parts.append(_Part(knot, is_knot=True, jump=jump, spread=spread))
    return parts


def _required(network: Network, key: str, purpose: str) -> list[Any]:
    for c in network.classes:
        if getattr(c, key) is None:
            cause = f"missing; {purpose} needs a {key} for every class"
            raise InputError(cause, f"classes.{c.name}.{key}")
    return [getattr(c, key) for c in network.classes]


def _weights(network: Network, basis: str, normalize: bool) -> dict[tuple[str, str], Fraction]:
    """The number a_kj, by the names of class and station. It is that of the first visit."""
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
            work.setdefault((c.name, j), weights[c.name, j] / service)
            intensity[j] += weights[c.name, j] / service / network.servers[j]
    if basis == "workload":
        weights = work
    if not normalize:
        return weights
    return {(k, j): weight / intensity[j] for (k, j), weight in weights.items()}


def flows_of(network: Network, basis: str, numeric: bool, normalize: bool) -> list[Flow]:
    """The flows of ``network`` in class order. Their visits take the bits from the lowest up.

    The weights are those of the ``basis``: symbols, or if ``numeric``, numbers, which ``normalize``
    divides by the station's intensity. Raises ``InputError`` if a number is missing.
    """
    numbers = _weights(network, basis, normalize) if numeric else None
    position = {name: j for j, name in enumerate(network.stations)}
    flows = []
    bit = 1
    for k, c in enumerate(network.classes, 1):
        parts = _parts(network, k - 1)
        for n, part in enumerate(parts, 1):
            subscript = f"{k}_{n}" if len(parts) > 1 else f"{k}"
            owner = k if part.is_knot else subscript
            visits = []
            for station in dict.fromkeys(c.route):  # a repeated visit is never queued
                j = position[station]
                symbol = f"lambda_{owner}" if basis == "queue" else f"rho_{owner}_{j + 1}"
                weight = part.share * numbers[c.name, station] if numbers else symbol
                visits.append(Visit(j, weight, bit))
                bit *= 2
            shape = (part.is_knot, part.jump, part.spread)
            flows.append(Flow(c.name, subscript, part.deadline, tuple(visits), *shape))
    return flows
