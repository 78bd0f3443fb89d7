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

_BESIDE, _BETWEEN = 55.0, 52.0  # panels, for their ticks and titles
_TWO_PANELS = 300.0  # the least width for them side by side


def tick_step(span: Fraction) -> Fraction:
    """A round step that cuts the span into at most six."""
    unit = Fraction(10) ** (
        math.floor(math.log10(span.numerator) - math.log10(span.denominator)) - 1
    )
    return next(unit * n for n in (1, 2, 5, 10, 20, 50) if span <= 6 * unit * n)


def padded(low: Number, high: Number, share: float = 0.06) -> Range:
    """A range with some room at both ends."""
    margin = (Fraction(high) - Fraction(low) or 1) * Fraction(str(share))
    return Fraction(low) - margin, Fraction(high) + margin


def _tick_text(value: Fraction) -> str:
    text = as_decimal(value, 5)
    if text is None or len(text) > 8:
        text = f"{(Decimal(value.numerator) / value.denominator).normalize():e}".replace("+", "")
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
        return self.origin[0] + self.size[0] * float(across), self.origin[1] + self.size[1] * float(
            up
        )

    def path(self, points: Iterable[tuple[Number, Number]]) -> list[Point]:
        """Where data points lie."""
        return [self.at(x, y) for x, y in points]

    def frame(
        self, x_label: tuple[str, str], y_label: tuple[str, str], title: str = "", gutter: float = 0
    ) -> None:
        """Draw the box, the ticks, and axis labels given as a symbol and a text.

        A ``gutter`` moves the box's left and bottom sides away from the data.
        """
        scene, (left, bottom) = self.scene, (end - gutter for end in self.origin)
        right, top = self.at(self.x[1], self.y[1])
        box = rectangle(left, bottom, right, top)
        scene.lines.append(outline := Line([*box, box[0]]))
        free_from, widest = -math.inf, 0.0
        for value in _ticks(self.x):
            x, text = self.at(value, self.y[0])[0], _tick_text(value)
            scene.lines.append(Line([(x, bottom), (x, bottom - 2.5)]))
            if x - (half := Label(text).width / 2) > free_from:
                scene.write(text, x, bottom - 8)
                free_from = x + half + 3
        free_from = -math.inf
        for value in _ticks(self.y):
            y = self.at(self.x[0], value)[1]
            scene.lines.append(Line([(left, y), (left - 2.5, y)]))
            if y > free_from:
                widest = max(widest, scene.write(_tick_text(value), left - 4.5, y, -1).width)
                free_from = y + 9
        under = Label(x_label[1], ((left + right) / 2, bottom - 20), symbol=x_label[0])
        beside = Label(y_label[1], (left - widest - 12, (bottom + top) / 2), 90, y_label[0])
        scene.labels += [under, beside]
        if title:
            scene.write(title, (left + right) / 2, top + 8)
        across, up = (
            (to_float(low - (high - low) * Fraction(gutter / size)), to_float(high))
            for (low, high), size in zip((self.x, self.y), self.size)
        )
        scene.frames.append(Frame(outline, across, up, under, beside))


class Panels(NamedTuple):
    """Room for axes of one size, in ``columns`` that are ``span`` wide in all."""

    columns: int
    span: float

    @classmethod
    def within(cls, width: float | None, count: int) -> "Panels":
        """The natural size of ``count`` panels, two to a row if the ``width`` allows."""
        return cls(2, 355.0) if count > 1 and (width or math.inf) >= _TWO_PANELS else cls(1, 150.0)

    def place(self, n: int) -> tuple[Point, Point]:
        """The size and the origin of the n-th."""
        width = (self.span + _BESIDE) / self.columns - _BESIDE
        height = min(width * 2 / 3, 130.0)
        row, column = divmod(n, self.columns)
        return (width, height), (column * (width + _BESIDE), -row * (height + _BETWEEN))


def _ticks(span: Range) -> list[Fraction]:
    step = tick_step(span[1] - span[0])
    return [n * step for n in range(math.ceil(span[0] / step), math.floor(span[1] / step) + 1)]


def add_legend(scene: Scene, entries: Sequence[tuple[str, Line]]) -> None:
    """Write a key under all that is drawn so far. Each line gives only its style."""
    if not entries:
        return
    left, bottom, right, _ = scene.bounds(0)
    start = max(left, min(0, right - 24 - max(Label(text).width for text, _ in entries)))
    x, y = start, bottom - 9
    for text, style in entries:
        needed = 24 + Label(text).width
        if x > start and x + needed > right:
            x, y = start, y - 11
        scene.lines.append(style._replace(points=[(x, y), (x + 20, y)]))
        scene.write(text, x + 24, y, 1)
        x += needed + 8
    scene.key += entries
