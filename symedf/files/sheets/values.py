"""Read one cell of a class into the value that a network file would have."""

import re
from datetime import date, time, timedelta
from typing import Any

from symedf.errors import InputError, quote
from symedf.exact import read_non_negative, read_number, show
from symedf.files.sheets.cells import Formatted, Unreadable, is_error, unescaped
from symedf.files.sheets.columns import CLOCK_FACES, PER_STOP_KEYS, Column
from symedf.files.sheets.literals import read_literal
from symedf.files.sheets.number_formats import as_shown
from symedf.files.sheets.numerals import Numerals
from symedf.files.sheets.stops import per_stop
from symedf.model.deadlines import refuse_no_deadline
from symedf.model.names import narrowed
from symedf.model.time_units import rate_span
from symedf.model.units import RATE_KEYS, TIME_KEYS, Clock, map_numbers, split_quantity

_POINTED = re.compile(r"(?<![0-9.])[1-9][0-9]{0,2}\.[0-9]{3}(?![0-9])")
_TWO_FIELDS = re.compile(r"[0-9]+:[0-9]{2}")
_ANY_UNIT = Clock("s")


def content(column: Column, cell: Any, field: str) -> Any:
    """What a ``cell`` of a ``column`` holds. Raises ``InputError`` if it is of no use anywhere."""
    if isinstance(cell, Unreadable):
        raise InputError(cell.cause, field)
    if isinstance(cell, Formatted):
        return as_shown(cell, field) if column.takes_unit else cell.number
    if isinstance(cell, time):
        cell = timedelta(
            hours=cell.hour, minutes=cell.minute, seconds=cell.second, microseconds=cell.microsecond
        )
    if isinstance(cell, date):
        raise InputError("the spreadsheet has made a date of it; format the cell as text", field)
    if isinstance(cell, str):
        cell = unescaped(cell)
        if is_error(cell):
            raise InputError(f"it holds the spreadsheet's error {cell}", field)
    return cell


def read_numbers(column: Column, cell: Any, stops: int, numerals: Numerals, field: str) -> Any:
    """The number or numbers in a ``cell``, with the ``column``'s unit where they have none.

    The class's route has so many ``stops``, and ``numerals`` knows the file's decimal mark.
    Raises ``InputError``, naming ``field``.
    """
    value = content(column, cell, field)
    if column.key == "deadline":
        refuse_no_deadline(value, field)
    is_literal = False
    if isinstance(cell, str):
        text = narrowed(value)
        is_literal = text.startswith(("[", "{"))
        if is_literal:
            value = _literal(value if value[0] in "[{" else text, numerals, field)
        elif column.key in PER_STOP_KEYS:
            value = per_stop(text, stops, column.key in TIME_KEYS, numerals, field)
        else:
            value = numerals.plain(text, field)
    if column.is_root:
        return map_numbers(value, lambda root: read_non_negative(root, field) ** 2)
    if column.takes_unit and column.unit:
        value = map_numbers(value, lambda number: _with_unit(number, column))
    if isinstance(cell, str | Formatted) and not is_literal:
        map_numbers(value, lambda number: _check(number, column, field))
    return value


def _literal(text: str, numerals: Numerals, field: str) -> Any:
    found = _POINTED.search(text)
    if found and not numerals.trusts_points:
        cause = f"in brackets {quote(found[0])} is no thousand; write it another way"
        raise InputError(cause, field)
    return read_literal(text, field)


def _with_unit(number: Any, column: Column) -> Any:
    unit = str(column.unit)
    if split_quantity(number).unit:
        return number
    if unit.lower() in CLOCK_FACES and _TWO_FIELDS.fullmatch(str(number)):
        if unit.count(":") == 2:
            return number
        return f"{number}:00" if unit.lower().startswith("h") else f"{number}.0"
    if isinstance(number, str) and not re.fullmatch(r"[-+\u22120-9.eE/ ]+", number):
        return number  # it is no number, and the error should quote it as it was typed
    span = rate_span(unit) if column.key in RATE_KEYS else None
    if span is None:
        return f"{number} {unit}"
    if span.amount == 1:
        return f"{number}/{span.unit}"
    return f"{number} per {show(span.amount)} {span.unit}"


def _check(number: object, column: Column, field: str) -> None:
    """Refuse now what the network would refuse later, when the row is no longer known."""
    if column.key in TIME_KEYS:
        _ANY_UNIT.time(number, field)
    elif column.key in RATE_KEYS:
        _ANY_UNIT.rate(number, field)
    else:
        read_number(number, field)
