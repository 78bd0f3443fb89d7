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
        tex = self._tex
        relations = list(relations)
        left = max(tex(relation.lhs).width for relation in relations)
        right = max(tex(relation).width - tex(relation.lhs).width for relation in relations)
        room = self.width - 4
        is_lined_up = left <= self.width / 5 or left + right <= room - _TAG
        tag = _TAG if numbered else 0.0
        for relation in relations:
            if is_lined_up:
                sign = tex.sign(relation)
                start = f"{tex(relation.lhs)} {sign.strip()}{{}}& "
                lines = self._breaker.lines(relation.rhs, room - (left + sign.width), tag)
            else:
                start = "&"
                lines = self._breaker.lines(relation, room, tag)
            yield start + _joined(lines, numbered)


def _joined(lines: Sequence[str], numbered: bool) -> str:
    """The lines of one relation in an ``align``. Only the last takes the number."""
    end = r" \notag \\" if numbered else r" \\"
    if len(lines) <= _KEPT_LINES:
        end += "*"
    body = f"{end}\n    &".join(lines)
    if body.startswith("-"):  # else it is spaced as binary
        return "{-}" + body[1:]
    return body
