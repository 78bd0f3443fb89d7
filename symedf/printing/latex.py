"""Formulas as LaTeX, measured so that long ones can be broken across lines."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from sympy import Basic, Expr, Rel, Symbol
from sympy.printing.latex import LatexPrinter

from symedf.errors import InputError, choose, quote
from symedf.exact import as_decimal
from symedf.printing.order import factors_of, is_negative, terms_of
from symedf.printing.text import Remembering

NOTATION = {"lambda": r"\lambda", "rho": r"\rho", "y": "y^*", "Q": "Q", "W": "W", "F": "F"}

# Widths in points of 10 pt Computer Modern, rounded up.
_DIGIT, _INDEX, _BRACKET, _FRACTION = 5.0, 4.0, 4.0, 2.4
SIGN, _RELATION = 12.3, 13.4
_LETTERS = {r"\lambda": 6.4, r"\rho": 5.7, "y^*": 5.9, "Q": 8.5, "W": 10.0, "F": 7.0}


class Box(str):
    """LaTeX that stays on one line, and its width."""

    width: float

    def __new__(cls, latex: str, width: float) -> Box:
        box = super().__new__(cls, latex)
        box.width = width
        return box


COMMA, OPEN, CLOSE, PLUS_CLOSE = Box(",", 4.5), Box("(", 4), Box(")", 4), Box(")^+", 11)


def join(boxes: Iterable[Box], gap: str = " ") -> Box:
    """Boxes side by side."""
    boxes = list(boxes)
    return Box(gap.join(boxes), sum(box.width for box in boxes))


def sign_of(term: Expr, first: bool) -> Box:
    """What stands before a term of a sum."""
    if first:
        return Box("-", 8.0) if is_negative(term) else Box("", 0)
    return Box("- " if is_negative(term) else "+ ", SIGN)


def digits_of(term: Expr) -> tuple[str, str]:
    """The digits of a term's coefficient, above and below the fraction bar."""
    coefficient, top, _ = factors_of(term)
    size = Fraction(abs(coefficient.p), coefficient.q)
    decimal = as_decimal(size)
    above, below = (decimal, "") if decimal else (str(size.numerator), str(size.denominator))
    return "" if above == "1" and top else above, below


class Latex(Remembering, LatexPrinter):  # type: ignore[misc]
    """Writes in a notation: a mapping from keys of ``NOTATION`` to LaTeX.

    With ``named_signs`` it writes no angle bracket, which Markdown would take for HTML.
    """

    def __init__(self, notation: Mapping[str, str] | None = None, named_signs: bool = False):
        super().__init__()
        self._signs = {">=": r"\ge", "<=": r"\le", "==": "="}
        self._signs |= {">": r"\gt", "<": r"\lt"} if named_signs else {">": ">", "<": "<"}
        self._letters = dict(NOTATION)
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

    _print_Pow = _print_Rational = _print_Mul

    def unsigned(self, term: Expr) -> Box:
        """A term without its sign."""
        (above, below), (_, top, bottom) = digits_of(term), factors_of(term)
        whole = self.product(above, top, bare=bool(below or bottom))
        if not (below or bottom):
            return whole
        under = self.product(below, bottom, bare=True)
        return Box(rf"\frac{{{whole}}}{{{under}}}", max(whole.width, under.width) + _FRACTION)

    def product(self, digits: str, factors: Sequence[tuple[Expr, int]], bare: bool = False) -> Box:
        """Factors side by side. If ``bare``, a lone sum needs no brackets."""
        boxes = [Box(digits, _DIGIT * len(digits))] if digits else []
        for base, power in factors:
            box = self(base)
            if base.is_Add and not (bare and len(factors) == power == 1 and not digits):
                if r"\frac" in box:
                    box = Box(rf"\left({box}\right)", box.width + 19)
                else:
                    box = Box(f"({box})", box.width + 2 * _BRACKET)
            if power > 1:
                raised = f"{{{box}}}" if "^" in box else box
                box = Box(raised + (f"^{power}" if power < 10 else f"^{{{power}}}"), box.width + 8)
            boxes.append(box)
        return join(boxes) if boxes else Box("1", _DIGIT)

    def sign(self, relation: Rel) -> Box:
        """What stands before the right side of a relation."""
        return Box(self._signs[relation.rel_op] + " ", _RELATION)

    def _print_Relational(self, value: Basic) -> Box:
        links = [value] if value.is_Relational else value.args
        rights = (join([self.sign(link), self(link.rhs)], "") for link in links)
        return join([self(links[0].lhs), *rights])

    _print_Chain = _print_Relational

    def call_parts(self, value: Basic) -> tuple[Box, Sequence[Basic], Box]:
        """A tuple's or a function's opening, arguments and closing."""
        name = type(value).__name__
        if name in ("Min", "Max"):
            return Box(f"\\{name.lower()}(", 23), terms_of(value), CLOSE
        if name in ("Tuple", "PositivePart"):
            return OPEN, value.args, CLOSE if name == "Tuple" else PLUS_CLOSE
        return join([self(name), OPEN], ""), value.args, CLOSE

    def _print_Tuple(self, value: Basic) -> Box:
        opening, arguments, closing = self.call_parts(value)
        inside = join(map(self, arguments), ", ")
        commas = COMMA.width * (len(arguments) - 1)
        return join([opening, Box(inside, inside.width + commas), closing], "")

    _print_Min = _print_Max = _print_PositivePart = _print_AppliedUndef = _print_Tuple
