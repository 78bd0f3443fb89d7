"""The distinct hyperplanes on which regions end, or on which a frontier is zero.

Regions write one hyperplane in different ways. It is known by its coefficients, scaled to make the
first 1: at the table's numbers, or if it is symbolic, at exact random ones. Two different ones
agree there with a chance of at most their degree in 2**48.
"""

import random
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from sympy import Rel

from symedf.printing.nodes import relation
from symedf.printing.order import contents
from symedf.tables.collecting import collected
from symedf.tables.numeric import ZERO, Affine, Numbers, NumericSolver, combine
from symedf.tables.occupancy import Occupancy
from symedf.tables.order_graph import Bound, OrderGraph
from symedf.tables.solver import Solver
from symedf.tables.symbolic import SymbolicSolver


class _RandomSolver(NumericSolver):
    """A random number for each symbol. Formulas are identities, so no order need be kept."""

    @staticmethod
    def _numbers(graph: OrderGraph, basis: str, normalize: bool) -> Numbers:
        rng = random.Random(0)
        drawn: dict[str | int, Fraction] = defaultdict(lambda: Fraction(rng.randint(1, 2**48)))
        weights = [
            {j: drawn[flow.weight_name(basis, j)] for j in flow.route} for flow in graph.flows
        ]
        return Numbers(weights, [drawn[leader] for leader in graph.leaders])


@dataclass(eq=False)
class Hyperplane:
    """Where ``form`` is zero. ``bounds`` has, by the queue it is solved for, a way to write it."""

    form: Affine
    bounds: dict[int, tuple[Occupancy, Bound]] = field(default_factory=dict)

    @property
    def is_empty_queue(self) -> bool:
        """Whether it is ``Q_j = 0``."""
        return len(self.form.slopes) == 1 and not self.form.constant


class Side(NamedTuple):
    """A bound's hyperplane, and whether the bound holds where the plane's form is positive."""

    plane: Hyperplane
    is_positive: bool


class Equation(NamedTuple):
    """A hyperplane as it is written, and whether left less right has the sign of its form."""

    relation: Rel
    left_is_positive: bool


class Hyperplanes:
    """Tells the hyperplanes of one table apart, and writes each in its shortest way."""

    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        if isinstance(solver, NumericSolver):
            self._sample = solver
        else:
            self._sample = _RandomSolver(solver.graph, solver.basis, normalize=False)
        self._known: dict[Affine, Hyperplane] = {}
        self._between: dict[tuple[int, int], Side] = {}
        self.equation = cache(self._equation)

    def sides(self, occupancy: Occupancy, bounds: Iterable[Bound]) -> Iterator[Side]:
        """Each bound of a region, as a side of a hyperplane."""
        values = self._sample.values(occupancy)
        for a, b in bounds:
            upper = values[a]
            lower = ZERO if b is None else values[b]
            key = (id(upper), id(lower))  # the solver keeps its values
            if key not in self._between:
                slack = combine([(1, upper), (-1, lower)])
                _, first_slope = slack.slopes[0]
                form = combine([(1 / first_slope, slack)])
                plane = self._known.setdefault(form, Hyperplane(form))
                plane.bounds.setdefault(occupancy.graph.queue_of((a, b)), (occupancy, (a, b)))
                self._between[key] = Side(plane, first_slope > 0)
            yield self._between[key]

    def _equation(self, plane: Hyperplane) -> Equation:
        """The shortest of the ways to write it."""
        slopes = dict(plane.form.slopes)
        options = []
        for station in sorted(plane.bounds):
            occupancy, (a, b) = plane.bounds[station]
            if isinstance(self._solver, SymbolicSolver):
                other = b if station == a else a
                left, right = collected(self._solver, occupancy, station, other, slopes)
            else:
                (inequality,) = self._solver.in_state(occupancy, [(a, b)])
                left, right = inequality.args
            options.append(Equation(relation(left, "==", right), slopes[station] > 0))
        return min(options, key=lambda option: contents(option.relation).size)
