"""The network: routes, numbers and the assumed deadline order (section 2.1 of the paper)."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

import networkx as nx

from symedf.errors import InputError, choose, in_file, quote
from symedf.exact import show
from symedf.model.changes import changed_classes, still_visited
from symedf.model.class_list import order_stations, read_classes, refuse_stray_keys
from symedf.model.classes import CustomerClass, class_keys, read_stations
from symedf.model.deadline_order import Relation, check_numbers, read_order, without
from symedf.model.fields import TOP_KEYS, key_hint, read_table
from symedf.model.names import Name, position, read_text
from symedf.model.servers import given_servers, pools, read_servers
from symedf.model.symbol_values import deadline_values, rate_values
from symedf.model.units import SECONDS, read_unit
from symedf.model.visits import (
    Visit,
    classes_in,
    first_visits,
    hops_between_stations,
    servers_in,
    visit_graph,
)
from symedf.printing import notebook

if TYPE_CHECKING:
    from sympy import Rational, Symbol

_KINDS = ("rates", "deadlines")
_GRAPH_KEYS = tuple(key for key in TOP_KEYS if key != "classes")  # attributes of the whole DAG


@dataclass(frozen=True, init=False, repr=False)
class Network:
    """An immutable EDF network. The arguments are the keys of a network file.

    ``classes`` maps each name to a table of keys or to a bare route. A list of those names the
    classes 1, 2, ... A pandas frame, or records with a ``name``, are read as a sheet of classes.
    ``stations`` fixes the stations' order. ``deadline_order`` is the order that a symbolic table
    assumes, by default that of the numbers. ``title`` heads documents, ``time_unit`` is the unit
    of every time and rate, and ``source`` is the file that errors name. ``servers`` maps a station
    to its number of servers, by default 1.

    >>> network = Network([(1, 2), (2, 1), (1,), (2,)], deadline_order="1 >= 2 >= 3 >= 4")
    >>> network.classes_at(1)
    ('1', '2', '3')

    Raises ``InputError``, naming the field, for anything that is not a valid network.
    """

    classes: tuple[CustomerClass, ...]
    stations: tuple[str, ...]
    deadline_order: tuple[Relation, ...] | None
    title: str | None
    source: str | None = field(compare=False)
    time_unit: str | None
    servers: Mapping[str, int]

    def __init__(
        self,
        classes: Mapping[Any, Any] | Iterable[Any],
        *,
        stations: Iterable[Name] | None = None,
        deadline_order: str | Iterable[str | Relation] | None = None,
        title: str | None = None,
        source: str | None = None,
        time_unit: str | None = None,
        servers: Mapping[Any, Any] | None = None,
    ) -> None:
        with in_file(source):
            listed = read_classes(classes, time_unit, source)
            read = listed.classes
            order = None
            if deadline_order is not None:
                order = read_order(deadline_order, [c.name for c in (*read, *listed.idle)])
                order = without(order, [c.name for c in listed.idle])
                check_numbers(order, {c.name: c.deadline.largest for c in read if c.deadline})
            if isinstance(title, str):
                title = " ".join(title.split())
            names = order_stations(listed, stations)
            counts = {**(listed.servers or {}), **given_servers(servers)}
            self.__dict__.update(
                classes=read,
                stations=names,
                servers=read_servers(counts, names, listed.unused_stations),
                deadline_order=order,
                title=None if title is None else read_text(title, "title") or None,
                source=source,
                time_unit=listed.time_unit,
            )

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle that names no servers has one at each station."""
        self.__dict__.update({"servers": read_servers(None, state["stations"])} | state)

    @classmethod
    def from_data(cls, data: object, source: str | None = None) -> Network:
        """Build a network from ``data``, the parsed content of a network file.

        ``source`` is the file that errors name. Raises ``InputError`` if it is no valid network.
        """
        with in_file(source):
            table: dict[str, Any] = read_table(data, TOP_KEYS, None)
            classes = table.pop("classes", {})
            network = cls(classes, **table, source=source)
            refuse_stray_keys(network.classes, classes)
            return network

    @classmethod
    def from_graph(cls, dag: nx.DiGraph[Any]) -> Network:
        """The inverse of ``graph``. A class's own numbers may stand on just one of its nodes.

        ``dag`` has a node for each visit, and an edge for each hop. ``servers`` may stand on the
        graph or on a node. Raises ``InputError`` unless each class's visits form one path and carry
        valid numbers.

        >>> Network.from_graph(nx.DiGraph([(("video", "edge"), ("video", "core"))]))
        <Network video: edge -> core>
        """
        classes = classes_in(dag)
        top = {key: dag.graph.get(key) for key in _GRAPH_KEYS}
        top["servers"] = servers_in(dag)
        # The graph may have been edited since it was given these.
        known = {name: k for k, name in enumerate(dag.graph.get("class_names", ()))}
        ranked = sorted(classes, key=lambda name: known.get(name, len(known)))
        if top["stations"]:
            top["stations"] = still_visited(top["stations"], (str(visit[1]) for visit in dag))
        if top["deadline_order"] and all(isinstance(r, Relation) for r in top["deadline_order"]):
            top["deadline_order"] = without(top["deadline_order"], known.keys() - classes.keys())
        return cls({name: classes[name] for name in ranked}, **top)

    def to_data(self) -> dict[str, Any]:
        """The content of an equal network file, ready for ``json.dump``."""
        data: dict[str, Any] = {}
        if self.title:
            data["title"] = self.title
        if self.time_unit:
            data["time_unit"] = self.time_unit
        data["stations"] = list(self.stations)
        if pools(self.servers):
            data["servers"] = pools(self.servers)
        if self.deadline_order is not None:
            data["deadline_order"] = [" ".join(relation) for relation in self.deadline_order]
        data["classes"] = {c.name: c.to_data() for c in self.classes}
        return data

    @cached_property
    def class_names(self) -> tuple[str, ...]:
        """The names of the classes, in order."""
        return tuple(c.name for c in self.classes)

    @cached_property
    def graph(self) -> nx.DiGraph[Visit]:
        """The frozen DAG of visits: a node per ``(class, station)``, an edge per hop.

        A class's nth visit to a station, from n = 2, is ``(class, station, n)``. Each node has
        ``rate``, ``deadline``, ``arrival_scv``, ``service_rate`` and ``service_scv``. The graph's
        attribute ``servers`` has the stations with more than one.
        """
        attributes = {key: getattr(self, key) for key in (*_GRAPH_KEYS, "class_names")}
        attributes["servers"] = pools(self.servers)
        return visit_graph(self.classes, **attributes)

    @cached_property
    def routes(self) -> tuple[tuple[int, ...], ...]:
        """The paths of ``graph``, as positions in ``stations`` counted from 0.

        Repeated visits are struck out, since only a first visit is ever queued.
        """
        return first_visits(self.graph)

    @cached_property
    def _station_graph(self) -> nx.DiGraph[int]:
        """Kept here for ``structure``, which answers questions from it."""
        return hops_between_stations(self.graph)

    def replace(self, classes: Mapping[Any, Any] | None = None, **changes: Any) -> Network:
        """A changed copy. ``classes`` has the keys to change, a new class, or None to drop one.

        The other arguments are ``title``, ``stations``, ``deadline_order`` and ``time_unit``, into
        which the numbers are converted. ``servers`` has the stations whose count changes, or is
        None for one server everywhere. Raises ``InputError`` for an unknown key or class, or if
        the copy is no valid network.

        >>> Network({"video": [1, 2]}).replace(classes={"video": {"rate": 0.6}}).classes[0].rate
        Fraction(3, 5)
        """
        for key in changes:
            if key not in TOP_KEYS:
                raise InputError(key_hint(key, None, TOP_KEYS, None), key)
        own = self.classes
        if self.time_unit and changes.get("time_unit"):
            longer = SECONDS[read_unit(changes["time_unit"], "time_unit")] / SECONDS[self.time_unit]
            own = tuple(c.in_longer_unit(longer) for c in own)
        table = changed_classes(own, {} if classes is None else classes)
        routes = (class_keys(name, c).get("route", ()) for name, c in table.items())
        visited = (j for route in routes for j in read_stations(route, "route"))
        order = self.deadline_order
        if order:
            order = without(order, set(self.class_names) - table.keys())
        stations = still_visited(self.stations, visited)
        servers = {name: count for name, count in self.servers.items() if name in stations}
        if changes.get("servers") is not None:
            changes["servers"] = servers | given_servers(changes["servers"])
        kept: dict[str, Any] = {
            "title": self.title,
            "stations": stations,
            "servers": servers,
            "deadline_order": order,
            "time_unit": self.time_unit,
        }
        return Network(table, **kept | changes)

    def substitutions(self, *kinds: str) -> dict[Symbol, Rational]:
        """The network's ``"rates"`` and ``"deadlines"``, by default both, ready for ``subs``.

        ``kinds`` chooses among those two words, and any other raises ``InputError``. A number that
        the network lacks is left out, so its symbol stays.

        >>> Network([{"route": [1], "rate": 0.5, "deadline": 9}]).substitutions()
        {lambda_1: 1/2, y_1: 9}
        """
        from sympy import Rational, Symbol

        chosen = {choose(kind, _KINDS, "kinds") for kind in kinds or _KINDS}
        values: dict[str, Fraction] = {}
        for k, c in enumerate(self.classes):
            if "rates" in chosen:
                values |= rate_values(k, c, self.routes[k])
            if "deadlines" in chosen:
                values |= deadline_values(k, c)
        return {Symbol(name): Rational(value) for name, value in values.items()}

    def classes_at(self, station: Name) -> tuple[str, ...]:
        """C(j) of (2.2): the classes that visit the ``station`` of this name.

        Raises ``InputError`` for an unknown station.
        """
        name = self._station(station)
        return tuple(k for k in self.class_names if (k, name) in self.graph)

    def entering(self, station: Name) -> tuple[str, ...]:
        """K_0(j) of (2.3): the classes that enter the network at the ``station`` of this name.

        Raises ``InputError`` for an unknown station.
        """
        return self.classes_reaching(station, ())

    def upstream(self, customer_class: Name, station: Name) -> tuple[str, ...]:
        """S(k|j) of (2.4): the stations that ``customer_class`` visits before ``station``.

        They are in route order, up to its first visit there. Raises ``InputError`` for an unknown
        name, or a station that the class does not visit.
        """
        c = self.classes[position(customer_class, self.class_names, "class")]
        visit = (c.name, self._station(station))
        if visit not in self.graph:
            raise InputError(f"class {quote(c.name)} does not visit station {quote(visit[1])}")
        return tuple(dict.fromkeys(c.route[: len(nx.ancestors(self.graph, visit))]))

    def classes_reaching(self, station: Name, through: Iterable[Name]) -> tuple[str, ...]:
        """(3.9): the classes that reach ``station`` by way of the stations ``through`` alone.

        Raises ``InputError`` for an unknown station.
        """
        placed = self._stations(through)
        return tuple(
            k for k in self.classes_at(station) if placed.issuperset(self.upstream(k, station))
        )

    def stations_reachable(self, through: Iterable[Name]) -> tuple[str, ...]:
        """(3.10): the further stations that some class reaches by way of ``through`` alone.

        ``through`` names stations. Raises ``InputError`` for an unknown one.
        """
        placed = self._stations(through)
        return tuple(
            j for j in self.stations if j not in placed and self.classes_reaching(j, placed)
        )

    def _station(self, station: Name) -> str:
        return self.stations[position(station, self.stations, "station")]

    def _stations(self, names: Iterable[Name]) -> set[str]:
        if isinstance(names, int) or (isinstance(names, str) and names in self.stations):
            return {self._station(names)}
        return set(map(self._station, names))

    def __repr__(self) -> str:
        routes = "; ".join(f"{c.name}: {' -> '.join(c.route)}" for c in self.classes)
        if len(routes) > 200:
            routes = f"of {len(self.stations):,} stations and {len(self.classes):,} classes"
        return f"<Network {routes}>"

    def _repr_latex_(self) -> str:
        label = notebook.label
        rows = []
        for k, c in enumerate(self.classes, 1):
            rate = rf"\lambda_{{{k}}}"
            if c.rate:
                rate += f" = {show(c.rate)}"
            deadline = f"y^*_{{{k}}}"
            if c.deadline:
                deadline += rf":\;{label(str(c.deadline))}"
            rows.append([label(c.name), r" \to ".join(map(label, c.route)), rate, deadline])
        return notebook.array([label(h) for h in ("Class", "Route", "Rate", "Deadline")], rows)
