"""The exact geometry of a map whose regions are polygons."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from itertools import islice

from symedf.drawing.polygons import clip, rectangle, sides
from symedf.figures.curved_slices import CurvedSlice
from symedf.figures.geometry import (
    Corner,
    Geometry,
    Patch,
    Plane,
    Window,
    box_of,
    minus,
    too_many_regions,
    value_at,
)
from symedf.figures.walking import Exact, pattern_at, walk
from symedf.model.flows import is_piecewise_linear
from symedf.model.network import Network
from symedf.tables.internal import listing_of, occupancy_of
from symedf.tables.numeric import NumericSolver
from symedf.tables.occupancy import Feed, Occupancy
from symedf.tables.order_graph import OrderGraph
from symedf.tables.table import Table


@dataclass(frozen=True)
class Tile:
    """A region in a plane: where all ``bounds`` are zero or above. ``frontiers`` are by station."""

    name: str
    bounds: Sequence[Plane]
    frontiers: Sequence[Plane]

    def on_time(self, watched: Iterable[int]) -> list[Plane]:
        """The frontiers that decide who is late. None may be below zero."""
        return [self.frontiers[j] for j in watched]

    def image(self, point: Exact, stations: Iterable[int]) -> list[Fraction]:
        """These stations' frontiers at a point."""
        return [value_at(self.frontiers[j], point) for j in stations]

    def in_frontiers(self, pair: Sequence[int]) -> Tile:
        """The same tile, with the frontiers of the two stations as coordinates."""
        (a, b, c), (d, e, f) = (self.frontiers[j] for j in pair)
        determinant = a * e - b * d

        def moved(plane: Plane) -> Plane:
            p, q, r = plane
            u = (p * e - q * d) / determinant
            v = (q * a - p * b) / determinant
            return u, v, r - u * c - v * f

        return Tile(self.name, list(map(moved, self.bounds)), list(map(moved, self.frontiers)))


class Slice(Geometry):
    """The tiles of the quadrant over ``pair``. Get one from ``of`` or ``walked``.

    For a network with a uniform or c.d.f. deadline, both give a ``CurvedSlice``.
    """

    def __init__(
        self, solver: NumericSolver, pair: Sequence[int], fixed: Mapping[int, Fraction]
    ) -> None:
        super().__init__(solver.graph.network, solver.basis, solver.normalize, pair, fixed)
        self.tiles: list[tuple[Tile, list[Exact]]] = []
        self._solver = solver
        # No vertex has a frontier further below the deadlines than the fixed queues can push it.
        least = min(weight for row in solver.weights for weight in row.values())
        depth = 2 * max(map(abs, solver.deadlines)) + sum(fixed.values()) / least + 1
        self._far = 4 * depth * max(self.weights)
        # Regions share most of their frontiers, so each is kept once, and known by its place.
        self._planes: list[Plane] = []
        self._places: dict[Plane, int] = {}
        self._levels = [self._place((Fraction(0), Fraction(0), y)) for y in solver.deadlines]
        self._frontier = cache(self._solve)

    @classmethod
    def of(
        cls, table: Table, normalize: bool, pair: Sequence[int], fixed: Mapping[int, Fraction]
    ) -> Geometry:
        """The slice of a table, with its names."""
        if not is_piecewise_linear(table.network):
            return CurvedSlice.of(table, normalize, pair, fixed)
        self = cls(NumericSolver(listing_of(table).graph, table.basis, normalize), pair, fixed)
        # A slice may run inside a boundary. Regions meet face to face, so those that share it
        # then have one and the same polygon, and the first in table order takes it.
        tiles: dict[frozenset[Exact], tuple[Tile, list[Exact]]] = {}
        for region in table:
            tile, polygon = self._tile(region.name, occupancy_of(region))
            if polygon:
                tiles.setdefault(frozenset(polygon), (tile, polygon))
        self.table = table
        self.tiles = list(tiles.values())
        return self

    @classmethod
    def walked(
        cls,
        network: Network,
        basis: str,
        normalize: bool,
        pair: Sequence[int],
        fixed: Mapping[int, Fraction],
        limit: int,
    ) -> Geometry:
        """The slice of a network with too many regions to list. They are named S1, S2, ..."""
        if not is_piecewise_linear(network):
            return CurvedSlice.walked(network, basis, normalize, pair, fixed, limit)
        graph = OrderGraph(network, by_numbers=True)
        self = cls(NumericSolver(graph, basis, normalize), pair, fixed)
        tile = cache(lambda pattern: self._tile("", Occupancy(graph, pattern)))

        def locate(point: Exact) -> int:
            return pattern_at(self.system, graph, self.state_at(point))

        def outline(pattern: int) -> list[Exact]:
            _, polygon = tile(pattern)
            return polygon

        found = list(islice(walk(locate, outline, self._far), limit + 1))
        if len(found) > limit:
            raise too_many_regions(network, limit)
        for n, (own, polygon) in enumerate(map(tile, found), 1):
            self.tiles.append((replace(own, name=f"S{n}"), polygon))
        return self

    def _solve(self, station: int, feed: Feed, anchors: tuple[int, ...]) -> int:
        """Where in ``_planes`` the station's frontier is, given where its feed's anchors are."""
        slope, shares = self._solver.shares(station, feed)
        place = {node: anchor for (_, node), anchor in zip(feed, anchors)}
        # The station's own queue is x, or y, or a constant.
        across, up = self.pair
        a = slope if station == across else Fraction(0)
        b = slope if station == up else Fraction(0)
        c = slope * self.fixed.get(station, 0)
        for node, share in shares.items():
            anchor_a, anchor_b, anchor_c = self._planes[place[node]]
            a += share * anchor_a
            b += share * anchor_b
            c += share * anchor_c
        return self._place((a, b, c))

    def _place(self, plane: Plane) -> int:
        if plane not in self._places:
            self._places[plane] = len(self._planes)
            self._planes.append(plane)
        return self._places[plane]

    def _tile(self, name: str, occupancy: Occupancy) -> tuple[Tile, list[Exact]]:
        places = [0] * occupancy.graph.stations + self._levels
        for j in occupancy.top_down():
            feed = occupancy.feeds[j]
            places[j] = self._frontier(j, feed, tuple(places[anchor] for _, anchor in feed))
        edges = {(places[a], places[b]): None for a, b in occupancy.facets()}
        bounds = [minus(self._planes[a], self._planes[b]) for a, b in edges if a != b]
        bounds = [(a, b, c) for a, b, c in bounds if a or b or c < 0]  # the rest always hold
        frontiers = [self._planes[place] for place in places[: occupancy.graph.stations]]
        quadrant = rectangle(Fraction(0), Fraction(0), self._far, self._far)
        return Tile(name, bounds, frontiers), clip(quadrant, bounds)

    def corners(self, watched: Sequence[int] = ()) -> Iterator[Corner]:
        for tile, polygon in self.tiles:
            for point in dict.fromkeys([*polygon, *clip(polygon, tile.on_time(watched))]):
                if self._far not in point:
                    yield Corner(point, tuple(tile.image(point, range(len(tile.frontiers)))))

    def patches(self, window: Window, frontiers: bool, watched: Sequence[int]) -> list[Patch]:
        box = box_of(window)
        patches = []
        for tile, _ in self.tiles:
            if frontiers:
                tile = tile.in_frontiers(self.pair)
            polygon = clip(box, tile.bounds)
            if not polygon:
                continue
            on_time = tile.on_time(watched)
            lines = [list(segment) for segment in _lateness_boundary(on_time, polygon)]
            parts = []
            if lines:
                beyond = [clip(polygon, [(-a, -b, -c)]) for a, b, c in on_time]
                parts = [clip(polygon, on_time), *beyond]
            is_late = any(f < 0 for point in polygon for f in tile.image(point, watched))
            patches.append(Patch(tile.name, polygon, lines, parts, is_late))
        return patches


def _lateness_boundary(
    on_time: Sequence[Plane], polygon: Sequence[Exact]
) -> list[tuple[Exact, Exact]]:
    """The segments of a polygon beyond which one of these frontiers is negative."""
    return [
        side
        for side in sides(clip(polygon, on_time))
        if any((a or b) and all(a * x + b * y + c == 0 for x, y in side) for a, b, c in on_time)
    ]
