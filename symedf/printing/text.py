"""Formulas as plain text, and what the printers of text and of code have in common."""

from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from typing import Any

from sympy import Basic, Expr, Rational, Rel
from sympy.printing.printer import Printer
from sympy.printing.str import StrPrinter

from symedf.exact import as_decimal
from symedf.printing.order import factors_of, is_negative, terms_of


def decimal_of(size: Expr, digits: int | None) -> str | None:
    """A number to so many significant ``digits``, or without them, if it is a short decimal."""
    exact = Fraction(size.p, size.q) if size.is_Rational else Fraction(str(size))
    if digits is None and size.is_Rational:
        return as_decimal(exact)
    context = Context(digits or 15, ROUND_HALF_UP)
    return f"{context.divide(Decimal(exact.numerator), exact.denominator).normalize(context):f}"


class Remembering(Printer):  # type: ignore[misc]
    """Prints each distinct subexpression once. A table's formulas share most of theirs."""

    def __init__(self) -> None:
        super().__init__()
        self._printed: dict[Basic, Any] = {}

    def _print(self, expr: Any, **kwargs: Any) -> Any:
        if (text := self._printed.get(expr)) is None:
            text = self._printed[expr] = super()._print(expr, **kwargs)
        return text


class Arithmetic(Remembering, StrPrinter):  # type: ignore[misc]
    """Python arithmetic over integers, as in a saved table."""

    times, over = "*", "/"

    def __call__(self, value: Basic) -> str:
        return str(self._print(value))

    def _digits(self, size: Rational) -> tuple[str, str]:
        """What a positive coefficient puts above and below the bar. One may be left out."""
        if size.is_Float:
            return repr(float(size)), ""
        as_decimal(Fraction(size.p, size.q))  # refuses a number too long to write
        return str(size.p) * (size.p != 1), str(size.q) * (size.q != 1)

    def _power(self, base: str, power: int) -> list[str]:
        return [base] * power

    def _gap(self, value: Expr) -> str:
        """What stands before each sign of a sum."""
        return " "

    def _print_Add(self, value: Expr) -> str:
        first, *rest = terms_of(value)
        signed = (
            f"- {self._print(term)[1:]}" if is_negative(term) else f"+ {self._print(term)}"
            for term in rest
        )
        return self._gap(value).join([self._print(first), *signed])

    def _print_Mul(self, term: Expr) -> str:
        coefficient, *sides = factors_of(term)
        above, below = (
            [digits] * bool(digits)
            + [
                text
                for base, power in factors
                for text in self._power(
                    f"({self._print(base)})" if base.is_Add else self._print(base), power
                )
            ]
            for digits, factors in zip(self._digits(abs(coefficient)), sides)
        )
        text = "-" * is_negative(term) + (self.times.join(above) or self._one())
        if below:
            text += self.over + (below[0] if len(below) == 1 else f"({self.times.join(below)})")
        return text

    def _one(self) -> str:
        return "1"

    def _print_Pow(self, value: Expr) -> str:
        return self._print_Mul(value) if value.exp.is_Integer else str(super()._print_Pow(value))

    _print_Rational = _print_Integer = _print_Half = _print_Zero = _print_Mul

    def _print_Relational(self, value: Rel) -> str:
        return f"{self._print(value.lhs)} {value.rel_op} {self._print(value.rhs)}"


class Text(Arithmetic):
    """For a person: short decimals, powers, and the paper's notation. ``digits`` rounds."""

    def __init__(self, digits: int | None = None) -> None:
        super().__init__()
        self._significant = digits

    def _digits(self, size: Rational) -> tuple[str, str]:
        decimal = decimal_of(size, self._significant)
        return (decimal * (decimal != "1"), "") if decimal else super()._digits(size)

    def _power(self, base: str, power: int) -> list[str]:
        return [base if power == 1 else f"{base}**{power}"]

    def _print_Chain(self, value: Basic) -> str:
        links = (f" {r.rel_op[: 1 + (r.rel_op != '==')]} {self._print(r.rhs)}" for r in value.args)
        return self(value.args[0].lhs) + "".join(links)

    def _print_Equality(self, value: Rel) -> str:
        return f"{self._print(value.lhs)} = {self._print(value.rhs)}"

    def _print_Tuple(self, value: Basic) -> str:
        return f"({self.stringify(value.args, ', ')})"

    def _print_Min(self, value: Expr) -> str:
        return f"{type(value).__name__.lower()}({self.stringify(terms_of(value), ', ')})"

    _print_Max = _print_Min

    def _print_PositivePart(self, value: Expr) -> str:
        return f"({self._print(value.args[0])})^+"
