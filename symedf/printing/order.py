"""The order in which a person writes terms and factors. SymPy's own is alphabetical."""

import re
from functools import lru_cache
from typing import NamedTuple

from sympy import Add, Basic, Expr, Mul, Pow, Rational, S

_CACHE = 2**18
_STATES = {"Q", "W", "q", "U"}  # an abbreviation U mostly holds a queue
_WEIGHTS = {"lambda", "rho", "h", "Lambda"}
_PLACES = {"y": 0, "Lambda": 2, "U": 2}  # deadlines come first, and abbreviations last
_NONE = (3, "")  # sorts after every symbol

Rank = tuple[int | str, ...]


class Contents(NamedTuple):
    """An expression's first symbol of each kind, and how many symbols it is written with."""

    state: Rank = _NONE
    weight: Rank = _NONE
    other: Rank = _NONE
    size: int = 0


class Factor(NamedTuple):
    """A base and its whole power."""

    base: Expr
    power: int


class Product(NamedTuple):
    """``coefficient * top / bottom``."""

    coefficient: Rational
    top: tuple[Factor, ...]
    bottom: tuple[Factor, ...]


def _symbol_contents(name: str) -> Contents:
    letter = re.split(r"[_\d]", name)[0]
    indices = [int(index) for index in re.findall(r"\d+", name)]
    rank = (_PLACES.get(letter, 1), letter, *indices)
    if letter in _STATES:
        return Contents(state=rank, size=1)
    if letter in _WEIGHTS:
        return Contents(weight=rank, size=1)
    return Contents(other=rank, size=1)


@lru_cache(_CACHE)
def contents(value: Basic) -> Contents:
    """What an expression holds."""
    if value.is_Symbol:
        return _symbol_contents(value.name)
    if not value.args:
        return Contents()
    parts = [contents(argument) for argument in value.args]
    repeats = abs(int(value.exp)) if value.is_Pow and value.exp.is_Integer else 1
    return Contents(
        state=min([part.state for part in parts]),
        weight=min([part.weight for part in parts]),
        other=min([part.other for part in parts]),
        size=repeats * sum([part.size for part in parts]),
    )


def is_weight(value: Basic) -> bool:
    """Whether an expression is made of rates alone."""
    held = contents(value)
    return held.weight != _NONE and held.state == _NONE and held.other == _NONE


def has_state(value: Basic) -> bool:
    """Whether an expression holds a queue or a workload."""
    return contents(value).state != _NONE


def _factor_rank(factor: Factor) -> tuple[object, ...]:
    held = contents(factor.base)
    is_last = factor.base.is_Function or factor.base.is_Pow
    return is_last, not is_weight(factor.base), held.size, held


def _under_one_root(factors: tuple[Expr, ...]) -> tuple[Expr, ...]:
    """SymPy makes ``25*sqrt(2)*sqrt(Q)`` of ``sqrt(1250*Q)``. This puts the numbers back."""
    roots = [factor for factor in factors if factor.is_Pow and factor.exp is S.Half]
    surds = [root for root in roots if root.base.is_Rational]
    if len(surds) != 1 or len(roots) != 2:
        return factors
    (other,) = set(roots) - set(surds)
    coefficient = Mul(*(factor for factor in factors if factor.is_Rational))
    number = coefficient**2 * surds[0].base
    inside = Mul(number, other.base, evaluate=not other.base.is_Add)
    rest = [factor for factor in factors if factor not in roots and not factor.is_Rational]
    sign = S.NegativeOne if coefficient < 0 else S.One
    return sign, *rest, Pow(inside, S.Half, evaluate=False)


@lru_cache(_CACHE)
def factors_of(term: Expr) -> Product:
    """A term's factors: rates first, and short ones before long."""
    coefficient = S.One
    top: list[Factor] = []
    bottom: list[Factor] = []
    for factor in _under_one_root(Mul.make_args(term)):
        if factor.is_Number:
            coefficient = factor if coefficient is S.One else coefficient * factor
        elif factor.is_Pow and factor.exp.is_Integer:
            side = top if factor.exp.p > 0 else bottom
            side.append(Factor(factor.base, abs(factor.exp.p)))
        else:
            top.append(Factor(factor, 1))
    top.sort(key=_factor_rank)
    bottom.sort(key=_factor_rank)
    return Product(coefficient, tuple(top), tuple(bottom))


def is_negative(term: Expr) -> bool:
    """Whether a term is written with a minus sign."""
    first = term.args[0] if term.is_Mul else term
    if first.is_Rational:
        return bool(first.p < 0)
    return first is S.NegativeInfinity or bool(first.is_Float and first < 0)


@lru_cache(_CACHE)
def _term_rank(term: Basic) -> tuple[object, ...]:
    held = contents(term)
    # Here a term with no symbol of a kind comes before those that have one.
    ranks = [() if rank == _NONE else rank for rank in (held.state, held.weight, held.other)]
    return is_negative(term), *ranks, held.size


def terms_of(value: Basic) -> list[Expr]:
    """The arguments of a sum or a minimum: plus before minus, then by station, then by class."""
    return sorted(_with_midpoints(value.args) if value.is_Add else value.args, key=_term_rank)


def gathered(value: Expr) -> Expr:
    """A sum in which queues that share a coefficient are added first, as in ``8*(Q_1 + Q_2)/9``."""
    shares: dict[Expr, list[Expr]] = {}
    terms = []
    for term in Add.make_args(value):
        coefficient, rest = term.as_coeff_Mul()
        if rest.is_Symbol and abs(coefficient) != 1 and has_state(rest):
            shares.setdefault(coefficient, []).append(rest)
        else:
            terms.append(term)
    if all(len(queues) == 1 for queues in shares.values()):
        return value
    terms += [Mul(coefficient, Add(*own), evaluate=False) for coefficient, own in shares.items()]
    return Add(*terms, evaluate=False)


def _with_midpoints(terms: tuple[Expr, ...]) -> list[Expr]:
    """SymPy makes ``a/2 + b/2`` of the middle of two deadlines. This writes ``(a + b)/2``."""
    halves: dict[Rational, list[Expr]] = {S.Half: [], -S.Half: []}
    for term in terms:
        if term.is_Mul and len(term.args) == 2 and term.args[0] in halves:
            symbol = term.args[1]
            if symbol.is_Symbol and symbol.name.startswith("y_"):
                halves[term.args[0]].append(term)
    result = list(terms)
    for half, pair in halves.items():
        if len(pair) == 2:
            result = [term for term in result if term not in pair]
            result.append(Mul(half, Add(*(term.args[1] for term in pair)), evaluate=False))
    return result


def is_reciprocal(value: Expr) -> bool:
    """Whether it is one over a root."""
    return bool(value.is_Pow and value.exp.is_Rational and value.exp.q > 1 and value.exp < 0)


def across_the_bar(product: Product) -> tuple[list[Factor], list[Factor]]:
    """The factors above and below a fraction's bar. One over a root goes below it."""
    top = []
    bottom = list(product.bottom)
    for base, power in product.top:
        if is_reciprocal(base):
            bottom.append(Factor(Pow(base.base, -base.exp, evaluate=False), power))
        else:
            top.append(Factor(base, power))
    return top, bottom
