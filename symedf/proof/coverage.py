"""Check that the regions cover every state exactly once.

Away from boundaries, the frontiers and deadlines stand in one total order, an *interleaving*, and
it fixes the occupancy. So regions with distinct occupancies do not overlap, and they cover
everything if they hold every possible occupancy. In a small table that is counted a second way:
their linear extensions must add up to the number of admissible interleavings.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from symedf.proof.claims import TableClaim
from symedf.proof.finding import ADDED_UP, LEFT_OUT, PARTIAL, SYMBOLIC, Finding
from symedf.proof.setting import Order, Setting, highest, members

_NAME = "The regions cover everything exactly once"
_STEPS = 3_000_000
_ROUNDING = 1e-6
_MISSING = 100  # past this many the table is plainly short, and the count stops


class _OutOfSteps(Exception):
    """The count would take too long."""


class _Interleavings:
    """Counts total orders of the nodes. All its counts share one allowance of steps."""

    def __init__(self, setting: Setting) -> None:
        self._setting = setting
        self._steps_left = _STEPS // 3

    def admissible(self) -> int:
        """Those that obey the assumed order, and place a station only once a flow reaches it."""
        return self._extensions(self._setting.assumed_below, self._reached)

    def within(self, orders: Iterable[Order]) -> int:
        """Those that lie in these regions."""
        every_node = (1 << self._setting.size) - 1
        return sum(self._extensions(order.below, lambda placed: every_node) for order in orders)

    def _extensions(self, below: Sequence[int], allowed: Callable[[int], int]) -> int:
        """``allowed`` gives the mask of the nodes that may follow those of a mask."""
        setting = self._setting
        everything = (1 << setting.size) - 1
        layer = Counter({0: 1})  # the ways to place each set of nodes, from the top down
        for _ in range(setting.size):
            self._steps_left -= len(layer) * (setting.size + len(setting.flows))
            if self._steps_left < 0:
                raise _OutOfSteps
            following: Counter[int] = Counter()
            for placed, ways in layer.items():
                ready = highest(below, everything & ~placed) & allowed(placed)
                for node in members(ready):
                    following[placed | 1 << node] += ways
            layer = following
        return layer[everything]

    def _reached(self, placed: int) -> int:
        """Every deadline, and the first station not yet placed of each flow that has entered."""
        mask = self._setting.deadline_nodes
        for flow, node in zip(self._setting.flows, self._setting.node):
            if not placed & (1 << node):
                continue
            for visit in flow.visits:
                if not placed & (1 << visit.station):
                    mask |= 1 << visit.station
                    break
        return mask


def check_coverage(setting: Setting, orders: Mapping[int, Order], thorough: bool) -> Finding:
    """Whether the table of ``setting`` holds each possible occupancy once.

    ``orders`` holds those of the table's occupancies that some state has. A very long count is cut
    short, unless ``thorough``.
    """
    first: dict[int, str] = {}
    failures = []
    for region in setting.table.regions:
        if region.occupancy in first:
            failures.append(f"region {region.name}: it repeats region {first[region.occupancy]}")
        first.setdefault(region.occupancy, region.name)

    if whole := setting.table.partial_of:
        extent = f"it holds {len(setting.table.regions):,} of {whole:,} regions"
        return Finding(_NAME, PARTIAL, extent, tuple(failures))

    missing = []
    stopped = False
    for count, occupancy in enumerate(setting.occupancies(orders), 1):
        if occupancy not in orders:
            missing.append(occupancy)
        if len(missing) > _MISSING or (count > _STEPS and not thorough):
            stopped = True
            break
    if missing:
        counted = f"{len(orders) + len(missing):,} possible occupancies"
        if stopped:
            counted = f"at least {counted}"
        failures.append(f"a region is missing: the table holds {len(orders):,} of {counted}")
        failures.append(f"no region has these queued: {setting.describe(missing[0])}")
        return Finding(_NAME, SYMBOLIC, f"by counting {counted}", tuple(failures))
    if stopped:
        return Finding(_NAME, LEFT_OUT, "the count of occupancies was cut short", tuple(failures))

    extent = f"by counting all {count:,} possible occupancies"
    if len(orders) * setting.size**2 <= _STEPS:
        interleavings = _Interleavings(setting)
        try:
            total = interleavings.admissible()
            found = interleavings.within(orders.values())
        except _OutOfSteps:
            return Finding(_NAME, SYMBOLIC, extent, tuple(failures))
        things = f"{total:,} interleavings of frontiers and deadlines"
        extent += f", and all {things}"
        if found != total:
            failures.append(f"a region is missing: the table holds {found:,} of {things}")
    return Finding(_NAME, SYMBOLIC, extent, tuple(failures))


def check_shares(table: TableClaim) -> Iterator[Finding]:
    """Shares come from an approximation that the checker does not know: it only adds them."""
    if table.has_shares:
        total = math.fsum(region.share or 0 for region in table.regions)
        is_right = total < 1 + _ROUNDING and (table.partial_of or total > 1 - _ROUNDING)
        failures = () if is_right else (f"they add up to {total:.7g}",)
        extent = "the total alone; each share is a prediction, which has no proof"
        yield Finding("Shares of time make a whole, or a part of one", ADDED_UP, extent, failures)
