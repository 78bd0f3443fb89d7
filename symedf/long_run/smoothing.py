"""A station whose service is more regular than its arrivals shields the next one on the route.

With constant service times, two stations in series hold a customer only as long as the slower would
alone. An exponential wait of decay b is one of decay a > b, followed with chance 1 - b / a by
another of decay b. So the second station keeps its decay, and is busy less often, by the factor
1 - min(b / a, 1). Where service is only partly regular, or the two stations share only some of
their work, we take that part of the reduction.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

from symedf.long_run.demands import Demand
from symedf.long_run.records import CutStation, Route
from symedf.model.network import Network

_MOST = 0.99  # a station that is never busy would count as one with no randomness


def can_shield(network: Network) -> bool:
    """Whether any class has a service that is more regular than its arrivals, and a later stop."""
    return any(scv < c.arrival_scv for c in network.classes for scv in c.service_scv[:-1])


def shielding(routes: Mapping[int, Route], stations: Mapping[int, CutStation]) -> dict[int, float]:
    """By station, the share of its backlogs that the stations just before it absorb."""
    hops: dict[tuple[int, int], list[int]] = defaultdict(list)
    for k, route in routes.items():
        for hop in pairwise(route):
            hops[hop].append(k)

    absorbed: dict[int, float] = defaultdict(float)
    for (i, j), classes in hops.items():
        if stations[i].busy and stations[j].busy:
            absorbed[j] += _absorbed(stations[i], stations[j], classes)
    return {j: min(share, _MOST) for j, share in absorbed.items() if share}


def _absorbed(before: CutStation, after: CutStation, classes: Sequence[int]) -> float:
    """What one station absorbs for another, to which it sends these classes."""
    passed_on = sum(before.demands[k].load for k in classes) / before.load
    smoothed = 0.0
    for k in classes:
        arrival_scv = float(after.demands[k].arrival_scv)
        gain = arrival_scv - _service_scv(before.demands[k])
        if gain > 0:
            share = float(after.demands[k].load / after.load)
            smoothed += share * gain / (arrival_scv + _service_scv(after.demands[k]))
    decays = sum(after.hazards.values()) / sum(before.hazards.values())
    return smoothed * float(passed_on) * before.pooling * min(decays, 1)


def _service_scv(demand: Demand) -> float:
    """That of the class's visits, weighted by their means."""
    total = sum(visit.mean for visit in demand.visits)
    return float(sum(visit.mean * visit.scv for visit in demand.visits) / total)
