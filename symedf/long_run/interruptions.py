"""A long service that more urgent customers keep interrupting.

What overtakes a customer during its own service is a backlog that it causes itself, and the chain
sees too few of those if its class is rare. If urgent work takes a share u of a server, a service of
length x lasts x / (1 - u) on average, with the variance of a busy period that starts with x. That
is the time of a customer who finds every station empty, and so a floor under the model's tail.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincc

from symedf.long_run.demands import Demand
from symedf.long_run.erlang import pooling
from symedf.long_run.own_time import services_of
from symedf.long_run.records import Floats, Route
from symedf.model.deadlines import Deadline

_LONGER = 2  # a service is long if it is this many times the lots in which other work arrives
_POINTS = 8  # that stand for a continuous piece of a deadline


class _Urgent(NamedTuple):
    """Customers with one deadline: the mean and the variance of their work in unit time."""

    deadline: Fraction
    load: float
    variance: float


class _Stop(NamedTuple):
    """A class's work at one station, and the ``streams`` of far shorter services there.

    ``constant`` and ``random`` are the means of the two kinds of visit, and ``scv`` is of the sum.
    """

    constant: float
    random: float
    scv: float
    servers: int
    streams: list[_Urgent]


class Interruptions:
    """The time that class k's services take in all, under preemption."""

    def __init__(
        self,
        k: int,
        route: Route,
        demands: Sequence[dict[int, Demand]],
        deadlines: Sequence[Deadline],
    ) -> None:
        self._stops = [_stop(k, demands[j], deadlines) for j in route]
        streams = [stream for stop in self._stops for stream in stop.streams]
        self._most_urgent = min((stream.deadline for stream in streams), default=None)

    def longer(self, deadline: Fraction, times: Floats) -> Floats:
        """The chance of exceeding each time, with this deadline. It is 0 if nobody interrupts.

        All but the constant services are taken for one gamma time.
        """
        if self._most_urgent is None or self._most_urgent >= deadline:
            return np.zeros(len(times))
        slack = np.ones(len(times))  # each time is its own unit, so that no square overflows
        mean = np.zeros(len(times))
        variance = np.zeros(len(times))
        total = sum(stop.constant + stop.random for stop in self._stops)
        starts = np.zeros(len(times))  # each stop takes its share of the time, in turn
        for stop in self._stops:
            lengths = times * (stop.constant + stop.random) / total
            load, spread = _urgent_work(stop, deadline, starts, lengths)
            starts = starts + lengths
            free = 1 - load
            work = (stop.constant + stop.random) / times
            slack -= stop.constant / times
            mean += (stop.random + stop.constant * load) / times / free
            variance += stop.scv * (work / free) ** 2 + work * spread / times / free**3
        chances = (mean > slack).astype(float)
        varies = (variance > 0) & (mean > 0) & (slack > 0)
        scale = variance[varies] / mean[varies]
        chances[varies] = gammaincc(mean[varies] / scale, slack[varies] / scale)
        return chances


def _stop(k: int, demands: dict[int, Demand], deadlines: Sequence[Deadline]) -> _Stop:
    services = services_of(demands[k])
    work = sum(service.mean for service in services)
    constant = sum(service.mean for service in services if not service.scv)
    scv = sum(service.scv * service.mean**2 for service in services) / work**2
    streams = []
    for i, other in demands.items():
        if other.service_rate < _LONGER * demands[k].service_rate:
            continue
        mean = 1 / other.service_rate
        spread = sum(visit.scv * (visit.mean / other.servers) ** 2 for visit in other.visits)
        lot = other.arrival_scv * mean + spread / mean
        if _LONGER * lot * other.servers <= work:
            streams += _streams(deadlines[i], other.load, lot)
    return _Stop(float(constant), float(work - constant), float(scv), demands[k].servers, streams)


def _streams(deadline: Deadline, load: Fraction, lot: Fraction) -> list[_Urgent]:
    streams = []
    for low, high, probability in deadline.pieces:
        count = _POINTS if low < high else 1
        part = load * probability / count
        for n in range(count):
            middle = low + (high - low) * Fraction(2 * n + 1, 2 * count)
            streams.append(_Urgent(middle, float(part), float(part * lot)))
    return streams


def _urgent_work(
    stop: _Stop, deadline: Fraction, starts: Floats, lengths: Floats
) -> tuple[Floats, Floats]:
    """Its mean and variance in unit time, over stays with these ``starts`` and ``lengths``.

    A stream overtakes only for the difference of the deadlines, from the customer's arrival. At a
    pool it interrupts only while it takes up all the servers.
    """
    load = np.zeros(len(lengths))
    variance = np.zeros(len(lengths))
    for stream in stop.streams:
        if stream.deadline < deadline:
            share = np.clip((float(deadline - stream.deadline) - starts) / lengths, 0, 1)
            load += share * stream.load
            variance += share * stream.variance
    load = np.minimum(load, 1 - 1e-15)  # rounding must not overload the station
    factors = np.array([pooling(stop.servers, Fraction(x)) if x else 0.0 for x in load])
    return factors * load, factors * variance
