"""The time that each class has at each station, for the bound on periodic work."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from symedf.long_run.demands import PERIODIC, Demand
from symedf.model.network import Network
from symedf.model.structure import stops_of
from symedf.model.weights import deadlines_of


class Leeway(NamedTuple):
    """A customer comes with a ``lead`` time, and needs some of it ``elsewhere``."""

    lead: float
    elsewhere: float


def usual_leeways(
    network: Network, demands: Sequence[dict[int, Demand]]
) -> list[dict[int, Leeway]]:
    """By station and class: the mean deadline, and no wait at any other station."""
    deadlines = _mean_deadlines(network)
    journeys = [sum(float(1 / rate) for rate in c.service_rate or ()) for c in network.classes]
    return [
        {k: Leeway(deadlines[k], journeys[k] - float(1 / d.service_rate)) for k, d in here.items()}
        for here in demands
    ]


def tight_leeways(
    network: Network, demands: Sequence[dict[int, Demand]], preemptive: bool
) -> list[dict[int, Leeway]]:
    """The same on a bad day.

    A periodic class has its least deadline. At each other stop a customer waits for a job of
    each periodic class, and the earlier stops have used up a part of the deadline before it comes.
    """
    deadlines = _mean_deadlines(network)
    for k, deadline in enumerate(deadlines_of(network)):
        if network.classes[k].arrival_scv < PERIODIC:
            deadlines[k] = float(deadline.smallest)
    waits = [_waits(here, deadlines, preemptive) for here in demands]
    leeways: list[dict[int, Leeway]] = [{} for _ in demands]
    for k, (c, stops) in enumerate(zip(network.classes, stops_of(network))):
        assert c.service_rate
        stays = [float(1 / rate) + waits[j][k] for j, rate in zip(stops, c.service_rate)]
        for j in set(stops):
            first = stops.index(j)
            lead = deadlines[k] - sum(stays[:first])
            elsewhere = sum(stays[first:]) - waits[j][k] * stops.count(j)
            elsewhere -= float(1 / demands[j][k].service_rate)
            overdue = max(-lead, 0.0)
            leeways[j][k] = Leeway(lead + overdue, elsewhere + overdue)
    return leeways


def _mean_deadlines(network: Network) -> list[float]:
    return [float(deadline.excess(Fraction(0))) for deadline in deadlines_of(network)]


def _waits(
    here: dict[int, Demand], deadlines: Sequence[float], preemptive: bool
) -> dict[int, float]:
    """By class, the wait at a station for one job of every other periodic class."""
    waits = dict.fromkeys(here, 0.0)
    for other, demand in here.items():
        if not demand.is_periodic:
            continue
        job = float(max(visit.mean for visit in demand.visits)) / demand.servers
        for k in here.keys() - {other}:
            # With preemption, a job goes first only if it came earlier by its extra deadline.
            done = max(deadlines[other] - deadlines[k], 0.0) if preemptive else 0.0
            waits[k] += max(job - done, 0.0)
    return waits
