"""The network: routes, numbers and the assumed deadline order (section 2.1 of the paper)."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

import networkx as nx

from symedf import limits
from symedf.errors import InputError, LimitError, choose, in_file, quote, suggest
from symedf.exact import describe, show
from symedf.model.classes import CustomerClass, class_keys, read_class, read_stations
from symedf.model.deadline_order import Relation, check_numbers, read_order
from symedf.model.fields import CLASS_KEYS, TOP_KEYS, as_key, is_list, read_list, read_table
from symedf.model.labels import labelled_items
from symedf.model.names import Name, position, read_name, read_text
from symedf.model.visits import Visit, classes_in, paths, visit_graph
from symedf.printing import notebook

if TYPE_CHECKING:
    from sympy import Rational, Symbol

_KINDS = ("rates", "deadlines")


@dataclass(frozen=True, init=False, repr=False)
class Network:
    """An immutable EDF network. The arguments are the keys of a network file.

    ``classes`` maps each name to a table of keys or to a bare route. A list of those names the
    classes 1, 2, ... ``source`` is the file that errors name.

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

    def __init__(
        self,
        classes: Mapping[Any, Any] | Iterable[Any],
        *,
        stations: Iterable[Name] | None = None,
        deadline_order: str | Iterable[str | Relation] | None = None,
        title: str | None = None,
        source: str | None = None,
    ) -> None:
        with in_file(source):
            read = _read_classes(classes)
            order = None
            if deadline_order is not None:
                order = read_order(deadline_order, [c.name for c in read])
                check_numbers(order, {c.name: c.deadline.largest for c in read if c.deadline})
            if isinstance(title, str):
                title = " ".join(title.split())
            self.__dict__.update(
                classes=read,
                stations=_order_stations(read, stations),
                deadline_order=order,
                title=None if title is None else read_text(title, "title") or None,
                source=source,
            )

    @classmethod
    def from_data(cls, data: object, source: str | None = None) -> Network:
        """Build a network from the parsed content of a network file."""
        with in_file(source):
            table: dict[str, Any] = read_table(data, TOP_KEYS, None)
            classes = table.pop("classes", {})
            network = cls(classes, **table, source=source)
            _refuse_stray_keys(network, classes)
            return network

    @classmethod
    def from_graph(cls, dag: nx.DiGraph[Any]) -> Network:
        """The inverse of ``graph``. A class's own numbers may stand on just one of its nodes.

        >>> Network.from_graph(nx.DiGraph([(("video", "edge"), ("video", "core"))]))
        <Network video: edge -> core>
        """
        classes = classes_in(dag)
        top = {key: dag.graph.get(key) for key in TOP_KEYS[:3]}
        if set(map(str, top["stations"] or ())) != {str(station) for _, station in dag}:
            top["stations"] = None  # the graph has been edited since
        return cls(classes, **top)

    def to_data(self) -> dict[str, Any]:
        """The content of an equal network file, ready for ``json.dump``."""
        data: dict[str, Any] = {"title": self.title} if self.title else {}
        data["stations"] = list(self.stations)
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

        Each node has ``rate``, ``deadline``, ``arrival_scv``, ``service_rate`` and ``service_scv``.
        """
        return visit_graph(self.classes, **{key: getattr(self, key) for key in TOP_KEYS[:3]})

    @cached_property
    def routes(self) -> tuple[tuple[int, ...], ...]:
        """The paths of ``graph``, as positions in ``stations`` counted from 0."""
        index = {name: j for j, name in enumerate(self.stations)}
        return tuple(tuple(index[name] for _, name in path) for path in paths(self.graph))

    def replace(self, classes: Mapping[Any, Any] | None = None, **changes: Any) -> Network:
        """A changed copy. ``classes`` has the keys to change, a new class, or None to drop one.

        The other arguments are ``title``, ``stations`` and ``deadline_order``.

        >>> Network({"video": [1, 2]}).replace(classes={"video": {"rate": 0.6}}).classes[0].rate
        Fraction(3, 5)
        """
        table: dict[str, Any] = {c.name: c for c in self.classes}
        items = labelled_items({} if classes is None else classes)
        if items is None:
            raise InputError(f"expected changes by class, found {describe(classes)}", "classes")
        for key, change in items:
            name = read_name(key, "classes")
            if name not in table and (change is None or "route" not in class_keys(name, change)):
                position(name, self.class_names, "class")  # refuses it, with the nearest name
            if change is None:
                del table[name]
            else:
                table[name] = table[name].changed(change) if name in table else change
        kept: dict[str, Any] = {"title": self.title, "deadline_order": self.deadline_order}
        if "stations" not in changes:
            visited = dict.fromkeys(j for c in _read_classes(table) for j in c.route)
            changes["stations"] = [
                j for j in dict.fromkeys(self.stations) | visited if j in visited
            ]
        return Network(table, **kept | changes)

    def substitutions(self, *kinds: str) -> dict[Symbol, Rational]:
        """The network's ``"rates"`` and ``"deadlines"``, by default both, ready for ``subs``.

        A number that the network lacks is left out, so its symbol stays.

        >>> Network([{"route": [1], "rate": 0.5, "deadline": 9}]).substitutions()
        {lambda_1: 1/2, y_1: 9}
        """
        from sympy import Rational, Symbol

        chosen = {choose(kind, _KINDS, "kinds") for kind in kinds or _KINDS}
        values: dict[str, Fraction] = {}
        for k, (c, route) in enumerate(zip(self.classes, self.routes), 1):
            parts = {f"{k}": (Fraction(1), c.largest_deadline)}
            if c.deadline and c.deadline.is_discrete and len(c.deadline.pieces) > 1:
                parts |= {f"{k}_{n}": (p, y) for n, (y, _, p) in enumerate(c.deadline.pieces, 1)}
            for index, (share, deadline) in parts.items():
                if "rates" in chosen and c.rate:
                    values[f"lambda_{index}"] = share * c.rate
                    for j, mu in zip(route, c.service_rate or ()):
                        values[f"rho_{index}_{j + 1}"] = share * c.rate / mu
                if "deadlines" in chosen and deadline is not None:
                    values[f"y_{index}"] = deadline
        return {Symbol(name): Rational(value) for name, value in values.items()}

    def classes_at(self, station: Name) -> tuple[str, ...]:
        """C(j) of (2.2): the classes that visit the station."""
        name = self._station(station)
        return tuple(k for k in self.class_names if (k, name) in self.graph)

    def entering(self, station: Name) -> tuple[str, ...]:
        """K_0(j) of (2.3): the classes that enter the network at the station."""
        return self.classes_reaching(station, ())

    def upstream(self, customer_class: Name, station: Name) -> tuple[str, ...]:
        """S(k|j) of (2.4): the stations that the class visits before this one, in route order."""
        c = self.classes[position(customer_class, self.class_names, "class")]
        visit = (c.name, self._station(station))
        if visit not in self.graph:
            raise InputError(f"class {quote(c.name)} does not visit station {quote(visit[1])}")
        return c.route[: len(nx.ancestors(self.graph, visit))]

    def classes_reaching(self, station: Name, through: Iterable[Name]) -> tuple[str, ...]:
        """(3.9): the classes that reach the station by way of the stations ``through`` alone."""
        placed = self._stations(through)
        return tuple(
            k for k in self.classes_at(station) if placed.issuperset(self.upstream(k, station))
        )

    def stations_reachable(self, through: Iterable[Name]) -> tuple[str, ...]:
        """(3.10): the further stations that some class reaches by way of ``through`` alone."""
        placed = self._stations(through)
        return tuple(
            j for j in self.stations if j not in placed and self.classes_reaching(j, placed)
        )

    def _station(self, station: Name) -> str:
        return self.stations[position(station, self.stations, "station")]

    def _stations(self, names: Iterable[Name]) -> set[str]:
        if isinstance(names, str) and names in self.stations:
            return {names}
        return set(map(self._station, names))

    def __repr__(self) -> str:
        routes = "; ".join(f"{c.name}: {' -> '.join(c.route)}" for c in self.classes)
        if len(routes) > 200:
            routes = f"of {len(self.stations):,} stations and {len(self.classes):,} classes"
        return f"<Network {routes}>"

    def _repr_latex_(self) -> str:
        label = notebook.label
        rows = [
            [
                label(c.name),
                r" \to ".join(map(label, c.route)),
                rf"\lambda_{{{k}}}" + (f" = {show(c.rate)}" if c.rate else ""),
                f"y^*_{{{k}}}" + (rf":\;{label(str(c.deadline))}" if c.deadline else ""),
            ]
            for k, c in enumerate(self.classes, 1)
        ]
        return notebook.array([label(h) for h in ("Class", "Route", "Rate", "Deadline")], rows)


def _read_classes(value: object) -> tuple[CustomerClass, ...]:
    if isinstance(value, Mapping) or (is_list(value) and labelled_items(value)):
        items = labelled_items(value) or []
    elif is_list(value):
        items = [
            (item.name if isinstance(item, CustomerClass) else k, item)
            for k, item in enumerate(read_list(value, "classes"), 1)
        ]
    else:
        hint = "; use Network.from_graph" * isinstance(value, nx.Graph)
        raise InputError(f"expected a table of classes, found {describe(value)}{hint}", "classes")
    if not items:
        raise InputError("no classes; add one, such as [classes.1] with route = [1]", "classes")
    classes: dict[str, CustomerClass] = {}
    visits = 0
    for key, item in items:
        if (name := read_name(key, "classes")) in classes:
            raise InputError(f"class {quote(name)} is given twice", "classes")
        c = classes[name] = read_class(name, item)
        visits += len(c.route) * (len(c.deadline.pieces) if c.deadline else 1)
        if visits > limits.VISITS:
            raise LimitError(
                f"past the limit of {limits.VISITS:,} visits; merge similar classes", "classes"
            )
    return tuple(classes.values())


def _refuse_stray_keys(network: Network, classes: object) -> None:
    """In TOML, a top-level key that follows ``[classes]`` reads as a class with a bare route."""
    for key, value in classes.items() if isinstance(classes, Mapping) else ():
        if as_key(key) in (*CLASS_KEYS, "servers") and isinstance(value, int):
            cause = "this reads as a class; a class's keys go under [classes.NAME]"
            raise InputError(f"{cause}, and a route in brackets", f"classes.{key}")
        if as_key(key) in TOP_KEYS and not isinstance(value, Mapping):
            route = set(read_stations(value, "classes"))
            others = {j for c in network.classes if c.name != key for j in c.route}
            if others and (route == others if as_key(key) == "stations" else not route & others):
                raise InputError(
                    "it belongs at the top of the file, before [classes]; "
                    "if it is a class, write it as { route = ... }",
                    f"classes.{key}",
                )


def _order_stations(classes: tuple[CustomerClass, ...], given: object) -> tuple[str, ...]:
    listed = None if given is None else read_stations(given, "stations")
    spellings: dict[str, str] = {}
    places = [(name, "stations") for name in listed or ()]
    places += [(name, f"classes.{c.name}.route") for c in classes for name in c.route]
    for name, place in places:
        if (first := spellings.setdefault(name.casefold(), name)) != name:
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
