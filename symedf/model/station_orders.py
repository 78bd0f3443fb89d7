"""Orders of the stations, and the classes (3.9) that reach each station along an order."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from symedf.errors import InputError
from symedf.model.fields import read_list
from symedf.model.names import Name, position
from symedf.model.network import Network


def sequences(
    size: int, choices: Callable[[frozenset[int]], Iterable[int]]
) -> Iterator[tuple[int, ...]]:
    """Lazily list the permutations in which each item is among ``choices(the earlier ones)``."""
    pending: list[tuple[int, ...]] = [()]
    while pending:
        prefix = pending.pop()
        if len(prefix) == size:
            yield prefix
        else:
            pending += [(*prefix, j) for j in sorted(choices(frozenset(prefix)), reverse=True)]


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
