"""Read a saved formula. It is parsed as arithmetic and never evaluated as code."""

import re
from collections.abc import Container
from fractions import Fraction

from sympy import Add, Expr, Mul, Rational, S, Symbol

from symedf import limits
from symedf.errors import InputError, LimitError, quote

_TOKEN = re.compile(r"[A-Za-z_][A-Za-z0-9_]*|[0-9]+(?:\.[0-9]+)?(?:e[+-]?[0-9]{1,2})?|\*\*|\S")
_POWERS = set("123456789")


def parse_formula(text: str, symbols: Container[str], field: str) -> Expr:
    """Parse ``+ - * /`` and brackets, over numbers and small powers of the given symbols."""
    tokens = ["", *reversed(_TOKEN.findall(text))]

    def unexpected(token: str) -> InputError:
        found = quote(token) if token else "the end"
        return InputError(f"cannot read the formula {quote(text)} at {found}", field)

    def parse_sum(depth: int) -> Expr:
        if depth > limits.NESTING:
            raise LimitError(f"past the limit of {limits.NESTING} levels of nesting", field)
        terms = [parse_term(depth)]
        while tokens[-1] in ("+", "-"):
            terms.append(parse_term(depth))
        return Add(*terms)

    def parse_term(depth: int) -> Expr:
        factors: list[Expr] = []
        divides = False
        while True:
            while (token := tokens.pop()) in ("+", "-"):
                factors += [S.NegativeOne] * (token == "-")
            if token == "(":
                factor = parse_sum(depth + 1)
                if (closing := tokens.pop()) != ")":
                    raise unexpected(closing)
            elif token in symbols:
                factor = Symbol(token)
            elif "0" <= token[:1] <= "9" and len(token) <= limits.RESULT_DIGITS + 1:
                factor = Rational(Fraction(token))
            else:
                raise unexpected(token)
            if tokens[-1] == "**":
                tokens.pop()
                # Of a symbol only: powers of brackets would nest into huge numbers.
                if (power := tokens.pop()) not in _POWERS or token not in symbols:
                    raise unexpected(power)
                factor **= int(power)
            if divides and factor == 0:
                raise InputError(f"the formula {quote(text)} divides by zero", field)
            factors.append(1 / factor if divides else factor)
            if tokens[-1] not in ("*", "/"):
                return Mul(*factors)
            divides = tokens.pop() == "/"

    result = parse_sum(0)
    if tokens[-1]:
        raise unexpected(tokens[-1])
    return result
