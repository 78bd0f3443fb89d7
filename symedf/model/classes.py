"""A customer class: its route and whatever numbers are known about it."""

import re
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from symedf.errors import InputError, quote
from symedf.exact import read_non_negative, read_positive, show
from symedf.model.deadlines import Deadline, read_deadline
from symedf.model.fields import CLASS_KEYS, as_key, is_list, is_table, read_list, read_table
from symedf.model.labels import in_order, labelled_items
from symedf.model.names import read_name

_STOP_SEPARATOR = re.compile(r"-+>|=>|[→,;]")


@dataclass(frozen=True)
class CustomerClass:
    """One class of a network. ``service_rate`` and ``service_scv`` have an entry per stop."""

    name: str
    route: tuple[str, ...]
    rate: Fraction | None
    deadline: Deadline | None
    service_rate: tuple[Fraction, ...] | None
    arrival_scv: Fraction
    service_scv: tuple[Fraction, ...]

    @property
    def largest_deadline(self) -> Fraction | None:
        """The paper's y*, if the class has a deadline."""
        return self.deadline.largest if self.deadline else None

    def to_data(self) -> dict[str, object]:
        """The class as a network file gives it, with numbers as exact text."""
        data: dict[str, object] = {"route": list(self.route)}
        if self.rate is not None:
            data["rate"] = show(self.rate)
        if self.deadline is not None:
            data["deadline"] = self.deadline.to_data()
        if self.service_rate is not None:
            data["service_rate"] = [show(rate) for rate in self.service_rate]
        if self.arrival_scv != 1:
            data["arrival_scv"] = show(self.arrival_scv)
        if set(self.service_scv) != {1}:
            data["service_scv"] = [show(scv) for scv in self.service_scv]
        return data

    def changed(self, changes: Any) -> dict[str, object]:
        """The class's keys with some replaced. On a new route, a stop keeps its own numbers."""
        data = self.to_data()
        given = class_keys(self.name, changes)
        if is_table(changes):  # a null takes the key away
            data = {key: x for key, x in data.items() if key not in map(as_key, dict(changes))}
        route = read_stations(given.get("route", self.route), f"classes.{self.name}.route")
        for key in data.keys() & {"service_rate", "service_scv"}:
            at = dict(zip(self.route, getattr(self, key)))
            uniform = len(set(at.values())) == 1
            data[key] = at[self.route[0]] if uniform else {j: at[j] for j in route if j in at}
        return data | given


def class_keys(name: str, value: object) -> dict[str, object]:
    """A class's table of keys, from whichever way it is given."""
    if isinstance(value, CustomerClass):
        value = value.to_data()
    elif "route" in map(as_key, getattr(value, "_fields", ())):
        value = dict(labelled_items(value, CLASS_KEYS) or ())
    return read_table(value if is_table(value) else {"route": value}, CLASS_KEYS, f"classes.{name}")


def read_class(name: str, value: object) -> CustomerClass:
    """Read a class from its table of keys, or from a bare route."""
    field, table = f"classes.{name}", class_keys(name, value)
    if "route" not in table:
        raise InputError("the key 'route' is missing", field)
    route = read_stations(table["route"], f"{field}.route")
    if not route:
        raise InputError("the route is empty; a class must visit a station", f"{field}.route")

    def per_stop(key: str, positive: bool) -> tuple[Fraction, ...]:
        given, place = table.get(key, 1), f"{field}.{key}"
        if labelled_items(given, route) is not None:
            given = in_order(given, route, place, "station")
        items = read_list(given, place) if is_list(given) else [given] * len(route)
        if len(items) != len(route):
            raise InputError(f"{len(items)} values for a route of {len(route)} stops", place)
        return tuple((read_positive if positive else read_non_negative)(x, place) for x in items)

    rate, deadline = table.get("rate"), table.get("deadline")
    return CustomerClass(
        name=name,
        route=route,
        rate=None if rate is None else read_positive(rate, f"{field}.rate"),
        deadline=None if deadline is None else read_deadline(deadline, f"{field}.deadline"),
        service_rate=per_stop("service_rate", True) if "service_rate" in table else None,
        arrival_scv=read_non_negative(table.get("arrival_scv", 1), f"{field}.arrival_scv"),
        service_scv=per_stop("service_scv", False),
    )


def read_stations(value: object, field: str) -> tuple[str, ...]:
    """Read distinct stations from a list, or from text such as ``"a -> b"`` or ``"1, 2"``."""
    items: list[object]
    if isinstance(value, str):
        only_integers = all(word.isdigit() for word in value.split())
        items = list(value.split() if only_integers else _STOP_SEPARATOR.split(value))
    else:
        items = read_list(value, field) if is_list(value) else [value]
    stations: dict[str, None] = {}
    for item in items:
        if (name := read_name(item, field)) in stations:
            raise InputError(f"station {quote(name)} is repeated; each may appear once", field)
        stations[name] = None
    return tuple(stations)
