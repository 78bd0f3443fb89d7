"""The exponential tail of each station's workload: its decay, and each visit's hazard.

With mean service time m and service scv s, one service has the cumulant
``g(t) = -log(1 - t m s) / s``. With arrival scv c, the work that a class brings in unit time has
the cumulant ``L(t) = lambda (exp(c g) - 1) / c``. The station serves one unit of work in that time,
so its decay is the positive root of ``sum_k L(t) = t``. A visit's hazard is its ``L`` there.

A pool of servers counts as one that is as fast as all together. A class that comes back to a
station brings the sum of its visits' g, and has one hazard there.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from symedf.errors import LimitError
from symedf.long_run.demands import Demand, demands_of
from symedf.model.network import Network

_SERIES = 1e-3  # below it, a difference from 1 is summed as a series
_SATURATED = 1e-7  # where every g is below it, a station is as good as always busy


class StationTail(NamedTuple):
    """A station's decay, with a hazard and an exponent g for each of its demands.

    ``steepenings`` are the logarithms of ``g'(decay) / g'(0)``. At a station with no randomness
    all are infinite.
    """

    decay: float
    hazards: list[float]
    exponents: list[float]
    steepenings: list[float]


class Hazards(NamedTuple):
    """``decays`` go by station; the rest by class, then by station of its route."""

    decays: tuple[float, ...]
    hazards: tuple[tuple[float, ...], ...]
    exponents: tuple[tuple[float, ...], ...]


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
        is_exponential = len(demand.visits) == 1 and demand.visits[0].scv == 1
        if demand.service_rate != service_rate or demand.arrival_scv != 1 or not is_exponential:
            return None
    spare = service_rate / sum(demand.rate for demand in demands) - 1
    return [demand.rate * spare for demand in demands]


def station_tail(demands: Sequence[Demand]) -> StationTail:
    """One station's decay, hazards and exponents."""
    count = len(demands)
    if not any(demand.is_random for demand in demands):
        endless = [math.inf] * count
        return StationTail(math.inf, endless, endless, endless)
    exact = rational_hazards(demands)
    if exact:
        exponents = [math.log1p(exact[0] / demands[0].rate)] * count
        return StationTail(float(sum(exact)), [float(h) for h in exact], exponents, exponents)

    balance = _Balance(demands)
    z = balance.root()
    decay = balance.t(z)
    terms = [balance.term(_like(demand), z) for demand in demands]
    hazards = [decay * float(d.load) * (1 + term.excess) for d, term in zip(demands, terms)]
    return StationTail(
        decay=max(decay, *hazards),
        hazards=hazards,
        exponents=[term.exponent for term in terms],
        steepenings=[term.steepening for term in terms],
    )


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
    # A class adds lambda g' exp(g) to N'. All is divided by the largest exponential.
    powers = [g + steepening for g, steepening in zip(tail.exponents, tail.steepenings)]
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
    """At some t: a class's g, its ``L / (rho t) - 1``, and the logarithm of ``g'(t) / g'(0)``."""

    exponent: float
    excess: float
    steepening: float


class _Stage(NamedTuple):
    """One visit, with its ``share`` of a class's work. ``nearness`` is m s over the largest."""

    share: float
    nearness: float
    farness: float  # 1 - nearness, without rounding


class _Kind(NamedTuple):
    """Like classes together."""

    load: float
    mean: float
    arrival_scv: float
    stages: list[_Stage]


class _Balance:
    """The equation ``sum_k L(t) = t``, as ``sum_k rho_k (L / (rho_k t) - 1) = 1 - rho``.

    Both sides of that stay accurate as rho nears 1. L has a pole at t = 1 / (m s), and the root may
    lie closer to it than floats can tell. So the unknown is z, with ``t = pole * (1 - exp(-z))``.
    """

    def __init__(self, demands: Sequence[Demand]) -> None:
        loads: dict[Demand, Fraction] = defaultdict(Fraction)
        for demand in demands:
            loads[_like(demand)] += demand.load
        scale = max(visit.mean * visit.scv / d.servers for d in loads for visit in d.visits)
        self._has_pole = scale > 0
        self._unit = float(scale or max(1 / d.service_rate for d in loads))
        self._idle = float(1 - sum(loads.values()))
        self._kinds: dict[Demand, _Kind] = {}
        for like, load in loads.items():
            mean = 1 / like.service_rate
            stages = []
            for visit, count in Counter(like.visits).items():
                service = visit.shared(like.servers)
                nearness = service.mean * service.scv / (scale or 1)
                share = float(count * service.mean / mean)
                stages.append(_Stage(share, float(nearness), float(1 - nearness)))
            self._kinds[like] = _Kind(float(load), float(mean), float(like.arrival_scv), stages)

    def t(self, z: float) -> float:
        """The t that z stands for."""
        return self._way_to_pole(z) / self._unit

    def term(self, like: Demand, z: float) -> _Term:
        """The term of one kind of class. A visit's ``g' / m`` is ``1 / (1 - t m s)``."""
        kind = self._kinds[like]
        powers = [self._x(stage, z) * (1 + self._stretch(stage, z)) for stage in kind.stages]
        top = max(powers)
        rest = sum(stage.share * math.exp(power - top) for stage, power in zip(kind.stages, powers))
        exponent, excess = self._exponent_and_excess(kind, z)
        return _Term(exponent, excess, top + math.log(rest))

    def root(self) -> float:
        """z, by halving the range of its logarithm."""
        low = 1e-300
        high = 1e300
        while True:
            middle = math.sqrt(low) * math.sqrt(high)
            if not low < middle < high:
                return low
            total = 0.0
            for kind in self._kinds.values():
                _, excess = self._exponent_and_excess(kind, middle)
                total += kind.load * excess
            if total < self._idle:
                low = middle
            else:
                high = middle

    def _way_to_pole(self, z: float) -> float:
        return -math.expm1(-z) if self._has_pole else z

    def _x(self, stage: _Stage, z: float) -> float:
        """t m s."""
        return stage.nearness * self._way_to_pole(z)

    def _stretch(self, stage: _Stage, z: float) -> float:
        """A visit's ``g / (t m) - 1``, which is ``-log(1 - x) / x - 1``."""
        x = self._x(stage, z)
        if x < _SERIES:
            return sum(x**n / (n + 1) for n in range(1, 6))
        if x < 0.5:
            return -math.log1p(-x) / x - 1
        if stage.farness:
            return -math.log(stage.farness + stage.nearness * math.exp(-z)) / x - 1
        return z / x - 1

    def _exponent_and_excess(self, kind: _Kind, z: float) -> tuple[float, float]:
        stretch = sum(stage.share * self._stretch(stage, z) for stage in kind.stages)
        exponent = self.t(z) * kind.mean * (1 + stretch)
        growth = _growth(kind.arrival_scv * exponent) if kind.arrival_scv else 0.0
        return exponent, stretch + (1 + stretch) * growth


def _growth(x: float) -> float:
    """(exp(x) - 1) / x - 1, without cancellation or overflow."""
    if x < _SERIES:
        return sum(x**n / math.factorial(n + 1) for n in range(1, 6))
    return math.expm1(x) / x - 1 if x < 700 else math.inf
