"""Region maps, after Figures 2 and 3."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from sympy import Basic, Rational, Symbol

from symedf.drawing.axes import Axes, Range, add_legend
from symedf.drawing.labelling import label_beside, label_inside
from symedf.drawing.polygons import area, clip, rectangle
from symedf.drawing.scene import FILLS, Area, Dot, Label, Point, Scene, fitted
from symedf.figures.annotations import (
    Late,
    clear_of,
    frontier_label,
    mark_state,
    note_no_line,
    note_unlabelled,
    state_label,
)
from symedf.figures.shading import CAPTION, Shading
from symedf.figures.slices import Slice, Tile, lateness_boundary
from symedf.figures.walking import Exact
from symedf.model.symbols import state_name
from symedf.printing.nodes import chain

_GUTTER = 16.0  # for the labels of vertices on the axes
_HELD_IN_CAPTION = 6


@dataclass(frozen=True)
class Map:
    """A slice in the plane of the state, or of the ``frontiers``. ``mark`` is a state."""

    geometry: Slice
    window: tuple[Range, Range]
    frontiers: bool
    late: Late | None = None
    mark: Exact | None = None
    shading: Shading | None = None

    @cached_property
    def _shown(self) -> list[tuple[Tile, list[Exact]]]:
        (left, right), (bottom, top) = self.window
        box = rectangle(left, bottom, right, top)
        shown = []
        for tile, _ in self.geometry.tiles:
            if self.frontiers:
                tile = tile.in_frontiers(self.geometry.pair)
            polygon = clip(box, tile.bounds)
            if polygon:
                shown.append((tile, polygon))
        return shown

    @property
    def polygons(self) -> dict[str, list[Exact]]:
        """Each region's part of the window."""
        return {tile.name: polygon for tile, polygon in self._shown}

    def scene(self, width: float | None = None) -> Scene:
        """The drawing."""
        return fitted(self._draw, 200.0, width)

    def _inside(self, point: Exact) -> bool:
        return all(low <= x <= high for x, (low, high) in zip(point, self.window))

    def _draw(self, size: float) -> Scene:
        scene = Scene(caption=self._caption())
        axes = Axes(scene, *self.window, size=(size, size if self.frontiers else 0.9 * size))
        dots = {}
        for name, (state, frontiers) in self.geometry.vertices.items():
            place = frontiers if self.frontiers else state
            if self._inside(place):
                dots[self._named(name)] = axes.at(*place)
        across, up = map(self._axis_label, self.geometry.pair)
        axes.frame(across, up, gutter=_GUTTER if dots and not self.frontiers else 0.0)
        cross = self._draw_mark(scene, axes)

        unlabelled = []
        has_boundary = False
        fills = map(self.shading.fill, self.polygons) if self.shading else _fills(self.polygons)
        for (tile, polygon), fill in zip(self._shown, fills):
            scene.areas.append(Area(axes.path(polygon), fill))
            parts = self._draw_boundary(scene, axes, tile, polygon)
            if parts:
                has_boundary = True
            label = _first_label(self._named(tile.name), [*parts, axes.path(polygon)], cross)
            if label:
                scene.labels.append(label)
            else:
                unlabelled.append(self._named(tile.name))

        scene.dots += map(Dot, dots.values())
        for name, centre in dots.items():
            label = label_beside(name, centre, scene)
            if label:
                scene.labels.append(label)
            else:
                unlabelled.append(name)
        self._draw_key(scene, has_boundary)
        note_unlabelled(scene, unlabelled)
        return scene

    def _draw_mark(self, scene: Scene, axes: Axes) -> Point | None:
        """Mark the state, if there is one. Return where its cross is, if that is in the window."""
        if not self.mark:
            return None
        point = self.geometry.image(self.mark) if self.frontiers else self.mark
        cross = axes.at(*point) if self._inside(point) else None
        state = [(self._queue(j), x) for j, x in zip(self.geometry.pair, self.mark)]
        mark_state(scene, cross, state)
        return cross

    def _draw_boundary(
        self, scene: Scene, axes: Axes, tile: Tile, polygon: list[Exact]
    ) -> list[list[Point]]:
        """Draw any line of lateness in a tile. Return the parts that it makes, largest first."""
        if not self.late:
            return []
        on_time = tile.on_time(self.late.watched)
        segments = lateness_boundary(on_time, polygon)
        if not segments:
            return []
        scene.lines += [self.late.style._replace(points=axes.path(s)) for s in segments]
        beyond = [clip(polygon, [(-a, -b, -c)]) for a, b, c in on_time]
        parts = sorted(map(axes.path, [clip(polygon, on_time), *beyond]), key=area)
        return parts[::-1]

    def _draw_key(self, scene: Scene, has_boundary: bool) -> None:
        key = self.shading.key() if self.shading else []
        if self.late and has_boundary:
            key.append((f"beyond this line, {self.late.who} is late", self.late.style))
        elif self.late:
            images = (t.image(x, self.late.watched) for t, polygon in self._shown for x in polygon)
            note_no_line(scene, self.late, any(f < 0 for image in images for f in image))
        add_legend(scene, key)

    def _named(self, name: str) -> str:
        """As in the paper, an image in the plane of the frontiers takes a prime."""
        return name + "\N{PRIME}" if self.frontiers else name

    def _axis_label(self, station: int) -> tuple[str, str]:
        if self.frontiers:
            return frontier_label(self.geometry.network, station)
        return state_label(self.geometry.network, self.geometry.basis, station)

    def _queue(self, station: int) -> Symbol:
        return Symbol(state_name(self.geometry.basis, station))

    def _caption(self) -> list[str | Basic]:
        caption: list[str | Basic] = [
            "The images of the regions in the plane of the frontiers"
            if self.frontiers
            else "The regions in the plane of the state"
        ]
        held: dict[Fraction, list[Symbol]] = {}
        for j, value in self.geometry.fixed.items():
            held.setdefault(value, []).append(self._queue(j))
        many_empty = len(held.get(Fraction(0), ())) > _HELD_IN_CAPTION
        if many_empty:
            del held[Fraction(0)]
        for n, (value, queues) in enumerate(held.items()):
            caption += [", " if n else ", at ", chain([*queues, Rational(value)], "==")]
        caption.append(", with all other queues empty." if many_empty else ".")
        if self.shading and self.geometry.fixed:
            caption.append(CAPTION + " It counts the whole region, off this slice too.")
        elif self.shading:
            caption.append(CAPTION)
        if self.geometry.table is None:
            caption.append(
                " The network has too many regions to list; these are numbered here only."
            )
        return caption


def _first_label(name: str, parts: Sequence[list[Point]], cross: Point | None) -> Label | None:
    """A label in the first of these parts that has room for it, clear of the cross."""
    for part in parts:
        for room in clear_of(cross, part):
            label = label_inside(name, room)
            if label:
                return label
    return None


def _fills(polygons: Mapping[str, Sequence[Exact]]) -> list[str]:
    """A fill for each polygon that differs from its neighbours', as far as the palette allows."""
    around: dict[Exact, list[str]] = {}
    fills = []
    for polygon in polygons.values():
        used = [fill for point in polygon for fill in around.get(point, [])]
        fills.append(min(FILLS, key=used.count))
        for point in polygon:
            around.setdefault(point, []).append(fills[-1])
    return fills
