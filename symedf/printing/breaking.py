"""Break LaTeX formulas into lines."""

import textwrap
from collections.abc import Sequence

from sympy import Basic, Expr

from symedf.printing.latex import COMMA, SIGN, Box, Latex, digits_of, join, sign_of
from symedf.printing.order import factors_of, terms_of

INDENT = 12.0  # of a continuation line
_NOTHING = Box("", 0)


def _enclose(before: Box, boxes: list[Box], after: Box = _NOTHING) -> list[Box]:
    """Attach something to the first box, and to the last, so that no break parts them."""
    boxes = [join([before, boxes[0]], ""), *boxes[1:]]
    return [*boxes[:-1], join([boxes[-1], after], "")]


def pieces(tex: Latex, value: Basic, room: float) -> list[Box]:
    """A formula, cut where a line may break. A fraction wider than ``room`` is unstacked."""
    if value.is_Relational or type(value).__name__ == "Chain":
        links = [value] if value.is_Relational else value.args
        rights = (_enclose(tex.sign(link), pieces(tex, link.rhs, room)) for link in links)
        return pieces(tex, links[0].lhs, room) + [box for right in rights for box in right]
    if not (value.is_Atom or value.is_Add or value.is_Mul or value.is_Pow):
        opening, (*others, last), closing = tex.call_parts(value)
        inner = [b for x in others for b in _enclose(_NOTHING, pieces(tex, x, room), COMMA)]
        return _enclose(opening, inner + pieces(tex, last, room), closing)
    terms = enumerate(terms_of(value) if value.is_Add else [value])
    return [box for n, t in terms for box in _enclose(sign_of(t, not n), _term(tex, t, room))]


def _term(tex: Latex, term: Expr, room: float) -> list[Box]:
    room -= INDENT + SIGN
    if (whole := tex.unsigned(term)).width <= room:
        return [whole]
    (above, below), (_, top, bottom) = digits_of(term), factors_of(term)
    boxes = _unstacked(tex, above, top, room)
    if below or bottom:
        divisor = _unstacked(tex, below, bottom, room)
        if bool(below) + sum(power for _, power in bottom) > 1:
            divisor = _enclose(Box(r"\bigl[", 5), divisor, Box(r"\bigr]", 5))
        boxes += _enclose(Box(r"\big/ ", 6.0), divisor)
    return boxes


def _unstacked(
    tex: Latex, digits: str, factors: Sequence[tuple[Expr, int]], room: float
) -> list[Box]:
    boxes = [tex.product(run, ()) for run in textwrap.wrap(digits, 20)]
    for factor in (base for base, power in factors for _ in range(power)):
        inner = [tex.product("", [(factor, 1)])]
        if inner[0].width > room / 2 and not factor.is_Atom:
            inner = pieces(tex, factor, room)
            if factor.is_Add:
                inner = _enclose(Box(r"\bigl(", 5), inner, Box(r"\bigr)", 5))
        if boxes and boxes[-1].width + inner[0].width <= room:
            boxes += _enclose(boxes.pop(), _enclose(Box(" ", 0), inner))
        else:
            boxes += _enclose(Box(r"\cdot ", SIGN), inner) if boxes else inner
    return boxes or [tex.product("", ())]
