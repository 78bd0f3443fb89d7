"""The admissible orders of the stations, Pi of (3.11), and the sets D^pi of (3.12)."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from symedf import limits
from symedf.bits import mask_of, members
from symedf.errors import InputError, LimitError
from symedf.model.fields import read_list
from symedf.model.network import Network
from symedf.names import Name, position


def sequences(size: int, choices: Callable[[int], int]) -> Iterator[tuple[int, ...]]:
    """Lazily list the permutations in which each item is among ``choices(mask of earlier)``."""
    pending: list[tuple[tuple[int, ...], int]] = [((), 0)]
    while pending:
        prefix, placed = pending.pop()
        if len(prefix) == size:
            yield prefix
        else:
            following = [((*prefix, j), placed | 1 << j) for j in members(choices(placed))]
            pending += reversed(following)


def _reachable(network: Network, placed: int) -> int:
    """(3.10) as a mask: the first stop of each route that is not yet placed."""
    mask = 0
    for route in network.routes:
        for j in route:
            if not placed >> j & 1:
                mask |= 1 << j
                break
    return mask


def orders(network: Network) -> Iterator[tuple[str, ...]]:
    """Yield the members of Pi (3.11) lazily, in lexicographic order of position.

    >>> from symedf import Network
    >>> ["".join(order) for order in orders(Network([(1, 2, 3), (3, 2, 1)]))]
    ['123', '132', '312', '321']
    """
    for order in sequences(len(network.stations), lambda placed: _reachable(network, placed)):
        yield tuple(network.stations[j] for j in order)


def count_orders(network: Network) -> int:
    """The size of Pi, counted over subsets of the stations without listing it.

    Raises ``LimitError`` if there are too many subsets to visit.
    """
    size = len(network.stations)
    everything = mask_of(range(size))
    layer, total, visited = Counter({0: 1}), 0, 0
    for remaining in range(size, -1, -1):
        following: Counter[int] = Counter()
        for placed, ways in layer.items():
            choices = _reachable(network, placed)
            if placed | choices == everything:
                total += ways * math.factorial(remaining)
                continue
            for j in members(choices):
                following[placed | 1 << j] += ways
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
