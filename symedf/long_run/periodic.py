"""Where the model is misled by arrivals that are nearly periodic.

It takes their work for a steady flow, though it comes one whole job at a time. A customer is late
if, for some window, the work that both comes and falls due within it takes longer than the window.
Chernoff's bound on that is worked out twice: with the steady flow, and with whole jobs. The bound
is loose, so it counts only if the two differ, or if several periodic classes share the station.
Strictly periodic classes are taken to release their jobs together, which is the worst phasing.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from symedf.exact import TINY
from symedf.long_run.demands import PERIODIC, Demand, demands_of
from symedf.long_run.last_in_line import exponent_of
from symedf.long_run.leeway import Leeway, tight_leeways, usual_leeways
from symedf.long_run.records import Floats
from symedf.model.network import Network

_TILTS = 128
# Of windows past each lead time, in that class's services
_OFFSETS = np.append(0, np.geomspace(1e-2, 30, 12))
_ENDLESS = 1e100  # stands for a cumulant past its pole
_WINDOWS = 300  # at a station, at most
_TELLING = np.log(1.5)  # by how much whole jobs must raise the bound


def by_whole_jobs(network: Network, preemptive: bool) -> list[float]:
    """By class, the bound with whole jobs at its worst station. It is 0 if it does not count."""
    bounds = [0.0] * len(network.classes)
    if all(c.arrival_scv >= PERIODIC for c in network.classes):
        return bounds
    demands = demands_of(network)
    usual = usual_leeways(network, demands)
    tight = tight_leeways(network, demands, preemptive)
    for j, here in enumerate(demands):
        if len(here) > 1 and any(demand.is_periodic for demand in here.values()):
            cases = [usual[j]] if tight[j] == usual[j] else [usual[j], tight[j]]
            for leeways in cases:
                station = _DueWork(here, leeways, preemptive)
                for k in here:
                    bounds[k] = max(bounds[k], station.bound(k))
    return bounds


class _Cumulants(NamedTuple):
    """Those of one ``job`` of a class, of its ``steady`` flow, and what whole jobs add to that."""

    job: Floats
    steady: Floats
    lumps: Floats


class _DueWork:
    """The work at a station that is due within each window. A row is a window, a column a tilt."""

    def __init__(
        self, demands: dict[int, Demand], leeways: dict[int, Leeway], preemptive: bool
    ) -> None:
        self._demands = demands
        self._leeways = leeways
        strict = {k for k, demand in demands.items() if not demand.arrival_scv}
        self._in_phase = strict if len(strict) > 1 else set()
        self._is_task_set = sum(demand.is_periodic for demand in demands.values()) > 1
        ends = [leeways[k].lead + _OFFSETS / float(d.service_rate) for k, d in demands.items()]
        windows = np.unique(ends)[::-1]
        self._windows = windows[:: 1 + len(windows) // _WINDOWS, None]
        self._tilts = _tilts(list(demands.values()))
        self._steady = np.zeros((len(self._windows), _TILTS))
        self._lumps = np.zeros_like(self._steady)
        blocker = np.zeros_like(self._steady)  # one job that is due later may be under way
        for k, demand in demands.items():
            own = self._cumulants(k)
            self._steady += own.steady
            self._lumps += own.lumps
            if not preemptive:
                under_way = 1 if k in self._in_phase else demand.load
                with_it = np.logaddexp(blocker, math.log(under_way) + own.job)
                blocker = np.where(leeways[k].lead > self._windows, with_it, blocker)
        self._steady += blocker

    def bound(self, k: int) -> float:
        """For a customer of class k."""
        lead, elsewhere = self._leeways[k]
        own = self._cumulants(k)
        holds = self._windows[:, 0] >= lead
        steady = (self._steady + own.job - (self._windows - elsewhere) * self._tilts)[holds]
        lumps = (self._lumps - own.lumps)[holds]
        with_flow = min(steady.min(axis=1).max(initial=-np.inf), 0)
        with_jobs = min((steady + lumps).min(axis=1).max(initial=-np.inf), 0)
        is_telling = self._is_task_set or with_jobs > with_flow + _TELLING
        return math.exp(with_jobs) if is_telling else 0.0

    def _cumulants(self, k: int) -> _Cumulants:
        demand = self._demands[k]
        lead = self._leeways[k].lead
        with np.errstate(invalid="ignore", divide="ignore"):
            job = np.fmin(exponent_of(demand.visits, self._tilts / demand.servers), _ENDLESS)
        jobs = float(demand.rate) * np.maximum(self._windows - lead, 0)
        scv = float(demand.arrival_scv)
        each = np.expm1(np.minimum(scv * job, 300)) / scv if scv else job
        if not demand.is_periodic:
            return _Cumulants(job, jobs * each, np.zeros(1))
        if k in self._in_phase:  # the window may open as each of them releases a job
            whole = np.where(self._windows >= lead, np.floor(jobs) + 1, 0)
            return _Cumulants(job, jobs * job, (whole - jobs) * job)
        # A part of a job on average is one job with that chance, or none.
        part = np.clip(jobs % 1, TINY, 1 - 1e-15)
        one_or_none = np.logaddexp(np.log1p(-part), np.log(part) + job)
        lumps = np.where(part > TINY, np.maximum(one_or_none - part * each, 0), 0)
        return _Cumulants(job, jobs * each, lumps)


def _tilts(demands: Sequence[Demand]) -> Floats:
    """From far below one over the longest service, to far above one over the shortest."""
    services = [visit.shared(demand.servers) for demand in demands for visit in demand.visits]
    lengths = [float(service.mean * max(service.scv, Fraction(1))) for service in services]
    return np.geomspace(0.01 / max(lengths), 10**4 / min(lengths), _TILTS)
