"""Follow curves closely enough to draw them: the zeros of a function, and the image of a line."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise

from symedf.drawing.polygons import shares_inside, sides
from symedf.figures.geometry import Plane, Window
from symedf.figures.walking import Exact

Height = Callable[[Exact], Fraction]

ZERO = Fraction(1, 10**7)  # a height this small counts as none, relative to the size of the view
_FLAT = Fraction(1, 2000)  # how far a path may stray from its curve, likewise
_SAMPLES = 12  # along a side as long as the view, to see where a curve crosses it
_HALVINGS = 9
_STEPS = 40
_REACHES = (Fraction(1, 32), Fraction(1, 8), Fraction(1, 4), Fraction(1, 2), Fraction(1))


def between(start: Exact, end: Exact, share: Fraction) -> Exact:
    """The point so far along a segment."""
    return start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])


def clip_by_curve(polygon: Sequence[Exact], height: Height, size: Fraction) -> list[Exact]:
    """The part of an anticlockwise polygon where ``height`` is not negative, in a view so large."""
    points: list[Exact] = []
    for start, end in sides(polygon):
        count = 1 + int(_SAMPLES * _length(start, end) / size)
        points += (between(start, end, Fraction(n, count)) for n in range(count))
    inside = [height(point) >= -ZERO * size for point in points]
    if all(inside):
        return list(polygon)
    if all(height(point) <= ZERO * size for point in points):
        return []

    first = inside.index(True)  # so that each way out comes before its way back in
    corners = set(polygon)
    kept: list[Exact] = []
    for n in range(first, first + len(points)):
        here = n % len(points)
        there = (n + 1) % len(points)
        if inside[here] and points[here] in corners:
            kept.append(points[here])
        if inside[here] and not inside[there]:
            kept.append(_crossing(points[here], points[there], height, size))
        elif inside[there] and not inside[here]:
            entry = _crossing(points[there], points[here], height, size)
            kept += [*_arc(kept[-1], entry, height, size, _HALVINGS), entry]
    kept = [point for point, following in sides(kept) if point != following]
    return kept if len(kept) > 2 else []


def _length(start: Exact, end: Exact) -> Fraction:
    return max(abs(end[0] - start[0]), abs(end[1] - start[1]))


def _crossing(inner: Exact, outer: Exact, height: Height, size: Fraction) -> Exact:
    """Where the height is zero between two points, by the Illinois kind of false position."""
    point = inner
    value = height(inner)
    shares = [0.0, 1.0]
    values = [float(value / size), float(height(outer) / size)]
    last_moved = None
    for _ in range(_STEPS):
        if abs(value) <= ZERO * size:
            break
        share = shares[0] + (shares[1] - shares[0]) * values[0] / (values[0] - values[1])
        point = between(inner, outer, Fraction(share))
        value = height(point)
        moved = 0 if value > 0 else 1
        if moved == last_moved:
            values[1 - moved] /= 2
        shares[moved] = share
        values[moved] = float(value / size)
        last_moved = moved
    return point


def _arc(start: Exact, end: Exact, height: Height, size: Fraction, halvings: int) -> list[Exact]:
    """Points of the curve between two of its points. The height is positive to its left."""
    x, y = between(start, end, Fraction(1, 2))
    middle = (Fraction(float(x)), Fraction(float(y)))  # its digits would otherwise pile up
    if not halvings or abs(height(middle)) <= ZERO * size:
        return []
    is_inside = height(middle) > 0
    side = -1 if is_inside else 1
    aside = (x + side * (start[1] - end[1]), y + side * (end[0] - start[0]))
    for reach in _REACHES:
        probe = between(middle, aside, reach)
        if (height(probe) > 0) != is_inside:
            inner, outer = (middle, probe) if is_inside else (probe, middle)
            point = _crossing(inner, outer, height, size)
            if _length(point, middle) <= 4 * _FLAT * size:  # each half strays a quarter as far
                return [point]
            before = _arc(start, point, height, size, halvings - 1)
            return [*before, point, *_arc(point, end, height, size, halvings - 1)]
    return []


def mapped(
    path: Sequence[Exact], to_state: Callable[[Exact], Exact], window: Window
) -> list[Exact]:
    """The image of a path, with points added wherever it bends enough to show in the window."""
    (left, right), (bottom, top) = window

    def is_straight(start: Exact, middle: Exact, end: Exact) -> bool:
        scaled = [(x / (right - left), y / (top - bottom)) for x, y in (start, middle, end)]
        (a, b), (c, d), (e, f) = scaled
        return abs((c - a) * (f - b) - (d - b) * (e - a)) <= _FLAT * _length(scaled[0], scaled[2])

    def after(start: Exact, end: Exact, halvings: int) -> Iterator[Exact]:
        middle = between(start, end, Fraction(1, 2))
        if halvings and not is_straight(to_state(start), to_state(middle), to_state(end)):
            yield from after(start, middle, halvings - 1)
            yield from after(middle, end, halvings - 1)
        else:
            yield to_state(end)

    points = [to_state(path[0])]
    for start, end in pairwise(path):
        points += after(start, end, _HALVINGS)
    return points


def clip_path(path: Sequence[Exact], planes: Sequence[Plane]) -> list[list[Exact]]:
    """The runs of a path where no plane is negative."""
    runs: list[list[Exact]] = []
    for start, end in pairwise(path):
        low, high = map(Fraction, shares_inside(start, end, planes))
        if low < high:
            runs.append([between(start, end, low), between(start, end, high)])
    return joined(runs)


def joined(paths: Sequence[Sequence[Exact]]) -> list[list[Exact]]:
    """The paths, with each that starts where the last one ended added to that one."""
    runs: list[list[Exact]] = []
    for path in paths:
        if runs and runs[-1][-1] == path[0]:
            runs[-1] += path[1:]
        else:
            runs.append(list(path))
    return runs
