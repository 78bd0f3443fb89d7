"""The numbers in a log's cells. Plain columns are read whole, and other cells one by one."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from symedf.errors import InputError, quote
from symedf.exact import read_non_negative, to_float
from symedf.files.logs.stream import Chunk
from symedf.files.sheets.cells import text_of
from symedf.files.sheets.numerals import Numerals, first_ambiguous, mark_of
from symedf.model.time_units import is_count

Floats = NDArray[np.float64]

RECANTED = "earlier answers may be wrong"

_MULTIPLES = {"k": 10**3, "K": 10**3, "M": 10**6, "Mil": 10**6, "G": 10**9, "Bil": 10**9}
_SUFFIXED = re.compile(r"(.*[0-9]) ?([A-Za-z]+)")


def holds_only(text: str, characters: bytes) -> bool:
    """Whether a text has no other characters than these. It is far faster than a pattern."""
    return text.isascii() and not text.encode().translate(None, characters)


class StateReader:
    """Reads the cells of ``stations``, in a file with this ``delimiter``.

    ``rounded`` is the first cell, such as ``1.24 K``, that its writer had shortened.
    """

    def __init__(self, stations: Sequence[str], delimiter: str) -> None:
        self._stations = stations
        self._numerals = Numerals(delimiter)
        self._relied_mark: str | None = None
        self._relied_cell = ""  # the first one that the mark decided
        self.rounded: str | None = None

    def read(self, chunk: Chunk, columns: list[list[str]], unused: str) -> Floats:
        """A state for each row. A row that has none gets zeros, and a fault in ``chunk``.

        ``columns`` has the cells of each station, and ``unused`` all others, one to a line.
        """
        texts = ["\n".join(column) for column in columns]
        self._learn(chunk, columns, "\n".join(texts), unused)
        states = np.empty((len(chunk.rows), len(columns)))
        for j, column in enumerate(columns):
            values = self._plain_values(column, texts[j])
            for n in np.flatnonzero(~((values >= 0) & (values < np.inf))).tolist():
                line = chunk.lines[n]
                field = f"line {line}, column {quote(self._stations[j])}"
                try:
                    values[n] = self._value(column[n], field)
                except InputError as error:
                    values[n] = 0
                    chunk.faults.setdefault(line, error.with_traceback(None))
            states[:, j] = values
        return states

    def _plain_values(self, column: list[str], text: str) -> Floats:
        """The numbers, with NaN for each cell that needs a closer look."""
        cells = column
        is_clear = self._numerals.trusts_points or "." not in text
        if self._numerals.mark == "," and is_clear and text.count("\n") < len(column):
            text = text.replace(",", ".")
            cells = text.split("\n")
        if is_clear and holds_only(text, b"0123456789.eE+- \n"):
            if "" in cells:
                cells = [cell or "nan" for cell in cells]
            try:
                return np.fromiter(map(float, cells), float, len(cells))
            except ValueError:
                pass
        return np.array([float(cell) if cell.isdecimal() else np.nan for cell in column])

    def _value(self, cell: str, field: str) -> float:
        text = text_of(cell)
        if not text:
            raise InputError("blank", field)
        multiple = 1
        suffixed = _SUFFIXED.fullmatch(text[:400])
        if suffixed and suffixed[2] in _MULTIPLES:
            self.rounded = self.rounded or text
            multiple = _MULTIPLES[suffixed[2]]
            text = suffixed[1]
        elif suffixed and is_count(suffixed[2]):
            text = suffixed[1]
        number = read_non_negative(self._numerals.plain(text, field), field, 290)
        return to_float(number * multiple)

    def _learn(self, chunk: Chunk, columns: list[list[str]], text: str, unused: str) -> None:
        """Look for the decimal mark. A clue against one that has been relied on is a fault."""
        numerals = self._numerals
        other_marks = {",", "."} - {numerals.assumed_mark}
        if any(mark in text for mark in other_marks):
            numerals.learn({cell for column in columns for cell in column if not cell.isdigit()})
        elif numerals.mark is None and "." in text:  # points are assumed, so a sample will do
            sample = None if "," in unused else 100
            numerals.learn({cell for column in columns for cell in column[:sample]})
        if numerals.mark is None:
            numerals.learn_from_unused(unused)
        if self._relied_mark and numerals.assumed_mark != self._relied_mark:
            self._recant(chunk, self._relied_mark)
        if numerals.assumed_mark and not self._relied_mark:
            found = first_ambiguous(text)
            if found:
                line = chunk.lines[text.count("\n", 0, found.start()) % len(chunk.lines)]
                self._relied_mark = numerals.assumed_mark
                self._relied_cell = f"{quote(found[0])} on line {line}"

    def _recant(self, chunk: Chunk, mark: str) -> None:
        """Report the row with the other mark, or the first if the clue is in a dropped column."""
        cells = ((cell, line) for row, line in zip(chunk.rows, chunk.lines) for cell in row)
        clues = ((quote(cell), line) for cell, line in cells if mark_of(cell) not in (None, mark))
        clue, line = next(clues, ("a number near here", chunk.lines[0]))
        cause = f"{clue} has another decimal mark than {self._relied_cell} was read with"
        chunk.faults[line] = InputError(f"{cause}; {RECANTED}", f"line {line}")
        self._numerals.learn(["0.5", "0,5"])  # from here on, such numbers are refused
        self._relied_mark = None
