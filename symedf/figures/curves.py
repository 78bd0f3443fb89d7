"""Figures of functions: one station's F(Q), and lead-time profiles."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise

from symedf.answers.evaluation import Evaluation, evaluate
from symedf.drawing.axes import PANEL, PANEL_PITCH, Axes, add_legend, add_note, padded
from symedf.drawing.labelling import label_inside
from symedf.drawing.polygons import area, clip, rectangle
from symedf.drawing.scene import BLACK, FILLS, STROKES, Area, Dot, Line, Scene, stroke
from symedf.errors import InputError
from symedf.figures.maps import LATE_LINE, axis_label
from symedf.model.flows import is_piecewise_linear
from symedf.model.network import Network
from symedf.model.weights import deadlines_of, state_letter
from symedf.theory.inverse import System


def _knots(network: Network) -> set[Fraction]:
    return {knot for deadline in deadlines_of(network) for knot in deadline.knots}


def _refined(knots: Iterable[Fraction], network: Network) -> list[Fraction]:
    """The knots, with points between them if the pieces are curved."""
    points = sorted(set(knots))
    steps = 1 if is_piecewise_linear(network) else 16
    return [a + (b - a) * n / steps for a, b in pairwise(points) for n in range(steps)] + points[
        -1:
    ]


def curve_scene(network: Network, basis: str, normalize: bool, on_time: bool) -> Scene:
    """The frontier of a lone station against its queue, with a band for each region."""
    system, knots = System.of(network, basis, normalize), _knots(network)
    low, high = min(knots | ({Fraction(0)} if on_time else set())), max(knots)
    floor = low - ((high - low) / 3 or abs(high) * Fraction(5, 4) or 100)
    curve = [(system.forward([f])[0], f) for f in reversed(_refined([*knots, floor], network))]
    scene = Scene()
    axes = Axes(scene, (Fraction(0), curve[-1][0]), padded(floor, high), (200.0, 150.0))
    axes.frame(axis_label(network, state_letter(basis), 0), axis_label(network, "F", 0))
    scene.lines.append(Line(axes.path(curve), STROKES[0], 1.3))
    scene.dots += [Dot(axes.at(q, f)) for q, f in curve if f in knots]
    if on_time and axes.y[1] > 0:
        scene.lines.append(LATE_LINE._replace(points=axes.path((q, 0) for q in axes.x), width=0.8))
    unlabelled = []
    bottom, top = axes.y
    for n, (start, end) in enumerate(pairwise(curve) if is_piecewise_linear(network) else []):
        band = rectangle(start[0], bottom, end[0], top)
        scene.areas.append(Area(axes.path(band), FILLS[3 * (n % 2)], outlined=False))
        middle = (start[0] + end[0]) / 2
        name = evaluate(network, [middle], basis=basis, normalize=normalize).region or ""
        halves = [[*band[:2], end, start], [start, end, *band[2:]]]
        if on_time:  # keep clear of the line at zero
            sides = [(Fraction(0), Fraction(sign), Fraction(0)) for sign in (1, -1)]
            halves = [clip(half, [side]) for half in halves for side in sides]
        if label := label_inside(name, max(map(axes.path, halves), key=area)):
            scene.labels.append(label)
        else:
            unlabelled.append(name)
    if any(unlabelled):
        add_note(scene, f"No room to label: {', '.join(unlabelled)}.")
    return scene


def profile_scene(result: Evaluation, stations: Sequence[int]) -> Scene:
    """For each station with a queue, the density of (7.9) and its c.d.f., whole and by class."""
    network, scene = result.network, Scene()
    names = [network.stations[j] for j in stations if result.state[j]]
    if not names:
        raise InputError("every queue is empty, so there is no profile to draw", "state")
    whole = Line([], BLACK, 0.6)
    styles: dict[str, Line] = {}
    for row, station in enumerate(names):
        profiles = [(result.profile(station), whole)]
        for k, (name, share) in enumerate(zip(network.class_names, result.mix[station])):
            if share:
                colour, dash = stroke(k + 1)
                styles[name] = Line([], colour, 1.3, dash)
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
        origin = -row * PANEL_PITCH[1]
        left = Axes(scene, span, (Fraction(0), peak * Fraction(11, 10)), PANEL, (0.0, origin))
        right = Axes(scene, span, padded(0, 1, 0.04), PANEL, (PANEL_PITCH[0], origin))
        unit = "customers" if result.basis == "queue" else "work"
        left.frame(("", "lead time"), ("", f"{unit} per unit time"), f"Station {station}")
        right.frame(("", "lead time"), ("", "c.d.f."), f"Station {station}")
        for (profile, style), density in zip(profiles, densities):
            scene.lines.append(style._replace(points=left.path(density)))
            scene.lines.append(style._replace(points=right.path((y, profile.cdf(y)) for y in ys)))
    entries = [(f"class {name}", styles[name]) for name in network.class_names if name in styles]
    add_legend(scene, [("all classes", whole), *entries], PANEL_PITCH[0] + PANEL[0])
    return scene
