"""What the columns of a sheet of flows mean."""

import difflib
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from symedf.errors import InputError, quote, remark
from symedf.model.fields import CLASS_KEYS
from symedf.model.units import RATE_KEYS, TIME_KEYS, rate_unit, time_unit

_SYNONYMS = {
    "name": "class flow stream task class_name flow_name",
    "route": "path routing",
    "rate": "arrival_rate frequency lambda \N{GREEK SMALL LETTER LAMDA}",
    "deadline": "relative_deadline end_to_end_deadline",
    "service_rate": "mu \N{GREEK SMALL LETTER MU}",
    "service_time": "processing_time execution_time mean_service_time",
    "interarrival_time": "interarrival mean_interarrival_time",
    "period": "cycle_time",
}


def _squeezed(text: str) -> str:
    return re.sub(r"[\s_-]+", "", text.casefold())


_KEYS = {
    _squeezed(word): key
    for key in ("name", "time_unit", *CLASS_KEYS)
    for word in (key, *_SYNONYMS.get(key, "").split())
}
_BRACKETED = re.compile(r"(.*?)\s*[(\[](.*)[)\]]")


class Column(NamedTuple):
    """``unit`` is the text of a unit in the heading. An ignored column has no ``key``."""

    heading: str
    key: str | None
    unit: str | None = None
    is_synonym: bool = False


def _column(cell: Any) -> Column:
    heading = " ".join(str("" if cell is None else cell).split())
    splits: list[tuple[str, str | None]] = [(heading, None)]
    if found := _BRACKETED.fullmatch(heading[:200]):
        splits.append((found[1], found[2]))
    for gap in re.finditer(r"[ _,]+(?:in[ _]+)?|(?=/)", heading[:60]):  # deadline_ms, rate per s
        rest = heading[gap.end() :].replace("_", " ")
        if time_unit(rest) or rate_unit(rest):
            splits.append((heading[: gap.start()], rest))
    for name, unit in splits:
        if key := _KEYS.get(_squeezed(name)):
            unit = unit and unit.removeprefix("/" * (key in TIME_KEYS))  # as in period/ms
            return Column(heading, key, unit, _squeezed(name) != _squeezed(key))
    return Column(heading, None)


def _meant(heading: str, keys: Sequence[str | None]) -> str | None:
    """The missing key that an unknown heading looks like, if any."""
    first, *_ = words = re.split(r"[\s_]+", re.sub(r"\s*[(\[].*", "", heading[:100]))
    word = _squeezed("".join(words[:-1] if time_unit(words[-1]) else words))
    near = difflib.get_close_matches(word, _KEYS, 1, 0.8)
    near += [known for known in _KEYS if sorted(known) == sorted(word)]
    near += ["deadline"] * (first.casefold() == "deadline")
    return _KEYS[near[0]] if near and _KEYS[near[0]] not in keys else None


def header_score(row: Sequence[Any]) -> int:
    """How many keys a row names, with the route counting double."""
    keys = {_column(cell).key for cell in row[:1000] if isinstance(cell, str) and cell} - {None}
    return len(keys) + ("route" in keys)


def read_columns(header: Sequence[Any], place: str, source: str | None) -> list[Column]:
    """Refuses a heading that looks like a misspelt key, and remarks on other unknown ones."""
    columns = list(map(_column, header))
    exact = {column.key for column in columns if not column.is_synonym}
    columns = [c._replace(key=None) if c.is_synonym and c.key in exact else c for c in columns]
    keys = [column.key for column in columns]
    for heading, key, unit, _ in columns:
        field = f"{place}column {quote(heading)}"
        if key is None:
            if meant := _meant(heading, keys):
                cause = f"did you mean {quote(meant)}? If not, rename or remove it"
                raise InputError(cause, field)
        elif keys.count(key) > 1:
            other = [column.heading for column in columns if column.key == key][-1]
            raise InputError(f"{quote(other)} gives the {key} too; call just one {key}", field)
        elif unit and key.endswith("scv") and unit.strip() not in ("-", "1"):
            raise InputError(f"it is a plain number, not in {quote(unit)}", field)
        elif unit and key in TIME_KEYS and not time_unit(unit):
            raise InputError(f"{quote(unit)} is not a unit of time, such as ms", field)
        elif unit and key in RATE_KEYS and not rate_unit(unit):
            raise InputError(f"{quote(unit)} is not a unit of rate, such as 1/s or Hz", field)
    if "route" not in keys:
        raise InputError("no column is called route or path", place.rstrip(", ") or "classes")
    if ignored := [quote(c.heading) for c in columns if c.key is None and c.heading]:
        more = ", ..." * (len(ignored) > 8)
        remark(f"ignored column{'s' * (len(ignored) > 1)} {', '.join(ignored[:8])}{more}", source)
    return columns
