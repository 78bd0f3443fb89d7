"""The classes and stations of a changed copy of a network."""

from collections.abc import Iterable, Sequence
from typing import Any

from symedf.errors import InputError
from symedf.exact import describe
from symedf.model.classes import CustomerClass, class_keys
from symedf.model.fields import is_list, is_table
from symedf.model.labels import labelled_items
from symedf.model.names import Name, position, read_name


def changed_classes(classes: Sequence[CustomerClass], changes: object) -> dict[str, Any]:
    """The classes by name, with some changed, added or dropped."""
    table: dict[str, Any] = {c.name: c for c in classes}
    items = labelled_items(changes)
    if items is None:
        raise InputError(f"expected changes by class, found {describe(changes)}", "classes")
    for key, change in items:
        name = read_name(key, "classes")
        is_class = isinstance(change, CustomerClass) or is_table(change) or is_list(change)
        if change is not None and not is_class:
            cause = f"expected keys, such as {{'rate': ...}}, found {describe(change)}"
            raise InputError(cause, f"classes.{name}")
        if name not in table and (change is None or "route" not in class_keys(name, change)):
            position(name, [c.name for c in classes], "class")  # refuses it, with the nearest name
        if change is None:
            del table[name]
        elif name in table:
            table[name] = table[name].changed(change)
        else:
            table[name] = change
    return table


def still_visited(stations: Iterable[Name], visited: Iterable[str]) -> list[str]:
    """The stations of a changed network: the old ones in their order, then the new."""
    now = dict.fromkeys(visited)
    return [j for j in dict.fromkeys(map(str, stations)) | now if j in now]
