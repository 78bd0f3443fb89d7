"""The rows of a sheet that are no classes: units, headers, sections, footnotes and totals.

A class may be called Total, and a station Count. So a word alone never takes a row away: a row
with a route of its own stays a class, and gets a note if it looks like something else.
"""

import math
import re
from collections.abc import Sequence

from symedf.files.sheets.cells import (
    Unreadable,
    is_error,
    is_footnote,
    is_numeric,
    is_placeholder,
    is_total,
    text_of,
)
from symedf.files.sheets.columns import column_of, gives_units, names_route
from symedf.files.sheets.records import Record
from symedf.model.time_units import is_unit

_SURE_TOTAL = re.compile(r"total|gesamt|summe|somme|合計|合计|总计|итого", re.IGNORECASE)
_MEAN = re.compile(r"average|avg|mean", re.IGNORECASE)
_EVERYWHERE = re.compile(
    r"\(?(all( \w+s)?|alle|\*|[0-9]+ (flows|classes|routes|paths|stations))\)?", re.IGNORECASE
)
_HOW_OFTEN = ("hourly", "daily", "weekly")
_STATISTICS = ("max", "mean", "avg", "typ", "typical")
_SWITCHED_OFF = re.compile(r"#(?![0-9])|//")
_ROUNDING = 0.01  # of a total, as it is shown


def is_units_row(record: Record) -> bool:
    """Whether a row gives the units of some columns, and no figures."""
    texts = [text_of(cell) for column, cell in record.filled() if column.holds_numbers]
    if any(is_numeric(text) and not is_unit(text) for text in texts):
        return False
    if _has_own_route(record):
        units = [text for text in texts if is_unit(text)]
        if units and all(is_numeric(text) or text.lower() in _HOW_OFTEN for text in units):
            return False  # 1/s is also the rate of a class
    return gives_units(record.row, record.columns)


def names_statistics(record: Record) -> bool:
    """Whether a row above the header has min for the least, and not for minutes."""
    words = [(column, text_of(cell).lower().rstrip(".")) for column, cell in record.filled()]
    if not any(word == "min" for _, word in words):
        return False
    has_other_unit = any(word == "min" and column.unit for column, word in words)
    return has_other_unit or any(word in _STATISTICS for _, word in words)


def _has_own_route(record: Record) -> bool:
    """Whether the route's cell holds more than its heading, merged down over two rows."""
    return bool(record.route_text) and column_of(record.route_text).key != "route"


def has_name_and_route(record: Record) -> bool:
    """Whether a row has what a class has, whatever else it is."""
    return _has_own_route(record) and bool(text_of(record.cell("name")))


def is_header(record: Record) -> bool:
    """Whether the header comes again, as where two sheets were joined."""
    named = _headings_in(record)
    known = {column.heading.casefold() for column in record.columns if column.key}
    return len(named) > 2 or named == known


def _headings_in(record: Record) -> set[str]:
    cells = record.row.cells
    if record.has_listed_route or any(map(is_numeric, cells)) or not names_route(cells):
        return set()
    return {text_of(cell).casefold() for cell in cells if column_of(cell).key}


def is_aside(record: Record) -> bool:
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
        if column.holds_numbers and (is_numeric(cell) or text_of(cell).startswith(("{", "["))):
            return False
    if _is_footnote_row(record):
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


def _is_footnote_row(record: Record) -> bool:
    """A footnote's commas may carry some of its words into the route's cell."""
    column, cell = record.filled()[0]
    start = text_of(cell)
    if not is_footnote(start):
        return False
    route = record.route_text
    if column.key == "route" or not route or start.endswith(":"):
        return True
    if re.search(r"[>→]", route):
        return False
    return " " in route or len(record.row.cells) != len(record.columns)


def is_totals_row(record: Record, earlier: Sequence[Record]) -> bool:
    """Whether a row is labelled as totals of the ``earlier`` classes, and has no true route."""
    route = record.route_text
    name = text_of(record.cell("name"))
    if not route:
        labels = [name] if name else map(text_of, record.row.cells)
        return any(map(is_total, labels))
    if re.search(r"[>→]", route):
        return False
    says_total = is_total(route) and bool(_SURE_TOTAL.search(route))
    if name:
        both_say_so = says_total and bool(_SURE_TOTAL.search(name))
        return is_total(name) and (both_say_so or bool(_EVERYWHERE.fullmatch(route)))
    if not is_total(route):
        return False
    return says_total or record.has_column("name") or _adds_up(record, earlier)


def _adds_up(record: Record, earlier: Sequence[Record]) -> bool:
    """Whether some figure is the sum of those above it, or their mean if the label says so."""
    if len(earlier) < 2:
        return False
    for column, cell in record.filled():
        if not (column.key and column.holds_numbers):
            continue
        expected = sum(_figure(other.cell(column.key)) for other in earlier)
        if _MEAN.search(record.route_text):
            expected /= len(earlier)
        if expected and math.isclose(_figure(cell), expected, rel_tol=_ROUNDING):
            return True
    return False


def _figure(cell: object) -> float:
    """The number that a cell starts with, roughly read; or 0."""
    found = re.match(r"[0-9]+([.,][0-9]+)?", text_of(cell))
    return float(found[0].replace(",", ".")) if found else 0.0


def other_reading(record: Record) -> str | None:
    """What else a row that is read as a class may have been meant as."""
    if record.has_listed_route:
        return None
    label = text_of(record.cell("name")) or record.route_text
    if is_total(label):
        return "a total"
    if is_footnote(label) or _SWITCHED_OFF.match(text_of(record.row.cell(0))):
        return "a comment"
    return "a header" if len(_headings_in(record)) > 1 else None
