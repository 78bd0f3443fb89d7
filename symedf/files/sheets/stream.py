"""The rows of a long CSV file, some at a time. A stray quote spoils only its own line."""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from symedf.files.sheets.cells import read_rows

_CELL_LINES = 200  # a quote that stays open longer is taken to be stray
_JOINED = re.compile(r'"[0-9.,]*"[0-9.]')


class Chunk(NamedTuple):
    """Rows, the number of each one's last line, and those lines that have a ``stray`` quote."""

    rows: list[list[str]]
    lines: Sequence[int]
    stray: set[int]


class RowStream:
    """Reads ``lines`` that are parted by the ``delimiter``."""

    def __init__(self, lines: Iterator[str], delimiter: str) -> None:
        self._lines, self._delimiter = lines, delimiter
        self._ahead: list[str] = []
        self._read = 0

    def take(self, count: int) -> Chunk:
        """The rows that start in the next so many lines. At the end there are none."""
        lines = list(islice(chain(self._ahead, self._lines), count))
        del self._ahead[:count]
        try:
            if len(rows := list(read_rows(lines, self._delimiter))) == len(lines):
                self._read += len(lines)
                return Chunk(rows, range(self._read - len(lines) + 1, self._read + 1), set())
        except csv.Error:
            pass
        return self._with_care(lines)

    def _with_care(self, lines: list[str]) -> Chunk:
        count, lines = len(lines), lines + self._ahead
        lines += islice(self._lines, max(0, count + _CELL_LINES - len(lines)))
        rows, numbers, stray, n = [], [], set(), 0
        while n < count:
            reader = read_rows(lines[n : n + _CELL_LINES], self._delimiter)
            try:
                rows.append(next(reader))
                n += reader.line_num
            except csv.Error:
                line, n = lines[n].rstrip("\r\n"), n + 1
                is_sound = not line.count('"') % 2 and not _JOINED.search(line)
                if is_sound and len(line) < csv.field_size_limit():
                    rows += read_rows([line], self._delimiter, strict=False)
                else:
                    rows.append(line.split(self._delimiter))
                    stray |= {self._read + n} if '"' in line else set()
            numbers.append(self._read + n)
        self._ahead, self._read = lines[n:], self._read + n
        return Chunk(rows, numbers, stray)
