"""Decide in what order a program visits the stations.

A station's frontier depends only on stations whose frontiers are higher. So in working out what
lies upstream of station j, j itself and every class that comes through it can be ignored. Applied
recursively this unrolls a cycle into a few rounds: two, for a line crossed both ways. Where the
recursion branches too much, there is no unrolled program.
"""

from collections.abc import Sequence
from typing import NamedTuple

from symedf.codegen.builder import Builder, TooLarge
from symedf.codegen.program import Operands, Program, cost, pruned
from symedf.tables.bits import mask_of, members

_SEARCH_BUDGET = 2_000_000  # visits inspected
_SOLVE_COST = 1500  # of one estimate, in the same unit
_DEPTH = 200


class _Arrival(NamedTuple):
    """A flow at a station. ``before`` holds its earlier stops, and ``mask`` the same as bits."""

    flow: int
    before: tuple[int, ...]
    mask: int


class _Reach(NamedTuple):
    """What a search upstream found, as bits: the ``stations``, of which some were ``final``.

    ``barred`` has the earlier stops of each visit that it could not follow, but for those that
    come through its own station, which are never followed.
    """

    stations: int
    final: int
    barred: list[int]

    def holds_for(self, allowed: int, final: int) -> bool:
        """Whether a search among the ``allowed`` stations would take the same steps."""
        if self.stations & ~allowed or self.stations & final != self.final:
            return False
        return all(stops & ~allowed for stops in self.barred)


def unroll(operands: Operands, groups: Sequence[Sequence[int]], budget: float) -> Program | None:
    """The cheaper of two exact programs on ``operands``; None if both cost more than ``budget``.

    ``groups`` are the sets of stations that cycles join, each after those that feed it. The two
    programs take each group's stations in opposite orders.
    """
    rising = [j for group in groups for j in group]
    falling = [j for group in groups for j in reversed(group)]
    orders = [rising] if rising == falling else [falling, rising]
    visits: list[list[_Arrival]] = [[] for _ in rising]
    for flow, route in enumerate(operands.routes):
        for stop, j in enumerate(route):
            visits[j].append(_Arrival(flow, route[:stop], mask_of(route[:stop])))

    best: Program | None = None
    for order in orders:
        size_limit = budget if best is None else cost(best.steps) - 1
        unroller = _Unroller(operands, visits, size_limit)
        try:
            best = unroller.run(order)
        except TooLarge:
            if unroller.search_left < 0:
                break
    return None if best is None else pruned(best)


class _Unroller:
    def __init__(self, operands: Operands, visits: list[list[_Arrival]], size_limit: float) -> None:
        self._builder = Builder(operands)
        self._visits = visits
        self._final: dict[int, str] = {}
        self._final_mask = 0
        self._known: dict[tuple[int, int, int], str] = {}
        self._last_reach: dict[int, _Reach] = {}  # saves a long line most of its searches
        self._size_left = size_limit
        self.search_left = _SEARCH_BUDGET

    def run(self, order: list[int]) -> Program:
        for j in order:
            name = self._estimate(j, mask_of(order), 0)
            assert name is not None
            self._final[j] = name
            self._final_mask |= 1 << j
        results = tuple(self._final[j] for j in range(len(order)))
        return Program(tuple(self._builder.steps), results)

    def _estimate(self, station: int, allowed: int, depth: int) -> str | None:
        """The frontier, exact if all stations above it are ``allowed``. None if nothing arrives."""
        if station in self._final:
            return self._final[station]
        reach = self._reach(station, allowed & ~(1 << station))
        key = (station, reach, reach & self._final_mask)
        if key not in self._known:
            if depth > _DEPTH:
                raise TooLarge
            upstream = {}
            for visit in self._visits[station]:
                if not visit.mask & ~reach:  # all its earlier stops are within reach
                    estimates = [self._estimate(i, reach, depth + 1) for i in visit.before]
                    if None not in estimates:
                        upstream[visit.flow] = [name for name in estimates if name]
            if not upstream:
                return None
            written = len(self._builder.steps)
            self._known[key] = self._builder.solve(station, upstream)
            self.search_left -= _SOLVE_COST
            self._size_left -= cost(self._builder.steps[written:])
            if self._size_left < 0:
                raise TooLarge
        return self._known[key]

    def _reach(self, station: int, allowed: int) -> int:
        """The allowed stations that can bear on this one. Estimates alike in this are the same."""
        self.search_left -= 1
        last = self._last_reach.get(station)
        if last is None or not last.holds_for(allowed, self._final_mask):
            last = self._search(station, allowed)
            self._last_reach[station] = last
        if self.search_left < 0:
            raise TooLarge
        return last.stations

    def _search(self, station: int, allowed: int) -> _Reach:
        reach = 0
        barred = []
        pending = [station]
        while pending:
            visits = self._visits[pending.pop()]
            self.search_left -= len(visits)
            for visit in visits:
                new = visit.mask & ~reach
                if new and not visit.mask & ~allowed:
                    pending += members(new & ~self._final_mask)
                    reach |= new
                elif new and not visit.mask & (1 << station):
                    barred.append(visit.mask)
        return _Reach(reach, reach & self._final_mask, barred)
