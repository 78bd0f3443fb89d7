"""Place labels inside their polygons and clear of one another."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from symedf.drawing.polygons import area, clip, inner_planes, sides
from symedf.drawing.scene import Label, Point, Scene


def label_inside(text: str, polygon: Sequence[Point]) -> Label | None:
    """A label that fits well inside a convex polygon, turned if it must be."""
    if area(polygon) < 1:
        return None
    (x, y), (u, v) = max(sides(polygon), key=lambda side: math.dist(*side))
    along = 90 - (90 - math.degrees(math.atan2(v - y, u - x))) % 180
    for angle in (0, along):
        label = Label(text, angle=angle)
        for margin in (24, 16, 10, 6, 4, 2.5, 1.2, 0.3):
            box = label.corners(margin)
            planes = [
                (a, b, c + min(a * dx + b * dy for dx, dy in box))
                for a, b, c in inner_planes(polygon)
            ]
            if centres := clip(polygon, planes):
                xs, ys = zip(*centres)
                return replace(label, centre=(sum(xs) / len(xs), sum(ys) / len(ys)))
    return None


def label_beside(text: str, point: Point, scene: Scene) -> Label | None:
    """A label nearer to its point than to any other dot, and clear of all labels and lines.

    It stays inside the scene's frame, and so away from the ticks.
    """
    label, frame = Label(text), inner_planes(scene.frames[0].outline.points[:-1])
    strokes = [side for shape in scene.areas for side in sides(shape.points)]
    strokes += [side for line in scene.lines for side in sides(line.points)[:-1]]
    taken = [inner_planes(other.corners()) for other in scene.labels]
    for margin, gap, step in product((1.5, 0.5), (2.0, 3.5, 5.5, 8.0), range(2, 18)):
        dx, dy = math.cos(step * math.pi / 8), math.sin(step * math.pi / 8)
        reach = 1 / max(abs(dx) / (label.width / 2 + gap), abs(dy) / (3.2 + gap))
        option = replace(label, centre=(point[0] + reach * dx, point[1] + reach * dy))
        box = option.corners(margin)
        if not (
            any(math.dist(dot.centre, option.centre) < reach - 0.5 for dot in scene.dots)
            or any(a * x + b * y + c < 0 for a, b, c in frame for x, y in box)
            or any(clip(box, planes) for planes in taken)
            or any(_meets(box, *side) for side in strokes)
        ):
            return option
    return None


def _meets(box: Sequence[Point], start: Point, end: Point) -> bool:
    """Whether a segment meets a convex polygon."""
    low, high = 0.0, 1.0
    for a, b, c in inner_planes(box):
        first, last = (a * x + b * y + c for x, y in (start, end))
        if first < 0 and last < 0:
            return False
        if first < 0:
            low = max(low, first / (first - last))
        elif last < 0:
            high = min(high, first / (first - last))
    return low <= high
