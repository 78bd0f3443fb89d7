"""Each class's chance of staying longer than a time, on a logarithmic axis."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from symedf.drawing.axes import Axes, add_legend
from symedf.drawing.scene import Dot, Line, Scene, cross_at, fitted, stroke

_SIZE = 230.0
_DEEPEST = 3  # decades shown below the lowest mark


class Tail(NamedTuple):
    """A class's ``(time, chance)`` points. ``marks`` are those at its deadlines.

    ``measured`` points come from a simulation.
    """

    position: int
    name: str
    points: Sequence[tuple[float, float]]
    marks: Sequence[tuple[float, float]]
    measured: Sequence[tuple[float, float]] = ()


def tails_scene(
    tails: Sequence[Tail], end: float, time: str, note: str, width: float | None = None
) -> Scene:
    """The ``tails`` up to the time ``end``, on an axis where equal steps are equal factors.

    ``time`` labels the other axis, and ``note`` ends the caption. ``width`` is in points, or None
    for the natural one. Raises ``InputError`` if it is too small.
    """
    return fitted(partial(_scene, tails, end, time, note), _SIZE, width)


def _lowest_decade(tails: Sequence[Tail]) -> int:
    marked = [chance for tail in tails for _, chance in tail.marks if chance]
    drawn = [chance for tail in tails for _, chance in tail.points if chance]
    lowest = max(min(drawn, default=1), min(marked, default=1) / 10**_DEEPEST)
    return min(-4, math.floor(math.log10(lowest)))  # with fewer, ticks fall between decades


def _scene(tails: Sequence[Tail], end: float, time_label: str, note: str, size: float) -> Scene:
    bottom = _lowest_decade(tails)
    scene = Scene(caption=["The tail of the time in the network. ", note])
    decades = Fraction(bottom), Fraction(-bottom, 30)
    axes = Axes(scene, (Fraction(0), Fraction(end)), decades, (size, 0.7 * size))
    axes.frame(("", time_label), ("", "fraction that stays longer"))
    _label_decades(scene)
    entries = []
    for tail in tails:
        colour, dash = stroke(tail.position)
        style = Line([], colour, 1.3, dash)
        scene.lines.append(style._replace(points=axes.path(_above(tail.points, bottom))))
        for time, chance in tail.marks:
            top = axes.at(time, math.log10(chance) if chance else bottom)
            scene.lines.append(Line([axes.at(time, bottom), top], colour, 0.4))
            scene.dots.append(Dot(top, 2.0, colour))
        for time, chance in tail.measured:
            if time <= end and chance >= 10.0**bottom:
                scene.lines += cross_at(axes.at(time, math.log10(chance)), 1.6, colour, 0.6)
        entries.append((f"class {tail.name}", style))
    add_legend(scene, entries)
    scene.frames.clear()  # its data are logarithms, which the ticks of other axes would misstate
    return scene


def _above(points: Sequence[tuple[float, float]], bottom: int) -> list[tuple[float, float]]:
    """The logarithms of a falling curve, cut where it leaves the axes."""
    curve = [(time, math.log10(chance) if chance else -math.inf) for time, chance in points]
    first_time, first_height = curve[0]
    kept = [(first_time, max(first_height, bottom))]
    for (start, high), (time, low) in pairwise(curve):
        if low < bottom:
            share = (high - bottom) / (high - low) if high > bottom else 0
            return [*kept, (start + share * (time - start), bottom)]
        kept.append((time, low))
    return kept


def _label_decades(scene: Scene) -> None:
    """Write each tick of the upright axis as the power of ten that it stands for."""
    ticks = [label for label in scene.labels if label.align == -1]
    (title,) = (label for label in scene.labels if label.angle)
    scene.labels[:] = [label for label in scene.labels if label not in (*ticks, title)]
    widest = 0.0
    for tick in ticks:
        text = "1" if tick.text == "0" else f"1e{tick.text}"
        x, y = tick.anchor
        widest = max(widest, scene.write(text, x, y, align=-1).width)
    scene.labels.append(replace(title, centre=(-widest - 13, title.centre[1])))
