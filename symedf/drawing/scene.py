"""A finished drawing, in points, with every position decided."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from symedf.errors import InputError
from symedf.exact import read_number
from symedf.printing.escaping import text_width

if TYPE_CHECKING:
    from sympy import Basic

Point = tuple[float, float]

TEXT_SIZE = 8.0
CAPTION_DIGITS = 8
_SMALLEST = 60.0  # the part of a figure that gives way to its width

BLACK = "000000"
PALE = "E8E8E8"
WHITE = "FFFFFF"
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
        ems = text_width(self.text)
        if self.symbol:
            ems += 0.5 * len(self.symbol) + 0.3
        return TEXT_SIZE * ems

    def corners(self, margin: float = 0.0) -> list[Point]:
        """The box around the label, anticlockwise, with ``margin`` to spare on each side."""
        cos = math.cos(math.radians(self.angle))
        sin = math.sin(math.radians(self.angle))
        w = self.width / 2 + margin
        h = TEXT_SIZE * 0.45 + margin
        x, y = self.centre
        box = ((-w, -h), (w, -h), (w, h), (-w, h))
        return [(x + dx * cos - dy * sin, y + dx * sin + dy * cos) for dx, dy in box]


class Frame(NamedTuple):
    """The box of a pair of axes, and what its sides stand for."""

    outline: Line
    x: tuple[float, float]
    y: tuple[float, float]
    x_label: Label
    y_label: Label


@dataclass
class Scene:
    """What to draw, back to front: areas, lines, dots, labels.

    ``frames`` and ``key`` say what some of that means. The ``caption``, text and mathematics in
    turn, is not drawn. ``width`` is set if one was asked for.
    """

    areas: list[Area] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    dots: list[Dot] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    frames: list[Frame] = field(default_factory=list)
    key: list[tuple[str, Line]] = field(default_factory=list)
    caption: list[str | Basic] = field(default_factory=list)
    width: float | None = None

    def write(self, text: str, x: float, y: float, align: int = 0) -> Label:
        """Add a label that starts at x (``align`` 1), is centred on it (0) or ends at it (-1)."""
        label = Label(text, (x + align * Label(text).width / 2, y), align=align)
        self.labels.append(label)
        return label

    @property
    def size(self) -> Point:
        """The width and the height."""
        left, bottom, right, top = self.bounds()
        return right - left, top - bottom

    def bounds(self, margin: float = 2.0) -> tuple[float, float, float, float]:
        """Left, bottom, right and top, with ``margin`` to spare, or centred in a given width."""
        points = [point for area in self.areas for point in area.points]
        points += [point for line in self.lines for point in line.points]
        points += [point for label in self.labels for point in label.corners()]
        xs, ys = zip(*points)
        side = (self.width - max(xs) + min(xs)) / 2 if self.width else margin
        return min(xs) - side, min(ys) - margin, max(xs) + side, max(ys) + margin


def read_width(width: object) -> float | None:
    """The ``width`` that a user asks of a figure, if any. Raises ``InputError`` if out of range."""
    if width is None:
        return None
    points = read_number(width, "width")
    if not 100 <= points <= 2000:
        raise InputError("must be between 100 and 2000 points", "width")
    return float(points)


def fitted(build: Callable[[float], Scene], size: float, width: float | None) -> Scene:
    """``build(size)``, with the size changed until the whole, text and all, has this ``width``.

    With no width the size stays. Raises ``InputError`` if the text cannot fit.
    """
    scene = build(size)
    if width is None:
        return scene
    best = None
    for _ in range(6):
        spare = width - scene.size[0]
        if spare >= 0:
            best = scene
        size += spare - 0.5
        if 0 <= spare <= 2 or size < _SMALLEST:
            break
        scene = build(size)
    if best is None:
        raise InputError(f"the figure's 8 pt text does not fit in {width:g} points", "width")
    best.width = width
    return best


def stroke(index: int) -> tuple[str, tuple[float, ...]]:
    """The colour and dash of the ``index``-th class. The first 30 all differ."""
    return STROKES[index % len(STROKES)], DASHES[index % len(DASHES)]


def cross_at(at: Point, arm: float, colour: str, width: float) -> list[Line]:
    """The two strokes, of this ``colour`` and ``width``, of a mark ``arm`` each way from ``at``."""
    x, y = at
    return [Line([(x - arm, y - rise), (x + arm, y + rise)], colour, width) for rise in (arm, -arm)]
