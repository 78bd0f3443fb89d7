"""Region maps, after Figures 2 and 3."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise, product

from sympy import Basic, Rational, Symbol

from symedf.drawing.axes import Axes, add_legend
from symedf.drawing.labelling import label_beside, label_inside
from symedf.drawing.polygons import area, clip, sides
from symedf.drawing.scene import FILLS, Area, Dot, Label, Line, Point, Scene, fitted
from symedf.figures.annotations import (
    Late,
    clear_of,
    frontier_label,
    mark_state,
    note_no_line,
    note_unlabelled,
    state_label,
)
from symedf.figures.geometry import Geometry, Patch, Window
from symedf.figures.rooms import convex_room
from symedf.figures.shading import CAPTION, Shading
from symedf.figures.tracing import joined
from symedf.figures.walking import Exact
from symedf.model.symbols import state_name
from symedf.printing.nodes import chain

_GUTTER = 16.0  # for the labels of vertices on the axes
_OPENING = 5.0  # between the frame and regions that go on
_HELD_IN_CAPTION = 6
_ZERO = Line([], "555555", 0.6, (1, 1.5))
_QUADRANTS = [
    [(Fraction(across), Fraction(0), Fraction(0)), (Fraction(0), Fraction(up), Fraction(0))]
    for across, up in product((1, -1), repeat=2)
]


@dataclass(frozen=True)
class Map:
    """A slice in the plane of the state, or of the ``frontiers``. ``mark`` is a state."""

    geometry: Geometry
    window: Window
    frontiers: bool
    late: Late | None = None
    mark: Exact | None = None
    shading: Shading | None = None

    @cached_property
    def _patches(self) -> list[Patch]:
        watched = self.late.watched if self.late else []
        return self.geometry.patches(self.window, self.frontiers, watched)

    @property
    def polygons(self) -> dict[str, list[Exact]]:
        """Each region's part of the window."""
        return {patch.name: patch.outline for patch in self._patches}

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
        axes.frame(across, up, gutter=self._gutter(has_dots=bool(dots)))
        cross = self._draw_mark(scene, axes)
        zeros = self._zero_lines(axes)
        scene.lines += zeros

        unlabelled = []
        outlines = [axes.path(patch.outline) for patch in self._patches]
        fills = map(self.shading.fill, self.polygons) if self.shading else _fills(outlines)
        for patch, fill in zip(self._patches, fills):
            self._draw_patch(scene, axes, patch, fill)
            label = _first_label(self._named(patch.name), self._rooms(axes, patch), cross)
            if label:
                scene.labels.append(label)
            else:
                unlabelled.append(self._named(patch.name))

        scene.dots += map(Dot, dots.values())
        for name, centre in dots.items():
            label = label_beside(name, centre, scene)
            if label:
                scene.labels.append(label)
            else:
                unlabelled.append(name)
        self._draw_key(scene, has_zeros=bool(zeros))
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

    def _gutter(self, has_dots: bool) -> float:
        if self.frontiers:
            return _OPENING
        return _GUTTER if has_dots else 0.0

    def _zero_lines(self, axes: Axes) -> list[Line]:
        """In the plane of the frontiers, the lines on which one of the two is zero."""
        (left, right), (bottom, top) = self.window
        zero = Fraction(0)
        paths = []
        if self.frontiers and left < 0 < right:
            paths.append([(zero, bottom), (zero, top)])
        if self.frontiers and bottom < 0 < top:
            paths.append([(left, zero), (right, zero)])
        return [_ZERO._replace(points=axes.path(path)) for path in paths]

    def _draw_patch(self, scene: Scene, axes: Axes, patch: Patch, fill: str) -> None:
        """In the plane of the frontiers, a region has no border where only the window ends it."""
        scene.areas.append(Area(axes.path(patch.outline), fill, outlined=not self.frontiers))
        if self.frontiers:
            borders = [side for side in sides(patch.outline) if not self._is_on_the_edge(*side)]
            scene.lines += [Line(axes.path(path)) for path in joined(borders)]
        if self.late:
            scene.lines += [self.late.style._replace(points=axes.path(x)) for x in patch.late_lines]

    def _is_on_the_edge(self, start: Exact, end: Exact) -> bool:
        return any(a == b and a in ends for a, b, ends in zip(start, end, self.window))

    def _rooms(self, axes: Axes, patch: Patch) -> Iterator[list[Point]]:
        """The convex places for a region's label. Those that no line crosses come first."""
        outline = axes.path(patch.outline)
        if self.geometry.is_curved:
            paths = [axes.path(line) for line in patch.late_lines]
            paths += [list(line.points) for line in self._zero_lines(axes)]
            yield convex_room(outline, [segment for path in paths for segment in pairwise(path)])
            yield convex_room(outline)
        else:
            parts = patch.parts
            if self.frontiers:
                parts = [clip(part, x) for part in parts or [patch.outline] for x in _QUADRANTS]
            yield from sorted(map(axes.path, parts), key=area)[::-1]
        yield outline

    def _draw_key(self, scene: Scene, has_zeros: bool) -> None:
        key = self.shading.key() if self.shading else []
        if has_zeros:
            key.append(("a frontier is zero", _ZERO))
        if self.late and any(patch.late_lines for patch in self._patches):
            key.append((f"beyond this line, {self.late.who} is late", self.late.style))
        elif self.late:
            note_no_line(scene, self.late, any(patch.is_late for patch in self._patches))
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
        if self.frontiers:
            caption.append(" Where a region has no border, it goes on.")
        if self.frontiers and min(low for low, _ in self.window) < 0:
            caption.append(" A negative frontier means lateness.")
        if self.shading and self.geometry.fixed:
            caption.append(CAPTION + " It counts the whole region, off this slice too.")
        elif self.shading:
            caption.append(CAPTION)
        if self.geometry.table is None:
            caption.append(
                " The network has too many regions to list; these are numbered here only."
            )
        return caption


def _first_label(name: str, parts: Iterable[list[Point]], cross: Point | None) -> Label | None:
    """A label in the first of these parts that has room for it, clear of the cross."""
    for part in parts:
        for room in clear_of(cross, part):
            label = label_inside(name, room)
            if label:
                return label
    return None


def _fills(outlines: Iterable[Sequence[Point]]) -> list[str]:
    """A fill for each outline that differs from its neighbours', as far as the palette allows."""
    around: dict[Point, list[str]] = {}
    fills = []
    for outline in outlines:
        # Neighbours that are curved trace a shared corner only nearly alike.
        corners = [(round(x, 3), round(y, 3)) for x, y in outline]
        used = [fill for corner in corners for fill in around.get(corner, [])]
        fills.append(min(FILLS, key=used.count))
        for corner in corners:
            around.setdefault(corner, []).append(fills[-1])
    return fills
