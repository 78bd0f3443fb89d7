"""Where the time spent in service at pools upsets the chain.

The chain takes a customer to reach each station with all the lead time that queues have left it.
A service at one server is short beside a wait there, but one in a large pool is not. So classes
that meet at a station after unequal times in pools are served in another order than the chain's.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

from symedf.long_run.hazards import Hazards
from symedf.model.network import Network
from symedf.model.structure import has_pools, servers_of, stops_of
from symedf.model.weights import deadlines_of

_UPSET = 1.5  # the change, in the logarithm of a chance, that is worth a warning
_MATTERS = 0.01  # of a class's late fraction: a less likely backlog is passed over


def upset_by_pools(network: Network, hazards: Hazards, late: Sequence[float]) -> list[int]:
    """The classes for which that changes a backlog that matters to their ``late`` fractions."""
    if not has_pools(network):
        return []
    deadlines = deadlines_of(network)
    delays = _delays(network)
    at_station: list[dict[int, float]] = [{} for _ in network.stations]
    for k, own in enumerate(hazards.hazards):
        for j, hazard in zip(network.routes[k], own):
            if hazard < math.inf:
                at_station[j][k] = hazard

    def is_upset(k: int, j: int) -> bool:
        """By the cost of holding station j until the class is late, with delays and without."""
        taken = true = 0.0
        for i, hazard in at_station[j].items():
            taken += hazard * float(deadlines[i].excess(delays[k][j]))
            true += hazard * float(deadlines[i].excess(delays[i][j]))
        return abs(true - taken) > _UPSET and math.exp(-min(true, taken)) > _MATTERS * late[k]

    return [k for k, route in enumerate(network.routes) if any(is_upset(k, j) for j in route)]


def _delays(network: Network) -> list[dict[int, Fraction]]:
    """By class and station, the mean time in pools before the first visit, less one server's."""
    servers = servers_of(network)
    delays = []
    for c, stops in zip(network.classes, stops_of(network)):
        so_far = Fraction(0)
        before: dict[int, Fraction] = {}
        for j, rate in zip(stops, c.service_rate or ()):
            before.setdefault(j, so_far)
            so_far += Fraction(servers[j] - 1, servers[j]) / rate
        delays.append(before)
    return delays
