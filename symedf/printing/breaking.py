"""Break LaTeX formulas into lines, in such a way that no break changes how they read.

A sum breaks between its terms. A fraction too wide for the line becomes a product: its rates stay
a fraction, and the rest follows in brackets. What continues a term is indented further than it.
"""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cache
from itertools import zip_longest
from typing import NamedTuple

from sympy import Add, Basic, Expr, Integer, Mul, Pow

from symedf.printing.latex import COMMA, SIGN, Box, Factor, Latex, brackets, join, raised, sign_of
from symedf.printing.nodes import Chain
from symedf.printing.order import is_weight, terms_of

_QUAD = 10.0
_UNBROKEN = 70.0  # nothing this short is cut
_RUN = 12  # digits
_NOTHING, _TIMES = Box("", 0), Box(r"\times ", SIGN)


class _Piece(NamedTuple):
    """What no break parts. If it starts a line, it is ``depth`` quads in and follows ``joint``."""

    box: Box
    depth: int = 0
    joint: Box = _NOTHING


def _enclose(before: Box, pieces: list[_Piece], after: Box = _NOTHING) -> list[_Piece]:
    """Attach something to the first piece, and to the last."""
    pieces = [pieces[0]._replace(box=join([before, pieces[0].box], "")), *pieces[1:]]
    if after:
        pieces[-1] = pieces[-1]._replace(box=join([pieces[-1].box, after], ""))
    return pieces


def _indent(pieces: list[_Piece]) -> list[_Piece]:
    return [pieces[0], *(piece._replace(depth=piece.depth + 1) for piece in pieces[1:])]


class Breaker:
    """Sets any relation, sum or product in lines."""

    def __init__(self, tex: Latex) -> None:
        self._tex = tex
        self._term = cache(self._cut_term)

    def lines(
        self, value: Basic, room: float, tag: float = 0.0, indented: bool = True
    ) -> list[Box]:
        """Lines that leave ``tag`` free for a number, unless that would take a fraction apart."""
        if (whole := self._tex(value)).width <= room - tag:
            return [whole]
        pieces = _indent(self._cut(value, room - _QUAD))
        lines: list[list[Box]] = []
        used, depth = 0.0, 0
        for piece, following in zip(pieces, [*pieces[1:], pieces[-1]]):
            opens = following.depth > piece.depth and not piece.joint
            if (
                lines
                and used + piece.box.width <= room - tag
                and piece.depth >= depth
                and not opens
            ):
                lines[-1].append(piece.box)
                used += piece.box.width
            else:
                depth = piece.depth
                margin = Box(r"\qquad" * (depth // 2) + r"\quad" * (depth % 2), _QUAD * depth)
                start = join([piece.joint, piece.box], "")
                lines.append([margin, start] if depth and indented else [start])
                used = margin.width + start.width
        return list(map(join, lines))

    def _pieces(self, value: Basic, room: float) -> list[_Piece]:
        whole = self._tex(value)
        return [_Piece(whole)] if whole.width <= max(room, _UNBROKEN) else self._cut(value, room)

    def _cut(self, value: Basic, room: float) -> list[_Piece]:
        if value.is_Relational or isinstance(value, Chain):
            return self._cut_relations([value] if value.is_Relational else value.args, room)
        if not isinstance(value, Expr):
            return self._cut_call(value, room)
        signed = ((sign_of(t, not n), t) for n, t in enumerate(_terms(value)))
        return [p for sign, t in signed for p in _enclose(sign, self._term(t, room, sign.width))]

    def _cut_relations(self, links: Sequence[Basic], room: float) -> list[_Piece]:
        pieces = self._pieces(links[0].lhs, room)
        for link in links:
            sign = self._tex.sign(link)
            if len(pieces) == 1 and pieces[0].box.width < room / 3:  # too short to end a line
                sign = join([pieces.pop().box, sign])
            pieces += _enclose(sign, self._pieces(link.rhs, room - sign.width))
        return pieces

    def _cut_call(self, value: Basic, room: float) -> list[_Piece]:
        if not (call := self._tex.call_parts(value)):
            return [_Piece(self._tex(value))]
        name, arguments, suffix = call
        opening, closing = brackets(join(map(self._tex, arguments)), broken=True)
        opening, closing = join([name, opening], ""), join([closing, suffix], "")
        room -= max(opening.width, _QUAD) + closing.width
        *others, last = (self._pieces(argument, room) for argument in arguments)
        inner = [piece for own in others for piece in _enclose(_NOTHING, own, COMMA)]
        return _indent(_enclose(opening, inner + last, closing))

    def _cut_term(self, term: Expr, room: float, sign: float) -> list[_Piece]:
        """A term without its sign, which is so wide."""
        tex = self._tex
        top, bottom = tex.sides(term)
        if (whole := tex.fraction(top, bottom)).width <= max(room - sign, _UNBROKEN):
            return [_Piece(whole)]
        if top == [(term, 1)] and not term.is_Number:
            return self._cut_call(term, room - sign)
        room -= _QUAD + SIGN  # a later line starts with a multiplication sign
        fitting = [f for f in top + bottom if f[0].is_Symbol or tex.product([f]).width <= room - 3]
        rates = (f for f in top if f[0].is_Number or is_weight(f[0]))
        above = [f for f in rates if f in fitting and not tex(f[0]).is_tall]
        below = [f for f in bottom if f in fitting]
        runs = zip_longest(self._runs(above, room), self._runs(below, room), fillvalue=())
        factors = [[_Piece(tex.fraction(*run))] for run in runs]
        factors += (self._factor(base, -n, room) for base, n in bottom if (base, n) not in below)
        factors += (self._factor(base, n, room) for base, n in top if (base, n) not in above)
        pieces = factors[0]
        for first, *rest in factors[1:]:
            if first.box.startswith(r"\frac"):  # side by side, two bars would read as one
                pieces += [*_enclose(_TIMES, [first]), *rest]
            else:
                pieces += [first._replace(joint=_TIMES), *rest]
        return _indent(pieces) if len(factors) > 1 else pieces

    def _runs(self, factors: Sequence[Factor], room: float) -> Iterator[Sequence[Factor]]:
        """The factors, in runs that each fit one side of a fraction."""
        start = 0
        for end in range(1, len(factors) + 1):
            if end == len(factors) or self._tex.product(factors[start : end + 1]).width > room - 3:
                yield factors[start:end]
                start = end

    def _factor(self, base: Expr, power: int, room: float) -> list[_Piece]:
        whole = self._tex.product([(base, power)])
        if whole.width <= max(room, _UNBROKEN) or base.is_Symbol:
            return [_Piece(whole)]
        if base.is_Number:
            base = _in_powers_of_ten(self._tex(base))
        elif power == 1 and not (base.is_Add or base.is_Mul):
            return self._cut_call(base, room)
        opening, closing = brackets(self._tex(base), broken=True)
        closing = raised(closing, power)
        inner = self._cut(base, room - opening.width - closing.width)
        return _indent(_enclose(opening, inner, closing))


def _terms(value: Expr) -> list[Expr]:
    return terms_of(value) if value.is_Add else [value]


def _in_powers_of_ten(number: str) -> Expr:
    """A number too long for a line, as a sum of short ones."""
    digits = number.replace(".", "").strip("0")
    highest = Decimal(number).adjusted() + 1
    terms = []
    for start in range(0, len(digits), _RUN):
        run = digits[start : start + _RUN]
        power = highest - start - len(run)
        scale = [Pow(10, power, evaluate=False)] * bool(power)
        terms += [Mul(Integer(run), *scale, evaluate=False)] * bool(int(run))
    return Add(*terms, evaluate=False)
