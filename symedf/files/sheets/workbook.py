"""Read a sheet of flows from an xlsx file, with openpyxl."""

import io
import re
import warnings
import zipfile
from itertools import islice
from typing import Any

from symedf import limits
from symedf.errors import InputError, LimitError, SymedfError, quote, remark, require_extra
from symedf.files.sheets.cells import best_row
from symedf.files.sheets.columns import header_score
from symedf.files.sheets.flows import read_records, too_many_rows
from symedf.model.units import rate_unit, time_unit

_LAST_ROW = 2**20


def read_workbook(content: bytes, source: str | None) -> dict[str, Any]:
    """The first worksheet that has a header of flows."""
    require_extra("xlsx", "an xlsx file", "openpyxl")
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # zipfile never gives more of a member than the size that is declared for it.
            if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
                size = limits.UNPACKED_BYTES // 2**20
                raise LimitError(f"it unpacks past the limit of {size} MiB; save the flows as CSV")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which do not matter here
            titles, rows, formulas = _flows_sheet(content)
    except SymedfError:
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged file makes its parsers raise
        cause = f"not a readable xlsx file ({str(error)[:100]}); save the flows as xlsx or CSV"
        raise InputError(" ".join(cause.split())) from None
    if len(titles) > 1:
        remark(f"read the worksheet {quote(titles[0])}, and not {quote(titles[1])}", source)
    header = best_row([rows.get(n + 1, ()) for n in range(limits.TITLE_ROWS + 1)], header_score)
    for number, place in formulas:
        if number > header.row + 1 and header_score(header.cells[place : place + 1]):
            cause = "the formula has no saved value; open and save the file in a spreadsheet"
            raise InputError(cause, f"row {number}, column {quote(str(header.cells[place]))}")
    below = [(number, row) for number, row in rows.items() if number > header.row + 1]
    return read_records(header.cells, below, source, header)


def _flows_sheet(content: bytes) -> tuple[list[str], dict[int, list[Any]], list[tuple[int, int]]]:
    """The worksheets with flows; the first one's rows; and its formulas that have no value."""
    import openpyxl

    def cells(sheet: Any, bare: bool = True) -> Any:
        sheet.reset_dimensions()  # they may be wrong, or huge
        return islice(
            sheet.iter_rows(max_col=limits.SHEET_COLUMNS + 1, values_only=bare), _LAST_ROW
        )

    values, typed = (
        openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=saved)
        for saved in (True, False)
    )
    titles = [
        sheet.title
        for sheet in values.worksheets
        if sheet.sheet_state == "visible"
        and best_row(list(islice(cells(sheet), limits.TITLE_ROWS + 1)), header_score).score > 1
    ]
    if not titles:
        raise InputError("no worksheet has a header with a column called route or path")
    rows, formulas = {}, []
    blank = (None,) * (limits.SHEET_COLUMNS + 1)
    for number, row in enumerate(cells(values[titles[0]]), 1):
        if row is not blank and tuple(row) == blank:
            blank = row  # openpyxl gives one object for every missing row
        elif row is not blank:
            width = max(n + 1 for n, cell in enumerate(row) if cell is not None)
            # A spreadsheet shows 15 digits, and its arithmetic leaves noise beyond them.
            rows[number] = [float(f"{x:.15g}") if type(x) is float else x for x in row[:width]]
            if len(rows) > limits.VISITS + limits.TITLE_ROWS:
                raise too_many_rows()
    width = max(map(len, rows.values()))
    rows = {number: row + [None] * (width - len(row)) for number, row in rows.items()}
    for number, row in enumerate(islice(cells(typed[titles[0]], False), max(rows)), 1):
        if number in rows:
            rows[number] = list(map(_with_shown_unit, rows[number], row))
            saved = enumerate(zip((cell.value for cell in row), rows[number]))
            # A formula that can give the empty text is rightly saved with no value.
            lost = (n for n, (x, y) in saved if y is None and x is not None and '""' not in str(x))
            formulas += [(number, n) for n in lost]
    return titles, rows, formulas


def _with_shown_unit(value: Any, cell: Any) -> Any:
    """A number format such as ``0 "ms"`` shows a unit, so the number has it."""
    if type(value) not in (int, float):
        return value
    shown = "".join(map("".join, re.findall(r'"([^"]*)"|\\(.)', cell.number_format.split(";")[0])))
    if not (time_unit(shown) or rate_unit(shown)):
        return value
    return f"{value:.14e} {shown.strip()}"
