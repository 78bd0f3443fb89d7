"""How much to simulate, and where."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from typing import NamedTuple

from symedf.model.network import Network
from symedf.model.weights import offered_loads

_EVENTS = 15 * 10**8  # about two minutes of splitting on two cores, in a small network
_SMALL = 6  # visits
_SERVER_BYTES = 80
_CUSTOMER_BYTES = 64  # beside its service times


class Effort(NamedTuple):
    """All replications together run from ``least`` to ``budget`` events.

    ``progress`` is told how far along the work is, and the events so far.
    """

    seed: int
    replications: int
    least: int
    budget: int
    executor: Executor
    progress: Callable[[int, int], None]


def services_ahead(network: Network) -> int:
    """The service times that a path holds: the longest route's, for each customer in service."""
    longest = max(len(c.route) for c in network.classes)
    return math.ceil(sum(offered_loads(network))) * longest


def path_bytes(network: Network) -> int:
    """About the memory of one path, which has room for twice the customers in service."""
    customers = math.ceil(sum(offered_loads(network)))
    servers = _SERVER_BYTES * sum(network.servers.values())
    return servers + 2 * (8 * services_ahead(network) + _CUSTOMER_BYTES * customers)


def default_budget(network: Network) -> int:
    """The events that a measurement of late fractions may take, unless told otherwise.

    In a larger network an event costs more, since there are more terms and more to clone.
    """
    visits = sum(len(c.route) for c in network.classes)
    return int(_EVENTS / max(1, visits / _SMALL) ** 0.25)
