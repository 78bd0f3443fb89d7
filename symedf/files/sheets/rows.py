"""Tell the rows of a sheet that are classes from titles, units, sections, totals and footnotes."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from symedf import limits
from symedf.errors import InputError, LimitError, quote, remark
from symedf.files.sheets.cells import (
    Row,
    Unreadable,
    is_error,
    is_filled,
    is_footnote,
    is_numeric,
    is_placeholder,
    is_total,
    text_of,
)
from symedf.files.sheets.columns import (
    Column,
    column_of,
    gives_units,
    names_route,
    read_columns,
    with_units,
)
from symedf.model.time_units import is_unit

_NOTED_ROWS = 8


class Sheet(NamedTuple):
    """The rows of a file or a frame."""

    above: Sequence[Row]
    header: Row
    below: Sequence[Row]


class Record(NamedTuple):
    """A row, with the columns that it stands under."""

    row: Row
    columns: Sequence[Column]

    def filled(self) -> list[tuple[Column, Any]]:
        """The cells that hold something, with their columns."""
        pairs = zip(self.columns, self.row.cells)
        return [(column, cell) for column, cell in pairs if is_filled(cell)]

    def cell(self, key: str) -> Any:
        """The cell that gives a key, or None."""
        for place, column in enumerate(self.columns):
            if column.key == key:
                return self.row.cell(place)
        return None

    def has_column(self, key: str) -> bool:
        """Whether some column gives a key."""
        return any(column.key == key for column in self.columns)

    @property
    def has_listed_route(self) -> bool:
        """Whether the route is a list in brackets, which is read to the letter."""
        return text_of(self.cell("route")).startswith(("[", "('"))


def too_many_rows() -> LimitError:
    """The error for a sheet that is too long."""
    return LimitError(f"past the limit of {limits.VISITS:,} rows; merge similar classes")


def class_records(sheet: Sheet, source: str | None) -> list[Record]:
    """The rows of a ``sheet`` that are classes. The others get a note that names ``source``."""
    titles = [row for row in sheet.above if any(map(is_filled, row.cells))]
    columns = read_columns(sheet.header, titles[-1] if titles else None, source)
    other_titles = []
    for row in titles:
        is_near = row.number >= titles[-1].number - 1
        if is_near and _is_units_row(Record(row, columns)):
            columns = with_units(columns, row)
        else:
            other_titles.append(row)
    records: list[Record] = []
    passed = []
    is_under_header = True
    for row in sheet.below:
        record = Record(row, columns)
        if not record.filled():
            continue
        if is_under_header and _is_units_row(record):
            columns = with_units(columns, row)
        elif _is_header(record):
            if list(map(text_of, row.cells)) != [column.heading for column in columns]:
                columns = read_columns(row, None, source)
            is_under_header = True
            continue
        elif _is_aside(record) or _is_totals_row(record):
            passed.append(row)
        else:
            records.append(record)
        is_under_header = False
    passed = [row for row in other_titles if _may_matter(row)] + passed
    _remark_on_passed(passed, source)
    if any(not column.heading for record in records for column, _ in record.filled()):
        remark("ignored a column with no heading", source)
    if not records:
        raise InputError("no classes; add a row under the header")
    return records


def _is_units_row(record: Record) -> bool:
    texts = [text_of(cell) for column, cell in record.filled() if column.holds_numbers]
    if any(is_numeric(text) and not is_unit(text) for text in texts):
        return False
    return gives_units(record.row, record.columns)


def _is_header(record: Record) -> bool:
    """Whether the header comes again, as where two sheets were joined."""
    cells = record.row.cells
    if record.has_listed_route or any(map(is_numeric, cells)) or not names_route(cells):
        return False
    named = [cell for cell in cells if column_of(cell).key]
    return len(named) >= min(2, sum(1 for column in record.columns if column.key))


def _is_aside(record: Record) -> bool:
    """Whether a row is a section's title, a footnote, or text in ignored columns alone."""
    filled = record.filled()
    read = [(column, cell) for column, cell in filled if column.key]
    if not read:
        return True
    if record.has_listed_route:
        return False
    for column, cell in read:
        if isinstance(cell, Unreadable) or is_error(text_of(cell)):
            return False
        if column.holds_numbers and is_numeric(cell):
            return False
    if is_footnote(text_of(filled[0][1])):
        return True
    if all(is_placeholder(text_of(cell)) for _, cell in read):
        return True
    if len(filled) > 1:
        return False
    column, cell = filled[0]
    if column.key != "route":
        return isinstance(cell, str)
    # With no column of names, a route alone is a class.
    return record.has_column("name") and not re.search(r"[>→]|^[0-9]", text_of(cell))


def _is_totals_row(record: Record) -> bool:
    """Whether a row is labelled as totals, and has no route to make it a class."""
    route = text_of(record.cell("route"))
    name = text_of(record.cell("name"))
    if is_total(route):
        return not name or is_total(name)
    if route and not is_placeholder(route):
        return False
    if name:
        return is_total(name)
    return any(is_total(text_of(cell)) for cell in record.row.cells)


def _may_matter(title: Row) -> bool:
    """Whether a row above the header speaks of a unit, or has figures as a class does."""
    texts = [text_of(cell) for cell in title.cells if is_filled(cell)]
    if len(texts) > 1 and any(map(is_numeric, texts)):
        return True
    words = re.split(r"[\s,;:=()\[\]]+", " ".join(texts)[:2000])
    return any(map(is_unit, words))


def _remark_on_passed(rows: list[Row], source: str | None) -> None:
    if not rows:
        return
    shown = []
    for row in rows[:_NOTED_ROWS]:
        text = " ".join(filter(None, map(text_of, row.cells)))
        shown.append(f"row {row.number} ({quote(text)})")
    if len(rows) > _NOTED_ROWS:
        shown.append(f"and {len(rows) - _NOTED_ROWS:,} more")
    remark(f"passed over what is not a class: {', '.join(shown)}", source)
