"""The exact geometry of a map: the regions over two stations, the other queues fixed."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property
from itertools import islice

from symedf import limits
from symedf.drawing.axes import Range, tick_step
from symedf.drawing.polygons import clip, rectangle, sides
from symedf.errors import InputError, LimitError
from symedf.figures.walking import Exact, pattern_at, walk
from symedf.frontiers.inverse import System
from symedf.model.network import Network
from symedf.tables.corners import named_places
from symedf.tables.internal import listing_of, occupancy_of, vertex_names
from symedf.tables.numeric import NumericSolver
from symedf.tables.occupancy import Feed, Occupancy
from symedf.tables.order_graph import OrderGraph
from symedf.tables.table import Table

Plane = tuple[Fraction, Fraction, Fraction]
"""``a x + b y + c``."""


@dataclass(frozen=True)
class Tile:
    """A region in a plane: where all ``bounds`` are zero or above. ``frontiers`` are by station."""

    name: str
    bounds: Sequence[Plane]
    frontiers: Sequence[Plane]

    def holds(self, point: Exact) -> bool:
        """Whether a point lies in it, or on its edge."""
        return all(_value(bound, point) >= 0 for bound in self.bounds)

    def on_time(self, watched: Iterable[int]) -> list[Plane]:
        """The frontiers that decide who is late. None may be below zero."""
        return [self.frontiers[j] for j in watched]

    def image(self, point: Exact, stations: Iterable[int]) -> list[Fraction]:
        """These stations' frontiers at a point."""
        return [_value(self.frontiers[j], point) for j in stations]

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


class Slice:
    """The tiles of the quadrant over ``pair``. Get one from ``of`` or ``walked``."""

    def __init__(
        self, solver: NumericSolver, pair: Sequence[int], fixed: Mapping[int, Fraction]
    ) -> None:
        self.network = solver.graph.network
        if solver.graph.is_curved:
            raise InputError("a uniform or c.d.f. deadline has no map", file=self.network.source)
        self.basis = solver.basis
        self.pair = pair
        self.fixed = fixed
        self.tiles: list[tuple[Tile, list[Exact]]] = []
        self.table: Table | None = None
        self._solver = solver
        self._weights = [sum(row.get(j, 0) for row in solver.weights) for j in pair]
        # No vertex has a frontier further below the deadlines than the fixed queues can push it.
        least = min(weight for row in solver.weights for weight in row.values())
        depth = 2 * max(map(abs, solver.deadlines)) + sum(fixed.values()) / least + 1
        self._far = 4 * depth * max(self._weights)
        # Regions share most of their frontiers, so each is kept once, and known by its place.
        self._planes: list[Plane] = []
        self._places: dict[Plane, int] = {}
        self._levels = [self._place((Fraction(0), Fraction(0), y)) for y in solver.deadlines]
        self._frontier = cache(self._solve)

    @classmethod
    def of(
        cls, table: Table, normalize: bool, pair: Sequence[int], fixed: Mapping[int, Fraction]
    ) -> Slice:
        """The slice of a table, with its names."""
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
    ) -> Slice:
        """The slice of a network that has no table. Its regions are named S1, S2, ..."""
        graph = OrderGraph(network, by_numbers=True)
        system = System.of(network, basis, normalize)
        self = cls(NumericSolver(graph, basis, normalize), pair, fixed)
        tile = cache(lambda pattern: self._tile("", Occupancy(graph, pattern)))

        def locate(point: Exact) -> int:
            return pattern_at(system, graph, {**fixed, **dict(zip(pair, point))})

        def outline(pattern: int) -> list[Exact]:
            _, polygon = tile(pattern)
            return polygon

        found = list(islice(walk(locate, outline, self._far), limit + 1))
        if len(found) > limit:
            cause = f"the map is past the limit of {limit:,} regions; raise --max-regions"
            raise LimitError(cause, file=network.source)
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
        bounds = [_minus(self._planes[a], self._planes[b]) for a, b in edges if a != b]
        bounds = [(a, b, c) for a, b, c in bounds if a or b or c < 0]  # the rest always hold
        frontiers = [self._planes[place] for place in places[: occupancy.graph.stations]]
        quadrant = rectangle(Fraction(0), Fraction(0), self._far, self._far)
        return Tile(name, bounds, frontiers), clip(quadrant, bounds)

    @cached_property
    def vertices(self) -> dict[str, tuple[Exact, Exact]]:
        """The table's vertices that lie in the slice, by name: each in both planes."""
        if self.table is None or len(self.table) > limits.MAPPED_VERTICES:
            return {}
        try:
            listed = vertex_names(self.table)
        except LimitError:
            return {}
        places = named_places(listed, self.network.substitutions("deadlines"))
        names = {tuple(map(Fraction, place)): name for place, name in places.items()}
        found = {}
        for tile, polygon in self.tiles:
            for point in polygon:
                image = tuple(tile.image(point, range(len(tile.frontiers))))
                if image in names:
                    found[names[image]] = point, (image[self.pair[0]], image[self.pair[1]])
        return found

    def image(self, point: Exact) -> Exact:
        """The two frontiers at a state."""
        tile = next(tile for tile, _ in self.tiles if tile.holds(point))
        u, v = tile.image(point, self.pair)
        return u, v

    def window(
        self, frontiers: bool, watched: Sequence[int] = (), mark: Exact | None = None
    ) -> tuple[Range, Range]:
        """A window that shows the corners, the ``mark``, and where ``watched`` frontiers are 0."""
        corners = {
            point: tile.image(point, self.pair)
            for tile, polygon in self.tiles
            for point in (*polygon, *clip(polygon, tile.on_time(watched)))
            if self._far not in point
        }
        if mark:
            corners[mark] = list(self.image(mark))
        if frontiers:
            values = [value for image in corners.values() for value in image]
            low = min(values)
            high = max(values)
            span = high - low or Fraction(100)
            beneath = span / 3 if high > low else span
            both = (low - beneath, high + span / 12)
            return both, both
        sizes = []
        extents = [max(point[n] for point in corners) for n in (0, 1)]
        depth = max(extent / weight for extent, weight in zip(extents, self._weights)) or 75
        for extent, weight in zip(extents, self._weights):
            size = (extent or depth * weight) * Fraction(4, 3)
            step = tick_step(size) / 2
            sizes.append(math.ceil(size / step) * step)
        return (Fraction(0), sizes[0]), (Fraction(0), sizes[1])


def _value(plane: Plane, point: Exact) -> Fraction:
    a, b, c = plane
    x, y = point
    return a * x + b * y + c


def _minus(a: Plane, b: Plane) -> Plane:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


def lateness_boundary(
    on_time: Sequence[Plane], polygon: Sequence[Exact]
) -> list[tuple[Exact, Exact]]:
    """The segments of a polygon beyond which one of these frontiers is negative."""
    return [
        side
        for side in sides(clip(polygon, on_time))
        if any((a or b) and all(a * x + b * y + c == 0 for x, y in side) for a, b, c in on_time)
    ]
