"""Find the header of a sheet or a log, and with it the delimiter."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Sequence
from itertools import islice, pairwise
from typing import Any, NamedTuple

from symedf import limits
from symedf.errors import LimitError

DELIMITERS = ",;\t|"
OVERFLOW = "more cells than headings; quote a cell that holds the delimiter"
SEARCHED_ROWS = 2000  # for a header that stands too low, so that the error can say so

_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\s*', re.IGNORECASE)

Score = Callable[[Sequence[Any]], int]
"""How much a row looks like the header."""


class Header(NamedTuple):
    """The row that names the columns. ``row`` counts from 0, and not by lines of text."""

    score: int
    row: int
    cells: Sequence[Any]
    delimiter: str = ","


def split_lines(text: str) -> list[str]:
    """Lines with their ends. ``str.splitlines`` would also break where CSV does not."""
    return io.StringIO(text, newline="").readlines()


def best_row(rows: Iterable[Sequence[Any]], score: Score, depth: int = limits.TITLE_ROWS) -> Header:
    """The first row that scores highest, of those with at most ``depth`` rows above them."""
    found = [Header(score(row), n, row) for n, row in enumerate(islice(rows, depth + 1))]
    return max(found, key=lambda header: header.score, default=Header(0, 0, ()))


def find_header(lines: Sequence[str], score: Score, depth: int = limits.TITLE_ROWS) -> Header:
    """The ``best_row`` of some lines, under the delimiter that makes the most of it."""
    declared = _DECLARED.fullmatch(lines[0]) if lines else None
    delimiters = declared[1].replace('"', ",") if declared else DELIMITERS
    found = []
    for delimiter in delimiters:
        rows: list[list[str]] = []
        try:
            for row in islice(read_rows(lines, delimiter, strict=False), depth + 1):
                rows.append(row)
        except csv.Error:
            rows = rows or [[]]
        found.append(best_row(rows, score, depth)._replace(delimiter=delimiter))
    return max(found, key=lambda header: (header.score, len(header.cells)))


def too_low(header: Header) -> LimitError:
    """The error for a header with too many rows above it."""
    cause = f"the header is past the limit of {limits.TITLE_ROWS} rows above it; remove some"
    return LimitError(cause, f"row {header.row + 1}")


def read_rows(lines: Iterable[str], delimiter: str, strict: bool = True) -> Any:
    """A reader of rows. If ``strict``, a quote that is never closed is an error."""
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def overflows(row: Sequence[str], width: int, usual: int) -> bool:
    """Whether a delimiter in a cell has pushed the row past the header's ``width``.

    Blank cells beyond it are harmless if the ``usual`` row has them too, unless ``1,000`` shows.
    """
    if len(row) <= width:
        return False
    if any(cell.strip() for cell in row[width:]):
        return True
    if not row[width - 1].strip():
        return False
    for left, right in pairwise(row[:width]):
        may_be_split = left[-1:].isdigit() and right[:1].isdigit()
        if may_be_split and (len(row) > usual or re.fullmatch(r"0[0-9]{2}", right)):
            return True
    return False
