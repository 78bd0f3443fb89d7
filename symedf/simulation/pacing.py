"""When profiles are taken: how far apart, and how long after the empty start."""

import math
from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

from symedf.model.network import Network
from symedf.model.structure import servers_of, stops_of
from symedf.model.weights import intensities


class WarmUp(NamedTuple):
    """What a replication lets pass before it takes profiles.

    ``events`` make it forget the empty start. But its first visit to the state is still unlike
    later ones, so it then spends ``intervals`` there unrecorded, until event number ``limit``.
    """

    events: int = 0
    intervals: float = 0
    limit: int = 0


def visit_rates(network: Network) -> list[Fraction]:
    """How often each station is joined. Every visit counts."""
    rates = [Fraction(0)] * len(network.stations)
    for c, stops in zip(network.classes, stops_of(network)):
        for j in stops:
            rates[j] += c.rate or 0
    return rates


def default_interval(network: Network) -> Fraction:
    """Ten mean service times, each divided by its station's servers."""
    return Fraction(10 * sum(intensities(network)), sum(visit_rates(network)))


def _variances(network: Network) -> list[Fraction]:
    """By station, the variance of the work that arrives in unit time, timed at all its servers."""
    variances = [Fraction(0)] * len(network.stations)
    for c, stops in zip(network.classes, stops_of(network)):
        assert c.rate and c.service_rate
        work: dict[int, Fraction] = defaultdict(Fraction)
        for j, mu, scv in zip(stops, c.service_rate, c.service_scv):
            work[j] += 1 / mu
            variances[j] += c.rate * scv / mu**2
        for j, mean in work.items():
            variances[j] += c.rate * c.arrival_scv * mean**2
    return [v / servers**2 for v, servers in zip(variances, servers_of(network))]


def _settling_time(network: Network) -> Fraction:
    """Ten relaxation times of the slowest station, or three of the longest journey if that is more.

    A workload whose variance grows at rate v relaxes in a time of about v / (1 - rho)**2, and its
    mean is about v / (2 (1 - rho)). A pool also needs the time of a long service to fill.
    """
    servers = servers_of(network)
    variances = _variances(network)
    idle = [1 - rho for rho in intensities(network)]
    times = [10 * v / share**2 for v, share in zip(variances, idle)]
    waits = [float(v / share / 2) for v, share in zip(variances, idle)]
    for c, stops in zip(network.classes, stops_of(network)):
        journey = 0.0
        for j, mu, scv in zip(stops, c.service_rate or (), c.service_scv):
            journey += waits[j] + float(1 / mu)
            if servers[j] > 1:
                times.append(10 * max(scv, Fraction(1)) / mu)
        times.append(3 * Fraction(journey))
    return max(times)


def settling_events(network: Network) -> int:
    """The events in which a run forgets its empty start, and a thousand more."""
    event_rate = sum((c.rate or 0) * (1 + len(c.route)) for c in network.classes)
    return 1000 + math.ceil(_settling_time(network) * event_rate)


def plan_warm_up(network: Network, interval: Fraction, budget: int) -> WarmUp:
    """Settle, in a tenth of a replication's ``budget`` at most, and warm up in half of it.

    The first profile comes after the default interval at the state, if ``interval`` is shorter.
    """
    intervals = max(0.0, float(default_interval(network) / interval - 1))
    return WarmUp(min(settling_events(network), budget // 10), intervals, budget // 2)
