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
from symedf.drawing.scene import BLACK, FILLS, Area, Dot, Line, Scene, fitted
from symedf.errors import InputError
from symedf.figures.annotations import (
    Late,
    axis_label,
    class_line,
    clear_of,
    mark_state,
    note_no_line,
    note_unlabelled,
    state_words,
)
from symedf.figures.shading import CAPTION, Shading
from symedf.frontiers.inverse import System
from symedf.model.flows import is_piecewise_linear
from symedf.model.network import Network
from symedf.model.units import with_unit
from symedf.model.weights import deadlines_of, state_letter

_QUEUES_IN_CAPTION = 12


def _knots(network: Network) -> set[Fraction]:
    return {knot for deadline in deadlines_of(network) for knot in deadline.knots}


def _refined(knots: Iterable[Fraction], network: Network) -> list[Fraction]:
    """The knots, with points between them if the pieces are curved."""
    points = sorted(set(knots))
    steps = 1 if is_piecewise_linear(network) else 16
    return [a + (b - a) * n / steps for a, b in pairwise(points) for n in range(steps)] + points[
        -1:
    ]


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
    system, knots, letter = (
        System.of(network, basis, normalize),
        _knots(network),
        state_letter(basis),
    )
    marked = [] if mark is None else [system.invert([mark]).frontiers[0]]
    low, high = min(*knots, *marked, *[Fraction(0)] * bool(late), max(knots)), max(knots)
    floor = low - ((high - low) / 3 or abs(high) * Fraction(5, 4) or 100)
    curve = [(system.forward([f])[0], f) for f in reversed(_refined([*knots, floor], network))]
    scene = Scene(caption=["The frontier as a function of the state.", *[CAPTION] * bool(shading)])
    axes = Axes(scene, (Fraction(0), curve[-1][0]), padded(floor, high), (size, 0.75 * size))
    axes.frame(axis_label(network, letter, 0), axis_label(network, "F", 0))
    scene.lines.append(Line(axes.path(curve), BLACK, 1.0))
    scene.dots += [Dot(axes.at(q, f)) for q, f in curve if f in knots]
    cross = None
    if mark is not None:
        mark_state(scene, cross := axes.at(mark, marked[0]), [(Symbol(f"{letter}_1"), mark)])
    key = shading.key() if shading else []
    if late and late.watched and axes.y[1] > 0:
        scene.lines.append(late.style._replace(points=axes.path((q, 0) for q in axes.x)))
        key.append((f"below this line, {late.who} is late", late.style))
    elif late:
        note_no_line(scene, late, True)
    add_legend(scene, key)
    unlabelled = []
    bottom, top = axes.y
    for n, (start, end) in enumerate(pairwise(curve) if is_piecewise_linear(network) else []):
        band = rectangle(start[0], bottom, end[0], top)
        middle = (start[0] + end[0]) / 2
        name = evaluate(network, [middle], basis=basis, normalize=normalize).region or ""
        fill = shading.fill(name) if shading and name else FILLS[3 * (n % 2)]
        scene.areas.append(Area(axes.path(band), fill, outlined=bool(shading)))
        halves = [[*band[:2], end, start], [start, end, *band[2:]]]
        if late:  # keep clear of the line at zero
            sides = [(Fraction(0), Fraction(sign), Fraction(0)) for sign in (1, -1)]
            halves = [clip(half, [side]) for half in halves for side in sides]
        if label := label_inside(name, clear_of(cross, max(map(axes.path, halves), key=area))[0]):
            scene.labels.append(label)
        else:
            unlabelled.append(name)
    note_unlabelled(scene, [name for name in unlabelled if name])
    return scene


def profile_scene(result: Evaluation, stations: Sequence[int], width: float | None = None) -> Scene:
    """For each station with a queue, the density of (7.9) and its c.d.f., whole and by class."""
    names = [result.network.stations[j] for j in stations if result.state[j]]
    if not names:
        raise InputError("every queue is empty, so there is no profile to draw", "state")
    room = Panels.within(width, 2)
    return fitted(lambda span: _profiles(result, names, room._replace(span=span)), room.span, width)


def _profiles(result: Evaluation, names: Sequence[str], room: Panels) -> Scene:
    network, letter = result.network, state_letter(result.basis)
    queues = [(Symbol(f"{letter}_{j}"), q) for j, q in enumerate(result.state, 1)]
    if is_long := len(queues) > _QUEUES_IN_CAPTION:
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
        inside = [knot for knot in _knots(network) if span[0] < knot < span[1]]
        ys = _refined([*ends, *inside, *span], network)
        nudge = (span[1] - span[0]) / 10**6  # the density jumps, so look on both sides
        densities = [
            [
                (y, Fraction(p.total) * Fraction(p.density(y + side)))
                for y in ys
                for side in (-nudge, nudge)
            ]
            for p, _ in profiles
        ]
        peak = max(height for _, height in densities[-1])
        if not peak:
            raise InputError("the queue is too short to draw", f"state at station {station}")
        left = Axes(scene, span, (Fraction(0), peak * Fraction(11, 10)), *room.place(2 * row))
        right = Axes(scene, span, padded(0, 1, 0.04), *room.place(2 * row + 1))
        unit = "customers" if result.basis == "queue" else "work"
        time = with_unit("lead time", network.time_unit)
        left.frame(
            ("", time), ("", f"{unit} per {network.time_unit or 'unit time'}"), f"Station {station}"
        )
        right.frame(("", time), ("", "c.d.f."), f"Station {station}")
        for (profile, style), density in zip(profiles, densities):
            scene.lines.append(style._replace(points=left.path(density)))
            scene.lines.append(style._replace(points=right.path((y, profile.cdf(y)) for y in ys)))
    entries = [(f"class {name}", styles[name]) for name in network.class_names if name in styles]
    add_legend(scene, [("all classes", whole), *entries])
    return scene
