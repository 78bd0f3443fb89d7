"""The distinct hyperplanes on which regions end, or on which a frontier is zero.

Regions write one hyperplane in different ways. It is known by its coefficients at the numbers of
``samples``, scaled to make the first 1. A curved boundary counts as a hyperplane in more
dimensions: there is one for each root or square in it.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from sympy import Expr, Rel, S

from symedf.printing.nodes import relation
from symedf.printing.order import contents
from symedf.tables.collecting import collected
from symedf.tables.numeric import ZERO, Affine, NumericSolver, combine
from symedf.tables.occupancy import Occupancy
from symedf.tables.order_graph import Bound
from symedf.tables.samples import sample_of
from symedf.tables.solver import Solver
from symedf.tables.symbolic import SymbolicSolver


class Written(NamedTuple):
    """A region's bound on a hyperplane, and whether it holds where the form is positive."""

    occupancy: Occupancy
    bound: Bound
    holds_above: bool


@dataclass(eq=False)
class Hyperplane:
    """Where ``form`` is zero. ``bounds`` has, by the queue it is solved for, a way to write it."""

    form: Affine
    bounds: dict[int, Written] = field(default_factory=dict)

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
    """Tells the hyperplanes of one table apart, and writes each in its shortest way.

    They are told apart at the numbers of a ``sample``, by default those of ``sample_of``.
    """

    def __init__(self, solver: Solver, sample: NumericSolver | None = None) -> None:
        self._solver = solver
        self.sample = sample or sample_of(solver)
        self._known: dict[Affine, Hyperplane] = {}
        self._between: dict[tuple[int, int] | Rel, Side] = {}
        self._dimensions = {queue: j for j, queue in enumerate(solver.state)}
        self.equation = cache(self._equation)

    def sides(self, occupancy: Occupancy, bounds: Iterable[Bound]) -> Iterator[Side]:
        """Each bound of a region, as a side of a hyperplane."""
        if not isinstance(self.sample, NumericSolver):
            yield from self._curved_sides(occupancy, bounds)
            return
        values = self.sample.values(occupancy)
        for a, b in bounds:
            upper = values[a]
            lower = ZERO if b is None else values[b]
            key = (id(upper), id(lower))  # the solver keeps its values
            if key not in self._between:
                slack = combine([(1, upper), (-1, lower)])
                self._between[key] = self._side(slack, occupancy, (a, b))
            yield self._between[key]

    def _curved_sides(self, occupancy: Occupancy, bounds: Iterable[Bound]) -> Iterator[Side]:
        for bound in bounds:
            inequality = self.sample.boundary(occupancy, bound)
            if inequality not in self._between:
                slack = self._affine(inequality.gts - inequality.lts)
                self._between[inequality] = self._side(slack, occupancy, bound)
            yield self._between[inequality]

    def _affine(self, value: Expr) -> Affine:
        terms = {term: Fraction(x.p, x.q) for term, x in value.as_coefficients_dict().items()}
        constant = terms.pop(S.One, Fraction(0))
        slopes = []
        for term, slope in terms.items():
            slopes.append((self._dimensions.setdefault(term, len(self._dimensions)), slope))
        return Affine(constant, tuple(sorted(slopes)))

    def _side(self, slack: Affine, occupancy: Occupancy, bound: Bound) -> Side:
        _, first_slope = slack.slopes[0]
        form = combine([(1 / first_slope, slack)])
        plane = self._known.setdefault(form, Hyperplane(form))
        written = Written(occupancy, bound, holds_above=first_slope > 0)
        plane.bounds.setdefault(occupancy.graph.queue_of(bound), written)
        return Side(plane, first_slope > 0)

    def _equation(self, plane: Hyperplane) -> Equation:
        """The shortest of the ways to write it."""
        slopes = dict(plane.form.slopes)
        options = []
        for station in sorted(plane.bounds):
            occupancy, (a, b), holds_above = plane.bounds[station]
            if isinstance(self._solver, SymbolicSolver):
                other = b if station == a else a
                left, right = collected(self._solver, occupancy, station, other, slopes)
                left_is_positive = slopes[station] > 0
            else:
                inequality = self._solver.boundary(occupancy, (a, b))
                left, right = inequality.args
                left_is_positive = holds_above == (inequality.rel_op == ">=")
            options.append(Equation(relation(left, "==", right), left_is_positive))
        return min(options, key=lambda option: contents(option.relation).size)
