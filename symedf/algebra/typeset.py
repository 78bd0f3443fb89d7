"""Formulas as LaTeX, measured so that long ones can be broken across lines."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from symedf.algebra.expression import Factor, Sum, Term
from symedf.errors import InputError, choose, quote
from symedf.exact import as_decimal

NOTATION = {"lambda": r"\lambda", "rho": r"\rho", "y": "y^*", "Q": "Q", "W": "W", "F": "F"}

# Widths in points of 10 pt Computer Modern, rounded up.
_DIGIT, _INDEX, _SIGN, _BRACKET, _FRACTION = 5.0, 4.0, 12.3, 4.0, 2.4
_LETTERS = {r"\lambda": 6.4, r"\rho": 5.7, "y^*": 5.9, "Q": 8.5, "W": 10.0, "F": 7.0}
INDENT = 12.0  # of a continuation line


class Box(NamedTuple):
    """LaTeX that stays on one line, and its width."""

    latex: str
    width: float


def join(boxes: Iterable[Box], gap: str = " ") -> Box:
    """Boxes side by side."""
    boxes = list(boxes)
    return Box(gap.join(box.latex for box in boxes), sum(box.width for box in boxes))


def _enclose(before: Box, boxes: list[Box], after: Box | None = None) -> list[Box]:
    """Attach something to the first box, and to the last, so that no break parts them."""
    boxes = [join([before, boxes[0]], ""), *boxes[1:]]
    return [*boxes[:-1], join([boxes[-1], after], "")] if after else boxes


def _sign(latex: str) -> Box:
    """A binary operator, to go before a box."""
    return Box(latex + " ", _SIGN)


def _brackets(boxes: list[Box], opening: str, closing: str) -> list[Box]:
    """Brackets that may fall on different lines."""
    return _enclose(Box(opening, _BRACKET + 1), boxes, Box(closing, _BRACKET + 1))


def fill(boxes: Sequence[Box], room: float) -> list[str]:
    """Set boxes in lines no wider than ``room``, breaking outside brackets where possible."""
    lines: list[str] = []
    start = 0
    while start < len(boxes):
        used, depth = INDENT * bool(lines), 0
        breaks: list[tuple[bool, bool, int, int]] = []
        for end in range(start + 1, len(boxes) + 1):
            latex, width = boxes[end - 1]
            used += width
            if breaks and used > room:
                break
            depth += latex.count("(") - latex.count(")")
            breaks.append((end == len(boxes), used > room / 5, -depth, end))
        end = max(breaks)[-1]
        lines.append(join(boxes[start:end]).latex)
        start = end
    return lines


class Typesetter:
    """Writes formulas in a notation: a mapping from keys of ``NOTATION`` to LaTeX."""

    def __init__(self, notation: Mapping[str, str] | None = None) -> None:
        self._letters = dict(NOTATION)
        for key, latex in (notation or {}).items():
            key = choose(key.strip().rstrip("*^"), NOTATION, "notation")
            if (
                not latex.strip()
                or latex.count("{") != latex.count("}")
                or set(latex) & set("$%&#")
            ):
                raise InputError(f"{quote(latex)} is not a LaTeX symbol", f"notation.{key}")
            self._letters[key] = latex.strip()
        self._boxes: dict[Factor, Box] = {}

    def symbol(self, name: str) -> Box:
        """A symbol such as ``rho_1_2``, or a bare letter such as ``Q``."""
        if name == "y":  # a lead time
            return Box(name, 5.3)
        base, *indices = name.split("_")
        letter = self._letters[base]
        visible = re.sub(r"\\[A-Za-z]+", "x", re.sub(r"\\(math|text)[a-z]*", "", letter))
        width = _LETTERS.get(letter) or 9.0 * len(re.sub(r"[{}^_ ]", "", visible))
        if not indices:
            return Box(letter, width + _INDEX)
        if "_" in letter:
            letter = f"{{{letter}}}"
        index = ",".join(indices)
        subscript = index if len(index) == 1 else f"{{{index}}}"
        return Box(f"{letter}_{subscript}", width + _INDEX * len(index))

    def box(self, value: Factor) -> Box:
        """A symbol or sum on one line."""
        if value not in self._boxes:
            self._boxes[value] = (
                self.symbol(value) if isinstance(value, str) else join(self.boxes(value, 1e9))
            )
        return self._boxes[value]

    def boxes(self, value: Sum, room: float) -> list[Box]:
        """A sum, cut where a line may break. A fraction wider than ``room`` is unstacked."""
        result: list[Box] = []
        for term in value.terms:
            boxes = self._term(term, room)
            if result:
                boxes = _enclose(_sign("-" if term.coefficient < 0 else "+"), boxes)
            elif term.coefficient < 0:
                boxes = _enclose(Box("-", 8.0), boxes)
            result += boxes
        return result or [Box("0", _DIGIT)]

    def _term(self, term: Term, room: float) -> list[Box]:
        above, below = _coefficient(abs(Fraction(term.coefficient)), bool(term.top))
        whole = self._product(above, term.top, bare=bool(below or term.bottom))
        if below or term.bottom:
            under = self._product(below, term.bottom, bare=True)
            latex = rf"\frac{{{whole.latex}}}{{{under.latex}}}"
            whole = Box(latex, max(whole.width, under.width) + _FRACTION)
        room -= INDENT + _SIGN
        if whole.width <= room:
            return [whole]
        boxes = self._unstacked(above, term.top, room)
        if below or term.bottom:
            divisor = self._unstacked(below, term.bottom, room)
            if bool(below) + len(term.bottom) > 1:
                divisor = _brackets(divisor, r"\bigl[", r"\bigr]")
            boxes += _enclose(Box(r"\big/ ", 6.0), divisor)
        return boxes

    def _product(self, digits: str, factors: tuple[Factor, ...], bare: bool) -> Box:
        boxes = [Box(digits, _DIGIT * len(digits))] if digits else []
        for factor, power in Counter(factors).items():
            box = self.box(factor)
            if isinstance(factor, Sum) and not (bare and len(factors) == 1 and not digits):
                if r"\frac" in box.latex:
                    box = Box(rf"\left({box.latex}\right)", box.width + 19)
                else:
                    box = Box(f"({box.latex})", box.width + 2 * _BRACKET)
            if power > 1:
                base = f"{{{box.latex}}}" if "^" in box.latex else box.latex
                box = Box(base + (f"^{power}" if power < 10 else f"^{{{power}}}"), box.width + 8)
            boxes.append(box)
        return join(boxes) if boxes else Box("1", _DIGIT)

    def _unstacked(self, digits: str, factors: tuple[Factor, ...], room: float) -> list[Box]:
        boxes = [Box(run, _DIGIT * len(run)) for run in re.findall(".{1,20}", digits)]
        for factor in factors:
            if isinstance(factor, str):
                inner = [self.box(factor)]
            elif (whole := self._product("", (factor,), bare=False)).width <= room / 2:
                inner = [whole]
            else:
                inner = _brackets(self.boxes(factor, room), r"\bigl(", r"\bigr)")
            if boxes and boxes[-1].width + inner[0].width <= room:
                boxes += _enclose(boxes.pop(), _enclose(Box(" ", 0), inner))
            else:
                boxes += _enclose(_sign(r"\cdot"), inner) if boxes else inner
        return boxes or [Box("1", _DIGIT)]


def _coefficient(size: Fraction | int, has_factors: bool) -> tuple[str, str]:
    """The digits above and below the fraction bar."""
    decimal = as_decimal(size)
    above, below = (decimal, "") if decimal else (str(size.numerator), str(size.denominator))
    return "" if above == "1" and has_factors else above, below
