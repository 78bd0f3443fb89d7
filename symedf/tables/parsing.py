"""Read a saved formula. It is parsed as arithmetic and never evaluated as code."""

import re
from collections.abc import Container
from fractions import Fraction

from sympy import Add, Expr, Mul, Rational, S, Symbol

from symedf import limits
from symedf.errors import InputError, LimitError, quote

_TOKEN = re.compile(r"[A-Za-z_][A-Za-z0-9_]*|[0-9]+(?:\.[0-9]+)?(?:e[+-]?[0-9]{1,2})?|\*\*|\S")
_POWERS = set("123456789")
_END = ""


def parse_formula(text: str, symbols: Container[str], field: str) -> Expr:
    """Parse ``+ - * /`` and brackets, over numbers and small powers of the given symbols."""
    parser = _Parser(text, symbols, field)
    result = parser.sum(depth=0)
    parser.expect(_END)
    return result


class _Parser:
    """Recursive descent: a sum is of terms, a term of factors, and a factor may bracket a sum."""

    def __init__(self, text: str, symbols: Container[str], field: str) -> None:
        self._text = text
        self._symbols = symbols
        self._field = field
        self._tokens = [_END, *reversed(_TOKEN.findall(text))]  # the next one is last

    def expect(self, wanted: str) -> None:
        token = self._tokens.pop()
        if token != wanted:
            raise self._unexpected(token)

    def sum(self, depth: int) -> Expr:
        if depth > limits.NESTING:
            raise LimitError(f"past the limit of {limits.NESTING} levels of nesting", self._field)
        terms = [self._term(depth)]
        while self._tokens[-1] in ("+", "-"):
            terms.append(self._term(depth))
        return Add(*terms)

    def _term(self, depth: int) -> Expr:
        tokens = self._tokens
        factors: list[Expr] = []
        divides = False
        while True:
            while tokens[-1] in ("+", "-"):
                if tokens.pop() == "-":
                    factors.append(S.NegativeOne)
            factor = self._factor(depth)
            if divides and factor == 0:
                raise InputError(f"the formula {quote(self._text)} divides by zero", self._field)
            factors.append(1 / factor if divides else factor)
            if tokens[-1] not in ("*", "/"):
                return Mul(*factors)
            divides = tokens.pop() == "/"

    def _factor(self, depth: int) -> Expr:
        token = self._tokens.pop()
        if token == "(":
            factor = self.sum(depth + 1)
            self.expect(")")
        elif token in self._symbols:
            factor = Symbol(token)
        elif "0" <= token[:1] <= "9" and len(token) <= limits.RESULT_DIGITS + 1:
            factor = Rational(Fraction(token))
        else:
            raise self._unexpected(token)
        if self._tokens[-1] != "**":
            return factor
        self._tokens.pop()
        power = self._tokens.pop()
        # Of a symbol only: powers of brackets would nest into huge numbers.
        if power not in _POWERS or token not in self._symbols:
            raise self._unexpected(power)
        return factor ** int(power)

    def _unexpected(self, token: str) -> InputError:
        found = "the end" if token == _END else quote(token)
        return InputError(f"cannot read the formula {quote(self._text)} at {found}", self._field)
