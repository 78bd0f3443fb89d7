"""Read a log of states, a column per station, some rows at a time."""

from __future__ import annotations

import codecs
import io
import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import chain, compress, islice
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from symedf import limits
from symedf.errors import InputError, quote
from symedf.exact import read_non_negative, to_float
from symedf.files import decoding
from symedf.files.sheets.cells import OVERFLOW, find_header, overflows, unescaped
from symedf.files.sheets.numerals import Numerals, first_ambiguous, mark_of
from symedf.files.sheets.stream import RowStream
from symedf.model.units import is_count

_CELLS = 2**15  # read at once
_NOT_PLAIN = re.compile(r"[^0-9.eE+\- \n]")


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """A stream cannot be read twice, so a byte that is not UTF-8 is taken for Windows-1252."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("symedf-western", _as_western)


class Batch(NamedTuple):
    """Some rows, with their line numbers. ``faults`` says why a row's state is not to be used."""

    rows: list[list[str]]
    lines: list[int]
    states: NDArray[np.float64]
    faults: dict[int, InputError]


def _labels(row: Sequence[str], stations: Sequence[str]) -> list[str]:
    """Headings as they are matched. One may say what it counts, as in ``edge (packets)``."""
    labels = []
    for cell in row:
        label = unicodedata.normalize("NFC", unescaped(cell)).replace("\xa0", " ").casefold()
        name, _, rest = label.rpartition("(")
        is_counted = rest.endswith(")") and is_count(rest[:-1]) and label not in stations
        labels.append(name.strip() if is_counted else label)
    return labels


class Log:
    """``header`` holds the columns' names. Rows above it, and empty rows, are passed over."""

    def __init__(self, file: io.BufferedReader, stations: Sequence[str]) -> None:
        start = file.peek(4)[:4]
        if start.startswith((b"PK\x03\x04", b"\xd0\xcf")):
            raise InputError("a log is streamed, so it must be text; save it as CSV")
        encoding = decoding.marked_encoding(start) or "utf-8"
        errors = "symedf-western" if encoding.startswith("utf-8") else "replace"
        self._text = text = io.TextIOWrapper(file, encoding, errors, newline="")  # or it closes
        opening = list(islice(text, 4 * limits.TITLE_ROWS))
        self._stations, wanted = stations, [name.casefold() for name in stations]
        header = find_header(opening, lambda row: len({*wanted} & {*_labels(row, wanted)}))
        self.header, labels = list(header.cells), _labels(header.cells, wanted)
        self.empty_rows = 0  # those that have cells, all blank
        self._numerals = Numerals(header.delimiter)
        self._relied: tuple[str, str] | None = None  # a mark, and the first cell that it decided
        self._stream, line = RowStream(chain(opening, text), header.delimiter), 1
        for n in range(header.row + 1 if opening else 0):
            (row,), (line,), _ = self._stream.take(1)
            numbers = sum(bool(re.fullmatch(r"[0-9.,]+", cell.strip())) for cell in row)
            if n < header.row and numbers >= len(wanted) > 1 and all(map(str.isdigit, wanted)):
                raise InputError("numbers stand above any row that names the stations", "line 1")
        for station, label in zip(stations, wanted):
            if labels.count(label) != 1:
                cause = f"{'two columns are' if label in labels else 'no column is'} called"
                found = ", ".join(map(quote, self.header[:6])) + ", ..." * (len(labels) > 6)
                cause += f" {quote(station)}; a log has one per station" + f", not {found}" * bool(
                    found
                )
                raise InputError(cause, f"line {line}")
        self._places = list(map(labels.index, wanted))

    def __iter__(self) -> Iterator[Batch]:
        width = len(self.header)
        while (chunk := self._stream.take(max(64, _CELLS // width))).rows:
            rows, lines = chunk.rows, list(chunk.lines)
            if not all(map(any, rows)):
                self.empty_rows += sum(len(row) > 1 and not any(row) for row in rows)
                lines, rows = list(compress(lines, map(any, rows))), list(filter(any, rows))
            faults = {}
            if chunk.stray or set(map(len, rows)) - {width}:
                usual = min(map(len, rows), default=0)
                for n, (row, line) in enumerate(zip(rows, lines)):
                    if line in chunk.stray:
                        faults[n] = InputError("a quote is out of place", f"line {line}")
                    elif overflows(row, width, usual):
                        faults[n] = InputError(OVERFLOW, f"line {line}")
                    rows[n] = row[: None if n in faults else width] + [""] * (width - len(row))
            if rows:
                columns = [list(map(itemgetter(place), rows)) for place in self._places]
                yield Batch(rows, lines, self._states(columns, lines, faults), faults)

    def _learn(
        self, columns: list[list[str]], text: str, lines: list[int], faults: dict[int, InputError]
    ) -> None:
        """Look for the decimal mark. A clue against one that has been relied on is a fault."""
        numerals = self._numerals
        others = {".": ",", ",": "."}.get(numerals.mark or "." * numerals.trusts_points, ",.")
        if any(mark in text for mark in others):
            numerals.learn({cell for column in columns for cell in column if not cell.isdigit()})
            if self._relied and numerals.mark != self._relied[0]:
                self._recant(columns, lines, faults)
        mark = numerals.mark or "." * numerals.trusts_points
        if mark and not self._relied and (found := first_ambiguous(text)):
            line = lines[text.count("\n", 0, found.start()) % len(lines)]
            self._relied = mark, f"{quote(found[0])} on line {line}"

    def _recant(
        self, columns: list[list[str]], lines: list[int], faults: dict[int, InputError]
    ) -> None:
        assert self._relied
        mark, place = self._relied
        for n, cells in enumerate(zip(*columns)):
            if clue := next((x for x in cells if mark_of(x) not in (None, mark)), None):
                cause = f"{quote(clue)} has another decimal mark than {place} was read with"
                faults[n] = InputError(f"{cause}; earlier answers may be wrong", f"line {lines[n]}")
                self._numerals.learn([f"0{mark}5"])  # from here on, such numbers are refused
                return

    def _states(
        self, columns: list[list[str]], lines: list[int], faults: dict[int, InputError]
    ) -> NDArray[np.float64]:
        numerals, texts = self._numerals, ["\n".join(column) for column in columns]
        self._learn(columns, "\n".join(texts), lines, faults)
        states = np.empty((len(lines), len(columns)))
        for j, (column, text) in enumerate(zip(columns, texts)):
            plain: Sequence[str] = column
            is_clear = numerals.trusts_points or "." not in text
            if numerals.mark == "," and is_clear and text.count("\n") < len(column):
                plain = (text := text.replace(",", ".")).split("\n")
            values = _floats(plain) if is_clear and not _NOT_PLAIN.search(text) else None
            if values is None:
                values = np.array([float(x) if x.isdecimal() else np.nan for x in column])
            for n in np.flatnonzero(~((values >= 0) & (values < np.inf))).tolist():
                field = f"line {lines[n]}, column {quote(self._stations[j])}"
                try:
                    if not column[n].strip():
                        raise InputError("blank", field)
                    cell = numerals.plain(column[n], field)
                    values[n] = to_float(read_non_negative(cell, field, 300))
                except InputError as error:
                    values[n] = 0
                    faults.setdefault(n, error.with_traceback(None))
            states[:, j] = values
        return states


def _floats(cells: Sequence[str]) -> Any:
    """The numbers, with NaN for a blank. None if a cell needs a closer look."""
    try:
        filled = [cell or "nan" for cell in cells] if "" in cells else cells
        return np.fromiter(map(float, filled), float, len(cells))
    except ValueError:
        return None
