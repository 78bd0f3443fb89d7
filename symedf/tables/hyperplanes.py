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

from sympy import Rel

from symedf.model.weights import weight_name
from symedf.printing.nodes import relation
from symedf.printing.order import contents
from symedf.tables.collecting import collected
from symedf.tables.numeric import Affine, Numbers, NumericSolver, combine
from symedf.tables.occupancy import Occupancy
from symedf.tables.order_graph import OrderGraph
from symedf.tables.solver import Solver
from symedf.tables.symbolic import SymbolicSolver

Bound = tuple[int, int | None]
"""``(a, b)`` says that node a's value is at least node b's. None stands for zero."""


class _RandomSolver(NumericSolver):
    """A random number for each symbol. Formulas are identities, so no order need be kept."""

    @staticmethod
    def _numbers(graph: OrderGraph, basis: str, normalize: bool) -> Numbers:
        rng = random.Random(0)
        drawn: dict[str | int, Fraction] = defaultdict(lambda: Fraction(rng.randint(1, 2**48)))
        return [
            {j: drawn[weight_name(basis, flow.subscript, j)] for j in flow.route}
            for flow in graph.flows
        ], [drawn[leader] for leader in graph.leaders]


@dataclass(eq=False)
class Hyperplane:
    """Where ``form`` is zero. ``bounds`` has, by the queue it is solved for, a way to write it."""

    form: Affine
    bounds: dict[int, tuple[Occupancy, Bound]] = field(default_factory=dict)

    @property
    def is_empty_queue(self) -> bool:
        """Whether it is ``Q_j = 0``."""
        return len(self.form.slopes) == 1 and not self.form.constant


class Hyperplanes:
    """Tells the hyperplanes of one table apart, and writes each in its shortest way."""

    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self._sample = (
            solver
            if isinstance(solver, NumericSolver)
            else _RandomSolver(solver.graph, solver.basis, False)
        )
        self._known: dict[Affine, Hyperplane] = {}
        self._between: dict[tuple[int, int], tuple[Hyperplane, bool]] = {}
        self.equation = cache(self._equation)

    def sides(
        self, occupancy: Occupancy, bounds: Iterable[Bound]
    ) -> Iterator[tuple[Hyperplane, bool]]:
        """Each bound's hyperplane, and whether the bound holds where its form is positive."""
        values, zero = self._sample.values(occupancy), Affine(Fraction(0))
        for a, b in bounds:
            key = id(values[a]), 0 if b is None else id(values[b])  # the solver keeps its values
            if key not in self._between:
                slack = combine([(1, values[a]), (-1, zero if b is None else values[b])])
                first = slack.slopes[0][1]
                form = combine([(1 / first, slack)])
                plane = self._known.setdefault(form, Hyperplane(form))
                own = b if b is not None and b < occupancy.graph.stations else a
                plane.bounds.setdefault(own, (occupancy, (a, b)))
                self._between[key] = plane, first > 0
            yield self._between[key]

    def _equation(self, plane: Hyperplane) -> tuple[Rel, bool]:
        """Its equation, and whether the left side is the larger where the form is positive."""
        slopes, options = dict(plane.form.slopes), []
        for own, (occupancy, (a, b)) in sorted(plane.bounds.items()):
            if isinstance(self._solver, SymbolicSolver):
                sides = collected(self._solver, occupancy, own, b if own == a else a, slopes)
            else:
                sides = self._solver.in_state(occupancy, [(a, b)])[0].args
            options.append((relation(sides[0], "==", sides[1]), slopes[own] > 0))
        return min(options, key=lambda option: contents(option[0]).size)
