"""A region as the Python API shows it: SymPy expressions under the network's own names."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from symedf import notebook
from symedf.algebra.expression import Inequality, Sum
from symedf.algebra.phrase import as_latex
from symedf.algebra.typeset import Typesetter
from symedf.names import ByName, Name, position
from symedf.tables.forms import Corner, Forms
from symedf.tables.partition import Partition
from symedf.tables.profiles import SymbolicProfile, symbolic_profile

if TYPE_CHECKING:
    import sympy


@dataclass(frozen=True)
class Vertex:
    """A corner of a region in both planes, in station order.

    Without a total deadline order, it is a corner only where its ``conditions`` hold.
    """

    frontiers: tuple[sympy.Expr, ...]
    state: tuple[sympy.Expr, ...]
    conditions: tuple[sympy.Rel, ...]


@dataclass(frozen=True)
class Ray:
    """A direction in which a region is unbounded, in both planes, in station order."""

    frontiers: tuple[sympy.Expr, ...]
    state: tuple[sympy.Expr, ...]


@dataclass(frozen=True, eq=False)
class Region:
    """A closed set of states on which every frontier is one affine formula.

    Symbols are plain SymPy symbols, numbered by position from 1: ``Q_j`` (or ``W_j``), ``F_j``,
    ``lambda_k`` (or ``rho_k_j``) and ``y_k``.
    """

    name: str
    _partition: Partition = field(repr=False)
    _index: int = field(repr=False)

    @cached_property
    def _forms(self) -> Forms:
        return self._partition.forms(self._index)

    @property
    def occupancy(self) -> ByName[tuple[str, ...]]:
        """The classes queued at each station."""
        return ByName(self._partition.network.stations, map(tuple, self._forms.occupancy()))

    @cached_property
    def frontiers(self) -> ByName[sympy.Expr]:
        """Each station's frontier in closed form, as in (7.15)-(7.26)."""
        return ByName(self._partition.network.stations, _sums(self._forms.frontiers("closed")))

    @cached_property
    def nested(self) -> ByName[sympy.Expr]:
        """Each station's frontier in terms of the frontiers above it."""
        return ByName(self._partition.network.stations, _sums(self._forms.frontiers("nested")))

    @cached_property
    def inequalities(self) -> tuple[sympy.Rel, ...]:
        """The minimal inequalities that bound the region, in the frontiers."""
        return _relations(self._forms.inequalities())

    @cached_property
    def state_inequalities(self) -> tuple[sympy.Rel, ...]:
        """The same inequalities, in the queue lengths or workloads."""
        return _relations(self._forms.state_inequalities())

    @cached_property
    def conditions(self) -> tuple[sympy.Rel, ...]:
        """What the deadlines must satisfy, beyond the assumed order, for the region to exist."""
        import sympy

        return tuple(sympy.Gt(*r.args) for r in _relations(self._forms.conditions()))

    @cached_property
    def vertices(self) -> tuple[Vertex, ...]:
        """The corners. Their number grows exponentially with the stations."""
        return tuple(map(as_vertex, self._forms.vertices()))

    @cached_property
    def rays(self) -> tuple[Ray, ...]:
        """The extreme rays. With the vertices they span the region."""
        return tuple(Ray(_sums(ray.frontiers), _sums(ray.state)) for ray in self._forms.rays())

    def orders(self) -> Iterator[tuple[str, ...]]:
        """Yield the members of Pi (3.11) whose D^pi meets the region's interior."""
        stations = self._partition.network.stations
        return (tuple(stations[j] for j in order) for order in self._forms.cell.orders())

    def exit_lead_time(self, customer_class: Name) -> sympy.Expr:
        """The lead time with which a class leaves; for a discrete deadline, the least one."""
        import sympy

        nodes = self._forms.exits(self._class(customer_class))
        values = _sums(self._forms.values[node] for node in nodes)
        return sympy.Min(*values, evaluate=False) if len(values) > 1 else values[0]

    def on_time(self, customer_class: Name | None = None) -> tuple[sympy.Rel, ...]:
        """The inequalities in the state under which a class, or everyone, is on time."""
        return _relations(self._forms.on_time(self._class(customer_class)))

    def profile(self, station: Name, customer_class: Name | None = None) -> SymbolicProfile:
        """The lead-time profile (7.9) of a station, or of one class that is queued there."""
        j = position(station, self._partition.network.stations, "station")
        return symbolic_profile(self._forms, j, self._class(customer_class))

    def _class(self, name: Name | None) -> int | None:
        names = self._partition.network.class_names
        return None if name is None else position(name, names, "class")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Region) and all(
            getattr(self, part) == getattr(other, part)
            for part in ("name", "occupancy", "frontiers", "inequalities")
        )

    def __hash__(self) -> int:
        return hash(self.name)

    def _repr_latex_(self) -> str:
        tex, forms, label = Typesetter(), self._forms, notebook.label
        rows = [
            [label(f"{station}: {', '.join(queued)}"), f"F_{{{j + 1}}} = {tex.box(formula).latex}"]
            for j, (station, queued, formula) in enumerate(
                zip(forms.skeleton.network.stations, forms.occupancy(), forms.frontiers("closed"))
            )
        ]
        rows += [
            [as_latex(bound, tex), as_latex(in_state, tex)]
            for bound, in_state in zip(forms.inequalities(), forms.state_inequalities())
        ]
        rows += [
            [label("exists if"), rf"{tex.box(c.left).latex} > {tex.box(c.right).latex}"]
            for c in forms.conditions()
        ]
        return notebook.array([label(f"Region {self.name}"), ""], rows)


def as_vertex(corner: Corner) -> Vertex:
    """A corner in SymPy."""
    return Vertex(_sums(corner.frontiers), _sums(corner.state), _relations(corner.conditions))


def _sums(values: Iterable[Sum]) -> tuple[sympy.Expr, ...]:
    return tuple([value.to_sympy() for value in values])


def _relations(values: Iterable[Inequality]) -> tuple[sympy.Rel, ...]:
    return tuple([value.to_sympy() for value in values])
