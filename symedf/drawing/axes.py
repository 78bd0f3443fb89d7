"""A pair of axes in a scene. Data are scaled here, so a back end sees only small numbers."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from symedf.drawing.polygons import rectangle
from symedf.drawing.scene import Frame, Label, Line, Point, Scene
from symedf.exact import Number, as_decimal, to_float

Range = tuple[Fraction, Fraction]

# The room between panels, for their ticks and titles.
_BESIDE = 55.0
_BETWEEN = 52.0
_TWO_PANELS = 300.0  # the least width for them side by side
_TWO_SMALL_PANELS = 200.0  # and where a single column of them would be too tall
_TALLEST = 480.0  # of all the rows: a page, less a key and a caption
_LOWEST = 55.0  # of one panel


def tick_step(span: Fraction) -> Fraction:
    """A round step that cuts the span into at most six."""
    decade = math.floor(math.log10(span.numerator) - math.log10(span.denominator))
    unit = Fraction(10) ** (decade - 1)
    return next(unit * n for n in (1, 2, 5, 10, 20, 50) if span <= 6 * unit * n)


def padded(low: Number, high: Number, share: float = 0.06) -> Range:
    """The range from ``low`` to ``high``, with that ``share`` of it added at both ends."""
    margin = (Fraction(high) - Fraction(low) or 1) * Fraction(str(share))
    return Fraction(low) - margin, Fraction(high) + margin


def _tick_text(value: Fraction) -> str:
    text = as_decimal(value, 5)
    if text is None or len(text) > 8:
        number = Decimal(value.numerator) / value.denominator
        text = f"{number.normalize():e}".replace("+", "")
    return text.replace("-", "\N{MINUS SIGN}")


@dataclass(frozen=True)
class Axes:
    """Maps data in ``x`` and ``y`` onto a box of ``size`` points at ``origin``."""

    scene: Scene
    x: Range
    y: Range
    size: Point = (200.0, 180.0)
    origin: Point = (0.0, 0.0)

    def at(self, x: Number, y: Number) -> Point:
        """Where a data point lies."""
        across = (Fraction(x) - self.x[0]) / (self.x[1] - self.x[0])
        up = (Fraction(y) - self.y[0]) / (self.y[1] - self.y[0])
        left, bottom = self.origin
        width, height = self.size
        return left + width * float(across), bottom + height * float(up)

    def path(self, points: Iterable[tuple[Number, Number]]) -> list[Point]:
        """Where data points lie."""
        return [self.at(x, y) for x, y in points]

    def frame(
        self, x_label: tuple[str, str], y_label: tuple[str, str], title: str = "", gutter: float = 0
    ) -> None:
        """Draw the box, the ticks, and any ``title``.

        ``x_label`` and ``y_label`` are each a symbol and a text. A ``gutter`` moves the box's left
        and bottom sides away from the data.
        """
        scene = self.scene
        left = self.origin[0] - gutter
        bottom = self.origin[1] - gutter
        right, top = self.at(self.x[1], self.y[1])
        box = rectangle(left, bottom, right, top)
        outline = Line([*box, box[0]])
        scene.lines.append(outline)
        self._ticks_under(bottom)
        widest = self._ticks_beside(left)

        x_symbol, x_text = x_label
        y_symbol, y_text = y_label
        under = Label(x_text, ((left + right) / 2, bottom - 20), symbol=x_symbol)
        beside = Label(y_text, (left - widest - 12, (bottom + top) / 2), angle=90, symbol=y_symbol)
        scene.labels += [under, beside]
        if title:
            scene.write(title, (left + right) / 2, top + 8)
        across = _with_gutter(self.x, gutter / self.size[0])
        up = _with_gutter(self.y, gutter / self.size[1])
        scene.frames.append(Frame(outline, across, up, under, beside))

    def _ticks_under(self, bottom: float) -> None:
        """A tick's number is left out where it would touch the last."""
        free_from = -math.inf
        for value in _ticks(self.x):
            x, _ = self.at(value, self.y[0])
            self.scene.lines.append(Line([(x, bottom), (x, bottom - 2.5)]))
            text = _tick_text(value)
            half = Label(text).width / 2
            if x - half > free_from:
                self.scene.write(text, x, bottom - 8)
                free_from = x + half + 3

    def _ticks_beside(self, left: float) -> float:
        """Likewise for the upright axis. Returns the width of the widest number."""
        free_from = -math.inf
        widest = 0.0
        for value in _ticks(self.y):
            _, y = self.at(self.x[0], value)
            self.scene.lines.append(Line([(left, y), (left - 2.5, y)]))
            if y > free_from:
                label = self.scene.write(_tick_text(value), left - 4.5, y, align=-1)
                widest = max(widest, label.width)
                free_from = y + 9
        return widest


def _with_gutter(span: Range, share: float) -> tuple[float, float]:
    """The data that a side of the box spans, if it starts that share of its length early."""
    low, high = span
    return to_float(low - (high - low) * Fraction(share)), to_float(high)


class Panels(NamedTuple):
    """Room for axes of one size, in ``columns`` that are ``span`` wide in all."""

    columns: int
    span: float
    rows: int

    @classmethod
    def within(cls, width: float | None, count: int) -> "Panels":
        """The natural size of ``count`` panels, two to a row if the ``width`` allows."""
        if count > 1 and (not width or width >= _TWO_PANELS):
            return cls(columns=2, span=355.0, rows=math.ceil(count / 2))
        if count > 2 and width and width >= _TWO_SMALL_PANELS:
            return cls(columns=2, span=170.0, rows=math.ceil(count / 2))
        return cls(columns=1, span=150.0, rows=count)

    def place(self, n: int) -> tuple[Point, Point]:
        """The size and the origin of the n-th. Many rows are lower, so as to fit a page."""
        width = (self.span + _BESIDE) / self.columns - _BESIDE
        share = max(_TALLEST / self.rows - _BETWEEN, _LOWEST)
        height = min(width * 2 / 3, 130.0, share)
        row, column = divmod(n, self.columns)
        origin = (column * (width + _BESIDE), -row * (height + _BETWEEN))
        return (width, height), origin


def _ticks(span: Range) -> list[Fraction]:
    low, high = span
    step = tick_step(high - low)
    return [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


def add_legend(scene: Scene, entries: Sequence[tuple[str, Line]]) -> None:
    """Write a key under all that ``scene`` holds. ``entries`` pair texts with lines' styles."""
    if not entries:
        return
    left, bottom, right, _ = scene.bounds(0)
    widest = max(Label(text).width for text, _ in entries)
    start = max(left, min(0, right - 24 - widest))
    x = start
    y = bottom - 9
    for text, style in entries:
        needed = 24 + Label(text).width
        if x > start and x + needed > right:
            x = start
            y -= 11
        scene.lines.append(style._replace(points=[(x, y), (x + 20, y)]))
        scene.write(text, x + 24, y, align=1)
        x += needed + 8
    scene.key += entries
