"""A network's regions, in table order and named."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from symedf import limits
from symedf.model.network import Network
from symedf.tables.order_graph import OrderGraph
from symedf.tables.search import Progress, in_table_order, list_patterns

_ROMAN_UP_TO = 40
_UNITS = ["", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX"]
_TENS = ["", "X", "XX", "XXX", "XL"]


def region_names(count: int) -> list[str]:
    """Roman numerals in a short table, decimal ones in a long one."""
    if count > _ROMAN_UP_TO:
        return [str(n) for n in range(1, count + 1)]
    return [_TENS[n // 10] + _UNITS[n % 10] for n in range(1, count + 1)]


class Listing(NamedTuple):
    """The patterns that are regions, and their names. No formula is needed for these."""

    graph: OrderGraph
    names: Sequence[str]
    patterns: Sequence[int]

    def locate(self, frontiers: Sequence[Fraction], noise: Fraction | int = 0) -> int:
        """The first region that holds the point with these frontiers, each known to ``noise``."""
        queued = 0
        passing = 0  # a visit on a boundary is in neither mask
        anchors = [flow.deadline or Fraction(0) for flow in self.graph.flows]
        for visit in self.graph.visits:
            frontier = frontiers[visit.station]
            anchor = anchors[visit.flow]
            if frontier < anchor - noise:
                queued |= visit.bit
            elif frontier > anchor + noise:
                passing |= visit.bit
            anchors[visit.flow] = min(anchor, frontier)
        return next(
            index
            for index, pattern in enumerate(self.patterns)
            if pattern & queued == queued and not pattern & passing
        )


class Shares(NamedTuple):
    """Each listed region's share of time, and how many regions the ``whole`` table has."""

    values: Sequence[float]
    whole: int


def list_regions(
    network: Network,
    by_numbers: bool = False,
    max_regions: int = limits.REGIONS,
    progress: Progress | None = None,
) -> Listing:
    """The regions under the assumed order of the deadlines, or under that of their numbers."""
    graph = OrderGraph(network, by_numbers)
    patterns = in_table_order(graph, list_patterns(graph, max_regions, progress))
    names = region_names(len(patterns))
    is_stated = network.deadline_order is not None
    if by_numbers and is_stated and not graph.orders_alike(OrderGraph(network)):
        # The numbers may empty some regions of the stated order. The rest keep their names.
        every = list_regions(network, False, max_regions, progress)
        name_of = dict(zip(every.patterns, every.names))
        names = [name_of[pattern] for pattern in patterns]
    return Listing(graph, names, patterns)
