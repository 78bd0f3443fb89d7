"""What the regions of a table share: its distinct formulas, boundaries, conditions and profiles.

Each is listed once, simplest first, so that a document can number it and let regions cite it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property
from typing import NamedTuple

from sympy import Add, Expr, Function, Rel, Symbol

from symedf import limits
from symedf.model.symbols import LEAD_TIME, excess_name
from symedf.printing.nodes import PositivePart, largest, relation
from symedf.printing.order import contents
from symedf.tables.curved import CurvedSolver
from symedf.tables.hyperplanes import Hyperplane, Hyperplanes, Side
from symedf.tables.internal import (
    form_of,
    formulas_of,
    occupancy_of,
    solver_of,
    stream_regions,
)
from symedf.tables.lateness import deciding_stations, negative_levels
from symedf.tables.occupancy import Feed, Occupancy
from symedf.tables.places import Places
from symedf.tables.region import Region
from symedf.tables.search import Progress
from symedf.tables.solver import Solver
from symedf.tables.table import Table


class Sides(NamedTuple):
    """The boundaries that hold in a region with ``<=``, and those that hold with ``>=``."""

    below: list[Hyperplane]
    above: list[Hyperplane]


class Catalogue:
    """The distinct statements of a table in one ``form``. Each list is made when first read."""

    def __init__(self, table: Table, form: str | None, progress: Progress | None = None) -> None:
        self.form = form_of(table, form)
        self.has_state_inequalities = (
            self.form == "closed" and len(table) <= limits.DETAILED_REGIONS
        )
        self._table = table
        self._progress = progress
        self._solver = solver_of(table)
        self._profile = cache(self._write_profile)

    def regions(self) -> Iterator[Region]:
        """Every region, in table order."""
        return stream_regions(self._table, self._progress)

    @cached_property
    def formulas(self) -> list[list[Expr]]:
        """Each station's distinct formulas."""
        return [list(dict.fromkeys(places)) for places in self.formula_places]

    @cached_property
    def formula_places(self) -> list[list[Expr]]:
        """For each station, the listed formula in each place: see ``places``."""
        return [[listed[own] for own in _simplest_first(listed)] for listed in self.listed_as]

    @cached_property
    def listed_as(self) -> list[dict[Expr, Expr]]:
        """For each station and each formula, the shortest equal one, which ``formulas`` lists.

        Formulas that are written differently can be equal, as a class's subclasses have weights in
        fixed proportion.
        """
        has_parts = any(flow.part is not None for flow in self._solver.graph.flows)
        may_repeat = has_parts and not self._solver.numeric
        samples: list[dict[Expr, Expr]] = [{} for _ in self._solver.state]
        for region in self.regions():
            formulas = formulas_of(region, self.form)
            if all(formula in known for formula, known in zip(formulas, samples)):
                continue
            values = self._sampled(region, formulas) if may_repeat else formulas
            for known, formula, value in zip(samples, formulas, values):
                known.setdefault(formula, value)
        listed = []
        for known in samples:
            shortest: dict[Expr, Expr] = {}
            for formula in _simplest_first(known):
                shortest.setdefault(known[formula], formula)
            listed.append({formula: shortest[value] for formula, value in known.items()})
        return listed

    def _sampled(self, region: Region, formulas: list[Expr]) -> list[Expr]:
        """A region's formulas at random numbers. A saved one that was rewritten stays as it is."""
        occupancy = occupancy_of(region)
        derived = self._derived(self._solver, occupancy)
        sampled = self._derived(self._planes.sample, occupancy)
        return [x if own == right else own for own, right, x in zip(formulas, derived, sampled)]

    def _derived(self, solver: Solver, occupancy: Occupancy) -> list[Expr]:
        if self.form == "closed":
            return solver.closed(occupancy)
        return [solver.nested(j, feed) for j, feed in enumerate(occupancy.feeds)]

    @cached_property
    def boundaries(self) -> dict[Hyperplane, Rel]:
        """The equations of the regions' boundaries in the state, but for those of ``Q >= 0``."""
        if not self.has_state_inequalities:
            return {}
        planes = [side.plane for region in self.regions() for side in self._facets(region)]
        return self._relations(planes, "==")

    @cached_property
    def boundary_places(self) -> list[Hyperplane]:
        """The boundary in each place."""
        occupancies = map(occupancy_of, self.regions())
        bounds = ((own, list(self._solver.facets(own))) for own in occupancies)
        return self._places.of(self.boundaries, bounds)

    def sides(self, region: Region) -> Sides:
        """On which side of which ``boundaries`` a region lies."""
        sides = Sides([], [])
        if self.boundaries:
            for side in self._facets(region):
                if side.is_positive == self._planes.equation(side.plane).left_is_positive:
                    sides.above.append(side.plane)
                else:
                    sides.below.append(side.plane)
        return sides

    @cached_property
    def negative_deadlines(self) -> dict[int, Expr]:
        """The levels that the network's numbers put below zero. The rest are taken not to be."""
        return {level: self._solver.nodes[level] for level in negative_levels(self._solver.graph)}

    @cached_property
    def on_time_conditions(self) -> dict[Hyperplane, Rel]:
        """The distinct conditions ``F_j >= 0`` in the state. Nested forms stay in the frontiers."""
        if self.form != "closed":
            return {}
        planes: list[Hyperplane] = []
        for region in self.regions():
            planes += self._zeros(region, self._deciding(region)).values()
        return self._relations(planes, "<=")

    @cached_property
    def condition_places(self) -> list[Hyperplane]:
        """The condition in each place."""
        bounds = (
            (occupancy_of(region), [(j, None) for j in _union(self._deciding(region))])
            for region in self.regions()
        )
        return self._places.of(self.on_time_conditions, bounds)

    def lateness(self, region: Region) -> list[list[Hyperplane | Rel] | None]:
        """What each class, and last everyone, needs to be on time; None if it never is.

        A need is one of ``on_time_conditions``, or where there are none, ``F_j >= 0``.
        """
        deciding = self._deciding(region)
        need: dict[int, Hyperplane | Rel] = {}
        if self.on_time_conditions:
            need.update(self._zeros(region, deciding))
        else:
            need.update({j: relation(self._solver.nodes[j], ">=", 0) for j in _union(deciding)})
        return [
            None if stations is None else list(dict.fromkeys(need[j] for j in stations))
            for stations in deciding
        ]

    @cached_property
    def profiles(self) -> list[list[Expr]]:
        """Each station's distinct profiles."""
        return self._by_station(map(self.profiles_in, self.regions()))

    def profiles_in(self, region: Region) -> list[Expr]:
        """(7.9) at each station, with a term for each class queued there."""
        return [self._profile(j, feed) for j, feed in enumerate(occupancy_of(region).feeds)]

    def _write_profile(self, station: int, feed: Feed) -> Expr:
        solver = self._solver
        start = largest([Symbol(LEAD_TIME), solver.nodes[station]])
        if isinstance(solver, CurvedSolver):
            return Add(*_curved_terms(solver, station, feed, start), evaluate=False)
        terms = [
            solver.weight(station, [flow]) * PositivePart(solver.nodes[anchor] - start)
            for flow, anchor in feed
        ]
        return Add(*terms, evaluate=False)

    def _by_station(self, rows: Iterable[Sequence[Expr]]) -> list[list[Expr]]:
        """The distinct values in each station's column, simplest first."""
        columns: list[dict[Expr, None]] = [{} for _ in self._solver.state]
        for row in rows:
            for column, value in zip(columns, row):
                column[value] = None
        return list(map(_simplest_first, columns))

    @cached_property
    def _planes(self) -> Hyperplanes:
        return Hyperplanes(self._solver)

    @cached_property
    def _places(self) -> Places:
        return Places(self._solver, self._planes)

    def _relations(self, planes: Iterable[Hyperplane], sign: str) -> dict[Hyperplane, Rel]:
        equations = {plane: self._planes.equation(plane).relation for plane in planes}
        ranked = sorted(equations.items(), key=lambda item: contents(item[1]).size)
        return {plane: relation(equation.lhs, sign, equation.rhs) for plane, equation in ranked}

    def _facets(self, region: Region) -> list[Side]:
        occupancy = occupancy_of(region)
        sides = self._planes.sides(occupancy, self._solver.facets(occupancy))
        return [side for side in sides if not side.plane.is_empty_queue]

    def _deciding(self, region: Region) -> list[list[int] | None]:
        return deciding_stations(occupancy_of(region), list(self.negative_deadlines))

    def _zeros(self, region: Region, deciding: list[list[int] | None]) -> dict[int, Hyperplane]:
        """For each deciding station, the hyperplane on which its frontier is zero."""
        stations = _union(deciding)
        sides = self._planes.sides(occupancy_of(region), [(j, None) for j in stations])
        return {j: side.plane for j, side in zip(stations, sides)}


def _simplest_first(values: Iterable[Expr]) -> list[Expr]:
    """The distinct ones."""
    return sorted(dict.fromkeys(values), key=lambda value: contents(value).size)


def _curved_terms(solver: CurvedSolver, station: int, feed: Feed, start: Expr) -> Iterator[Expr]:
    """What is queued above ``start``. A class with knots has one term, in its H_k, as in (7.9)."""
    flows = solver.graph.flows
    top = {flow.customer_class: f for f, flow in enumerate(flows)}
    for f, anchor in feed:
        k = flows[f].customer_class
        weight = solver.flow_weight(station, f)
        excess = Function(excess_name(k))
        if not flows[f].is_knot:
            yield weight * PositivePart(solver.nodes[anchor] - start)
        elif f == top[k] and anchor < solver.graph.stations:  # a frontier upstream caps it
            yield weight * PositivePart(excess(start) - excess(solver.nodes[anchor]))
        elif f == top[k]:
            yield weight * excess(start)


def _union(deciding: list[list[int] | None]) -> list[int]:
    return sorted({j for stations in deciding if stations for j in stations})
