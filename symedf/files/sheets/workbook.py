"""Read a sheet of classes from an xlsx file, with openpyxl."""

import io
import re
import warnings
import zipfile
from datetime import time, timedelta
from itertools import islice
from typing import Any, NamedTuple

from symedf import limits
from symedf.errors import (
    InputError,
    LimitError,
    SymedfError,
    few,
    quote,
    quote_some,
    remark,
    require_extra,
)
from symedf.files.sheets.cells import Formatted, Unreadable, is_filled, is_numeric, text_of
from symedf.files.sheets.classes import read_records
from symedf.files.sheets.columns import column_of, header_score, names_route
from symedf.files.sheets.dialect import SEARCHED_ROWS, best_row, too_low
from symedf.files.sheets.merges import Grid, unmerged
from symedf.files.sheets.number_formats import unknown_words
from symedf.files.sheets.records import Record
from symedf.files.sheets.rows import class_records, too_many_rows
from symedf.files.sheets.worksheet_xml import Details, read_details

_LAST_ROW = 2**20
_SAMPLED_ROWS = 20  # under a header, to tell a table from a legend
_PLAIN_ROUTE = re.compile(r"\S+|.*[>→].*|[0-9, ]+")  # and not a description of one
_UNCALCULATED = Unreadable(
    "the formula has no saved value; recalculate and save the file in a spreadsheet"
)


class Worksheet(NamedTuple):
    """The worksheet that is read, and the titles of the ``others`` that have a header too."""

    title: str
    grid: Grid
    details: Details
    others: list[str]


def read_workbook(content: bytes, source: str | None) -> dict[str, Any]:
    """The content of a network file, from the worksheet in ``content`` that fits best.

    Notes name ``source``. Raises ``InputError``, naming the row and the column.
    """
    require_extra("xlsx", "an xlsx file", "openpyxl")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which do not matter here
            worksheet = _open(content)
    except SymedfError:
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged file makes its parsers raise
        cause = f"not a readable xlsx file ({str(error)[:100]}); save the classes as xlsx or CSV"
        raise InputError(" ".join(cause.split())) from None
    if worksheet.others:
        others = quote_some(worksheet.others)
        remark(f"read the worksheet {quote(worksheet.title)}, and not {others}", source)
    records = class_records(unmerged(worksheet.grid, worksheet.details.merges), source)
    _remark_on_hidden(records, worksheet.details, source)
    _remark_on_formats(records, source)
    return read_records(records, None, source)


def _open(content: bytes) -> Worksheet:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        # zipfile never gives more of a member than the size that is declared for it.
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
            size = limits.UNPACKED_BYTES // 2**20
            raise LimitError(f"it unpacks past the limit of {size} MiB; save the classes as CSV")
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        shown = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        fits = {sheet.title: fit for sheet in shown if (fit := _fit(sheet))}
        if not fits:
            raise _no_header(shown)
        title = max(fits, key=fits.__getitem__)
        details = read_details(archive, title)
    others = [other for other in fits if other != title]
    return Worksheet(title, _grid(book[title], details), details, others)


def _rows(sheet: Any, count: int, values_only: bool = True) -> Any:
    sheet.reset_dimensions()  # they may be wrong, or huge
    return islice(sheet.iter_rows(max_col=limits.SHEET_COLUMNS + 1, values_only=values_only), count)


def _fit(sheet: Any) -> tuple[float, int] | None:
    """How well a worksheet fits, if it has a header. A legend has words where numbers belong."""
    rows = list(_rows(sheet, limits.TITLE_ROWS + 1 + _SAMPLED_ROWS))
    header = best_row(rows, header_score)
    if header.score < 2:
        return None
    if not names_route(header.cells):
        return -1, header.score
    below = [row for row in rows[header.row + 1 :] if any(map(is_filled, row))]
    if not below:
        return -1, header.score
    places = [n for n, cell in enumerate(header.cells) if column_of(cell).holds_numbers]
    texts = [text_of(row[n]) for row in below[:_SAMPLED_ROWS] for n in places if is_filled(row[n])]
    numbers = [text for text in texts if is_numeric(text) or text.startswith(("[", "{", "PT"))]
    if not texts:
        route = next(n for n, cell in enumerate(header.cells) if column_of(cell).key == "route")
        has_routes = any(_PLAIN_ROUTE.fullmatch(text_of(row[route])) for row in below)
        is_legend = any(column_of(row[route]).key for row in below)
        return (1, 0) if has_routes and not is_legend else (0.25, header.score)
    if len(numbers) > len(texts) / 2:
        return 1, 0  # among real tables, the first is taken
    return len(numbers) / len(texts), header.score


def _no_header(sheets: list[Any]) -> InputError:
    for sheet in sheets:
        header = best_row(_rows(sheet, SEARCHED_ROWS), header_score, SEARCHED_ROWS)
        if names_route(header.cells):
            return too_low(header)
    return InputError("no visible worksheet has a header with a column called route or path")


def _grid(sheet: Any, details: Details) -> Grid:
    grid = {}
    with_formulas = {number for number, _ in details.uncalculated}
    missing = None  # openpyxl gives one object for every missing row
    for number, row in enumerate(_rows(sheet, _LAST_ROW, values_only=False), 1):
        if row is missing:
            continue
        if number not in with_formulas and all(cell.value is None for cell in row):
            missing = row
            continue
        cells = [_value(cell, (number, column), details) for column, cell in enumerate(row, 1)]
        while cells and cells[-1] is None:
            cells.pop()
        grid[number] = cells
        if len(grid) > limits.VISITS + limits.TITLE_ROWS:
            raise too_many_rows()
    width = max(map(len, grid.values()))
    return {number: cells + [None] * (width - len(cells)) for number, cells in grid.items()}


def _value(cell: Any, place: tuple[int, int], details: Details) -> Any:
    if place in details.uncalculated:
        return _UNCALCULATED
    value = cell.value
    if value is None:
        return None
    if cell.data_type == "e":
        return Unreadable(f"it holds the spreadsheet's error {str(value)[:20]}")
    if isinstance(value, time | timedelta) and place in details.stored:
        seconds = float(details.stored[place]) * 86400  # it is stored in days
        return Formatted(float(f"{seconds:.13g}"), '0 "s"')
    if type(value) is float:
        # A spreadsheet shows 15 digits, and its arithmetic leaves noise beyond them.
        value = float(f"{value:.15g}")
    if type(value) in (int, float) and cell.number_format != "General":
        return Formatted(value, cell.number_format)
    return value


def _remark_on_hidden(records: list[Record], details: Details, source: str | None) -> None:
    rows = [record.row.number for record in records if record.row.number in details.hidden_rows]
    if rows:
        shown = few([str(row) for row in rows], 8)
        remark(f"hidden rows are read too: {shown}; delete any that should not count", source)
    columns = enumerate(records[0].columns, 1)
    hidden = [column for number, column in columns if number in details.hidden_columns]
    headings = [column.heading for column in hidden if column.key or column.server_word]
    if headings:
        remark(f"hidden columns are read too: {quote_some(headings)}", source)


def _remark_on_formats(records: list[Record], source: str | None) -> None:
    fields: dict[str, str] = {}  # where each word is first shown
    for record in records:
        for column, cell in record.filled():
            if column.takes_unit and isinstance(cell, Formatted) and (words := unknown_words(cell)):
                fields.setdefault(words, column.at(record.row))
    for words, field in islice(fields.items(), 8):
        text = f"the number format shows {quote(words)}, which is not taken as a unit"
        remark(f"{field}: {text}", source)
