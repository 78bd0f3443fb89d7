"""Rational functions that are never reduced, for testing identities.

SymPy's own field takes a multivariate gcd at every step, which is far slower here.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from sympy import QQ, ring

from symedf.proof.arithmetic import Expression, NoExactRoot
from symedf.proof.lemma import square_root

_PRODUCTS = 200_000  # of terms, in multiplying two polynomials


class TooLong(Exception):
    """The expansion would take too long."""


def _product(result: Any, factors: Iterable[Any]) -> Any:
    for factor in factors:
        if len(result) * len(factor) > _PRODUCTS:
            raise TooLong
        result = result * factor
    return result


@dataclass(frozen=True)
class Quotient:
    """A polynomial over a product of polynomials, each counted with its power."""

    top: Any
    bottom: Counter[Any]

    def _lift(self, other: Quotient | Fraction | int) -> Quotient:
        if isinstance(other, Quotient):
            return other
        return Quotient(self.top.ring(QQ(other.numerator, other.denominator)), Counter())

    def _top_over(self, bottom: Counter[Any]) -> Any:
        return _product(self.top, (bottom - self.bottom).elements())

    def __add__(self, other: Quotient | Fraction | int) -> Quotient:
        other = self._lift(other)
        bottom = self.bottom | other.bottom
        return Quotient(self._top_over(bottom) + other._top_over(bottom), bottom)

    def __mul__(self, other: Quotient | Fraction | int) -> Quotient:
        other = self._lift(other)
        return Quotient(_product(self.top, [other.top]), self.bottom + other.bottom)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Quotient:
        return self * -1

    def __sub__(self, other: Quotient | Fraction | int) -> Quotient:
        return self + -other

    def __rsub__(self, other: Fraction | int) -> Quotient:
        return -self + other

    def __truediv__(self, other: Quotient | Fraction | int) -> Quotient:
        other = self._lift(other)
        if not other:
            raise ZeroDivisionError
        top = _product(self.top, other.bottom.elements())
        return Quotient(top, self.bottom + Counter([other.top]))

    def __rtruediv__(self, other: Fraction | int) -> Quotient:
        return self._lift(other) / self

    def __bool__(self) -> bool:
        return bool(self.top)


def indeterminates(names: Sequence[str]) -> dict[str, Quotient]:
    """A variable for each name."""
    if not names:
        return {}
    _, *generators = ring(names, QQ)
    return {name: Quotient(x, Counter()) for name, x in zip(names, generators)}


def positive_root(square: Quotient | Fraction, point: Sequence[Fraction]) -> Quotient | Fraction:
    """The square root that is positive at a ``point``, which has a value for each variable.

    Raises ``NoExactRoot`` if it is no rational function.
    """
    if not isinstance(square, Quotient):
        return exact_root(square)
    odd = [factor for factor, power in square.bottom.items() if power % 2]
    top = _polynomial_root(_product(square.top, odd))
    bottom = Counter({factor: (power + 1) // 2 for factor, power in square.bottom.items()})
    value = math.prod(_value(factor, point) for factor in (top, *bottom.elements()))
    return Quotient(top if value > 0 else -top, bottom)


def exact_root(square: Fraction) -> Fraction:
    """The root of a number. Raises ``NoExactRoot`` unless it is rational."""
    if square >= 0:
        root = square_root(square)
        if root * root == square:
            return root
    raise NoExactRoot


def _polynomial_root(square: Any) -> Any:
    """One of the two roots, term by term from the leading one, as in long division."""
    if not square:
        return square
    powers, coefficient = square.LT
    if any(power % 2 for power in powers):
        raise NoExactRoot
    number = exact_root(Fraction(int(coefficient.numerator), int(coefficient.denominator)))
    halves = tuple(power // 2 for power in powers)
    leading = square.ring({halves: QQ(number.numerator, number.denominator)})
    root = leading
    rest = square - leading**2
    while rest:
        term, remainder = divmod(rest.leading_term(), 2 * leading)
        if remainder:
            raise NoExactRoot
        if len(root) ** 2 > _PRODUCTS:
            raise TooLong
        rest -= term * (2 * root + term)
        root = root + term
    return root


def _value(polynomial: Any, point: Sequence[Fraction]) -> Fraction:
    total = Fraction(0)
    for powers, coefficient in polynomial.items():
        number = Fraction(int(coefficient.numerator), int(coefficient.denominator))
        total += number * math.prod(x**power for x, power in zip(point, powers) if power)
    return total


def keeps_its_sign(formula: Expression, fixed: Mapping[str, int]) -> bool:
    """Whether ``formula`` is shown to be nonzero at all positive values of symbols not ``fixed``.

    That is so if its numerator, expanded, has terms of one sign. Its divisors are taken on trust.
    """
    free = sorted(set(formula.symbols()) - fixed.keys())
    try:
        value = formula.evaluate({**fixed, **indeterminates(free)}, known={})
    except (TooLong, ZeroDivisionError):
        return False
    coefficients = value.top.values() if isinstance(value, Quotient) else [value]
    has_positive = any(c > 0 for c in coefficients)
    has_negative = any(c < 0 for c in coefficients)
    return has_positive != has_negative
