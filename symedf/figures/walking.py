"""Find the regions that a slice crosses, from one to the next, without listing the others."""

from collections import Counter, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction

from symedf.drawing.polygons import sides
from symedf.frontiers.inverse import System
from symedf.tables.order_graph import OrderGraph

Exact = tuple[Fraction, Fraction]


def pattern_at(system: System, graph: OrderGraph, state: Mapping[int, Fraction]) -> int:
    """A region that holds a state. Lemma 5.1 places tied stations in an admissible order."""
    placed = system.invert(state).frontiers
    heights = {j: (frontier, -n) for n, (j, frontier) in enumerate(placed.items(), 1)}
    anchors = [(flow.deadline or Fraction(0), 0) for flow in graph.flows]
    pattern = 0
    for visit in graph.visits:
        if heights[visit.station] < anchors[visit.flow]:
            pattern |= visit.bit
            anchors[visit.flow] = heights[visit.station]
    return pattern


def walk(
    locate: Callable[[Exact], int], outline: Callable[[int], list[Exact]], far: Fraction
) -> Iterator[int]:
    """The patterns that tile the square from 0 to ``far``, outward from the origin.

    Their polygons meet side to side, so beyond the middle of a side lies the only neighbour there.
    """

    def beyond(point: Exact, dx: Fraction, dy: Fraction) -> int:
        step = Fraction(1, 2**20)
        while True:  # the probe comes in along a curve, so that it cannot stay on a boundary
            x = point[0] + step * (dx - step * dy)
            y = point[1] + step * (dy + step * dx)
            if x > 0 and y > 0:
                pattern = locate((x, y))
                if _holds(outline(pattern), point):
                    return pattern
            step *= step

    met: Counter[frozenset[Exact]] = Counter()
    pending: deque[tuple[Exact, Exact]] = deque()
    pattern = beyond((Fraction(0), Fraction(0)), Fraction(1), Fraction(1))
    while True:
        yield pattern
        for side in sides(outline(pattern)):
            met[frozenset(side)] += 1
            is_on_the_rim = any(a == b and a in (0, far) for a, b in zip(*side))
            if not is_on_the_rim:
                pending.append(side)
        while pending and met[frozenset(pending[0])] > 1:
            pending.popleft()
        if not pending:
            return
        (x, y), (u, v) = pending.popleft()
        length = abs(v - y) + abs(x - u)
        middle = ((x + u) / 2, (y + v) / 2)
        pattern = beyond(middle, (v - y) / length, (x - u) / length)


def _holds(polygon: Sequence[Exact], point: Exact) -> bool:
    return bool(polygon) and all(
        (u - x) * (point[1] - y) >= (v - y) * (point[0] - x) for (x, y), (u, v) in sides(polygon)
    )
