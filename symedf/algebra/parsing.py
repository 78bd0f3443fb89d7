"""Read a saved formula. It is parsed as arithmetic and never evaluated as code."""

import re
from collections.abc import Container
from fractions import Fraction

from symedf import limits
from symedf.algebra.expression import Factor, Sum, Term, as_factor
from symedf.errors import InputError, LimitError, quote

_TOKEN = re.compile(r"[A-Za-z_][A-Za-z0-9_]*|[0-9]+(?:\.[0-9]+)?(?:e[+-]?[0-9]{1,2})?|\*\*|\S")
_POWERS = set("123456789")


def parse_formula(text: str, symbols: Container[str], field: str) -> Sum:
    """Parse ``+ - * /`` and brackets, over numbers and small powers of the given symbols."""
    tokens = ["", *reversed(_TOKEN.findall(text))]

    def unexpected(token: str) -> InputError:
        found = quote(token) if token else "the end"
        return InputError(f"cannot read the formula {quote(text)} at {found}", field)

    def parse_sum(depth: int) -> Sum:
        if depth > limits.NESTING:
            raise LimitError(f"past the limit of {limits.NESTING} levels of nesting", field)
        terms = [parse_term(depth)]
        while tokens[-1] in ("+", "-"):
            terms.append(parse_term(depth))
        return Sum(term for term in terms if term.coefficient)

    def parse_term(depth: int) -> Term:
        coefficient: Fraction | int = 1
        top: list[Factor] = []
        bottom: list[Factor] = []
        side = top
        while True:
            while (token := tokens.pop()) in ("+", "-"):
                coefficient *= -1 if token == "-" else 1
            before, base = len(side), token
            if token == "(":
                inner = parse_sum(depth + 1)
                if (token := tokens.pop()) != ")":
                    raise unexpected(token)
                only = inner.terms[0] if len(inner.terms) == 1 else None
                if only and only.coefficient == 1 and not only.bottom:
                    side += only.top
                else:
                    side.append(as_factor(inner))
            elif token in symbols:
                side.append(token)
            elif "0" <= token[:1] <= "9" and len(token) <= limits.RESULT_DIGITS + 1:
                value = Fraction(token)
                if side is bottom and not value:
                    raise unexpected(token)
                coefficient *= value if side is top else 1 / value
            else:
                raise unexpected(token)
            if tokens[-1] == "**" and len(side) > before:
                tokens.pop()
                # Of a symbol only: powers of brackets would nest into huge numbers.
                if (token := tokens.pop()) not in _POWERS or side[before:] != [base]:
                    raise unexpected(token)
                side += side[before:] * (int(token) - 1)
            if tokens[-1] not in ("*", "/"):
                return Term(coefficient, tuple(top), tuple(bottom))
            side = top if tokens.pop() == "*" else bottom

    result = parse_sum(0)
    if tokens[-1]:
        raise unexpected(tokens[-1])
    return result
