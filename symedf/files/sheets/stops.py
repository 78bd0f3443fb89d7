"""A cell that holds one value for a whole route, or one for each stop."""

import re

from symedf.errors import InputError, quote
from symedf.files.sheets.numerals import Numerals
from symedf.model.time_units import duration, time_unit

_BETWEEN = re.compile(r"\s*(?:[;|→\n]|-*>|,\s)\s*")
_RUN = re.compile(r"[0-9][, ][0-9]")  # these may part the stops, or the digits of one number
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([, ][0-9]{3})+(\.[0-9]+)?\D*")
_QUOTIENT = re.compile(r"([0-9.,]+)\s*/\s*[0-9.,]+(\D*)")


def clues(text: str, stops: int) -> list[str]:
    """The numbers in it that can be trusted to show the decimal mark."""
    parts = _BETWEEN.split(text)
    return parts if len(parts) > 1 or stops == 1 or not _RUN.search(text) else []


def per_stop(
    text: str, stops: int, is_time: bool, numerals: Numerals, field: str
) -> str | list[str]:
    """The value or values, as a network file has them. What could be either is refused."""
    if duration(text):
        terms = re.split(r"(?<=[^\d\s,]) +(?=[0-9])", text)
        if len(terms) == stops > 1 and ":" not in text:
            raise _doubt(text, stops, field)
        return text
    parts = _BETWEEN.split(text)
    if len(parts) == 1 and stops > 1:
        quotient = _QUOTIENT.fullmatch(text)
        if quotient and stops == 2:
            is_one_rate = quotient[1] == "1" or time_unit(quotient[2])
            if is_time or not is_one_rate:
                raise _doubt(text, 2, field)
        if _RUN.search(text):
            parts = _parted(text, stops, numerals, field)
    values = [numerals.plain(part, field) for part in parts]
    return values if len(values) > 1 else values[0]


def _parted(text: str, stops: int, numerals: Numerals, field: str) -> list[str]:
    has_commas = "," in text
    apart = text.split(",") if has_commas else re.split(r" +(?=[0-9])", text)
    is_grouped = _GROUPED.fullmatch(text)
    if any(re.match(r"0[0-9]", part) for part in apart[1:]):  # no stop's value starts so
        return [text]
    if has_commas and len(apart) == 2 and numerals.mark == ",":
        return [text]
    if len(apart) == stops:
        is_decimal = has_commas and stops == 2 and "." not in text and numerals.mark != "."
        if not (is_grouped or is_decimal):
            return apart
    elif has_commas and (is_grouped if numerals.mark == "." else not numerals.trusts_points):
        return [text]
    raise _doubt(text, len(apart), field)


def _doubt(text: str, count: int, field: str) -> InputError:
    cause = f"{quote(text)} could be one number or {count}; give one for each stop, with ; between"
    return InputError(cause, field)
