"""Polynomials over products of differences of rates, and how they are written with an exponential.

The differences are linear, so a common factor is found by division alone, with no gcd.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, TypeVar

import sympy
from sympy import Expr, Rational, Symbol

from symedf import limits
from symedf.errors import LimitError

Polynomial = Any  # an element of a SymPy ring in the hazards, and then the deadlines
Key = TypeVar("Key")


class Ratio(NamedTuple):
    """``top`` over the product of the ``poles``."""

    top: Polynomial
    poles: Counter[Polynomial]

    def times(self, factor: Polynomial) -> Ratio:
        """The product with a polynomial."""
        return Ratio(self.top * factor, self.poles)

    def over(self, pole: Polynomial) -> Ratio:
        """The quotient by a linear polynomial."""
        return Ratio(self.top.quo_ground(pole.LC), self.poles + Counter([pole.monic()]))


def too_large(what: str) -> LimitError:
    """The error for a formula past one of its limits."""
    return LimitError(f"a closed form is past the limit of {what}; the numbers need none")


def _check_size(terms: int) -> None:
    if terms > limits.FORMULA_TERMS:
        raise too_large(f"{limits.FORMULA_TERMS:,} terms")


def _add(ratios: Sequence[Ratio]) -> Ratio:
    """The sum over a common denominator, in its lowest terms."""
    poles: Counter[Polynomial] = Counter()
    for ratio in ratios:
        poles |= ratio.poles
    top = 0
    for ratio in ratios:
        part = ratio.top
        for pole in (poles - ratio.poles).elements():
            part = part * pole
            _check_size(len(part))
        top = part + top
    for pole in list(poles.elements()):
        quotient, rest = divmod(top, pole)
        if not rest:
            top = quotient
            poles[pole] -= 1
    return Ratio(top, +poles)


def collect(terms: Iterable[tuple[Key, Ratio]]) -> dict[Key, Ratio]:
    """Add the ratios that have the same key, and drop those that come to 0."""
    groups: dict[Key, list[Ratio]] = defaultdict(list)
    for key, ratio in terms:
        groups[key].append(ratio)
    sums = {}
    size = 0
    for key, ratios in groups.items():
        total = _add(ratios) if len(ratios) > 1 else ratios[0]
        if total.top:
            sums[key] = total
            size += len(total.top)
            _check_size(size)
    return sums


def exponential_term(ratio: Ratio, exponent: Polynomial, hazards: Sequence[Symbol]) -> Expr:
    """``ratio * exp(-exponent)``, with common factors in front and whole numbers within."""
    top, poles = _add([ratio])
    common = tuple(min(powers) for powers in zip(*top.monoms()))
    factors = [top.ring({common: 1}).as_expr()]
    top = top.quo_term((common, sympy.QQ(1)))
    denominator, top = top.clear_denoms()
    content, top = top.primitive()
    positive = sum(coefficient > 0 for coefficient in top.coeffs())
    sign = 1 if 2 * positive >= len(top) else -1
    number = Rational(sign * int(content), int(denominator))
    for pole, power in poles.items():
        scale, whole = pole.clear_denoms()
        number *= int(scale) ** power
        factors.append(whole.as_expr() ** -power)
    factors.append(_gathered(top * sign, hazards))
    factors.append(sympy.exp(_gathered(-exponent, hazards)))
    return sympy.Mul(number, *factors)


def _gathered(polynomial: Polynomial, hazards: Sequence[Symbol]) -> Expr:
    """The polynomial with the deadlines gathered under each product of hazards."""
    count = len(hazards)
    groups: dict[tuple[int, ...], dict[tuple[int, ...], Any]] = defaultdict(dict)
    for powers, coefficient in polynomial.terms():
        of_deadlines = (0,) * count + powers[count:]
        groups[powers[:count]][of_deadlines] = coefficient
    terms = []
    for powers, group in groups.items():
        inner = polynomial.ring(group)
        sign = 1 if inner.LC > 0 else -1
        product = [hazard**power for hazard, power in zip(hazards, powers)]
        terms.append(sympy.Mul(sign, *product, (inner * sign).as_expr()))
    return sympy.Add(*terms)
