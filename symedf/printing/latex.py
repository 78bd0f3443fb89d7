"""Formulas as LaTeX, measured so that long ones can be broken across lines."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence

from sympy import Basic, Expr, Integer, Rel, Symbol, Tuple
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter

from symedf.errors import InputError, choose, quote
from symedf.printing.nodes import PositivePart
from symedf.printing.order import factors_of, is_negative, terms_of
from symedf.printing.text import Remembering, decimal_of

NOTATION = {"lambda": r"\lambda", "rho": r"\rho", "y": "y^*", "Q": "Q", "W": "W", "F": "F"}

# Widths in points of 10 pt Computer Modern, rounded up.
_DIGIT, _INDEX, _FRACTION = 5.0, 4.0, 2.4
SIGN, _RELATION = 12.3, 13.4
_LETTERS = {r"\lambda": 6.4, r"\rho": 5.7, "y^*": 5.9, "Q": 8.5, "W": 10.0, "F": 7.0}
_OPERATORS = ("Min", "Max", "exp", "log")

Factor = tuple[Expr, int]  # a base and its power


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


def join(boxes: Iterable[Box], gap: str = " ") -> Box:
    """Boxes side by side."""
    boxes = list(boxes)
    return Box(gap.join(boxes), sum(box.width for box in boxes))


def sign_of(term: Expr, first: bool) -> Box:
    """What stands before a term of a sum."""
    if first:
        return Box("-", 8.0) if is_negative(term) else Box("", 0)
    return Box("- " if is_negative(term) else "+ ", SIGN)


def brackets(contents: Box, broken: bool = False) -> tuple[Box, Box]:
    """A pair as tall as its contents. TeX cannot size one that is ``broken`` across lines."""
    if contents.is_tall:
        left, right = (r"\biggl(", r"\biggr)") if broken else (r"\left(", r"\right)")
        return Box(left, 9.5), Box(right, 9.5)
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


class Latex(Remembering, LatexPrinter):  # type: ignore[misc]
    """Writes in a notation: a mapping from keys of ``NOTATION`` to LaTeX.

    With ``named_signs`` it writes no angle bracket, which Markdown would take for HTML.
    ``digits`` rounds every number to that many significant ones.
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
        visible = re.sub(r"\\[A-Za-z]+", "x", re.sub(r"\\(math|text)[a-z]*", "", letter))
        width = _LETTERS.get(letter) or 9.0 * len(re.sub(r"[{}^_ ]", "", visible))
        if not indices:
            return Box(letter, width + _INDEX)
        if "_" in letter:
            letter = f"{{{letter}}}"
        index = ",".join(indices)
        subscript = index if len(index) == 1 else f"{{{index}}}"
        return Box(f"{letter}_{subscript}", width + _INDEX * len(index))

    def _print_Add(self, value: Expr) -> Box:
        terms = enumerate(terms_of(value))
        return join(join([sign_of(term, not n), self.unsigned(term)], "") for n, term in terms)

    def _print_Mul(self, term: Expr) -> Box:
        return join([sign_of(term, True), self.unsigned(term)], "")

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
        coefficient, top, bottom = factors_of(term)
        size = -coefficient if is_negative(coefficient) else coefficient
        if size == 1 or (decimal := decimal_of(size, self._significant)) == "1":
            return [*top], [*bottom]
        if decimal:
            return [(size, 1), *top], [*bottom]
        return [(Integer(size.p), 1)] * (size.p != 1) + [*top], [(Integer(size.q), 1), *bottom]

    def fraction(self, top: Sequence[Factor], bottom: Sequence[Factor]) -> Box:
        """Factors over factors, or with no ``bottom``, their product."""
        if not bottom:
            return self.product(top)
        if tall := [f for f in top if self(f[0]).is_tall]:  # no fraction goes inside another
            rest = [f for f in top if f not in tall]
            return join([self.fraction(rest, bottom), self.product(tall)])
        above, below = (
            self(side[0][0]) if len(side) == 1 == side[0][1] else self.product(side)
            for side in (top, bottom)
        )
        return Box(rf"\frac{{{above}}}{{{below}}}", max(above.width, below.width) + _FRACTION)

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

    def call_parts(self, value: Basic) -> tuple[Box, Sequence[Basic], Box] | None:
        """What stands before, in and after the brackets of a tuple, a function or a power."""
        name, nothing = type(value).__name__, Box("", 0)
        if name in _OPERATORS:
            return Box(f"\\{name.lower()}", 22), terms_of(value), nothing
        if isinstance(value, AppliedUndef):
            return self(name), value.args, nothing
        if isinstance(value, Tuple | PositivePart):
            return nothing, value.args, nothing if name == "Tuple" else Box("^+", 7)
        if value.is_Pow:
            exponent = self(value.exp)
            return nothing, [value.base], Box(f"^{{{exponent}}}", exponent.width)
        return None

    def _print_Tuple(self, value: Basic) -> Box:
        call = self.call_parts(value)
        assert call
        name, arguments, suffix = call
        inside = join(map(self, arguments), ", ")
        inside = Box(inside, inside.width + COMMA.width * (len(arguments) - 1))
        return join([name, bracketed(inside), suffix], "")

    _print_Min = _print_Max = _print_exp = _print_log = _print_Tuple
    _print_PositivePart = _print_AppliedUndef = _print_Tuple
