"""The map Phi of (3.20), and its inverse by Lemma 5.1.

A class's H is a sum over its flows of ``jump * (t - x) + bend * (t - x)**2 / 2``, for those whose
deadline t lies above x. A flow that is no knot has a jump of one, and no bend.
"""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

_BITS = 256  # of a root that is not rational


class Stream(NamedTuple):
    """A flow's values, in any field. ``weights`` go by station, in route order.

    ``bend`` is the density of its class's deadlines just below the knot, less that just above.
    """

    deadline: Any
    weights: Mapping[int, Any]
    jump: Fraction = Fraction(1)
    bend: Any = 0

    def between(self, station: int, anchor: Any, frontier: Any) -> Any:
        """What it adds to a queue in which it waits."""
        height = self.jump
        if self.bend:
            height = self.bend * (self.deadline - (anchor + frontier) / 2) + height
        return (anchor - frontier) * height * self.weights[station]


class _Arrival(NamedTuple):
    anchor: Fraction
    stream: Stream


def forward(streams: Sequence[Stream], frontiers: Sequence[Fraction]) -> list[Fraction]:
    """The state in which these ``streams`` have these ``frontiers``."""
    state = [Fraction(0)] * len(frontiers)
    for stream in streams:
        anchor = stream.deadline
        for j in stream.weights:
            if frontiers[j] < anchor:
                state[j] += stream.between(j, anchor, frontiers[j])
                anchor = frontiers[j]
    return state


def square_root(square: Fraction) -> Fraction:
    """The root: exact if it is rational, and otherwise a very little too small."""
    scaled = square.numerator * square.denominator << 2 * _BITS
    return Fraction(math.isqrt(scaled), square.denominator << _BITS)


def _frontier(station: int, arrivals: Sequence[_Arrival], queue: Fraction) -> Fraction:
    """Where ``a F**2 / 2 - b F + c`` is the queue. Flows join from the top until it holds that."""
    falling = sorted(arrivals, key=lambda arrival: arrival.anchor, reverse=True)
    a = b = c = Fraction(0)
    for anchor, stream in falling:
        held = c - b * anchor
        if a:
            held += a * anchor**2 / 2
        if held > queue:
            break
        weight = stream.weights[station]
        b += weight * stream.jump
        c += stream.between(station, anchor, 0)
        if stream.bend:
            a += weight * stream.bend
            b += weight * stream.bend * stream.deadline
    if not a:
        return (c - queue) / b
    return (b - square_root(b**2 - 2 * a * (c - queue))) / a


def invert(streams: Sequence[Stream], state: Sequence[Fraction]) -> list[Fraction]:
    """The frontiers of these ``streams`` in this ``state``, exact where all are rational.

    Of the stations that flows reach through those placed, that of the largest root is placed next.
    """
    placed: dict[int, Fraction] = {}
    roots: dict[int, Fraction] = {}
    waiting: list[list[_Arrival]] = [[] for _ in state]
    moving = [_Arrival(stream.deadline, stream) for stream in streams]
    for _ in state:
        reached = set()
        for arrival in moving:
            for j in arrival.stream.weights:
                if j not in placed:
                    waiting[j].append(arrival)
                    reached.add(j)
                    break
        for j in reached:
            roots[j] = _frontier(j, waiting[j], state[j])
        j = max(roots, key=lambda station: roots[station])
        placed[j] = roots.pop(j)
        moving = [_Arrival(min(anchor, placed[j]), stream) for anchor, stream in waiting[j]]
    return [placed[j] for j in range(len(state))]
