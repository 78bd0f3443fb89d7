"""Warnings of the networks at whose states the frontiers are a poor guide."""

from collections.abc import Iterator
from fractions import Fraction

from symedf.exact import to_float
from symedf.model.network import Network
from symedf.model.weights import intensities

HEAVY_TRAFFIC = Fraction(4, 5)  # below this intensity, a station is reported as far from it
_NOTICEABLE = Fraction(1, 20)  # an error, as a share of the shortest deadline at a station


def load_warnings(network: Network) -> Iterator[str]:
    """The stations that are overloaded, or far from heavy traffic."""
    for station, load in zip(network.stations, intensities(network)):
        if not HEAVY_TRAFFIC <= load < 1:
            fault = "overloaded" if load >= 1 else "far from heavy traffic"
            yield f"station {station} is {fault} (traffic intensity {to_float(load):.4g})"


def pool_warnings(network: Network) -> Iterator[str]:
    """A workload counts each customer at its mean service time, but one under way has its rest."""
    for station, servers in network.servers.items():
        if servers == 1:
            continue
        load = Fraction(0)
        surplus = Fraction(0)
        deadlines = []
        for c in network.classes:
            for stop, rate, scv in zip(c.route, c.service_rate or (), c.service_scv):
                if stop == station and c.rate and c.largest_deadline is not None:
                    load += c.rate / rate
                    surplus += c.rate / rate * (scv - 1) / (2 * rate)
                    deadlines.append(abs(c.largest_deadline))
        if deadlines and abs(surplus / load) > _NOTICEABLE * min(deadlines):
            side = "low" if surplus > 0 else "high"
            yield (
                f"station {station} is a pool whose services are not exponential, so a frontier "
                f"from its workload is too {side} by about {to_float(abs(surplus / load)):.2g}; "
                "queue lengths have no such error"
            )
