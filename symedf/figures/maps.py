"""Region maps, after Figures 2 and 3."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from symedf.drawing.axes import Axes, Range, add_legend, add_note
from symedf.drawing.labelling import label_beside, label_inside
from symedf.drawing.polygons import area, clip, rectangle
from symedf.drawing.scene import FILLS, Area, Dot, Line, Scene
from symedf.exact import rounded
from symedf.figures.slices import Exact, Slice, lateness_boundary
from symedf.model.network import Network
from symedf.model.weights import state_letter
from symedf.tables.corners import vertex_names
from symedf.tables.table import Table

LATE_LINE = Line([], "B2182B", 1.3, (3.5, 2))
_NAMED_IN_NOTE = 16


def axis_label(network: Network, letter: str, station: int) -> tuple[str, str]:
    """A station's symbol, with its name if that says more."""
    name = network.stations[station]
    return f"{letter}_{station + 1}", "" if name == str(station + 1) else f"({name})"


def _vertex_labels(table: Table, geometry: Slice) -> dict[Exact, str]:
    """Names by state. With two stations they are those of the table's list of vertices."""
    if len(table.network.stations) > 2 or len(table) > 200:
        return dict(zip(geometry.vertices, vertex_names(len(geometry.vertices))))
    values = table.network.substitutions("deadlines")
    names: dict[tuple[Fraction, ...], str] = {}
    for vertex, name in zip(table.vertices, vertex_names(len(table.vertices))):
        if all(condition.xreplace(values) for condition in vertex.conditions):
            image = (vertex.frontiers[j].xreplace(values) for j in geometry.pair)
            names.setdefault(tuple(map(Fraction, image)), name)
    return {point: names[image] for point, image in geometry.vertices.items()}


def map_scene(
    table: Table,
    geometry: Slice,
    fixed: Mapping[int, Fraction],
    window: tuple[Range, Range],
    frontiers: bool,
    late: str | None,
) -> tuple[Scene, dict[str, list[Exact]]]:
    """The map in the plane of the state or of the ``frontiers``, and each region's polygon.

    If ``late`` says who, the line beyond which they are late is drawn.
    """
    scene = Scene()
    axes = Axes(scene, *window, size=(200.0, 200.0 if frontiers else 180.0))
    (left, right), (bottom, top) = window
    state = state_letter(table.basis)
    across, up = (axis_label(table.network, "F" if frontiers else state, j) for j in geometry.pair)
    axes.frame(across, up)
    prime = "\N{PRIME}" * frontiers

    polygons: dict[str, list[Exact]] = {}
    unlabelled, has_boundary = [], False
    for tile in geometry.tiles:
        tile = tile.in_frontiers(geometry.pair) if frontiers else tile
        if not (polygon := clip(rectangle(left, bottom, right, top), tile.bounds)):
            continue
        polygons[tile.name] = polygon
        parts = [polygon]
        if late and (segments := lateness_boundary(tile, polygon)):
            has_boundary = True
            scene.lines += [LATE_LINE._replace(points=axes.path(side)) for side in segments]
            beyond = (clip(polygon, [(-a, -b, -c)]) for a, b, c in tile.on_time)
            parts = [clip(polygon, tile.on_time), *beyond]
        roomiest = sorted((axes.path(part) for part in parts), key=area, reverse=True)
        options = (label_inside(tile.name + prime, p) for p in (*roomiest, axes.path(polygon)))
        if label := next(filter(None, options), None):
            scene.labels.append(label)
        else:
            unlabelled.append(tile.name + prime)
    scene.areas += [
        Area(axes.path(p), fill) for p, fill in zip(polygons.values(), _fills(polygons))
    ]

    marks = []
    for point, name in _vertex_labels(table, geometry).items():
        x, y = geometry.vertices[point] if frontiers else point
        if left <= x <= right and bottom <= y <= top:
            marks.append((name + prime, axes.at(x, y)))
    scene.dots += [Dot(centre) for _, centre in marks]
    for name, centre in marks:
        if label := label_beside(name, centre, scene):
            scene.labels.append(label)
        else:
            unlabelled.append(name)

    if has_boundary:
        add_legend(scene, [(f"beyond this line, {late} is late", LATE_LINE)], 200)
    if fixed:
        held = [f"{rounded(q)} at {table.network.stations[j]}" for j, q in fixed.items()]
        add_note(scene, f"Held fixed: {_listed(held)}.")
    if unlabelled:
        add_note(scene, f"No room to label: {_listed(unlabelled)}.")
    return scene, polygons


def _listed(items: Sequence[str]) -> str:
    more = len(items) - _NAMED_IN_NOTE
    return ", ".join(items[:_NAMED_IN_NOTE]) + (f" and {more} more" if more > 0 else "")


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
