"""One region of a curved table, with the frontiers of a map's two stations as coordinates.

In those coordinates most bounds are straight, however the region curves in the state. Only a fixed
queue that is not empty can bend one.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache, partial
from typing import NamedTuple

from symedf.drawing.polygons import clip
from symedf.figures.geometry import Geometry, Plane, minus, value_at
from symedf.figures.tracing import Height, clip_by_curve
from symedf.figures.walking import Exact
from symedf.frontiers.station import Arrival, solve_station
from symedf.model.deadlines import Deadline, Piece
from symedf.tables.occupancy import Feed, Occupancy
from symedf.tables.order_graph import OrderGraph
from symedf.tables.pieces import chance_of, queued_pieces

Value = Plane | Height
"""A frontier or a deadline, as a function of the two coordinates."""


def constant(value: Fraction | int) -> Plane:
    """The plane that has this value everywhere."""
    return Fraction(0), Fraction(0), Fraction(value)


def height_of(value: Value, point: Exact) -> Fraction:
    """A value at a point."""
    return value_at(value, point) if isinstance(value, tuple) else value(point)


def is_constant(value: Value) -> bool:
    """Whether it is plainly the same everywhere."""
    return isinstance(value, tuple) and not (value[0] or value[1])


def where_ordered(
    polygon: Sequence[Exact], bounds: Iterable[tuple[Value, Value]], size: Fraction | None
) -> list[Exact]:
    """The part of a polygon where the first of each pair is not below the second.

    ``size`` is that of the view. With None, the bounds that are not straight are passed over.
    """
    planes = []
    curves = []
    for upper, lower in bounds:
        if isinstance(upper, tuple) and isinstance(lower, tuple):
            planes.append(minus(upper, lower))
        elif upper is not lower:
            curves.append(partial(_gap, upper, lower))
    result = clip(polygon, planes)
    for gap in curves:
        if result and size is not None:
            result = clip_by_curve(result, gap, size)
    return result


def _gap(upper: Value, lower: Value, point: Exact) -> Fraction:
    return height_of(upper, point) - height_of(lower, point)


class Surface(NamedTuple):
    """A region's ``frontiers`` by station, and its ``bounds``: each an upper and a lower value."""

    frontiers: Sequence[Value]
    bounds: Sequence[tuple[Value, Value]]

    def frontiers_at(self, point: Exact) -> tuple[Fraction, ...]:
        """Every frontier at a point."""
        return tuple(height_of(value, point) for value in self.frontiers)


class _Source(NamedTuple):
    """A piece of a class's deadline that is queued at a station."""

    weight: Fraction
    piece: Piece
    cap: Value | None


class Surfaces:
    """Makes the surfaces of a ``geometry``. Regions share most of their frontiers."""

    def __init__(self, geometry: Geometry, graph: OrderGraph) -> None:
        self._geometry = geometry
        self._graph = graph
        self._levels = [constant(graph.flows[f].deadline or 0) for f in graph.leaders]
        one = Fraction(1)
        zero = Fraction(0)
        self._axes = dict(zip(geometry.pair, [(one, zero, zero), (zero, one, zero)]))
        self._frontier = cache(self._solve)

    def of(self, occupancy: Occupancy) -> Surface | None:
        """A region's surface. None if it plainly has no area in the slice."""
        stations = self._graph.stations
        values: dict[int, Value] = {**dict(enumerate(self._levels, stations)), **self._axes}
        for j in occupancy.top_down():
            if j not in values:
                feed = occupancy.feeds[j]
                value = self._frontier(j, feed, tuple(values[anchor] for _, anchor in feed))
                if value is None:
                    return None
                values[j] = value
        bounds = [(values[upper], values[lower]) for upper, lower in occupancy.facets()]
        return Surface([values[j] for j in range(stations)], bounds)

    def _solve(self, station: int, feed: Feed, anchors: tuple[Value, ...]) -> Value | None:
        """The frontier of a fixed queue. None if that is empty, and its anchors cannot all meet."""
        queue = self._geometry.fixed[station]
        if not queue and len(set(anchors)) == 1:
            return anchors[0]
        if not queue and all(isinstance(anchor, tuple) for anchor in anchors):
            return None

        graph = self._graph
        value_of = {node: value for (_, node), value in zip(feed, anchors)}
        pieces = queued_pieces(graph, feed)
        sources = []
        for piece in pieces:
            route = self._geometry.system.routes[graph.flows[piece.low].customer_class]
            weight = next(stop.weight for stop in route if stop.station == station)
            low, high = (graph.flows[end].deadline or Fraction(0) for end in piece.ends)
            cap = None if piece.cap is None else value_of[piece.cap]
            span = Piece(low, high, probability=Fraction(1))
            sources.append(_Source(weight * chance_of(graph, piece), span, cap))

        if not any(piece.holds_frontier or piece.holds_cap for piece in pieces):
            plane = _weighted_mean(sources, queue)
            if plane is not None:
                return plane
        height = cache(partial(_frontier_at, sources, queue))
        if all(map(is_constant, anchors)):
            return constant(height((Fraction(0), Fraction(0))))
        return height


def _weighted_mean(sources: Sequence[_Source], queue: Fraction) -> Plane | None:
    """A frontier that lies below every span, as do the caps. None unless the caps are planes."""
    total = sum(source.weight for source in sources)
    a, b, c = constant(-queue / total)
    for weight, piece, cap in sources:
        anchor = constant((piece.low + piece.high) / 2) if cap is None else cap
        if not isinstance(anchor, tuple):
            return None
        a += weight / total * anchor[0]
        b += weight / total * anchor[1]
        c += weight / total * anchor[2]
    return a, b, c


def _frontier_at(sources: Sequence[_Source], queue: Fraction, point: Exact) -> Fraction:
    """It has a value outside the region too, unlike the region's own formula."""
    arrivals = []
    for weight, piece, cap in sources:
        top = None if cap is None else height_of(cap, point)
        arrivals.append(Arrival(weight, Deadline((piece,)), top))
    frontier, is_exact = solve_station(arrivals, queue)
    return frontier if is_exact else Fraction(float(frontier))
