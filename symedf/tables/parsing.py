"""Read a saved formula. It is parsed as arithmetic and never evaluated as code."""

import re
from collections.abc import Container
from fractions import Fraction

from sympy import Add, Expr, Mul, Rational, S, Symbol, sqrt

from symedf import limits
from symedf.errors import InputError, LimitError, quote

_TOKEN = re.compile(r"[A-Za-z_][A-Za-z0-9_]*|[0-9]+(?:\.[0-9]+)?(?:e[+-]?[0-9]{1,2})?|\*\*|\S")
_POWERS = set("123456789")
_END = ""


def parse_formula(text: str, symbols: Container[str], field: str, curved: bool = False) -> Expr:
    """Parse ``+ - * /`` and brackets, over numbers and small powers of the given symbols.

    A formula of a ``curved`` table may also use ``sqrt``. An ``InputError`` names the ``field``.
    """
    parser = _Parser(text, symbols, field, curved)
    result = Mul(*parser.sum(depth=0))
    parser.expect(_END)
    return result


class _Parser:
    """Recursive descent: a sum is of terms, a term of factors, and a factor may bracket a sum.

    Each gives a list of factors. They are multiplied last, since SymPy would take a number into a
    sum, and ``x/(2*(b - a))`` would not come back as it was written.
    """

    def __init__(self, text: str, symbols: Container[str], field: str, curved: bool) -> None:
        self._curved = curved
        self._nesting = limits.CURVED_NESTING if curved else limits.NESTING
        self._text = text
        self._symbols = symbols
        self._field = field
        self._tokens = [_END, *reversed(_TOKEN.findall(text))]  # the next one is last

    def expect(self, wanted: str) -> None:
        token = self._tokens.pop()
        if token != wanted:
            raise self._unexpected(token)

    def sum(self, depth: int) -> list[Expr]:
        if depth > self._nesting:
            raise LimitError(f"past the limit of {self._nesting} levels of nesting", self._field)
        terms = [self._term(depth)]
        while self._tokens[-1] in ("+", "-"):
            terms.append(self._term(depth))
        return terms[0] if len(terms) == 1 else [Add(*(Mul(*term) for term in terms))]

    def _term(self, depth: int) -> list[Expr]:
        tokens = self._tokens
        factors: list[Expr] = []
        divides = False
        while True:
            while tokens[-1] in ("+", "-"):
                if tokens.pop() == "-":
                    factors.append(S.NegativeOne)
            for factor in self._factor(depth):
                if divides and factor == 0:
                    cause = f"the formula {quote(self._text)} divides by zero"
                    raise InputError(cause, self._field)
                factors.append(1 / factor if divides else factor)
            if tokens[-1] not in ("*", "/"):
                return factors
            divides = tokens.pop() == "/"

    def _factor(self, depth: int) -> list[Expr]:
        token = self._tokens.pop()
        if token == "(":
            factors = self.sum(depth + 1)
            self.expect(")")
        elif token == "sqrt" and self._curved:
            factors = [self._root(depth)]
        elif token in self._symbols:
            factors = [Symbol(token)]
        elif "0" <= token[:1] <= "9" and len(token) <= limits.RESULT_DIGITS + 1:
            factors = [Rational(Fraction(token))]
        else:
            raise self._unexpected(token)
        if self._tokens[-1] != "**":
            return factors
        self._tokens.pop()
        power = self._tokens.pop()
        # Of a symbol only: powers of brackets would nest into huge numbers.
        if power not in _POWERS or token not in self._symbols:
            raise self._unexpected(power)
        return [Symbol(token) ** int(power)]

    def _root(self, depth: int) -> Expr:
        self.expect("(")
        factors = self.sum(depth + 1)
        self.expect(")")
        number = Mul(*(factor for factor in factors if factor.is_number))
        rest = Mul(*(factor for factor in factors if not factor.is_number))
        if number.is_positive:
            return sqrt(number) * sqrt(rest)
        if rest == 1 and number != 0:
            cause = f"the formula {quote(self._text)} takes the root of a negative number"
            raise InputError(cause, self._field)
        return sqrt(number * rest)

    def _unexpected(self, token: str) -> InputError:
        found = "the end" if token == _END else quote(token)
        return InputError(f"cannot read the formula {quote(self._text)} at {found}", self._field)
