"""The rows of a long CSV file, some at a time. A stray quote spoils only its own line."""

import csv
import re
from collections.abc import Sequence
from typing import NamedTuple

from symedf.errors import InputError
from symedf.files.logs.lines import Lines
from symedf.files.sheets.dialect import read_rows

_CELL_LINES = 200  # a quote that stays open longer is taken to be stray
_JOINED = re.compile(r'"[0-9.,]*"[0-9.]')


class Chunk(NamedTuple):
    """Rows, the number of each one's last line, and by line what is wrong with any of them."""

    rows: list[list[str]]
    lines: Sequence[int]
    faults: dict[int, InputError]

    def part(self, start: int, stop: int | None = None) -> "Chunk":
        """The rows from one position up to another."""
        return Chunk(self.rows[start:stop], self.lines[start:stop], self.faults)

    def without(self, positions: set[int]) -> "Chunk":
        """All but the rows at some positions."""
        kept = [n for n in range(len(self.rows)) if n not in positions]
        return Chunk([self.rows[n] for n in kept], [self.lines[n] for n in kept], self.faults)


def take_rows(source: Lines, delimiter: str, count: int) -> Chunk:
    """The rows that start in the next ``count`` lines of ``source``. At the end there are none."""
    lines = source.peek(count)
    try:
        rows = list(read_rows(lines, delimiter))
    except csv.Error:
        return _take_with_care(source, delimiter, len(lines))
    if len(rows) != len(lines):
        return _take_with_care(source, delimiter, len(lines))
    first = source.taken + 1
    source.drop(len(lines))
    return Chunk(rows, range(first, first + len(lines)), {})


def _take_with_care(source: Lines, delimiter: str, count: int) -> Chunk:
    """Row by row, for where a cell spans lines or a quote is out of place."""
    lines = source.peek(count + _CELL_LINES)
    rows = []
    numbers = []
    faults = {}
    used = 0
    while used < count:
        reader = read_rows(lines[used : used + _CELL_LINES], delimiter)
        try:
            rows.append(next(reader))
            used += reader.line_num
        except csv.Error:
            line = lines[used].rstrip("\r\n")
            used += 1
            is_sound = line.count('"') % 2 == 0 and not _JOINED.search(line)
            if is_sound and len(line) < csv.field_size_limit():
                rows += read_rows([line], delimiter, strict=False)
            else:
                rows.append(line.split(delimiter))
                if '"' in line:
                    number = source.taken + used
                    faults[number] = InputError("a quote is out of place", f"line {number}")
        numbers.append(source.taken + used)
    source.drop(used)
    return Chunk(rows, numbers, faults)
