"""The exponential tail of each station's workload: its decay, and each visit's hazard.

With mean service time m, service scv s and arrival scv c, the work that class k brings to station j
has the cumulant rate ``L(t) = lambda (exp(c g) - 1) / c``, where ``g = -log(1 - t m s) / s``. The
decay is the positive root of ``sum_k L(t) = t``, and a visit's hazard is its ``L`` there.
This is symedf's own approximation, not the paper's.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from symedf.errors import InputError, LimitError
from symedf.exact import rounded
from symedf.model.network import Network
from symedf.model.weights import intensities

_SERIES = 1e-3  # below it, a difference from 1 is summed as a series


class Hazards(NamedTuple):
    """``decays`` go by station; the rest by class, then by stop of its route.

    ``exponents`` holds each visit's g: what one customer there counts for in decay times workload.
    At a station with no randomness all three are infinite.
    """

    decays: tuple[float, ...]
    hazards: tuple[tuple[float, ...], ...]
    exponents: tuple[tuple[float, ...], ...]


class Demand(NamedTuple):
    """What a class asks of a station."""

    rate: Fraction
    service_rate: Fraction
    arrival_scv: Fraction
    service_scv: Fraction


class StationTail(NamedTuple):
    """A station's decay, with a hazard and an exponent for each of its demands."""

    decay: float
    hazards: list[float]
    exponents: list[float]


def demands_of(network: Network) -> list[dict[int, Demand]]:
    """For each station, the demand of each class at it. Refuses an overloaded station."""
    for station, load in zip(network.stations, intensities(network, "a prediction")):
        if load >= 1:
            cause = f"overloaded: its traffic intensity is {rounded(load)}, and must be below 1"
            raise InputError(cause, f"station {station}", network.source)
    demands: list[dict[int, Demand]] = [{} for _ in network.stations]
    for k, (c, route) in enumerate(zip(network.classes, network.routes)):
        assert c.rate and c.service_rate
        for j, service_rate, scv in zip(route, c.service_rate, c.service_scv):
            demands[j][k] = Demand(c.rate, service_rate, c.arrival_scv, scv)
    return demands


def rational_hazards(demands: Sequence[Demand]) -> list[Fraction] | None:
    """The hazards of a station with Poisson arrivals and one exponential service rate."""
    service_rate = demands[0].service_rate
    if any(mu != service_rate or c != 1 or s != 1 for _, mu, c, s in demands):
        return None
    spare = service_rate / sum(demand.rate for demand in demands) - 1
    return [demand.rate * spare for demand in demands]


def hazards_of(network: Network) -> Hazards:
    """The decays and hazards of a stable network with arrival and service rates."""
    decays = []
    visits: dict[tuple[int, int], tuple[float, float]] = {}
    for j, here in enumerate(demands_of(network)):
        decay, hazards, exponents = station_tail(list(here.values()))
        is_random = any(d.arrival_scv or d.service_scv for d in here.values())
        if is_random and not 1e-200 < min(hazards) <= decay < 1e200:
            cause = "a hazard is past the limit of 1e-200 to 1e200; choose other units"
            raise LimitError(cause, f"station {network.stations[j]}", network.source)
        decays.append(decay)
        visits |= {(k, j): pair for k, pair in zip(here, zip(hazards, exponents))}
    routes = list(enumerate(network.routes))
    return Hazards(
        tuple(decays),
        tuple(tuple(visits[k, j][0] for j in route) for k, route in routes),
        tuple(tuple(visits[k, j][1] for j in route) for k, route in routes),
    )


def station_tail(demands: Sequence[Demand]) -> StationTail:
    """One station's decay, hazards and exponents."""
    if not any(d.arrival_scv or d.service_scv for d in demands):
        return StationTail(math.inf, [math.inf] * len(demands), [math.inf] * len(demands))
    if exact := rational_hazards(demands):
        exponent = math.log1p(exact[0] / demands[0].rate)
        return StationTail(float(sum(exact)), list(map(float, exact)), [exponent] * len(demands))

    loads: dict[tuple[Fraction, ...], Fraction] = defaultdict(Fraction)  # of like classes together
    for demand in demands:
        loads[demand[1:]] += demand.rate / demand.service_rate
    pole = max(s / mu for mu, _, s in loads)  # L is infinite from t = 1 / pole
    unit = float(pole or max(1 / mu for mu, _, _ in loads))
    shares = [s / mu / (pole or 1) for mu, _, s in loads]
    kinds = [
        (float(1 / mu), float(c), float(share), float(1 - share))
        for (mu, c, _), share in zip(loads, shares)
    ]

    def terms(z: float) -> tuple[float, list[float], list[float]]:
        """t, then L / (rho t) - 1 and g by kind. z tells apart values of t next to the pole."""
        near = -math.expm1(-z) if pole else z
        t, excesses, exponents = near / unit, [], []
        for mean, c, share, rest in kinds:
            if (x := share * near) < _SERIES:
                stretch = sum(x**n / (n + 1) for n in range(1, 6))
            elif x < 0.5:
                stretch = -math.log1p(-x) / x - 1
            else:
                stretch = (-math.log(rest + share * math.exp(-z)) if rest else z) / x - 1
            exponents.append(t * mean * (1 + stretch))
            excesses.append(stretch + (1 + stretch) * _growth(c * exponents[-1] if c else 0))
        return t, excesses, exponents

    idle, weights = float(1 - sum(loads.values())), list(map(float, loads.values()))
    low, high = 1e-300, 1e300
    while low < (middle := math.sqrt(low) * math.sqrt(high)) < high:
        if sum(load * excess for load, excess in zip(weights, terms(middle)[1])) < idle:
            low = middle
        else:
            high = middle
    decay, *columns = terms(low)
    excess, exponent_of = (dict(zip(loads, column)) for column in columns)
    hazards = [decay * float(d.rate / d.service_rate) * (1 + excess[d[1:]]) for d in demands]
    return StationTail(max(decay, *hazards), hazards, [exponent_of[d[1:]] for d in demands])


def _growth(x: float) -> float:
    """(exp(x) - 1) / x - 1, without cancellation or overflow."""
    if x < _SERIES:
        return sum(x**n / math.factorial(n + 1) for n in range(1, 6))
    return math.expm1(x) / x - 1 if x < 700 else math.inf
