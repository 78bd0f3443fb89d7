"""Check that no formula divides by something that can be zero. An identity does not show that."""

from collections.abc import Iterable

from symedf.proof.arithmetic import Expression, Term
from symedf.proof.claims import TableClaim
from symedf.proof.finding import SYMBOLIC, Finding, share
from symedf.proof.quotients import keeps_its_sign


class _Divisors:
    """Judges divisors. Regions share most of their formulas, so each verdict is kept."""

    def __init__(self, rates: Iterable[str]) -> None:
        self._rates = set(rates)
        self._nonzero: dict[Expression, bool] = {}
        self._doubts: dict[Expression, str | None] = {}

    def first_doubt(self, formulas: Iterable[Expression]) -> str | None:
        """The first divisor in these formulas that is not shown to be nonzero."""
        for formula in formulas:
            if formula not in self._doubts:
                self._doubts[formula] = self._doubt(formula)
            if self._doubts[formula]:
                return self._doubts[formula]
        return None

    def _doubt(self, formula: Expression) -> str | None:
        for term in formula.terms:
            brackets = [f for f in term.top + term.bottom if isinstance(f, Expression)]
            if inner := self.first_doubt(brackets):
                return inner
            for factor in term.bottom:
                if not self._never_zero(factor):
                    return factor if isinstance(factor, str) else f"({factor.text[:60]})"
        return None

    def _never_zero(self, factor: str | Expression) -> bool:
        if isinstance(factor, str):
            return factor in self._rates
        if factor not in self._nonzero:
            if all(map(self._is_weight, factor.terms)):
                self._nonzero[factor] = True
            else:
                only_rates = self._rates.issuperset(factor.symbols())
                self._nonzero[factor] = only_rates and keeps_its_sign(factor, {})
        return self._nonzero[factor]

    def _is_weight(self, term: Term) -> bool:
        return term.coefficient > 0 and self._rates.issuperset(term.top + term.bottom)


def check_divisors(table: TableClaim) -> Finding:
    """A divisor in ``table`` may hold only rates, and must keep one sign at positive ones."""
    divisors = _Divisors(table.rates)
    failures = []
    for region in table.regions:
        formulas = region.frontiers + region.inequalities + region.conditions
        formulas += region.state_inequalities or ()
        if divisor := divisors.first_doubt(formulas):
            problem = f"the divisor {divisor} is not shown to be nonzero"
            failures.append(f"region {region.name}: {problem}")
    extent = share(len(table.regions), len(table.regions), "regions")
    return Finding("Formulas are defined at all positive rates", SYMBOLIC, extent, tuple(failures))
