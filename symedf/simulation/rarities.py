"""What a run must have seen before its estimates mean anything, however well they agree."""

from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from symedf.model.network import Network
from symedf.model.structure import stops_of
from symedf.model.weights import offered_loads, weights_of
from symedf.simulation.pacing import visit_rates

LONG_JOB = 5  # times the mean service time of its station
_LONG_JOBS = 100  # of such a class, over all replications
_SIMPLE = 50  # periods whose ratio is near no fraction this simple mix their phases quickly
_PERIODS = 200  # the most distinct ones that are compared


def _slowest_beat(network: Network) -> Fraction:
    """The time in which periodic flows pass through their phases. It is 0 with none.

    Two periods whose ratio is near a simple fraction drift apart slowly.
    """
    periods = sorted({1 / c.rate for c in network.classes if c.rate and not c.arrival_scv})
    beats = periods[-1:]
    for short, long in combinations(periods[-_PERIODS:], 2):
        simple = (long / short).limit_denominator(_SIMPLE)
        drift = abs(long / short - simple) * simple.denominator
        beats.append(long / drift if drift else long * simple.denominator)
    return max(beats, default=Fraction(0))


def _long_jobs(network: Network) -> dict[int, float]:
    """The classes with services far longer than is usual at a station, and how many must come.

    Of erratic services, only about one in scv is long, but it takes scv times the mean.
    """
    usual = [load / rate for load, rate in zip(offered_loads(network), visit_rates(network))]
    wanted: dict[int, float] = {}
    for k, (c, stops) in enumerate(zip(network.classes, stops_of(network))):
        for j, mu, scv in zip(stops, c.service_rate or (), c.service_scv):
            one_in = max(scv, Fraction(1))
            if one_in / mu > LONG_JOB * usual[j]:
                wanted[k] = max(wanted.get(k, 0.0), float(_LONG_JOBS * one_in))
    return wanted


class Rare(NamedTuple):
    """``beat`` is measured in customers who pass through the network meanwhile."""

    long_jobs: dict[int, float]
    beat: float


def rarities(network: Network) -> Rare:
    """What is rare in a network."""
    customers = _slowest_beat(network) * sum(row[0] for row in weights_of(network))
    return Rare(_long_jobs(network), float(customers))
