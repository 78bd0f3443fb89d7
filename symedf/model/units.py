"""Times and rates with units, read exactly."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import timedelta
from fractions import Fraction
from typing import Any

from symedf.errors import InputError, quote
from symedf.exact import read_number, show
from symedf.model.fields import as_key, is_list, is_table

TIME_KEYS = ("deadline", "interarrival_time", "period", "service_time")
RATE_KEYS = ("rate", "service_rate")
SECONDS = {
    "ns": Fraction(1, 10**9),
    "us": Fraction(1, 10**6),
    "ms": Fraction(1, 10**3),
    "s": Fraction(1),
    "min": Fraction(60),
    "h": Fraction(3600),
    "d": Fraction(86400),
}

_WORDS = {
    "ns": "nsec nanosecond",
    "us": "\N{MICRO SIGN}s \N{GREEK SMALL LETTER MU}s usec micros microsecond",
    "ms": "msec millis millisecond",
    "s": "sec second",
    "min": "minute",
    "h": "hr hour",
    "d": "day",
}
_SPELLINGS = {
    word + plural: unit
    for unit, words in _WORDS.items()
    for word in (unit, *words.split())
    for plural in ("", "s" * (len(word) > 2 or word == "hr"))
}
_FREQUENCIES = {
    "hz": "s",
    "pps": "s",
    "fps": "s",
    "rps": "s",
    "khz": "ms",
    "kpps": "ms",
    "ghz": "ns",
}
_COUNTED = "packet|pkt|frame|job|request|req|message|msg|event|customer|arrival|item|task|order"
_PER = re.compile(rf"(?:1|(?:{_COUNTED})s?)?\s*(?:/|\bper\b)\s*(\w+)")
_INVERSE = re.compile(r"([^\W\d_¹]+)(?:\^?-1|⁻¹)")
_QUANTITY = re.compile(r"(.*?[0-9.])\s*(/?\s*(?![eE][-+]?[0-9])[^\W\d_].*)")
_HOLD_UNITS = (str, timedelta, list, tuple, Mapping)
_KNOWN = "ns, us, ms, s, min, h or d"


def time_unit(text: str) -> str | None:
    """The unit that a text spells, if it spells a unit of time."""
    return _SPELLINGS.get(text.strip().lower())


def is_count(text: str) -> bool:
    """Whether a text is a word for customers, such as ``packets``."""
    return bool(re.fullmatch(rf"(?:{_COUNTED}|count)s?", text.strip().lower()))


def rate_unit(text: str) -> str | None:
    """The unit of time that a unit of rate counts per, if the text spells one."""
    if text.strip() in ("MHz", "MHZ"):  # mHz is another
        return "us"
    per = _PER.fullmatch(word := text.strip().lower()) or _INVERSE.fullmatch(word)
    return time_unit(per[1]) if per else _FREQUENCIES.get(word)


def read_unit(value: object, field: str) -> str:
    """Read a unit of time."""
    if (unit := time_unit(str(value))) is None:
        raise InputError(f"unknown unit {quote(str(value))}; expected {_KNOWN}", field)
    return unit


def _is_numpy_time(value: object) -> bool:
    return type(value).__name__ == "timedelta64"


def split_quantity(value: object) -> tuple[object, str | None]:
    """A value's number, and the text of its unit if it has one."""
    if _is_numpy_time(value):
        return split_quantity(str(value))  # as in "5 milliseconds"
    if isinstance(value, timedelta):
        nanoseconds = value // timedelta(microseconds=1) * 1000 + getattr(value, "nanoseconds", 0)
        return show(Fraction(nanoseconds, 10**9)), "s"
    if (
        isinstance(value, str)
        and len(value) < 500
        and (found := _QUANTITY.fullmatch(value.strip()))
    ):
        return found[1], found[2]
    return value, None


def map_numbers(value: Any, change: Callable[[Any], object], key: str = "") -> object:
    """A key's value with each time or rate in it changed. Probabilities stay as they are."""
    if is_table(value):
        return {k: map_numbers(x, change, as_key(k)) for k, x in value.items()}
    if key == "probabilities" or value is None:
        return value
    if not is_list(value):
        return change(value)
    if key == "cdf":
        points = (list(point) if is_list(point) else point for point in value)
        return [[change(p[0]), *p[1:]] if isinstance(p, list) and p else p for p in points]
    return [map_numbers(item, change) for item in value]


def _units_in(tables: Iterable[Mapping[str, Any]], keys: Iterable[str]) -> Iterator[str]:
    for table in tables:
        for key in keys:
            if _is_numpy_time(value := table.get(key)) or isinstance(value, _HOLD_UNITS):
                found: list[str | None] = []
                map_numbers(value, lambda x, found=found: found.append(split_quantity(x)[1]))  # type: ignore[misc]
                yield from filter(None, (time_unit(x) or rate_unit(x) for x in filter(None, found)))


class Clock:
    """Reads times and rates into one ``unit``. Unless that is ``stated``, none may be bare."""

    def __init__(self, unit: str | None = None, stated: bool = True) -> None:
        self.unit, self.stated = unit, stated

    @classmethod
    def of(cls, tables: Iterable[Mapping[str, Any]], unit: object) -> "Clock":
        """In the stated unit; else in that of the first deadline, or of the first time or rate."""
        if unit is not None:
            return cls(read_unit(unit, "time_unit"))
        tables = list(tables)
        found = (
            next(_units_in(tables, keys), None) for keys in (TIME_KEYS[:1], TIME_KEYS, RATE_KEYS)
        )
        return cls(next(filter(None, found), None), stated=False)

    def time(self, value: object, field: str) -> Fraction:
        """Read a time."""
        return self._read(value, field, False)

    def rate(self, value: object, field: str) -> Fraction:
        """Read a rate."""
        return self._read(value, field, True)

    def _read(self, value: object, field: str, is_rate: bool) -> Fraction:
        digits, text = split_quantity(value)
        if text is None:
            number = read_number(value, field)
            if number and self.unit and not self.stated:
                raise InputError(
                    f"{show(number)} has no unit, but other numbers have; give it one, "
                    "or say what bare numbers are with time_unit",
                    field,
                )
            return number
        number, unit = read_number(digits, field), (rate_unit if is_rate else time_unit)(text)
        if unit is None:
            wanted = 'a rate, such as "100/s" or "2 kHz"' if is_rate else f"a time in {_KNOWN}"
            raise InputError(f"{quote(str(value))} is not {wanted}", field)
        if self.unit is None:
            raise InputError(
                f"{quote(str(value))} has a unit, but the network has no time_unit", field
            )
        scale = SECONDS[unit] / SECONDS[self.unit]
        return read_number(number / scale if is_rate else number * scale, field)


def with_unit(text: str, unit: str | None, per: bool = False) -> str:
    """A heading or a label, with the unit of time if there is one."""
    return f"{text} ({'1/' * per}{unit})" if unit else text
