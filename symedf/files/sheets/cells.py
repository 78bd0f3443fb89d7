"""What a cell may hold, in a sheet or a log."""

import re
from typing import Any, NamedTuple

from symedf.model.names import narrowed, visible

_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_XML_SPACE = re.compile(r"_x(000[9ABCD]|0020|00A0)_", re.IGNORECASE)  # as xlsx escapes them
_ERROR = re.compile(
    r"#(N/A|N/?V|NAME\?|(DIV/0|VALUE|REF|NUM|NULL|SPILL|CALC|ERROR|WERT|BEZUG)!)|Err:5[0-9]{2}"
)
_PLACEHOLDER = re.compile(r"[-\u2013\u2014]+|n/a", re.IGNORECASE)
_FOOTNOTE = re.compile(r"[#*†‡]+\s|```|(notes?|source|nb)\s*:", re.IGNORECASE)

TOTAL_WORDS = (
    "total", "sum", "gesamt", "somme", "合計", "合计", "总计", "итого",
    "average", "avg", "mean", "median", "max", "min", "std", "count",
)  # fmt: skip
_TOTAL = re.compile(
    rf"(?:grand |sub-? ?|overall )?(?:{'|'.join(TOTAL_WORDS)}|summe|totale|m(?:ax|in)imum)s?"
    r"(?: ?\(.*\))? ?:?|totals? (?:of|for|all)\b.*|.+ (?:sub)?total:?"
)


class Unreadable(NamedTuple):
    """A workbook's cell that has no value to go by. It is an error only where it is needed."""

    cause: str


class Formatted(NamedTuple):
    """A workbook's number, with a number format that may show a unit."""

    number: float
    format: str


class Row(NamedTuple):
    """A row's number, as the person who wrote the sheet sees it, and its cells."""

    number: int
    cells: list[Any]

    def cell(self, place: int) -> Any:
        """The cell at a place counted from 0, or None past the end."""
        return self.cells[place] if place < len(self.cells) else None


def escaped(text: str) -> str:
    """Text that a spreadsheet will not run as a formula. ``unescaped`` gives it back."""
    return "'" + text if _FORMULA.match(text) else text


def unescaped(text: str) -> str:
    """A cell's text as it shows: trimmed, and without an apostrophe put before a formula."""
    if "_x" in text:
        text = _XML_SPACE.sub(lambda found: chr(int(found[1], 16)), text)
    text = visible(text).strip()
    return text[1:] if text[:1] == "'" and _FORMULA.match(text) else text


def text_of(cell: Any) -> str:
    """Any cell as one line of text, for telling what kind of cell it is."""
    if isinstance(cell, Formatted):
        cell = cell.number
    if not is_filled(cell):
        return ""
    if isinstance(cell, Unreadable):
        return "?"
    return " ".join(narrowed(unescaped(str(cell))).split())


def is_filled(cell: Any) -> bool:
    """Whether a cell holds anything. pandas has NaN for a blank."""
    if isinstance(cell, str):
        return bool(unescaped(cell))
    return cell is not None and not (isinstance(cell, float) and cell != cell)


def is_numeric(cell: Any) -> bool:
    """Whether a cell starts as a number does."""
    return bool(re.match(r"[-+]?[.,]?[0-9]", text_of(cell)))


def is_error(text: str) -> bool:
    """Whether a text is a spreadsheet's error, such as ``#N/A``."""
    return bool(_ERROR.fullmatch(text))


def is_placeholder(text: str) -> bool:
    """Whether a text, such as a dash, only says that nothing belongs here."""
    return bool(_PLACEHOLDER.fullmatch(text))


def is_footnote(text: str) -> bool:
    """Whether a text starts as a footnote or a comment does."""
    return bool(_FOOTNOTE.match(text))


def is_total(text: str) -> bool:
    """Whether a text is the label of a row of totals, averages or the like."""
    return len(text) < 80 and bool(_TOTAL.fullmatch(text.casefold()))
