"""Decide in what order a program visits the stations.

A station's frontier depends only on stations whose frontiers are higher. So in working out what
lies upstream of station j, j itself and every class that comes through it can be ignored. Applied
recursively this unrolls a cycle into a few rounds: two, for a line crossed both ways. Where the
recursion branches too much, there is no unrolled program.
"""

from collections.abc import Sequence
from itertools import pairwise

import networkx as nx

from symedf.codegen.builder import Builder, TooLarge, WeightedFlow
from symedf.codegen.program import Program, cost, pruned
from symedf.tables.bits import mask_of, members

_SEARCH_BUDGET = 2_000_000  # visits inspected
_SOLVE_COST = 1500  # of one estimate, in the same unit
_DEPTH = 200

_Visits = list[
    list[tuple[int, tuple[int, ...], int]]
]  # by station: flow, earlier stops, their mask


def unroll(weighted: Sequence[WeightedFlow], stations: int, budget: float) -> Program | None:
    """The cheaper of two exact programs, or None if both cost more than ``budget``."""
    visits: _Visits = [[] for _ in range(stations)]
    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_nodes_from(range(stations))
    for flow, each in enumerate(weighted):
        graph.add_edges_from(pairwise(each.route))
        for step, j in enumerate(each.route):
            visits[j].append((flow, each.route[:step], mask_of(each.route[:step])))
    dag = nx.condensation(graph)
    components = {n: sorted(dag.nodes[n]["members"]) for n in dag}
    ordered = [
        components[n] for n in nx.lexicographical_topological_sort(dag, lambda n: components[n][0])
    ]

    best = None
    for direction in (-1, 1) if len(ordered) < stations else (1,):
        unroller = _Unroller(weighted, visits, cost(best.steps) - 1 if best else budget)
        try:
            best = unroller.run([j for component in ordered for j in component[::direction]])
        except TooLarge:
            if unroller.search_left < 0:
                break
    return best and pruned(best)


class _Unroller:
    def __init__(
        self, weighted: Sequence[WeightedFlow], visits: _Visits, size_limit: float
    ) -> None:
        self._builder = Builder(weighted)
        self._visits = visits
        self._final: dict[int, str] = {}
        self._final_mask = 0
        self._known: dict[tuple[int, int, int], str] = {}
        self._size_left, self.search_left = size_limit, _SEARCH_BUDGET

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
            for flow, before, mask in self._visits[station]:
                if not mask & ~reach:
                    estimates = [self._estimate(i, reach, depth + 1) for i in before]
                    if None not in estimates:
                        upstream[flow] = [name for name in estimates if name]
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
        reach, pending = 0, [station]
        while pending:
            visits = self._visits[pending.pop()]
            self.search_left -= len(visits)
            for _, _, mask in visits:
                if mask & ~reach and not mask & ~allowed:
                    pending += members(mask & ~reach & ~self._final_mask)
                    reach |= mask
        if self.search_left < 0:
            raise TooLarge
        return reach
