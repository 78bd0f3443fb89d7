"""Check that no formula divides by something that can be zero. An identity does not show that."""

from collections.abc import Iterable
from itertools import pairwise

from symedf.proof.arithmetic import Expression, Term
from symedf.proof.finding import SYMBOLIC, Finding, share
from symedf.proof.quotients import keeps_its_sign
from symedf.proof.setting import Setting


class _Divisors:
    """Judges divisors. Regions share most of their formulas, so each verdict is kept."""

    def __init__(self, setting: Setting) -> None:
        self._rates = set(setting.table.rates)
        self._node = {flow.symbol: node for flow, node in zip(setting.flows, setting.node)}
        ends = zip(setting.flows, pairwise(setting.node))
        self._spans = {(high, low) for flow, (low, high) in ends if flow.spread}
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
            if any(factor.roots()):
                self._nonzero[factor] = False
            elif self._sign(factor):
                self._nonzero[factor] = True
            else:
                only_rates = self._rates.issuperset(factor.symbols())
                self._nonzero[factor] = only_rates and keeps_its_sign(factor, {})
        return self._nonzero[factor]

    def _sign(self, factor: str | Expression) -> int:
        """1 or -1 if rates and the widths of spans make a sum plainly so, and otherwise 0."""
        if isinstance(factor, str):
            return 1 if factor in self._rates else 0
        signs = set(map(self._sign_of_term, factor.terms))
        if signs in ({1}, {-1}):
            return signs.pop()
        return self._sign_of_width(factor)

    def _sign_of_term(self, term: Term) -> int:
        if not term.coefficient:
            return 0
        sign = 1 if term.coefficient > 0 else -1
        for factor in term.top + term.bottom:
            sign *= self._sign(factor)
        return sign

    def _sign_of_width(self, factor: Expression) -> int:
        """The sign of a multiple of the distance between the ends of a span; else 0."""
        ends = {}  # by coefficient
        for coefficient, top, bottom in factor.terms:
            if bottom or len(top) != 1 or not isinstance(top[0], str):
                return 0
            ends[coefficient] = self._node.get(top[0])
        if len(factor.terms) != 2 or len(ends) != 2 or sum(ends) != 0:
            return 0
        added = ends[max(ends)]
        subtracted = ends[min(ends)]
        if (added, subtracted) in self._spans:
            return 1
        return -1 if (subtracted, added) in self._spans else 0


def check_divisors(setting: Setting) -> Finding:
    """A divisor in the table of ``setting`` must keep one sign at positive rates.

    It may hold only rates, and the distances between knots with deadlines spread between them.
    """
    table = setting.table
    divisors = _Divisors(setting)
    failures = []
    for region in table.regions:
        formulas = region.frontiers + region.inequalities + region.conditions
        formulas += region.state_inequalities or ()
        if divisor := divisors.first_doubt(formulas):
            problem = f"the divisor {divisor} is not shown to be nonzero"
            failures.append(f"region {region.name}: {problem}")
    extent = share(len(table.regions), len(table.regions), "regions")
    return Finding("Formulas are defined at all positive rates", SYMBOLIC, extent, tuple(failures))
