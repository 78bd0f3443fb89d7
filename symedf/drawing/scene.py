"""A finished drawing, in points, with every position decided."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from symedf.printing.escaping import text_width

Point = tuple[float, float]

BLACK, PALE, WHITE = "000000", "E8E8E8", "FFFFFF"
# Strokes from Okabe and Ito's palette for colour-blind readers. Dashes tell them apart in grey.
STROKES = ("0072B2", "D55E00", "009E73", "CC79A7", "E69F00", "56B4E9")
DASHES: tuple[tuple[float, ...], ...] = ((), (4, 2), (1, 1.5), (5, 1.5, 1, 1.5), (8, 2.5))
# Tints of the same hues, in steps of lightness. Borders and labels carry the meaning.
FILLS = ("FCF8D0", "9CC7E4", "F5CBA0", "DFF0FB", "8DCDB6", "E6BCD4", "D9D9D9")


class Area(NamedTuple):
    """A filled polygon."""

    points: Sequence[Point]
    fill: str
    outlined: bool = True


class Line(NamedTuple):
    """A polyline."""

    points: Sequence[Point]
    colour: str = BLACK
    width: float = 0.5
    dash: tuple[float, ...] = ()


class Dot(NamedTuple):
    """A disc."""

    centre: Point
    radius: float = 1.4
    colour: str = BLACK


@dataclass(frozen=True)
class Label:
    """One line of plain text about its centre, after a ``symbol`` such as ``Q_1`` if it has one."""

    text: str
    centre: Point = (0.0, 0.0)
    size: float = 8.0
    angle: float = 0.0
    symbol: str = ""
    align: int = 0  # the text keeps to the left (1) or the right (-1) of its box

    @property
    def anchor(self) -> Point:
        """The point of the box that the text is aligned on."""
        return self.centre[0] - self.align * self.width / 2, self.centre[1]

    @property
    def width(self) -> float:
        """An upper estimate, for either back end."""
        return self.size * (
            text_width(self.text) + (0.5 * len(self.symbol) + 0.3 if self.symbol else 0)
        )

    def corners(self, margin: float = 0.0) -> list[Point]:
        """The box around the label, anticlockwise."""
        cos, sin = math.cos(math.radians(self.angle)), math.sin(math.radians(self.angle))
        w, h = self.width / 2 + margin, self.size * 0.45 + margin
        x, y = self.centre
        box = ((-w, -h), (w, -h), (w, h), (-w, h))
        return [(x + dx * cos - dy * sin, y + dx * sin + dy * cos) for dx, dy in box]


@dataclass
class Scene:
    """What to draw, back to front: areas, lines, dots, labels."""

    areas: list[Area] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    dots: list[Dot] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)

    def write(self, text: str, x: float, y: float, align: int = 0, size: float = 8.0) -> Label:
        """Add a label that starts at x (``align`` 1), is centred on it (0) or ends at it (-1)."""
        label = Label(text, (x + align * Label(text, size=size).width / 2, y), size, align=align)
        self.labels.append(label)
        return label

    def bounds(self, margin: float = 3.0) -> tuple[float, float, float, float]:
        """Left, bottom, right and top."""
        points = [point for area in self.areas for point in area.points]
        points += [point for line in self.lines for point in line.points]
        points += [point for label in self.labels for point in label.corners()]
        xs, ys = zip(*points)
        return min(xs) - margin, min(ys) - margin, max(xs) + margin, max(ys) + margin


def stroke(index: int) -> tuple[str, tuple[float, ...]]:
    """The colour and dash of the ``index``-th class. The first 30 all differ."""
    return STROKES[index % len(STROKES)], DASHES[index % len(DASHES)]
