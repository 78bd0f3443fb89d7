"""A log with a column for each station. Its header may come again, where logs were joined."""

import re
from collections.abc import Iterator, Sequence
from operator import itemgetter

from symedf.errors import InputError
from symedf.files.logs.headings import Headings, label_of, rejoined
from symedf.files.logs.notes import Notes
from symedf.files.logs.states import holds_only
from symedf.files.logs.stream import Chunk
from symedf.files.sheets.cells import is_numeric
from symedf.files.sheets.dialect import OVERFLOW, overflows

_NUMBER = re.compile(r"[-+0-9.,\s]*(?:[eE][-+]?[0-9]+| ?[kKM])?")


def squared_up(chunk: Chunk, header: Sequence[str], notes: Notes) -> Chunk:
    """The rows, each as wide as the ``header``. One that overflows it keeps all, as a fault."""
    width = len(header)
    lengths = set(map(len, chunk.rows))
    if lengths <= {width}:
        return chunk
    named = max((n + 1 for n, heading in enumerate(header) if heading.strip()), default=0)
    usual = max(min(lengths), width)
    rows = []
    for row, line in zip(chunk.rows, chunk.lines):
        if line not in chunk.faults and overflows(row, width, usual):
            chunk.faults[line] = InputError(OVERFLOW, f"line {line}")
        if len(row) < named and (len(row) > 1 or is_numeric(row[0])):
            notes.count("rows with too few cells, taken to lack the last ones", line)
        kept = row if line in chunk.faults else row[:width]
        rows.append(kept + [""] * (width - len(row)))
    return Chunk(rows, chunk.lines, chunk.faults)


class WideForm:
    """Puts rows in the order of the first ``header``, in which the stations have ``places``."""

    def __init__(self, header: list[str], line: int, headings: Headings, notes: Notes) -> None:
        self.header = header
        self.dropped = ""  # the answer keeps every column
        self.places = headings.places(header, line)
        self._headings = headings
        self._notes = notes
        self._labels = {label_of(cell) for cell in header} - {""}
        self._words = {cell for cell in header if not _NUMBER.fullmatch(cell)}
        self._has_numbered = any(_NUMBER.fullmatch(header[place]) for place in self.places)
        self._current = header  # the header in force
        self._sources: list[int | None] = list(range(len(header)))  # where it has each column
        notes.say(headings.how_matched({j: header[n] for j, n in enumerate(self.places)}))
        notes.say(headings.on_waiting(header[n] for n in self.places))

    def rows(self, chunk: Chunk) -> Iterator[Chunk]:
        """The rows of a chunk, in parts between the headers that it holds."""
        start = 0
        for n in self._suspects(chunk.rows):
            if self._is_header(chunk.rows[n]):
                yield self._in_order(chunk.part(start, n))
                self._follow(rejoined(chunk.rows[n]), chunk.lines[n])
                start = n + 1
        yield self._in_order(chunk.part(start) if start else chunk)

    def finish(self) -> Iterator[Chunk]:
        """No row is ever held back."""
        return iter(())

    def _suspects(self, rows: list[list[str]]) -> Sequence[int]:
        """The positions of the rows that may be headers. Most chunks are cleared at a glance."""
        places = [place for n in self.places if (place := self._sources[n]) is not None]
        if not places or set(map(len, rows)) != {len(self._current)}:
            return range(len(rows))
        suspects: set[int] = set()
        for place in places:
            column = list(map(itemgetter(place), rows))
            if not holds_only("".join(column), b"0123456789.,+- "):
                suspects.update(n for n, cell in enumerate(column) if not _NUMBER.fullmatch(cell))
        if self._has_numbered:  # then only the other headings give a header away
            for place in set(range(len(self._current))).difference(places):
                if not self._words.isdisjoint(map(itemgetter(place), rows)):
                    suspects.update(n for n, row in enumerate(rows) if row[place] in self._words)
        return sorted(suspects)

    def _is_header(self, row: list[str]) -> bool:
        """Whether a row has a heading in words, another beside it, and no number of its own."""
        words = [cell for cell in row if not _NUMBER.fullmatch(cell)]
        if not any(map(self._is_heading, words)):
            return False
        numbers = [cell for cell in row if cell.strip() and _NUMBER.fullmatch(cell)]
        if not all(map(self._is_heading, numbers)):
            return False
        return sum(map(self._is_heading, row)) >= min(2, len(self.places))

    def _is_heading(self, cell: str) -> bool:
        return label_of(cell) in self._labels or self._headings.match(cell) is not None

    def _follow(self, header: list[str], line: int) -> None:
        """Read the rows from here on by this header. A station that it lacks is blank."""
        self._notes.count("repeated headers, each followed for the rows under it", line)
        self._current = header
        unused: dict[str, list[int]] = {}
        for place, cell in enumerate(header):
            unused.setdefault(label_of(cell), []).append(place)
        self._sources = []
        for cell in self.header:
            same = unused.get(label_of(cell))
            self._sources.append(same.pop(0) if same else None)
        candidates = self._headings.candidates(header)
        for j, place in enumerate(self.places):
            own = candidates.get(j, [])
            self._sources[place] = own[0] if len(own) == 1 else None
        if any(cell.strip() and n not in self._sources for n, cell in enumerate(header)):
            self._notes.count("headers with new columns, which the answer leaves out", line)

    def _in_order(self, chunk: Chunk) -> Chunk:
        chunk = squared_up(chunk, self._current, self._notes)
        if self._sources == list(range(len(self._current))):
            return chunk
        rows = [["" if n is None else row[n] for n in self._sources] for row in chunk.rows]
        return Chunk(rows, chunk.lines, chunk.faults)
