"""Check that each inequality in the state says what its inequality in the frontiers says."""

import random
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache

from symedf.proof.arithmetic import Expression
from symedf.proof.claims import RegionClaim
from symedf.proof.finding import SAMPLED, Finding, share
from symedf.proof.quotients import keeps_its_sign
from symedf.proof.setting import Order, Queue, Setting
from symedf.proof.structure import edge_reader
from symedf.proof.values import Values, random_values


class _Comparison:
    """Takes the ratio of the two at three random points. The last two share their rates."""

    def __init__(self, setting: Setting, rng: random.Random) -> None:
        self._setting = setting
        table = setting.table
        rates = random_values(table.rates, rng)
        self._points = [
            Values(setting, random_values(table.symbols, rng) | shared)
            for shared in ({}, rates, rates)
        ]
        self._edge = edge_reader(setting)
        self._keeps_its_sign = cache(self._factor_keeps_its_sign)

    def _nodes(self, point: Values, queues: Sequence[Queue], order: Order) -> dict[int, Fraction]:
        """The value of every node, by solving (7.10) from the top down."""
        nodes = dict(point.deadlines)
        for j in order.top_down():
            if j not in nodes:
                held = sum(point.weights[f][j] * nodes[anchor] for f, anchor in queues[j])
                state = point.symbols[self._setting.table.state[j]]
                nodes[j] = (held - state) / point.queued(j, queues[j])
        return nodes

    def _factor_keeps_its_sign(self, slack: Expression, station: int) -> bool:
        """With no deadlines and one unit queued, only here, a slack is its factor over a weight."""
        table = self._setting.table
        fixed = dict.fromkeys(set(table.symbols) - set(table.rates), 0)
        return keeps_its_sign(slack, fixed | {table.state[station]: 1})

    def problems(
        self, region: RegionClaim, slacks: Sequence[Expression], order: Order
    ) -> Iterator[str]:
        """What is wrong with ``slacks``, a region's inequalities in the state."""
        setting = self._setting
        frontiers = set(setting.table.frontiers)
        if len(slacks) != len(region.inequalities):
            yield "its inequalities in the state are not those in the frontiers"
            return
        queues = setting.queues(region.occupancy)
        solved = [(point, self._nodes(point, queues, order)) for point in self._points]
        for slack, original in zip(slacks, region.inequalities):
            subject = f"the inequality in the state {slack.text[:60]} >= 0"
            if not frontiers.isdisjoint(slack.symbols()):
                yield f"{subject} holds a frontier"
                continue
            edge = self._edge(original)
            if edge is None or min(edge) >= setting.stations:
                continue  # it bounds no frontier, which the check of the structure reports
            a, b = edge
            j = b if b < setting.stations else a
            try:
                first, second, third = (
                    point.of(slack) / (nodes[a] - nodes[b]) / point.queued(j, queues[j])
                    for point, nodes in solved
                )
                is_multiple = second == third and second > 0
            except ZeroDivisionError:
                is_multiple = False
            if not is_multiple:
                yield f"{subject} is not a positive multiple of {original.text}"
            elif first != second and not self._keeps_its_sign(slack, j):
                yield f"{subject} has a factor that is not shown to be positive at all rates"


def check_state_inequalities(
    setting: Setting, orders: Mapping[int, Order], rng: random.Random
) -> Iterator[Finding]:
    """A finding, if any region of the table of ``setting`` has inequalities in the state.

    Each must be its inequality in the frontiers times a factor that holds only rates, and is
    positive wherever they are. ``orders`` holds the occupancies that some state has, and ``rng``
    draws the points.
    """
    comparison = _Comparison(setting, rng)
    count = 0
    failures: list[str] = []
    for region in setting.table.regions:
        if region.state_inequalities is not None and region.occupancy in orders:
            count += 1
            found = comparison.problems(region, region.state_inequalities, orders[region.occupancy])
            failures += (f"region {region.name}: {problem}" for problem in found)
    if count:
        name = "Inequalities in the state match those in the frontiers"
        yield Finding(name, SAMPLED, share(count, count, "regions that have them"), tuple(failures))
