"""Numbers with decimal commas and thousands separators. What could mean two things is refused."""

import re
from collections.abc import Iterable

from symedf.errors import InputError, quote

_NUMERAL = re.compile(r"[0-9.,](?:[0-9.,]|[ '\u2019\u00a0\u202f\u2009](?=[0-9]{3}(?![0-9])))*")
_SPACED = re.compile(r"[1-9][0-9]{0,2}(?:[^0-9.,][0-9]{3})+(?:[.,][0-9]+)?")
_GROUPED = r"[1-9][0-9]{{0,2}}(?:{0}[0-9]{{2}})*(?:{0}[0-9]{{3}})+"
_PATTERNS = {
    mark: re.compile(rf"(?:{_GROUPED.format(re.escape(other))}|[0-9]*)(?:{re.escape(mark)}[0-9]*)?")
    for mark, other in (".,", ",.")
}
_THREE_DIGITS = re.compile(r"[.,][0-9]{3}(?![0-9.,])")
_AMBIGUOUS = re.compile(rf"(?<![0-9.,])[1-9][0-9]{{0,2}}{_THREE_DIGITS.pattern}")
_COMMA_DECIMAL = re.compile(
    r"^ *[-+]?(?:0,[0-9]+|[0-9.]+,(?![0-9]{3}(?![0-9]))[0-9]+) ?[^\d\n,.]{0,8}$", re.MULTILINE
)
_FRACTION = re.compile(r"^ *[-+]?0([.,])[0-9]{2,} ?[^\d\n,.]{0,8}$", re.MULTILINE)


def _readings(numeral: str) -> dict[str, str]:
    """The numeral in plain digits, under each decimal mark that it could have."""
    if _SPACED.fullmatch(numeral):
        plain = re.sub("[^0-9.,]", "", numeral)
        return {
            mark: plain.replace(mark, ".") for mark in ".," if plain.strip("0123456789") in mark
        }
    return {
        mark: numeral.replace(other, "").replace(mark, ".")
        for mark, other in (".,", ",.")
        if _PATTERNS[mark].fullmatch(numeral)
    }


def first_ambiguous(text: str) -> re.Match[str] | None:
    """The first numeral whose value depends on the decimal mark. Most texts are ruled out fast."""
    return _THREE_DIGITS.search(text) and _AMBIGUOUS.search(text)


def mark_of(text: str) -> str | None:
    """The decimal mark that a cell must have, if it starts with a number that says."""
    found = _NUMERAL.match(text.strip().lstrip("+-"))
    readings = _readings(found[0]) if found else {}
    return min(readings) if len(readings) == 1 else None


class Numerals:
    """Learns a file's decimal mark from the numbers that can only be read one way.

    With no such clue a point is a decimal point, unless semicolons part the cells.
    """

    def __init__(self, delimiter: str = ",") -> None:
        self._marks: set[str] = set()
        self._unused_marks: set[str] = set()
        self._doubts_points = delimiter == ";"

    @property
    def mark(self) -> str | None:
        """The decimal mark, if the clues agree on one. The columns that are read come first."""
        marks = self._marks or self._unused_marks
        return min(marks) if len(marks) == 1 else None

    @property
    def trusts_points(self) -> bool:
        """Whether ``1.000`` is one."""
        return self.mark == "." or not (self._marks or self._doubts_points)

    @property
    def assumed_mark(self) -> str | None:
        """The mark that an ambiguous number would now be read with."""
        return "." if self.trusts_points else self.mark

    def learn(self, texts: Iterable[str]) -> None:
        """Take note of the clues in some cells."""
        self._marks.update(filter(None, map(mark_of, texts)))

    def learn_from_unused(self, text: str) -> None:
        """Take note of the cells of unused columns, which ``text`` has one to a line.

        There ``0,95`` is a clue, but ``1,2`` may be a list, and only casts doubt on points.
        """
        if self._marks:
            return
        if "," in text and _COMMA_DECIMAL.search(text):
            self._doubts_points = True
        if self._doubts_points:
            self._unused_marks.update(_FRACTION.findall(text))

    def plain(self, text: str, field: str) -> str:
        """The text, with its numbers written as a network file has them."""

        def read(found: re.Match[str]) -> str:
            readings = _readings(found[0])
            if len(set(readings.values())) < 2:
                return next(iter(readings.values()), found[0])
            if self.mark or ("," not in found[0] and self.trusts_points):
                return readings[self.mark or "."]
            first, second = sorted(readings.values(), key=len)
            raise InputError(
                f"{quote(found[0])} could be {first} or {second.rstrip('0').rstrip('.')}, and the "
                "other numbers do not settle it; write it without a thousands separator or with "
                "other than three decimals",
                field,
            )

        if ":" in text:  # the seconds of 00:00:12,500 have no thousands
            return re.sub(r"(?<=:[0-9]{2}),(?=[0-9]+$)", ".", text)
        return _NUMERAL.sub(read, text)
