"""The places in a list, from which a document makes the labels that users' papers cite.

Two statements can be equal only because a class's subclasses have weights in fixed proportion.
They are listed once, but each keeps its place, so that no label moves to another statement.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property

from symedf.printing.order import contents
from symedf.tables.hyperplanes import Hyperplane, Hyperplanes
from symedf.tables.occupancy import Occupancy
from symedf.tables.order_graph import Bound
from symedf.tables.samples import untied_sample
from symedf.tables.solver import Solver


class Places:
    """Finds the places of the ``planes`` of a ``solver``'s table."""

    def __init__(self, solver: Solver, planes: Hyperplanes) -> None:
        self._solver = solver
        self._planes = planes
        has_parts = any(flow.part is not None for flow in solver.graph.flows)
        is_symbolic = not solver.numeric and not solver.curved
        self._may_repeat = has_parts and is_symbolic and solver.basis == "workload"

    @cached_property
    def _untied(self) -> Hyperplanes:
        return Hyperplanes(self._solver, untied_sample(self._solver))

    def of(
        self, listed: Iterable[Hyperplane], regions: Iterable[tuple[Occupancy, Sequence[Bound]]]
    ) -> list[Hyperplane]:
        """The hyperplane in each place. ``regions`` has the bounds behind the ``listed`` ones."""
        listed = list(listed)
        if not listed or not self._may_repeat:
            return listed
        listed_as = {}
        for occupancy, bounds in regions:
            untied = self._untied.sides(occupancy, bounds)
            tied = self._planes.sides(occupancy, bounds)
            for own, side in zip(untied, tied):
                if not own.plane.is_empty_queue:
                    listed_as[own.plane] = side.plane
        return [listed_as[plane] for plane in sorted(listed_as, key=self._size)]

    def _size(self, plane: Hyperplane) -> int:
        return contents(self._untied.equation(plane).relation).size
