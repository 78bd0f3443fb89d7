"""Each class's late fraction as a finite sum of exponentials, for discrete deadlines.

Between two deadlines the chain's rates are constant, so its backward equations solve in turn. Equal
rates turn poles into powers, so every tie that the numbers hold is put in before solving.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

import networkx as nx
import sympy
from sympy import Expr, Rational, Symbol
from sympy.polys.rings import ring

from symedf import limits
from symedf.errors import LimitError

TIE = 1e-10  # rates this close, relatively, are equal

Polynomial = Any  # an element of a SymPy ring in the hazards and deadlines


class SymbolicFlow(NamedTuple):
    """A flow whose deadline is the ``level``-th largest, with its hazard at each stop."""

    level: int
    route: tuple[int, ...]
    hazards: tuple[Expr, ...]


class TieFound(Exception):
    """The numbers make ``symbol`` equal to ``value``, where the formula would have a pole."""

    def __init__(self, symbol: Symbol, value: Expr) -> None:
        self.symbol, self.value = symbol, value


class _Ratio(NamedTuple):
    """A polynomial over a product of differences of rates. Those are linear, so need no gcd."""

    top: Polynomial
    poles: Counter[Polynomial]

    def times(self, factor: Polynomial) -> _Ratio:
        return _Ratio(self.top * factor, self.poles)

    def over(self, pole: Polynomial) -> _Ratio:
        return _Ratio(self.top.quo_ground(pole.LC), self.poles + Counter([pole.monic()]))


_Sum = dict[Polynomial, _Ratio]  # of ratio * exp(-key)


def _too_large(what: str) -> LimitError:
    return LimitError(f"a closed form is past the limit of {what}; the numbers need none")


def _check_size(terms: int) -> None:
    if terms > limits.FORMULA_TERMS:
        raise _too_large(f"{limits.FORMULA_TERMS:,} terms")


def _add(ratios: Sequence[_Ratio]) -> _Ratio:
    poles: Counter[Polynomial] = Counter()
    for ratio in ratios:
        poles |= ratio.poles
    top = 0
    for part, own in ratios:
        for pole in (poles - own).elements():
            _check_size(len(part := part * pole))
        top = part + top
    for pole in list(poles.elements()):
        quotient, rest = divmod(top, pole)
        if not rest:
            top, poles[pole] = quotient, poles[pole] - 1
    return _Ratio(top, +poles)


def _collect(terms: Iterable[tuple[Any, _Ratio]]) -> dict[Any, _Ratio]:
    groups: dict[Any, list[_Ratio]] = {}
    for key, ratio in terms:
        groups.setdefault(key, []).append(ratio)
    sums, size = {}, 0
    for key, ratios in groups.items():
        if (total := _add(ratios) if len(ratios) > 1 else ratios[0]).top:
            sums[key] = total
            _check_size(size := size + len(total.top))
    return sums


def blocked_formula(
    route: Sequence[int],
    flows: Sequence[SymbolicFlow],
    levels: Sequence[Symbol],
    values: dict[Symbol, Fraction],
) -> Expr:
    """The chance that a route is blocked at level 0. ``levels`` fall, and stay above it.

    ``values`` holds the hazards. Raises ``TieFound`` for a tie among them that is not yet put in.
    """
    hops = nx.DiGraph(hop for flow in flows for hop in zip(flow.route, flow.route[1:]))
    hops.add_nodes_from(route)
    relevant = set(route).union(*(nx.ancestors(hops, j) for j in route))
    used = {x for f in flows for j, h in zip(*f[1:]) if j in relevant for x in h.free_symbols}
    hazards = [symbol for symbol in values if symbol in used]
    if not (hazards and levels):
        return sympy.Integer(bool(route))
    polynomials = ring([*hazards, *levels], sympy.QQ)[0]
    heights, one = [*map(polynomials, levels), 0], _Ratio(polynomials.one, Counter())
    polynomial = cache(polynomials)
    seen: set[frozenset[int]] = set()

    def is_zero(gap: Polynomial) -> bool:
        parts = {x: gap.coeff(polynomial(x)) for x in hazards}
        sizes = {x: float(part) * float(values[x]) for x, part in parts.items()}
        if gap and abs(math.fsum(sizes.values())) <= TIE * sum(map(abs, sizes.values())):
            x = max(reversed(hazards), key=lambda x: abs(sizes[x]))
            raise TieFound(x, x - gap.quo_ground(parts[x]).as_expr())
        return not gap

    @cache
    def within(n: int, placed: frozenset[int]) -> dict[tuple[Polynomial, Polynomial, int], _Ratio]:
        """The chance from a height t above level n + 1: ``ratio t**power exp(-key - rate t)``."""
        seen.add(placed)
        if len(seen) > limits.FORMULA_SETS:
            raise _too_large(f"{limits.FORMULA_SETS} sets of stations")
        if placed.issuperset(route):
            return {}
        rates: dict[int, Polynomial] = {}
        for flow in flows:
            j, hazard = next((stop for stop in zip(*flow[1:]) if stop[0] not in placed), (None, 0))
            if flow.level <= n and j is not None and j in relevant:
                rates[j] = polynomial(hazard) + rates.get(j, 0)
        leaving = sum(rates.values(), polynomials.zero)
        terms = [((key, leaving, 0), ratio) for key, ratio in at(n + 1, placed).items()]
        for j, jump in rates.items():
            for (key, rate, power), ratio in within(n, placed | {j}).items():
                ratio = ratio.times(jump)
                if is_zero(gap := leaving - rate):
                    terms.append(((key, rate, power + 1), ratio.times(sympy.QQ(1, power + 1))))
                    continue
                for lower in range(power, -1, -1):  # integrate by parts
                    terms.append(((key, rate, lower), ratio := ratio.over(gap)))
                    ratio = ratio.times(-max(lower, 1))
                terms.append(((key, leaving, 0), ratio))
        return _collect(terms)

    @cache
    def at(n: int, placed: frozenset[int]) -> _Sum:
        if n == len(levels):
            return {polynomials.zero: one}
        span = heights[n] - heights[n + 1]
        return _collect(
            (key + rate * span, ratio.times(span**power))
            for (key, rate, power), ratio in within(n, placed).items()
        )

    return sympy.Add(*(_term(*item, hazards) for item in at(0, frozenset()).items()))


def _term(exponent: Polynomial, ratio: _Ratio, hazards: Sequence[Symbol]) -> Expr:
    """``ratio * exp(-exponent)``, with the deadlines gathered under the hazards."""
    top, poles = _add([ratio])
    common = tuple(map(min, zip(*top.monoms())))
    factors = [top.ring({common: 1}).as_expr()]
    top = top.quo_term((common, sympy.QQ(1)))
    denominator, top = top.clear_denoms()
    content, top = top.primitive()
    sign = 1 if 2 * sum(c > 0 for c in top.coeffs()) >= len(top) else -1
    number = Rational(sign * int(content), int(denominator))
    for pole, power in poles.items():
        scale, whole = pole.clear_denoms()
        number *= int(scale) ** power
        factors.append(whole.as_expr() ** -power)
    factors += [_gathered(top * sign, hazards), sympy.exp(_gathered(-exponent, hazards))]
    return sympy.Mul(number, *factors)


def _gathered(polynomial: Polynomial, hazards: Sequence[Symbol]) -> Expr:
    groups: dict[tuple[int, ...], dict[tuple[int, ...], Any]] = {}
    count = len(hazards)
    for powers, coefficient in polynomial.terms():
        groups.setdefault(powers[:count], {})[(0,) * count + powers[count:]] = coefficient
    terms = []
    for powers, group in groups.items():
        inner = polynomial.ring(group)
        sign = 1 if inner.LC > 0 else -1
        terms.append(sympy.Mul(sign, *map(pow, hazards, powers), (inner * sign).as_expr()))
    return sympy.Add(*terms)
