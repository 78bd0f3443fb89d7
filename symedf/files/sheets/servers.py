"""The column that gives the number of servers at each stop.

Its headings are ordinary words, and a column of Agents may as well name people. So it is read only
if its cells fit, and a note says what became of it.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from symedf.errors import InputError, quote, quote_some, remark, some
from symedf.files.sheets.cells import is_filled, is_placeholder, text_of
from symedf.files.sheets.columns import SERVER_WORDS, Column
from symedf.files.sheets.literals import read_literal
from symedf.files.sheets.numerals import Numerals
from symedf.files.sheets.records import Record
from symedf.files.sheets.routes import Route
from symedf.files.sheets.stops import per_stop
from symedf.files.sheets.values import content
from symedf.model.fields import is_list
from symedf.model.names import narrowed
from symedf.model.servers import given_servers, pools, read_count

_NOUN = re.compile(rf"(?<=[0-9]) *(?:{'|'.join(SERVER_WORDS)})s?\b", re.IGNORECASE)
_SMALL_COUNTS = re.compile(r"[1-9][0-9]?(,[1-9][0-9]?)+")
_FIGURES = re.compile(r"[-+]?[0-9]+([.,][0-9]+)?(?![\w.:-])")
_SHOWN = 8  # stations in a note


class Entry(NamedTuple):
    """A filled cell of the column, with the route that it speaks of."""

    column: Column
    cell: Any
    route: Sequence[str]
    row: int
    field: str


def read_servers_column(
    records: Sequence[Record], routes: Sequence[Route], numerals: Numerals, source: str | None
) -> dict[str, int]:
    """The servers of each station for which the ``records`` give a number.

    ``routes`` are the records' own, ``numerals`` knows the decimal mark, and notes name ``source``.
    Raises ``InputError`` for a bad count, or rows that disagree, in a column that is surely meant.
    """
    fitting: dict[Column, dict[str, int]] = {}
    for column, entries in _entries(records, routes).items():
        try:
            fitting[column] = _counts(entries, numerals)
        except InputError as error:
            if _is_surely_meant(column, entries):
                raise
            text = f"ignored column {quote(column.heading)}, which does not fit as servers"
            remark(f"{text}: {error}", source)
    chosen = [column for column in fitting if column.is_called_servers] or list(fitting)
    if not chosen:
        return {}
    counts = fitting[chosen[0]]
    if any(fitting[column] != counts for column in chosen):
        headings = quote_some([column.heading for column in chosen])
        remark(f"ignored columns {headings}, which disagree; call just one servers", source)
        return {}
    for column in fitting:
        if column not in chosen:
            remark(f"ignored column {quote(column.heading)}", source)
    if pools(counts) and not chosen[0].is_called_servers:
        _remark_on_reading(chosen[0], pools(counts), source)
    return counts


def _entries(records: Sequence[Record], routes: Sequence[Route]) -> dict[Column, list[Entry]]:
    """The cells of each column that may give servers, under however many headers it stands."""
    first: dict[str, Column] = {}
    entries: dict[Column, list[Entry]] = {}
    for record, route in zip(records, routes):
        for column, cell in record.filled():
            if column.server_word and not _says_nothing(cell):
                entry = Entry(
                    column, cell, route.stations, record.row.number, column.at(record.row)
                )
                entries.setdefault(first.setdefault(column.server_word, column), []).append(entry)
    return entries


def _says_nothing(cell: Any) -> bool:
    return not is_filled(cell) or is_placeholder(text_of(cell))


def _counts(entries: Sequence[Entry], numerals: Numerals) -> dict[str, int]:
    counts: dict[str, int] = {}
    rows: dict[str, int] = {}  # where each count was first given
    for entry in entries:
        for station, value in _by_station(entry, numerals):
            if _says_nothing(value):
                continue
            if isinstance(value, str) and "/" in value:
                cause = f"{quote(value)} is no count; give one for each stop, with ; between"
                raise InputError(cause, entry.field)
            count = read_count(value, entry.field)
            known = counts.setdefault(station, count)
            row = rows.setdefault(station, entry.row)
            if known != count:
                where = "at an earlier stop" if row == entry.row else f"in row {row}"
                cause = f"station {quote(station)} has {count} servers here, but {known} {where}"
                raise InputError(cause, entry.field)
    return counts


def _by_station(entry: Entry, numerals: Numerals) -> list[tuple[str, Any]]:
    """What a cell says of each stop. One value holds for them all."""
    route = entry.route
    value = content(entry.column, entry.cell, entry.field)
    if isinstance(value, str):
        value = _parsed(value, len(route), numerals, entry.field)
    if isinstance(value, Mapping):
        given = given_servers(value)
        for station in given:
            if station not in route:
                raise InputError(f"station {quote(station)} is not on the route", entry.field)
        return list(given.items())
    values = list(value) if is_list(value) else [value] * len(route)
    if len(values) != len(route):
        raise InputError(f"{len(values)} values for a route of {len(route)} stops", entry.field)
    return list(zip(route, values))


def _parsed(text: str, stops: int, numerals: Numerals, field: str) -> Any:
    if text.startswith(("[", "{")):
        return read_literal(text, field)
    text = _NOUN.sub("", narrowed(text))
    if _SMALL_COUNTS.fullmatch(text) and stops > 1 and numerals.mark != ",":
        return text.split(",")  # a count has no decimals
    return per_stop(text, stops, False, numerals, field)


def _is_surely_meant(column: Column, entries: Sequence[Entry]) -> bool:
    """Whether it is called servers and holds figures, or has a count for each of several stops."""
    for entry in entries:
        text = _NOUN.sub("", text_of(entry.cell)).strip("[]() ")
        is_table = text.startswith("{")
        if column.is_called_servers and (is_table or _FIGURES.match(text.lstrip(";- "))):
            return True
        parts = re.split(r" *[;,] +|;", text)
        if len(parts) == len(entry.route) > 1 and all(map(str.isdecimal, parts)):
            return True
    return False


def _remark_on_reading(column: Column, counts: Mapping[str, int], source: str | None) -> None:
    shown = [f"{count} at {quote(station)}" for station, count in counts.items()]
    text = f"column {quote(column.heading)} gives the servers: {some(shown, _SHOWN)}"
    remark(f"{text}; rename it if it means something else", source)
