"""The figures of a LaTeX document."""

from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from symedf import limits
from symedf.drawing.scene import Scene
from symedf.drawing.tikz import LARGEST, draw_tikz, latex_caption
from symedf.errors import InputError
from symedf.figures.curves import curve_scene
from symedf.figures.maps import Map
from symedf.figures.routes import route_scene
from symedf.figures.shading import Shading
from symedf.figures.slices import Slice
from symedf.model.flows import is_piecewise_linear
from symedf.model.network import Network
from symedf.model.weights import has_numbers
from symedf.printing.latex import Latex
from symedf.printing.templating import Folder
from symedf.tables.table import derive

_WIDEST = 280.0


class Captioned(NamedTuple):
    """A figure for a LaTeX document."""

    kind: str
    tikz: str
    caption: str


def document_figures(
    network: Network,
    basis: str,
    normalize: bool,
    numeric: bool,
    line: float,
    notation: Mapping[str, str] | None,
    templates: Folder,
    shares: bool,
) -> list[Captioned]:
    """The figures that apply to a network, for a ``line`` of this width and a table so derived."""
    stations, width = len(network.stations), min(line, _WIDEST)
    scenes: dict[str, Scene] = {}
    if stations <= 12 and sum(map(len, network.routes)) <= 60:
        scene = scenes["network"] = route_scene(network)
        if scene.size[0] > line and scene.size[1] <= LARGEST:
            with suppress(InputError):  # then TeX shrinks it
                scenes["network"] = route_scene(network, line)
    if has_numbers(network, basis) and stations == 1:
        shading = Shading.of(derive(network)) if shares and is_piecewise_linear(network) else None
        scenes["regions"] = curve_scene(network, basis, normalize, width=width, shading=shading)
    elif has_numbers(network, basis) and stations == 2 and is_piecewise_linear(network):
        table = derive(network, basis=basis, numeric=numeric, max_regions=limits.CODE_REGIONS)
        geometry = Slice.of(table, normalize, (0, 1), {})
        shading = Shading.of(table) if shares else None
        for kind, frontiers in (("regions", False), ("frontiers", True)):
            drawn = Map(geometry, geometry.window(frontiers), frontiers, shading=shading)
            scenes[kind] = drawn.scene()
            with suppress(InputError):
                scenes[kind] = drawn.scene(width)
            scenes[kind].caption.insert(1, ", for the numbers given")
    tex = Latex(notation)
    return [
        Captioned(kind, draw_tikz(scene, tex, templates), latex_caption(scene, notation))
        for kind, scene in scenes.items()
    ]
