"""The figures of a LaTeX document."""

from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from symedf import limits
from symedf.drawing.scene import Scene
from symedf.drawing.tikz import LARGEST, draw_tikz, latex_caption
from symedf.errors import InputError, LimitError
from symedf.figures.curves import curve_scene
from symedf.figures.maps import Map
from symedf.figures.routes import route_scene
from symedf.figures.shading import Shading
from symedf.figures.slices import Slice
from symedf.model.flows import is_piecewise_linear
from symedf.model.network import Network
from symedf.model.structure import stops_of
from symedf.model.weights import has_numbers
from symedf.printing.latex import Latex
from symedf.printing.templating import Folder
from symedf.tables.internal import whole_table
from symedf.tables.table import Table, derive

_WIDEST = 280.0
_PAIR = 400.0  # the least line that holds two maps side by side
_HALF = 0.48  # of it
_DRAWN_STATIONS = 12  # a larger network gets no picture of its routes
_DRAWN_VISITS = 60


class Captioned(NamedTuple):
    """A figure for a LaTeX document. One that ``is_half`` stands beside the other map."""

    kind: str
    tikz: str
    caption: str
    is_half: bool


def document_figures(
    network: Network,
    table: Table | None,
    *,
    basis: str,
    normalize: bool,
    numeric: bool,
    line: float,
    notation: Mapping[str, str] | None,
    templates: Folder,
    shares: bool,
) -> list[Captioned]:
    """The figures that apply to a network, for a ``line`` of this width and a table so derived.

    ``table`` is the document's own, if it has one. It spares deriving another.
    """

    def whole(numeric: bool) -> Table:
        if table is None:
            return derive(network, basis=basis, numeric=numeric, max_regions=limits.CODE_REGIONS)
        return whole_table(table, numeric, limits.CODE_REGIONS)

    stations = len(network.stations)
    is_paired = stations == 2 and line >= _PAIR
    width = min(_HALF * line if is_paired else line, _WIDEST)
    is_linear = is_piecewise_linear(network)
    scenes: dict[str, Scene] = {}
    if stations <= _DRAWN_STATIONS and sum(map(len, stops_of(network))) <= _DRAWN_VISITS:
        scenes["network"] = _routes(network, line)
    if has_numbers(network, basis) and stations == 1:
        shading = Shading.of(whole(numeric=False)) if shares and is_linear else None
        scenes["regions"] = curve_scene(network, basis, normalize, width=width, shading=shading)
    elif has_numbers(network, basis) and stations == 2 and is_linear:
        scenes |= _maps(whole(numeric), normalize, width, shares)
    elif has_numbers(network, basis) and stations == 2:
        with suppress(LimitError):  # a document may go without a curved table
            scenes |= _maps(whole(numeric), normalize, width, shares=False)
    tex = Latex(notation)
    figures = []
    for kind, scene in scenes.items():
        tikz = draw_tikz(scene, tex, templates)
        caption = latex_caption(scene, notation)
        figures.append(Captioned(kind, tikz, caption, is_half=is_paired and kind != "network"))
    return figures


def _routes(network: Network, line: float) -> Scene:
    scene = route_scene(network)
    width, height = scene.size
    if width > line and height <= LARGEST:
        with suppress(InputError):  # then TeX shrinks it
            return route_scene(network, line)
    return scene


def _maps(table: Table, normalize: bool, width: float, shares: bool) -> dict[str, Scene]:
    """The regions of two stations, in the plane of the state and in that of the frontiers."""
    geometry = Slice.of(table, normalize, (0, 1), {})
    shading = Shading.of(table) if shares else None
    scenes = {}
    for kind, frontiers in (("regions", False), ("frontiers", True)):
        drawn = Map(geometry, geometry.window(frontiers), frontiers, shading=shading)
        try:
            scene = drawn.scene(width)
        except InputError:  # then TeX shrinks it
            scene = drawn.scene()
        scene.caption.insert(1, ", for the numbers given")
        scenes[kind] = scene
    return scenes
