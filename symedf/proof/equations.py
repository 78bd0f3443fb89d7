"""Check that each formula solves its station's equation (7.10), as an identity."""

import random
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from symedf.algebra.expression import Sum
from symedf.proof.finding import SAMPLED, SYMBOLIC, Finding
from symedf.proof.quotients import indeterminates
from symedf.proof.setting import Setting
from symedf.tables.saved import Record

# Expanded polynomials grow fast. These bound the symbols in play and the time spent.
_FIELD_SYMBOLS, _EQUATION_SYMBOLS, _SYMBOLIC_BUDGET = 60, 160, 100_000


def symbols_of(setting: Setting) -> list[str]:
    """Every symbol that a formula may hold."""
    names = [*setting.state, *(f"F_{j + 1}" for j in range(setting.stations))]
    if not setting.table.numeric:
        for stream in setting.streams:
            names += [stream.symbol, *map(str, stream.weights.values())]
    return list(dict.fromkeys(names))


class _Values:
    """Symbols as elements of a field, with equal deadlines made one."""

    def __init__(self, setting: Setting, values: Mapping[str, Any]) -> None:
        self.setting = setting
        self.values = dict(values)
        self.levels: dict[int, Any] = {}
        for stream, node in zip(setting.streams, setting.node):
            own = stream.deadline if setting.table.numeric else values[stream.symbol]
            self.values[stream.symbol] = self.levels.setdefault(node, own)
        self.known: dict[Sum, Any] = {}

    def of(self, formula: Sum) -> Any:
        return formula.evaluate(self.values, self.known)

    def solves(self, record: Record, j: int, anchors: list[tuple[int, int]]) -> bool:
        total = -self.values[self.setting.state[j]]
        try:
            for s, anchor in anchors:
                if anchor in self.levels:
                    top = self.levels[anchor]
                elif self.setting.table.form == "nested":
                    top = self.values[f"F_{anchor + 1}"]
                else:
                    top = self.of(record.frontiers[anchor])
                weight = self.setting.streams[s].weights[j]
                factor = self.values[weight] if isinstance(weight, str) else weight
                total += (top - self.of(record.frontiers[j])) * factor
        except ZeroDivisionError:
            return False
        return not total


def random_values(setting: Setting, rng: random.Random) -> dict[str, Fraction]:
    """A point at which a false identity holds with a chance of about one in 10^17."""
    return {name: Fraction(rng.randrange(1, 2**64)) for name in symbols_of(setting)}


def check_equations(setting: Setting, rng: random.Random) -> Iterator[Finding]:
    """Regions share equations, so each distinct one is checked once: symbolically, if short."""
    names = symbols_of(setting)
    sample = _Values(setting, random_values(setting, rng))
    generic = None
    if len(names) <= _FIELD_SYMBOLS:
        generic = _Values(setting, indeterminates(names))
    budget, closed = _SYMBOLIC_BUDGET, setting.table.form == "closed"
    verdicts: dict[object, tuple[str, bool]] = {}
    failures: dict[str, list[str]] = {SYMBOLIC: [], SAMPLED: []}
    for record in setting.table.records:
        for j, anchors in enumerate(setting.walk(record)[1]):
            above = [a for _, a in anchors if a < setting.stations] if closed else []
            formulas = tuple(record.frontiers[i] for i in (j, *above))
            key = (j, tuple(anchors), formulas)
            if key not in verdicts:
                method, holds = SAMPLED, sample.solves(record, j, anchors)
                if generic and budget > 0:
                    size = sum(1 for formula in set(formulas) for _ in formula.symbols())
                    if size <= _EQUATION_SYMBOLS:
                        budget -= size
                        method, holds = SYMBOLIC, holds and generic.solves(record, j, anchors)
                verdicts[key] = (method, holds)
            method, holds = verdicts[key]
            if not holds:
                failures[method].append(
                    f"region {record.name}: F_{j + 1} does not solve its equation"
                )
    for method, found in failures.items():
        count = sum(verdict[0] == method for verdict in verdicts.values())
        if count or (method == SYMBOLIC and not verdicts):
            extent = f"{count:,} of {len(verdicts):,} distinct equations"
            yield Finding("Formulas solve the frontier equations", method, extent, tuple(found))
