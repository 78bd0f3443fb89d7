"""Read the tables and lists of a network description."""

import re
from collections.abc import Iterable, Mapping, Sequence, Set

from symedf.errors import InputError, quote, suggest
from symedf.exact import describe


def read_table(value: object, keys: Sequence[str], field: str | None) -> dict[str, object]:
    """Read a table of known keys, in any letter case. A null counts as absent."""
    if not isinstance(value, Mapping):
        raise InputError(f"expected a table of keys, found {describe(value)}", field)
    table: dict[str, object] = {}
    for given, item in value.items():
        key = re.sub(r"[\s-]+", "_", str(given).strip().lower())
        if key not in keys:
            raise InputError(f"unknown key {quote(str(given))}; {suggest(key, keys)}", field)
        if key in table:
            raise InputError(f"the key {quote(key)} is given twice", field)
        table[key] = item
    return {key: item for key, item in table.items() if item is not None}


def is_list(value: object) -> bool:
    """Whether the value holds items in a definite order."""
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | Set)


def read_list(value: object, field: str) -> list[object]:
    """Read a list."""
    if not (isinstance(value, Iterable) and is_list(value)):
        raise InputError(f"expected a list, found {describe(value)}", field)
    return list(value)
