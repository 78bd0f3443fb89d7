"""The few kinds of SymPy expression that SymPy lacks."""

from collections.abc import Sequence

from sympy import Basic, Expr, Function, Max, Min, Rel


class PositivePart(Function):  # type: ignore[misc]
    """The larger of its argument and zero, written as in the paper."""


class Chain(Basic):  # type: ignore[misc]
    """Relations of which each starts where the last one ended, as in ``a >= b = c``."""


def relation(left: object, sign: str, right: object) -> Rel:
    """A relation that stays as it is written."""
    return Rel.ValidRelationOperator[sign](left, right, evaluate=False)


def chain(items: Sequence[object], signs: Sequence[str] | str) -> Chain:
    """The items with the signs between them, or with one sign throughout."""
    between = [signs] * len(items) if isinstance(signs, str) else signs
    return Chain(*map(relation, items, between, items[1:]))


def least(items: Sequence[Expr]) -> Expr:
    """The minimum, with no search for what it could leave out."""
    return Min(*items, evaluate=False) if len(items) > 1 else items[0]


def largest(items: Sequence[Expr]) -> Expr:
    """The maximum, likewise."""
    return Max(*items, evaluate=False) if len(items) > 1 else items[0]
