"""The few kinds of SymPy expression that SymPy lacks."""

from collections.abc import Iterable, Sequence

from sympy import Basic, Expr, Function, Max, Min, Mul, Rel


class PositivePart(Function):  # type: ignore[misc]
    """The larger of its argument and zero, written as in the paper."""


class SumOver(Function):  # type: ignore[misc]
    """Its first argument, summed over all values of the second, which is an index."""


class Chain(Basic):  # type: ignore[misc]
    """Relations of which each starts where the last one ended, as in ``a >= b = c``."""


def relation(left: object, sign: str, right: object) -> Rel:
    """``left``, a ``sign`` such as ``">="``, and ``right``: a relation that stays as written."""
    return Rel.ValidRelationOperator[sign](left, right, evaluate=False)


def chain(items: Sequence[object], signs: Sequence[str] | str) -> Chain:
    """The items with the signs between them, or with one sign throughout."""
    between = [signs] * len(items) if isinstance(signs, str) else signs
    return Chain(*map(relation, items, between, items[1:]))


def chained(relations: Iterable[Rel]) -> list[Chain]:
    """The same relations, which must have no cycle, in as few chains as they allow."""
    paths: list[list[Rel]] = []
    for link in relations:
        # The link may extend a path that ends where it starts, and one that starts where it ends.
        path = next((path for path in paths if path[-1].rhs == link.lhs), None)
        after = next((path for path in paths if path[0].lhs == link.rhs), [])
        if path is None:
            path = []
            paths.append(path)
        path += [link, *after]
        paths = [other for other in paths if other is not after]
    return [Chain(*path) for path in paths]


def times(weight: Expr, factor: Expr) -> Expr:
    """``weight`` times ``factor``, where a number is not multiplied into a sum."""
    return Mul(weight, factor, evaluate=not factor.is_Add or weight == 1)


def least(items: Sequence[Expr]) -> Expr:
    """The minimum, with no search for what it could leave out."""
    return Min(*items, evaluate=False) if len(items) > 1 else items[0]


def largest(items: Sequence[Expr]) -> Expr:
    """The maximum, likewise."""
    return Max(*items, evaluate=False) if len(items) > 1 else items[0]
