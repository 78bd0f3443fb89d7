"""The networks on which ``predict`` is held against ``simulate``."""

import random
from collections.abc import Iterator
from typing import NamedTuple

import symedf
from symedf import Network

MIXES = {  # the scv of the arrivals, and of the services
    "Poisson, exponential": (1, 1),
    "Poisson, regular service": (1, 0.25),
    "Regular arrivals, exponential": (0.25, 1),
    "Bursty arrivals and service": (2, 2),
}
PER_MIX = 12


class Case(NamedTuple):
    """``group`` is a row of the page's tables. ``aim`` is a class other than the worst."""

    group: str
    network: Network
    aim: str | None = None


def _random(rng: random.Random, mix: str, loads: tuple[float, float], late: float) -> Network:
    """Two to five stations, with the deadlines scaled until ``late`` is the worst prediction."""
    stations = range(1, rng.randint(2, 5) + 1)
    routes: list[list[int]] = []
    while len(routes) < 3 or {j for route in routes for j in route} != set(stations):
        routes.append(rng.sample(stations, rng.randint(1, min(3, len(stations)))))
    rates = [rng.randint(5, 40) / 100 for _ in routes]
    speed = {
        j: round(sum(x for x, route in zip(rates, routes) if j in route) / rng.uniform(*loads), 4)
        for j in stations
    }
    keys = dict(zip(("arrival_scv", "service_scv"), MIXES[mix]))
    network = Network(
        keys
        | {"route": route, "rate": rate, "service_rate": [speed[j] for j in route]}
        | {"deadline": rng.randrange(100, 500, 10)}
        for route, rate in zip(routes, rates)
    )
    return symedf.design(network, late, "deadlines").network


def panel(seed: int) -> Iterator[Case]:
    """Each mix at late fractions from 1e-2 to 1e-9, with intensities from 0.7 to 0.95."""
    rng = random.Random(seed)
    for n in range(PER_MIX):
        for mix in MIXES:
            yield Case(mix, _random(rng, mix, (0.7, 0.95), 10 ** -(2 + 7 * n / (PER_MIX - 1))))


def hard_cases(seed: int) -> Iterator[Case]:
    """Where the prediction is known to fail, and on the way there."""
    for scv in (0, 0.25, 0.5, 0.75):
        line = {"route": [1, 2, 3], "rate": 0.9, "service_rate": 1, "service_scv": scv}
        yield Case(
            f"Three stations in series, service scv {scv}",
            Network([line | {"deadline": 40 * (1 + scv)}]),
        )
    paper = symedf.load("kruk2004")
    yield Case("The paper's network, class 3", paper, "3")
    short = {
        c.name: {"rate": 0.2, "deadline": (c.largest_deadline or 0) / 10} for c in paper.classes
    }
    yield Case(
        "The same at rates 0.2 and a tenth of its deadlines, class 4", paper.replace(short), "4"
    )
    rng = random.Random(seed)
    for low, high in ((0.2, 0.4), (0.4, 0.7)):
        for n, mix in enumerate([*MIXES] * 2):
            yield Case(
                f"Intensities from {low} to {high}",
                _random(rng, mix, (low, high), 10.0 ** -(3 + n // 2)),
            )
    found = 0
    while found < 8:
        network = _random(rng, [*MIXES][found % 4], (0.7, 0.95), 0.01)
        if safer := [k for k, p in symedf.predict(network).late.items() if 1e-5 < p < 1e-3]:
            found += 1
            yield Case("A class 10 to 1,000 times safer than the worst", network, safer[0])
