"""Convex polygons, in exact numbers or in floats."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import TypeVar

N = TypeVar("N", Fraction, float)


def sides(polygon: Sequence[tuple[N, N]]) -> list[tuple[tuple[N, N], tuple[N, N]]]:
    """Each corner with the next."""
    return list(zip(polygon, list(polygon[1:]) + list(polygon[:1])))


def rectangle(left: N, bottom: N, right: N, top: N) -> list[tuple[N, N]]:
    """The corners, anticlockwise."""
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def clip(polygon: Sequence[tuple[N, N]], planes: Iterable[tuple[N, N, N]]) -> list[tuple[N, N]]:
    """The part of ``polygon`` where ``a x + b y + c >= 0`` for every ``(a, b, c)`` in ``planes``.

    It is empty if it has no area.
    """
    result = list(polygon)
    for a, b, c in planes:
        values = [a * x + b * y + c for x, y in result]
        kept = []
        for n, (x, y) in enumerate(result):
            following = (n + 1) % len(result)
            u, v = result[following]
            here = values[n]
            there = values[following]
            if here >= 0:
                kept.append((x, y))
            if here > 0 > there or here < 0 < there:
                t = here / (here - there)
                kept.append((x + t * (u - x), y + t * (v - y)))
        result = kept
        if len(result) < 3:
            return []
    return result


def mean_point(points: Sequence[tuple[float, float]]) -> tuple[float, float]:
    """The mean of some points."""
    return sum(x for x, _ in points) / len(points), sum(y for _, y in points) / len(points)


def area(polygon: Sequence[tuple[float, float]]) -> float:
    """The area of an anticlockwise polygon."""
    return sum(x * v - u * y for (x, y), (u, v) in sides(polygon)) / 2


def inner_planes(polygon: Sequence[tuple[N, N]]) -> list[tuple[N, N, N]]:
    """The half-planes whose intersection is an anticlockwise polygon."""
    return [(y - v, u - x, x * v - u * y) for (x, y), (u, v) in sides(polygon)]


def shares_inside(
    start: tuple[N, N], end: tuple[N, N], planes: Iterable[tuple[N, N, N]]
) -> tuple[N | int, N | int]:
    """From and to what share of its length a segment lies inside all the half-planes.

    The first is the larger if no point does.
    """
    low: N | int = 0
    high: N | int = 1
    for a, b, c in planes:
        first = a * start[0] + b * start[1] + c
        last = a * end[0] + b * end[1] + c
        if first < 0 and last < 0:
            return 1, 0
        if first < 0:
            low = max(low, first / (first - last))
        elif last < 0:
            high = min(high, first / (first - last))
    return low, high
