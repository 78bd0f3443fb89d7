"""Read the tables and lists of a network description."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any

from symedf import limits
from symedf.errors import InputError, quote, suggest
from symedf.exact import describe

TOP_KEYS = ("title", "stations", "deadline_order", "time_unit", "servers", "classes")
CLASS_KEYS = (
    "route", "rate", "deadline", "service_rate", "arrival_scv", "service_scv",
    "interarrival_time", "period", "service_time",
)  # fmt: skip

_UNSUPPORTED = {
    "buffer|queue_|capacity": "queues have no limit",
    "priorit|discipline|polic|weight": "every station serves the earliest deadline first",
    "offset|phase|jitter|burst": "arrivals are renewal processes, set by rate and arrival_scv",
}

_SERVERS = re.compile(r"(^|_)(server|machine|agent|worker|core|channel)")
SERVERS_HINT = "a station's servers go at the top of the file, as servers = { front = 3 }"

_SPREAD = re.compile(r"(^|_)(cv|cov|sd|std|stdev|stddev|sigma|var|variance|deviation)($|_)")
SCV_HINT = "an scv is the square of the coefficient of variation: variance / mean^2"


def names_a_spread(given: str) -> bool:
    """Whether a key names a measure of spread other than the scv, so that renaming it is wrong."""
    return bool(_SPREAD.search(as_key(given)))


def is_pandas(value: object) -> bool:
    """Whether the value is a pandas row or frame. Their labels can pose as attributes."""
    return hasattr(type(value), "iloc")


def is_table(value: Any) -> bool:
    """Whether the value holds items under keys: a mapping, or a pandas row with named entries."""
    if is_pandas(value) and value.ndim == 1:
        return any(isinstance(label, str) for label in value.index)
    return isinstance(value, Mapping)


def read_table(value: Any, keys: Sequence[str], field: str | None) -> dict[str, object]:
    """Read a table of known keys, in any letter case. A null counts as absent."""
    if not is_table(value):
        raise InputError(f"expected a table of keys, found {describe(value)}", field)
    table: dict[str, object] = {}
    for given, item in value.items():
        if (key := as_key(given)) not in keys:
            hint = key_hint(str(given), item, keys, field)
            raise InputError(f"unknown key {quote(str(given))}; {hint}", field)
        if key in table:
            raise InputError(f"the key {quote(key)} is given twice", field)
        table[key] = item
    return {key: item for key, item in table.items() if item is not None}


def as_key(given: object) -> str:
    """A key in its one spelling."""
    return re.sub(r"[\s-]+", "_", str(given).strip().lower())


def key_hint(given: str, item: object, keys: Sequence[str], field: str | None) -> str:
    """What an unknown key was most likely meant to be."""
    key = as_key(given)
    if keys is CLASS_KEYS and names_a_spread(key):
        return f"give arrival_scv or service_scv; {SCV_HINT}"
    if keys is CLASS_KEYS:
        name = f"{(field or '').removeprefix('classes.')}.{given}"
        inner = item
        while isinstance(inner, Mapping) and inner and name.count(".") < limits.NESTING:
            if "route" in map(as_key, inner):
                return f'a name with a dot needs quotes, as in [classes."{quote(name)[1:-1]}"]'
            part, inner = next(iter(inner.items()))
            name += f".{part}"
        if is_list(item) and not difflib.get_close_matches(key, [*keys, *TOP_KEYS], cutoff=0.7):
            return (
                f'{suggest(key, keys)}; a name with a dot needs quotes, as in "{quote(name)[1:-1]}"'
            )
    if (keys is TOP_KEYS or keys is CLASS_KEYS) and _SERVERS.search(key):
        return SERVERS_HINT
    if keys is not TOP_KEYS and key in TOP_KEYS:
        instead = "; a class's stations are its route" if key == "stations" else ""
        return f"it belongs at the top of the file, before any class{instead}"
    if keys is TOP_KEYS and key in CLASS_KEYS:
        return "it belongs to a class, under [classes.NAME]"
    if keys is TOP_KEYS or keys is CLASS_KEYS:
        for stems, reason in _UNSUPPORTED.items():
            if re.search(rf"(^|_)({stems})", key):
                return f"that is not supported: {reason}"
    return suggest(key, keys)


def is_list(value: Any) -> bool:
    """Whether the value holds items in a definite order, and nothing that a list would lose."""
    if isinstance(value, str | bytes | Mapping | Set) or getattr(value, "ndim", 1) == 0:
        return False
    # A frame would give its column names, and a graph its nodes.
    return isinstance(value, Iterable) and not any(
        hasattr(type(value), mark) for mark in ("columns", "adj")
    )


def read_list(value: Any, field: str) -> list[Any]:
    """Read a list."""
    if not is_list(value):
        raise InputError(f"expected a list, found {describe(value)}", field)
    return list(value)
