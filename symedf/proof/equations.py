"""Check that each formula solves its station's equation (7.10), as an identity."""

import random
from collections.abc import Iterator
from typing import NamedTuple

from symedf.proof.arithmetic import Expression
from symedf.proof.claims import RegionClaim, TableClaim
from symedf.proof.finding import SAMPLED, SYMBOLIC, Finding
from symedf.proof.quotients import TooLong, indeterminates
from symedf.proof.setting import Queue, Setting
from symedf.proof.values import Values, random_values

# Expanded polynomials grow fast. These bound the symbols in play and the time spent.
_FIELD_SYMBOLS = 60
_EQUATION_SYMBOLS = 160
_SYMBOLIC_BUDGET = 100_000


class _Verdict(NamedTuple):
    method: str
    holds: bool


def _solves(table: TableClaim, values: Values, region: RegionClaim, j: int, queue: Queue) -> bool:
    total = -values.symbols[table.state[j]]
    try:
        for f, anchor in queue:
            if anchor in values.deadlines:
                top = values.deadlines[anchor]
            elif table.form == "nested":
                top = values.symbols[table.frontiers[anchor]]
            else:
                top = values.of(region.frontiers[anchor])
            total += (top - values.of(region.frontiers[j])) * values.weights[f][j]
    except ZeroDivisionError:
        return False
    return not total


class _Equations:
    """Regions share equations, so each distinct one is checked once: symbolically, if short."""

    def __init__(self, setting: Setting, rng: random.Random) -> None:
        self._table = setting.table
        self._stations = setting.stations
        self._sample = Values(setting, random_values(self._table.symbols, rng))
        self._generic = None
        if len(self._table.symbols) <= _FIELD_SYMBOLS:
            self._generic = Values(setting, indeterminates(self._table.symbols))
        self._budget = _SYMBOLIC_BUDGET
        self.verdicts: dict[object, _Verdict] = {}

    def verdict(self, region: RegionClaim, j: int, queue: Queue) -> _Verdict:
        """Whether the region's formula for station j solves its equation."""
        above = [anchor for _, anchor in queue if anchor < self._stations]
        formulas = [region.frontiers[j]]
        if self._table.form == "closed":
            formulas += [region.frontiers[i] for i in above]
        key = (j, queue, *formulas)
        if key not in self.verdicts:
            holds = self._has_its_form(region.frontiers[j], above)
            holds = holds and _solves(self._table, self._sample, region, j, queue)
            verdict = _Verdict(SAMPLED, holds)
            if self._generic is not None and self._can_afford(formulas):
                try:
                    holds = holds and _solves(self._table, self._generic, region, j, queue)
                    verdict = _Verdict(SYMBOLIC, holds)
                except TooLong:
                    pass  # the sample's verdict stands
            self.verdicts[key] = verdict
        return self.verdicts[key]

    def _has_its_form(self, formula: Expression, above: list[int]) -> bool:
        """A closed form holds no frontier, and a nested one only those of its anchors."""
        barred = set(self._table.frontiers)
        if self._table.form == "nested":
            barred -= {self._table.frontiers[i] for i in above}
        return barred.isdisjoint(formula.symbols())

    def _can_afford(self, formulas: list[Expression]) -> bool:
        """Whether to expand these formulas. If so, their size is taken from the budget."""
        if self._budget <= 0:
            return False
        size = sum(1 for formula in set(formulas) for _ in formula.symbols())
        if size > _EQUATION_SYMBOLS:
            return False
        self._budget -= size
        return True


def check_equations(setting: Setting, rng: random.Random) -> Iterator[Finding]:
    """A finding for each method used on the table of ``setting``. ``rng`` draws the sample."""
    table = setting.table
    equations = _Equations(setting, rng)
    failures: dict[str, list[str]] = {SYMBOLIC: [], SAMPLED: []}
    for region in table.regions:
        for j, queue in enumerate(setting.queues(region.occupancy)):
            verdict = equations.verdict(region, j, queue)
            if not verdict.holds:
                problem = f"F_{j + 1} does not solve its equation in {table.form} form"
                failures[verdict.method].append(f"region {region.name}: {problem}")
    methods = [verdict.method for verdict in equations.verdicts.values()]
    for method, found in failures.items():
        count = methods.count(method)
        if count or (method == SYMBOLIC and not methods):
            extent = f"{count:,} of {len(methods):,} distinct equations"
            yield Finding("Formulas solve the frontier equations", method, extent, tuple(found))
