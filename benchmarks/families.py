"""Families of networks that the benchmarks and the tests share."""

import random
from collections.abc import Sequence
from fractions import Fraction

from symedf import Network


def with_numbers(routes: Sequence[Sequence[int]]) -> Network:
    """Of K classes, class k has deadline 100 (K + 1 - k) and rate 0.17 + 0.03 k."""
    return Network(
        {
            "route": route,
            "rate": Fraction(17 + 3 * k, 100),
            "deadline": 100 * (len(routes) + 1 - k),
        }
        for k, route in enumerate(routes, 1)
    )


def two_way(n: int) -> Network:
    """A line crossed in both directions, with local traffic at each station."""
    line = list(range(1, n + 1))
    return with_numbers([line, line[::-1], *([j] for j in line)])


def tandem(n: int) -> Network:
    """A line crossed in one direction, with local traffic at each station."""
    line = list(range(1, n + 1))
    return with_numbers([line, *([j] for j in line)])


def ring(n: int) -> Network:
    """A ring in which a class enters at each station and visits three."""
    return with_numbers([[(j + step) % n + 1 for step in range(3)] for j in range(n)])


def scattered(stations: int, classes: int, stops: int) -> Network:
    """Classes enter at the stations in turn, and go on to others drawn at random."""
    rng, routes = random.Random(0), []
    for k in range(classes):
        entry = k % stations + 1
        others = [j for j in range(1, stations + 1) if j != entry]
        routes.append([entry, *rng.sample(others, stops - 1)])
    return with_numbers(routes)


def mesh(stations: int, classes: int, seed: int = 0) -> Network:
    """Each class visits 2 to 5 stations drawn at random, and every station is visited.

    Each station has one service rate, which puts its intensity between 0.8 and 0.92.
    """
    rng = random.Random(seed)
    everywhere = range(1, stations + 1)
    routes: list[list[int]] = []
    while len({j for route in routes for j in route}) < stations:
        routes = [rng.sample(everywhere, rng.randint(2, min(5, stations))) for _ in range(classes)]
    rates = [Fraction(rng.randint(5, 40), 100) for _ in routes]
    service = {
        j: sum(rate for rate, route in zip(rates, routes) if j in route)
        / Fraction(rng.randint(80, 92), 100)
        for j in everywhere
    }
    return Network(
        {
            "route": route,
            "rate": rate,
            "deadline": rng.randrange(50, 500, 10),
            "service_rate": [service[j] for j in route],
        }
        for route, rate in zip(routes, rates)
    )


def fab(stations: int = 106, classes: int = 5, stops: int = 600, seed: int = 0) -> Network:
    """A wafer fab: long routes that return to the same tools, each a pool of up to 400 servers.

    Intensities lie between 0.6 and 0.95. A deadline is 1.15 to 1.6 times the route's service time.
    """
    rng = random.Random(seed)
    everywhere = range(1, stations + 1)
    servers = {j: round(400 ** (rng.random() ** 2)) for j in everywhere} | {1: 400}
    routes = [rng.choices(everywhere, k=stops - 50 * k) for k in range(classes)]
    rates = [Fraction(rng.randint(5, 40), 100) for _ in routes]
    sizes = [[rng.uniform(0.5, 1.5) for _ in route] for route in routes]
    work = dict.fromkeys(everywhere, 0.0)
    for route, rate, own in zip(routes, rates, sizes):
        for j, size in zip(route, own):
            work[j] += rate * size
    pace = {j: rng.uniform(0.6, 0.95) * servers[j] / work[j] for j in everywhere if work[j]}

    tables = []
    for route, rate, own in zip(routes, rates, sizes):
        times = [Fraction(f"{size * pace[j]:.3g}") for j, size in zip(route, own)]
        deadline = round(sum(times) * rng.uniform(1.15, 1.6))
        scvs = [rng.choice([0.25, 0.5, 1]) for _ in route]
        table = {"route": route, "rate": rate, "deadline": deadline}
        tables.append(table | {"service_time": times, "service_scv": scvs})
    return Network(tables, servers={j: servers[j] for j in pace})
