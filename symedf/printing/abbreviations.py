"""Names for the sums that make a formula too long: Lambda for a sum of rates, U for any other.

A formula that fits is left as it is. A name is defined once, after the first display that uses it.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from sympy import Add, Basic, Expr, Rel, S, Symbol

from symedf.printing.nodes import relation
from symedf.printing.order import contents, terms_of

_CACHE = 2**16
_LINES = 2  # a formula that is no longer needs no names
_LONG_SUM = 5  # symbols
_SHORT_SUM = 3
_RATES = ("lambda_", "rho_")


class Length(NamedTuple):
    """How badly a formula fits: the places where a term is taken apart, and then its lines."""

    cuts: int
    lines: int

    @property
    def is_short(self) -> bool:
        """Whether it reads well as it is."""
        return not self.cuts and self.lines <= _LINES


Measure = Callable[[Expr], Length]
Choice = Callable[[Expr], bool]
"""Whether a sum is to go by a name."""


@lru_cache(_CACHE)
def is_rate_sum(value: Expr) -> bool:
    """Whether it adds up arrival rates or intensities, each perhaps times a number."""
    rates = [term.as_coeff_Mul()[1] for term in Add.make_args(value)]
    return value.is_Add and all(x.is_Symbol and x.name.startswith(_RATES) for x in rates)


class Abbreviations:
    """The names of one document.

    With ``by_class``, a sum of arrival rates has its classes as subscript, which needs each to be
    one digit. Any other name is numbered in the order of its first use.
    """

    def __init__(self, by_class: bool = False) -> None:
        self.by_class = by_class
        self._names: dict[Expr, Symbol] = {}
        self._counts: Counter[str] = Counter()  # of names, by letter
        self._uses: Counter[Expr] = Counter()
        self._undefined: list[Expr] = []

    def expect(self, values: Iterable[Expr]) -> None:
        """Count the sums within these formulas, to know which recur."""
        for value in values:
            for term in Add.make_args(value):
                self._uses.update(_sums(term))

    def shorten(self, value: Expr, measure: Measure) -> Expr:
        """``value`` with the fewest kinds of name that make it short, or as short as it gets."""
        best = measure(value)
        if best.is_short:
            return value
        chosen = None
        for choice in self._shared():
            length = measure(_within(value, choice, self._proposed))
            if length < best and not best.is_short:
                best = length
                chosen = choice
        for choice in self._any(measure) if best.cuts else ():
            length = measure(_within(value, choice, self._proposed))
            if length.cuts < best.cuts:
                best = length
                chosen = choice
        return value if chosen is None else _within(value, chosen, self._name)

    def definitions(self, measure: Measure) -> list[Rel]:
        """The names that are new since the last call. A long definition may bring further ones."""
        found = []
        while self._undefined:
            value = self._undefined.pop(0)
            found.append(relation(self._names[value], "==", self.shorten(value, measure)))
        return found

    def _recurs(self, value: Expr, size: int) -> bool:
        return is_rate_sum(value) or (self._uses[value] > 1 and _is_long(value, size))

    def _shared(self) -> Iterator[Choice]:
        """Ever more of the sums that are worth a name: those of rates, then those that recur."""
        yield is_rate_sum
        yield lambda x: self._recurs(x, _LONG_SUM)
        yield lambda x: self._recurs(x, _SHORT_SUM)

    def _any(self, measure: Measure) -> Iterator[Choice]:
        """Ever more of the rest, which get a name only to keep a term in one piece."""
        yield lambda x: self._recurs(x, _LONG_SUM) or (_is_long(x, 1) and measure(x).lines > 1)
        yield lambda x: is_rate_sum(x) or _is_long(x, _LONG_SUM)
        yield lambda x: is_rate_sum(x) or _is_long(x, _SHORT_SUM)
        yield lambda x: is_rate_sum(x) or contents(x).size >= _SHORT_SUM
        yield lambda x: True

    def _proposed(self, value: Expr) -> Symbol:
        """The name that a sum has, or would get next."""
        if value in self._names:
            return self._names[value]
        if self.by_class and all(map(_is_arrival_rate, value.args)):
            classes = "".join(rate.name.removeprefix("lambda_") for rate in terms_of(value))
            return Symbol(f"Lambda_{classes}")
        letter = "Lambda" if is_rate_sum(value) and not self.by_class else "U"
        return Symbol(f"{letter}_{self._counts[letter] + 1}")

    def _name(self, value: Expr) -> Symbol:
        if value not in self._names:
            symbol = self._proposed(value)
            self._names[value] = symbol
            self._counts[symbol.name.partition("_")[0]] += 1
            self._undefined.append(value)
        return self._names[value]


def _is_arrival_rate(value: Basic) -> bool:
    return bool(value.is_Symbol and value.name.startswith("lambda_"))


def _is_long(value: Expr, size: int) -> bool:
    """Whether a sum has so many symbols, and no root: a root stays in view as long as it can."""
    return contents(value).size >= size and not _has_root(value)


@lru_cache(_CACHE)
def _has_root(value: Basic) -> bool:
    return bool(value.is_Pow and value.exp is S.Half) or any(map(_has_root, value.args))


def _sums(value: Basic) -> Iterator[Expr]:
    """Every sum in an expression, at any depth."""
    if value.is_Add:
        yield value
    for argument in value.args:
        yield from _sums(argument)


def _within(value: Expr, choice: Choice, name: Callable[[Expr], Symbol]) -> Expr:
    """``value`` with its chosen sums named, outermost first. Nothing is multiplied out."""

    def replaced(part: Expr) -> Expr:
        if part.is_Add and choice(part):
            return name(part)
        return _within(part, choice, name)

    if value.is_Atom:
        return value
    parts = terms_of(value) if value.is_Add else value.args  # names count in reading order
    return value.func(*map(replaced, parts), evaluate=False)
