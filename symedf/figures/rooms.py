"""Find a convex room for a label inside a shape that is not convex."""

import math
from collections.abc import Sequence
from itertools import product

from symedf.drawing.polygons import clip, rectangle, sides
from symedf.drawing.scene import Point

Segment = tuple[Point, Point]

_GRID = 14  # points each way, from which the room's middle is chosen


def convex_room(shape: Sequence[Point], obstacles: Sequence[Segment] = ()) -> list[Point]:
    """A convex part of a shape, about a point far from its sides, that no obstacle crosses."""
    walls = [*sides(shape), *obstacles]
    left = min(x for x, _ in shape)
    right = max(x for x, _ in shape)
    bottom = min(y for _, y in shape)
    top = max(y for _, y in shape)
    shares = [(n + 0.5) / _GRID for n in range(_GRID)]
    columns = [left + share * (right - left) for share in shares]
    rows = [bottom + share * (top - bottom) for share in shares]
    inside = [point for point in product(columns, rows) if _holds(shape, point)]
    if not inside:
        return []

    def clearance(point: Point) -> float:
        return min(math.dist(point, _nearest(wall, point)) for wall in walls)

    centre = max(inside, key=clearance)
    room = rectangle(left, bottom, right, top)
    planes: list[tuple[float, float, float]] = []
    for wall in sorted(walls, key=lambda wall: math.dist(centre, _nearest(wall, centre))):
        is_shut_out = any(all(a * x + b * y + c <= 0 for x, y in wall) for a, b, c in planes)
        if not is_shut_out:
            x, y = _nearest(wall, centre)
            a = centre[0] - x
            b = centre[1] - y
            planes.append((a, b, -a * x - b * y))
    return clip(room, planes)


def _holds(shape: Sequence[Point], point: Point) -> bool:
    """Whether a ray to the right of the point crosses the outline an odd number of times."""
    across, up = point
    crossings = 0
    for (x, y), (u, v) in sides(shape):
        if (y > up) != (v > up) and across < x + (up - y) * (u - x) / (v - y):
            crossings += 1
    return crossings % 2 == 1


def _nearest(segment: Segment, point: Point) -> Point:
    (x, y), (u, v) = segment
    squared = (u - x) ** 2 + (v - y) ** 2
    if not squared:
        return x, y
    share = ((point[0] - x) * (u - x) + (point[1] - y) * (v - y)) / squared
    share = min(max(share, 0.0), 1.0)
    return x + share * (u - x), y + share * (v - y)
