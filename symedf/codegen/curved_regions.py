"""The formulas of a curved region as Python, in a form that does not cancel.

The table's short forms subtract a root from a number that may be almost as large. Here a frontier
is the least of its anchors, less how far a level must fall from there to gather the rest of the
queue. Every difference is of two lead times, and every sum but one is of positive terms.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from symedf.codegen.parameters import Parameters
from symedf.codegen.printer import BREAK, FACTOR
from symedf.tables.occupancy import Occupancy
from symedf.tables.pieces import QueuedPiece, queued_pieces


class Assignment(NamedTuple):
    """``target = code``."""

    target: str
    code: str


class _Terms(NamedTuple):
    """At the least anchor: the queue above it, its density there, and how fast that grows."""

    gathered: list[str]
    density: list[str]
    ramp: list[str]


class CurvedFormulas:
    """Writes the lines of region functions for an evaluator of these ``numbers``."""

    def __init__(self, numbers: Parameters) -> None:
        self._deadlines = numbers.deadlines  # in the order of the table's flows
        self._weights = {
            (flow.low, flow.high): dict(zip(flow.route, flow.weights)) for flow in numbers.flows
        }

    def lines(self, occupancy: Occupancy) -> Iterator[Assignment]:
        """The statements that give ``f1``, ``f2``, ... from ``q1``, ``q2``, ..."""
        for j in occupancy.top_down():
            yield from self._station(occupancy, j)

    def _station(self, occupancy: Occupancy, j: int) -> Iterator[Assignment]:
        pieces = queued_pieces(occupancy.graph, occupancy.feeds[j])
        names = self._node_names(occupancy, j)
        lowest = occupancy.lowest(names)
        top = names[lowest[0]]
        if len(lowest) > 1:
            top = "top"
            yield Assignment(top, f"min({_listed([names[n] for n in lowest])})")

        terms = _Terms([], [], [])
        ramps = 0
        for piece in pieces:
            weight = self._weights[piece.ends][j]
            if piece.holds_frontier or piece.holds_cap:
                ramps += 1
                ends = [self._deadlines[place] for place in piece.ends]
                yield Assignment(f"r{ramps}", f"_ramp({_listed([weight, *ends])})")
            self._add(terms, piece, weight, f"r{ramps}", top)

        need = f"q{j + 1}"
        if terms.gathered:
            yield Assignment("need", f"{BREAK}- ".join([need, *terms.gathered]))
            need = "need"
        density = f"{BREAK}+ ".join(terms.density) or "0"
        if terms.ramp:
            fall = f"_fall({_listed([need, density, ' + '.join(terms.ramp)])})"
        elif len(terms.density) > 1:
            fall = f"{need} / ({density})"
        else:
            fall = f"{need} / {density}"
        yield Assignment(f"f{j + 1}", f"{top}{BREAK}- {fall}")

    def _node_names(self, occupancy: Occupancy, j: int) -> dict[int, str]:
        """The variable of each anchor at a station."""
        names: dict[int, str] = {}
        for flow, anchor in occupancy.feeds[j]:
            is_station = anchor < occupancy.graph.stations
            names.setdefault(anchor, f"f{anchor + 1}" if is_station else self._deadlines[flow])
        return names

    def _add(self, terms: _Terms, piece: QueuedPiece, weight: str, ramp: str, top: str) -> None:
        low = self._deadlines[piece.low]
        high = self._deadlines[piece.high]
        cap = high if piece.cap is None else f"f{piece.cap + 1}"
        if piece.holds_frontier:
            terms.gathered.extend(_under_ramp(ramp, high, cap, top))
            terms.ramp.append(ramp)
            if high != top:
                terms.density.append(f"{ramp} * ({high} - {top})")
            return
        terms.density.append(weight)
        start = low if piece.cap is None or piece.holds_cap else cap  # all of it lies above this
        if start != top:
            terms.gathered.append(f"{weight} * ({start} - {top})")
        if piece.holds_cap:
            terms.gathered.extend(_under_ramp(ramp, high, cap, low))
        elif piece.cap is None and low != high:
            terms.gathered.append(f"{weight} * ({high} - {low}) / 2")


def _under_ramp(ramp: str, high: str, upper: str, lower: str) -> list[str]:
    """The term, if there is one, for what a span holds between two lead times inside it."""
    if upper == lower:
        return []
    if upper == high:
        return [f"{ramp} * ({high} - {lower}){FACTOR}* ({high} - {lower}) / 2"]
    return [f"{ramp} * ({upper} - {lower}){FACTOR}* (({high} - {upper}) + ({high} - {lower})) / 2"]


def _listed(arguments: Sequence[str]) -> str:
    return f",{BREAK}".join(arguments)
