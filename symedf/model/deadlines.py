"""Deadline distributions, and the function H of (3.19)."""

import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from symedf.errors import InputError, quote
from symedf.exact import read_non_negative, show
from symedf.model.fields import is_pandas, read_list, read_table
from symedf.model.units import Clock

_BOUNDED = "the theory needs a largest deadline (2.8)"
NO_DEADLINE = "for a class with no deadline, write one far above all the others"
_NONE = re.compile(
    r"\+?inf(inity|inite)?|∞|no(ne| deadline)?|never|best.effort|n/?a|[-\u2013\u2014]+"
)

# How far from 1 rounding alone can take a sum of probabilities
_DOUBLE_ROUNDING = Fraction(1, 10**12)
_SINGLE_ROUNDING = Fraction(1, 10**6)


class Piece(NamedTuple):
    """Probability spread evenly from ``low`` to ``high``, or at one value if they are equal."""

    low: Fraction
    high: Fraction
    probability: Fraction


class Quadratic(NamedTuple):
    """``value + slope * d + curve * d**2`` with ``d = high - y``, for ``low <= y <= high``."""

    low: Fraction | None
    high: Fraction
    value: Fraction
    slope: Fraction
    curve: Fraction


@dataclass(frozen=True, repr=False)
class Deadline:
    """A bounded distribution of initial lead times. A constant is a single piece.

    Pieces may touch, but none lies inside a range; and beside a range they stand in rising order.
    """

    pieces: tuple[Piece, ...]

    @property
    def smallest(self) -> Fraction:
        """The least value taken."""
        return min(piece.low for piece in self.pieces)

    @property
    def largest(self) -> Fraction:
        """The paper's y*, (2.8)."""
        return max(piece.high for piece in self.pieces)

    @property
    def is_discrete(self) -> bool:
        """Whether it takes finitely many values, as a constant does."""
        return all(piece.low == piece.high for piece in self.pieces)

    @property
    def knots(self) -> set[Fraction]:
        """The ends of the pieces."""
        return {end for piece in self.pieces for end in piece[:2]}

    def survival(self, y: Fraction) -> Fraction:
        """1 - G(y): the probability of a deadline above ``y``."""
        total = Fraction(0)
        for low, high, probability in self.pieces:
            if y < low:
                total += probability
            elif y < high:
                total += probability * (high - y) / (high - low)
        return total

    def excess(self, y: Fraction) -> Fraction:
        """H(y) of (3.19): the mean amount by which a deadline exceeds ``y``."""
        total = Fraction(0)
        for low, high, probability in self.pieces:
            if y < low:
                total += probability * ((low + high) / 2 - y)
            elif y < high:
                total += probability * (high - y) ** 2 / (2 * (high - low))
        return total

    def excess_pieces(self) -> list[Quadratic]:
        """H below the largest deadline, from the top down."""
        knots = sorted(self.knots, reverse=True)
        result = []
        for high, low in pairwise(knots):
            start = self.survival(low)
            middle = self.survival((low + high) / 2)
            curve = (start - middle) / (high - low)
            result.append(Quadratic(low, high, self.excess(high), 2 * middle - start, curve))
        return [
            *result,
            Quadratic(None, knots[-1], self.excess(knots[-1]), Fraction(1), Fraction(0)),
        ]

    def scaled(self, factor: Fraction) -> "Deadline":
        """The same distribution, with every time multiplied."""
        return Deadline(
            tuple(Piece(low * factor, high * factor, p) for low, high, p in self.pieces)
        )

    def to_data(self) -> object:
        """The distribution as a network file gives it."""
        first = self.pieces[0]
        if len(self.pieces) == 1:
            ends = [show(first.low), show(first.high)]
            return ends[0] if self.is_discrete else {"uniform": ends}
        if self.is_discrete:
            return {
                "values": [show(piece.low) for piece in self.pieces],
                "probabilities": [show(piece.probability) for piece in self.pieces],
            }
        points: dict[tuple[Fraction, Fraction], None] = {}
        level = Fraction(0)
        for low, high, probability in self.pieces:
            points[low, level] = None
            level += probability
            points[high, level] = None
        return {"cdf": [[show(y), show(p)] for y, p in points]}

    def __repr__(self) -> str:
        return f"<Deadline {self}>"

    def __str__(self) -> str:
        return " or ".join(
            (show(low) if low == high else f"uniform on [{show(low)}, {show(high)}]")
            + (f" (p = {show(probability)})" if probability != 1 else "")
            for low, high, probability in self.pieces
        )


def read_deadline(value: object, field: str, clock: Clock) -> Deadline:
    """Read a number, or a table in one of the three forms of random deadline."""
    if isinstance(value, Deadline):
        return value
    if not hasattr(value, "keys"):
        time = _time(value, field, clock)
        return Deadline((Piece(time, time, Fraction(1)),))
    try:
        table = read_table(value, ["values", "probabilities", "uniform", "cdf"], field)
    except InputError as error:
        if "expected one of" in error.cause:
            error.cause += f" (a deadline cannot be unbounded: {_BOUNDED})"
        raise
    if table.keys() == {"values", "probabilities"}:
        pieces = _discrete(table["values"], table["probabilities"], field, clock)
    elif table.keys() == {"uniform"}:
        pieces = _uniform(table["uniform"], f"{field}.uniform", clock)
    elif table.keys() == {"cdf"}:
        pieces = _cdf(table["cdf"], f"{field}.cdf", clock)
    else:
        raise InputError("give values with probabilities, or uniform alone, or cdf alone", field)
    merged: dict[tuple[Fraction, Fraction], Fraction] = {}
    for low, high, probability in pieces:
        merged[low, high] = merged.get((low, high), 0) + probability
    return Deadline(tuple(Piece(*ends, p) for ends, p in merged.items() if p))


def refuse_no_deadline(value: object, field: str) -> None:
    """Raises ``InputError`` if ``value`` says that there is no deadline, with what to write."""
    if isinstance(value, str | float | Decimal) and _NONE.fullmatch(str(value).strip().lower()):
        cause = f"must be a finite number, found {quote(str(value))}"
        raise InputError(f"{cause}; a deadline cannot be unbounded, so {NO_DEADLINE}", field)


def _time(value: object, field: str, clock: Clock) -> Fraction:
    refuse_no_deadline(value, field)
    return clock.time(value, field)


def _rounding_in(numbers: list[Any], container: object) -> Fraction:
    """The rounding to allow for, by the precision of the numbers or of their array."""
    kinds = {str(getattr(x, "dtype", "")).lower() for x in (container, *numbers)}
    return _SINGLE_ROUNDING if "float32" in kinds else _DOUBLE_ROUNDING


def _without_rounding(shares: list[Fraction], rounding: Fraction) -> list[Fraction]:
    """Probabilities that add up to 1 exactly, if these miss it only by ``rounding``."""
    total = sum(shares, Fraction(0))
    if total == 1 or abs(total - 1) > rounding:
        return shares
    simple = [share.limit_denominator(1000) for share in shares]
    is_close = all(abs(new - old) <= rounding * old for new, old in zip(simple, shares))
    if is_close and sum(simple) == 1:
        return simple
    return [share / total for share in shares]


def _discrete(values: Any, probabilities: Any, field: str, clock: Clock) -> list[Piece]:
    if (
        is_pandas(values)
        and is_pandas(probabilities)
        and not values.index.equals(probabilities.index)
    ):
        raise InputError("values and probabilities must have the same index", field)
    times = [
        _time(value, f"{field}.values", clock) for value in read_list(values, f"{field}.values")
    ]
    field += ".probabilities"
    given = read_list(probabilities, field)
    shares = [read_non_negative(p, field) for p in given]
    shares = _without_rounding(shares, _rounding_in(given, probabilities))
    if len(times) != len(shares):
        raise InputError(f"{len(shares)} probabilities for {len(times)} values", field)
    if (total := sum(shares, Fraction(0))) != 1:
        hint = '; fractions such as "1/3" are exact' if abs(total - 1) <= Fraction(1, 50) else ""
        raise InputError(f"they add up to {show(total)}, not 1{hint}", field)
    return [Piece(time, time, share) for time, share in zip(times, shares)]


def _uniform(value: object, field: str, clock: Clock) -> list[Piece]:
    ends = [_time(end, field, clock) for end in read_list(value, field)]
    if len(ends) != 2 or ends[0] > ends[1]:
        raise InputError("expected [lowest, highest]", field)
    return [Piece(ends[0], ends[1], Fraction(1))]


def _cdf(value: object, field: str, clock: Clock) -> list[Piece]:
    pairs = [read_list(point, field) for point in read_list(value, field)]
    if len(pairs) < 2 or any(len(pair) != 2 for pair in pairs):
        raise InputError("expected two or more [time, probability] pairs", field)
    points = [(_time(y, field, clock), read_non_negative(p, field)) for y, p in pairs]
    pieces = []
    for (low, before), (high, after) in pairwise(points):
        if high < low:
            raise InputError(f"times must increase, but {show(high)} follows {show(low)}", field)
        if after < before:
            raise InputError(
                f"the c.d.f. falls from {show(before)} to {show(after)} at {show(high)}", field
            )
        pieces.append(Piece(low, high, after - before))
    if points[0][1] != 0:
        raise InputError("the c.d.f. must start at 0; repeat a time to make a jump", field)
    rounding = _rounding_in([pair[1] for pair in pairs], value)
    shares = _without_rounding([piece.probability for piece in pieces], rounding)
    end = sum(shares, Fraction(0))
    if end != 1:
        why = f", which leaves the deadline unbounded; {_BOUNDED}" if end < 1 else ""
        raise InputError(f"the c.d.f. ends at {show(end)}, not 1{why}", field)
    return [piece._replace(probability=share) for piece, share in zip(pieces, shares)]
