"""The closed forms of a network's late fractions, with all that a reader needs to use them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from types import MappingProxyType
from typing import NamedTuple

from sympy import Add, Expr, Rational, Rel, Symbol

from symedf.errors import InputError, in_file
from symedf.long_run.closed_form import TIE, FlowHazards, TieFound, blocked_formula
from symedf.long_run.cuts import Shares
from symedf.long_run.demands import demands_of
from symedf.long_run.hazard_formulas import hazard_equations, hazard_symbol
from symedf.long_run.hazards import rational_hazards, station_tail
from symedf.long_run.refined import Refined
from symedf.model import symbols
from symedf.model.flows import flows_of
from symedf.model.names import ByName
from symedf.model.network import Network
from symedf.model.structure import connected_pieces, upstream_stations
from symedf.model.weights import deadlines_of
from symedf.printing import notebook
from symedf.printing.latex import Latex
from symedf.printing.nodes import relation

LEFT_OUT = "idle stations, a customer's own service, blockers, and the ceiling on a long wait"


@dataclass(frozen=True, repr=False)
class ClosedForm:
    """The heavy-traffic chain's formula for each class, in hazards ``h_k_j`` and deadlines ``y_k``.

    Under the refined model it is that of the cut that binds the class, and leaves out idle
    stations, the customer's own service, blockers, and the ceiling on a long wait. ``cuts`` lists
    the classes of each cut that is smaller than the network, whose hazards ``h_k_j_n`` carry its
    number n, counted from 1.

    The formulas hold under ``assumptions``: the order of the deadlines, and the ties among hazards.
    Equal hazards take the symbol of the first, or ``h`` if all are equal. ``definitions`` give the
    hazards in terms of the rates, and ``values`` the network's numbers, ready for ``subs``.
    """

    late: ByName[Expr]
    assumptions: tuple[Rel, ...]
    definitions: tuple[Rel, ...]
    cuts: tuple[tuple[str, ...], ...]
    _values: dict[Symbol, Rational]
    _is_refined: bool
    _cut_shares: tuple[Shares, ...]

    @property
    def values(self) -> Mapping[Symbol, Rational]:
        """The number behind each symbol of the formulas."""
        return MappingProxyType(self._values)

    def __repr__(self) -> str:
        return f"<ClosedForm of {len(self.late)} late fractions>"

    def _repr_latex_(self) -> str:
        tex = Latex()
        label = notebook.label
        rows = [[label(f"late({name})"), tex(formula)] for name, formula in self.late.items()]
        rows.append([label("assuming"), r",\;".join(tex(x) for x in self.assumptions)])
        if self._is_refined:
            rows.append([label("leaving out"), label(LEFT_OUT)])
        return notebook.array([], rows)


def cut_shares(form: ClosedForm) -> tuple[Shares, ...]:
    """For each of ``form.cuts``, the share that it holds of each of its classes."""
    return form._cut_shares


class _Scope(NamedTuple):
    """The customers of a chain: shares of some classes. A smaller cut than a piece has a number."""

    shares: Shares
    number: int | None


def closed_form(network: Network, refined: Refined | None) -> ClosedForm:
    """The formulas of the ``refined`` model's cuts, or with None of the whole network.

    Raises ``InputError`` for a continuous deadline, and ``LimitError`` for a long formula.
    """
    for name, deadline in zip(network.class_names, deadlines_of(network)):
        if not deadline.is_discrete:
            cause = "a closed form needs constant or discrete deadlines; the numbers need none"
            raise InputError(cause, f"classes.{name}.deadline", network.source)
    weights = _scopes(network, refined)
    scopes = list(dict.fromkeys(scope for own in weights for scope in own))
    levels, order = _deadline_order(network)
    values, definitions = _hazards(network, scopes)

    written = _merged(values)
    with in_file(network.source):
        while True:
            try:
                chain = _Formulas(network, levels, values, written)
                formulas = [chain.late(k, own) for k, own in enumerate(weights)]
                break
            except TieFound as tie:
                written = {h: x.xreplace({tie.symbol: tie.value}) for h, x in written.items()}

    numbers = {h: Rational(values[h]) for h in values if written[h] == h}
    if len(numbers) == 1 and len(values) > 1:
        lone = dict.fromkeys(numbers, Symbol(symbols.HAZARD))
        formulas = [formula.xreplace(lone) for formula in formulas]
        written = {h: x.xreplace(lone) for h, x in written.items()}
        numbers = {lone[h]: value for h, value in numbers.items()}
    numbers |= {symbol: Rational(y) for y, symbol in levels.items()}
    ties = [relation(h, "==", x) for h, x in written.items() if h != x]
    names = network.class_names
    return ClosedForm(
        late=ByName(names, formulas),
        assumptions=(*order, *ties),
        definitions=definitions,
        cuts=tuple(tuple(names[k] for k, _ in scope.shares) for scope in scopes if scope.number),
        _values=numbers,
        _is_refined=refined is not None,
        _cut_shares=tuple(scope.shares for scope in scopes if scope.number),
    )


def _scopes(network: Network, refined: Refined | None) -> list[dict[_Scope, Fraction]]:
    """For each class, the share of it that each chain answers for. The rest enters late."""
    whole: dict[int, Shares] = {}
    for piece in connected_pieces(network):
        whole |= dict.fromkeys(piece.classes, tuple((k, Fraction(1)) for k in piece.classes))
    numbers: dict[Shares, int] = {}
    weights: list[dict[_Scope, Fraction]] = []
    for k, deadline in enumerate(deadlines_of(network)):
        weights.append(defaultdict(Fraction))
        cut_at = {x.customers.deadline: x.cut for x in refined.late_bins(k)} if refined else {}
        for y, _, probability in deadline.pieces:
            if y < 0:
                continue
            shares = refined.part(cut_at[y], k) if refined else whole[k]
            number = None if shares == whole[k] else numbers.setdefault(shares, len(numbers) + 1)
            weights[k][_Scope(shares, number)] += probability
    return weights


class _Formulas(NamedTuple):
    """``written`` gives each hazard in terms of those that are not tied to others."""

    network: Network
    levels: dict[Fraction, Symbol]
    values: dict[Symbol, Fraction]
    written: dict[Symbol, Expr]

    def late(self, k: int, weights: dict[_Scope, Fraction]) -> Expr:
        """The mixture of a class's chains."""
        terms = [Rational(1 - sum(weights.values()))]
        for scope, weight in weights.items():
            terms += [Rational(weight) * term for term in Add.make_args(self._blocked(k, scope))]
        return Add(*terms)

    def _blocked(self, k: int, scope: _Scope) -> Expr:
        shares = dict(scope.shares)
        deadlines = deadlines_of(self.network)
        inside = [
            flow
            for flow in flows_of(self.network)
            if flow.deadline in self.levels
            and 1 - deadlines[flow.customer_class].survival(flow.deadline)
            <= shares.get(flow.customer_class, 0)
        ]
        heights = [y for y in self.levels if any(flow.deadline == y for flow in inside)]
        flows = []
        for flow in inside:
            assert flow.deadline is not None
            part = Rational(flow.probability / shares[flow.customer_class])
            hazards = self._hazards(flow.customer_class, scope)
            own = {j: part * hazard for j, hazard in hazards.items()}
            flows.append(FlowHazards(heights.index(flow.deadline), own))
        route = list(self._hazards(k, scope))
        upstream = upstream_stations(self.network, route, {flow.customer_class for flow in inside})
        levels = [self.levels[y] for y in heights]
        return blocked_formula(route, upstream, flows, levels, self.values)

    def _hazards(self, k: int, scope: _Scope) -> dict[int, Expr]:
        """A class's hazards at the stations of its route that have randomness."""
        named = {j: hazard_symbol(k, j, scope.number) for j in self.network.routes[k]}
        return {j: self.written[symbol] for j, symbol in named.items() if symbol in self.written}


def _deadline_order(network: Network) -> tuple[dict[Fraction, Symbol], list[Rel]]:
    """The symbol of each distinct positive deadline, from the top down, and how all are ordered."""
    levels: dict[Fraction, Symbol] = {}
    others = []
    for flow in sorted(flows_of(network), key=lambda flow: -(flow.deadline or 0)):
        symbol = Symbol(symbols.deadline_name(flow.customer_class, flow.part))
        value = flow.deadline or Fraction(0)
        if value <= 0:
            others.append(relation(symbol, "<" if value else "==", 0))
        elif value in levels:
            others.append(relation(symbol, "==", levels[value]))
        else:
            levels[value] = symbol
    falling = [relation(a, ">=", b) for a, b in pairwise([*levels.values(), 0])]
    return levels, [*falling, *others]


def _hazards(
    network: Network, scopes: Sequence[_Scope]
) -> tuple[dict[Symbol, Fraction], tuple[Rel, ...]]:
    """The hazards at stations with randomness, exact where they are rational; their equations."""
    demands = demands_of(network)
    values: dict[Symbol, Fraction] = {}
    equations: list[Rel] = []
    for scope in sorted(scopes, key=lambda scope: scope.number or 0):
        shares = dict(scope.shares)
        hazard_at: dict[tuple[int, int], Fraction] = {}
        for j, everyone in enumerate(demands):
            here = {k: demand.thinned(shares[k]) for k, demand in everyone.items() if k in shares}
            listed = list(here.values())
            if any(demand.is_random for demand in listed):
                exact = rational_hazards(listed)
                hazards = exact or [Fraction(repr(h)) for h in station_tail(listed).hazards]
                hazard_at |= {(k, j): hazard for k, hazard in zip(here, hazards)}
                equations += hazard_equations(j, here, shares, scope.number)
        for k in shares:
            for j in network.routes[k]:
                if (k, j) in hazard_at:
                    values[hazard_symbol(k, j, scope.number)] = hazard_at[k, j]
    return values, tuple(equations)


def _merged(values: Mapping[Symbol, Fraction]) -> dict[Symbol, Expr]:
    """For each hazard, the first that equals it."""
    numbers = {symbol: float(value) for symbol, value in values.items()}
    return {
        symbol: next(h for h in numbers if math.isclose(numbers[h], value, rel_tol=TIE))
        for symbol, value in numbers.items()
    }
