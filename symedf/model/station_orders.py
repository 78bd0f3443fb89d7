"""The admissible orders of the stations, Pi of (3.11), and the sets D^pi of (3.12)."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import filterfalse

from symedf import limits
from symedf.errors import InputError, LimitError
from symedf.model.fields import read_list
from symedf.model.loader import NetworkLike, as_network
from symedf.model.names import Name, position
from symedf.model.network import Network


def sequences(
    size: int, choices: Callable[[frozenset[int]], Iterable[int]]
) -> Iterator[tuple[int, ...]]:
    """Lazily list the permutations in which each item is among ``choices(the earlier ones)``."""
    pending: list[tuple[int, ...]] = [()]
    while pending:
        if len(prefix := pending.pop()) == size:
            yield prefix
        else:
            pending += [(*prefix, j) for j in sorted(choices(frozenset(prefix)), reverse=True)]


def _reachable(network: Network, placed: frozenset[int]) -> set[int]:
    """(3.10): on each path of the DAG, the first station that is not yet placed."""
    return {next(filterfalse(placed.__contains__, route), -1) for route in network.routes} - {-1}


def orders(network: NetworkLike) -> Iterator[tuple[str, ...]]:
    """Yield the members of Pi (3.11) lazily, in lexicographic order of position.

    >>> from symedf import Network
    >>> ["".join(order) for order in orders(Network([(1, 2, 3), (3, 2, 1)]))]
    ['123', '132', '312', '321']
    """
    network = as_network(network)
    for order in sequences(len(network.stations), partial(_reachable, network)):
        yield tuple(network.stations[j] for j in order)


def count_orders(network: NetworkLike) -> int:
    """The size of Pi, counted over subsets of the stations without listing it.

    >>> count_orders("job-shop")
    6

    Raises ``LimitError`` if there are too many subsets to visit.
    """
    network = as_network(network)
    layer, total, visited = Counter({frozenset[int](): 1}), 0, 0
    for remaining in range(len(network.stations), -1, -1):
        following: Counter[frozenset[int]] = Counter()
        for placed, ways in layer.items():
            choices = _reachable(network, placed)
            if len(choices) == remaining:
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
        layer, visited = following, visited + len(following)
    return total


def reaching_classes(network: Network, order: Sequence[Name]) -> list[tuple[int, list[int]]]:
    """Each station of ``order``, with the classes (3.9) that reach it through those before."""
    names = order if isinstance(order, str) else read_list(order, "order")
    stations = [position(name, network.stations, "station") for name in names]
    steps = [0] * len(network.routes)
    placed: set[int] = set()
    result = []
    for j in stations:
        placed.add(j)
        reaching = []
        for k, route in enumerate(network.routes):
            if steps[k] < len(route) and route[steps[k]] == j:
                reaching.append(k)
                while steps[k] < len(route) and route[steps[k]] in placed:
                    steps[k] += 1
        result.append((j, reaching))
    if len(stations) != len(network.stations) or not all(ks for _, ks in result):
        raise InputError("not an admissible order of the stations (3.11)", "order", network.source)
    return result
