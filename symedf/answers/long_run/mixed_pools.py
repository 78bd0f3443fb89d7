"""Where the model makes too much of a blocker at a pool.

It takes every server of a full pool to hold that kind of service. If most hold shorter ones, a
server comes free far sooner.
"""

from symedf.answers.measurement.services import StopService, by_station, services_of
from symedf.long_run.solution import Solution
from symedf.model.network import Network
from symedf.model.structure import has_pools, servers_of
from symedf.model.weights import deadlines_of

_OVERRATED = 1000  # a blocker's chance of lasting, over the mix's, that is worth a warning


def overrated_by_pools(network: Network, solution: Solution) -> list[int]:
    """The classes that such a blocker is said to make late, without preemption."""
    if not has_pools(network):
        return []
    routes = services_of(network)
    at_station = by_station(routes)
    servers = servers_of(network)
    overrated = []
    for k, deadline in enumerate(deadlines_of(network)):
        blocker = solution.cause(k).blocker
        if blocker is None:
            continue
        slack = float(deadline.smallest - routes[k][0].journey)
        for j in set(network.routes[k]) & set(network.routes[blocker]):
            mix = at_station[j]
            alike = [service for service in mix if service.owner == blocker]
            taken = _lasting(alike, slack) ** servers[j]
            true = _lasting(mix, slack) ** servers[j]
            if servers[j] > 1 and taken > _OVERRATED * true:
                overrated.append(k)
                break
    return overrated


def _lasting(services: list[StopService], time: float) -> float:
    """The chance that one of these, found under way, has more than ``time`` to go."""
    return sum(s.blocks(time) for s in services) / sum(s.blocks(0.0) for s in services)
