"""What several figures write or mark, so that they all do it alike."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from sympy import Basic, Rational, Symbol

from symedf.drawing.polygons import area, clip, inner_planes
from symedf.drawing.scene import BLACK, Line, Point, Scene, cross_at, stroke
from symedf.errors import few
from symedf.model.names import Name, position
from symedf.model.network import Network
from symedf.model.symbols import frontier_name, state_name
from symedf.model.weights import deadlines_of
from symedf.printing.nodes import relation

_SOMEONE = Line([], "B2182B", 1.3, (3.5, 2))
_NAMED_IN_NOTE = 16
_ARM = 2.6  # of the cross


def class_line(k: int) -> Line:
    """The style of the k-th class's curves."""
    colour, dash = stroke(k)
    return Line([], colour, 1.3, dash)


class Late(NamedTuple):
    """Whose lateness a figure shows, the stations on their routes, and the line's style.

    No station is ``watched`` if a negative deadline makes them late at every state.
    """

    who: str
    watched: list[int]
    style: Line

    @classmethod
    def of(cls, network: Network, anyone: bool, customer_class: Name | None) -> Late | None:
        """None if nobody is asked for."""
        if customer_class is None:
            who = "someone"
            style = _SOMEONE
            classes = list(range(len(network.classes)))
        else:
            k = position(customer_class, network.class_names, "class")
            who = f"class {network.class_names[k]}"
            style = class_line(k)
            classes = [k]
        deadlines = deadlines_of(network)
        if customer_class is None and not anyone:
            return None
        if any(deadlines[k].smallest < 0 for k in classes):
            return cls(who, [], style)
        return cls(who, sorted({j for k in classes for j in network.routes[k]}), style)


def note_no_line(scene: Scene, late: Late, is_late: bool) -> None:
    """Say in the caption why a line that was asked for is not there."""
    if is_late or not late.watched:
        scene.caption.append(f" Throughout, {late.who} is late.")
    else:
        who = "everyone" if late.who == "someone" else late.who
        scene.caption.append(f" Throughout, {who} is on time.")


def state_words(state: Sequence[tuple[Symbol, Fraction]]) -> list[str | Basic]:
    """Some queues and their lengths, for a caption."""
    words: list[str | Basic] = []
    for queue, length in state:
        if words:
            words.append(", ")
        words.append(relation(queue, "==", Rational(length)))
    return words


def state_label(network: Network, basis: str, station: int) -> tuple[str, str]:
    """The label of an axis along which a station's queue or workload runs."""
    unit = network.time_unit if basis == "workload" else None
    return state_name(basis, station), _axis_note(network, station, unit)


def frontier_label(network: Network, station: int) -> tuple[str, str]:
    """The label of an axis along which a station's frontier runs."""
    return frontier_name(station), _axis_note(network, station, network.time_unit)


def _axis_note(network: Network, station: int, unit: str | None) -> str:
    """The station's name, if that says more than its number, and the unit."""
    notes = []
    if network.stations[station] != str(station + 1):
        notes.append(network.stations[station])
    if unit:
        notes.append(unit)
    return f"({', '.join(notes)})" if notes else ""


def mark_state(scene: Scene, at: Point | None, state: Sequence[tuple[Symbol, Fraction]]) -> None:
    """Draw a cross, unless it is outside the window, and say in the caption what it marks."""
    opening = " The cross marks " if at else " Outside the window lies the state "
    scene.caption += [opening, *state_words(state), "."]
    if at:
        scene.lines += cross_at(at, _ARM, BLACK, 1.2)


def clear_of(cross: Point | None, polygon: list[Point]) -> list[list[Point]]:
    """The parts of a polygon that a label may take, roomiest first."""
    if cross is None:
        return [polygon]
    x, y = cross
    if any(a * x + b * y + c < -_ARM * (abs(a) + abs(b)) for a, b, c in inner_planes(polygon)):
        return [polygon]  # the whole cross lies outside it
    gap = _ARM + 1
    beside = [
        (1.0, 0.0, -x - gap),  # to its right
        (-1.0, 0.0, x - gap),  # to its left
        (0.0, 1.0, -y - gap),  # above
        (0.0, -1.0, y - gap),  # below
    ]
    return sorted((clip(polygon, [plane]) for plane in beside), key=area, reverse=True)


def note_unlabelled(scene: Scene, names: Sequence[str]) -> None:
    """Say in the caption what had no room for its label."""
    if names:
        scene.caption.append(f" No room to label: {few(names, _NAMED_IN_NOTE)}.")
