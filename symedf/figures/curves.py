"""Figures of functions: one station's F(Q), and lead-time profiles."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import partial
from itertools import pairwise

from sympy import Symbol

from symedf.answers.state.evaluation import Evaluation, evaluate
from symedf.drawing.axes import Axes, Panels, add_legend, padded
from symedf.drawing.labelling import label_inside
from symedf.drawing.polygons import area, clip, rectangle
from symedf.drawing.scene import BLACK, FILLS, Area, Dot, Line, Point, Scene, fitted
from symedf.errors import InputError
from symedf.figures.annotations import (
    Late,
    class_line,
    clear_of,
    frontier_label,
    mark_state,
    note_no_line,
    note_unlabelled,
    state_label,
    state_words,
)
from symedf.figures.shading import CAPTION, Shading
from symedf.figures.walking import Exact
from symedf.frontiers.inverse import System
from symedf.frontiers.profile import Profile
from symedf.model.flows import is_piecewise_linear
from symedf.model.network import Network
from symedf.model.symbols import state_name
from symedf.model.units import with_unit
from symedf.model.weights import deadlines_of

_QUEUES_IN_CAPTION = 12


def _knots(network: Network) -> set[Fraction]:
    return {knot for deadline in deadlines_of(network) for knot in deadline.knots}


def _refined(knots: Iterable[Fraction], network: Network) -> list[Fraction]:
    """The knots, with points between them if the pieces are curved."""
    points = sorted(set(knots))
    steps = 1 if is_piecewise_linear(network) else 16
    refined = [a + (b - a) * n / steps for a, b in pairwise(points) for n in range(steps)]
    return refined + points[-1:]


def curve_scene(
    network: Network,
    basis: str,
    normalize: bool,
    late: Late | None = None,
    mark: Fraction | None = None,
    width: float | None = None,
    shading: Shading | None = None,
) -> Scene:
    """The frontier of a lone station against its queue, with a band for each region."""
    return fitted(partial(_curve, network, basis, normalize, late, mark, shading), 200.0, width)


def _curve(
    network: Network,
    basis: str,
    normalize: bool,
    late: Late | None,
    mark: Fraction | None,
    shading: Shading | None,
    size: float,
) -> Scene:
    system = System.of(network, basis, normalize)
    knots = _knots(network)
    shown = set(knots)
    marked = None
    if mark is not None:
        marked = (mark, system.invert([mark]).frontiers[0])
        shown.add(marked[1])
    if late:
        shown.add(Fraction(0))
    low = min(shown)
    high = max(knots)
    floor = low - ((high - low) / 3 or abs(high) * Fraction(5, 4) or 100)
    curve = [(system.forward([f])[0], f) for f in reversed(_refined([*knots, floor], network))]
    longest, _ = curve[-1]

    scene = Scene(caption=["The frontier as a function of the state."])
    if shading:
        scene.caption.append(CAPTION)
    axes = Axes(scene, (Fraction(0), longest), padded(floor, high), (size, 0.75 * size))
    axes.frame(state_label(network, basis, 0), frontier_label(network, 0))
    scene.lines.append(Line(axes.path(curve), BLACK, 1.0))
    scene.dots += [Dot(axes.at(q, f)) for q, f in curve if f in knots]
    cross = None
    if marked:
        cross = axes.at(*marked)
        mark_state(scene, cross, [(Symbol(state_name(basis, 0)), marked[0])])
    key = shading.key() if shading else []
    if late and late.watched and axes.y[1] > 0:
        scene.lines.append(late.style._replace(points=axes.path((q, 0) for q in axes.x)))
        key.append((f"below this line, {late.who} is late", late.style))
    elif late:
        note_no_line(scene, late, True)
    add_legend(scene, key)

    unlabelled = []
    bottom, top = axes.y
    ends = [(q, f) for q, f in curve if f in knots or f == floor]
    for n, (start, end) in enumerate(pairwise(ends)):
        band = rectangle(start[0], bottom, end[0], top)
        middle = (start[0] + end[0]) / 2
        name = evaluate(network, [middle], basis=basis, normalize=normalize).region or ""
        fill = shading.fill(name) if shading and name else FILLS[3 * (n % 2)]
        scene.areas.append(Area(axes.path(band), fill, outlined=bool(shading)))
        room = _room_in_band(axes, band, start, end, bool(late), sags=len(ends) < len(curve))
        label = label_inside(name, clear_of(cross, room)[0])
        if label:
            scene.labels.append(label)
        elif name:
            unlabelled.append(name)
    note_unlabelled(scene, unlabelled)
    return scene


def _room_in_band(
    axes: Axes, band: Sequence[Exact], start: Exact, end: Exact, has_zero_line: bool, sags: bool
) -> list[Point]:
    """The largest part of a band that neither the curve nor the line at zero crosses."""
    under = (start[0], end[1]) if sags else start  # a curve that sags lies below its chord
    parts = [[*band[:2], end, under], [start, end, *band[2:]]]
    if has_zero_line:
        sides = [(Fraction(0), Fraction(sign), Fraction(0)) for sign in (1, -1)]
        parts = [clip(part, [side]) for part in parts for side in sides]
    return max(map(axes.path, parts), key=area)


def profile_scene(result: Evaluation, stations: Sequence[int], width: float | None = None) -> Scene:
    """For each station with a queue, the density of (7.9) and its c.d.f., whole and by class."""
    names = [result.network.stations[j] for j in stations if result.state[j]]
    if not names:
        raise InputError("every queue is empty, so there is no profile to draw", "state")
    room = Panels.within(width, 2 * len(names))
    return fitted(lambda span: _profiles(result, names, room._replace(span=span)), room.span, width)


def _profiles(result: Evaluation, names: Sequence[str], room: Panels) -> Scene:
    network = result.network
    queues = [(Symbol(state_name(result.basis, j)), q) for j, q in enumerate(result.state)]
    is_long = len(queues) > _QUEUES_IN_CAPTION
    if is_long:
        queues = [queue for queue, name in zip(queues, network.stations) if name in names]
    ending = ", among others." if is_long else "."
    scene = Scene(caption=["The lead times of those waiting, at ", *state_words(queues), ending])
    whole = Line([], BLACK, 0.6)
    styles: dict[str, Line] = {}
    for row, station in enumerate(names):
        profiles = [(result.profile(station), whole)]
        for k, (name, share) in enumerate(zip(network.class_names, result.mix[station])):
            if share:
                styles[name] = class_line(k)
                profiles.insert(-1, (result.profile(station, name), styles[name]))
        ends = {Fraction(end) for profile, _ in profiles for end in profile.support}
        span = padded(min(ends), max(ends))
        low, high = span
        inside = [knot for knot in _knots(network) if low < knot < high]
        ys = _refined([*ends, *inside, *span], network)
        densities = [_density(profile, ys, nudge=(high - low) / 10**6) for profile, _ in profiles]
        peak = max(height for _, height in densities[-1])
        if not peak:
            raise InputError("the queue is too short to draw", f"state at station {station}")
        left = Axes(scene, span, (Fraction(0), peak * Fraction(11, 10)), *room.place(2 * row))
        right = Axes(scene, span, padded(0, 1, 0.04), *room.place(2 * row + 1))
        unit = "customers" if result.basis == "queue" else "work"
        time = with_unit("lead time", network.time_unit)
        title = f"Station {station}"
        left.frame(("", time), ("", f"{unit} per {network.time_unit or 'unit time'}"), title)
        right.frame(("", time), ("", "c.d.f."), title)
        for (profile, style), density in zip(profiles, densities):
            scene.lines.append(style._replace(points=left.path(density)))
            scene.lines.append(style._replace(points=right.path((y, profile.cdf(y)) for y in ys)))
    entries = [(f"class {name}", styles[name]) for name in network.class_names if name in styles]
    add_legend(scene, [("all classes", whole), *entries])
    return scene


def _density(profile: Profile, lead_times: Sequence[Fraction], nudge: Fraction) -> list[Exact]:
    """The mass per unit of lead time. It jumps, so it is taken a ``nudge`` to either side."""
    total = Fraction(profile.total)
    return [
        (y, total * Fraction(profile.density(y + side)))
        for y in lead_times
        for side in (-nudge, nudge)
    ]
