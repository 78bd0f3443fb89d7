"""Where the model is misled by arrivals that are nearly periodic.

It takes their work for a steady flow, though it comes one whole job at a time. A customer is late
if, for some window, the work that both comes and falls due within it takes longer than the window.
Chernoff's bound on that is worked out twice: with the steady flow, and with whole jobs.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from symedf.long_run.demands import Demand, demands_of
from symedf.long_run.last_in_line import exponent_of
from symedf.long_run.records import Floats
from symedf.model.network import Network
from symedf.model.weights import deadlines_of

REGULAR = 0.5  # arrivals whose scv is below this are nearly periodic
_TILTS = 64
_WINDOWS = np.geomspace(1e-2, 30, 12)  # past each deadline, in that class's service times
_TELLING = np.log(4)  # by how much whole jobs must raise the bound


def by_whole_jobs(network: Network) -> list[float]:
    """By class, the bound with whole jobs at its worst station. It is 0 if they change little."""
    demands = demands_of(network)
    deadlines = [float(d.excess(Fraction(0))) for d in deadlines_of(network)]  # their means
    journeys = [sum(float(1 / rate) for rate in c.service_rate or ()) for c in network.classes]
    bounds = [0.0] * len(deadlines)
    for here in demands:
        if len(here) > 1 and any(demand.arrival_scv < REGULAR for demand in here.values()):
            station = _Station(here, deadlines)
            for k, demand in here.items():
                elsewhere = journeys[k] - float(1 / demand.service_rate)
                bounds[k] = max(bounds[k], station.bound(k, elsewhere))
    return bounds


class _Station:
    """Cumulants of the work that is due within each window. A row is a window, a column a tilt."""

    def __init__(self, demands: dict[int, Demand], deadlines: Sequence[float]) -> None:
        self._deadlines = deadlines
        means = {k: float(1 / demand.service_rate) for k, demand in demands.items()}
        self._windows = np.concatenate([deadlines[k] + m * _WINDOWS for k, m in means.items()])
        self._tilts = _tilts(list(demands.values()))
        self._exponents = {}
        self._lumps = {}
        self._steady = np.zeros((len(self._windows), _TILTS))
        for k, demand in demands.items():
            exponent = exponent_of(demand.visits, self._tilts / demand.servers)
            jobs = float(demand.rate) * np.maximum(self._windows - deadlines[k], 0)[:, None]
            scv = float(demand.arrival_scv)
            each = np.expm1(np.minimum(scv * exponent, 300)) / scv if scv else exponent
            self._steady += jobs * each
            self._exponents[k] = exponent
            if scv < REGULAR:
                self._lumps[k] = _lump(jobs, exponent, each)
        self._all_lumps = sum(self._lumps.values())

    def bound(self, k: int, elsewhere: float) -> float:
        """For a customer of class k who needs so much time ``elsewhere``."""
        windows = np.flatnonzero(self._windows >= self._deadlines[k])
        served = (self._windows[windows, None] - elsewhere) * self._tilts
        steady = self._steady[windows] + self._exponents[k] - served
        lumps = (self._all_lumps - self._lumps.get(k, np.zeros_like(self._steady)))[windows]
        with_flow = min(steady.min(axis=1).max(), 0)
        with_jobs = min((steady + lumps).min(axis=1).max(), 0)
        return float(np.exp(with_jobs)) if with_jobs > with_flow + _TELLING else 0.0


def _tilts(demands: Sequence[Demand]) -> Floats:
    """From far below one over the longest service, to where a cumulant ends or jobs are certain."""
    services = [visit.shared(demand.servers) for demand in demands for visit in demand.visits]
    means = [float(service.mean) for service in services]
    scale = max(float(service.mean * service.scv) for service in services)
    highest = 0.99 / max(scale, min(means) / 100)
    return np.geomspace(min(0.01 / max(means), highest / 100), highest, _TILTS)


def _lump(jobs: Floats, exponent: Floats, each: Floats) -> Floats:
    """What whole jobs add. A part of a job on average is one job with that chance, or none."""
    part = np.clip(jobs % 1, 1e-300, 1 - 1e-15)
    one_or_none = np.logaddexp(np.log1p(-part), np.log(part) + exponent)
    return np.where(jobs > 0, np.maximum(one_or_none - part * each, 0), 0)
