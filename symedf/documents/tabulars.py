"""Fit a grid to a LaTeX page: wrap its cells, split it by columns, and cut it into chunks."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby, zip_longest
from math import ceil, inf
from typing import NamedTuple

from symedf.documents.grid import Cell, Grid, Item, Numbered, Part
from symedf.documents.page import Page
from symedf.printing.boxes import Box, join
from symedf.printing.breaking import Breaker
from symedf.printing.escaping import latex_text, text_width
from symedf.printing.estimates import Digits
from symedf.printing.latex import Latex

_GAP = 8.0  # between columns
_WIDE_GAP = 12.0  # where there is room
_COMMA = 6.2  # between the items of a cell
_WORDS = {"always": 29.0, "Region": 31.0, "Everyone": 41.0, "Name": 25.5, "Frontiers": 41.0}
_LIST = 60.0  # the least width that a list is wrapped to
_FORMULA = 130.0  # and a formula
_ROUNDING = 0.01  # what sums of widths may be out by
_FLOATING_LINES = 27  # of a table that floats
_CHUNK_LINES = 17  # of a piece of one that does not
_FLOATS = 4  # of one grid; LaTeX can hold back only so many

Row = list[tuple[str, ...]]
"""The cells of each of its lines."""


class Span(NamedTuple):
    """A title over some columns, which are counted from 1."""

    title: str
    first: int
    last: int


class Panel(NamedTuple):
    """Some columns of a grid: one numbered table, in ``chunks`` that each fit a page."""

    spans: list[Span]
    header: Row
    chunks: list[list[Row]]
    gap: float  # between columns


class Fitted(NamedTuple):
    """A grid as tables of at most this ``width``. A ``minipage`` is a table that does not float."""

    environment: str
    width: float
    panels: list[Panel]
    legend: str


class _Column(NamedTuple):
    """``cells`` starts with the title. No cell is wider than ``natural``."""

    group: str
    cells: Sequence[Cell]
    natural: float
    least: float

    def width(self, cap: float) -> float:
        return max(self.least, min(self.natural, cap))


class _Measured(NamedTuple):
    """A grid, column by column."""

    columns: list[_Column]
    legend: str

    @property
    def height(self) -> int:
        """Its rows, the header among them."""
        return len(self.columns[0].cells)


class Fitter:
    """Fits the grids of one document."""

    def __init__(self, tex: Latex, page: Page, prefix: str) -> None:
        self._tex = tex
        self._breaker = Breaker(tex)
        self._page = page
        self._prefix = prefix
        self._box = lru_cache(None, typed=True)(self._write_box)

    def fit(self, *options: Grid) -> Fitted:
        """The first grid that needs no wrapping, or else the last."""
        page = self._page
        grid = self._choose([_Measured(self._columns(x), x.legend) for x in options])
        floating = self._floating(grid)
        if floating:
            return floating
        lines = None if page.one_column else _CHUNK_LINES
        panels = [self._panel(own, page.line, lines) for own in _split(grid.columns, page.line)]
        return Fitted("minipage" if lines else "longtable", page.line, panels, grid.legend)

    def _choose(self, options: list[_Measured]) -> _Measured:
        rooms = [self._page.line]
        if options[0].height <= _FLOATING_LINES:
            rooms.append(self._page.spread)
        for room in rooms:
            for grid in options:
                if _width(grid.columns, inf) <= room:
                    return grid
        return options[-1]

    def _floating(self, grid: _Measured) -> Fitted | None:
        """The grid as one float in a column, or a few across the page. None if it is too long."""
        page = self._page
        if grid.height > _FLOATS * _FLOATING_LINES + 1:
            return None
        for environment, room in (("table", page.line), ("table*", page.spread)):
            panels = [self._panel(own, room, _FLOATING_LINES) for own in _split(grid.columns, room)]
            floats = sum(len(panel.chunks) for panel in panels)
            if page.one_column and floats > len(panels):
                return None
            if floats <= _FLOATS and (floats == 1 or room == page.spread):
                return Fitted(environment, room, panels, grid.legend)
        return None

    def _write_box(self, item: Item) -> Box:
        if isinstance(item, Digits):
            return item.latex()
        if isinstance(item, str):
            return Box(latex_text(item), _text_width(item))
        if isinstance(item, Part):
            least = self._tex(item.least)
            sign = ">" if item.is_open else r"\ge"
            return join([self._box(item.name), Box(f"$[{{{sign}}}{least}]$", least.width + 17)])
        if isinstance(item, Numbered):  # a manuscript may add its section's number
            width = 21.0 if item.number < 10 else max(26.0, 11 + 5 * len(str(item.number)))
            return Box(rf"\eqref{{{self._prefix}:{item.label}}}", width)
        return _inline(self._tex(item))

    def _columns(self, grid: Grid) -> list[_Column]:
        columns = []
        for head, body in zip(grid.heads, zip(*grid.rows)):
            title = head.title.split(", ") if isinstance(head.title, str) else [head.title]
            cells = [title, *body]
            widths = [[self._box(item).width + _COMMA for item in cell] for cell in cells]
            natural = max(map(sum, widths)) - _COMMA
            widest = max(width for cell in widths for width in cell)
            least = min(natural, max(_LIST, min(widest, _FORMULA)))
            columns.append(_Column(head.group, cells, natural, least))
        return columns

    def _panel(self, columns: list[_Column], room: float, lines: int | None) -> Panel:
        """These columns, with the widest wrapped until they fit, in chunks of so many ``lines``."""
        cap = next((cap for cap in range(int(room), 0, -2) if _width(columns, cap) <= room), 0)
        wrapped = ([self._wrap(cell, c.width(cap)) for cell in c.cells] for c in columns)
        header, *rows = (list(zip_longest(*row, fillvalue="")) for row in zip(*wrapped))
        spans: list[Span] = []
        for title, run in groupby(column.group for column in columns):
            last = spans[-1].last if spans else 0
            spans.append(Span(title, last + 1, last + len(list(run))))
        spare = max(0, room - _width(columns, cap))
        gap = min(_WIDE_GAP, _GAP + spare // (len(columns) - 1))
        chunks = list(_chunks(rows, lines)) if lines else [rows]
        return Panel(spans, header, chunks, gap)

    def _wrap(self, cell: Cell, room: float) -> list[str]:
        lines: list[Box] = []
        full = True
        for n, item in enumerate(cell, 1):
            comma = Box(",", _COMMA) if n < len(cell) else Box("", 0)
            box = self._box(item)
            if box.width > room + _ROUNDING and not isinstance(item, str | Numbered | Part):
                first, *rest = self._breaker.lines(item, room - comma.width)
                lines += [_inline(first), *(_inline(line, "{}") for line in rest)]
                full = True
            elif full or lines[-1].width + box.width > room + _ROUNDING:
                lines.append(box)
                full = False
            else:
                lines[-1] = join([lines[-1], box])
            lines[-1] = join([lines[-1], comma], "")
        return [*lines] or [""]


def _inline(maths: Box, start: str = "") -> Box:
    return Box(f"${start}{maths}$", maths.width)


def _text_width(text: str) -> float:
    if text in _WORDS:
        return _WORDS[text]
    if text.isascii() and text.isdigit():
        return 5 * len(text)
    return 10 * text_width(text)


def _width(columns: Sequence[_Column], cap: float = 0.0) -> float:
    """The width of a table whose columns are wrapped to ``cap`` as far as they can be."""
    widths = []
    for group, run in groupby(columns, lambda column: column.group):
        beneath = sum(column.width(cap) + _GAP for column in run)
        widths.append(max(_text_width(group) + _GAP, beneath))
    return sum(widths) - _GAP


def _split(columns: list[_Column], room: float) -> list[list[_Column]]:
    """Sets of columns that fit, each with the first. A group stays whole if it can."""
    key, *others = columns
    panels = [[key]]
    for group, run in groupby(others, lambda column: column.group):
        own = list(run)
        stays_whole = group and _width([key, *own]) <= room
        parts = [own] if stays_whole else [[column] for column in own]
        for part in parts:
            if len(panels[-1]) > 1 and _width(panels[-1] + part) > room:
                panels.append([key])
            panels[-1] += part
    return panels


def _chunks(rows: list[Row], most: int) -> Iterator[list[Row]]:
    """Runs of rows, of about equal height. Only a row taller than ``most`` lines is cut."""
    rows = [row[n : n + most] for row in rows for n in range(0, len(row), most)]
    total = sum(map(len, rows))
    even = total / ceil(total / most)
    chunk: list[Row] = []
    height = 0
    for row in rows:
        if height >= even or height + len(row) > most + 2:
            yield chunk
            chunk = []
            height = 0
        chunk.append(row)
        height += len(row)
    yield chunk
