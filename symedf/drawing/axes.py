"""A pair of axes in a scene. Data are scaled here, so a back end sees only small numbers."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from symedf.drawing.polygons import rectangle
from symedf.drawing.scene import Label, Line, Point, Scene
from symedf.exact import Number, as_decimal

Range = tuple[Fraction, Fraction]

PANEL = (150.0, 100.0)
PANEL_PITCH = (205.0, 150.0)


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

    def frame(self, x_label: tuple[str, str], y_label: tuple[str, str], title: str = "") -> None:
        """Draw the box, the ticks, and axis labels given as a symbol and a text."""
        scene, (left, bottom), (width, height) = self.scene, self.origin, self.size
        box = rectangle(left, bottom, left + width, bottom + height)
        scene.lines.append(Line([*box, box[0]]))
        free_from, widest = -math.inf, 0.0
        for value in _ticks(self.x):
            x, text = self.at(value, self.y[0])[0], _tick_text(value)
            scene.lines.append(Line([(x, bottom), (x, bottom - 2.5)]))
            if x - (half := Label(text, size=7).width / 2) > free_from:
                scene.write(text, x, bottom - 8, size=7)
                free_from = x + half + 3
        for value in _ticks(self.y):
            y = self.at(self.x[0], value)[1]
            scene.lines.append(Line([(left, y), (left - 2.5, y)]))
            widest = max(widest, scene.write(_tick_text(value), left - 4.5, y, -1, 7).width)
        scene.labels.append(Label(x_label[1], (left + width / 2, bottom - 20), symbol=x_label[0]))
        beside = (left - widest - 13, bottom + height / 2)
        scene.labels.append(Label(y_label[1], beside, angle=90, symbol=y_label[0]))
        if title:
            scene.write(title, left + width / 2, bottom + height + 8)


def _ticks(span: Range) -> list[Fraction]:
    step = tick_step(span[1] - span[0])
    return [n * step for n in range(math.ceil(span[0] / step), math.floor(span[1] / step) + 1)]


def add_note(scene: Scene, text: str) -> None:
    """Write small lines under all that is drawn so far."""
    bottom = scene.bounds()[1]
    for n, line in enumerate(textwrap.wrap(text, 56)):
        scene.write(line, 0, bottom - 4 - 9 * n, 1, 7)


def add_legend(scene: Scene, entries: Sequence[tuple[str, Line]], width: float) -> None:
    """Write a key under all that is drawn so far. Each line gives only its style."""
    x, y = 0.0, scene.bounds()[1] - 6
    for text, style in entries:
        needed = 24 + Label(text, size=7).width
        if x and x + needed > width:
            x, y = 0.0, y - 10
        scene.lines.append(style._replace(points=[(x, y), (x + 20, y)]))
        scene.write(text, x + 24, y, 1, 7)
        x += needed + 8
