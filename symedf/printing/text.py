"""Formulas as plain text, and what the printers of text and of code have in common."""

from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from typing import Any

from sympy import Basic, Expr, Rational, Rel, S
from sympy.printing.printer import Printer
from sympy.printing.str import StrPrinter

from symedf.exact import as_decimal
from symedf.printing.order import Factor, factors_of, gathered, is_negative, terms_of


def decimal_of(size: Expr, digits: int | None, fractions: bool = False) -> str | None:
    """``size`` to so many significant ``digits``; without them, if it is a short decimal.

    Where ``fractions`` are wanted, only a whole number counts as one.
    Raises ``LimitError`` for an exact number that is too long to write.
    """
    exact = Fraction(size.p, size.q) if size.is_Rational else Fraction(str(size))
    if digits is None and size.is_Rational:
        return None if fractions and size.q > 1 else as_decimal(exact)
    context = Context(digits or 15, ROUND_HALF_UP)
    rounded = context.divide(Decimal(exact.numerator), exact.denominator)
    return f"{rounded.normalize(context):f}"


def needs_fractions(values: Iterable[Basic]) -> bool:
    """Whether some number in these is no short decimal. Then none should be written as one."""
    seen: set[Basic] = set()
    waiting = list(values)
    while waiting:
        value = waiting.pop()
        if value in seen:
            continue
        seen.add(value)
        if value.is_Rational and decimal_of(value, None) is None:
            return True
        waiting += [value.base] if value.is_Pow else value.args
    return False


class Remembering(Printer):  # type: ignore[misc]
    """Prints each distinct subexpression once. A table's formulas share most of theirs."""

    def __init__(self) -> None:
        super().__init__()
        self._printed: dict[Basic, Any] = {}

    def _print(self, expr: Any, **kwargs: Any) -> Any:
        text = self._printed.get(expr)
        if text is None:
            text = super()._print(expr, **kwargs)
            self._printed[expr] = text
        return text


class Arithmetic(Remembering, StrPrinter):  # type: ignore[misc]
    """Python arithmetic over integers, as in a saved table."""

    times = "*"
    over = "/"

    def __call__(self, value: Basic) -> str:
        return str(self._print(value))

    def _digits(self, size: Rational) -> tuple[str, str]:
        """What a positive coefficient puts above and below the bar. One may be left out."""
        if size.is_Float:
            return repr(float(size)), ""
        as_decimal(Fraction(size.p, size.q))  # refuses a number too long to write
        above = "" if size.p == 1 else str(size.p)
        below = "" if size.q == 1 else str(size.q)
        return above, below

    def _power(self, base: str, power: int) -> list[str]:
        return [base] * power

    def _gap(self, value: Expr) -> str:
        """What stands before each sign of a sum."""
        return " "

    def _print_Add(self, value: Expr) -> str:
        first, *rest = terms_of(value)
        texts = [self._print(first)]
        for term in rest:
            text = self._print(term)
            texts.append(f"- {text[1:]}" if is_negative(term) else f"+ {text}")
        return self._gap(value).join(texts)

    def _print_Mul(self, term: Expr) -> str:
        product = factors_of(term)
        numerator, denominator = self._digits(abs(product.coefficient))
        above = self._factors(numerator, product.top)
        below = self._factors(denominator, product.bottom)
        text = self.times.join(above) or self._one()
        if is_negative(term):
            text = "-" + text
        if len(below) == 1:
            text += self.over + below[0]
        elif below:
            text += f"{self.over}({self.times.join(below)})"
        return text

    def _factors(self, digits: str, factors: Iterable[Factor]) -> list[str]:
        """What is multiplied on one side of the bar."""
        texts = [digits] if digits else []
        for factor in factors:
            text = self._print(factor.base)
            if factor.base.is_Add:
                text = f"({text})"
            texts += self._power(text, factor.power)
        return texts

    def _one(self) -> str:
        return "1"

    def _print_Pow(self, value: Expr) -> str:
        return self._print_Mul(value) if value.exp.is_Integer else str(super()._print_Pow(value))

    _print_Rational = _print_Integer = _print_Half = _print_Zero = _print_Mul

    def _print_Relational(self, value: Rel) -> str:
        return f"{self._print(value.lhs)} {value.rel_op} {self._print(value.rhs)}"


class Text(Arithmetic):
    """For a person: short decimals, powers, and the paper's notation.

    ``digits`` rounds, and ``fractions`` writes no exact number as a decimal.
    """

    def __init__(self, digits: int | None = None, fractions: bool = False) -> None:
        super().__init__()
        self._fractions = fractions
        self._significant = digits

    def _digits(self, size: Rational) -> tuple[str, str]:
        decimal = decimal_of(size, self._significant, self._fractions)
        if not decimal:
            return super()._digits(size)
        above = "" if decimal == "1" else decimal
        return above, ""

    def _power(self, base: str, power: int) -> list[str]:
        if power == 1:
            return [base]
        return [f"({base})**{power}" if base.endswith("^+") else f"{base}**{power}"]

    def _print_Pow(self, value: Expr) -> str:
        if value.exp is S.Half:
            return f"sqrt({self._print(gathered(value.base))})"
        return super()._print_Pow(value)

    def _print_Chain(self, value: Basic) -> str:
        text = self(value.args[0].lhs)
        for link in value.args:
            sign = "=" if link.rel_op == "==" else link.rel_op
            text += f" {sign} {self._print(link.rhs)}"
        return text

    def _print_Equality(self, value: Rel) -> str:
        return f"{self._print(value.lhs)} = {self._print(value.rhs)}"

    def _print_Tuple(self, value: Basic) -> str:
        return f"({self.stringify(value.args, ', ')})"

    def _print_Min(self, value: Expr) -> str:
        return f"{type(value).__name__.lower()}({self.stringify(terms_of(value), ', ')})"

    _print_Max = _print_Min

    def _print_SumOver(self, value: Expr) -> str:
        term, index = value.args
        return f"the sum over {index} of {self._print(term)}"

    def _print_PositivePart(self, value: Expr) -> str:
        return f"({self._print(value.args[0])})^+"
