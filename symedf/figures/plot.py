"""Choose and make a figure of a network."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from symedf import limits
from symedf.answers.evaluation import evaluate
from symedf.drawing.axes import Range
from symedf.drawing.figure import Figure
from symedf.drawing.tikz import draw_tikz
from symedf.errors import InputError, choose, in_file, quote
from symedf.exact import read_non_negative, read_number
from symedf.figures.curves import curve_scene, profile_scene
from symedf.figures.maps import map_scene
from symedf.figures.routes import route_scene
from symedf.figures.slices import Slice
from symedf.model.fields import read_list
from symedf.model.flows import is_piecewise_linear
from symedf.model.labels import in_order
from symedf.model.loader import NetworkLike, as_network
from symedf.model.names import Name, position
from symedf.model.network import Network
from symedf.model.weights import deadlines_of, has_numbers, state_letter, weights_of
from symedf.printing.latex import Latex
from symedf.printing.templating import Folder
from symedf.tables.table import derive

KINDS = ("network", "regions", "frontiers", "profile")

_PROFILE_STATIONS = 12


def plot(
    network: NetworkLike,
    kind: str = "regions",
    *,
    state: Iterable[object] | None = None,
    stations: Sequence[Name] | None = None,
    fixed: Mapping[Any, object] | None = None,
    window: Sequence[object] | None = None,
    on_time: bool = False,
    customer_class: Name | None = None,
    basis: str = "queue",
    normalize: bool = False,
    max_regions: int = limits.CODE_REGIONS,
) -> Figure:
    """Lay out ``"network"`` (Figure 1), ``"regions"`` (2), ``"frontiers"`` (3) or ``"profile"``.

    A map is over two ``stations``, by default the first two, with the other queues ``fixed``, by
    default at zero. One station gives the curve F(Q). ``window`` is left, right, bottom, top.
    ``on_time`` draws the line beyond which someone, or ``customer_class``, is late.
    A profile needs a ``state``.

    >>> list(plot("kruk2004").polygons)
    ['I', 'II', 'III', 'IV', 'V', 'VI', 'VII', 'VIII']
    """
    network = as_network(network)
    with in_file(network.source):
        if isinstance(stations, str):
            stations = [stations] if stations in network.stations else list(stations)
        names = () if stations is None else read_list(stations, "stations")
        chosen = [position(name, network.stations, "station") for name in names]
        given = [None] * len(network.stations)
        if fixed is not None and len(fixed):
            given = in_order(fixed, network.stations, "fixed", "station", network.stations)
        window = None if window is None else read_list(window, "window")
        if (choose(kind, KINDS, "kind") == "profile") != (state is not None):
            raise InputError("a profile needs a state, and no other figure takes one", "state")
        if state is not None:
            shown = chosen or range(len(network.stations))
            if len(shown) > _PROFILE_STATIONS:
                raise InputError(f"choose at most {_PROFILE_STATIONS} to draw", "stations")
            result = evaluate(network, state, basis=basis, normalize=normalize)
            return Figure(profile_scene(result, shown))
        if kind == "network":
            return Figure(route_scene(network))
        late, watched = _lateness(network, on_time, customer_class)
        if len(network.stations) == 1:
            if window or given != [None]:
                raise InputError("the curve of one station takes neither", "window, fixed")
            return Figure(curve_scene(network, basis, normalize, bool(late)))

        pair = chosen or [0, 1]
        if len(pair) != 2 or pair[0] == pair[1]:
            raise InputError("a map is over two different stations", "stations")
        held = {j: Fraction(0) for j in range(len(network.stations)) if j not in pair}
        for j, (name, value) in enumerate(zip(network.stations, given)):
            if value is None:
                continue
            if j in pair:
                raise InputError(f"station {quote(name)} is an axis of the map", "fixed")
            held[j] = read_non_negative(value, f"fixed queue at station {name}")
        weights_of(network, basis, normalize)  # say what is missing before regions are listed
        table = derive(network, basis=basis, max_regions=max_regions)
        geometry = Slice(table, normalize, pair, held, watched)
        frontiers = kind == "frontiers"
        box = _read_window(window, frontiers) if window else geometry.window(frontiers, bool(late))
        scene, polygons = map_scene(table, geometry, held, box, frontiers, late)
        return Figure(scene, box, polygons)


def _lateness(
    network: Network, on_time: bool, customer_class: Name | None
) -> tuple[str | None, list[int]]:
    """Whose lateness a map shows, if anyone's, and the stations on their routes."""
    who, classes = "someone" if on_time else None, list(range(len(network.classes)))
    if customer_class is not None:
        classes = [position(customer_class, network.class_names, "class")]
        who = f"class {network.class_names[classes[0]]}"
    deadlines = deadlines_of(network)
    if any(deadlines[k].smallest < 0 for k in classes):
        who = None  # late at every state, so there is no line to draw
    return who, sorted({j for k in classes for j in network.routes[k]})


def _read_window(window: Sequence[object], signed: bool) -> tuple[Range, Range]:
    ends = [(read_number if signed else read_non_negative)(end, "window") for end in window]
    if len(ends) != 4 or ends[0] >= ends[1] or ends[2] >= ends[3]:
        raise InputError("expected left, right, bottom, top, with each pair ascending", "window")
    return (ends[0], ends[1]), (ends[2], ends[3])


class Captioned(NamedTuple):
    """A figure for a LaTeX document."""

    kind: str
    tikz: str
    caption: str


def document_figures(
    network: Network, basis: str, normalize: bool, tex: Latex, templates: Folder
) -> list[Captioned]:
    """The figures that apply to a network and fit a page."""
    state = tex(state_letter(basis))
    captions = {}
    if len(network.stations) <= 12 and sum(map(len, network.routes)) <= 60:
        captions["network"] = "The network. Numbered discs mark the stops of each class."
    if has_numbers(network, basis) and len(network.stations) == 1:
        captions["regions"] = "The frontier as a function of the state."
    elif (
        has_numbers(network, basis) and len(network.stations) == 2 and is_piecewise_linear(network)
    ):
        captions["regions"] = f"The regions in the ${state}$ plane, for the numbers given."
        captions["frontiers"] = "The images of the regions in $D$."
    scenes = {
        kind: plot(network, kind, basis=basis, normalize=normalize)._scene for kind in captions
    }
    return [
        Captioned(kind, draw_tikz(scenes[kind], tex, False, templates), caption)
        for kind, caption in captions.items()
    ]
