"""When profiles are taken: how far apart, and how long after the empty start."""

import math
from fractions import Fraction
from typing import NamedTuple

from symedf.model.network import Network
from symedf.model.weights import intensities, weights_of


class WarmUp(NamedTuple):
    """What a replication lets pass before it takes profiles.

    ``events`` make it forget the empty start. But its first visit to the state is still unlike
    later ones, so it then spends ``intervals`` there unrecorded, until event number ``limit``.
    """

    events: int = 0
    intervals: float = 0
    limit: int = 0


def default_interval(network: Network) -> Fraction:
    """Ten mean service times."""
    return Fraction(10 * sum(intensities(network)), sum(map(sum, weights_of(network))))


def settling_events(network: Network) -> int:
    """The events in ten relaxation times of the slowest station, and a thousand more.

    A workload whose variance grows at rate v relaxes in a time of about v / (1 - rho)**2.
    """
    variances = [Fraction(0)] * len(network.stations)
    event_rate = Fraction(0)
    for c, route, rates in zip(network.classes, network.routes, weights_of(network)):
        event_rate += rates[0] + sum(rates)
        for j, rate, mu, scv in zip(route, rates, c.service_rate or (), c.service_scv):
            variances[j] += rate * (c.arrival_scv + scv) / mu**2
    relaxation = max(v / (1 - rho) ** 2 for v, rho in zip(variances, intensities(network)))
    return 1000 + math.ceil(10 * relaxation * event_rate)


def plan_warm_up(network: Network, interval: Fraction, budget: int) -> WarmUp:
    """Settle, in a tenth of a replication's ``budget`` at most, and warm up in half of it.

    The first profile comes after the default interval at the state, if ``interval`` is shorter.
    """
    intervals = max(0.0, float(default_interval(network) / interval - 1))
    return WarmUp(min(settling_events(network), budget // 10), intervals, budget // 2)
