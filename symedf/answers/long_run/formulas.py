"""The closed forms of a network's late fractions, with all that a reader needs to use them."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from types import MappingProxyType

from sympy import Add, Expr, Rational, Rel, Symbol

from symedf.errors import InputError, in_file
from symedf.long_run.closed_form import TIE, SymbolicFlow, TieFound, blocked_formula
from symedf.long_run.hazard_formulas import hazard_equations, hazard_symbol
from symedf.long_run.hazards import demands_of, hazards_of, rational_hazards
from symedf.model.flows import flows_of
from symedf.model.names import ByName
from symedf.model.network import Network
from symedf.model.weights import deadlines_of
from symedf.printing import notebook
from symedf.printing.latex import Latex
from symedf.printing.nodes import relation


@dataclass(frozen=True, repr=False)
class ClosedForm:
    """Each class's late fraction in the hazards ``h_k_j`` and the deadlines ``y_k``.

    The formulas hold under ``assumptions``: the order of the deadlines, and the ties among hazards.
    Equal hazards take the symbol of the first, or ``h`` if all are equal. ``definitions`` give the
    hazards in terms of the rates, and ``values`` the network's numbers, ready for ``subs``.
    """

    late: ByName[Expr]
    assumptions: tuple[Rel, ...]
    definitions: tuple[Rel, ...]
    _values: dict[Symbol, Rational]

    @property
    def values(self) -> Mapping[Symbol, Rational]:
        """The number behind each symbol of the formulas."""
        return MappingProxyType(self._values)

    def __repr__(self) -> str:
        return f"<ClosedForm of {len(self.late)} late fractions>"

    def _repr_latex_(self) -> str:
        tex, label = Latex(), notebook.label
        rows = [[label(f"late({name})"), tex(formula)] for name, formula in self.late.items()]
        rows.append([label("assuming"), r",\;".join(map(tex, self.assumptions))])
        return notebook.array([], rows)


def closed_form(network: Network) -> ClosedForm:
    """Raises ``InputError`` for a continuous deadline, and ``LimitError`` for a long formula."""
    for name, deadline in zip(network.class_names, deadlines_of(network)):
        if not deadline.is_discrete:
            cause = "a closed form needs constant or discrete deadlines; the numbers need none"
            raise InputError(cause, f"classes.{name}.deadline", network.source)
    levels, order = _deadline_order(network)
    heights = [y for y in levels if y > 0]
    values, definitions = _hazards(network)
    written = _merged(values)
    flows = flows_of(network)
    routes = [[j for j in r if hazard_symbol(k, j) in values] for k, r in enumerate(network.routes)]

    def late(k: int) -> Expr:
        moving = [
            SymbolicFlow(
                heights.index(deadline),
                tuple(routes[c]),
                tuple(Rational(share) * written[hazard_symbol(c, j)] for j in routes[c]),
            )
            for c, _, _, share, deadline in flows
            if deadline in heights
        ]
        lost = Rational(sum(p for y, _, p in deadlines_of(network)[k].pieces if y < 0))
        if lost == 1:
            return lost
        blocked = blocked_formula(routes[k], moving, [levels[y] for y in heights], values)
        return lost + Add(*((1 - lost) * term for term in Add.make_args(blocked)))

    with in_file(network.source):
        while True:
            try:
                formulas = list(map(late, range(len(routes))))
                break
            except TieFound as tie:
                written = {h: x.xreplace({tie.symbol: tie.value}) for h, x in written.items()}

    numbers = {h: Rational(values[h]) for h in values if written[h] == h}
    if len(numbers) == 1 < len(values):
        lone = dict.fromkeys(numbers, Symbol("h"))
        formulas = [formula.xreplace(lone) for formula in formulas]
        written = {h: x.xreplace(lone) for h, x in written.items()}
        numbers = {lone[h]: value for h, value in numbers.items()}
    ties = [relation(h, "==", x) for h, x in written.items() if h != x]
    numbers |= {levels[y]: Rational(y) for y in heights}
    return ClosedForm(ByName(network.class_names, formulas), (*order, *ties), definitions, numbers)


def _deadline_order(network: Network) -> tuple[dict[Fraction, Symbol], list[Rel]]:
    """The symbol of each distinct deadline, from the top down, and how they are ordered."""
    levels: dict[Fraction, Symbol] = {}
    others = []
    for flow in sorted(flows_of(network), key=lambda flow: -(flow.deadline or 0)):
        symbol, value = Symbol(f"y_{flow.subscript}"), flow.deadline or Fraction(0)
        if value <= 0:
            others.append(relation(symbol, "<" if value else "==", 0))
        elif levels.setdefault(value, symbol) != symbol:
            others.append(relation(symbol, "==", levels[value]))
    return levels, [*(relation(a, ">=", b) for a, b in pairwise([*levels.values(), 0])), *others]


def _hazards(network: Network) -> tuple[dict[Symbol, Fraction], tuple[Rel, ...]]:
    """The hazards at stations with randomness, exact where they are rational; their equations."""
    solved, equations = hazards_of(network), list[Rel]()
    values = {
        hazard_symbol(k, j): Fraction(repr(hazard))
        for k, route in enumerate(network.routes)
        for j, hazard in zip(route, solved.hazards[k])
        if hazard < math.inf
    }
    for j, demands in enumerate(demands_of(network)):
        if solved.decays[j] < math.inf:
            exact = rational_hazards(list(demands.values())) or ()
            values |= {hazard_symbol(k, j): hazard for k, hazard in zip(demands, exact)}
            equations += hazard_equations(j, demands)
    return values, tuple(equations)


def _merged(values: Mapping[Symbol, Fraction]) -> dict[Symbol, Expr]:
    """For each hazard, the first that equals it."""
    numbers = {symbol: float(value) for symbol, value in values.items()}
    return {
        symbol: next(h for h in numbers if math.isclose(numbers[h], value, rel_tol=TIE))
        for symbol, value in numbers.items()
    }
