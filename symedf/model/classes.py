"""A customer class: its route and whatever numbers are known about it."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any, TypeVar

from symedf.errors import InputError, quote, remark
from symedf.exact import read_non_negative, read_positive, show
from symedf.model.deadlines import Deadline, read_deadline
from symedf.model.fields import CLASS_KEYS, as_key, is_list, is_table, read_list, read_table
from symedf.model.labels import in_order, labelled_items
from symedf.model.names import read_name
from symedf.model.units import RATE_KEYS, Clock

_ARRIVAL_KEYS = ("rate", "interarrival_time", "period")
_SERVICE_KEYS = ("service_rate", "service_time")
_SAME = (_ARRIVAL_KEYS, _SERVICE_KEYS)
_STOP_SEPARATOR = re.compile(r"-+>|=>|[→,;]")

Stop = TypeVar("Stop")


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

    def in_longer_unit(self, factor: Fraction) -> "CustomerClass":
        """The same class, in a unit of time that is ``factor`` times as long."""
        service_rate = None
        if self.service_rate is not None:
            service_rate = tuple(rate * factor for rate in self.service_rate)
        return replace(
            self,
            rate=None if self.rate is None else self.rate * factor,
            deadline=self.deadline.scaled(1 / factor) if self.deadline else None,
            service_rate=service_rate,
        )

    def changed(self, changes: Any) -> dict[str, object]:
        """The class's keys with some replaced. On a new route, a stop keeps its own numbers."""
        data = self.to_data()
        given = class_keys(self.name, changes)
        replaced = set(map(as_key, dict(changes) if is_table(changes) else given))  # nulls too
        replaced |= {keys[0] for keys in _SAME if replaced & set(keys)}
        replaced |= {"arrival_scv"} if "period" in given else set()
        data = {key: x for key, x in data.items() if key not in replaced}
        route = read_stations(given.get("route", self.route), f"classes.{self.name}.route")
        for key in data.keys() & {"service_rate", "service_scv"}:
            data[key] = self._carried(key, route)
        return data | given

    def _carried(self, key: str, route: tuple[str, ...]) -> object:
        """One of the numbers that go by stop, for a new route."""
        values = getattr(self, key)
        if route == self.route:
            return values
        if len(set(values)) == 1:
            return values[0]
        at: dict[str, list[Fraction]] = {}
        for station, value in zip(self.route, values):
            at.setdefault(station, []).append(value)
        carried = []
        for station, visit in numbered(route):
            known = at.get(station, [])
            is_certain = len(set(known)) == 1 or len(known) == route.count(station)
            if not is_certain:
                cause = f"no value for station {quote(station)} on the new route"
                raise InputError(cause, f"classes.{self.name}.{key}")
            carried.append(known[min(visit, len(known)) - 1])
        return carried


def first_service_rates(c: CustomerClass) -> tuple[Fraction, ...]:
    """The service rate of a class's first visit to each of its stations, if it has any rates."""
    first: dict[str, Fraction] = {}
    for station, rate in zip(c.route, c.service_rate or ()):
        first.setdefault(station, rate)
    return tuple(first.values())


def class_keys(name: str, value: object) -> dict[str, object]:
    """A class's table of keys, from whichever way it is given."""
    if isinstance(value, CustomerClass):
        value = value.to_data()
    elif "route" in map(as_key, getattr(value, "_fields", ())):
        value = dict(labelled_items(value, CLASS_KEYS) or ())
    return read_table(value if is_table(value) else {"route": value}, CLASS_KEYS, f"classes.{name}")


def _one_of(keys: tuple[str, ...], table: Mapping[str, Any], field: str) -> str | None:
    """Which of some keys that say the same thing the table has."""
    given = [key for key in keys if key in table]
    if len(given) > 1:
        raise InputError(f"give {given[0]} or {given[1]}, not both", field)
    return given[0] if given else None


def read_class(name: str, table: Mapping[str, Any], clock: Clock) -> CustomerClass:
    """Read a class from its table of keys. Its rate may be 0."""
    field = f"classes.{name}"
    if "route" not in table:
        raise InputError("the key 'route' is missing", field)
    route = read_stations(table["route"], f"{field}.route")
    if not route:
        raise InputError("the route is empty; a class must visit a station", f"{field}.route")
    arrivals = _one_of(_ARRIVAL_KEYS, table, field)
    services = _one_of(_SERVICE_KEYS, table, field)

    def as_rate(key: str, value: object, place: str) -> Fraction:
        if key not in RATE_KEYS:
            return 1 / read_positive(clock.time(value, place), place)
        number = clock.rate(value, place)
        return number if key == "rate" and not number else read_positive(number, place)

    def per_stop(key: str, read: Callable[[object, str], Fraction]) -> tuple[Fraction, ...]:
        place = f"{field}.{key}"
        given = _by_stop(table.get(key, 1), route, place)
        items = read_list(given, place) if is_list(given) else [given] * len(route)
        if len(items) != len(route):
            raise InputError(f"{len(items)} values for a route of {len(route)} stops", place)
        return tuple(read(item, place) for item in items)

    usual_scv = 0 if "period" in table else 1
    scv = read_non_negative(table.get("arrival_scv", usual_scv), f"{field}.arrival_scv")
    if scv and "period" in table:
        cause = "a period has arrival_scv 0; for arrivals that vary, give interarrival_time"
        raise InputError(cause, f"{field}.arrival_scv")
    deadline = table.get("deadline")
    return CustomerClass(
        name=name,
        route=route,
        rate=as_rate(arrivals, table[arrivals], f"{field}.{arrivals}") if arrivals else None,
        deadline=None if deadline is None else read_deadline(deadline, f"{field}.deadline", clock),
        service_rate=per_stop(services, partial(as_rate, services)) if services else None,
        arrival_scv=scv,
        service_scv=per_stop("service_scv", read_non_negative),
    )


def read_stations(value: object, field: str) -> tuple[str, ...]:
    """Read stations from a list, or from text such as ``"a -> b"`` or ``"1, 2"``."""
    items: list[object]
    if isinstance(value, str):
        only_integers = all(word.isdigit() for word in value.split())
        items = list(value.split() if only_integers else _STOP_SEPARATOR.split(value))
        for text in map(str, items):
            if re.search(r"\w\s*[>|]\s*\w", text):
                shown = quote(text.strip())
                remark(f"{shown} is read as one station; part a route's stops with ->", None)
    else:
        items = read_list(value, field) if is_list(value) else [value]
    return tuple(read_name(item, field) for item in items)


def numbered(route: Iterable[Stop]) -> list[tuple[Stop, int]]:
    """Each stop of a route, with which visit to its station it is, counted from 1."""
    seen: Counter[Stop] = Counter()
    stops = []
    for station in route:
        seen[station] += 1
        stops.append((station, seen[station]))
    return stops


def _by_stop(given: object, route: tuple[str, ...], field: str) -> object:
    """Values labelled by station, as a list. A repeated station has its value each time."""
    labelled = labelled_items(given, route)
    if labelled is None:
        return given
    if [str(label) for label, _ in labelled] == list(route):
        return [value for _, value in labelled]
    stations = tuple(dict.fromkeys(route))
    if len(stations) < len(route) == len(labelled) and not isinstance(given, Mapping):
        return in_order(given, route, field, "stop")
    at = dict(zip(stations, in_order(given, stations, field, "station")))
    return [at[station] for station in route]
