"""Everything that can be written about one region, before it takes any output format."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from symedf.algebra.expression import Inequality, Sum, difference, number, positive_first
from symedf.tables import polyhedron
from symedf.tables.cell import Cell
from symedf.tables.formulas import Formulas, by_anchor

FORMS = ("closed", "nested")


class Corner(NamedTuple):
    """A vertex or a ray, in both planes. ``conditions`` are the deadline relations it needs."""

    frontiers: tuple[Sum, ...]
    state: tuple[Sum, ...]
    conditions: tuple[Inequality, ...] = ()


class Band(NamedTuple):
    """A flow's part of a profile: density ``weight``, from the frontier up to its anchor."""

    flow: int
    weight: Sum
    anchor: int


class Forms:
    """A region's formulas, each worked out when it is first asked for."""

    def __init__(self, formulas: Formulas, name: str, pattern: int) -> None:
        self.formulas = formulas
        self.skeleton = formulas.skeleton
        self.name = name
        self.cell = Cell(self.skeleton, pattern)

    def occupancy(self) -> list[list[str]]:
        """The names of the classes queued at each station."""
        names, flows = self.skeleton.network.class_names, self.skeleton.flows
        return [
            list({names[flows[flow].customer_class]: None for flow, _ in feed})
            for feed in self.cell.feeds
        ]

    def frontiers(self, form: str) -> list[Sum]:
        """Each station's frontier, in closed or nested form."""
        if form == "closed":
            return self.formulas.closed(self.cell)
        return [self.formulas.nested(j, feed) for j, feed in enumerate(self.cell.feeds)]

    def inequalities(self) -> list[Inequality]:
        """The minimal inequalities, in the frontiers."""
        return [self.formulas.inequality(edge) for edge in self.cell.facets()]

    def state_inequalities(self) -> list[Inequality]:
        """The same inequalities, in the state."""
        return self.formulas.in_state(self.cell, self.cell.facets())

    def conditions(self) -> list[Inequality]:
        """Relations between deadlines that must hold strictly for the region to exist."""
        return [self.formulas.inequality(edge) for edge in self.cell.conditions()]

    @cached_property
    def values(self) -> list[Sum]:
        """The closed form of every node."""
        return self.frontiers("closed") + self.formulas.nodes[self.skeleton.stations :]

    def exits(self, customer_class: int | None) -> list[int]:
        """A class, or anyone, leaves with no less lead time than the least of these nodes."""
        return self.cell.lowest(
            node
            for node, flow in zip(self.cell.exits, self.skeleton.flows)
            if customer_class in (None, flow.customer_class)
        )

    def on_time(self, customer_class: int | None, form: str = "closed") -> list[Inequality]:
        """When a class, or everyone, is on time: in the state, or if nested in the frontiers."""
        nodes = self.exits(customer_class)
        if form == "nested":
            return [Inequality(self.formulas.nodes[node], True, number(0)) for node in nodes]
        return self.formulas.in_state(self.cell, [(node, None) for node in nodes])

    def bands(self, station: int) -> list[Band]:
        """The profile (7.9) at a station."""
        return [
            Band(flow, self.formulas.weight(station, [flow]), anchor)
            for flow, anchor in self.cell.feeds[station]
        ]

    def vertices(self) -> Iterator[Corner]:
        """The vertices. At each, every frontier equals a deadline."""
        nodes = self.formulas.nodes
        for levels, needs in polyhedron.vertices(self.cell):
            value = [nodes[level] for level in levels] + nodes[len(levels) :]
            state = []
            for j, feed in enumerate(self.cell.feeds):
                at_vertex = [(f, levels[a] if a < len(levels) else a) for f, a in feed]
                terms = positive_first(
                    term
                    for level, flows in sorted(by_anchor(tuple(at_vertex)).items())
                    for term in self.formulas.weighted(j, flows, difference(nodes[level], value[j]))
                )
                state.append(difference(terms, number(0)))
            conditions = tuple(map(self.formulas.inequality, needs))
            yield Corner(tuple(value[: len(levels)]), tuple(state), conditions)

    def rays(self) -> Iterator[Corner]:
        """The directions in which the region is unbounded."""
        stations = range(self.skeleton.stations)
        for falling in polyhedron.rays(self.cell):
            growing = polyhedron.ray_flows(self.cell, falling)
            yield Corner(
                tuple(number(-(falling >> j & 1)) for j in stations),
                tuple(self.formulas.weight(j, growing[j]) for j in stations),
            )
