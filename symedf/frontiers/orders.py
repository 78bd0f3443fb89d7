"""List and count the admissible orders of the stations, Pi of (3.11)."""

import math
from collections import Counter
from collections.abc import Iterator
from functools import partial

from symedf import limits
from symedf.errors import LimitError
from symedf.files.loader import NetworkLike, as_network
from symedf.model.network import Network
from symedf.model.station_orders import sequences


def _reachable(network: Network, placed: frozenset[int]) -> set[int]:
    """(3.10): on each path of the DAG, the first station that is not yet placed."""
    reachable = set()
    for route in network.routes:
        for j in route:
            if j not in placed:
                reachable.add(j)
                break
    return reachable


def orders(network: NetworkLike) -> Iterator[tuple[str, ...]]:
    """Yield the members of Pi (3.11) lazily, in lexicographic order of position.

    >>> from symedf import Network
    >>> ["".join(order) for order in orders(Network([(1, 2, 3), (3, 2, 1)]))]
    ['123', '132', '312', '321']

    ``network`` is a ``Network``, a file or an example's name. An invalid one raises ``InputError``.
    """
    network = as_network(network)
    for order in sequences(len(network.stations), partial(_reachable, network)):
        yield tuple(network.stations[j] for j in order)


def count_orders(network: NetworkLike) -> int:
    """The size of Pi, counted over subsets of the stations without listing it.

    >>> count_orders("job-shop")
    6

    ``network`` is a ``Network``, a file or an example's name. Raises ``InputError`` for an invalid
    one, and ``LimitError`` if there are too many subsets to visit.
    """
    network = as_network(network)
    layer = Counter({frozenset[int](): 1})  # the ways to place each set of stations first
    total = 0
    visited = 0
    for remaining in range(len(network.stations), -1, -1):
        following: Counter[frozenset[int]] = Counter()
        for placed, ways in layer.items():
            choices = _reachable(network, placed)
            if len(choices) == remaining:  # the rest may come in any order
                total += ways * math.factorial(remaining)
                continue
            for j in choices:
                following[placed | {j}] += ways
            if visited + len(following) > limits.COUNTED_SUBSETS:
                raise LimitError(
                    f"counting the orders is past the limit of {limits.COUNTED_SUBSETS:,} "
                    "subsets of stations; list the first few with orders --first N",
                    file=network.source,
                )
        layer = following
        visited += len(following)
    return total
