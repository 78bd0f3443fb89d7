"""The vertices and rays of a region, in SymPy."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from sympy import Expr, Integer, Rational, Rel, Symbol, Tuple

from symedf.printing import notebook
from symedf.printing.latex import Latex
from symedf.tables import polyhedron
from symedf.tables.occupancy import Occupancy
from symedf.tables.solver import Solver


class _InBothPlanes:
    def _repr_latex_(self) -> str:
        parts = [[notebook.label(key), Latex()(Tuple(*x))] for key, x in vars(self).items() if x]
        return notebook.array([], parts)


@dataclass(frozen=True)
class Vertex(_InBothPlanes):
    """A corner of a region in both planes, in station order.

    Without a total deadline order, it is a corner only where its ``conditions`` hold.
    """

    frontiers: tuple[Expr, ...]
    state: tuple[Expr, ...]
    conditions: tuple[Rel, ...]


@dataclass(frozen=True)
class Ray(_InBothPlanes):
    """A direction in which a region is unbounded, in both planes, in station order."""

    frontiers: tuple[Expr, ...]
    state: tuple[Expr, ...]


def vertices(solver: Solver, occupancy: Occupancy) -> Iterator[Vertex]:
    """At each vertex, every frontier equals a deadline."""
    nodes = solver.nodes
    for levels, needs in polyhedron.vertices(occupancy):
        values = [nodes[level] for level in (*levels, *occupancy.graph.levels)]
        state = [solver.queue_at(j, feed, values) for j, feed in enumerate(occupancy.feeds)]
        frontiers = tuple(nodes[level] for level in levels)
        yield Vertex(frontiers, tuple(state), tuple(map(solver.inequality, needs)))


def rays(solver: Solver, occupancy: Occupancy) -> Iterator[Ray]:
    """Along each ray, some frontiers fall together."""
    for falling in polyhedron.rays(occupancy):
        growing = polyhedron.ray_flows(occupancy, falling)
        frontiers = tuple(Integer(-1 if falling >> j & 1 else 0) for j in range(len(growing)))
        state = tuple(solver.weight(j, flows) for j, flows in enumerate(growing))
        yield Ray(frontiers, state)


def named_places(
    names: Mapping[Vertex, str], deadlines: Mapping[Symbol, Rational]
) -> dict[tuple[Expr, ...], str]:
    """The frontiers of those vertices that exist at these deadlines. Of twins, the first counts."""
    places: dict[tuple[Expr, ...], str] = {}
    for vertex, name in names.items():
        if all(c.lhs.xreplace(deadlines) >= c.rhs.xreplace(deadlines) for c in vertex.conditions):
            places.setdefault(tuple(f.xreplace(deadlines) for f in vertex.frontiers), name)
    return places
