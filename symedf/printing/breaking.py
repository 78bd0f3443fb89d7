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

from symedf.printing.boxes import COMMA, SIGN, Box, brackets, join, raised, sign_of
from symedf.printing.latex import Latex
from symedf.printing.nodes import Chain
from symedf.printing.order import Factor, is_weight, terms_of

_QUAD = 10.0
_UNBROKEN = 70.0  # nothing this short is cut
_BAR = 3.0  # what a fraction adds to the width of its sides
_RUN = 12  # digits
_NOTHING = Box("", 0)
_TIMES = Box(r"\times ", SIGN)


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


def _margin(depth: int) -> Box:
    """A space of so many quads."""
    doubles, singles = divmod(depth, 2)
    return Box(r"\qquad" * doubles + r"\quad" * singles, _QUAD * depth)


def _filled(pieces: list[_Piece], room: float, indented: bool) -> list[Box]:
    """The pieces in lines, each as full as it can be without hiding where a term ends."""
    lines: list[list[Box]] = []
    used = 0.0
    depth = 0
    for piece, following in zip(pieces, [*pieces[1:], pieces[-1]]):
        fits = used + piece.box.width <= room
        opens = following.depth > piece.depth and not piece.joint  # a term that will break
        if lines and fits and piece.depth >= depth and not opens:
            lines[-1].append(piece.box)
            used += piece.box.width
        else:
            depth = piece.depth
            margin = _margin(depth)
            start = join([piece.joint, piece.box], "")
            lines.append([margin, start] if depth and indented else [start])
            used = margin.width + start.width
    return list(map(join, lines))


class Breaker:
    """Sets any relation, sum or product in lines, with the printer ``tex``."""

    def __init__(self, tex: Latex) -> None:
        self._tex = tex
        self._term = cache(self._cut_term)

    def lines(
        self, value: Basic, room: float, tag: float = 0.0, indented: bool = True
    ) -> list[Box]:
        """``value`` in lines that are at most ``room`` points wide.

        They leave ``tag`` free for a number, unless that would take a fraction apart. Lines that
        continue a term are set further in, if ``indented``.
        """
        whole = self._tex(value)
        if whole.width <= room - tag or self._is_one_piece(value, room):
            return [whole]
        return _filled(_indent(self._cut(value, room - _QUAD)), room - tag, indented)

    def cuts(self, value: Basic, room: float) -> int:
        """At how many places ``lines`` takes a term of ``value`` apart."""
        if self._tex(value).width <= room - _QUAD or self._is_one_piece(value, room):
            return 0
        return sum(piece.depth > 0 for piece in self._cut(value, room - _QUAD))

    def _is_one_piece(self, value: Basic, room: float) -> bool:
        """Whether it is a lone term that fits. It starts no later line, so it needs no indent."""
        return bool(value.is_Mul) and self._tex(value).width <= room

    def _pieces(self, value: Basic, room: float) -> list[_Piece]:
        whole = self._tex(value)
        return [_Piece(whole)] if whole.width <= max(room, _UNBROKEN) else self._cut(value, room)

    def _cut(self, value: Basic, room: float) -> list[_Piece]:
        if value.is_Relational or isinstance(value, Chain):
            return self._cut_relations([value] if value.is_Relational else value.args, room)
        if not isinstance(value, Expr):
            return self._cut_call(value, room)
        pieces = []
        for n, term in enumerate(_terms(value)):
            sign = sign_of(term, first=n == 0)
            pieces += _enclose(sign, self._term(term, room, sign.width))
        return pieces

    def _cut_relations(self, links: Sequence[Basic], room: float) -> list[_Piece]:
        pieces = self._pieces(links[0].lhs, room)
        for link in links:
            sign = self._tex.sign(link)
            if len(pieces) == 1 and pieces[0].box.width < room / 3:  # too short to end a line
                sign = join([pieces.pop().box, sign])
            pieces += _enclose(sign, self._pieces(link.rhs, room - sign.width))
        return pieces

    def _cut_call(self, value: Basic, room: float) -> list[_Piece]:
        call = self._tex.call_parts(value)
        if call is None:
            return [_Piece(self._tex(value))]
        opening, closing = brackets(join(map(self._tex, call.arguments)), broken=True)
        opening = join([call.name, opening], "")
        closing = join([closing, call.suffix], "")
        room -= max(opening.width, _QUAD) + closing.width
        inner = []
        for argument in call.arguments[:-1]:
            inner += _enclose(_NOTHING, self._pieces(argument, room), COMMA)
        inner += self._pieces(call.arguments[-1], room)
        return _indent(_enclose(opening, inner, closing))

    def _cut_term(self, term: Expr, room: float, sign: float) -> list[_Piece]:
        """A term without its sign, which is so wide."""
        tex = self._tex
        top, bottom = tex.sides(term)
        whole = tex.fraction(top, bottom)
        if whole.width <= max(room - sign, _UNBROKEN):
            return [_Piece(whole)]
        if top == [(term, 1)] and not term.is_Number:
            return self._cut_call(term, room - sign)
        room -= _QUAD + SIGN  # a later line starts with a multiplication sign
        # Rates that fit stay in fractions. Any other factor follows them, to its power.
        above = [f for f in top if self._is_flat_rate(f.base) and self._fits_fraction(f, room)]
        below = [f for f in bottom if self._fits_fraction(f, room)]
        runs = zip_longest(self._runs(above, room), self._runs(below, room), fillvalue=())
        factors = [[_Piece(tex.fraction(upper, lower))] for upper, lower in runs]
        factors += [self._factor(f.base, -f.power, room) for f in bottom if f not in below]
        factors += [self._factor(f.base, f.power, room) for f in top if f not in above]
        pieces = factors[0]
        for first, *rest in factors[1:]:
            if first.box.startswith(r"\frac"):  # side by side, two bars would read as one
                pieces += [*_enclose(_TIMES, [first]), *rest]
            else:
                pieces += [first._replace(joint=_TIMES), *rest]
        return _indent(pieces) if len(factors) > 1 else pieces

    def _is_flat_rate(self, base: Expr) -> bool:
        return (base.is_Number or is_weight(base)) and not self._tex(base).is_tall

    def _fits_fraction(self, factor: Factor, room: float) -> bool:
        return factor.base.is_Symbol or self._tex.product([factor]).width <= room - _BAR

    def _runs(self, factors: Sequence[Factor], room: float) -> Iterator[Sequence[Factor]]:
        """The factors, in runs that each fit one side of a fraction."""
        start = 0
        for end in range(1, len(factors) + 1):
            with_next = factors[start : end + 1]
            if end == len(factors) or self._tex.product(with_next).width > room - _BAR:
                yield factors[start:end]
                start = end

    def _factor(self, base: Expr, power: int, room: float) -> list[_Piece]:
        whole = self._tex.product([Factor(base, power)])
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
        if int(run) == 0:
            continue
        power = highest - start - len(run)
        term = Integer(run)
        if power != 0:
            term = Mul(term, Pow(10, power, evaluate=False), evaluate=False)
        terms.append(term)
    return Add(*terms, evaluate=False)
