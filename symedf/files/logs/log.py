"""Read a log of states, some rows at a time."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from symedf import limits
from symedf.errors import InputError, quote
from symedf.files.logs.headings import Headings, rejoined
from symedf.files.logs.lines import Lines
from symedf.files.logs.long import LongForm
from symedf.files.logs.notes import Notes
from symedf.files.logs.roles import find_roles, possible_roles, refuse_if_long
from symedf.files.logs.states import Floats, StateReader
from symedf.files.logs.stream import Chunk, take_rows
from symedf.files.logs.totals import Totals
from symedf.files.logs.wide import WideForm
from symedf.files.sheets import dialect
from symedf.files.sheets.cells import is_footnote, is_numeric, is_placeholder, text_of
from symedf.model.time_units import is_count

_CELLS = 2**15  # read at once
_SCALED = re.compile(
    r"(hundred|thousand|million)s?\b|[x\u00d7] ?1[, ]?000|'000|(?<![^ (\[])k(?![^ )\]])",
    re.IGNORECASE,
)


class Batch(NamedTuple):
    """Some rows, with their line numbers. ``faults`` says why a row's state is not to be used."""

    rows: list[list[str]]
    lines: Sequence[int]
    states: Floats
    faults: dict[int, InputError]


class Log:
    """The states in a binary ``file``, whose columns ``headings`` matches. Notes name ``source``.

    ``header`` names the cells of a batch's rows, and ``empty_rows`` counts the rows dropped so far
    that had cells, all blank. Raises ``InputError`` if the stations' columns are not clear.
    """

    def __init__(self, file: io.BufferedReader, headings: Headings, source: str | None) -> None:
        self._lines = Lines(file)
        self._headings = headings
        self._notes = Notes(source)
        if not self._lines.peek(1):
            raise InputError("it is empty; a log has a header, and a row for each state")
        header = self._find_header()
        self._delimiter = header.delimiter
        self._form = self._read_header(header)
        self.header = self._form.header
        self.empty_rows = 0
        self._width = max(1, len(header.cells))
        self._others = sorted(set(range(len(self.header))).difference(self._form.places))
        self._reader = StateReader(headings.stations, header.delimiter)

    def _score(self, row: Sequence[str]) -> int:
        if possible_roles(row, self._headings):
            return len(self._headings.stations)
        return len(self._headings.candidates(rejoined(row[: 20 * limits.STATIONS])))

    def _find_header(self) -> dialect.Header:
        header = dialect.find_header(self._lines.peek(4 * limits.TITLE_ROWS), self._score)
        stations = self._headings.stations
        if header.score < len(stations):
            opening = self._lines.peek(dialect.SEARCHED_ROWS)
            lower = dialect.find_header(opening, self._score, dialect.SEARCHED_ROWS)
            has_words = any(char.isalpha() for cell in lower.cells for char in cell)
            if lower.score == len(stations) and has_words:
                raise dialect.too_low(lower)
            if header.row and self._names_station_beside_figures(header.cells):
                cause = "a row here names a station beside figures, as in long form"
                cause += "; if so, call the columns time, station and value"
                raise InputError(cause, f"line {header.row + 1}")
        return header

    def _names_station_beside_figures(self, row: Sequence[str]) -> bool:
        others = [cell for cell in row if self._headings.match(cell) is None]
        return len(others) == len(row) - 1 and any(map(is_numeric, others))

    def _read_header(self, header: dialect.Header) -> WideForm | LongForm:
        """Move past the header, and tell which form it is of."""
        stations = self._headings.stations
        are_numbered = len(stations) > 1 and all(map(str.isdigit, stations))
        for _ in range(header.row):
            title = take_rows(self._lines, self._delimiter, 1)
            cells = [cell.strip() for row in title.rows for cell in row]
            numbers = [cell for cell in cells if re.fullmatch(r"[0-9.,]+", cell)]
            if are_numbered and len(numbers) >= len(stations):
                raise InputError("numbers stand above any row that names the stations", "line 1")
            if _SCALED.search(" ".join(cells)):
                self._notes.say(f"line {self._lines.taken} speaks of a scale, which is not applied")
        take_rows(self._lines, self._delimiter, 1)
        cells = rejoined(header.cells)
        if len(self._headings.candidates(cells)) < len(stations):
            ahead = self._lines.peek(4 * limits.STATIONS)
            try:
                sample = list(dialect.read_rows(ahead, self._delimiter, strict=False))
            except csv.Error:
                sample = [line.rstrip().split(self._delimiter) for line in ahead]
            roles = find_roles(cells, sample, self._headings)
            if roles:
                return LongForm(cells, roles, sample, self._headings, self._notes)
            if not self._headings.candidates(cells):
                refuse_if_long(cells, sample, self._headings)
        return WideForm(cells, max(1, self._lines.taken), self._headings, self._notes)

    def __iter__(self) -> Iterator[Batch]:
        totals = None
        for chunk in self._chunks():
            if chunk.rows and totals is None:
                chunk = self._without_units(chunk)
            if not chunk.rows:
                continue
            totals = totals or Totals(chunk.rows[0], self._others, self._notes)
            unused = "\n".join("\n".join(map(itemgetter(n), chunk.rows)) for n in self._others)
            chunk = totals.without_labelled(chunk, unused)
            if not chunk.rows:
                continue
            columns = [list(map(itemgetter(place), chunk.rows)) for place in self._form.places]
            states = self._reader.read(chunk, columns, f"{unused}\n{self._form.dropped}")
            asides = self._asides(chunk)
            if asides:
                chunk = chunk.without(asides)
                states = np.delete(states, sorted(asides), axis=0)
            if not chunk.rows:
                continue
            if totals.ends_in_total(chunk, states):
                chunk = chunk.part(0, -1)
                states = states[:-1]
            if not chunk.rows:
                continue
            faults = {}
            if chunk.faults:
                lines = enumerate(chunk.lines)
                faults = {n: chunk.faults[line] for n, line in lines if line in chunk.faults}
            yield Batch(chunk.rows, chunk.lines, states, faults)
        self._notes.say_counts()
        if self._reader.rounded:
            self._notes.say(f"numbers such as {quote(self._reader.rounded)} are rounded in the log")
        if totals:
            totals.say_doubt()

    def _chunks(self) -> Iterator[Chunk]:
        """The rows that are not empty, with their cells in the order of ``header``."""
        while True:
            chunk = take_rows(self._lines, self._delimiter, max(64, _CELLS // self._width))
            if not chunk.rows:
                break
            if not all(map(any, chunk.rows)):
                empty = {n for n, row in enumerate(chunk.rows) if not any(row)}
                self.empty_rows += sum(len(chunk.rows[n]) > 1 for n in empty)
                chunk = chunk.without(empty)
            yield from self._form.rows(chunk)
        yield from self._form.finish()

    def _without_units(self, chunk: Chunk) -> Chunk:
        """The first row may only say what the columns count."""
        first = chunk.rows[0]
        texts = [text_of(first[place]).strip("()[]") for place in self._form.places]
        beside = "".join(first[place] for place in self._others)
        are_units = all(is_count(text) or is_placeholder(text) or text == "#" for text in texts)
        if are_units and not any(map(str.isdigit, beside)):
            self._notes.say(f"passed over line {chunk.lines[0]}, a row of units")
            chunk = chunk.part(1)
        return chunk

    def _asides(self, chunk: Chunk) -> set[int]:
        """The bad rows that are only footnotes, or the titles of sections."""
        asides: set[int] = set()
        if not chunk.faults:
            return asides
        for n, (row, line) in enumerate(zip(chunk.rows, chunk.lines)):
            if line not in chunk.faults:
                continue
            filled = [place for place, cell in enumerate(row) if cell.strip()]
            if not filled:
                continue
            text = row[filled[0]].strip()
            is_alone = len(filled) == 1 and filled[0] in self._others
            is_title = is_alone and not any(map(str.isdigit, text))
            if is_title or is_footnote(text):
                asides.add(n)
                self._notes.count("footnotes and titles passed over", line)
        return asides
