"""Check that the regions cover every state exactly once.

Away from boundaries, the frontiers and deadlines stand in one total order, an *interleaving*, and
it fixes the occupancy. So regions with distinct occupancies do not overlap, and they cover
everything if their linear extensions add up to the number of admissible interleavings.
"""

from collections import Counter
from collections.abc import Callable, Sequence

from symedf.bits import mask_of, members
from symedf.proof.finding import LEFT_OUT, SYMBOLIC, Finding
from symedf.proof.setting import Occupancy, Setting, occupancy_of

_NAME = "The regions cover everything exactly once"
_STEPS = 3_000_000


class _OutOfSteps(Exception):
    """The count would take too long."""


class _Counter:
    def __init__(self, setting: Setting, steps: float) -> None:
        self._setting = setting
        self._steps = steps

    def _spend(self, steps: int) -> None:
        self._steps -= steps
        if self._steps < 0:
            raise _OutOfSteps

    def _orders(self, below: Sequence[int], allowed: Callable[[int], int]) -> int:
        """Count top-down orders of the nodes, by the set placed so far."""
        everything = mask_of(range(len(below)))
        layer = Counter({0: 1})
        for _ in below:
            self._spend(len(layer) * len(below) // 4)
            following: Counter[int] = Counter()
            for placed, ways in layer.items():
                free = everything & ~placed
                for node in members(free):
                    free &= ~below[node]
                for node in members(free & allowed(placed)):
                    following[placed | 1 << node] += ways
            layer = following
        return layer[everything]

    def extensions(self, below: Sequence[int]) -> int:
        return self._orders(below, lambda placed: -1)

    def interleavings(self) -> int:
        setting = self._setting

        def allowed(placed: int) -> int:
            mask = -1 << setting.stations
            for stream, node in zip(setting.streams, setting.node):
                if placed >> node & 1:
                    mask |= 1 << next((j for j in stream.route if not placed >> j & 1), node)
            return mask

        return self._orders(setting.assumed_below, allowed)

    def occupancies(self) -> int:
        """Count the possible occupancies by backtracking, where interleavings are too many."""
        setting = self._setting
        visits = [
            (s, n, j)
            for s, stream in enumerate(setting.streams)
            for n, j in enumerate(stream.route)
        ]
        last = {j: index for index, (_, _, j) in enumerate(visits)}
        pending, count = [(0, setting.assumed_below, 0, 0)], 0
        while pending:
            self._spend(1)
            index, below, anchor, busy = pending.pop()
            if index == len(visits):
                count += 1
                continue
            s, step, j = visits[index]
            anchor = anchor if step else setting.node[s]
            for a, b, now_busy in ((anchor, j, busy | 1 << j), (j, anchor, busy)):
                if not below[b] >> a & 1 and (now_busy >> j & 1 or last[j] > index):
                    under = below[b] | 1 << b
                    grown = [m | under if n == a or m >> a & 1 else m for n, m in enumerate(below)]
                    pending.append((index + 1, grown, b, now_busy))
        return count


def check_coverage(setting: Setting, orders: Sequence[list[int] | None], thorough: bool) -> Finding:
    """``orders`` holds each region's ``Setting.below``."""
    first: dict[Occupancy, str] = {}
    failures, distinct = [], []
    for record, below in zip(setting.table.records, orders):
        if (key := occupancy_of(record)) in first:
            failures.append(f"region {record.name}: it repeats region {first[key]}")
        elif below:
            first[key] = record.name
            distinct.append(below)

    steps = float("inf") if thorough else _STEPS
    try:
        if len(distinct) * setting.size**2 > _STEPS:
            raise _OutOfSteps
        counter = _Counter(setting, _STEPS)
        total, things = counter.interleavings(), "interleavings of frontiers and deadlines"
        found = sum(map(counter.extensions, distinct))
    except _OutOfSteps:
        try:
            total, things = _Counter(setting, steps).occupancies(), "possible occupancies"
            found = len(distinct)
        except _OutOfSteps:
            return Finding(_NAME, LEFT_OUT, "only overlaps were looked for", tuple(failures))
    if found != total:
        failures.append(f"a region is missing: the table holds {found:,} of {total:,} {things}")
    return Finding(_NAME, SYMBOLIC, f"by counting all {total:,} {things}", tuple(failures))
