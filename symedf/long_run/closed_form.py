"""The chance that a route is blocked, as a finite sum of exponentials, for discrete deadlines.

Between two deadlines the chain's rates are constant. Let u_S(t) be the chance of being blocked at
level 0, from the set S at a height t above the lower deadline. With R the rate of leaving S,

    u_S(t) = exp(-R t) u_S(0) + sum_j r_j * integral from 0 to t of exp(-R (t - s)) u_(S+j)(s) ds

So the sets solve in turn, from the largest. Equal rates turn poles into powers of t, and so every
tie that the numbers hold is put in before solving.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import sympy
from sympy import Expr, Symbol
from sympy.polys.rings import ring

from symedf import limits
from symedf.long_run.ratios import Polynomial, Ratio, collect, exponential_term, too_large

TIE = 1e-10  # rates this close, relatively, are equal


class FlowHazards(NamedTuple):
    """A flow's hazard at each station, in route order. Its deadline is the ``level``-th largest."""

    level: int
    hazards: dict[int, Expr]


class TieFound(Exception):
    """The numbers make ``symbol`` equal to ``value``, where the formula would have a pole."""

    def __init__(self, symbol: Symbol, value: Expr) -> None:
        self.symbol = symbol
        self.value = value


class _Shape(NamedTuple):
    """The function ``t**power * exp(-exponent - rate * t)``."""

    exponent: Polynomial
    rate: Polynomial
    power: int


def blocked_formula(
    route: Sequence[int],
    upstream: Collection[int],
    flows: Sequence[FlowHazards],
    levels: Sequence[Symbol],
    values: Mapping[Symbol, Fraction | None],
) -> Expr:
    """The chance that a route is blocked at level 0. ``levels`` fall, and stay above it.

    Only the route's stations and those ``upstream`` of it count. ``values`` lists the hazards, with
    their numbers if they have any. Raises ``TieFound`` for a tie that is not yet put in.
    """
    used: set[Symbol] = set()
    for flow in flows:
        for j, hazard in flow.hazards.items():
            if j in upstream:
                used |= hazard.free_symbols
    numbers = {symbol: value for symbol, value in values.items() if symbol in used}
    if not numbers or not levels:
        return sympy.Integer(1 if route else 0)
    equations = _BackwardEquations(route, upstream, flows, levels, numbers)
    terms = equations.at_level(0, frozenset()).items()
    hazards = list(numbers)
    return sympy.Add(*(exponential_term(ratio, exponent, hazards) for exponent, ratio in terms))


class _BackwardEquations:
    def __init__(
        self,
        route: Sequence[int],
        upstream: Collection[int],
        flows: Sequence[FlowHazards],
        levels: Sequence[Symbol],
        values: Mapping[Symbol, Fraction | None],
    ) -> None:
        self._route = route
        self._values = values
        self._ring = ring([*values, *levels], sympy.QQ)[0]
        self._heights = [*(self._ring(level) for level in levels), self._ring.zero]
        self._flows = []  # with None for the hazard at a station that does not count
        for flow in flows:
            stops = {j: self._ring(h) if j in upstream else None for j, h in flow.hazards.items()}
            self._flows.append(FlowHazards(flow.level, stops))
        self._solved: dict[tuple[int, frozenset[int]], dict[_Shape, Ratio]] = {}
        self._sets: set[frozenset[int]] = set()

    def at_level(self, n: int, placed: frozenset[int]) -> dict[Polynomial, Ratio]:
        """The chance from the nth level, as a sum of ``ratio * exp(-exponent)``, by exponent."""
        if n + 1 == len(self._heights):
            return {self._ring.zero: Ratio(self._ring.one, Counter())}
        t = self._heights[n] - self._heights[n + 1]
        terms = []
        for shape, ratio in self._below_level(n, placed).items():
            terms.append((shape.exponent + shape.rate * t, ratio.times(t**shape.power)))
        return collect(terms)

    def _below_level(self, n: int, placed: frozenset[int]) -> dict[_Shape, Ratio]:
        """u_S(t) between the nth level and the next."""
        if (n, placed) in self._solved:
            return self._solved[n, placed]
        self._sets.add(placed)
        if len(self._sets) > limits.FORMULA_SETS:
            raise too_large(f"{limits.FORMULA_SETS} sets of stations")
        if placed.issuperset(self._route):
            return {}

        rates = self._rates(n, placed)
        leaving = sum(rates.values(), self._ring.zero)
        terms = []
        for exponent, ratio in self.at_level(n + 1, placed).items():
            terms.append((_Shape(exponent, leaving, 0), ratio))
        for j, rate in rates.items():
            for shape, ratio in self._below_level(n, placed | {j}).items():
                terms += self._integral(shape, ratio.times(rate), leaving)
        self._solved[n, placed] = collect(terms)
        return self._solved[n, placed]

    def _rates(self, n: int, placed: frozenset[int]) -> dict[int, Polynomial]:
        """r_j: the hazards of the flows that have entered, and wait at station j."""
        rates: dict[int, Polynomial] = {}
        for flow in self._flows:
            ahead = [j for j in flow.hazards if j not in placed]
            if flow.level <= n and ahead and flow.hazards[ahead[0]] is not None:
                rates[ahead[0]] = flow.hazards[ahead[0]] + rates.get(ahead[0], 0)
        return rates

    def _integral(
        self, shape: _Shape, ratio: Ratio, leaving: Polynomial
    ) -> Iterator[tuple[_Shape, Ratio]]:
        """The integral from 0 to t of ``exp(-leaving (t - s)) * ratio * shape(s) ds``."""
        gap = leaving - shape.rate
        if not gap:
            power = shape.power + 1
            yield shape._replace(power=power), ratio.times(sympy.QQ(1, power))
            return
        self._refuse_a_tie(gap)
        for power in range(shape.power, -1, -1):  # by parts, each time with one power fewer
            ratio = ratio.over(gap)
            yield shape._replace(power=power), ratio
            ratio = ratio.times(-max(power, 1))
        yield _Shape(shape.exponent, leaving, 0), ratio  # from the lower end, s = 0

    def _refuse_a_tie(self, gap: Polynomial) -> None:
        """If the numbers make the gap zero, solve that for its largest hazard."""
        coefficients = dict(zip(self._values, (gap.coeff(x) for x in self._ring.gens)))
        sizes = {}
        for hazard, value in self._values.items():
            if value is None:
                return
            sizes[hazard] = float(coefficients[hazard]) * float(value)
        if abs(math.fsum(sizes.values())) <= TIE * sum(abs(size) for size in sizes.values()):
            hazard = max(reversed(sizes), key=lambda hazard: abs(sizes[hazard]))
            raise TieFound(hazard, hazard - gap.quo_ground(coefficients[hazard]).as_expr())
