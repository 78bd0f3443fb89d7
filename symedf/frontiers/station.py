"""One station's equation, K(y) = q in the proof of Lemma 5.1, solved piece by piece."""

import math
from collections.abc import Iterable
from fractions import Fraction
from operator import itemgetter
from typing import NamedTuple

from symedf.model.deadlines import Deadline

_BITS = 256  # precision kept of an irrational root


class Arrival(NamedTuple):
    """A class as a station sees it. ``cap`` is the least frontier upstream, None on entry."""

    weight: Fraction
    deadline: Deadline
    cap: Fraction | None

    @property
    def top(self) -> Fraction:
        """The largest lead time with which the class gets here."""
        return lower(self.cap, self.deadline.largest)

    def above(self, y: Fraction) -> Fraction:
        """The class's term of (3.20): its mass with lead times above ``y``."""
        if self.cap is None:
            return self.weight * self.deadline.excess(y)
        if y >= self.cap:
            return Fraction(0)
        return self.weight * (self.deadline.excess(y) - self.deadline.excess(self.cap))


def lower(cap: Fraction | None, value: Fraction) -> Fraction:
    """The minimum, where None stands for infinity."""
    return value if cap is None or value < cap else cap


def solve_station(arrivals: Iterable[Arrival], mass: Fraction) -> tuple[Fraction, bool]:
    """The lead time with ``mass`` above it, and whether that value is exact.

    Going down from the top, the density jumps or changes slope at finitely many points, so the
    mass is linear or quadratic between them.
    """
    # A lead time, the jump in the density there, and the change in its slope.
    changes: list[tuple[Fraction, Fraction | int, Fraction | int]] = []
    for arrival in arrivals:
        for low, high, probability in arrival.deadline.pieces:
            share = arrival.weight if probability == 1 else arrival.weight * probability
            top = lower(arrival.cap, high)
            if top <= low:
                changes.append((top, share, 0))
            else:
                ramp = share / (high - low)
                changes += [(top, ramp * (high - top), ramp), (low, 0, -ramp)]
    changes.sort(key=itemgetter(0), reverse=True)

    y, density, slope = changes[0]
    for point, jump, bend in changes[1:]:
        width = y - point
        mean_density = density + slope * width / 2 if slope else density
        passed = width * mean_density
        if passed >= mass:
            break
        mass -= passed
        density += jump + slope * width if slope else jump
        y = point
        slope += bend
    if not mass:
        return y, True
    if not slope:
        return y - mass / density, True
    root, exact = _square_root(density**2 + 2 * slope * mass)
    depth = 2 * mass / (density + root)  # the form of the quadratic's root that cannot cancel
    return y - (depth if exact else _shorten(depth)), exact


def _square_root(square: Fraction) -> tuple[Fraction, bool]:
    scaled = square.numerator * square.denominator << 2 * _BITS
    root = math.isqrt(scaled)
    return Fraction(root, square.denominator << _BITS), root * root == scaled


def _shorten(value: Fraction) -> Fraction:
    unit = Fraction(2) ** (value.numerator.bit_length() - value.denominator.bit_length() - _BITS)
    return value // unit * unit
