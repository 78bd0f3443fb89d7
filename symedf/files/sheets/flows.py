"""Read a sheet of flows, a row per class, into the content of a network file."""

import ast
import csv
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, time, timedelta
from typing import Any

from symedf import limits
from symedf.errors import InputError, LimitError, quote, remark
from symedf.exact import read_number
from symedf.files import decoding
from symedf.files.sheets.cells import OVERFLOW, Header, find_header, overflows, read_rows, unescaped
from symedf.files.sheets.columns import Column, header_score, read_columns
from symedf.files.sheets.numerals import Numerals
from symedf.files.sheets.stops import clues, per_stop
from symedf.model.classes import read_stations
from symedf.model.fields import is_pandas, is_table
from symedf.model.names import read_name
from symedf.model.units import (
    RATE_KEYS,
    TIME_KEYS,
    map_numbers,
    rate_unit,
    read_unit,
    split_quantity,
)

Rows = Iterable[tuple[int, Sequence[Any]]]
"""Each row's number as its reader sees it, and its cells."""

_TEXT_KEYS = ("name", "route", "time_unit")
_POINTED = r"(?<![0-9.])[1-9][0-9]{0,2}\.[0-9]{3}(?![0-9])"
_PER_STOP = ("service_rate", "service_time", "service_scv")


def sheet_header(text: str) -> Header:
    """The best candidate for the header of a text file."""
    return find_header(text[: 2**18].splitlines(keepends=True), header_score)


def read_text_sheet(text: str, header: Header, source: str | None) -> dict[str, Any]:
    """Read CSV, in whichever dialect the header was found."""
    reader, rows = read_rows(re.findall(r"[^\n]*\n?", text), header.delimiter), []
    try:
        for number, cells in enumerate(reader, 1):
            if number > header.row + 1 and any(cells):
                rows.append((number, cells))
                if len(rows) > limits.VISITS:
                    raise too_many_rows()
    except csv.Error as error:
        cause = f"not valid CSV: {error}; look for a stray quote"
        raise InputError(cause, f"line {reader.line_num}") from None
    return read_records(header.cells, rows, source, header)


def too_many_rows() -> LimitError:
    """The error for a sheet that is too long."""
    return LimitError(f"past the limit of {limits.VISITS:,} rows; merge similar flows")


def as_records(value: Any) -> tuple[Sequence[Any], Rows] | None:
    """The headings and rows of a frame, or of records that name their classes. Else None."""
    if hasattr(type(value), "to_pandas"):
        value = value.to_pandas()
    if is_pandas(value) and value.ndim == 2:
        has_names = any(header_score([c, "name"]) == 1 == header_score([c]) for c in value.columns)
        if not has_names and (value.index.name or value.index.dtype.kind not in "iu"):
            value = value.reset_index(names="name")
        single = [name for name, kind in value.dtypes.items() if kind.name.lower() == "float32"]
        if single and value.columns.is_unique:  # their shortest decimals are what was meant
            value = value.astype(dict.fromkeys(single, "float32")).astype(
                dict.fromkeys(single, str)
            )
            value = value.astype(dict.fromkeys(single, float))
        rows = value.astype(object).where(value.notna(), None).itertuples(index=False, name=None)
        return list(value.columns), enumerate(rows, 1)
    if not (isinstance(value, list) and value):
        return None
    records = [x._asdict() if hasattr(type(x), "_asdict") else x for x in value]
    if not all(map(is_table, records)):
        return None
    headings = list(dict.fromkeys(key for record in records for key in dict(record)))
    if not any(header_score([key, "name"]) == 1 == header_score([key]) for key in headings):
        return None
    return headings, enumerate(([record.get(key) for key in headings] for record in records), 1)


def read_records(
    headings: Sequence[Any], rows: Rows, source: str | None, header: Header | None = None
) -> dict[str, Any]:
    """``header`` says where the headings stood, if they came from a file."""
    if len(headings) > limits.SHEET_COLUMNS:
        raise LimitError(
            f"past the limit of {limits.SHEET_COLUMNS} columns; remove the unused ones"
        )
    columns = read_columns(headings, f"row {header.row + 1}, " if header else "", source)
    numerals = Numerals(header.delimiter if header else ",")
    records, unnamed = [], False
    rows = list(rows)
    usual = min((len(cells) for _, cells in rows), default=0)
    for number, cells in rows:
        if overflows(cells, len(columns), usual):
            raise InputError(OVERFLOW, f"row {number}")
        filled = [(column, cell) for column, cell in zip(columns, cells) if _filled(cell)]
        unnamed |= any(not column.heading for column, _ in filled)
        if record := {column: cell for column, cell in filled if column.key}:
            records.append((number, record))
    if unnamed:
        remark("ignored a column with no heading", source)
    for _, record in records:
        numbers = [x for c, x in record.items() if c.key not in (*_TEXT_KEYS, *_PER_STOP)]
        numerals.learn(x for x in numbers if isinstance(x, str) and "{" not in x)
    for _, record in records:  # a comma between stops is no clue, so these come second
        stops = _stops(record)
        for column, cell in record.items():
            if column.key in _PER_STOP and isinstance(cell, str) and cell.strip()[:1] not in "[{":
                numerals.learn(clues(cell, stops))

    data: dict[str, Any] = {"classes": {}}
    has_names = any(column.key == "name" for column in columns)
    for position, (number, record) in enumerate(records, 1):
        table = {
            column.key: _value(column, cell, _stops(record), numerals, number)
            for column, cell in record.items()
        }
        for key in ("route", "name")[: 1 + has_names]:
            if key not in table:
                raise InputError(f"the {key} is blank", f"row {number}")
        if (name := str(table.pop("name", position))) in data["classes"]:
            raise InputError(f"class {quote(name)} is given twice", f"row {number}")
        if (unit := table.pop("time_unit", None)) and data.setdefault("time_unit", unit) != unit:
            raise InputError("every row must give the same one", f"row {number}, column time_unit")
        data["classes"][name] = table
    if not records:
        raise InputError("no flows; add a row under the header")
    _remark_on_joined([table["route"] for table in data["classes"].values()], source)
    return data


def _remark_on_joined(routes: Sequence[Sequence[str]], source: str | None) -> None:
    """Routes such as ``1-2`` or ``edge core`` are of one station, which may not be meant."""
    stations = dict.fromkeys(station for route in routes for station in route)
    for station in stations:
        parts = re.split(r"\s*[-/ ]\s*", station)
        if len(parts) > 1 and (all(map(str.isdigit, parts)) or stations.keys() & parts):
            remark(f"{quote(station)} is read as one station; part a route's stops with >", source)
            return


def _filled(cell: Any) -> bool:
    if isinstance(cell, str):
        return bool(cell.strip())
    return cell is not None and not (isinstance(cell, float) and cell != cell)


def _route(cell: Any, field: str) -> tuple[str, ...]:
    if isinstance(cell, str):
        cell = unescaped(cell)
        cell = _literal(cell, field) if cell[:1] == "[" else re.sub(r"(?<![-=])>|\|", "->", cell)
    return read_stations(cell, field)


def _stops(record: Mapping[Column, Any]) -> int:
    try:
        return next((len(_route(x, "")) for c, x in record.items() if c.key == "route"), 1)
    except InputError:  # reported where its place is known
        return 1


def _literal(text: str, field: str) -> Any:
    """A list or table, as TOML, JSON or pandas writes it."""
    for attempt in (f"x = {text}", f'{{"x": {text}}}'):
        try:
            return decoding.parse(attempt)["x"]  # type: ignore[index]
        except LimitError:
            raise
        except InputError:
            continue
    try:
        return ast.literal_eval(text[:10_000])
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        raise InputError(f"{quote(text)} is not a valid list or table", field) from None


def _value(column: Column, cell: Any, stops: int, numerals: Numerals, number: int) -> Any:
    key, field = column.key, f"row {number}, column {quote(column.heading)}"
    if isinstance(cell, time):
        cell = timedelta(0, cell.second, cell.microsecond, 0, cell.minute, cell.hour)
    if isinstance(cell, date):
        raise InputError("the spreadsheet has made a date of it; format the cell as text", field)
    if key == "name":
        return read_name(unescaped(cell) if isinstance(cell, str) else cell, field)
    if key in _TEXT_KEYS:
        return _route(cell, field) if key == "route" else read_unit(cell, field)
    if isinstance(cell, str):
        text = unescaped(cell)
        if text[0] in "[{":
            if not numerals.trusts_points and (found := re.search(_POINTED, text)):
                cause = f"in brackets {quote(found[0])} is no thousand; write it another way"
                raise InputError(cause, field)
            cell = _literal(text, field)
        elif key in _PER_STOP:
            cell = per_stop(text, stops, key == "service_time", numerals, field)
        else:
            cell = numerals.plain(text, field)
        if text[0] not in "[{":  # so that the error gives the row
            map_numbers(cell, lambda x: read_number(split_quantity(x)[0], field))
    if column.unit is None or key not in (*TIME_KEYS, *RATE_KEYS):
        return cell
    unit = f"/{rate_unit(column.unit)}" if key in RATE_KEYS else column.unit
    return map_numbers(cell, lambda x: x if split_quantity(x)[1] else f"{x} {unit}")
