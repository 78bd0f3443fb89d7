"""The geometry of a map whose regions are curved.

Each region is cut out in the plane of the frontiers, and Phi carries its outline into the state.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache, partial
from typing import NamedTuple

from symedf.drawing.polygons import clip, inner_planes, sides
from symedf.figures import tracing
from symedf.figures.geometry import Corner, Geometry, Patch, Window, box_of, too_many_regions
from symedf.figures.surfaces import (
    Surface,
    Surfaces,
    constant,
    height_of,
    is_constant,
    where_ordered,
)
from symedf.figures.walking import Exact, pattern_at
from symedf.model.network import Network
from symedf.tables.internal import listing_of, occupancy_of
from symedf.tables.occupancy import Occupancy
from symedf.tables.order_graph import OrderGraph
from symedf.tables.table import Table

_ALIKE = Fraction(1, 100)  # outlines whose sizes and places differ by less are of one region
_PROBES = (Fraction(1, 10**6), Fraction(1, 500))  # beyond a side, relative to the view


class _Tile(NamedTuple):
    name: str
    surface: Surface
    outline: list[Exact]


class CurvedSlice(Geometry):
    """Get one from ``of`` or ``walked``."""

    is_curved = True

    def __init__(
        self,
        graph: OrderGraph,
        basis: str,
        normalize: bool,
        pair: Sequence[int],
        fixed: Mapping[int, Fraction],
    ) -> None:
        super().__init__(graph.network, basis, normalize, pair, fixed)
        self._surfaces = Surfaces(self, graph)
        self._regions: list[tuple[str, Surface]] = []  # those that may have area in the slice
        # No corner lies further below the deadlines, or zero, than the fixed queues can push it.
        deadlines = [flow.deadline or Fraction(0) for flow in graph.flows]
        least = min(stop.weight for route in self.system.routes for stop in route)
        lowest = min(Fraction(0), *deadlines) - 2 * sum(fixed.values()) / least
        span = max(deadlines) - lowest
        self._top = max(deadlines) + span / 16
        self._bottom = lowest - span / 2
        self._whole = ((self._bottom, self._top), (self._bottom, self._top))
        self._tiles = cache(self._cut_out)

    @classmethod
    def of(
        cls, table: Table, normalize: bool, pair: Sequence[int], fixed: Mapping[int, Fraction]
    ) -> CurvedSlice:
        """The slice of a table, with its names."""
        self = cls(listing_of(table).graph, table.basis, normalize, pair, fixed)
        self.table = table
        for region in table:
            surface = self._surfaces.of(occupancy_of(region))
            if surface and where_ordered(box_of(self._whole), surface.bounds, size=None):
                self._regions.append((region.name, surface))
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
    ) -> CurvedSlice:
        """The slice of a network with too many regions to list. They are named S1, S2, ..."""
        graph = OrderGraph(network, by_numbers=True)
        self = cls(graph, basis, normalize, pair, fixed)
        size = _size(self._whole)
        outlines: list[list[Exact]] = []
        seen = set()
        states = [(self.weights[0] * size / 997, self.weights[1] * size / 991)]  # on no boundary
        for state in states:
            pattern = pattern_at(self.system, graph, self.state_at(state))
            if pattern in seen:
                continue
            seen.add(pattern)
            surface = self._surfaces.of(Occupancy(graph, pattern))
            outline = where_ordered(box_of(self._whole), surface.bounds, size) if surface else []
            if surface and outline and not any(_is_alike(outline, other) for other in outlines):
                outlines.append(outline)
                self._regions.append((f"S{len(outlines)}", surface))
                beyond = (self._state(surface, point) for point in _just_outside(outline, size))
                states += filter(all, beyond)
            if len(outlines) > limit:
                raise too_many_regions(network, limit)
        return self

    def _cut_out(self, view: Window) -> list[_Tile]:
        """The regions in a view of the plane of the frontiers.

        A slice may run inside a boundary. Of the regions that share it, the first takes it.
        """
        tiles: list[_Tile] = []
        for name, surface in self._regions:
            outline = where_ordered(box_of(view), surface.bounds, _size(view))
            if outline and not any(_is_alike(outline, tile.outline) for tile in tiles):
                tiles.append(_Tile(name, surface, outline))
        return tiles

    def _state(self, surface: Surface, point: Exact) -> Exact:
        return self.on_axes(self.system.forward(surface.frontiers_at(point)))

    def corners(self, watched: Sequence[int] = ()) -> Iterator[Corner]:
        for tile in self._tiles(self._whole):
            on_time = _on_time(tile, watched, self._whole)
            for point in dict.fromkeys([*tile.outline, *on_time]):
                if self._bottom not in point:
                    yield Corner(self._state(tile.surface, point), tile.surface.frontiers_at(point))

    def patches(self, window: Window, frontiers: bool, watched: Sequence[int]) -> list[Patch]:
        view = window if frontiers else self._view_behind(window)
        frame = inner_planes(box_of(window))
        patches = []
        for tile in self._tiles(view):
            outline = tile.outline
            lines = _late_lines(tile, watched, view)
            shown = outline
            if not frontiers:
                to_state = cache(partial(self._state, tile.surface))
                outline = clip(tracing.mapped([*outline, outline[0]], to_state, window)[1:], frame)
                paths = [tracing.mapped(line, to_state, window) for line in lines]
                lines = [run for path in paths for run in tracing.clip_path(path, frame)]
                shown = [self.image(point) for point in outline[:1] if watched]
            if outline and _moments(outline)[0] > 0:
                # Without a line, it is on one side throughout.
                heights = (height_of(tile.surface.frontiers[j], x) for x in shown for j in watched)
                is_late = any(height < -tracing.ZERO * _size(view) for height in heights)
                patches.append(Patch(tile.name, outline, lines, parts=[], is_late=is_late))
        return patches

    def _view_behind(self, window: Window) -> Window:
        """A view of the frontiers whose image covers a window. They fall as the queues grow."""
        (left, right), (bottom, top) = window
        lows = self.image((right, top))
        highs = self.image((left, bottom))
        margin = max(high - low for low, high in zip(lows, highs)) / 8
        across, up = (
            (Fraction(float(low - margin)), Fraction(float(high + margin)))
            for low, high in zip(lows, highs)
        )
        return across, up


def _size(window: Window) -> Fraction:
    return max(high - low for low, high in window)


def _on_time(tile: _Tile, watched: Iterable[int], view: Window) -> list[Exact]:
    bounds = [(tile.surface.frontiers[j], constant(0)) for j in watched]
    return where_ordered(tile.outline, bounds, _size(view))


def _late_lines(tile: _Tile, watched: Sequence[int], view: Window) -> list[list[Exact]]:
    """The paths in a tile beyond which a watched frontier is negative."""
    values = [tile.surface.frontiers[j] for j in watched]
    moving = [value for value in values if not is_constant(value)]
    zero = 2 * tracing.ZERO * _size(view)
    segments = [
        side
        for side in sides(_on_time(tile, watched, view))
        if any(all(abs(height_of(value, end)) <= zero for end in side) for value in moving)
    ]
    return tracing.joined(segments)


def _moments(polygon: Sequence[Exact]) -> tuple[Fraction, Fraction, Fraction]:
    """Twice the area, and six times the first moments."""
    area = across = up = Fraction(0)
    for (x, y), (u, v) in sides(polygon):
        cross = x * v - u * y
        area += cross
        across += (x + u) * cross
        up += (y + v) * cross
    return area, across, up


def _is_alike(first: Sequence[Exact], second: Sequence[Exact]) -> bool:
    """Whether two outlines are of one shape. Different regions do not overlap at all."""
    for axis in (0, 1):
        ours = [point[axis] for point in first]
        theirs = [point[axis] for point in second]
        apart = max(abs(min(ours) - min(theirs)), abs(max(ours) - max(theirs)))
        if apart > _ALIKE * (max(ours) - min(ours)):
            return False
    area, x, y = _moments(first)
    other_area, u, v = _moments(second)
    if not (area > 0 and abs(area - other_area) <= _ALIKE * area):
        return False
    shift = max(abs(x / area - u / other_area), abs(y / area - v / other_area)) / 3
    girth = sum(abs(a - c) + abs(b - d) for (a, b), (c, d) in sides(first))
    return shift * girth <= 10 * _ALIKE * area  # far less than the shape is thick


def _just_outside(polygon: Sequence[Exact], size: Fraction) -> Iterator[Exact]:
    """Points beyond the middle of each side of an anticlockwise polygon."""
    for (x, y), (u, v) in sides(polygon):
        length = abs(u - x) + abs(v - y)
        for reach in _PROBES:
            step = reach * size / length
            yield (x + u) / 2 + step * (v - y), (y + v) / 2 + step * (x - u)
