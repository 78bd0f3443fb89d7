"""Choose where lines end."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

Piece = TypeVar("Piece", bound=str)


class _Break(NamedTuple):
    """A place where a line could end. The best is the largest, field by field."""

    ends_the_text: bool
    uses_enough: bool
    brackets_closed: int  # less those opened
    end: int


def fill(
    pieces: Sequence[Piece], width: Callable[[Piece], float], room: float, hang: float
) -> list[str]:
    """Set ``pieces`` in lines that fit ``room``, breaking outside brackets if that wastes little.

    ``width`` measures a piece. Lines after the first have ``hang`` less room.
    """
    lines: list[str] = []
    start = 0
    while start < len(pieces):
        used = hang if lines else 0
        closed = 0
        breaks: list[_Break] = []
        for end in range(start + 1, len(pieces) + 1):
            piece = pieces[end - 1]
            used += width(piece)
            if breaks and used > room:
                break
            closed += piece.count(")") - piece.count("(")
            breaks.append(_Break(end == len(pieces), used > room / 5, closed, end))
        end = max(breaks).end
        lines.append(" ".join(pieces[start:end]))
        start = end
    return lines
