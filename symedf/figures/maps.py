"""Region maps, after Figures 2 and 3."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from sympy import Basic, Rational, Symbol

from symedf.drawing.axes import Axes, Range, add_legend
from symedf.drawing.labelling import label_beside, label_inside
from symedf.drawing.polygons import area, clip, rectangle
from symedf.drawing.scene import FILLS, Area, Dot, Scene, fitted
from symedf.figures.annotations import (
    Late,
    axis_label,
    clear_of,
    mark_state,
    note_no_line,
    note_unlabelled,
)
from symedf.figures.shading import CAPTION, Shading
from symedf.figures.slices import Slice, Tile, lateness_boundary
from symedf.figures.walking import Exact
from symedf.model.weights import state_letter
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
        pair, box = self.geometry.pair, rectangle(left, bottom, right, top)
        tiles = (t.in_frontiers(pair) if self.frontiers else t for t, _ in self.geometry.tiles)
        return [(tile, polygon) for tile in tiles if (polygon := clip(box, tile.bounds))]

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
        geometry, prime = self.geometry, "\N{PRIME}" * self.frontiers
        scene = Scene(caption=self._caption())
        axes = Axes(scene, *self.window, size=(size, size if self.frontiers else 0.9 * size))
        places = {name: planes[self.frontiers] for name, planes in geometry.vertices.items()}
        dots = {name + prime: axes.at(*at) for name, at in places.items() if self._inside(at)}
        letter = "F" if self.frontiers else state_letter(geometry.basis)
        across, up = (axis_label(geometry.network, letter, j) for j in geometry.pair)
        axes.frame(across, up, gutter=_GUTTER * bool(dots and not self.frontiers))

        cross = None
        if self.mark:
            point = geometry.image(self.mark) if self.frontiers else self.mark
            cross = axes.at(*point) if self._inside(point) else None
            state = [(self._queue(j), x) for j, x in zip(geometry.pair, self.mark)]
            mark_state(scene, cross, state)

        unlabelled, has_boundary = [], False
        fills = map(self.shading.fill, self.polygons) if self.shading else _fills(self.polygons)
        for (tile, polygon), fill in zip(self._shown, fills):
            scene.areas.append(Area(axes.path(polygon), fill))
            parts = []
            on_time = tile.on_time(self.late.watched if self.late else ())
            if self.late and (segments := lateness_boundary(on_time, polygon)):
                has_boundary = True
                scene.lines += [self.late.style._replace(points=axes.path(s)) for s in segments]
                beyond = (clip(polygon, [(-a, -b, -c)]) for a, b, c in on_time)
                parts = sorted(map(axes.path, [clip(polygon, on_time), *beyond]), key=area)
            rooms = (
                x for part in (*parts[::-1], axes.path(polygon)) for x in clear_of(cross, part)
            )
            if label := next(
                filter(None, (label_inside(tile.name + prime, x) for x in rooms)), None
            ):
                scene.labels.append(label)
            else:
                unlabelled.append(tile.name + prime)

        scene.dots += map(Dot, dots.values())
        for name, centre in dots.items():
            if label := label_beside(name, centre, scene):
                scene.labels.append(label)
            else:
                unlabelled.append(name)
        key = self.shading.key() if self.shading else []
        if self.late and has_boundary:
            key.append((f"beyond this line, {self.late.who} is late", self.late.style))
        elif self.late:
            images = (t.image(x, self.late.watched) for t, polygon in self._shown for x in polygon)
            note_no_line(scene, self.late, any(f < 0 for image in images for f in image))
        add_legend(scene, key)
        note_unlabelled(scene, unlabelled)
        return scene

    def _queue(self, station: int) -> Symbol:
        return Symbol(f"{state_letter(self.geometry.basis)}_{station + 1}")

    def _caption(self) -> list[str | Basic]:
        caption: list[str | Basic] = [
            "The images of the regions in the plane of the frontiers"
            if self.frontiers
            else "The regions in the plane of the state"
        ]
        held: dict[Fraction, list[Symbol]] = {}
        for j, value in self.geometry.fixed.items():
            held.setdefault(value, []).append(self._queue(j))
        empty = len(held.get(Fraction(0), ())) > _HELD_IN_CAPTION and held.pop(Fraction(0))
        for n, (value, queues) in enumerate(held.items()):
            caption += [", " if n else ", at ", chain([*queues, Rational(value)], "==")]
        caption.append(", with all other queues empty." if empty else ".")
        if self.shading:
            caption.append(
                CAPTION + " It counts the whole region, off this slice too." * bool(empty or held)
            )
        if self.geometry.table is None:
            caption.append(
                " The network has too many regions to list; these are numbered here only."
            )
        return caption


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
