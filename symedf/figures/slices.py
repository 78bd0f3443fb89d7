"""The exact geometry of a map: the regions over two stations, the other queues fixed."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from symedf.drawing.axes import Range, tick_step
from symedf.drawing.polygons import clip, rectangle, sides
from symedf.tables.numeric import Affine, NumericSolver
from symedf.tables.table import Table

Exact = tuple[Fraction, Fraction]
Plane = tuple[Fraction, Fraction, Fraction]
"""``a x + b y + c``."""


@dataclass(frozen=True)
class Tile:
    """A region in a plane: where all ``bounds`` are zero or above. ``frontiers`` are by station."""

    name: str
    bounds: Sequence[Plane]
    frontiers: Sequence[Plane]
    watched: Sequence[int]

    @property
    def on_time(self) -> list[Plane]:
        """The frontiers that decide who is late. None may be below zero."""
        return [self.frontiers[j] for j in self.watched]

    def image(self, point: Exact, stations: Sequence[int]) -> list[Fraction]:
        """These stations' frontiers at a point."""
        return [
            a * point[0] + b * point[1] + c for a, b, c in (self.frontiers[j] for j in stations)
        ]

    def in_frontiers(self, pair: Sequence[int]) -> Tile:
        """The same tile, with the frontiers of the two stations as coordinates."""
        (a, b, c), (d, e, f) = (self.frontiers[j] for j in pair)
        determinant = a * e - b * d

        def moved(plane: Plane) -> Plane:
            p, q, r = plane
            u, v = (p * e - q * d) / determinant, (q * a - p * b) / determinant
            return u, v, r - u * c - v * f

        return Tile(
            self.name, list(map(moved, self.bounds)), list(map(moved, self.frontiers)), self.watched
        )


class Slice:
    """The tiles of the quadrant over ``pair``. Lateness is judged at the ``watched`` stations."""

    def __init__(
        self,
        table: Table,
        normalize: bool,
        pair: Sequence[int],
        fixed: Mapping[int, Fraction],
        watched: Sequence[int],
    ) -> None:
        self.pair = pair
        solver = NumericSolver(table._listing.graph, table.basis, normalize)
        self._weights = [sum(row.get(j, 0) for row in solver.weights) for j in pair]

        def plane(value: Affine) -> Plane:
            slopes = dict(value.slopes)
            constant = value.constant + sum(slopes.get(j, 0) * q for j, q in fixed.items())
            return slopes.get(pair[0], Fraction(0)), slopes.get(pair[1], Fraction(0)), constant

        # No vertex has a frontier further below the deadlines than the fixed queues can push it.
        least = min(weight for row in solver.weights for weight in row.values())
        deadlines = solver.deadlines
        depth = 2 * max(map(abs, deadlines)) + sum(fixed.values()) / least + 1
        self._far = 4 * depth * max(self._weights)
        quadrant = rectangle(Fraction(0), Fraction(0), self._far, self._far)

        # A slice may run inside a boundary. Regions meet face to face, so those that share it
        # then have one and the same polygon, and the first in table order takes it.
        tiles: dict[frozenset[Exact], tuple[Tile, list[Exact]]] = {}
        for region in table:
            values = [plane(value) for value in solver.values(region._occupancy)]
            bounds = [_minus(values[a], values[b]) for a, b in region._occupancy.facets()]
            if polygon := clip(quadrant, bounds):
                tile = Tile(region.name, bounds, values[: solver.graph.stations], watched)
                tiles.setdefault(frozenset(polygon), (tile, polygon))
        self._polygons = list(tiles.values())
        self.tiles = [tile for tile, _ in self._polygons]
        self.vertices = self._corners(on_time=False)

    def _corners(self, on_time: bool) -> dict[Exact, Exact]:
        """Corners of the tiles, or of their on-time parts, each with its two frontiers."""
        corners = {}
        for tile, polygon in self._polygons:
            for point in clip(polygon, tile.on_time) if on_time else polygon:
                if self._far not in point:
                    x, y = tile.image(point, self.pair)
                    corners[point] = (x, y)
        return corners

    def window(self, frontiers: bool, on_time: bool) -> tuple[Range, Range]:
        """A window that shows every vertex, and some of each unbounded region."""
        corners = self.vertices | (self._corners(on_time=True) if on_time else {})
        if frontiers:
            values = [value for image in corners.values() for value in image]
            low, high = min(values), max(values)
            span = high - low or Fraction(100)
            both = (low - span * (Fraction(1, 3) if high > low else 1), high + span / 12)
            return both, both
        sizes = []
        extents = [max(point[n] for point in corners) for n in (0, 1)]
        depth = max(extent / weight for extent, weight in zip(extents, self._weights)) or 75
        for extent, weight in zip(extents, self._weights):
            size = (extent or depth * weight) * Fraction(4, 3)
            step = tick_step(size) / 2
            sizes.append(math.ceil(size / step) * step)
        return (Fraction(0), sizes[0]), (Fraction(0), sizes[1])


def _minus(a: Plane, b: Plane) -> Plane:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


def lateness_boundary(tile: Tile, polygon: Sequence[Exact]) -> list[tuple[Exact, Exact]]:
    """The segments of a polygon beyond which a frontier is negative."""
    return [
        side
        for side in sides(clip(polygon, tile.on_time))
        if any(
            (a or b) and all(a * x + b * y + c == 0 for x, y in side) for a, b, c in tile.on_time
        )
    ]
