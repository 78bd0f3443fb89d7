"""The networks on which ``predict`` is held against ``simulate``, drawn by family."""

import math
import random
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import symedf
from benchmarks.rare_cases import flow
from symedf import Network

PER_FAMILY = 18
_POOLS = (1, 2, 3, 4, 8, 20)

_SCVS = ((1, 1), (1, 0.25), (0.25, 1), (2, 2), (1, 1), (1, 0))  # of the arrivals, and the services


class Family(NamedTuple):
    """The ranges from which a network is drawn. A spread is the largest value over the least."""

    name: str
    stations: tuple[int, int] = (1, 5)
    loads: tuple[float, float] = (0.5, 0.92)
    deadline_spread: float = 5
    service_spread: float = 2
    preemptive: bool = True
    has_random_deadlines: bool = False
    has_pools: bool = False
    has_repeats: bool = False


FAMILIES = (
    Family("Heavy load", stations=(2, 5), loads=(0.8, 0.95)),
    Family("Light load", loads=(0.1, 0.6)),
    Family("Deadlines far apart", deadline_spread=100, service_spread=5),
    Family("Blocking", deadline_spread=100, service_spread=20, preemptive=False),
    Family("Random deadlines", has_random_deadlines=True),
    Family("6 to 12 stations", stations=(6, 12), loads=(0.6, 0.9)),
    Family("Pools", deadline_spread=20, service_spread=5, has_pools=True),
    Family("Pools, not preemptive", deadline_spread=20, preemptive=False, has_pools=True),
    Family("Repeated visits", has_repeats=True),
)


class Case(NamedTuple):
    """``group`` is a row of the page's tables."""

    group: str
    network: Network
    preemptive: bool = True


def _short(number: float) -> Fraction:
    return Fraction(f"{number:.3g}")


def _routes(rng: random.Random, family: Family) -> list[list[int]]:
    stations = range(1, rng.randint(*family.stations) + 1)
    routes: list[list[int]] = []
    while len(routes) < 3 or {j for route in routes for j in route} != set(stations):
        routes.append(rng.sample(stations, rng.randint(1, min(3, len(stations)))))
    if family.has_repeats:
        for n, route in enumerate(routes):
            for _ in range(rng.randint(0 if n else 1, 3)):
                route.insert(rng.randint(1, len(route)), rng.choice(route))
    return routes


def _random_deadline(rng: random.Random, middle: Fraction) -> Any:
    low = middle * Fraction(rng.randint(1, 8), 10)
    return rng.choice(
        [
            {"uniform": [low, 2 * middle - low]},
            {"values": [low, 2 * middle], "probabilities": [0.3, 0.7]},
            {"cdf": [[low, 0], [middle, 0.6], [3 * middle, 1]]},
            middle,
        ]
    )


def random_network(rng: random.Random, family: Family, scvs: tuple[float, float]) -> Network:
    """Its deadlines are in proportion, but of no particular size."""
    routes = _routes(rng, family)
    slackness = [rng.random() for _ in routes]
    sizes = [family.service_spread ** (0.7 * x + 0.3 * rng.random()) for x in slackness]
    rates = [_short(rng.uniform(0.05, 0.4) / size) for size in sizes]
    work: dict[int, float] = {}
    for route, rate, size in zip(routes, rates, sizes):
        for j in route:
            work[j] = work.get(j, 0) + rate * size
    servers = {j: rng.choice(_POOLS) if family.has_pools else 1 for j in work}
    if family.has_pools:
        servers[1] = rng.choice(_POOLS[1:])
    pace = {j: rng.uniform(*family.loads) * servers[j] / total for j, total in work.items()}

    classes = []
    for route, rate, size, x in zip(routes, rates, sizes, slackness):
        deadline = _short(100 * family.deadline_spread**x)
        classes.append(
            {
                "route": route,
                "rate": rate,
                "deadline": _random_deadline(rng, deadline)
                if family.has_random_deadlines
                else deadline,
                "service_time": [_short(size * pace[j]) for j in route],
                "arrival_scv": scvs[0],
                "service_scv": scvs[1],
            }
        )
    return Network(classes, servers=servers)


def panel(seed: int, per_family: int = PER_FAMILY) -> Iterator[Case]:
    """Each family, with deadlines scaled until the worst prediction runs from 3e-2 to 1e-7."""
    for n in range(per_family):
        late = 10 ** -(1.5 + 5.5 * n / (per_family - 1))
        for family in FAMILIES:
            rng = random.Random(f"{seed} {family.name} {n}")
            network = random_network(rng, family, _SCVS[n % len(_SCVS)])
            scaled = symedf.design(network, late, "deadlines", preemptive=family.preemptive)
            yield Case(family.name, scaled.network, family.preemptive)


def _warned_cases() -> Iterator[Case]:
    """Each has a way of being late that the model misjudges."""
    control = flow(0.1, 5, service_time=3, service_scv=0, arrival_scv=0)
    alarm = flow(0.001, 5, service_time=3, service_scv=0)
    yield Case("A periodic task beside a rare alarm", Network([control, alarm]))
    quick = flow(0.4, 30, route=[1, 2], service_time=[0.1, 1])
    flooded = [quick, flow(0.001, 5000, service_time=100), flow(0.2, 30, route=[2])]
    yield Case("A blocker that floods the next station", Network(flooded), preemptive=False)
    job = flow(0.002, 5000, route=[1, 2], service_time=[1000, 50])
    overdue = Network([flow(0.3, 50, route=[2]), job], servers={1: 8})
    yield Case("A job that leaves a pool overdue", overdue)
    mix = [flow(10, 30, service_time=2), flow(4, 1, service_time=0.1)]
    mix.append(flow(0.1, 900, service_time=50))
    yield Case("A pool of unlike services", Network(mix, servers={1: 32}), preemptive=False)


def hard_cases() -> Iterator[Case]:
    """Where the prediction is at its weakest, or would be without a correction."""
    for scv in (0, 0.25, 0.5):
        line = {"route": [1, 2, 3], "rate": 0.9, "service_rate": 1, "service_scv": scv}
        network = Network([line | {"deadline": math.ceil(40 * (1 + scv))}])
        yield Case(f"Three stations in series, service scv {scv}", network)
    for name, rate, mean, deadline, others in (
        ("A rare class with a long deadline", 0.01, 1, 18, 0.4),
        ("A rare class with a long deadline", 0.01, 1, 120, 0.7),
        ("A rare class with a long deadline", 0.01, 1, 1200, 0.9),
        ("A rare, long job that is interrupted", 0.001, 50, 500, 0.5),
    ):
        rare = {"route": [1], "rate": rate, "service_time": mean, "deadline": deadline}
        usual = {"route": [1], "rate": others, "service_time": 1, "deadline": 10}
        yield Case(name, Network([rare, usual]))
    yield from _warned_cases()
    yield Case("The paper's network", symedf.load("kruk2004"))
