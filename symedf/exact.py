"""Read and write exact numbers. Text is matched against a pattern and never evaluated."""

import math
import numbers
import re
from collections.abc import Iterable
from datetime import timedelta
from decimal import Decimal, InvalidOperation
from fractions import Fraction

from symedf import limits
from symedf.errors import InputError, LimitError, quote

Number = Fraction | float
"""A result: a ``Fraction`` where it is rational, a float where it is not."""

_DECIMAL = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_QUOTIENT = re.compile(
    rf"-?[0-9]{{1,{limits.RESULT_DIGITS + 1}}}/[1-9][0-9]{{0,{limits.RESULT_DIGITS}}}"
)
_COMMA = re.compile(r"[+-]?[0-9. ]*,[0-9,.]+(?:[eE][+-]?[0-9]+)?")
_NOT_FINITE = re.compile(r"[+-]?(?:s?nan|inf|infinity|∞)", re.IGNORECASE)
_BITS_PER_DIGIT = math.log2(10)

TINY = 1e-300  # a smaller chance is lost to underflow


def is_numpy_duration(value: object) -> bool:
    """Whether the value is a ``timedelta64``, which poses as an integer."""
    return type(value).__name__ == "timedelta64"


def read_number(value: object, field: str, exponent: int = limits.EXPONENT) -> Fraction:
    """Read an integer, decimal or ``"p/q"`` exactly. A float is read by its ``repr``."""
    if isinstance(value, bool):
        raise InputError(f"expected a number, found the boolean {str(value).lower()}", field)
    if is_numpy_duration(value) or isinstance(value, timedelta):
        cause = f"expected a plain number, found the duration {quote(str(value))}"
        raise InputError(f"{cause}; divide it by the network's unit of time", field)
    if isinstance(value, numbers.Rational):
        number = Fraction(int(value.numerator), int(value.denominator))
    elif isinstance(value, str | Decimal | numbers.Real):
        number = _parse(str(value), field, exponent)
    else:
        raise InputError(f"expected a number, found {describe(value)}", field)
    if number and not Fraction(1, 10**exponent) <= abs(number) <= 10**exponent:
        raise _out_of_range(field, exponent)
    if not is_writable(number):
        raise _too_long(field)
    return number


def read_positive(value: object, field: str) -> Fraction:
    """Read a number above zero."""
    number = read_number(value, field)
    if number <= 0:
        raise InputError(f"must be positive, found {show(number)}", field)
    return number


def read_non_negative(value: object, field: str, exponent: int = limits.EXPONENT) -> Fraction:
    """Read a number that is zero or above."""
    number = read_number(value, field, exponent)
    if number < 0:
        raise InputError(f"must not be negative, found {show(number)}", field)
    return number


def read_whole(value: object, field: str, least: int = 0) -> int:
    """Read a whole number, ``least`` or above."""
    number = read_number(value, field)
    if number.denominator != 1 or number < least:
        raise InputError(f"must be a whole number from {least} up, found {rounded(number)}", field)
    return int(number)


def _parse(text: str, field: str, exponent: int) -> Fraction:
    text = text.strip().replace("\N{MINUS SIGN}", "-")
    if _QUOTIENT.fullmatch(text):  # how a long exact number is saved
        return Fraction(text)
    parts = [part.strip() for part in text.split("/")]
    if len(parts) <= 2 and all(_DECIMAL.fullmatch(part) for part in parts):
        top = _decimal(parts[0], field, exponent)
        if len(parts) == 1:
            return top
        bottom = _decimal(parts[1], field, exponent)
        if not bottom:
            raise InputError(f"{quote(text)} divides by zero", field)
        return top / bottom
    if _NOT_FINITE.fullmatch(text):
        raise InputError(f"must be a finite number, found {text}", field)
    if _COMMA.fullmatch(text):
        raise InputError(
            f"{quote(text)} has a comma; write a decimal point and no thousands separator", field
        )
    raise InputError(f'{quote(text)} is not a number; write one like 0.32, 1e-3 or "1/3"', field)


def _decimal(text: str, field: str, exponent: int) -> Fraction:
    try:
        number = Decimal(text)
    except InvalidOperation:
        raise _out_of_range(field, exponent) from None
    if not number:
        return Fraction(0)
    if abs(number.adjusted()) > exponent:
        raise _out_of_range(field, exponent)
    digits = "".join(map(str, number.as_tuple().digits))
    if len(digits) > 3 * limits.DIGITS + exponent:
        raise _too_long(field)
    value = Fraction(number)
    # A power of a half has many decimal digits, yet is short as a fraction.
    is_short = max(abs(value.numerator), value.denominator) <= 10**limits.DIGITS
    if len(digits.rstrip("0")) > limits.DIGITS and not is_short:
        raise _too_long(field)
    return value


def _too_long(field: str) -> LimitError:
    return LimitError(f"past the limit of {limits.DIGITS} digits; round the number", field)


def _out_of_range(field: str, exponent: int) -> LimitError:
    return LimitError(
        f"past the limit on exponents (1e-{exponent} to 1e{exponent}); choose other units", field
    )


def describe(value: object) -> str:
    """Name the kind of a value in a file's terms."""
    if value is None:
        return "null"
    if isinstance(value, bool):
        return "a boolean"
    if isinstance(value, str):
        return f"the text {quote(value)}"
    if isinstance(value, numbers.Number):
        return "a number"
    if type(value).__name__ == "MaskedConstant":
        return "a masked value"
    return "a table" if isinstance(value, dict) else f"a {type(value).__name__}"


def is_writable(number: Fraction | int) -> bool:
    """Whether the number is short enough to write out in full."""
    bits = max(number.numerator.bit_length(), number.denominator.bit_length())
    return bits <= limits.RESULT_DIGITS * _BITS_PER_DIGIT


def as_decimal(number: Fraction | int, places: int = 6) -> str | None:
    """The number as a decimal, if that is exact within ``places``."""
    if not is_writable(number):
        raise LimitError(
            f"an exact result is past the limit of {limits.RESULT_DIGITS:,} digits; "
            "round the network's numbers, or use --form nested"
        )
    scaled, rest = divmod(abs(number.numerator) * 10**places, number.denominator)
    if rest:
        return None
    whole, part = divmod(scaled, 10**places)
    sign = "-" if number < 0 else ""
    return f"{sign}{whole}.{part:0{places}d}".rstrip("0").rstrip(".")


def show(number: Fraction | int) -> str:
    """Exact text that ``read_number`` reads back: a decimal if there is one, else ``p/q``."""
    decimal = as_decimal(number, 2 * limits.DIGITS)
    if decimal and len(decimal.replace(".", "").strip("-0")) <= limits.DIGITS:
        return decimal
    return f"{number.numerator}/{number.denominator}"


def to_float(number: Number) -> float:
    """The nearest double."""
    try:
        return float(number)
    except OverflowError:
        raise LimitError("a result is past the limit of 1e308; choose other units") from None


def rounded(number: Number) -> str:
    """Text for a person to read, to eight significant digits."""
    return f"{to_float(number):.8g}"


def rounding_scale(deadlines: Iterable[Fraction]) -> Fraction:
    """What rounding in a frontier is relative to: the largest deadline, unless it dwarfs the least.

    A huge deadline often stands for none, and must not excuse the lateness of others.
    """
    sizes = [abs(y) for y in deadlines if y] or [Fraction(0)]
    return min(max(sizes), 1000 * min(sizes))
