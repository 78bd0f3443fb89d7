"""Tell the rows of a sheet that are classes from titles, units, sections, totals and footnotes."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from symedf import limits
from symedf.errors import InputError, LimitError, quote, remark
from symedf.files.sheets import asides
from symedf.files.sheets.cells import Row, is_filled, is_numeric, text_of
from symedf.files.sheets.columns import read_columns, with_units
from symedf.files.sheets.records import Record
from symedf.model.time_units import is_unit

_NOTED_ROWS = 8


class Sheet(NamedTuple):
    """The rows of a file or a frame."""

    above: Sequence[Row]
    header: Row
    below: Sequence[Row]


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
        title = Record(row, columns)
        if is_near and asides.is_units_row(title) and not asides.names_statistics(title):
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
        if is_under_header and asides.is_units_row(record):
            columns = with_units(columns, row)
            if asides.has_name_and_route(record):
                passed.append(row)
        elif asides.is_header(record):
            if list(map(text_of, row.cells)) != [column.heading for column in columns]:
                columns = read_columns(row, None, source)
            is_under_header = True
            continue
        elif asides.is_aside(record) or asides.is_totals_row(record, records):
            passed.append(row)
        else:
            records.append(record)
        is_under_header = False
    passed = [row for row in other_titles if _may_matter(row)] + passed
    _remark_on_passed(passed, source)
    _remark_on_doubtful(records, source)
    if any(not column.heading for record in records for column, _ in record.filled()):
        remark("ignored a column with no heading", source)
    if not records:
        raise InputError("no classes; add a row under the header")
    return records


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


def _remark_on_doubtful(records: list[Record], source: str | None) -> None:
    readings = ((record, asides.other_reading(record)) for record in records)
    doubtful = [(record, reading) for record, reading in readings if reading]
    for record, reading in doubtful[:_NOTED_ROWS]:
        label = quote(text_of(record.cell("name")) or record.route_text)
        text = f"row {record.row.number}: {label} is read as a class"
        remark(f"{text}; remove it if it is {reading}", source)
    if len(doubtful) > _NOTED_ROWS:
        remark(f"so are {len(doubtful) - _NOTED_ROWS:,} more such rows", source)
