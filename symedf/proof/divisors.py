"""Check that no formula divides by something that can be zero. An identity does not show that."""

from collections.abc import Iterable
from functools import cache

from symedf.proof.arithmetic import Expression
from symedf.proof.claims import TableClaim
from symedf.proof.finding import SYMBOLIC, Finding, share
from symedf.proof.quotients import keeps_its_sign


def check_divisors(table: TableClaim) -> Finding:
    """A divisor may hold only rates, and must keep one sign wherever they are positive."""
    rates = set(table.rates)

    @cache
    def never_zero(factor: str | Expression) -> bool:
        if isinstance(factor, str):
            return factor in rates
        if all(c > 0 and rates.issuperset(top + bottom) for c, top, bottom in factor.terms):
            return True  # a plain sum of weights
        return rates.issuperset(factor.symbols()) and keeps_its_sign(factor, {})

    @cache
    def doubtful(formula: Expression) -> str | None:
        for _, top, bottom in formula.terms:
            if inner := first(f for f in top + bottom if not isinstance(f, str)):
                return inner
            for factor in bottom:
                if not never_zero(factor):
                    return factor if isinstance(factor, str) else f"({factor.text[:60]})"
        return None

    def first(formulas: Iterable[Expression]) -> str | None:
        return next(filter(None, map(doubtful, formulas)), None)

    failures = []
    for r in table.regions:
        formulas = r.frontiers + r.inequalities + r.conditions + (r.state_inequalities or ())
        if divisor := first(formulas):
            failures.append(f"region {r.name}: the divisor {divisor} is not shown to be nonzero")
    extent = share(len(table.regions), len(table.regions), "regions")
    return Finding("Formulas are defined at all positive rates", SYMBOLIC, extent, tuple(failures))
