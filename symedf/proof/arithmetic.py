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
                yield from (factor,) if isinstance(factor, str) else factor.symbols()

    def evaluate(self, values: Mapping[str, Any], known: dict[Expression, Any]) -> Any:
        """The value in whichever field ``values`` lie in. ``known`` caches sums at those values."""
        if self not in known:
            total: Any = 0
            for coefficient, top, bottom in self.terms:
                product: Any = Fraction(coefficient)
                for f in top:
                    product *= values[f] if isinstance(f, str) else f.evaluate(values, known)
                for f in bottom:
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
        """The expression of this text. ``field`` is the place that an error names."""
        if text not in self.parsed:
            self.parsed[text] = self._parse(text, field)
        return self.parsed[text]

    def _parse(self, text: str, field: str) -> Expression:
        found = list(_TOKEN.finditer(text))[::-1]
        tokens = ["", *(match[0] for match in found)]
        starts = [len(text), *(match.start() for match in found)]

        def unexpected(token: str) -> InputError:
            place = quote(token) if token else "the end"
            return InputError(f"cannot read the formula {quote(text)} at {place}", field)

        def parse_sum(depth: int) -> Expression:
            if depth > limits.NESTING:
                raise LimitError(f"past the limit of {limits.NESTING} levels of nesting", field)
            start, terms = starts[len(tokens) - 1], [parse_term(depth)]
            while tokens[-1] in ("+", "-"):
                terms.append(parse_term(depth))
            written = Expression(tuple(terms), text[start : starts[len(tokens) - 1]])
            return self._sums.setdefault(written.terms, written)

        def parse_term(depth: int) -> Term:
            coefficient: Fraction | int = 1
            top: list[str | Expression] = []
            bottom: list[str | Expression] = []
            side = top
            while True:
                while (token := tokens.pop()) in ("+", "-"):
                    coefficient *= -1 if token == "-" else 1
                if token == "(":
                    inner = parse_sum(depth + 1)
                    if (closing := tokens.pop()) != ")":
                        raise unexpected(closing)
                    first, *others = inner.terms
                    plain = not others and first.coefficient == 1 and not first.bottom
                    side += first.top if plain else [inner]
                elif token in self._symbols:
                    side.append(token)
                elif "0" <= token[:1] <= "9" and len(token) <= limits.RESULT_DIGITS + 1:
                    value = Fraction(token)
                    if side is bottom and not value:
                        raise unexpected(token)
                    coefficient *= value if side is top else 1 / value
                else:
                    raise unexpected(token)
                if tokens[-1] == "**" and not token[0].isdigit():
                    tokens.pop()
                    # Of a symbol only: powers of brackets would nest into huge numbers.
                    if (power := tokens.pop()) not in _POWERS or token == "(":
                        raise unexpected(power)
                    side += [token] * (int(power) - 1)
                if tokens[-1] not in ("*", "/"):
                    return Term(coefficient, tuple(top), tuple(bottom))
                side = top if tokens.pop() == "*" else bottom

        result = parse_sum(0)
        if tokens[-1]:
            raise unexpected(tokens[-1])
        return result
