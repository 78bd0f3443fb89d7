"""Plain text for a terminal of 80 columns."""

import re
from collections.abc import Iterable, Iterator, Sequence

from rich.cells import cell_len, chop_cells

WIDTH = 80
_NARROWEST = 24
_BREAK = re.compile(r"(?<! [-+=<>])(?<! [<>]=) |(?<=\))[*/](?=\()")


def wrap(text: str, indent: int = 0, hang: int = 4) -> str:
    """Break text into lines, outside brackets where possible. An operator starts its line."""
    if len(text) + indent <= WIDTH and text.isascii():
        return " " * indent + text
    lines: list[str] = []
    start = 0
    while True:
        margin = indent
        if lines:
            margin += hang
            if text[start] in "*/":  # it continues a term, not the sum
                margin += 2
        chopped = chop_cells(text[start : start + 2 * WIDTH], WIDTH - margin)
        room = len(chopped[0]) if chopped else 0  # in characters, some of which may be wide
        end = start + room
        if end < len(text):
            end = start + (_best_break(text[start : end + 2], room) or room)
        lines.append(" " * margin + text[start:end].strip())
        start = end + 1 if text.startswith(" ", end) else end
        if start >= len(text):
            return "\n".join(lines)


def _best_break(text: str, room: int) -> int:
    """Past the first quarter, in the fewest brackets, after a comma, at a space, and latest."""

    def merit(at: int) -> tuple[bool, int, bool, bool, int]:
        depth = text.count("(", 0, at) - text.count(")", 0, at)
        return at > room // 4, -depth, text[at - 1] in ",;", text[at] == " ", at

    places = [found.start() for found in _BREAK.finditer(text) if found.start() <= room]
    return max(places, key=merit, default=0)


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> Iterator[str]:
    """Lines of a table, or if that would be too wide, a short paragraph per row."""
    rows = list(rows)
    widths = [max(map(cell_len, column)) for column in zip(header, *rows)]
    start = sum(widths[:-1]) + 2 * (len(widths) - 1)  # of the last column, which may wrap
    if start + min(widths[-1], _NARROWEST) <= WIDTH:
        widths[-1] = min(widths[-1], WIDTH - start)
        for *cells, last in (header, ["-" * width for width in widths], *rows):
            left = "".join(c + " " * (w + 2 - cell_len(c)) for c, w in zip(cells, widths))
            yield (left + wrap(last, start, 0)[start:]).rstrip()
        return
    for first, *rest in rows:
        yield wrap(f"{header[0]} {first}")
        yield wrap("; ".join(f"{h}: {cell}" for h, cell in zip(header[1:], rest) if cell), 4, 0)
