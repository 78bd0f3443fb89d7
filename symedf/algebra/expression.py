"""Sums of quotients whose terms keep their order, as Python text and as SymPy expressions."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

from symedf.exact import as_decimal

if TYPE_CHECKING:
    import sympy


class Term(NamedTuple):
    """``coefficient * product(top) / product(bottom)``. A factor is a symbol's name or a sum."""

    coefficient: Fraction | int
    top: tuple[Factor, ...] = ()
    bottom: tuple[Factor, ...] = ()

    def negated(self) -> Term:
        """The term with its sign changed."""
        return Term(-self.coefficient, self.top, self.bottom)


class Sum:
    """An immutable sum. Two are equal when they are written alike."""

    __slots__ = ("_hash", "_sympy", "_text", "terms")

    def __init__(self, terms: Iterable[Term]) -> None:
        self.terms = tuple(terms)
        self._hash: int | None = None
        self._text: str | None = None
        self._sympy: sympy.Expr | None = None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sum) and self.terms == other.terms

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(self.terms)
        return self._hash

    def __reduce__(self) -> tuple[type[Sum], tuple[tuple[Term, ...]]]:
        return Sum, (self.terms,)  # a cached hash does not hold in another process

    def __str__(self) -> str:
        if self._text is None:
            self._text = _sum_text(self, decimals=False)
        return self._text

    def __repr__(self) -> str:
        return f"<Sum {self}>"

    def readable(self) -> str:
        """Like ``str``, but with short decimals in place of fractions."""
        return _sum_text(self, decimals=True)

    def to_sympy(self) -> sympy.Expr:
        """The same value in SymPy, over plain symbols of the same names."""
        if self._sympy is None:
            self._sympy = _sympy().Add(*map(_term_to_sympy, self.terms))
        return self._sympy

    def symbols(self) -> Iterator[str]:
        """Every occurrence of a symbol."""
        for term in self.terms:
            for factor in term.top + term.bottom:
                yield from (factor,) if isinstance(factor, str) else factor.symbols()

    def evaluate(self, values: Mapping[str, Any], known: dict[Sum, Any]) -> Any:
        """The value in whichever field ``values`` lie in. ``known`` caches sums at those values."""
        if self not in known:
            total: Any = 0
            for coefficient, top, bottom in self.terms:
                product: Any = Fraction(coefficient)
                for f in top:
                    product = (
                        values[f] if isinstance(f, str) else f.evaluate(values, known)
                    ) * product
                for f in bottom:
                    product /= values[f] if isinstance(f, str) else f.evaluate(values, known)
                total = product + total
            known[self] = total
        return known[self]


Factor = str | Sum


class Inequality(NamedTuple):
    """``left >= right``, or ``left <= right`` if not ``greater``."""

    left: Sum
    greater: bool
    right: Sum

    def slack(self) -> Sum:
        """The expression that the inequality says is zero or above."""
        if self.greater:
            return difference(self.left, self.right)
        return difference(self.right, self.left)

    def to_sympy(self) -> sympy.Rel:
        """As an unevaluated SymPy relation."""
        return _inequality_to_sympy(self)


def symbol(name: str) -> Sum:
    """A lone symbol."""
    return Sum([Term(1, (name,))])


def number(value: Fraction | int) -> Sum:
    """A lone number."""
    return Sum([Term(value)] if value else [])


def as_factor(value: Sum) -> Factor:
    """A sum for use in a product: a lone symbol needs no brackets."""
    if len(value.terms) == 1:
        coefficient, top, bottom = value.terms[0]
        if coefficient == 1 and len(top) == 1 and not bottom:
            return top[0]
    return value


def quotient(top: Iterable[Factor], inner: Sum, bottom: Iterable[Factor] = ()) -> list[Term]:
    """The terms of ``top * inner / bottom``, with no needless brackets or leading minus inside."""
    top, bottom = tuple(top), tuple(bottom)
    terms = inner.terms
    if not (top or bottom) or not terms:
        return list(terms)
    if len(terms) == 1:
        return [Term(terms[0].coefficient, top + terms[0].top, bottom + terms[0].bottom)]
    if all(term.coefficient < 0 for term in terms):
        return [Term(-1, (*top, Sum(term.negated() for term in terms)), bottom)]
    return [Term(1, (*top, inner), bottom)]


def positive_first(terms: Iterable[Term]) -> Sum:
    """The sum of the terms, those with a plus sign leading."""
    return Sum(sorted(terms, key=lambda term: term.coefficient < 0))


def difference(left: Sum, right: Sum) -> Sum:
    """``left - right``, with like terms collected."""
    collected: dict[tuple[tuple[Factor, ...], tuple[Factor, ...]], Fraction | int] = {}
    for coefficient, top, bottom in (*left.terms, *(term.negated() for term in right.terms)):
        collected[top, bottom] = collected.get((top, bottom), 0) + coefficient
    return positive_first(Term(c, *shape) for shape, c in collected.items() if c)


def _sum_text(value: Sum, decimals: bool) -> str:
    parts = []
    for coefficient, top, bottom in value.terms:
        above, below = (
            [f if isinstance(f, str) else f"({f.readable() if decimals else f})" for f in factors]
            for factors in (top, bottom)
        )
        size = max(coefficient, -coefficient)
        if size != 1:
            decimal = as_decimal(size)
            if decimals and decimal:
                above.insert(0, decimal)
            else:
                above[:0] = [str(size.numerator)] * (size.numerator != 1)
                below[:0] = [str(size.denominator)] * (size.denominator != 1)
        text = "*".join(above) or "1"
        if below:
            text += "/" + (below[0] if len(below) == 1 else f"({'*'.join(below)})")
        parts += [" - " if coefficient < 0 else " + ", text]
    if not parts:
        return "0"
    parts[0] = "-" if parts[0] == " - " else ""
    return "".join(parts)


@cache
def _sympy() -> Any:
    import sympy

    return sympy


@lru_cache(maxsize=2**16)
def _factor_to_sympy(factor: Factor, inverted: bool) -> sympy.Expr:
    value = _sympy().Symbol(factor) if isinstance(factor, str) else factor.to_sympy()
    return 1 / value if inverted else value


@lru_cache(maxsize=2**16)
def _term_to_sympy(term: Term) -> sympy.Expr:
    factors = [_factor_to_sympy(factor, False) for factor in term.top]
    factors += [_factor_to_sympy(factor, True) for factor in term.bottom]
    if term.coefficient != 1:
        factors.append(_sympy().Rational(term.coefficient.numerator, term.coefficient.denominator))
    return _sympy().Mul(*factors)


@lru_cache(maxsize=2**14)
def _inequality_to_sympy(inequality: Inequality) -> sympy.Rel:
    relation = _sympy().Ge if inequality.greater else _sympy().Le
    return relation(inequality.left.to_sympy(), inequality.right.to_sympy(), evaluate=False)
