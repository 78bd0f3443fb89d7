"""Text in the cells of a CSV file, and how to tell its dialect."""

import csv
import re
from collections.abc import Callable, Sequence
from itertools import islice, pairwise
from typing import Any, NamedTuple

from symedf import limits

DELIMITERS = ",;\t|"

OVERFLOW = "more cells than headings; quote a cell that holds the delimiter"

_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\s*', re.IGNORECASE)


def escaped(text: str) -> str:
    """Text that a spreadsheet will not run as a formula. ``unescaped`` gives it back."""
    return "'" + text if _FORMULA.match(text) else text


def unescaped(text: str) -> str:
    """A cell's text, trimmed, and without the apostrophe that kept it from being a formula."""
    text = text.strip()
    return text[1:] if text[:1] == "'" and _FORMULA.match(text) else text


class Header(NamedTuple):
    """The row that names the columns. ``row`` counts from 0, and not by lines of text."""

    score: int
    row: int
    cells: Sequence[Any]
    delimiter: str = ","


def best_row(rows: Sequence[Sequence[Any]], score: Callable[[Sequence[Any]], int]) -> Header:
    """The first of the opening rows that scores highest. A title may stand above it."""
    found = [Header(score(row), n, row) for n, row in enumerate(rows[: limits.TITLE_ROWS + 1])]
    return max(found, key=lambda header: header.score, default=Header(0, 0, ()))


def find_header(lines: Sequence[str], score: Callable[[Sequence[Any]], int]) -> Header:
    """The header among the opening lines, under the delimiter that makes the most of it."""
    declared = _DECLARED.fullmatch(lines[0]) if lines else None
    found = []
    for delimiter in declared[1].replace('"', ",") if declared else DELIMITERS:
        rows: list[list[str]] = []
        try:
            rows += islice(read_rows(lines, delimiter, strict=False), limits.TITLE_ROWS + 1)
        except csv.Error:
            rows = rows or [[]]
        found.append(best_row(rows, score)._replace(delimiter=delimiter))
    return max(found, key=lambda header: (header.score, len(header.cells)))


def read_rows(lines: Any, delimiter: str, strict: bool = True) -> Any:
    """A reader of rows. If ``strict``, a quote that is never closed is an error."""
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def overflows(row: Sequence[Any], width: int, usual: int) -> bool:
    """Whether a delimiter in a cell has pushed the row past the header's ``width``.

    Blank cells beyond it are harmless if the ``usual`` row has them too, unless ``1,000`` shows.
    """
    if len(row) <= width:
        return False
    if any(cell is not None and str(cell).strip() for cell in row[width:]):
        return True
    pairs = [b for a, b in pairwise(map(str, row[:width])) if a[-1:].isdigit() and b[:1].isdigit()]
    is_split = any(len(row) > usual or re.fullmatch(r"0[0-9]{2}", b) for b in pairs)
    return is_split and bool(str(row[width - 1]).strip())
