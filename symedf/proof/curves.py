"""Check the formulas of a curved table, which hold square roots.

Put Phi(F) in place of the state. Every true root is then rational in the frontiers, and a formula
is right if it gives F_j back, as an identity. Each root takes the sign that makes it positive at
one point inside the region, and that point speaks for the whole region:

A formula may bring in one root, and only if its station's equation is quadratic. Any other root in
it must be a constant multiple of one that a station above brought in. The formula is then
``u + k * root``, and so ``u - k * root`` is the equation's other solution. The two never meet
inside the region, which is connected, and ``u`` and ``k`` are continuous there, by the check of the
divisors. So the radicand stays positive, and the formula is the same solution throughout.
"""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial

from symedf.proof.arithmetic import ROOT, Expression, NoExactRoot
from symedf.proof.claims import RegionClaim
from symedf.proof.equations import Budget, findings_by_method, has_its_form
from symedf.proof.finding import SAMPLED, SYMBOLIC, Finding, share
from symedf.proof.points import Point, random_point
from symedf.proof.quotients import TooLong, indeterminates, positive_root
from symedf.proof.setting import Edge, Order, Queue, Setting
from symedf.proof.structure import edge_reader
from symedf.proof.values import Values


@dataclass(eq=False)
class _Verdict:
    """Of one equation. ``roots`` are those that its formula, or one above it, brought in."""

    method: str
    problem: str | None
    roots: tuple[Expression, ...]


class _Region:
    """A region's queues, and two independent points inside it, drawn when they are needed."""

    def __init__(self, setting: Setting, claim: RegionClaim, order: Order, rng: random.Random):
        self.claim = claim
        self.order = order
        self.queues = setting.queues(claim.occupancy)
        self._draw = partial(random_point, setting, order, rng)

    @cached_property
    def point(self) -> Point:
        return self._draw()

    @cached_property
    def second_point(self) -> Point:
        return self._draw()

    def new_roots(self, formula: Expression, known: Iterable[Expression]) -> list[Expression]:
        """The roots in a formula, less constant multiples of ``known`` ones and of each other."""
        seen = list(known)
        start = len(seen)
        for root in formula.roots():
            if root not in seen and not any(self._is_multiple(root, other) for other in seen):
                seen.append(root)
        return seen[start:]

    def _is_multiple(self, root: Expression, other: Expression) -> bool:
        first, second = (x.of(root) / x.of(other) for x in (self.point, self.second_point))
        return bool(first == second)


class CurvedChecks:
    """The checks of the formulas of the curved table of ``setting``. ``rng`` draws the points.

    ``orders`` holds those of the table's occupancies that some state has.
    """

    def __init__(self, setting: Setting, orders: Mapping[int, Order], rng: random.Random) -> None:
        self._setting = setting
        self._table = setting.table
        self._orders = orders
        self._rng = rng
        self._budget = Budget(self._table)
        self._verdicts: dict[object, _Verdict] = {}  # regions share equations
        self._edge = edge_reader(setting)

    def _regions(self) -> Iterator[_Region]:
        for claim in self._table.regions:
            if claim.occupancy in self._orders:  # the check of the structure reports the others
                yield _Region(self._setting, claim, self._orders[claim.occupancy], self._rng)

    def equations(self) -> Iterator[Finding]:
        """A finding for each method that was used."""
        failures: dict[str, list[str]] = {SYMBOLIC: [], SAMPLED: []}
        for region in self._regions():
            for j, verdict in sorted(self._judge(region).items()):
                if verdict.problem:
                    failure = f"region {region.claim.name}: F_{j + 1} {verdict.problem}"
                    failures[verdict.method].append(failure)
        return findings_by_method([x.method for x in self._verdicts.values()], failures)

    def _judge(self, region: _Region) -> dict[int, _Verdict]:
        verdicts: dict[int, _Verdict] = {}
        for j in region.order.top_down():
            if j < self._setting.stations:
                above = []
                if self._table.form == "closed":
                    above = [verdicts[n] for _, n in region.queues[j] if n in verdicts]
                key = (j, region.queues[j], region.claim.frontiers[j], *above)
                if key not in self._verdicts:
                    known = tuple({root: None for verdict in above for root in verdict.roots})
                    self._verdicts[key] = self._verdict(region, j, known)
                verdicts[j] = self._verdicts[key]
        return verdicts

    def _verdict(self, region: _Region, j: int, known: tuple[Expression, ...]) -> _Verdict:
        formula = region.claim.frontiers[j]
        queue = region.queues[j]
        wrong = f"does not solve its equation in {self._table.form} form"
        other_queues = {*self._table.state} - {self._table.state[j]}
        strays = self._table.form == "nested" and not other_queues.isdisjoint(formula.symbols())
        if strays or not has_its_form(self._setting, formula, queue):
            return _Verdict(SAMPLED, wrong, known)
        point = region.point
        try:
            value = point.of(formula)
            own = region.new_roots(formula, known)
        except (ZeroDivisionError, NoExactRoot):
            return _Verdict(SAMPLED, wrong, known)
        roots = (*known, *own)
        if value != point.nodes[j]:
            solves = point.held(j, queue, point.nodes, value) == point.state[j]
            problem = "is the wrong root of its equation" if solves else wrong
            return _Verdict(SAMPLED, problem, roots)
        if len(own) > (1 if self._spans(queue) else 0):
            return _Verdict(SAMPLED, "holds a square root that no equation calls for", roots)
        if self._budget.affords([formula]):
            try:
                return _Verdict(SYMBOLIC, None if self._is_identity(region, j) else wrong, roots)
            except NoExactRoot:
                return _Verdict(SYMBOLIC, wrong, roots)
            except TooLong:
                pass  # the point's verdict stands
        return _Verdict(SAMPLED, None, roots)

    @cached_property
    def _variables(self) -> Mapping[str, object]:
        return indeterminates(self._table.symbols)

    def _is_identity(self, region: _Region, j: int) -> bool:
        table = self._table
        formula = region.claim.frontiers[j]
        values = Values(self._setting, self._variables)
        nodes = dict(enumerate(values.symbols[name] for name in table.frontiers)) | values.deadlines
        used = set(formula.symbols())
        for i, name in enumerate(table.state):
            if name in used:
                values.symbols[name] = values.held(i, region.queues[i], nodes, nodes[i])
        inside = [region.point.symbols[name] for name in table.symbols]
        values.symbols[ROOT] = partial(positive_root, point=inside)
        return not nodes[j] - values.of(formula)

    def _spans(self, queue: Queue) -> list[int]:
        """The upper ends, as nodes, of the spans between knots that hold a queue's frontier."""
        queued = {f for f, _ in queue}
        flows = self._setting.flows
        inside = [f for f in queued if f > 0 and flows[f - 1].spread and f - 1 not in queued]
        return [self._setting.node[f] for f in inside]

    def state_inequalities(self) -> Iterator[Finding]:
        """A finding, if any region has inequalities in the state."""
        count = 0
        failures: list[str] = []
        for region in self._regions():
            if region.claim.state_inequalities is not None:
                count += 1
                found = self._problems(region, region.claim.state_inequalities)
                failures += (f"region {region.claim.name}: {problem}" for problem in found)
        if count:
            name = "Inequalities in the state match those in the frontiers"
            extent = share(count, count, "regions that have them")
            yield Finding(name, SAMPLED, extent, tuple(failures))

    def _problems(self, region: _Region, slacks: Sequence[Expression]) -> Iterator[str]:
        if len(slacks) != len(region.claim.inequalities):
            yield "its inequalities in the state are not those in the frontiers"
            return
        known = {root: None for x in self._judge(region).values() for root in x.roots}
        for slack, original in zip(slacks, region.claim.inequalities):
            subject = f"the inequality in the state {slack.text[:60]} >= 0"
            edge = self._edge(original)
            if not set(self._table.frontiers).isdisjoint(slack.symbols()):
                yield f"{subject} holds a frontier"
            elif edge is not None and min(edge) < self._setting.stations:
                try:
                    is_right = not region.new_roots(slack, known) and self._says(
                        region, slack, edge
                    )
                except (ZeroDivisionError, NoExactRoot):
                    is_right = False
                if not is_right:
                    yield f"{subject} does not say {original.text} >= 0"

    def _says(self, region: _Region, slack: Expression, edge: Edge) -> bool:
        """Whether a slack is a positive number times one of the two ways to state a bound."""
        ratios = []
        for point in (region.point, region.second_point):
            value = point.of(slack)
            ratios.append([value / way for way in self._ways(region, point, edge)])
        return any(first == second and first > 0 for first, second in zip(*ratios))

    def _ways(self, region: _Region, point: Point, edge: Edge) -> Iterator[Fraction]:
        """The difference of two nodes; and of a queue and what it would hold at the other node.

        The second says the same only if the queue grows steadily between the two. It does so
        everywhere below the spans that hold the frontier, and its parabola turns above them.
        """
        upper, lower = edge
        nodes = point.nodes
        yield nodes[upper] - nodes[lower]
        below = region.order.below
        if lower >= self._setting.stations:
            yield point.held(upper, region.queues[upper], nodes, nodes[lower]) - point.state[upper]
        elif all(n == upper or below[n] >> upper & 1 for n in self._spans(region.queues[lower])):
            yield point.state[lower] - point.held(lower, region.queues[lower], nodes, nodes[upper])
