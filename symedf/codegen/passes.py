"""The tables for passes across lanes, which C takes for a batch on a dense network.

A flow arrives at a station with the least of its deadline and the frontiers on its way. Each
station's frontier has a row of memory. On a long route, further rows, the ways, hold the least of
several others, so that no visit reads more than ``DEPTH`` rows.
"""

from collections.abc import Sequence
from typing import NamedTuple

from symedf.codegen.parameters import Parameters
from symedf.model.structure import station_groups

DEPTH = 4

# Measured costs for one state. In a pass, a visit costs 2, and 1 more for each row that it reads.
# With AVX2 the unit is about a tenth of a nanosecond.
_PASS_STATION = 15
_PASS_WAY = 8
_SWEEP_STATION = 250
_SWEEP_VISIT = 100  # if it is queued


class _Visit(NamedTuple):
    """A ``flow`` at a ``stop`` of the sweep's tables, and the ``rows`` that limit its lead time."""

    stop: int
    flow: int
    rows: tuple[int, ...]


def _longest_first(numbers: Parameters) -> list[int]:
    """The flows by falling deadline, if the network has deadlines."""
    flows = list(range(len(numbers.flows)))
    if deadlines := numbers.default_deadlines:
        flows.sort(key=lambda flow: -deadlines[numbers.flows[flow].high])
    return flows


def _station_order(numbers: Parameters) -> list[int]:
    """Feeders come first, and on a cycle those that the longest deadlines reach first."""
    rank: dict[int, int] = {}
    for flow in _longest_first(numbers):
        for j in numbers.flows[flow].route:
            rank.setdefault(j, len(rank))
    groups = station_groups(numbers.network)
    return [j for group in groups for j in sorted(group, key=lambda j: rank[j])]


class Passes:
    """One pass over the network of ``numbers``, whose flows' stops start at ``first_stops``.

    It needs ``height`` rows for the frontiers and the ways. The generated code weighs its cost
    against the sweep's as it goes, for both depend on the states.
    """

    most = 40  # passes for one state, after which it is swept
    stretch = 2048  # states, for which the choice between passes and the sweep holds
    sweep_visit_cost = _SWEEP_VISIT

    def __init__(self, numbers: Parameters, first_stops: Sequence[int]) -> None:
        self._order = _station_order(numbers)
        self._visits: list[list[_Visit]] = [[] for _ in self._order]
        self._ways: dict[tuple[int, ...], int] = {}  # the row that holds the least of these rows
        for flow in _longest_first(numbers):
            rows: tuple[int, ...] = ()
            for stop, j in enumerate(numbers.flows[flow].route, first_stops[flow]):
                if len(rows) > DEPTH:
                    way = self._ways.setdefault(rows[:DEPTH], len(self._order) + len(self._ways))
                    rows = (way, *rows[DEPTH:])
                self._visits[j].append(_Visit(stop, flow, rows))
                rows += (j,)
        self.ways = len(self._ways)
        self.height = len(self._order) + self.ways
        self.depth = max(len(visit.rows) for visits in self._visits for visit in visits)
        self.fixed_cost = _PASS_STATION * len(self._order) + _PASS_WAY * self.ways
        self.sweep_fixed_cost = _SWEEP_STATION * len(self._order)

    def table(self) -> list[int]:
        """The pass, as pass.c.j2 reads it.

        A way is formed after the last of its rows. So after a pass, all agree with the frontiers.
        """
        turn_of = {j: turn for turn, j in enumerate(self._order)}
        ways_after: list[list[tuple[int, ...]]] = [[] for _ in self._order]
        for rows, way in self._ways.items():
            turn_of[way] = max(turn_of[row] for row in rows)
            ways_after[turn_of[way]].append((way, *rows))

        entries = []
        for j, ways in zip(self._order, ways_after):
            entries += [j, len(self._visits[j])]
            for depth in range(self.depth + 1):
                visits = [visit for visit in self._visits[j] if len(visit.rows) == depth]
                entries.append(len(visits))
                for visit in visits:
                    entries += [visit.stop, visit.flow, *visit.rows]
            if self.ways:
                entries.append(len(ways))
                for rows in ways:
                    entries += rows
        return entries
