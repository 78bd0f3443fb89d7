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


class Term(NamedTuple):
    """``coefficient * product(top) / product(bottom)``. A factor is a symbol or a bracket."""

    coefficient: Fraction | int
    top: tuple[str | Expression, ...]
    bottom: tuple[str | Expression, ...]


@dataclass(frozen=True, eq=False, slots=True)
class Expression:
    """A sum of terms. A parser makes one object for all that are written alike."""

    terms: tuple[Term, ...]
    text: str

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

        Raises ``ZeroDivisionError`` where it has none.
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
            known[self] = total
        return known[self]


class Parser:
    """Parses ``+ - * /`` and brackets, over numbers and small powers of the given symbols."""

    def __init__(self, symbols: Container[str]) -> None:
        self._symbols = symbols
        self._sums: dict[tuple[Term, ...], Expression] = {}
        self.parsed: dict[str, Expression] = {}

    def parse(self, text: str, field: str) -> Expression:
        """The expression of this ``text``.

        Raises ``InputError``, naming ``field``, if it is no such arithmetic or nests too deeply.
        """
        if text not in self.parsed:
            self.parsed[text] = _Reader(text, field, self._symbols, self._sums).formula()
        return self.parsed[text]


class _Reader:
    """Reads one formula, token by token. ``sums`` holds those that were read before."""

    def __init__(
        self,
        text: str,
        field: str,
        symbols: Container[str],
        sums: dict[tuple[Term, ...], Expression],
    ) -> None:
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
        if depth > limits.NESTING:
            raise LimitError(f"past the limit of {limits.NESTING} levels of nesting", self._field)
        start = self._position()
        terms = [self._term(depth)]
        while self._tokens[-1] in ("+", "-"):
            terms.append(self._term(depth))
        written = Expression(tuple(terms), self._text[start : self._position()])
        return self._sums.setdefault(written.terms, written)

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
            elif token in self._symbols:
                side += [token] * self._power()
            elif side is top:
                coefficient *= self._number(token)
            elif divisor := self._number(token):
                coefficient /= divisor
            else:
                raise self._unexpected(token)
            if tokens[-1] not in ("*", "/"):
                return Term(coefficient, tuple(top), tuple(bottom))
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
