"""A report as LaTeX: lines are broken and tables sized here, and the templates lay them out."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from math import ceil, inf
from typing import NamedTuple

from sympy import Basic, Expr

from symedf.documents.report import Report
from symedf.documents.style import Style
from symedf.errors import InputError, quote
from symedf.figures.plot import document_figures
from symedf.model.network import Network
from symedf.printing.breaking import INDENT, pieces
from symedf.printing.escaping import latex_text, needs_unicode_engine, text_width
from symedf.printing.filling import fill
from symedf.printing.latex import Box, Latex, join
from symedf.printing.templating import stream
from symedf.tables.region import Region

# Line widths in points of 10 pt type. The first two leave room for 11 pt and 12 pt classes.
COLUMN, PAGE, DOCUMENT = 215.0, 330.0, 430.0

_FLOATING_ROWS = 30  # a longer table may break across pages
_KEPT_LINES = 4  # a longer formula may break across pages
_TAG = 24.0  # an equation's number
_LEFT_SIDE = 30.0
_PADDING = 12.0  # between columns
_SPANNING_HEAD = 65.0  # "Queued at" or "Formula for"


class Grid(NamedTuple):
    """A table that fits the line. ``first`` and ``last`` are the stations whose formulas it has."""

    columns: str
    header: list[str]
    rows: list[list[str]]
    shows_queued: bool
    shows_conditions: bool
    first: int
    last: int


def foreign_names(network: Network) -> bool:
    """Whether some name needs xelatex or lualatex to show as typed."""
    names = (network.title or "", *network.stations, *network.class_names)
    return any(map(needs_unicode_engine, names))


class Layout:
    """The functions that the LaTeX templates call."""

    def __init__(self, report: Report, tex: Latex, prefix: str, width: float) -> None:
        self._report = report
        self._tex = tex
        self.prefix = prefix
        self.width = width

    def maths(self, value: Basic | str) -> str:
        """Mathematics for running text, without the dollars."""
        if isinstance(value, str):
            return self._tex(value)
        boxes = pieces(self._tex, value, self.width - 60)
        long = join(boxes).width > self.width / 2
        return join(boxes, r"\allowbreak " if long else " ")

    def listed(self, values: Sequence[Basic]) -> str:
        """Inline mathematics with commas between."""
        return ", ".join(f"${self.maths(value)}$" for value in values)

    def lines(self, value: Basic | list[Basic], indent: float, tag: float = 0.0) -> str:
        """Mathematics for a row of ``align``, continued on further rows if it is long.

        A fraction may take the room of the equation's number, which amsmath then moves down.
        """
        room = self.width - indent - 4
        boxes: list[Box] = []
        for item in value if isinstance(value, list) else [value]:
            boxes[-1:] = [join([box, Box(r",\quad", 14.5)], "") for box in boxes[-1:]]
            boxes += pieces(self._tex, item, room if isinstance(item, Expr) else room - 20)
        lines = fill(boxes, lambda box: box.width, room - tag, INDENT)
        line_end = r" \notag" * bool(tag) + r" \\" + "*" * (len(lines) <= _KEPT_LINES)
        return f"{line_end}\n    &\\quad ".join(lines)

    def right_side(self, value: Basic) -> str:
        """``lines`` for what follows ``F_j =`` in a numbered equation."""
        return self.lines(value, _LEFT_SIDE, _TAG)

    @cached_property
    def labels(self) -> dict[int, str]:
        """The label of each formula, by its number."""
        return {
            number: f"{self.prefix}:F{j}-{rank}"
            for j, group in enumerate(self._report.formulas, 1)
            for rank, number in enumerate(group.values(), 1)
        }

    @cached_property
    def grids(self) -> list[Grid]:
        """The region table, as one table if that fits the line, else as several."""
        rows, names = list(self._report.regions()), self._report.network.stations
        stations = range(len(names))
        cell = _PADDING + 16 + 5 * len(str(sum(map(len, self._report.formulas))))
        room = self.width - 32 - _PADDING
        columns = zip(names, *map(self._report.queued, rows))
        queued = sum(_PADDING + 10 * max(map(text_width, column)) for column in columns)
        full = max(queued, _SPANNING_HEAD) + max(cell * len(names), _SPANNING_HEAD)
        if full <= room:
            return [self._grid(rows, stations, room - full, True)]
        count = max(1, int(room // cell))
        groups = [stations[j : j + count] for j in stations[::count]]
        return [self._grid(rows, group, room - cell * len(group), False) for group in groups]

    def _conditions_width(self, rows: list[Region], spare: float) -> float:
        """The width of a column of conditions; zero if there are none, or no room for them."""
        needs = [[self._tex(condition).width + 7 for condition in row.conditions] for row in rows]
        width = min(spare - _PADDING, max(40, *map(sum, needs)))
        widest = max((need for row in needs for need in row), default=inf)
        if widest > width:
            return 0
        lines = sum(max(1, ceil(len(row) / (width // widest))) for row in needs)
        return width if len(rows) > _FLOATING_ROWS or lines <= _FLOATING_ROWS + 5 else 0

    def _grid(self, rows: list[Region], stations: range, spare: float, with_queued: bool) -> Grid:
        names = self._report.network.stations if with_queued else ()
        header = ["Region", *map(latex_text, names)]
        header += [f"${self.maths(f'F_{j + 1}')}$" for j in stations]
        columns = "l" * (1 + len(names)) + "c" * len(stations)
        own = slice(stations.start, stations.stop)
        body = [
            [
                row.name,
                *map(latex_text, self._report.queued(row)[: len(names)]),
                *(rf"\eqref{{{self.labels[n]}}}" for n in self._report.formula_numbers(row)[own]),
            ]
            for row in rows
        ]
        if width := self._conditions_width(rows, spare):
            header.append("Exists if")
            columns += f"p{{{width:.0f}pt}}"
            for cells, row in zip(body, rows):
                cells.append(rf"\raggedright {self.listed(row.conditions)}")
        ends = stations[0] + 1, stations[-1] + 1
        return Grid(columns, header, body, with_queued, bool(width), *ends)


def write_latex(report: Report, style: Style) -> Iterator[str]:
    """A fragment for ``\\input``, or a whole document."""
    parts, tex, templates = style.chosen_parts, Latex(style.notation), style.templates
    prefix, width, standalone = style.label_prefix, style.width, style.standalone
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9:._-]*", prefix):
        raise InputError(f"{quote(prefix)} must be letters, digits and : . _ -", "label_prefix")
    short = not report.has_table or len(report.table) <= _FLOATING_ROWS
    if width is None:
        width = DOCUMENT if standalone else COLUMN if short else PAGE
    elif not 180 <= width <= 2000:
        raise InputError("must be between 180 and 2000 points", "width")
    layout = Layout(report, tex, prefix, width)
    figures = []
    if "figures" in parts:
        figures = document_figures(
            report.network, report.about.basis, report.normalize, tex, templates
        )
    context = {
        "report": report,
        "parts": parts,
        "layout": layout,
        "prefix": prefix,
        "maths": layout.maths,
        "listed": layout.listed,
        "text": latex_text,
        "figures": figures,
        "short": short,
        "standalone": standalone,
        "foreign": foreign_names(report.network),
    }
    return stream("document.tex.j2" if standalone else "fragment.tex.j2", context, templates)
