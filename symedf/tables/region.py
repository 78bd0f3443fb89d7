"""A region: one occupancy pattern and all its formulas, each worked out when first asked for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from sympy import Add, Expr, ImmutableMatrix, Rel, linear_eq_to_matrix

from symedf.errors import InputError, quote
from symedf.model.names import ByName, Name, position
from symedf.printing import notebook
from symedf.printing.latex import Latex
from symedf.printing.nodes import least, relation
from symedf.tables import corners
from symedf.tables.corners import Ray, Vertex
from symedf.tables.curved import CurvedSolver
from symedf.tables.curved_profiles import curved_profile
from symedf.tables.occupancy import Occupancy
from symedf.tables.order_graph import Edge
from symedf.tables.profiles import SymbolicProfile, symbolic_profile
from symedf.tables.solver import Solver, by_anchor

_SHOWN_STATIONS = 6


@dataclass(frozen=True, eq=False, repr=False)
class Region:
    """A closed set of states on which every frontier is one formula.

    It is affine in the state, unless a uniform or c.d.f. deadline makes it a square root.

    Symbols are plain SymPy symbols, numbered by position from 1: ``Q_j`` (or ``W_j``), ``F_j``,
    ``lambda_k`` (or ``rho_k_j``) and ``y_k``. A random deadline's values or knots are ``y_k_n``.
    """

    name: str
    _solver: Solver
    _occupancy: Occupancy

    @property
    def occupancy(self) -> ByName[tuple[str, ...]]:
        """The classes queued at each station."""
        flows = self._solver.graph.flows
        names = self._solver.graph.network.class_names
        queued = []
        for feed in self._occupancy.feeds:
            classes = {names[flows[flow].customer_class]: None for flow, _ in feed}
            queued.append(tuple(classes))
        return ByName(self._stations, queued)

    @property
    def subclasses(self) -> ByName[tuple[str, ...]]:
        """The subscripts queued at each station: ``k``, or ``k_n`` for a value or a knot."""
        flows = self._solver.graph.flows
        queued = [tuple(flows[f].subscript for f, _ in feed) for feed in self._occupancy.feeds]
        return ByName(self._stations, queued)

    @cached_property
    def frontiers(self) -> ByName[Expr]:
        """Each station's frontier in closed form, as in (7.15)-(7.26)."""
        return ByName(self._stations, self._solver.closed(self._occupancy))

    @cached_property
    def nested(self) -> ByName[Expr]:
        """Each station's frontier in terms of the frontiers above it."""
        feeds = self._occupancy.feeds
        return ByName(
            self._stations, [self._solver.nested(j, feed) for j, feed in enumerate(feeds)]
        )

    @cached_property
    def inequalities(self) -> tuple[Rel, ...]:
        """The minimal inequalities that bound the region, in the frontiers."""
        return tuple(map(self._solver.inequality, self._facets))

    @cached_property
    def state_inequalities(self) -> tuple[Rel, ...]:
        """The same inequalities, in the queue lengths or workloads.

        Outside a curved region a root in them may be imaginary; such an inequality is false.
        """
        return tuple(self._solver.in_state(self._occupancy, self._facets))

    @cached_property
    def conditions(self) -> tuple[Rel, ...]:
        """What the deadlines must satisfy, beyond the assumed order, for the region to exist."""
        return tuple(self._solver.inequality(edge, ">") for edge in self._occupancy.conditions())

    @cached_property
    def halfspaces(self) -> tuple[ImmutableMatrix, ImmutableMatrix]:
        """``(A, b)``, such that the region is where ``A Q <= b``.

        Raises ``InputError`` if the region is curved.
        """
        self._refuse_curves("halfspaces", "state_inequalities")
        slopes, constants = self._linear([r.lts - r.gts for r in self.state_inequalities])
        return slopes, -constants

    @cached_property
    def affine(self) -> tuple[ImmutableMatrix, ImmutableMatrix]:
        """``(M, c)``, such that ``F = M Q + c`` in the region.

        Raises ``InputError`` if the region is curved.
        """
        self._refuse_curves("affine", "frontiers")
        return self._linear(list(self.frontiers.values()))

    @cached_property
    def vertices(self) -> tuple[Vertex, ...]:
        """The corners. Their number grows exponentially with the stations."""
        return tuple(corners.vertices(self._solver, self._occupancy))

    @cached_property
    def rays(self) -> tuple[Ray, ...]:
        """The extreme rays. With the vertices they span the region: in the frontiers, if curved."""
        return tuple(corners.rays(self._solver, self._occupancy))

    def orders(self) -> Iterator[tuple[str, ...]]:
        """Yield the members of Pi (3.11) whose D^pi meets the region's interior."""
        return (tuple(self._stations[j] for j in order) for order in self._occupancy.orders())

    def exit_lead_time(self, customer_class: Name) -> Expr:
        """The lead time with which a class leaves; for a random deadline, the least one.

        ``customer_class`` is the class's name. Raises ``InputError`` for an unknown one.
        """
        return least([self._values[node] for node in self._exits(customer_class)])

    def on_time(self, customer_class: Name | None = None) -> tuple[Rel, ...]:
        """The inequalities in the state under which a class, or everyone, is on time.

        ``customer_class`` is a class's name, or None for everyone. Raises ``InputError`` for an
        unknown one.
        """
        edges = [(node, None) for node in self._exits(customer_class)]
        return tuple(self._solver.in_state(self._occupancy, edges))

    def profile(self, station: Name, customer_class: Name | None = None) -> SymbolicProfile:
        """The lead-time profile (7.9) of a station, or of one class that is queued there.

        ``station`` and ``customer_class`` are names. Raises ``InputError`` for an unknown name or
        a class that is not queued there, and ``LimitError`` if the quantile has too many terms.
        """
        j = position(station, self._stations, "station")
        k = self._class_position(customer_class)
        flows = self._solver.graph.flows
        feed = self._occupancy.feeds[j]
        if k is not None:
            feed = tuple((f, anchor) for f, anchor in feed if flows[f].customer_class == k)
        if not feed:
            raise InputError(f"the class is not queued at this station in region {self.name}")
        values = self._values
        if isinstance(self._solver, CurvedSolver):
            return curved_profile(self._solver, self._occupancy, j, feed, values)
        weights = {n: self._solver.weight(j, own) for n, own in by_anchor(feed).items()}
        total = self._solver.state[j]
        if customer_class is not None:
            total = Add(*(a * (values[n] - values[j]) for n, a in weights.items()))
        return symbolic_profile(weights, values, self._occupancy.below, values[j], total)

    @property
    def _facets(self) -> list[Edge]:
        return self._solver.facets(self._occupancy)

    def _refuse_curves(self, wanted: str, instead: str) -> None:
        if not isinstance(self._solver, CurvedSolver):
            return
        for station, feed in zip(self._stations, self._occupancy.feeds):
            if any(piece.holds_frontier for piece in self._solver.pieces(feed)):
                cause = (
                    f"region {self.name} is curved, so it has no matrices: a uniform or c.d.f. "
                    f"deadline makes the frontier of {quote(station)} a square root; use {instead}"
                )
                raise InputError(cause, wanted, self._solver.graph.network.source)

    @property
    def _stations(self) -> tuple[str, ...]:
        return self._solver.graph.network.stations

    @property
    def _values(self) -> list[Expr]:
        """The closed form of every node."""
        return [*self.frontiers.values(), *self._solver.nodes[len(self._stations) :]]

    def _formulas(self, form: str) -> list[Expr]:
        return list((self.frontiers if form == "closed" else self.nested).values())

    def _class_position(self, name: Name | None) -> int | None:
        if name is None:
            return None
        return position(name, self._solver.graph.network.class_names, "class")

    def _exits(self, name: Name | None) -> list[int]:
        return self._occupancy.lowest_exits(self._class_position(name))

    def _linear(self, rows: Sequence[Expr]) -> tuple[ImmutableMatrix, ImmutableMatrix]:
        slopes, right = linear_eq_to_matrix(rows, self._solver.state)
        return ImmutableMatrix(slopes), ImmutableMatrix(-right)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Region) and all(
            getattr(self, part) == getattr(other, part)
            for part in ("name", "occupancy", "frontiers", "inequalities")
        )

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        queued = [f"at {j}: {', '.join(names)}" for j, names in self.occupancy.items()]
        if len(queued) > _SHOWN_STATIONS:
            queued[_SHOWN_STATIONS:] = ["..."]
        return f"<Region {self.name}, queued {'; '.join(queued)}>"

    def _repr_latex_(self) -> str:
        tex = Latex()
        label = notebook.label
        rows = []
        for station, frontier in zip(self._stations, self._solver.frontiers):
            queued = ", ".join(self.occupancy[station])
            equation = relation(frontier, "==", self.frontiers[station])
            rows.append([label(f"{station}: {queued}"), tex(equation)])
        rows += [[tex(a), tex(b)] for a, b in zip(self.inequalities, self.state_inequalities)]
        rows += [[label("exists if"), tex(condition)] for condition in self.conditions]
        return notebook.array([label(f"Region {self.name}"), ""], rows)
