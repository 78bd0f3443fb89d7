"""The rows of a log that sum up the others, and are no states."""

from collections.abc import Sequence

import numpy as np

from symedf.errors import quote
from symedf.files.logs.notes import Notes
from symedf.files.logs.states import Floats
from symedf.files.logs.stream import Chunk
from symedf.files.sheets.cells import TOTAL_WORDS, is_total, text_of

_PASSED = "rows of totals passed over"


def _has_digits(cell: str) -> bool:
    return any(map(str.isdigit, cell))


class Totals:
    """Finds them by comparing rows with the ``first``. ``others`` are the columns of no station."""

    def __init__(self, first: Sequence[str], others: Sequence[int], notes: Notes) -> None:
        self._notes = notes
        self._filled = [place for place in others if first[place].strip()]
        self._stamp = self._filled[0] if self._filled else None
        self._is_timed = self._stamp is not None and _has_digits(first[self._stamp])
        self._others = others
        # Where the first row has such a word too, the column only says how values were sampled.
        self._labelled = [place for place in others if not is_total(text_of(first[place]))]
        self._sums: Floats | float = 0.0
        self._rows = 0
        self._doubt: str | None = None  # about the latest rows

    def without_labelled(self, chunk: Chunk, unused: str) -> Chunk:
        """The rows that no label calls totals. ``unused`` has the text of the other columns."""
        lowered = unused.lower()
        if not any(word in lowered for word in TOTAL_WORDS):
            return chunk
        totals = {n for n, row in enumerate(chunk.rows) if self._is_labelled(row)}
        for n in sorted(totals):
            self._notes.count(_PASSED, chunk.lines[n])
        return chunk.without(totals)

    def _is_labelled(self, row: Sequence[str]) -> bool:
        """Such a label stands first among the other cells; Total may stand in any."""
        first = next((place for place in self._others if row[place].strip()), None)
        has_time = self._is_timed and _has_digits(row[self._filled[0]])
        for place in self._labelled:
            if has_time and place not in self._filled:
                continue  # a remark on one state, in a column that is blank elsewhere
            if (place == first or "total" in row[place].lower()) and is_total(text_of(row[place])):
                return True
        return False

    def ends_in_total(self, chunk: Chunk, states: Floats) -> bool:
        """Whether the last row is the sum of all above it, and lacks the time that they have.

        In a log with no times such a row could be a state, and only gets a note.
        """
        with np.errstate(over="ignore", invalid="ignore"):
            above = self._sums + states[:-1].sum(axis=0)
            is_sum = above.any() and np.allclose(states[-1], above, rtol=1e-9, atol=0)
            self._sums = above + states[-1]
        self._rows += len(states)
        self._doubt = None
        line = chunk.lines[-1]
        stamp = "" if self._stamp is None else chunk.rows[-1][self._stamp].strip()
        has_label = any(is_total(text_of(chunk.rows[-1][place])) for place in self._labelled)
        if self._rows < 3 or (_has_digits(stamp) and not has_label):
            return False
        lacks_time = self._is_timed or (self._stamp is not None and not stamp)
        if is_sum and lacks_time:
            self._notes.count(_PASSED, line)
            return True
        if is_sum:
            self._doubt = f"line {line} is the sum of the rows above; remove it if it is a total"
        elif self._is_timed and stamp and not _has_digits(stamp) and line not in chunk.faults:
            text = f"line {line}, {quote(stamp)}, is read as a state"
            self._doubt = f"{text}; remove any rows that sum up the others"
        return False

    def say_doubt(self) -> None:
        """At the end of the log, remark on a last row that may be no state."""
        self._notes.say(self._doubt)
