"""Check that each formula solves its station's equation (7.10), as an identity."""

import random
from collections.abc import Iterator
from contextlib import suppress

from symedf.proof.claims import RegionClaim, TableClaim
from symedf.proof.finding import SAMPLED, SYMBOLIC, Finding
from symedf.proof.quotients import TooLong, indeterminates
from symedf.proof.setting import Queue, Setting
from symedf.proof.values import Values, random_values

# Expanded polynomials grow fast. These bound the symbols in play and the time spent.
_FIELD_SYMBOLS, _EQUATION_SYMBOLS, _SYMBOLIC_BUDGET = 60, 160, 100_000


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


def check_equations(setting: Setting, rng: random.Random) -> Iterator[Finding]:
    """Regions share equations, so each distinct one is checked once: symbolically, if short."""
    table = setting.table
    sample = Values(setting, random_values(table.symbols, rng))
    generic = None
    if len(table.symbols) <= _FIELD_SYMBOLS:
        generic = Values(setting, indeterminates(table.symbols))
    budget, closed = _SYMBOLIC_BUDGET, table.form == "closed"
    verdicts: dict[object, tuple[str, bool]] = {}
    failures: dict[str, list[str]] = {SYMBOLIC: [], SAMPLED: []}
    for region in table.regions:
        for j, queue in enumerate(setting.queues(region.occupancy)):
            above = [a for _, a in queue if a < setting.stations]
            formulas = [region.frontiers[i] for i in ([j, *above] if closed else [j])]
            key = (j, queue, *formulas)
            if key not in verdicts:
                # A closed form holds no frontier, and a nested one only its anchors.
                barred = set(table.frontiers) - {table.frontiers[a] for a in above if not closed}
                method, holds = SAMPLED, barred.isdisjoint(formulas[0].symbols())
                holds = holds and _solves(table, sample, region, j, queue)
                if generic and budget > 0:
                    size = sum(1 for formula in set(formulas) for _ in formula.symbols())
                    if size <= _EQUATION_SYMBOLS:
                        budget -= size
                        with suppress(TooLong):
                            holds = holds and _solves(table, generic, region, j, queue)
                            method = SYMBOLIC
                verdicts[key] = (method, holds)
            method, holds = verdicts[key]
            if not holds:
                failures[method].append(
                    f"region {region.name}: F_{j + 1} does not solve its equation "
                    f"in {table.form} form"
                )
    for method, found in failures.items():
        count = sum(verdict[0] == method for verdict in verdicts.values())
        if count or (method == SYMBOLIC and not verdicts):
            extent = f"{count:,} of {len(verdicts):,} distinct equations"
            yield Finding("Formulas solve the frontier equations", method, extent, tuple(found))
