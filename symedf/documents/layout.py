"""Mathematics set in a LaTeX line of a known width."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from sympy import Basic, Expr, Rel

from symedf.documents.grid import Numbered
from symedf.printing.abbreviations import Abbreviations, Length, is_rate_sum
from symedf.printing.breaking import Breaker
from symedf.printing.latex import Latex
from symedf.printing.nodes import relation

_KEPT_LINES = 4  # a longer formula may break across pages
_TAG = 28.0  # an equation's number
_MARGIN = 4.0
_NAME = 32.0  # the left side of a definition, with its sign
_BRACE = 16.0  # of cases
_CONDITION = 25.0  # what stands between a case and its condition


class Block(NamedTuple):
    """Relations to display, and the names that they are the first to use."""

    items: list[Numbered]
    rate_sums: list[Rel]
    other_sums: list[Rel]

    @property
    def has_names(self) -> bool:
        """Whether definitions must follow it."""
        return bool(self.rate_sums or self.other_sums)


class Layout:
    """How the LaTeX templates set mathematics in a line of some ``width``.

    All the layouts of one document share its ``names``.
    """

    def __init__(self, tex: Latex, width: float, names: Abbreviations | None = None) -> None:
        self._tex = tex
        self._breaker = Breaker(tex)
        self.width = width
        self.names = names or Abbreviations()

    def maths(self, value: Basic | str) -> str:
        """Mathematics for running text, without the dollars. Only a long one may break."""
        if isinstance(value, str):
            return self._tex(value)
        return r" \allowbreak ".join(self._breaker.lines(value, self.width - 70, indented=False))

    def listed(self, values: Sequence[Basic]) -> str:
        """Inline mathematics with commas between."""
        return ", ".join(f"${self.maths(value)}$" for value in values)

    def block(self, items: Iterable[Numbered]) -> Block:
        """The relations, with names for whatever would make one of them too long."""
        items = list(items)
        self.names.expect(side for item in items for side in item.relation.args)
        whole_line = partial(self._length, room=self.width - _MARGIN, tag=0.0)
        lefts = [self.names.shorten(item.relation.lhs, whole_line) for item in items]
        relations = [
            relation(left, item.relation.rel_op, item.relation.rhs)
            for left, item in zip(lefts, items)
        ]
        start = self._start(relations)
        shortened = []
        for item, own in zip(items, relations):
            lead = min(self._tex(own.lhs).width, self.width / 3) + self._tex.sign(own).width
            measure = partial(self._length, room=self.width - _MARGIN - (start or lead), tag=_TAG)
            right = self.names.shorten(own.rhs, measure)
            shortened.append(item._replace(relation=relation(own.lhs, own.rel_op, right)))
        room = self.width - _MARGIN - _NAME
        definitions = self.names.definitions(partial(self._length, room=room, tag=0.0))
        rate_sums = [x for x in definitions if is_rate_sum(x.rhs)]
        other_sums = [x for x in definitions if not is_rate_sum(x.rhs)]
        return Block(shortened, rate_sums, other_sums)

    def line_count(self, relations: Sequence[Rel]) -> int:
        """The lines that these relations take as they stand."""
        return sum(len(lines) for _, lines in self._broken(relations, _TAG))

    def rows(self, relations: Iterable[Rel], numbered: bool = True) -> Iterator[str]:
        """The rows of an ``align``: lined up at their signs, unless a left side is too long."""
        for start, lines in self._broken(list(relations), _TAG if numbered else 0.0):
            yield start + _joined(lines, numbered)

    def cases(self, name: Expr, pieces: Sequence[tuple[Expr, Basic]]) -> list[str]:
        """The rows of a ``cases``. In a narrow line each condition goes under its formula."""
        tex = self._tex
        room = self.width - _MARGIN - tex(name).width - _NAME / 2 - _BRACE
        widest = max(tex(formula).width for formula, _ in pieces)
        longest = max(tex(where).width for _, where in pieces)
        is_beside = widest + _CONDITION + longest <= room
        rows = []
        for formula, where in pieces:
            if is_beside:
                rows.append(rf"\displaystyle {tex(formula)} & \text{{if }} {tex(where)}")
                continue
            broken = self._breaker.lines(formula, room)
            lines = [
                rf"\displaystyle {{}}{x}" if n else rf"\displaystyle {x}"
                for n, x in enumerate(broken)
            ]
            first, *rest = self._breaker.lines(where, room - _CONDITION)
            condition = rf"\quad \text{{if }} {first}"
            if len(lines) == 1 and tex(formula).width + _CONDITION + tex(where).width <= room:
                lines[0] += " " + condition
            else:
                lines += [condition, *rest]
            rows.append(" \\\\\n    ".join(lines))
        return rows

    def _length(self, value: Expr, room: float, tag: float) -> Length:
        return Length(self._breaker.cuts(value, room), len(self._breaker.lines(value, room, tag)))

    def _start(self, relations: Sequence[Rel]) -> float | None:
        """Where the right sides start if they are lined up. None if a left side is too long."""
        tex = self._tex
        left = max(tex(item.lhs).width for item in relations)
        right = max(tex(item).width - tex(item.lhs).width for item in relations)
        if left <= self.width / 5 or left + right <= self.width - _MARGIN - _TAG:
            return left + tex.sign(relations[0]).width
        return None

    def _broken(self, relations: Sequence[Rel], tag: float) -> Iterator[tuple[str, Sequence[str]]]:
        """What starts each relation's row, and its lines."""
        tex = self._tex
        room = self.width - _MARGIN
        start = self._start(relations)
        for item in relations:
            if start is None:
                yield "&", self._breaker.lines(item, room, tag)
            else:
                left = f"{tex(item.lhs)} {tex.sign(item).strip()}{{}}& "
                yield left, self._breaker.lines(item.rhs, room - start, tag)


def _joined(lines: Sequence[str], numbered: bool) -> str:
    """The lines of one relation in an ``align``. Only the last takes the number."""
    end = r" \notag \\" if numbered else r" \\"
    if len(lines) <= _KEPT_LINES:
        end += "*"
    body = f"{end}\n    &".join(lines)
    if body.startswith("-"):  # else it is spaced as binary
        return "{-}" + body[1:]
    return body
