"""The order in which a person writes terms and factors. SymPy's own is alphabetical."""

import re
from functools import lru_cache
from typing import NamedTuple

from sympy import Basic, Expr, Mul, Rational, S

_CACHE = 2**18
_STATES, _WEIGHTS = {"Q", "W", "q"}, {"lambda", "rho", "h"}
_NONE = (2, "")  # sorts after every symbol

Rank = tuple[int | str, ...]


class Contents(NamedTuple):
    """An expression's first symbol of each kind, and how many symbols it is written with."""

    state: Rank = _NONE
    weight: Rank = _NONE
    other: Rank = _NONE
    size: int = 0


class Product(NamedTuple):
    """``coefficient * top / bottom``. A factor is a base and its power."""

    coefficient: Rational
    top: tuple[tuple[Expr, int], ...]
    bottom: tuple[tuple[Expr, int], ...]


@lru_cache(_CACHE)
def contents(value: Basic) -> Contents:
    """What an expression holds."""
    if value.is_Symbol:
        letter = re.split(r"[_\d]", value.name)[0]
        rank = (int(letter != "y"), letter, *map(int, re.findall(r"\d+", value.name)))
        kind = "state" if letter in _STATES else "weight" if letter in _WEIGHTS else "other"
        return Contents(**{kind: rank}, size=1)
    if not value.args:
        return Contents()
    states, weights, others, sizes = zip(*map(contents, value.args))
    repeats = abs(int(value.exp)) if value.is_Pow and value.exp.is_Integer else 1
    return Contents(min(states), min(weights), min(others), repeats * sum(sizes))


def is_weight(value: Basic) -> bool:
    """Whether an expression is made of rates alone."""
    return contents(value).state == contents(value).other == _NONE != contents(value).weight


@lru_cache(_CACHE)
def factors_of(term: Expr) -> Product:
    """A term's factors: rates first, and short ones before long."""
    coefficient = S.One
    top: list[tuple[Expr, int]] = []
    bottom: list[tuple[Expr, int]] = []
    for factor in Mul.make_args(term):
        if factor.is_Number:
            coefficient = factor if coefficient is S.One else coefficient * factor
        elif factor.is_Pow and factor.exp.is_Integer:
            (top if factor.exp.p > 0 else bottom).append((factor.base, abs(factor.exp.p)))
        else:
            top.append((factor, 1))

    def rank(factor: tuple[Expr, int]) -> tuple[object, ...]:
        base = factor[0]
        return base.is_Function, not is_weight(base), contents(base).size, contents(base)

    return Product(coefficient, tuple(sorted(top, key=rank)), tuple(sorted(bottom, key=rank)))


def is_negative(term: Expr) -> bool:
    """Whether a term is written with a minus sign."""
    first = term.args[0] if term.is_Mul else term
    return bool(first.p < 0 if first.is_Rational else first.is_Float and first < 0)


@lru_cache(_CACHE)
def _term_rank(term: Basic) -> tuple[object, ...]:
    *ranks, size = contents(term)
    return is_negative(term), *(() if rank == _NONE else rank for rank in ranks), size


def terms_of(value: Basic) -> list[Expr]:
    """The arguments of a sum or a minimum: plus before minus, then by station, then by class."""
    return sorted(value.args, key=_term_rank)
