"""The answers to a log, as CSV."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from symedf.answers.state.logs import Answers
from symedf.errors import InputError, quote, remark
from symedf.exact import rounded
from symedf.files.logs.log import Batch
from symedf.files.sheets.cells import escaped, unescaped
from symedf.model.network import Network

_RISKY = re.compile(r"\0[=+\-@\t\r]")
_NUMBER = re.compile(r"[-+]?[0-9.,]*(?:[eE][-+]?[0-9]+)?")


def _safe(cell: str) -> str:
    cell = cell.replace("\r\n", "\n").replace("\r", "\n")  # csv would leave it unquoted
    return cell if _NUMBER.fullmatch(cell) or cell[0] == "'" else escaped(cell)


class Worst(NamedTuple):
    """The lowest frontier so far, and where it was."""

    frontier: float
    line: int
    station: str


_NOBODY_LATE = Worst(0.0, 0, "")


@dataclass
class LogWriter:
    """Writes batch after batch, and keeps the counts for a summary."""

    network: Network
    delimiter: str = ","
    width: int = 0
    rows: int = 0
    late_rows: int = 0
    bad_rows: int = 0
    worst: Worst = _NOBODY_LATE

    def _csv(self, rows: Iterable[Sequence[str]]) -> str:
        text = io.StringIO()
        csv.writer(text, delimiter=self.delimiter, lineterminator="\n").writerows(rows)
        return text.getvalue()

    def header(self, given: Sequence[str], has_regions: bool) -> str:
        """The first line: the log's own columns, then ours."""
        added = [f"{kind}_{j}" for kind in ("frontier", "late") for j in self.network.stations]
        added.append("on_time")
        if has_regions:
            added.append("region")
        if has_regions and "region" in map(unescaped, given):  # as monitoring exports often have
            added[-1] = "edf_region"
            remark("the log has a column called region, so the answers' is called edf_region", None)
        taken = [name for name in map(unescaped, given) if name in added]
        if taken:
            cause = "the answers need this name; rename the column"
            raise InputError(cause, f"column {quote(taken[0])}")
        self.width = len(given)
        return self._csv([[*(escaped(unescaped(name)) for name in given), *added]])

    def lines(self, batch: Batch, answers: Answers) -> str:
        """A bad row keeps its cells, and any beyond the header follow its empty answers."""
        self._count(batch, answers)
        numbers = np.hstack([answers.frontiers, answers.late]).T.tolist()
        columns = [["%.10g" % x if x else "0" for x in column] for column in numbers]  # noqa: UP031
        columns.append(["true" if fine else "false" for fine in answers.on_time.tolist()])
        if answers.regions:
            columns.append(list(answers.regions))
        rows = batch.rows
        text = "\0" + "\0".join(map("\0".join, rows))
        if "\r" in text or _RISKY.search(text):
            rows = [list(map(_safe, row)) for row in rows]
        if not (batch.faults or any(char in text for char in '"\r\n')):  # far faster than csv
            mark = '"' if self.delimiter in text else ""
            kept = (mark + line + mark for line in map((mark + self.delimiter + mark).join, rows))
            return "\n".join(map(self.delimiter.join, zip(kept, *columns))) + "\n"
        whole = [[*row, *added] for row, added in zip(rows, zip(*columns))]
        for n in batch.faults:
            whole[n] = [*rows[n][: self.width], *[""] * len(columns), *rows[n][self.width :]]
        return self._csv(whole)

    def _count(self, batch: Batch, answers: Answers) -> None:
        good = np.ones(len(batch.rows), dtype=bool)
        good[list(batch.faults)] = False
        self.rows += len(good)
        self.bad_rows += len(batch.faults)
        self.late_rows += int((good & ~answers.on_time).sum())
        frontiers = np.where(good[:, None], answers.frontiers, 0)
        n, j = divmod(int(frontiers.argmin()), frontiers.shape[1])
        if frontiers[n, j] < self.worst.frontier:
            self.worst = Worst(float(frontiers[n, j]), batch.lines[n], self.network.stations[j])

    def summary(self, empty_rows: int) -> str:
        """How many rows had someone late, and the worst."""
        text = f"{self.late_rows:,} of {self.rows - self.bad_rows:,} rows had someone late"
        worst = self.worst
        if worst.frontier < 0:
            lateness = f"{rounded(-worst.frontier)} {self.network.time_unit or ''}".strip()
            text += f"; the worst is line {worst.line}, by {lateness} at station {worst.station}"
        if self.bad_rows:
            text += f"; {self.bad_rows:,} more could not be read"
        if empty_rows:
            text += f"; empty rows dropped: {empty_rows:,}"
        return text
