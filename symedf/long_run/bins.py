"""A random deadline as a mixture of constant ones.

Lateness changes fastest among the shortest deadlines, so the bins of a continuous deadline start
narrow and widen upward. They start narrow again wherever the density leaps.
"""

from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from symedf.model.deadlines import Deadline, Piece

_GROWTH = Fraction(7, 5)
_FEWEST = 10  # bins, however wide a run of deadlines is
_STEPS = 10**6  # every edge lies on a grid at least this fine, so that the fractions stay short
_FIRST_STEPS = 4  # of that grid in the first bin, at least
_LEAP = 3  # a density this many times the last begins a new run


class Bin(NamedTuple):
    """Customers who are treated as having their mean ``deadline``. None has one above ``top``."""

    probability: Fraction
    deadline: Fraction
    top: Fraction


def deadline_bins(deadline: Deadline, width: Fraction, floor: Fraction | None = None) -> list[Bin]:
    """The first bin above the ``floor`` is about ``width`` wide. No bin straddles the floor."""
    bins = [Bin(p, low, low) for low, high, p in deadline.pieces if low == high]
    for run in _runs([piece for piece in deadline.pieces if piece.low < piece.high]):
        start = run[0].low if floor is None else floor
        for low, high in pairwise(_edges(run[0].low, run[-1].high, width, start)):
            parts = [part for piece in run if (part := _between(piece, low, high))]
            probability = sum(part.probability for part in parts)
            mean = sum(part.probability * (part.low + part.high) for part in parts) / 2
            bins.append(Bin(Fraction(probability), Fraction(mean / probability), high))
    return bins


def truncated(deadline: Deadline, top: Fraction) -> Deadline:
    """The deadline of those customers whose deadline is at most ``top``. There must be some."""
    if deadline.largest <= top:
        return deadline
    parts = [part for piece in deadline.pieces if (part := _between(piece, piece.low, top))]
    share = sum(part.probability for part in parts)
    return Deadline(tuple(part._replace(probability=part.probability / share) for part in parts))


def _between(piece: Piece, low: Fraction, high: Fraction) -> Piece | None:
    if piece.low == piece.high:
        return piece if low <= piece.low <= high else None
    low = max(low, piece.low)
    high = min(high, piece.high)
    if low >= high:
        return None
    return Piece(low, high, _density(piece) * (high - low))


def _density(piece: Piece) -> Fraction:
    return piece.probability / (piece.high - piece.low)


def _runs(pieces: list[Piece]) -> list[list[Piece]]:
    """Pieces that follow one another with no gap and no leap."""
    runs: list[list[Piece]] = []
    for piece in sorted(pieces):
        last = runs[-1][-1] if runs else None
        if last and last.high == piece.low and _density(piece) < _LEAP * _density(last):
            runs[-1].append(piece)
        else:
            runs.append([piece])
    return runs


def _edges(low: Fraction, high: Fraction, width: Fraction, floor: Fraction) -> list[Fraction]:
    if floor >= high:
        return [low, high]
    edges = [low] if low >= floor else [low, floor]
    start = edges[-1]
    steps = _STEPS
    while steps * width < _FIRST_STEPS * (high - start):
        steps *= 10
    step = (high - start) / steps
    size = round(width / step)
    reached = 0
    while reached < steps:
        size = min(size, steps // _FEWEST)
        reached = min(reached + size, steps)
        edges.append(start + reached * step)
        size = round(size * _GROWTH)
    return edges
