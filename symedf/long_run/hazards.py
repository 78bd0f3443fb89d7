"""The exponential tail of each station's workload: its decay, and each visit's hazard.

With mean service time m and service scv s, one service has the cumulant
``g(t) = -log(1 - t m s) / s``. With arrival scv c, the work that a class brings in unit time has
the cumulant ``L(t) = lambda (exp(c g) - 1) / c``. The station serves one unit of work in that time,
so its decay is the positive root of ``sum_k L(t) = t``. A visit's hazard is its ``L`` there.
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
_SATURATED = 1e-7  # where every g is below it, a station is as good as always busy


class Demand(NamedTuple):
    """What a class asks of a station."""

    rate: Fraction
    service_rate: Fraction
    arrival_scv: Fraction
    service_scv: Fraction

    @property
    def load(self) -> Fraction:
        """rho_kj."""
        return self.rate / self.service_rate

    @property
    def is_random(self) -> bool:
        """Whether its arrivals or its services vary at all."""
        return bool(self.arrival_scv or self.service_scv)

    def thinned(self, share: Fraction) -> "Demand":
        """The demand of a random ``share`` of the customers. Few of them arrive as if Poisson."""
        if share == 1:
            return self
        scv = share * self.arrival_scv + 1 - share
        return self._replace(rate=share * self.rate, arrival_scv=scv)


class StationTail(NamedTuple):
    """A station's decay, with a hazard and an exponent g for each of its demands.

    At a station with no randomness all three are infinite.
    """

    decay: float
    hazards: list[float]
    exponents: list[float]


class Hazards(NamedTuple):
    """``decays`` go by station; the rest by class, then by stop of its route."""

    decays: tuple[float, ...]
    hazards: tuple[tuple[float, ...], ...]
    exponents: tuple[tuple[float, ...], ...]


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


def hazards_of(network: Network) -> Hazards:
    """The decays and hazards of a stable network with arrival and service rates."""
    decays = []
    hazard_at: dict[tuple[int, int], float] = {}
    exponent_at: dict[tuple[int, int], float] = {}
    for j, demands in enumerate(demands_of(network)):
        tail = station_tail(list(demands.values()))
        is_random = any(demand.is_random for demand in demands.values())
        if is_random and not 1e-200 < min(tail.hazards) <= tail.decay < 1e200:
            cause = "a hazard is past the limit of 1e-200 to 1e200; choose other units"
            raise LimitError(cause, f"station {network.stations[j]}", network.source)
        decays.append(tail.decay)
        for k, hazard, exponent in zip(demands, tail.hazards, tail.exponents):
            hazard_at[k, j] = hazard
            exponent_at[k, j] = exponent

    hazards = []
    exponents = []
    for k, route in enumerate(network.routes):
        hazards.append(tuple(hazard_at[k, j] for j in route))
        exponents.append(tuple(exponent_at[k, j] for j in route))
    return Hazards(tuple(decays), tuple(hazards), tuple(exponents))


def rational_hazards(demands: Sequence[Demand]) -> list[Fraction] | None:
    """The hazards of a station with Poisson arrivals and one exponential service rate."""
    service_rate = demands[0].service_rate
    for demand in demands:
        if demand.service_rate != service_rate or {demand.arrival_scv, demand.service_scv} != {1}:
            return None
    spare = service_rate / sum(demand.rate for demand in demands) - 1
    return [demand.rate * spare for demand in demands]


def station_tail(demands: Sequence[Demand]) -> StationTail:
    """One station's decay, hazards and exponents."""
    count = len(demands)
    if not any(demand.is_random for demand in demands):
        return StationTail(math.inf, [math.inf] * count, [math.inf] * count)
    exact = rational_hazards(demands)
    if exact:
        exponent = math.log1p(exact[0] / demands[0].rate)
        return StationTail(float(sum(exact)), [float(h) for h in exact], [exponent] * count)

    balance = _Balance(demands)
    z = balance.root()
    decay = balance.t(z)
    hazards = []
    exponents = []
    for demand in demands:
        term = balance.term(_like(demand), z)
        hazards.append(decay * float(demand.load) * (1 + term.excess))
        exponents.append(term.exponent)
    return StationTail(max(decay, *hazards), hazards, exponents)


def backlog_chance(demands: Sequence[Demand], tail: StationTail) -> float:
    """C, the constant before the tail: an arrival finds over w of work with chance C exp(-decay w).

    With ``N(t) = sum_k lambda_k (exp(g) - 1)`` and ``R = N / (t rho)``, it is ``(R - 1) / (t R')``
    at the decay, which is ``(N / t - rho) / (N' - N / t)``. For Poisson arrivals that is the
    Cramer-Lundberg constant, and it is exact for GI/M/1 too.
    """
    if tail.decay == math.inf:
        return 0.0
    if max(tail.exponents) < _SATURATED:
        return 1.0
    # g' = m exp(s g), so a class adds rho exp((1 + s) g) to N'. All is divided by the largest.
    powers = [float(1 + d.service_scv) * g for d, g in zip(demands, tail.exponents)]
    largest = max(powers)
    load = secant = tangent = 0.0
    for demand, g, power in zip(demands, tail.exponents, powers):
        load += float(demand.load) * math.exp(-largest)
        secant += float(demand.rate) / tail.decay * -math.expm1(-g) * math.exp(g - largest)
        tangent += float(demand.load) * math.exp(power - largest)
    return min((secant - load) / (tangent - secant), 1.0)


def _like(demand: Demand) -> Demand:
    """What classes have in common whose terms differ only by their rates."""
    return demand._replace(rate=Fraction(1))


class _Term(NamedTuple):
    """A class's g at some t, and its ``L / (rho t) - 1``."""

    exponent: float
    excess: float


class _Kind(NamedTuple):
    """Like classes together. ``nearness`` is their m s over the station's largest."""

    load: float
    mean: float
    arrival_scv: float
    nearness: float
    farness: float  # 1 - nearness, without rounding


class _Balance:
    """The equation ``sum_k L(t) = t``, as ``sum_k rho_k (L / (rho_k t) - 1) = 1 - rho``.

    Both sides of that stay accurate as rho nears 1. L has a pole at t = 1 / (m s), and the root may
    lie closer to it than floats can tell. So the unknown is z, with ``t = pole * (1 - exp(-z))``.
    """

    def __init__(self, demands: Sequence[Demand]) -> None:
        loads: dict[Demand, Fraction] = defaultdict(Fraction)
        for demand in demands:
            loads[_like(demand)] += demand.load
        scale = max(d.service_scv / d.service_rate for d in loads)
        self._has_pole = scale > 0
        self._unit = float(scale or max(1 / d.service_rate for d in loads))
        self._idle = float(1 - sum(loads.values()))
        self._kinds: dict[Demand, _Kind] = {}
        for like, load in loads.items():
            nearness = like.service_scv / like.service_rate / (scale or 1)
            self._kinds[like] = _Kind(
                load=float(load),
                mean=float(1 / like.service_rate),
                arrival_scv=float(like.arrival_scv),
                nearness=float(nearness),
                farness=float(1 - nearness),
            )

    def t(self, z: float) -> float:
        """The t that z stands for."""
        return self._way_to_pole(z) / self._unit

    def term(self, like: Demand, z: float) -> _Term:
        """The term of one kind of class."""
        return self._term(self._kinds[like], z)

    def root(self) -> float:
        """z, by halving the range of its logarithm."""
        low = 1e-300
        high = 1e300
        while True:
            middle = math.sqrt(low) * math.sqrt(high)
            if not low < middle < high:
                return low
            kinds = self._kinds.values()
            if sum(kind.load * self._term(kind, middle).excess for kind in kinds) < self._idle:
                low = middle
            else:
                high = middle

    def _way_to_pole(self, z: float) -> float:
        return -math.expm1(-z) if self._has_pole else z

    def _term(self, kind: _Kind, z: float) -> _Term:
        x = kind.nearness * self._way_to_pole(z)  # t m s
        # The stretch is g / (t m) - 1, which is -log(1 - x) / x - 1.
        if x < _SERIES:
            stretch = sum(x**n / (n + 1) for n in range(1, 6))
        elif x < 0.5:
            stretch = -math.log1p(-x) / x - 1
        elif kind.farness:
            stretch = -math.log(kind.farness + kind.nearness * math.exp(-z)) / x - 1
        else:
            stretch = z / x - 1
        exponent = self.t(z) * kind.mean * (1 + stretch)
        growth = _growth(kind.arrival_scv * exponent) if kind.arrival_scv else 0.0
        return _Term(exponent, stretch + (1 + stretch) * growth)


def _growth(x: float) -> float:
    """(exp(x) - 1) / x - 1, without cancellation or overflow."""
    if x < _SERIES:
        return sum(x**n / math.factorial(n + 1) for n in range(1, 6))
    return math.expm1(x) / x - 1 if x < 700 else math.inf
