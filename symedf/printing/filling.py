"""Choose where lines end."""

from collections.abc import Callable, Sequence
from typing import TypeVar

Piece = TypeVar("Piece", bound=str)


def fill(
    pieces: Sequence[Piece], width: Callable[[Piece], float], room: float, hang: float
) -> list[str]:
    """Set pieces in lines that fit, breaking outside brackets where that wastes little.

    Lines after the first have ``hang`` less room.
    """
    lines: list[str] = []
    start = 0
    while start < len(pieces):
        used, depth = hang * bool(lines), 0
        breaks: list[tuple[bool, bool, int, int]] = []
        for end in range(start + 1, len(pieces) + 1):
            piece = pieces[end - 1]
            used += width(piece)
            if breaks and used > room:
                break
            depth += piece.count("(") - piece.count(")")
            breaks.append((end == len(pieces), used > room / 5, -depth, end))
        end = max(breaks)[-1]
        lines.append(" ".join(pieces[start:end]))
        start = end
    return lines
