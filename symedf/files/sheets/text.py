"""Read a sheet of classes from CSV, in any dialect."""

import csv
import re
from typing import Any

from symedf import limits
from symedf.errors import InputError, quote_some, remark
from symedf.files.sheets import dialect
from symedf.files.sheets.cells import Row
from symedf.files.sheets.classes import read_records
from symedf.files.sheets.columns import header_score, names_route
from symedf.files.sheets.records import Record
from symedf.files.sheets.rows import Sheet, class_records, too_many_rows
from symedf.files.sheets.split_cells import check_split_cells


def _header(text: str) -> dialect.Header:
    """The best candidate. Only if no opening row names the route may it be a later one."""
    lines = dialect.split_lines(text[: 2**18])
    header = dialect.find_header(lines, header_score)
    if names_route(header.cells) and header.score > 2:
        return header
    lower = dialect.find_header(lines, header_score, dialect.SEARCHED_ROWS)
    return lower if names_route(lower.cells) else header


def looks_like_sheet(text: str) -> bool:
    """Whether a text that is neither TOML nor JSON was meant as a sheet."""
    header = _header(text)
    if header.score >= 2:
        return True
    has_keys = re.search(r"^\s*[\w\"'.-]+\s*=", text[: 2**16], re.MULTILINE)
    return len(header.cells) > 1 and not has_keys and (header.score > 0 or header.delimiter == "\t")


def read_text_sheet(text: str, source: str | None) -> dict[str, Any]:
    """The content of a network file, from the ``text`` of a sheet. Notes name ``source``.

    Raises ``InputError``, naming the row and the column.
    """
    if not text.strip():
        raise InputError("it is empty; a sheet has a header, and a row for each class")
    header = _header(text)
    if header.row > limits.TITLE_ROWS:
        raise dialect.too_low(header)
    lines = dialect.split_lines(text)
    reader = dialect.read_rows(lines, header.delimiter)
    rows = []
    typed = {}  # each row as it stands in the file
    start = 0
    try:
        for number, cells in enumerate(reader, 1):
            if any(cells):
                rows.append(Row(number, cells))
                typed[number] = "".join(lines[start : reader.line_num])
            start = reader.line_num
            if len(rows) > limits.VISITS + header.row + 1:
                raise too_many_rows()
    except csv.Error as error:
        cause = f"not valid CSV: {error}; look for a stray quote"
        raise InputError(cause, f"line {reader.line_num}") from None
    heading_row = Row(header.row + 1, list(header.cells))
    above = [row for row in rows if row.number < heading_row.number]
    below = [row for row in rows if row.number > heading_row.number]
    records = class_records(Sheet(above, heading_row, below), source)
    usual = min(len(record.row.cells) for record in records)
    for record in records:
        if dialect.overflows(record.row.cells, len(record.columns), usual):
            raise InputError(dialect.OVERFLOW, f"row {record.row.number}")
    check_split_cells(records, typed, header.delimiter, source)
    _remark_on_short(records, source)
    return read_records(records, header.delimiter, source)


def _remark_on_short(records: list[Record], source: str | None) -> None:
    """A cell that is missing from the middle of a row shifts those after it."""
    short = [record for record in records if _missing(record)]
    if not short:
        return
    first = short[0]
    text = f"row {first.row.number} has too few cells, so {quote_some(_missing(first))} is blank"
    if len(short) > 1:
        text += f"; {len(short) - 1:,} more rows are short too"
    remark(text, source)


def _missing(record: Record) -> list[str]:
    return [column.heading for column in record.columns[len(record.row.cells) :] if column.heading]
