"""Formulas as LaTeX, measured so that long ones can be broken across lines."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from sympy import Basic, Expr, Integer, Rel, Symbol, Tuple
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter

from symedf.errors import InputError, choose, quote
from symedf.printing.nodes import PositivePart
from symedf.printing.order import Factor, factors_of, is_negative, terms_of
from symedf.printing.text import Remembering, decimal_of

NOTATION = {"lambda": r"\lambda", "rho": r"\rho", "y": "y^*", "Q": "Q", "W": "W", "F": "F"}

# Widths in points of 10 pt Computer Modern, rounded up.
_DIGIT = 5.0
_INDEX = 4.0
_FRACTION = 2.4
SIGN = 12.3
_RELATION = 13.4
_LETTERS = {r"\lambda": 6.4, r"\rho": 5.7, "y^*": 5.9, "Q": 8.5, "W": 10.0, "F": 7.0}
_OPERATORS = ("Min", "Max", "exp", "log")


class Box(str):
    """LaTeX that stays on one line, and its width."""

    width: float

    def __new__(cls, latex: str, width: float) -> Box:
        box = super().__new__(cls, latex)
        box.width = width
        return box

    @property
    def is_tall(self) -> bool:
        """Whether it holds a fraction."""
        return r"\frac" in self


COMMA = Box(",", 4.5)


class Call(NamedTuple):
    """What stands before, in and after the brackets of a tuple, a function or a power."""

    name: Box
    arguments: Sequence[Basic]
    suffix: Box


def join(boxes: Iterable[Box], gap: str = " ") -> Box:
    """``boxes`` side by side, with a ``gap`` of no width between them."""
    boxes = list(boxes)
    return Box(gap.join(boxes), sum(box.width for box in boxes))


def sign_of(term: Expr, first: bool) -> Box:
    """What stands before a ``term`` of a sum. The ``first`` has no plus sign."""
    if first:
        return Box("-", 8.0) if is_negative(term) else Box("", 0)
    return Box("- " if is_negative(term) else "+ ", SIGN)


def brackets(contents: Box, broken: bool = False) -> tuple[Box, Box]:
    """A pair as tall as its contents. TeX cannot size one that is ``broken`` across lines."""
    if contents.is_tall and broken:
        return Box(r"\biggl(", 9.5), Box(r"\biggr)", 9.5)
    if contents.is_tall:
        return Box(r"\left(", 9.5), Box(r"\right)", 9.5)
    if broken or "(" in contents:
        return Box(r"\bigl(", 4.6), Box(r"\bigr)", 4.6)
    return Box("(", 4), Box(")", 4)


def bracketed(contents: Box) -> Box:
    """The contents in brackets."""
    opening, closing = brackets(contents)
    return join([opening, contents, closing], "")


def raised(base: Box, power: int) -> Box:
    """A base, which ends in no superscript, to a whole power."""
    if power == 1:
        return base
    exponent = str(power) if 0 <= power < 10 else f"{{{power}}}"
    return Box(f"{base}^{exponent}", base.width + _INDEX * (1 + len(str(power))))


def _letter_width(latex: str) -> float:
    """The width of a symbol without its subscript. A command counts as one letter."""
    if latex in _LETTERS:
        return _LETTERS[latex]
    without_fonts = re.sub(r"\\(math|text)[a-z]*", "", latex)
    letters = re.sub(r"\\[A-Za-z]+", "x", without_fonts)
    return 9.0 * len(re.sub(r"[{}^_ ]", "", letters))


class Latex(Remembering, LatexPrinter):  # type: ignore[misc]
    """Writes in a notation: a mapping from keys of ``NOTATION`` to LaTeX.

    With ``named_signs`` it writes no angle bracket, which Markdown would take for HTML.
    ``digits`` rounds every number to that many significant ones. Raises ``InputError`` if the
    ``notation`` has an unknown key, or a value that is no LaTeX symbol.
    """

    def __init__(
        self,
        notation: Mapping[str, str] | None = None,
        named_signs: bool = False,
        digits: int | None = None,
    ):
        super().__init__()
        self._significant = digits
        self._signs = {">=": r"\ge", "<=": r"\le", "==": "="}
        self._signs |= {">": r"\gt", "<": r"\lt"} if named_signs else {">": ">", "<": "<"}
        self._letters = NOTATION | {"mu": r"\mu", "theta": r"\theta"}
        for key, latex in (notation or {}).items():
            key = choose(key.strip().rstrip("*^"), NOTATION, "notation")
            balanced = latex.count("{") == latex.count("}")
            if not (latex.strip() and balanced) or set(latex) & set("$%&#"):
                raise InputError(f"{quote(latex)} is not a LaTeX symbol", f"notation.{key}")
            self._letters[key] = latex.strip()

    def __call__(self, value: Basic | str) -> Box:
        """An expression on one line. Text is a symbol's name."""
        printed = self._print(Symbol(value) if isinstance(value, str) else value)
        return printed if isinstance(printed, Box) else Box(printed, _DIGIT * len(printed))

    def _print_Symbol(self, symbol: Symbol) -> Box:
        if symbol.name == "y":  # a lead time
            return Box("y", 5.3)
        if symbol.name.isdigit():  # a station's number, which is never rounded
            return Box(symbol.name, _DIGIT * len(symbol.name))
        base, *indices = symbol.name.split("_")
        letter = self._letters.get(base, base)
        width = _letter_width(letter)
        if not indices:
            return Box(letter, width + _INDEX)
        if "_" in letter:
            letter = f"{{{letter}}}"
        index = ",".join(indices)
        subscript = index if len(index) == 1 else f"{{{index}}}"
        return Box(f"{letter}_{subscript}", width + _INDEX * len(index))

    def _print_Add(self, value: Expr) -> Box:
        boxes = []
        for n, term in enumerate(terms_of(value)):
            boxes.append(join([sign_of(term, first=n == 0), self.unsigned(term)], ""))
        return join(boxes)

    def _print_Mul(self, term: Expr) -> Box:
        return join([sign_of(term, first=True), self.unsigned(term)], "")

    def _print_Pow(self, value: Expr) -> Box:
        return self._print_Mul(value) if value.exp.is_Integer else self._print_Tuple(value)

    def _print_Rational(self, number: Expr) -> Box:
        if decimal := decimal_of(abs(number), self._significant):
            return join([sign_of(number, True), Box(decimal, _DIGIT * len(decimal))], "")
        return self._print_Mul(number)

    _print_Float = _print_Rational

    def unsigned(self, term: Expr) -> Box:
        """A term without its sign."""
        return self.fraction(*self.sides(term))

    def sides(self, term: Expr) -> tuple[list[Factor], list[Factor]]:
        """A term's factors above and below the bar, each side's number first."""
        product = factors_of(term)
        top = list(product.top)
        bottom = list(product.bottom)
        size = -product.coefficient if is_negative(product.coefficient) else product.coefficient
        if size == 1:
            return top, bottom
        decimal = decimal_of(size, self._significant)
        if not decimal:
            if size.p != 1:
                top.insert(0, Factor(Integer(size.p), 1))
            bottom.insert(0, Factor(Integer(size.q), 1))
        elif decimal != "1":
            top.insert(0, Factor(size, 1))
        return top, bottom

    def fraction(self, top: Sequence[Factor], bottom: Sequence[Factor]) -> Box:
        """The factors of ``top`` over those of ``bottom``, or with none of those, their product."""
        if not bottom:
            return self.product(top)
        tall = [factor for factor in top if self(factor.base).is_tall]
        if tall:  # no fraction goes inside another
            rest = [factor for factor in top if factor not in tall]
            return join([self.fraction(rest, bottom), self.product(tall)])
        above = self._side(top)
        below = self._side(bottom)
        return Box(rf"\frac{{{above}}}{{{below}}}", max(above.width, below.width) + _FRACTION)

    def _side(self, factors: Sequence[Factor]) -> Box:
        """One side of a fraction, where a lone sum needs no brackets."""
        if len(factors) == 1 and factors[0].power == 1:
            return self(factors[0].base)
        return self.product(factors)

    def product(self, factors: Sequence[Factor]) -> Box:
        """Factors side by side."""
        boxes: list[Box] = []
        for base, power in factors:
            box = self(base)
            if base.is_Add or base.is_Mul or (power != 1 and not base.is_Atom):
                box = bracketed(box)
            elif power != 1 and "^" in box:
                box = Box(f"{{{box}}}", box.width)
            if boxes and box[0].isdigit():
                boxes.append(Box(r"\cdot", 7.3))
            boxes.append(raised(box, power))
        return join(boxes) if boxes else Box("1", _DIGIT)

    def sign(self, relation: Rel) -> Box:
        """What stands before the right side of a relation."""
        return Box(self._signs[relation.rel_op] + " ", _RELATION)

    def _print_Relational(self, value: Basic) -> Box:
        links = [value] if value.is_Relational else value.args
        rights = (join([self.sign(link), self(link.rhs)], "") for link in links)
        return join([self(links[0].lhs), *rights])

    _print_Chain = _print_Relational

    def call_parts(self, value: Basic) -> Call | None:
        """The parts of ``value``, if it is a tuple, a function or a power."""
        name = type(value).__name__
        nothing = Box("", 0)
        if name in _OPERATORS:
            return Call(Box(f"\\{name.lower()}", 22), terms_of(value), nothing)
        if isinstance(value, AppliedUndef):
            return Call(self(name), value.args, nothing)
        if isinstance(value, Tuple):
            return Call(nothing, value.args, nothing)
        if isinstance(value, PositivePart):
            return Call(nothing, value.args, Box("^+", 7))
        if value.is_Pow:
            exponent = self(value.exp)
            return Call(nothing, [value.base], Box(f"^{{{exponent}}}", exponent.width))
        return None

    def _print_Tuple(self, value: Basic) -> Box:
        call = self.call_parts(value)
        assert call is not None
        inside = join(map(self, call.arguments), ", ")
        inside = Box(inside, inside.width + COMMA.width * (len(call.arguments) - 1))
        return join([call.name, bracketed(inside), call.suffix], "")

    _print_Min = _print_Max = _print_exp = _print_log = _print_Tuple
    _print_PositivePart = _print_AppliedUndef = _print_Tuple
