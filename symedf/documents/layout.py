"""Mathematics set in a LaTeX line of a known width."""

from collections.abc import Iterable, Iterator, Sequence

from sympy import Basic, Rel

from symedf.printing.breaking import Breaker
from symedf.printing.latex import Latex

_KEPT_LINES = 4  # a longer formula may break across pages
_TAG = 28.0  # an equation's number


class Layout:
    """How the LaTeX templates set mathematics in a line of some ``width``."""

    def __init__(self, tex: Latex, width: float) -> None:
        self._tex = tex
        self._breaker = Breaker(tex)
        self.width = width

    def maths(self, value: Basic | str) -> str:
        """Mathematics for running text, without the dollars. Only a long one may break."""
        if isinstance(value, str):
            return self._tex(value)
        return r" \allowbreak ".join(self._breaker.lines(value, self.width - 70, indented=False))

    def listed(self, values: Sequence[Basic]) -> str:
        """Inline mathematics with commas between."""
        return ", ".join(f"${self.maths(value)}$" for value in values)

    def rows(self, relations: Iterable[Rel], numbered: bool = True) -> Iterator[str]:
        """The rows of an ``align``: lined up at their signs, unless a left side is too long."""
        tex, relations = self._tex, list(relations)
        left = max(tex(relation.lhs).width for relation in relations)
        right = max(tex(relation).width - tex(relation.lhs).width for relation in relations)
        for relation in relations:
            start, rest, room = "&", relation, self.width - 4
            if left <= self.width / 5 or left + right <= room - _TAG:
                sign = tex.sign(relation)
                start, rest = f"{tex(relation.lhs)} {sign.strip()}{{}}& ", relation.rhs
                room -= left + sign.width
            lines = self._breaker.lines(rest, room, _TAG * numbered)
            end = r" \notag" * numbered + r" \\" + "*" * (len(lines) <= _KEPT_LINES)
            body = f"{end}\n    &".join(lines)
            yield start + (
                "{-}" + body[1:] if body[0] == "-" else body
            )  # else it is spaced as binary
