"""What the columns of a sheet of classes mean."""

import difflib
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from symedf import limits
from symedf.errors import InputError, LimitError, quote, quote_some, remark
from symedf.files.sheets.cells import Row, Unreadable, is_placeholder, text_of
from symedf.model.fields import CLASS_KEYS, SCV_HINT, names_a_spread
from symedf.model.time_units import is_unit, rate_span, time_unit
from symedf.model.units import RATE_KEYS, TIME_KEYS

TEXT_KEYS = ("name", "route", "time_unit")  # every other column holds numbers
PER_STOP_KEYS = ("service_rate", "service_time", "service_scv")
CLOCK_FACES = ("h:mm:ss", "hh:mm:ss", "h:mm", "hh:mm", "m:ss", "mm:ss")
SERVER_WORDS = ("server", "machine", "agent", "worker", "core")

_SYNONYMS = {
    "name": "class flow stream task class_name flow_name",
    "route": "path routing",
    "rate": "arrival_rate frequency lambda \N{GREEK SMALL LETTER LAMDA}",
    "deadline": "relative_deadline end_to_end_deadline",
    "service_rate": "mu \N{GREEK SMALL LETTER MU}",
    "service_time": "processing_time execution_time mean_service_time",
    "interarrival_time": "interarrival mean_interarrival_time",
    "period": "cycle_time",
    "arrival_scv": "arrival_cv arrival_cv2 arrival_cv² arrival_cv^2 interarrival_cv",
    "service_scv": "service_cv service_cv2 service_cv² service_cv^2 service_time_cv",
}
_ROOTS = ("arrivalcv", "interarrivalcv", "servicecv", "servicetimecv")  # to be squared
_ANY_SERVER = "|".join(SERVER_WORDS)
_SERVERS = re.compile(  # without spaces; a column called Core or Machine only says which one
    rf"(?:numberof|num|no\.?(?:of)?|n|#(?:of)?|parallel|cpu)?({_ANY_SERVER})(?:s|count)"
    r"(?:(?:per|at|ateach|/)(?:station|stop))?(?:\((?:[#1cmn]?|count|number|per(?:station|stop))\))?"
)
_BRACKETED = re.compile(r"(.*?)\s*[(\[](.*)[)\]]")


def _squeezed(text: str) -> str:
    return re.sub(r"[\s_-]+", "", text.casefold())


_KEYS = {
    _squeezed(word): key
    for key in ("name", "time_unit", *CLASS_KEYS)
    for word in (key, *_SYNONYMS.get(key, "").split())
}
_MISSPELLABLE = [word for word in _KEYS if not re.search(r"(?<!s)cv", word)]  # see names_a_spread

# Of several columns that give a key, the one with the plainest heading is read.
_OWN_NAME = 0
_SYNONYM = 1
_SIDELINE = 2  # it has a footnote's mark, or is a figure such as "Rate per week"
_SIDELINE_UNIT = re.compile(r"we*k|ly$|[qt]ps|[rqtu]p[mh]|iops|calls|[2-9]", re.IGNORECASE)


class Column(NamedTuple):
    """``unit`` is the text of the column's unit. An ignored column has no ``key``.

    ``is_root`` says that the cells hold the square root of what the key means. A column
    with a ``server_word`` has no key either, for only its cells can tell whether it counts servers.
    """

    heading: str
    key: str | None
    unit: str | None = None
    rank: int = _OWN_NAME
    is_root: bool = False
    server_word: str | None = None

    @property
    def is_called_servers(self) -> bool:
        """Whether the heading says servers, and not one of the words that may mean them."""
        return self.server_word == "server"

    @property
    def goes_by_stop(self) -> bool:
        """Whether a cell may hold a value for each stop."""
        return self.key in PER_STOP_KEYS or self.server_word is not None

    @property
    def takes_unit(self) -> bool:
        """Whether it holds times or rates."""
        return self.key in TIME_KEYS or self.key in RATE_KEYS

    @property
    def holds_numbers(self) -> bool:
        """Whether it is read, and not as text."""
        return self.key is not None and self.key not in TEXT_KEYS

    def at(self, row: Row) -> str:
        """How a message names this column's cell in a row."""
        return f"row {row.number}, column {quote(self.heading)}"


def column_of(cell: Any) -> Column:
    """What one heading means by itself."""
    heading = text_of(cell)
    bare = heading.rstrip("*†‡: ")  # without the mark of a footnote
    splits: list[tuple[str, str | None]] = [(bare, None)]
    if found := _BRACKETED.fullmatch(bare[:200]):
        splits.append((found[1], found[2].removeprefix("in ")))
    for gap in re.finditer(r"[ _,]+(?:in[ _]+)?|(?=/)", bare[:60]):  # deadline_ms, rate per s
        rest = bare[gap.end() :].replace("_", " ")
        if is_unit(rest):
            splits.append((bare[: gap.start()], rest))
    for name, unit in splits:
        word = _squeezed(name)
        key = _KEYS.get(word)
        if key is None:
            continue
        if unit and key in TIME_KEYS:
            unit = unit.removeprefix("/")  # as in period/ms
        rank = _OWN_NAME if word == _squeezed(key) else _SYNONYM
        if bare != heading or (unit and not found and _SIDELINE_UNIT.search(unit)):
            rank += _SIDELINE
        return Column(heading, key, unit, rank, word in _ROOTS)
    servers = _SERVERS.fullmatch(_squeezed(bare))
    return Column(heading, None, server_word=servers[1] if servers else None)


def header_score(row: Sequence[Any]) -> int:
    """How many keys a row names, with the route counting double."""
    keys = {column_of(cell).key for cell in row[:1000] if isinstance(cell, str) and cell} - {None}
    return len(keys) + 1 if "route" in keys else len(keys)


def names_route(row: Sequence[Any]) -> bool:
    """Whether a row has the one heading that every sheet needs."""
    return any(column_of(cell).key == "route" for cell in row[:1000] if isinstance(cell, str))


def read_columns(header: Row, above: Row | None, source: str | None) -> list[Column]:
    """The columns of a ``header``, whose number is 0 if it is not a row of a file.

    The row ``above`` may complete a heading, as Service does over Rate. Unknown headings get a
    note that names ``source``. Raises ``InputError`` for one that looks like a misspelt key.
    """
    if len(header.cells) > limits.SHEET_COLUMNS:
        cause = f"past the limit of {limits.SHEET_COLUMNS} columns; remove the unused ones"
        raise LimitError(cause)
    columns = []
    for place, cell in enumerate(header.cells):
        if isinstance(cell, Unreadable):
            remark(f"row {header.number}, column {place + 1} has no heading: {cell.cause}", source)
        group = text_of(above.cell(place)) if above else ""
        joined = column_of(f"{group} {text_of(cell)}")
        columns.append(joined if joined.key and text_of(cell) else column_of(cell))
    columns = [_unless_outranked(column, columns) for column in columns]
    row = f"row {header.number}, " if header.number else ""
    for column in columns:
        _check(column, columns, f"{row}column {quote(column.heading)}")
    if not any(column.key == "route" for column in columns):
        cause = "no column is called route or path"
        if headings := [column.heading for column in columns if column.heading]:
            cause += f"; found {quote_some(headings)}"
        raise InputError(cause, row.rstrip(", ") or "classes")
    ignored = [c.heading for c in columns if c.heading and not (c.key or c.server_word)]
    if ignored:
        noun = "columns" if len(ignored) > 1 else "column"
        remark(f"ignored {noun} {quote_some(ignored, 8)}", source)
    return columns


def _unless_outranked(column: Column, columns: list[Column]) -> Column:
    if any(other.key == column.key and other.rank < column.rank for other in columns):
        return column._replace(key=None)
    return column


def _check(column: Column, columns: list[Column], field: str) -> None:
    if column.server_word:
        return
    if column.key is None:
        meant = _resembled_key(column.heading)
        if meant is None or any(other.key == meant for other in columns):
            return
        if names_a_spread(column.heading):
            raise InputError(f"give arrival_scv or service_scv instead; {SCV_HINT}", field)
        caution = f" ({SCV_HINT})" if meant.endswith("scv") else ""
        cause = f"did you mean {quote(meant)}{caution}? If not, rename or remove it"
        raise InputError(cause, field)
    same = [other.heading for other in columns if other.key == column.key]
    if len(same) > 1:
        cause = f"{quote(same[-1])} gives the {column.key} too; call just one {column.key}"
        raise InputError(cause, field)
    _check_unit(column, field)


def _check_unit(column: Column, field: str) -> None:
    unit = column.unit
    if not unit:
        return
    if column.key in TIME_KEYS:
        if not (time_unit(unit) or unit.lower() in CLOCK_FACES):
            raise InputError(f"{quote(unit)} is not a unit of time, such as ms", field)
    elif column.key in RATE_KEYS:
        if not rate_span(unit):
            raise InputError(f"{quote(unit)} is not a unit of rate, such as 1/s or Hz", field)
    elif column.holds_numbers and unit.strip() not in ("-", "1"):
        raise InputError(f"it is a plain number, not in {quote(unit)}", field)


def _resembled_key(heading: str) -> str | None:
    """The key that an unknown heading looks like, if any."""
    words = re.split(r"[\s_]+", re.sub(r"\s*[(\[].*", "", heading[:100]))
    word = _squeezed("".join(words[:-1] if time_unit(words[-1]) else words))
    near = difflib.get_close_matches(word, _MISSPELLABLE, 1, 0.8)
    near += [known for known in _MISSPELLABLE if sorted(known) == sorted(word)]
    if near:
        return _KEYS[near[0]]
    return "deadline" if words[0].casefold() == "deadline" else None


def _unit_in(cell: Any) -> str:
    """What a row of units says of a column, as in ``ms``, ``[ms]`` or ``Times (in ms)``."""
    text = text_of(cell)
    if found := _BRACKETED.fullmatch(text[:200]):
        text = found[2]
    return "" if is_placeholder(text) else text.removeprefix("in ")


def gives_units(row: Row, columns: Sequence[Column]) -> bool:
    """Whether a row has a unit for some column of times or rates."""
    units = [_unit_in(cell) for column, cell in zip(columns, row.cells) if column.takes_unit]
    return any(is_unit(unit) or unit.lower() in CLOCK_FACES for unit in units)


def with_units(columns: Sequence[Column], row: Row) -> list[Column]:
    """The columns, with the units that a row gives. Raises ``InputError`` if they conflict."""
    result = []
    for place, column in enumerate(columns):
        unit = _unit_in(row.cell(place))
        is_heading = text_of(row.cell(place)) in column.heading  # merged, or a group's name
        is_percent = column.holds_numbers and unit == "%"
        if unit and (column.takes_unit or is_percent) and (is_unit(unit) or not is_heading):
            if column.unit and _meaning(column.unit) != _meaning(unit):
                cause = f"{quote(unit)} is not the unit in the heading; give just one"
                raise InputError(cause, column.at(row))
            column = column._replace(unit=unit)
            _check_unit(column, column.at(row))
        result.append(column)
    return result


def _meaning(unit: str) -> object:
    return time_unit(unit) or rate_span(unit) or unit
