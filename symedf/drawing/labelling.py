"""Place labels inside their polygons and clear of one another."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from symedf.drawing.polygons import area, clip, inner_planes, mean_point, shares_inside, sides
from symedf.drawing.scene import Label, Point, Scene

# What is tried, from the best to the worst. Distances are in points.
_MARGINS_INSIDE = (24, 16, 10, 6, 4, 2.5, 1.2, 0.3)
_MARGINS_BESIDE = (1.5, 0.5)
_GAPS = (2.0, 3.5, 5.5, 8.0)
_DIRECTIONS = [step * math.pi / 8 for step in range(2, 18)]


def label_inside(text: str, polygon: Sequence[Point]) -> Label | None:
    """``text`` well inside a convex ``polygon``, turned if it must be. None if it cannot fit."""
    if area(polygon) < 1:
        return None
    for angle in (0, _slope_of_longest_side(polygon)):
        label = Label(text, angle=angle)
        for margin in _MARGINS_INSIDE:
            centres = _centres_that_fit(label.corners(margin), polygon)
            if centres:
                return replace(label, centre=mean_point(centres))
    return None


def _slope_of_longest_side(polygon: Sequence[Point]) -> float:
    """In degrees, from -90 to 90, so that text along it is not upside down."""
    (x, y), (u, v) = max(sides(polygon), key=lambda side: math.dist(*side))
    angle = math.degrees(math.atan2(v - y, u - x))
    return 90 - (90 - angle) % 180


def _centres_that_fit(box: Sequence[Point], polygon: Sequence[Point]) -> list[Point]:
    """Where a box about the origin can be moved to: the polygon, with each side moved in."""
    planes = []
    for a, b, c in inner_planes(polygon):
        outermost = min(a * dx + b * dy for dx, dy in box)
        planes.append((a, b, c + outermost))
    return clip(polygon, planes)


def label_beside(text: str, point: Point, scene: Scene) -> Label | None:
    """``text`` nearer to its ``point`` than to any other dot, and clear of all labels and lines.

    It stays inside the frame of the ``scene``, and so away from the ticks. None if it cannot.
    """
    label = Label(text)
    frame = inner_planes(scene.frames[0].outline.points[:-1])
    strokes = [side for shape in scene.areas for side in sides(shape.points)]
    strokes += [side for line in scene.lines for side in sides(line.points)[:-1]]
    taken = [inner_planes(other.corners()) for other in scene.labels]
    for margin, gap, direction in product(_MARGINS_BESIDE, _GAPS, _DIRECTIONS):
        dx = math.cos(direction)
        dy = math.sin(direction)
        reach = 1 / max(abs(dx) / (label.width / 2 + gap), abs(dy) / (3.2 + gap))
        option = replace(label, centre=(point[0] + reach * dx, point[1] + reach * dy))
        box = option.corners(margin)
        if any(math.dist(dot.centre, option.centre) < reach - 0.5 for dot in scene.dots):
            continue
        if any(a * x + b * y + c < 0 for a, b, c in frame for x, y in box):
            continue
        if any(clip(box, planes) for planes in taken):
            continue
        if not any(_meets(box, start, end) for start, end in strokes):
            return option
    return None


def _meets(box: Sequence[Point], start: Point, end: Point) -> bool:
    """Whether a segment meets a convex polygon."""
    low, high = shares_inside(start, end, inner_planes(box))
    return low <= high
