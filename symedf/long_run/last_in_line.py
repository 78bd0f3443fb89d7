"""A ceiling on a customer's time in the network: the time if everyone else in its cut went first.

The chain takes a backlog to last for as long as it is needed. So a class that brings little work
would wait until its own deadline, however far off. In truth it is served once the others' busy
period ends.

Last in line, a customer stays at a station for a busy period that starts with the work V that it
finds and its own service. If the others' work has the cumulant L(t) in unit time, that stay has at
``s = t - L(t)`` the cumulant that V and the service have at t. V is at most exponential, with the
decay that ``decays_on_arrival`` gives. The stays' cumulants add up to K(s), and a saddle point
gives the tail.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

import numpy as np

from symedf.long_run.cuts import Cut
from symedf.long_run.demands import Demand, Service
from symedf.long_run.records import CutStation, Floats, Route

_TILTS = np.linspace(0, 1, 256, endpoint=False)  # the values of t, as parts of the highest
_MARGIN = 1.2  # for the saddle point's error


class _Stays(NamedTuple):
    """K and its first two derivatives, at some rising values ``s``."""

    s: Floats
    cumulant: Floats
    mean: Floats
    deviation: Floats  # the root of the second derivative


class _Work(NamedTuple):
    """At each tilt t, the cumulant of some classes' work: ``rate`` times the time, and ``extra``.

    Regular arrivals can fit one more customer into a time than their rate says.
    """

    rate: Floats
    extra: Floats


class Ceiling:
    """The tail of the sum of the stays at some stations."""

    def __init__(self, stations: Sequence[_Stays]) -> None:
        self._s = min((stays.s for stays in stations), key=lambda s: s[-1])
        cumulant = np.zeros(len(self._s))
        deviation = np.zeros(len(self._s))
        self._means = np.zeros(len(self._s))
        for stays in stations:
            cumulant += np.interp(self._s, stays.s, stays.cumulant)
            deviation = np.hypot(deviation, np.interp(self._s, stays.s, stays.deviation))
            self._means += np.interp(self._s, stays.s, stays.mean)
        sharpening = (1 + math.sqrt(2 * math.pi) * self._s * deviation) / _MARGIN
        self._heights = cumulant - np.log(np.maximum(sharpening, 1))

    def longer(self, times: Floats) -> Floats:
        """The most that the chance of exceeding each time can be. An s holds from its mean on."""
        logarithms = self._heights - times[:, None] * self._s
        holds = times[:, None] >= self._means
        return np.asarray(np.exp(logarithms.min(axis=1, where=holds, initial=0)))


def decays_on_arrival(cut: Cut, stops: Sequence[Route]) -> dict[int, float]:
    """By station, the decay of the work that a customer may find there.

    A hold-up of W at an earlier station gathers W times the load that comes by way of it, and may
    let that go all at once.
    """
    hold_ups = {i: _hold_up_decay(station) for i, station in cut.stations.items()}
    decays = {}
    for j, station in cut.stations.items():
        loads: dict[int, float] = defaultdict(float)  # by earlier station
        for k, demand in station.demands.items():
            last = len(stops[k]) - stops[k][::-1].index(j)
            load = float(demand.load)
            for i in set(stops[k][:last]) - {j}:
                loads[i] += load
        decays[j] = min([station.decay, *(hold_ups[i] / load for i, load in loads.items())])
    return decays


def _hold_up_decay(station: CutStation) -> float:
    """A periodic job hardly shows in its station's decay, yet holds it up for its whole length."""
    periodic = [demand for demand in station.demands.values() if demand.is_periodic]
    return min([station.decay, *(float(demand.service_rate) for demand in periodic)])


def ceiling_of(
    k: int, stops: Route, cut: Cut, found: Cut, decays: dict[int, float], has_one_deadline: bool
) -> Ceiling | None:
    """That of class k in a ``cut``, or None if it meets nobody or has no random wait.

    The work that can hold it up on arrival is that of the cut ``found``, and has these ``decays``.
    """
    counts = Counter(j for j, _ in groupby(stops))
    if all(len(cut.stations[j].demands) == 1 for j in counts):
        return None
    keeps_order = has_one_deadline and len(stops) == len(counts)
    stations = []
    for j, count in counts.items():
        demands = cut.stations[j].demands
        if found.stations[j].decay == math.inf:
            return None
        decay = min(decays[j], cut.stations[j].decay)
        scale = max(visit.mean * visit.scv for visit in demands[k].visits)
        highest = decay / max(decay * float(scale), 1)  # at a pool, its own service sets the limit
        t = highest * _TILTS
        overtaking = _work_of(tuple(demands.values()), highest).rate
        if keeps_order:
            overtaking = overtaking - _work_of((demands[k],), highest).rate
        whole_jobs = _work_of(tuple(found.stations[j].demands.values()), highest).extra
        on_arrival = whole_jobs - np.log1p(-t / decay)
        stays = _stays(t - overtaking, exponent_of(demands[k].visits, t) + count * on_arrival)
        if stays is None:
            return None
        stations.append(stays)
    return Ceiling(stations)


def exponent_of(services: Iterable[Service], t: Floats) -> Floats:
    """The cumulant g of the sum of some service times."""
    total = np.zeros(len(t))
    for service, count in Counter(services).items():
        tilted = t * float(service.mean)
        scv = float(service.scv)
        total += count * (-np.log1p(-tilted * scv) / scv if scv else tilted)
    return total


@lru_cache(maxsize=4096)  # the classes at a station share it
def _work_of(demands: tuple[Demand, ...], highest: float) -> _Work:
    t = highest * _TILTS
    rate = np.zeros(len(t))
    extra = np.zeros(len(t))
    for demand in demands:
        exponent = exponent_of(demand.visits, t / demand.servers)
        scv = float(demand.arrival_scv)
        rate += float(demand.rate) * (np.expm1(scv * exponent) / scv if scv else exponent)
        extra += max(1 - scv, 0) * exponent
    return _Work(rate, extra)


def _stays(s: Floats, cumulant: Floats) -> _Stays | None:
    """Past the highest s, a busy period's cumulant is infinite. None if rounding hides that s."""
    rising = slice(0, int(s.argmax()))
    steps = np.gradient(s)[rising]
    if len(steps) < 2 or steps.min() <= 0:
        return None
    mean = np.gradient(cumulant)[rising] / steps
    deviation = np.sqrt(np.maximum(np.gradient(mean), 0)) / np.sqrt(steps)
    return _Stays(s[rising], cumulant[rising], mean, deviation)
