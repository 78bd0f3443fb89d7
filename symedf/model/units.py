"""Times and rates with units, read exactly."""

import re
from collections.abc import Callable, Iterable, Mapping
from datetime import timedelta
from fractions import Fraction
from typing import Any, NamedTuple

from symedf.errors import InputError, quote
from symedf.exact import is_numpy_duration, read_number, show
from symedf.model.fields import as_key, is_list, is_table
from symedf.model.names import narrowed
from symedf.model.time_units import SECONDS, Span, duration, rate_span, time_unit

__all__ = [
    "RATE_KEYS", "SECONDS", "TIME_KEYS", "Clock", "Quantity", "map_numbers", "read_unit",
    "split_quantity", "with_unit",
]  # fmt: skip

TIME_KEYS = ("deadline", "interarrival_time", "period", "service_time")
RATE_KEYS = ("rate", "service_rate")

_QUANTITY = re.compile(r"(.*?[0-9.])\s*(/?\s*(?![eE][-+]?[0-9])[^\W\d_].*)")
_TWO_FIELDS = re.compile(r"[0-9]+:[0-9]{2}\b[^:]*")
_KNOWN = "ns, us, ms, s, min, h, d or week"


class Quantity(NamedTuple):
    """A number as it was given, and the text of its unit if it has one."""

    number: object
    unit: str | None


def read_unit(value: object, field: str) -> str:
    """Read a unit of time. Raises ``InputError``, naming ``field``, if ``value`` is not one."""
    unit = time_unit(str(value))
    if unit is None:
        raise InputError(f"unknown unit {quote(str(value))}; expected {_KNOWN}", field)
    return unit


def split_quantity(value: object) -> Quantity:
    """Part a value into its number and its unit."""
    if is_numpy_duration(value):
        return split_quantity(str(value))  # as in "5 milliseconds"
    if isinstance(value, timedelta):
        nanoseconds = value // timedelta(microseconds=1) * 1000 + getattr(value, "nanoseconds", 0)
        return Quantity(show(Fraction(nanoseconds, 10**9)), "s")
    if not isinstance(value, str) or len(value) >= 500:
        return Quantity(value, None)
    text = narrowed(value).strip()
    if span := duration(text):
        return Quantity(show(span.amount), span.unit)
    if found := _QUANTITY.fullmatch(text):
        return Quantity(found[1], found[2])
    return Quantity(text, None)


def map_numbers(value: Any, change: Callable[[Any], object], key: str = "") -> object:
    """A key's value with each time or rate in it changed. Probabilities stay as they are."""
    if is_table(value):
        return {name: map_numbers(item, change, as_key(name)) for name, item in value.items()}
    if key == "probabilities" or value is None:
        return value
    if not is_list(value):
        return change(value)
    if key == "cdf":
        return [_with_time_changed(point, change) for point in value]
    return [map_numbers(item, change) for item in value]


def _with_time_changed(point: Any, change: Callable[[Any], object]) -> object:
    if not is_list(point):
        return point
    pair = list(point)
    if pair:
        pair[0] = change(pair[0])
    return pair


def _first_unit(value: object) -> str | None:
    """The unit of time behind the first number in a key's value that has one."""
    is_array = hasattr(value, "dtype")
    if not (is_array or isinstance(value, str | timedelta | list | tuple | Mapping)):
        return None  # an iterator must not be used up
    numbers: list[object] = []
    map_numbers(value, numbers.append)
    for number in numbers:
        text = split_quantity(number).unit
        if text is None:
            continue
        if span := rate_span(text):
            return span.unit
        if unit := time_unit(text):
            return unit
    return None


class Clock:
    """Reads times and rates into one ``unit``. Unless that is ``stated``, none may be bare."""

    def __init__(self, unit: str | None = None, stated: bool = True) -> None:
        self.unit = unit
        self.stated = stated

    @classmethod
    def of(cls, tables: Iterable[Mapping[str, Any]], unit: object) -> "Clock":
        """In the stated unit; else in that of the first deadline, or of the first time or rate."""
        if unit is not None:
            return cls(read_unit(unit, "time_unit"))
        tables = list(tables)
        for keys in (("deadline",), TIME_KEYS, RATE_KEYS):
            for table in tables:
                for key in keys:
                    if found := _first_unit(table.get(key)):
                        return cls(found, stated=False)
        return cls(None, stated=False)

    def time(self, value: object, field: str) -> Fraction:
        """Read a time. Raises ``InputError``, naming ``field``, if ``value`` is not one."""
        quantity = split_quantity(value)
        if isinstance(value, str) and quantity.unit != "s" and _TWO_FIELDS.fullmatch(value.strip()):
            cause = "could be hours and minutes, or minutes and seconds; write it as h:mm:ss"
            raise InputError(f"{quote(value)} {cause}", field)
        if quantity.unit is None:
            return self._bare(quantity.number, field)
        number = read_number(quantity.number, field)
        unit = time_unit(quantity.unit)
        if unit is None:
            raise InputError(f"{quote(str(value))} is not a time in {_KNOWN}", field)
        return read_number(number * self._length_of(unit, value, field), field)

    def rate(self, value: object, field: str) -> Fraction:
        """Read a rate. Raises ``InputError``, naming ``field``, if ``value`` is not one."""
        quantity = split_quantity(value)
        if quantity.unit is None:
            return self._bare(quantity.number, field)
        number = read_number(quantity.number, field)
        span = rate_span(quantity.unit)
        unit = time_unit(quantity.unit)
        if unit and isinstance(value, str) and "/" in narrowed(value):
            span = Span(Fraction(1), unit)  # 100/5 min is 100/5 in each minute
        if span is None:
            wanted = 'a rate of customers, such as "100/s" or "2 kHz"'
            raise InputError(f"{quote(str(value))} is not {wanted}", field)
        length = span.amount * self._length_of(span.unit, value, field)
        return read_number(number / length, field)

    def _bare(self, value: object, field: str) -> Fraction:
        number = read_number(value, field)
        if number and self.unit and not self.stated:
            raise InputError(
                f"{show(number)} has no unit, but other numbers have; give it one, "
                "or say what bare numbers are with time_unit",
                field,
            )
        return number

    def _length_of(self, unit: str, value: object, field: str) -> Fraction:
        """How long the unit of ``value`` is, in the clock's own."""
        if self.unit is None:
            cause = f"{quote(str(value))} has a unit, but the network has no time_unit"
            raise InputError(cause, field)
        return SECONDS[unit] / SECONDS[self.unit]


def with_unit(text: str, unit: str | None, per: bool = False) -> str:
    """A heading or a label, with the unit of time if there is one. ``per`` is for a rate."""
    if not unit:
        return text
    return f"{text} (1/{unit})" if per else f"{text} ({unit})"
