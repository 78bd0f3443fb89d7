"""The vertices and rays of a region, in SymPy."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from sympy import Add, Expr, Integer, Rel, Tuple

from symedf.printing import notebook
from symedf.printing.latex import Latex
from symedf.tables import polyhedron
from symedf.tables.occupancy import Occupancy
from symedf.tables.solver import Solver, by_anchor, product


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
        state = []
        for j, feed in enumerate(occupancy.feeds):
            groups = by_anchor(tuple((f, levels[a] if a < len(levels) else a) for f, a in feed))
            terms = (
                product(nodes[level] - nodes[levels[j]], solver.weight(j, flows))
                for level, flows in groups.items()
            )
            state.append(Add(*terms))
        frontiers = tuple(nodes[level] for level in levels)
        yield Vertex(frontiers, tuple(state), tuple(map(solver.inequality, needs)))


def rays(solver: Solver, occupancy: Occupancy) -> Iterator[Ray]:
    """Along each ray, some frontiers fall together."""
    for falling in polyhedron.rays(occupancy):
        growing = polyhedron.ray_flows(occupancy, falling)
        yield Ray(
            tuple(Integer(-(falling >> j & 1)) for j in range(len(growing))),
            tuple(solver.weight(j, flows) for j, flows in enumerate(growing)),
        )


def vertex_names(vertices: Iterable[Vertex]) -> dict[Vertex, str]:
    """P1, P2, ... The paper's letters A-H would clash with its D, F and H."""
    return {vertex: f"P{n}" for n, vertex in enumerate(vertices, 1)}
