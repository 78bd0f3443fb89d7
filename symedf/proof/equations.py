"""Check that each formula solves its station's equation (7.10), as an identity."""

import random
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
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
_CURVED_SYMBOLS = 50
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


def has_its_form(setting: Setting, formula: Expression, queue: Queue) -> bool:
    """A closed form holds no frontier, and a nested one only those of the anchors of ``queue``."""
    table = setting.table
    barred = set(table.frontiers)
    if table.form == "nested":
        barred -= {table.frontiers[anchor] for _, anchor in queue if anchor < setting.stations}
    return barred.isdisjoint(formula.symbols())


class Budget:
    """Says which formulas of a ``table`` to expand."""

    def __init__(self, table: TableClaim) -> None:
        self._left = _SYMBOLIC_BUDGET if len(table.symbols) <= _FIELD_SYMBOLS else 0
        self._curved = table.curved

    def affords(self, formulas: Iterable[Expression]) -> bool:
        """Whether to expand these formulas. If so, their cost is taken from the budget."""
        if self._left <= 0:
            return False
        size = sum(1 for formula in set(formulas) for _ in formula.symbols())
        if size > (_CURVED_SYMBOLS if self._curved else _EQUATION_SYMBOLS):
            return False
        self._left -= size**2 if self._curved else size  # a radicand expands as a square does
        return True


class _Equations:
    """Regions share equations, so each distinct one is checked once: symbolically, if short."""

    def __init__(self, setting: Setting, rng: random.Random) -> None:
        self._setting = setting
        self._table = setting.table
        self._sample = Values(setting, random_values(self._table.symbols, rng))
        self._budget = Budget(self._table)
        self.verdicts: dict[object, _Verdict] = {}

    @cached_property
    def _generic(self) -> Values:
        return Values(self._setting, indeterminates(self._table.symbols))

    def verdict(self, region: RegionClaim, j: int, queue: Queue) -> _Verdict:
        """Whether the region's formula for station j solves its equation."""
        formulas = [region.frontiers[j]]
        if self._table.form == "closed":
            formulas += [region.frontiers[i] for _, i in queue if i < self._setting.stations]
        key = (j, queue, *formulas)
        if key not in self.verdicts:
            holds = has_its_form(self._setting, region.frontiers[j], queue)
            holds = holds and _solves(self._table, self._sample, region, j, queue)
            verdict = _Verdict(SAMPLED, holds)
            if self._budget.affords(formulas):
                try:
                    holds = holds and _solves(self._table, self._generic, region, j, queue)
                    verdict = _Verdict(SYMBOLIC, holds)
                except TooLong:
                    pass  # the sample's verdict stands
            self.verdicts[key] = verdict
        return self.verdicts[key]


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
    return findings_by_method([x.method for x in equations.verdicts.values()], failures)


def findings_by_method(methods: list[str], failures: Mapping[str, list[str]]) -> Iterator[Finding]:
    """``methods`` has that of each distinct equation, and ``failures`` go by method."""
    for method, found in failures.items():
        count = methods.count(method)
        if count or (method == SYMBOLIC and not methods):
            extent = f"{count:,} of {len(methods):,} distinct equations"
            yield Finding("Formulas solve the frontier equations", method, extent, tuple(found))
