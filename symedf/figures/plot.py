"""Choose and make a figure of a network."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from symedf import limits
from symedf.answers.state.evaluation import evaluate
from symedf.drawing.axes import Range
from symedf.drawing.figure import Figure
from symedf.drawing.scene import read_width
from symedf.errors import InputError, LimitError, choose, in_file, quote
from symedf.exact import read_non_negative, read_number
from symedf.figures.annotations import Late
from symedf.figures.curves import curve_scene, profile_scene
from symedf.figures.maps import Map
from symedf.figures.routes import route_scene
from symedf.figures.shading import Shading
from symedf.figures.slices import Slice
from symedf.files.loader import NetworkLike, as_network
from symedf.model.fields import read_list
from symedf.model.labels import in_order
from symedf.model.names import Name, position
from symedf.model.network import Network
from symedf.model.weights import read_state, weights_of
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
    width: float | None = None,
    shares: bool = False,
    basis: str = "queue",
    normalize: bool = False,
    max_regions: int = limits.CODE_REGIONS,
) -> Figure:
    """Lay out ``"network"`` (Figure 1), ``"regions"`` (2), ``"frontiers"`` (3) or ``"profile"``.

    ``network`` is a ``Network``, a file or an example's name, and ``kind`` one of those four.

    - A map is over two ``stations``, by default the first two, with the other queues ``fixed``, by
      default at zero. One station gives the curve F(Q). Profiles are of any ``stations``.
    - A profile needs a ``state``; a map marks one, and takes the other queues from it.
    - ``window`` is a map's left, right, bottom and top.
    - ``on_time`` draws the line beyond which someone, or ``customer_class``, is late.
    - ``shares`` shades a map's regions by their predicted shares of time.
    - ``width`` is in points, and the text is 8 pt at it.
    - ``basis`` and ``normalize`` are as for ``evaluate``.
    - Past ``max_regions`` the network's regions are not listed, and a map finds just those that it
      crosses.

    >>> list(plot("kruk2004").polygons)
    ['I', 'II', 'III', 'IV', 'V', 'VI', 'VII', 'VIII']

    Raises ``InputError`` for a bad option or a missing number, and ``LimitError`` if a map crosses
    more than ``max_regions``, or ``shares`` need more.
    """
    network = as_network(network)
    with in_file(network.source):
        chosen = _read_stations(network, stations)
        given = [None] * len(network.stations)
        if fixed is not None and len(fixed):
            given = in_order(fixed, network.stations, "fixed", "station", network.stations)
        window = None if window is None else read_list(window, "window")
        width = read_width(width)
        if choose(kind, KINDS, "kind") in ("network", "profile") and shares:
            raise InputError("only a map of regions or frontiers is shaded", "shares")
        if kind == "profile":
            return _profile_figure(network, state, chosen, basis, normalize, width)
        if kind == "network":
            if state is not None:
                raise InputError("the figure of the network takes none", "state")
            return Figure(route_scene(network, width))
        queues = () if state is None else read_state(network, state)
        late = Late.of(network, on_time, customer_class)
        if len(network.stations) == 1:
            if window or given != [None]:
                raise InputError("the curve of one station takes neither", "window, fixed")
            queue = queues[0] if queues else None
            shading = Shading.of(derive(network)) if shares else None
            return Figure(curve_scene(network, basis, normalize, late, queue, width, shading))

        pair = chosen or [0, 1]
        if len(pair) != 2 or pair[0] == pair[1]:
            raise InputError("a map is over two different stations", "stations")
        held = _held(network, pair, given, queues)
        weights_of(network, basis, normalize)  # say what is missing before regions are listed
        try:
            table = derive(network, basis=basis, max_regions=max_regions)
        except LimitError:
            if shares:  # they need every region
                raise
            geometry = Slice.walked(network, basis, normalize, pair, held, max_regions)
        else:
            geometry = Slice.of(table, normalize, pair, held)
        frontiers = kind == "frontiers"
        mark = (queues[pair[0]], queues[pair[1]]) if queues else None
        if window:
            box = _read_window(window, signed=frontiers)
        else:
            box = geometry.window(frontiers, late.watched if late else (), mark)
        shading = Shading.of(table) if shares else None
        drawn = Map(geometry, box, frontiers, late, mark, shading)
        return Figure(drawn.scene(width), box, drawn.polygons)


def _read_stations(network: Network, stations: Sequence[Name] | None) -> list[int]:
    if stations is None:
        return []
    if isinstance(stations, str):
        stations = [stations] if stations in network.stations else list(stations)
    names = read_list(stations, "stations")
    return [position(name, network.stations, "station") for name in names]


def _profile_figure(
    network: Network,
    state: Iterable[object] | None,
    stations: Sequence[int],
    basis: str,
    normalize: bool,
    width: float | None,
) -> Figure:
    shown = stations or range(len(network.stations))
    if state is None:
        raise InputError("a profile needs a state", "state")
    if len(shown) > _PROFILE_STATIONS:
        raise InputError(f"choose at most {_PROFILE_STATIONS} to draw", "stations")
    result = evaluate(network, state, basis=basis, normalize=normalize)
    return Figure(profile_scene(result, shown, width))


def _held(
    network: Network, pair: Sequence[int], given: Sequence[object], state: Sequence[Fraction]
) -> dict[int, Fraction]:
    """The queues off the axes: as ``given``, or as in the marked ``state``, or zero."""
    held = {j: state[j] if state else Fraction(0) for j in range(len(given)) if j not in pair}
    for j, (name, value) in enumerate(zip(network.stations, given)):
        if value is None:
            continue
        if j in pair:
            raise InputError(f"station {quote(name)} is an axis of the map", "fixed")
        held[j] = read_non_negative(value, f"fixed queue at station {name}")
        if state and held[j] != state[j]:
            raise InputError(f"the state has another queue at station {quote(name)}", "fixed")
    return held


def _read_window(window: Sequence[object], signed: bool) -> tuple[Range, Range]:
    read = read_number if signed else read_non_negative
    ends = [read(end, "window") for end in window]
    if len(ends) != 4 or ends[0] >= ends[1] or ends[2] >= ends[3]:
        raise InputError("expected left, right, bottom, top, with each pair ascending", "window")
    return (ends[0], ends[1]), (ends[2], ends[3])
