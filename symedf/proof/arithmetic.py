"""Read a saved formula. It is parsed as arithmetic and never evaluated as code."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from symedf import limits
from symedf.errors import InputError, LimitError, quote

_TOKEN = re.compile(r"[A-Za-z_][A-Za-z0-9_]*|[0-9]+(?:\.[0-9]+)?(?:e[+-]?[0-9]{1,2})?|\*\*|\S")
_POWERS = set("123456789")
ROOT = "sqrt"  # among the values of symbols, it names the function that takes a root


class NoExactRoot(Exception):
    """A square root does not lie in the field of its radicand."""


class Term(NamedTuple):
    """``coefficient * product(top) / product(bottom)``. A factor is a symbol or a bracket."""

    coefficient: Fraction | int
    top: tuple[str | Expression, ...]
    bottom: tuple[str | Expression, ...]


@dataclass(frozen=True, eq=False, slots=True)
class Expression:
    """A sum of terms, or its root. A parser makes one object for all that are written alike."""

    terms: tuple[Term, ...]
    text: str
    is_root: bool = False

    def roots(self) -> Iterator[Expression]:
        """Every occurrence of a square root, the inner ones first."""
        for term in self.terms:
            for factor in term.top + term.bottom:
                if not isinstance(factor, str):
                    yield from factor.roots()
        if self.is_root:
            yield self

    def symbols(self) -> Iterator[str]:
        """Every occurrence of a symbol."""
        for term in self.terms:
            for factor in term.top + term.bottom:
                if isinstance(factor, str):
                    yield factor
                else:
                    yield from factor.symbols()

    def evaluate(self, values: Mapping[str, Any], known: dict[Expression, Any]) -> Any:
        """The value in whichever field ``values`` lie in. ``known`` caches sums at those values.

        Raises ``ZeroDivisionError`` or ``NoExactRoot`` where it has none.
        """
        if self not in known:
            total: Any = 0
            for term in self.terms:
                product: Any = Fraction(term.coefficient)
                for f in term.top:
                    product *= values[f] if isinstance(f, str) else f.evaluate(values, known)
                for f in term.bottom:
                    product /= values[f] if isinstance(f, str) else f.evaluate(values, known)
                total += product
            known[self] = values[ROOT](total) if self.is_root else total
        return known[self]


_Sums = dict[tuple[tuple[Term, ...], bool], Expression]


class Parser:
    """Parses ``+ - * /`` and brackets, over numbers and small powers of the given symbols.

    The formulas of a ``curved`` table may also use ``sqrt``.
    """

    def __init__(self, symbols: Container[str], curved: bool = False) -> None:
        self._symbols = symbols
        self._curved = curved
        self._sums: _Sums = {}
        self.parsed: dict[str, Expression] = {}

    def parse(self, text: str, field: str) -> Expression:
        """The expression of this ``text``.

        Raises ``InputError``, naming ``field``, if it is no such arithmetic or nests too deeply.
        """
        if text not in self.parsed:
            reader = _Reader(text, field, self._symbols, self._sums, self._curved)
            self.parsed[text] = reader.formula()
        return self.parsed[text]


class _Reader:
    """Reads one formula, token by token. ``sums`` holds those that were read before."""

    def __init__(
        self, text: str, field: str, symbols: Container[str], sums: _Sums, curved: bool
    ) -> None:
        self._curved = curved
        self._nesting = limits.CURVED_NESTING if curved else limits.NESTING
        self._text = text
        self._field = field
        self._symbols = symbols
        self._sums = sums
        # The tokens that are left, with the next one last. An empty one stands for the end.
        found = list(_TOKEN.finditer(text))[::-1]
        self._tokens = ["", *(match[0] for match in found)]
        self._starts = [len(text), *(match.start() for match in found)]

    def formula(self) -> Expression:
        result = self._sum(depth=0)
        if self._tokens[-1]:
            raise self._unexpected(self._tokens[-1])
        return result

    def _unexpected(self, token: str) -> InputError:
        place = quote(token) if token else "the end"
        return InputError(f"cannot read the formula {quote(self._text)} at {place}", self._field)

    def _position(self) -> int:
        return self._starts[len(self._tokens) - 1]

    def _sum(self, depth: int) -> Expression:
        if depth > self._nesting:
            raise LimitError(f"past the limit of {self._nesting} levels of nesting", self._field)
        start = self._position()
        terms = [self._term(depth)]
        while self._tokens[-1] in ("+", "-"):
            terms.append(self._term(depth))
        return self._once(Expression(tuple(terms), self._text[start : self._position()]))

    def _once(self, written: Expression) -> Expression:
        return self._sums.setdefault((written.terms, written.is_root), written)

    def _term(self, depth: int) -> Term:
        tokens = self._tokens
        coefficient: Fraction | int = 1
        top: list[str | Expression] = []
        bottom: list[str | Expression] = []
        side = top
        while True:
            token = tokens.pop()
            while token in ("+", "-"):
                if token == "-":
                    coefficient = -coefficient
                token = tokens.pop()
            if token == "(":
                side += self._bracket(depth)
            elif token == ROOT and self._curved:
                side.append(self._root(depth))
            elif token in self._symbols:
                side += [token] * self._power()
            elif side is top:
                coefficient *= self._number(token)
            elif divisor := self._number(token):
                coefficient /= divisor
            else:
                raise self._unexpected(token)
            if tokens[-1] not in ("*", "/"):
                return Term(coefficient, self._joined(top), tuple(bottom))
            side = top if tokens.pop() == "*" else bottom

    def _bracket(self, depth: int) -> tuple[str | Expression, ...]:
        """The factors that a bracket stands for: its own, if it holds a plain product."""
        inner = self._sum(depth + 1)
        closing = self._tokens.pop()
        if closing != ")":
            raise self._unexpected(closing)
        if self._tokens[-1] == "**":  # powers of brackets would nest into huge numbers
            raise self._unexpected(self._tokens[-2])
        first = inner.terms[0]
        if len(inner.terms) == 1 and first.coefficient == 1 and not first.bottom:
            return first.top
        return (inner,)

    def _root(self, depth: int) -> Expression:
        opening = self._tokens.pop()
        if opening != "(":
            raise self._unexpected(opening)
        inner = self._sum(depth + 1)
        closing = self._tokens.pop()
        if closing != ")":
            raise self._unexpected(closing)
        return self._once(Expression(inner.terms, f"{ROOT}({inner.text})", is_root=True))

    def _joined(self, factors: list[str | Expression]) -> tuple[str | Expression, ...]:
        """The factors, with SymPy's ``sqrt(2)*sqrt(x)`` read as ``sqrt(2*x)``."""
        if not self._curved:
            return tuple(factors)
        roots = [x for x in factors if isinstance(x, Expression) and x.is_root]
        if len(roots) == 2:
            for surd, other in (roots, roots[::-1]):
                number, top, bottom = surd.terms[0]
                if len(surd.terms) == 1 and number > 0 and not (top or bottom):
                    terms = tuple(
                        x._replace(coefficient=number * x.coefficient) for x in other.terms
                    )
                    joined = Expression(terms, f"{surd.text}*{other.text}", is_root=True)
                    return (*(x for x in factors if x not in roots), self._once(joined))
        return tuple(factors)

    def _power(self) -> int:
        """The power of the symbol that was just read."""
        if self._tokens[-1] != "**":
            return 1
        self._tokens.pop()
        power = self._tokens.pop()
        if power not in _POWERS:
            raise self._unexpected(power)
        return int(power)

    def _number(self, token: str) -> Fraction:
        if not "0" <= token[:1] <= "9" or len(token) > limits.RESULT_DIGITS + 1:
            raise self._unexpected(token)
        return Fraction(token)
