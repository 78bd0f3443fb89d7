"""A station's frontier over all regions, as one ``Piecewise``."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from sympy import And, Expr, Max, Or, Piecewise, Pow, Rel, S

from symedf.printing.nodes import relation
from symedf.tables.region import Region


def frontier_cases(regions: Iterable[Region], station: int, assumed: Sequence[Rel]) -> Piecewise:
    """Each formula with where it holds, and ``nan`` elsewhere, as where ``assumed`` is false."""
    places: dict[Expr, list[And]] = {}
    for region in regions:
        bounds = [_with_real_roots(inequality) for inequality in region.state_inequalities]
        # Where two deadlines are equal, the regions of either order hold.
        exists = [relation(condition.gts, ">=", condition.lts) for condition in region.conditions]
        formula = list(region.frontiers.values())[station]
        places.setdefault(formula, []).append(And(*bounds, *exists))
    cases = [(formula, And(*assumed, Or(*where))) for formula, where in places.items()]
    return Piecewise(*cases, (S.NaN, True), evaluate=False)


@lru_cache(2**12)
def _with_real_roots(value: Expr) -> Expr:
    """The same, with zero in place of a negative radicand, so that it can always be compared.

    That adds no state to a region. The root's frontier then stands where its parabola turns, above
    a span that should hold it, and so another of the region's inequalities is false.
    """
    if value.is_Atom or value.is_number:
        return value
    arguments = [_with_real_roots(argument) for argument in value.args]
    if value.is_Pow and value.exp is S.Half:
        return Pow(Max(arguments[0], 0, evaluate=False), S.Half, evaluate=False)
    if arguments == list(value.args):
        return value
    if value.is_Relational:
        return value.func(*arguments, evaluate=False)
    return value.func(*arguments)
