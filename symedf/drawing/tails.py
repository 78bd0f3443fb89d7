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
    """The axis is of the chance's logarithm, so equal steps are equal factors."""
    return fitted(partial(_scene, tails, end, time, note), _SIZE, width)


def _scene(tails: Sequence[Tail], end: float, time_label: str, note: str, size: float) -> Scene:
    marked = [chance for tail in tails for _, chance in tail.marks if chance]
    lowest = min((chance for tail in tails for _, chance in tail.points if chance), default=1)
    bottom = min(-3, math.floor(math.log10(max(lowest, min(marked, default=1) / 10**_DEEPEST))))
    bottom -= bottom == -3  # so that the ticks fall on whole decades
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
    kept = [(curve[0][0], max(curve[0][1], bottom))]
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
    texts = ["1" if tick.text == "0" else f"1e{tick.text}" for tick in ticks]
    width = max(scene.write(text, *tick.anchor, -1).width for text, tick in zip(texts, ticks))
    scene.labels.append(replace(title, centre=(-width - 13, title.centre[1])))
