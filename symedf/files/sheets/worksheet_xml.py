"""What openpyxl's streaming reader leaves out of a worksheet.

Its full reader has most of this, but makes an object for each cell of a merged range, however
large, and rounds times to the millisecond.
"""

import posixpath
import zipfile
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from symedf import limits

Place = tuple[int, int]
"""A row and a column, counted from 1."""


class Merge(NamedTuple):
    """A merged range. Only its first cell holds the value."""

    rows: range
    columns: range


@dataclass
class Details:
    """``stored`` has each numeric cell's own digits, and ``uncalculated`` the idle formulas."""

    merges: list[Merge] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    stored: dict[Place, str] = field(default_factory=dict)
    uncalculated: set[Place] = field(default_factory=set)


def read_details(archive: zipfile.ZipFile, title: str) -> Details:
    """The details of the worksheet of this ``title``, in the ``archive`` of an xlsx file."""
    from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

    book_path = next(
        path for kind, path in _relations(archive, "").values() if kind == "officeDocument"
    )
    book = _parse(archive, book_path)
    entry = next(sheet for sheet in book.iterfind(".//{*}sheet") if sheet.get("name") == title)
    identifier = next(value for name, value in entry.items() if name.endswith("}id"))
    _, path = _relations(archive, book_path)[identifier]
    sheet = _parse(archive, path)
    zero_is_stand_in = _awaits_calculation(book)

    details = Details()
    for merge in sheet.iterfind(".//{*}mergeCell"):
        left, top, right, bottom = range_boundaries(merge.get("ref"))
        details.merges.append(Merge(range(top, bottom + 1), range(left, right + 1)))
    for columns in sheet.iterfind(".//{*}col"):
        if _is_set(columns, "hidden"):
            last = min(int(columns.get("max")), limits.SHEET_COLUMNS)
            details.hidden_columns.update(range(max(1, int(columns.get("min"))), last + 1))
    number = 0
    for row in sheet.iterfind("{*}sheetData/{*}row"):
        number = int(float(row.get("r", number + 1)))
        if _is_set(row, "hidden") or row.get("ht") == "0":
            details.hidden_rows.add(number)
        column = 0
        for cell in row.iterfind("{*}c"):
            column = coordinate_to_tuple(cell.get("r"))[1] if cell.get("r") else column + 1
            if cell.get("t", "n") != "n":  # a formula that gave text, even none, was calculated
                continue
            digits = cell.findtext("{*}v")
            is_formula = cell.find("{*}f") is not None
            if is_formula and (not digits or (zero_is_stand_in and digits == "0")):
                details.uncalculated.add((number, column))
            elif digits:
                details.stored[number, column] = digits
    return details


def _awaits_calculation(book: Any) -> bool:
    """A library that cannot calculate saves 0 for a formula, and leaves it to the next reader."""
    settings = book.find("{*}calcPr")
    if settings is None:
        return False
    return _is_set(settings, "fullCalcOnLoad") or settings.get("calcOnSave") in ("0", "false")


def _is_set(element: Any, attribute: str) -> bool:
    return element.get(attribute) in ("1", "true")


def _parse(archive: zipfile.ZipFile, path: str) -> Any:
    from openpyxl.xml.functions import fromstring  # which refuses entities, given defusedxml

    return fromstring(archive.read(path))


def _relations(archive: zipfile.ZipFile, path: str) -> dict[str, tuple[str, str]]:
    """The kind and the path of each part that the part at ``path`` refers to."""
    folder, name = posixpath.split(path)
    relations = {}
    for relation in _parse(archive, posixpath.join(folder, "_rels", f"{name}.rels")):
        target = posixpath.normpath(posixpath.join(folder, relation.get("Target")))
        kind = posixpath.basename(relation.get("Type"))
        relations[relation.get("Id")] = (kind, target.lstrip("/"))
    return relations
