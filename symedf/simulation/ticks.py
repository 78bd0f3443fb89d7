"""The simulator's unit of time, in which every time is a whole number.

The tick is worked out from ratios of times, so a network has the same numbers of ticks in any unit.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from symedf.model.network import Network
from symedf.model.weights import deadlines_of

EXACT = 2**52  # two numbers of ticks up to this add exactly in a double
_RESOLUTION = 2**22  # ticks, at least, in the scale of any time that is rounded
_USUAL = 2**40  # ticks in the longest time
_MOST = 2**46  # more would restart the clock too often
_TRIES = 16


class Time(NamedTuple):
    """A constant time, or the mean or width of a random one."""

    length: Fraction
    is_constant: bool
    field: str


def source_times(network: Network) -> list[Time]:
    """Each class's time between arrivals, then each visit's service time."""
    return [
        Time(1 / c.rate, not c.arrival_scv, f"classes.{c.name}.rate")
        for c in network.classes
        if c.rate
    ] + [
        Time(1 / rate, not scv, f"classes.{c.name}.service_rate")
        for c in network.classes
        for rate, scv in zip(c.service_rate or (), c.service_scv)
    ]


def _deadline_times(network: Network) -> Iterator[Time]:
    for name, deadline in zip(network.class_names, deadlines_of(network)):
        for piece in deadline.pieces:
            if piece.high:
                width = piece.high - piece.low
                yield Time(width or abs(piece.high), not width, f"classes.{name}.deadline")


def _divisor(lengths: Sequence[Fraction], start: Fraction, finest: Fraction) -> Fraction:
    """A divisor of ``start``, no less than ``finest``, and of what else it can divide."""
    divisor = start
    for length in sorted(lengths, key=lambda length: (length / start).denominator):
        finer = divisor / (length / divisor).denominator
        if finer >= finest:
            divisor = finer
    return divisor


def choose_tick(network: Network) -> tuple[Fraction, list[str]]:
    """The tick, and the fields whose constant times it cannot keep exact.

    Where all arrivals and services are random nothing can tie, so no field is listed.
    """
    sources = source_times(network)
    times = [*sources, *_deadline_times(network)]
    constants = [t.length for t in times if t.is_constant] or [sources[0].length]
    finest = min(max(constants) / _MOST, min(t.length for t in sources) / _RESOLUTION)
    # Periods come first, and so win a draw: their rounding would add up over the run.
    divisor = max(
        (_divisor(constants, start, finest) for start in list(dict.fromkeys(constants))[:_TRIES]),
        key=lambda divisor: sum(not length % divisor for length in constants),
    )
    coarsest = min(
        [max(t.length for t in times) / _USUAL]
        + [t.length / _RESOLUTION for t in times if not t.is_constant or t.length % divisor]
    )
    tick = divisor / (1 << (math.ceil(divisor / coarsest) - 1).bit_length())
    rounded = [
        t.field for t in times if t.is_constant and (t.length % tick or t.length / tick > EXACT)
    ]
    return tick, list(dict.fromkeys(rounded)) if any(t.is_constant for t in sources) else []
