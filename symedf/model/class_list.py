"""Read all of a network's classes, and put its stations in order."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

import networkx as nx

from symedf import limits
from symedf.errors import InputError, LimitError, quote, remark, suggest
from symedf.exact import describe
from symedf.model.classes import CustomerClass, class_keys, read_class, read_stations
from symedf.model.fields import (
    CLASS_KEYS,
    SERVERS_HINT,
    TOP_KEYS,
    as_key,
    is_list,
    is_table,
    read_list,
)
from symedf.model.labels import labelled_items
from symedf.model.names import appearance, read_name
from symedf.model.units import Clock


class ClassList(NamedTuple):
    """The classes that have traffic, and the ``idle`` ones, whose rate is 0."""

    classes: tuple[CustomerClass, ...]
    idle: tuple[CustomerClass, ...]
    time_unit: str | None
    servers: Mapping[str, object] | None = None  # those that a frame's column gives

    @property
    def unused_stations(self) -> set[str]:
        """Those that only idle classes visit."""
        return {j for c in self.idle for j in c.route}.difference(*(c.route for c in self.classes))


def read_classes(value: Any, time_unit: object, source: str | None = None) -> ClassList:
    """Read the classes in ``value``: a mapping by name, a list, a frame, or named records.

    ``time_unit`` is that of bare numbers, if it is stated, and ``source`` is the file that notes
    name. Raises ``InputError`` for anything that is not a valid class.
    """
    if is_list(value) and labelled_items(value) is None:
        value = read_list(value, "classes")  # it may be an iterator
    servers = None
    if _may_be_rows(value):
        from symedf.files.sheets.frames import classes_in_rows

        value, time_unit, servers = classes_in_rows(value, time_unit, source)
    tables = _tables_by_name(value)
    clock = Clock.of(tables.values(), time_unit)
    classes = []
    visits = 0
    for name, table in tables.items():
        c = read_class(name, table, clock)
        classes.append(c)
        visits += len(c.route) * (len(c.deadline.pieces) if c.deadline else 1)
        if visits > limits.VISITS:
            raise _too_many()
    idle = tuple(c for c in classes if c.rate == 0)
    if len(idle) == len(classes):
        raise InputError("every rate is 0; one must be positive", f"classes.{idle[0].name}.rate")
    for c in idle:
        remark(f"class {quote(c.name)} has rate 0, so it is left out", source)
    _remark_on_twins(classes, source)
    return ClassList(tuple(c for c in classes if c.rate != 0), idle, clock.unit, servers)


def _may_be_rows(value: Any) -> bool:
    """Whether it is a frame, or a list of records with more than the keys of a class."""
    if hasattr(type(value), "columns") or hasattr(type(value), "to_pandas"):
        return True
    if not isinstance(value, list):
        return False
    for item in value:
        keys = item.keys() if is_table(item) else getattr(item, "_fields", ())
        if any(as_key(key) not in CLASS_KEYS for key in keys):
            return True
    return False


def _tables_by_name(value: Any) -> dict[str, dict[str, object]]:
    """Each class's table of keys. Those of a plain list are named 1, 2, ..."""
    if not (isinstance(value, Mapping) or is_list(value)):
        hint = "; use Network.from_graph" if isinstance(value, nx.Graph) else ""
        raise InputError(f"expected a table of classes, found {describe(value)}{hint}", "classes")
    items = labelled_items(value)
    if items is None:
        items = [(x.name if isinstance(x, CustomerClass) else k, x) for k, x in enumerate(value, 1)]
    if not items:
        raise InputError("no classes; add one, such as [classes.1] with route = [1]", "classes")
    if len(items) > limits.VISITS:
        raise _too_many()
    tables: dict[str, dict[str, object]] = {}
    for key, item in items:
        name = read_name(key, "classes")
        if name in tables:
            raise InputError(f"class {quote(name)} is given twice", "classes")
        if as_key(name) == "servers" and is_table(item) and "route" not in map(as_key, item):
            raise InputError(f"this reads as a class; {SERVERS_HINT}", f"classes.{name}")
        tables[name] = class_keys(name, item)
    return tables


def _remark_on_twins(classes: list[CustomerClass], source: str | None) -> None:
    """Two stations that look alike are most likely one. ``order_stations`` sees to letter case."""
    seen: dict[str, str] = {}
    for name in dict.fromkeys(station for c in classes for station in c.route):
        first = seen.setdefault(appearance(name), name)
        if first.casefold() != name.casefold():
            remark(f"{quote(first)} and {quote(name)} look alike, but are two stations", source)


def _too_many() -> LimitError:
    cause = f"past the limit of {limits.VISITS:,} visits; merge similar classes"
    return LimitError(cause, "classes")


def refuse_stray_keys(read: tuple[CustomerClass, ...], classes: object) -> None:
    """In TOML, a top-level key that follows ``[classes]`` reads as a class with a bare route."""
    for key, value in classes.items() if isinstance(classes, Mapping) else ():
        if as_key(key) == "servers" and isinstance(value, int):
            raise InputError(f"this reads as a class; {SERVERS_HINT}", f"classes.{key}")
        if as_key(key) in CLASS_KEYS and isinstance(value, int):
            cause = "this reads as a class; a class's keys go under [classes.NAME]"
            raise InputError(f"{cause}, and a route in brackets", f"classes.{key}")
        is_top_key = as_key(key) in TOP_KEYS and as_key(key) != "servers"  # that one is a table
        if is_top_key and not isinstance(value, Mapping):
            route = set(read_stations(value, "classes"))
            others = {j for c in read if c.name != key for j in c.route}
            if others and (route == others if as_key(key) == "stations" else not route & others):
                raise InputError(
                    "it belongs at the top of the file, before [classes]; "
                    "if it is a class, write it as { route = ... }",
                    f"classes.{key}",
                )


def _distinct(given: object) -> tuple[str, ...]:
    stations = read_stations(given, "stations")
    for name, count in Counter(stations).items():
        if count > 1:
            raise InputError(f"station {quote(name)} is repeated; each may appear once", "stations")
    return stations


def order_stations(read: ClassList, given: object) -> tuple[str, ...]:
    """As given; else integers ascending, and names by first appearance."""
    classes = read.classes
    unused = read.unused_stations
    listed = None
    if given is not None:
        listed = tuple(name for name in _distinct(given) if name not in unused)
    spellings: dict[str, str] = {}
    places = [(name, "stations") for name in listed or ()]
    places += [(name, f"classes.{c.name}.route") for c in classes for name in c.route]
    for name, place in places:
        first = spellings.setdefault(name.casefold(), name)
        if first != name:
            raise InputError(
                f"stations {quote(first)} and {quote(name)} differ only in letter case", place
            )
        if len(spellings) > limits.STATIONS:
            raise LimitError(
                f"past the limit of {limits.STATIONS:,} stations; model the busy ones", place
            )
        if listed is not None and len(spellings) > len(listed):
            raise InputError(f"{quote(name)} is not in stations; {suggest(name, listed)}", place)
    if listed is not None:
        visited = {name for c in classes for name in c.route}
        if idle := [name for name in listed if name not in visited]:
            raise InputError(f"no route visits station {quote(idle[0])}", "stations")
        return listed
    names = list(spellings.values())
    if all(re.fullmatch(r"-?[0-9]+", name) for name in names):
        names.sort(key=int)
    return tuple(names)
