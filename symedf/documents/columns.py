"""Plain text for a terminal of 80 columns."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, zip_longest
from typing import NamedTuple

from rich.cells import cell_len, chop_cells

WIDTH = 80
_GAP = 2  # between columns
_NARROWEST = 24  # of a column whose cells wrap
_NARROWEST_LAST = 28  # and of the last, if the others can give way
_TIE = "\0"  # a space at which no line ends; no name holds this character
_BREAK = re.compile(r"(?<! [-+=<>])(?<! [<>]=) |(?:(?<=\))|(?<=\*\*2))[*/](?=\()|\*(?=exp\()")


def wrap(text: str, indent: int = 0, hang: int = 4, width: int = WIDTH) -> str:
    """Break text into lines, outside brackets where possible. An operator starts its line."""
    if len(text) + indent <= width and text.isascii():
        return " " * indent + text
    lines: list[str] = []
    start = 0
    while True:
        margin = indent
        if lines:
            margin += hang
            if text[start] in "*/":  # it continues a term, not the sum
                margin += 2
            if hang and text[start : start + 2] in ("+ ", "- "):  # or a sum inside brackets
                margin += 4 if _depth(text, start) > 0 else 0
        chopped = chop_cells(text[start : start + 2 * width], width - margin)
        room = len(chopped[0]) if chopped else 0  # in characters, some of which may be wide
        end = start + room
        if end < len(text):
            end = start + (_best_break(text[start : end + 2], room) or room)
        lines.append(" " * margin + text[start:end].strip())
        start = end + 1 if text.startswith(" ", end) else end
        if start >= len(text):
            return "\n".join(lines)


def _depth(text: str, at: int) -> int:
    """The brackets that are open at a place in the text."""
    return text.count("(", 0, at) - text.count(")", 0, at)


def _best_break(text: str, room: int) -> int:
    """Past the first quarter, in the fewest brackets, after a comma, at a space, and latest."""

    def merit(at: int) -> tuple[bool, int, bool, bool, int]:
        return at > room // 4, -_depth(text, at), text[at - 1] in ",;", text[at] == " ", at

    places = [found.start() for found in _BREAK.finditer(text) if found.start() <= room]
    return max(places, key=merit, default=0)


def unbroken(text: str) -> str:
    """A short formula that ``prose`` is to keep on one line."""
    return text.replace(" ", _TIE) if len(text) <= WIDTH // 2 else text


def prose(text: str) -> str:
    """A paragraph, in lines that break at any space."""
    lines: list[str] = []
    for word in re.findall(r"[^ \n]+", text):
        word = word.replace(_TIE, " ")
        if lines and cell_len(lines[-1]) + 1 + cell_len(word) <= WIDTH:
            lines[-1] += " " + word
        else:
            lines += chop_cells(word, WIDTH)
    return "\n".join(lines)


class _Column(NamedTuple):
    """``cells`` starts with the title. No cell is wider than ``natural``."""

    group: str
    cells: Sequence[str]
    natural: int


def table(
    header: Sequence[str], rows: Iterable[Sequence[str]], groups: Sequence[str] = ()
) -> Iterator[str]:
    """Lines of a table. Long cells wrap, and a table that is still too wide is split by columns.

    ``groups`` gives each column a title that it shares with its neighbours, or ``""``.
    """
    columns = []
    for group, cells in zip_longest(groups, zip(header, *rows), fillvalue=""):
        columns.append(_Column(group, cells, max(map(cell_len, cells))))
    for n, panel in enumerate(_split(columns)):
        if n:
            yield ""
        yield from _panel_lines(panel)


def fits(header: Sequence[str], rows: Iterable[Sequence[str]]) -> list[Sequence[str]] | None:
    """The rows, if they make a table in which no cell wraps. It reads no more than it must."""
    widths = list(map(cell_len, header))
    kept = []
    for row in rows:
        widths = list(map(max, widths, map(cell_len, row)))
        if _total(widths) > WIDTH:
            return None
        kept.append(row)
    return kept


def _total(widths: Sequence[int]) -> int:
    return sum(widths) + _GAP * (len(widths) - 1)


def _widths(columns: Sequence[_Column], cap: int) -> list[int]:
    """The widths if cells wrap at ``cap``. A group's last column grows to hold its title."""
    widths = []
    for group, run in groupby(columns, lambda column: column.group):
        own = [min(column.natural, cap) for column in run]
        own[-1] += max(0, cell_len(group) - _total(own))
        widths += own
    return widths


def _can_fit(columns: Sequence[_Column]) -> bool:
    return _total(_widths(columns, _NARROWEST)) <= WIDTH


def _split(columns: Sequence[_Column]) -> list[list[_Column]]:
    """Sets of columns that fit, each with the first. A group stays whole if it can."""
    key, *others = columns
    panels = [[key]]
    for group, run in groupby(others, lambda column: column.group):
        own = list(run)
        stays_whole = group and _can_fit([key, *own])
        for part in [own] if stays_whole else [[column] for column in own]:
            if not _can_fit(panels[-1] + part):
                panels.append([key])
            panels[-1] += part
    return panels


def _panel_widths(columns: Sequence[_Column]) -> list[int]:
    """The last column, which often holds formulas, is the first to wrap, and stays the widest."""
    last = _widths(columns, WIDTH)[-1]
    for cap in range(WIDTH, _NARROWEST - 1, -1):
        widths = _widths(columns, cap)[:-1]
        left = WIDTH - _total([*widths, 0])
        if left >= min(last, _NARROWEST_LAST):
            break
    return [*widths, min(last, left)]


def _panel_lines(columns: Sequence[_Column]) -> Iterator[str]:
    widths = _panel_widths(columns)
    if any(column.group for column in columns):
        titles = []
        spans = []
        for group, run in groupby(zip(columns, widths), lambda pair: pair[0].group):
            titles.append(group)
            spans.append(_total([width for _, width in run]))
        yield _line(titles, spans)
    header, *rows = zip(*(column.cells for column in columns))
    for row in (header, ["-" * width for width in widths], *rows):
        cells = [wrap(cell, 0, 0, width).split("\n") for cell, width in zip(row, widths)]
        for line in zip_longest(*cells, fillvalue=""):
            yield _line(line, widths)


def _line(cells: Sequence[str], widths: Sequence[int]) -> str:
    padded = (cell + " " * (width + _GAP - cell_len(cell)) for cell, width in zip(cells, widths))
    return "".join(padded).rstrip()
