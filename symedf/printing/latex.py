"""Formulas as LaTeX, measured so that long ones can be broken across lines."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sympy import Basic, Expr, Integer, Max, Or, Piecewise, Rel, S, Symbol, Tuple
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter

from symedf.printing.boxes import COMMA, DIGIT, Box, bracketed, join, raised, sign_of
from symedf.printing.nodes import PositivePart
from symedf.printing.notation import Notation
from symedf.printing.order import (
    Factor,
    across_the_bar,
    factors_of,
    gathered,
    has_state,
    is_negative,
    is_reciprocal,
    terms_of,
)
from symedf.printing.text import Remembering, decimal_of

# Widths in points of 10 pt Computer Modern, rounded up.
_FRACTION = 2.4
_RELATION = 13.4
_ROOT = 10.5
_LEAD_TIME = Symbol("y")
_HALF = Box(r"\tfrac{1}{2}", 6.5)
_TWO = Factor(Integer(2), 1)
_OPERATORS = ("Min", "Max", "exp", "log")
_OPEN_ENDED = ("Sum", "Product", "Integral", "Derivative", "Limit", "Mod", "Piecewise")


class Call(NamedTuple):
    """What stands before, in and after the brackets of a tuple, a function or a power."""

    name: Box
    arguments: Sequence[Basic]
    suffix: Box


class Latex(Remembering, LatexPrinter):  # type: ignore[misc]
    """Writes in a ``notation``, which it takes and refuses as ``Notation`` does.

    With ``named_signs`` it writes no angle bracket, which Markdown would take for HTML.
    ``digits`` rounds every number to that many significant ones, and ``fractions`` writes none as
    a decimal. Given the ``state``'s letter, a profile takes the paper's name.
    """

    def __init__(
        self,
        notation: Mapping[str, str] | None = None,
        named_signs: bool = False,
        digits: int | None = None,
        fractions: bool = False,
        state: str | None = None,
    ):
        super().__init__()
        self._significant = digits
        self._fractions = fractions
        self._state = state
        self._signs = {">=": r"\ge", "<=": r"\le", "==": "=", "!=": r"\ne"}
        self._signs |= {">": r"\gt", "<": r"\lt"} if named_signs else {">": ">", "<": "<"}
        self._notation = Notation(notation)

    def __call__(self, value: Basic | str) -> Box:
        """An expression on one line. Text is a symbol's name."""
        printed = self._print(Symbol(value) if isinstance(value, str) else value)
        return printed if isinstance(printed, Box) else Box(printed, DIGIT * len(printed))

    def _print_Symbol(self, symbol: Symbol) -> str:
        if symbol == _LEAD_TIME:
            return Box("y", 5.3)
        if symbol.name.isdigit():  # a station's number, which is never rounded
            return Box(symbol.name, DIGIT * len(symbol.name))
        if self._notation.knows(symbol.name):
            return self._notation.symbol(symbol.name)
        return str(super()._print_Symbol(symbol))

    def _print_Add(self, value: Expr) -> Box:
        boxes = []
        for n, term in enumerate(terms_of(value)):
            boxes.append(join([sign_of(term, first=n == 0), self.unsigned(term)], ""))
        return join(boxes)

    def _print_Mul(self, term: Expr) -> Box:
        return join([sign_of(term, first=True), self.unsigned(term)], "")

    def _print_Pow(self, value: Expr) -> Box:
        if value.exp.is_Integer or is_reciprocal(value):
            return self._print_Mul(value)
        if value.exp is S.Half:
            inside = self(gathered(value.base))
            return Box(rf"\sqrt{{{inside}}}", inside.width + _ROOT)
        return self._print_Tuple(value)

    def _print_Rational(self, number: Expr) -> Box:
        if decimal := decimal_of(abs(number), self._significant, self._fractions):
            return join([sign_of(number, True), Box(decimal, DIGIT * len(decimal))], "")
        return self._print_Mul(number)

    _print_Float = _print_Rational

    def unsigned(self, term: Expr) -> Box:
        """A term without its sign."""
        return self.fraction(*self.sides(term))

    def sides(self, term: Expr) -> tuple[list[Factor], list[Factor]]:
        """A term's factors above and below the bar, each side's number first."""
        product = factors_of(term)
        top, bottom = across_the_bar(product)
        size = -product.coefficient if is_negative(product.coefficient) else product.coefficient
        if size == 1:
            return top, bottom
        if not size.is_finite:
            return [Factor(size, 1), *top], bottom
        decimal = decimal_of(size, self._significant, self._fractions)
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
        if top and list(bottom) == [_TWO] and not any(_is_number_or_state(f.base) for f in top):
            return join([_HALF, self.product(top)])  # it stays flat, so it may go in a fraction
        tall = [factor for factor in top if r"\frac" in self(factor.base)]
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
            is_open = base.is_Add or base.is_Mul or type(base).__name__ in _OPEN_ENDED
            if is_open or (power != 1 and not base.is_Atom):
                box = bracketed(box)
            elif power != 1 and "^" in box:
                box = Box(f"{{{box}}}", box.width)
            if boxes and box[0].isdigit():
                boxes.append(Box(r"\cdot", 7.3))
            boxes.append(raised(box, power))
        return join(boxes) if boxes else Box("1", DIGIT)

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
        if isinstance(value, AppliedUndef) and self._state and name.startswith("N_"):
            measure = Box(rf"\mathcal{{{self._state}}}_{{{name[2:]}}}", self(name).width + 2)
            return Call(measure, [*value.args, S.Infinity], nothing)
        if isinstance(value, AppliedUndef):
            return Call(self(name), value.args, nothing)
        if isinstance(value, Tuple):
            return Call(nothing, value.args, nothing)
        if isinstance(value, PositivePart):
            return Call(nothing, value.args, Box("^+", 7))
        if value.is_Pow:
            exponent = Box("1/2", 13) if value.exp is S.Half else self(value.exp)
            return Call(nothing, [value.base], Box(f"^{{{exponent}}}", exponent.width))
        return None

    def _print_Tuple(self, value: Basic) -> Box:
        call = self.call_parts(value)
        assert call is not None
        if len(call.arguments) == 1 and self._is_start(call.arguments[0]):  # it has its brackets
            return join([call.name, self(call.arguments[0]), call.suffix], "")
        inside = join(map(self, call.arguments), ", ")
        inside = Box(inside, inside.width + COMMA.width * (len(call.arguments) - 1))
        return join([call.name, bracketed(inside), call.suffix], "")

    def _is_start(self, value: Basic) -> bool:
        """Whether it is a profile's larger of a lead time and a frontier, which (7.9) has too."""
        return bool(self._state) and isinstance(value, Max) and _LEAD_TIME in value.args

    def _print_Max(self, value: Expr) -> Box:
        if not self._is_start(value):
            return self._print_Tuple(value)
        first, second = map(self, terms_of(value))
        return bracketed(join([first, Box(r"\vee", 11.2), second]))

    _print_Min = _print_exp = _print_log = _print_Tuple
    _print_PositivePart = _print_AppliedUndef = _print_Tuple

    def _print_SumOver(self, value: Expr) -> Box:
        term, index = value.args
        return join([Box(rf"\sum_{index}", 17), self(term)])

    def _print_Infinity(self, value: Expr) -> Box:
        return Box(r"\infty", 10)

    def _print_NaN(self, value: Expr) -> Box:
        return Box(r"\text{undefined}", 43)

    def _print_And(self, value: Basic) -> str:
        """In words, since the paper's wedge and vee are the minimum and the maximum."""
        word = "or" if isinstance(value, Or) else "and"
        parts = []
        for part in value.args:
            is_compound = part.is_Boolean and len(part.args) > 1
            parts.append(bracketed(self(part)) if is_compound else self(part))
        return rf" \text{{ {word} }} ".join(parts)

    _print_Or = _print_And

    def _print_Piecewise(self, value: Piecewise) -> str:
        rows = []
        for formula, where in value.args:
            condition = r"\text{otherwise}" if where is S.true else rf"\text{{if }} {self(where)}"
            rows.append(rf"\displaystyle {self(formula)}, & {condition}")
        body = r", \\[1ex] ".join(rows)
        return rf"\begin{{cases}} {body} \end{{cases}}"


def _is_number_or_state(value: Expr) -> bool:
    return bool(value.is_Number) or has_state(value)
