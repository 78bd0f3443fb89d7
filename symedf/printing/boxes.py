"""Pieces of LaTeX that know their width, in points of 10 pt Computer Modern, rounded up."""

from __future__ import annotations

from collections.abc import Iterable

from sympy import Expr

from symedf.printing.order import is_negative

DIGIT = 5.0
INDEX = 4.0  # one character of a subscript
SIGN = 12.3


class Box(str):
    """LaTeX that stays on one line, and its width."""

    width: float

    def __new__(cls, latex: str, width: float) -> Box:
        box = super().__new__(cls, latex)
        box.width = width
        return box

    @property
    def is_tall(self) -> bool:
        """Whether it holds a fraction, a root or several rows."""
        return r"\frac" in self or r"\sqrt" in self or r"\begin" in self


COMMA = Box(",", 4.5)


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
    return Box(f"{base}^{exponent}", base.width + INDEX * (1 + len(str(power))))
