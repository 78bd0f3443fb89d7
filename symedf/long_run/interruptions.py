"""A long service that more urgent customers keep interrupting.

What overtakes a customer during its own service is a backlog that it causes itself, and the chain
sees too few of those if its class is rare. If urgent work takes a share u of a server, a service of
length x lasts x / (1 - u) on average, with the variance of a busy period that starts with x. That
is the time of a customer who finds every station empty, and so a floor under the model's tail.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincc

from symedf.long_run.demands import Demand, Service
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
    """A class's work on one stay at a station, and the ``streams`` of far shorter services there.

    ``constant`` and ``random`` are the means of the two kinds of visit, and ``scv`` is of the sum.
    """

    constant: float
    random: float
    scv: float
    servers: int
    streams: list[_Urgent]

    @property
    def work(self) -> float:
        """The mean time of its visits, if nobody interrupts."""
        return self.constant + self.random

    def stretch(self, deadline: Fraction) -> float:
        """Roughly how far interruptions and chance draw the stay out."""
        load = sum(stream.load for stream in self.streams if stream.deadline < deadline)
        load = _effective(self.servers, load) * load
        return self.work * load / (1 - load) + self.random


class Interruptions:
    """The time that class k's services take in all, under preemption."""

    def __init__(
        self,
        k: int,
        stops: Route,
        demands: Sequence[dict[int, Demand]],
        deadlines: Sequence[Deadline],
    ) -> None:
        services = {j: iter(services_of(demands[j][k])) for j in set(stops)}
        streams = {j: _far_shorter(k, demands[j], deadlines) for j in set(stops)}
        self._stops = []
        for j, visits in groupby(stops):
            in_a_row = [next(services[j]) for _ in visits]
            self._stops.append(_stop(in_a_row, demands[j][k].servers, streams[j]))
        urgencies = [stream.deadline for own in streams.values() for stream in own]
        self._most_urgent = min(urgencies, default=None)

    def longer(self, deadline: Fraction, times: Floats) -> Floats:
        """The chance of exceeding each time, with this deadline. It is 0 if nobody interrupts.

        All but the constant services are taken for one gamma time.
        """
        if self._most_urgent is None or self._most_urgent >= deadline:
            return np.zeros(len(times))
        slack = np.ones(len(times))  # each time is its own unit, so that no square overflows
        mean = np.zeros(len(times))
        variance = np.zeros(len(times))
        starts = np.zeros(len(times))
        for stop, lengths in zip(self._stops, self._stays(deadline, times)):
            load, spread = _urgent_work(stop, deadline, starts, lengths)
            starts = starts + lengths
            free = 1 - load
            work = stop.work / times
            slack -= stop.constant / times
            mean += (stop.random + stop.constant * load) / times / free
            variance += stop.scv * (work / free) ** 2 + work * spread / times / free**3
        chances = (mean > slack).astype(float)
        varies = (variance > 0) & (mean > 0) & (slack > 0)
        scale = variance[varies] / mean[varies]
        chances[varies] = gammaincc(mean[varies] / scale, slack[varies] / scale)
        return chances

    def _stays(self, deadline: Fraction, times: Floats) -> list[Floats]:
        """Share out each time. A stop takes its work, and its part of the surplus."""
        total = sum(stop.work for stop in self._stops)
        stretches = [stop.stretch(deadline) for stop in self._stops]
        whole = sum(stretches)
        surplus = np.maximum(times - total, 0)
        stays = []
        for stop, stretch in zip(self._stops, stretches):
            stay = (times - surplus) * (stop.work / total)
            share = stretch / whole if whole else stop.work / total
            stays.append(stay + surplus * share)
        return stays


def _stop(services: Sequence[Service], servers: int, streams: list[_Urgent]) -> _Stop:
    work = sum(service.mean for service in services)
    constant = sum(service.mean for service in services if not service.scv)
    scv = sum(service.scv * service.mean**2 for service in services) / work**2
    return _Stop(float(constant), float(work - constant), float(scv), servers, streams)


def _far_shorter(
    k: int, demands: dict[int, Demand], deadlines: Sequence[Deadline]
) -> list[_Urgent]:
    """The streams at a station whose services are far shorter than all of class k's there."""
    work = sum(visit.mean for visit in demands[k].visits)
    streams = []
    for i, other in demands.items():
        if other.service_rate < _LONGER * demands[k].service_rate:
            continue
        mean = 1 / other.service_rate
        spread = sum(visit.scv * (visit.mean / other.servers) ** 2 for visit in other.visits)
        lot = other.arrival_scv * mean + spread / mean
        if _LONGER * lot * other.servers <= work:
            streams += _streams(deadlines[i], other.load, lot)
    return streams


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
    factors = np.array([_effective(stop.servers, x) for x in load])
    return factors * load, factors * variance


def _effective(servers: int, load: float) -> float:
    """The part of a ``load`` that interrupts. Rounding must not let it overload the station."""
    if not load:
        return 0.0
    stable = min(load, 1 - 1e-15)
    return pooling(servers, Fraction(stable)) * stable / load
