"""What a map asks of a slice of the regions over two stations, whether it is linear or curved."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from symedf import limits
from symedf.drawing.axes import Range, tick_step
from symedf.drawing.polygons import rectangle
from symedf.errors import LimitError
from symedf.figures.walking import Exact
from symedf.frontiers.inverse import System
from symedf.model.network import Network
from symedf.tables.corners import named_places
from symedf.tables.internal import vertex_names
from symedf.tables.table import Table

Window = tuple[Range, Range]
Plane = tuple[Fraction, Fraction, Fraction]
"""``a x + b y + c``."""

_REACH = 8  # a map of frontiers goes below zero, if that is within so many times their range


class Corner(NamedTuple):
    """A corner of a region: its two queues, and the frontiers of all stations."""

    state: Exact
    frontiers: tuple[Fraction, ...]


class Patch(NamedTuple):
    """A region's part of a window. Its ``outline`` runs anticlockwise.

    ``late_lines`` are the paths beyond which a watched frontier is negative, and ``parts`` the
    convex pieces that they make of a convex outline. ``is_late`` says whether one is so anywhere.
    """

    name: str
    outline: list[Exact]
    late_lines: list[list[Exact]]
    parts: list[list[Exact]]
    is_late: bool


class Geometry(ABC):
    """The regions over the stations of ``pair``, with the other queues ``fixed``.

    ``table`` is None if the regions were found without one.
    """

    is_curved = False

    def __init__(
        self,
        network: Network,
        basis: str,
        normalize: bool,
        pair: Sequence[int],
        fixed: Mapping[int, Fraction],
    ) -> None:
        self.network = network
        self.basis = basis
        self.pair = pair
        self.fixed = fixed
        self.table: Table | None = None
        self.system = System.of(network, basis, normalize)
        stops = [stop for route in self.system.routes for stop in route]
        self.weights = [sum(stop.weight for stop in stops if stop.station == j) for j in pair]

    @abstractmethod
    def corners(self, watched: Sequence[int] = ()) -> Iterator[Corner]:
        """The regions' corners, and the ends of the lines where ``watched`` frontiers are zero."""

    @abstractmethod
    def patches(self, window: Window, frontiers: bool, watched: Sequence[int]) -> list[Patch]:
        """The regions in a window on the plane of the state, or on that of the ``frontiers``."""

    def state_at(self, point: Exact) -> dict[int, Fraction]:
        """Every queue, given the two of the map."""
        return {**self.fixed, **dict(zip(self.pair, point))}

    def image(self, point: Exact) -> Exact:
        """The two frontiers at a state."""
        return self.on_axes(self.system.invert(self.state_at(point)).frontiers)

    def on_axes(self, values: Sequence[Fraction] | Mapping[int, Fraction]) -> Exact:
        """Of a value for each station, those of the two stations of the map."""
        across, up = self.pair
        return values[across], values[up]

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
        return {
            names[corner.frontiers]: (corner.state, self.on_axes(corner.frontiers))
            for corner in self.corners()
            if corner.frontiers in names
        }

    def window(
        self, frontiers: bool, watched: Sequence[int] = (), mark: Exact | None = None
    ) -> Window:
        """A window that shows the corners, the ``mark``, and where ``watched`` frontiers are 0."""
        images = {x.state: self.on_axes(x.frontiers) for x in self.corners(watched)}
        if mark:
            images[mark] = self.image(mark)
        if frontiers:
            both = _range_of_frontiers([value for image in images.values() for value in image])
            return both, both
        sizes = []
        extents = [max(point[n] for point in images) for n in (0, 1)]
        depth = max(extent / weight for extent, weight in zip(extents, self.weights)) or 75
        for extent, weight in zip(extents, self.weights):
            size = (extent or depth * weight) * Fraction(4, 3)
            step = tick_step(size) / 2
            sizes.append(math.ceil(size / step) * step)
        return (Fraction(0), sizes[0]), (Fraction(0), sizes[1])


def _range_of_frontiers(values: Sequence[Fraction]) -> Range:
    """The values, with late states below them unless those would squeeze the rest out of sight."""
    low = min(values)
    high = max(values)
    if high == low or low <= _REACH * (high - low):
        low = min(low, Fraction(0))
    span = high - low or abs(high) or Fraction(100)
    beneath = span / 4 if high > low else span
    return low - beneath, high + span / 12


def value_at(plane: Plane, point: Exact) -> Fraction:
    """``a x + b y + c`` at a point."""
    a, b, c = plane
    x, y = point
    return a * x + b * y + c


def minus(first: Plane, second: Plane) -> Plane:
    """The difference of two planes."""
    return first[0] - second[0], first[1] - second[1], first[2] - second[2]


def box_of(window: Window) -> list[Exact]:
    """A window as a polygon."""
    (left, right), (bottom, top) = window
    return rectangle(left, bottom, right, top)


def too_many_regions(network: Network, limit: int) -> LimitError:
    """The error for a map that crosses more regions than the ``limit``."""
    cause = f"the map is past the limit of {limit:,} regions; raise --max-regions"
    return LimitError(cause, file=network.source)
