"""Read a log of states, a column per station, some rows at a time."""

from __future__ import annotations

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from symedf import limits
from symedf.errors import InputError, quote
from symedf.exact import read_non_negative, to_float
from symedf.model import decoding
from symedf.model.sheets.cells import find_header, read_rows, unescaped
from symedf.model.sheets.numerals import Numerals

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


def _label(cell: str) -> str:
    return unicodedata.normalize("NFC", unescaped(cell)).replace("\xa0", " ").casefold()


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
        header = find_header(opening, lambda row: len(set(wanted) & set(map(_label, row))))
        self.header, labels = list(header.cells), list(map(_label, header.cells))
        self._numerals = Numerals(header.delimiter)
        self._reader = read_rows(chain(opening, text), header.delimiter)
        for row in (next(self._rows())[0] for _ in range(header.row)):
            if (
                sum(bool(re.fullmatch(r"[0-9.,]+", cell.strip())) for cell in row)
                >= len(wanted)
                > 1
            ):
                raise InputError("numbers stand above any row that names the stations", "line 1")
        line = next(self._rows(), ((), 1))[1]
        for station, label in zip(stations, wanted):
            if labels.count(label) != 1:
                cause = f"{'two columns are' if label in labels else 'no column is'} called"
                raise InputError(
                    f"{cause} {quote(station)}; a log has one per station", f"line {line}"
                )
        self._places = list(map(labels.index, wanted))

    def _rows(self) -> Iterator[tuple[list[str], int]]:
        reader = self._reader
        try:
            for row in reader:
                yield row, reader.line_num
        except csv.Error as error:
            cause = f"not valid CSV: {error}; look for a stray quote"
            raise InputError(cause, f"line {reader.line_num}") from None

    def __iter__(self) -> Iterator[Batch]:
        width, source = len(self.header), self._rows()
        while taken := list(islice(source, max(64, _CELLS // width))):
            taken = [pair for pair in taken if any(pair[0])]
            rows, lines = [row for row, _ in taken], [line for _, line in taken]
            faults = {}
            if set(map(len, rows)) - {width}:
                for n, row in enumerate(rows):
                    if any(row[width:]):
                        cause = "more cells than headings; quote a cell that holds the delimiter"
                        faults[n] = InputError(cause, f"line {lines[n]}")
                    else:
                        rows[n] = row[:width] + [""] * (width - len(row))
            if rows:
                columns = [[row[place] for row in rows] for place in self._places]
                yield Batch(rows, lines, self._states(columns, lines, faults), faults)

    def _states(
        self, columns: list[list[str]], lines: list[int], faults: dict[int, InputError]
    ) -> NDArray[np.float64]:
        numerals, texts = self._numerals, ["\n".join(column) for column in columns]
        if numerals.mark is None and (not numerals.trusts_points or any("," in x for x in texts)):
            numerals.learn({cell for column in columns for cell in column if not cell.isdigit()})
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
        return np.array([float(cell or "nan") for cell in cells])
    except ValueError:
        return None
