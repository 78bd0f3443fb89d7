"""Mathematics beyond arithmetic (chains, tuples, minima, positive parts), as text and LaTeX."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from symedf.algebra.expression import Inequality, Sum
from symedf.algebra.typeset import Box, Typesetter, join


class Mark(NamedTuple):
    """Punctuation or an operator. If ``breaks``, a line may end before it."""

    text: str
    latex: str
    width: float
    breaks: bool = False


Token = Sum | Mark | str  # text is a symbol's name
Phrase = Sequence[Token]
Maths = Sum | Inequality | Phrase | str

SIGNS = {
    text: Mark(f" {text} ", latex + " ", 13.4, breaks=True)
    for text, latex in {">=": r"\ge", "<=": r"\le", ">": ">", "=": "="}.items()
}
PLUS = Mark(" + ", "+ ", 12.3, breaks=True)
MINUS = Mark(" - ", "- ", 12.3, breaks=True)
TIMES = Mark("*", "", 0.0)
OPEN, CLOSE = Mark("(", "(", 4.0), Mark(")", ")", 4.0)
POSITIVE_PART = Mark(")^+", ")^+", 11.0)
_COMMA = (Mark(",", ",", 4.5), Mark(" ", "", 0.0, breaks=True))
WIDE_COMMA = (Mark(",", r",\quad", 14.5), _COMMA[1])


def separated(items: Iterable[Phrase], between: Phrase = _COMMA) -> list[Token]:
    """Phrases with something between them: commas, unless told otherwise."""
    return [token for item in items for token in (*between, *item)][len(between) :]


def as_tuple(items: Iterable[Token]) -> list[Token]:
    """``(a, b, c)``."""
    return [OPEN, *separated([item] for item in items), CLOSE]


def extreme(name: str, items: Sequence[Token]) -> list[Token]:
    """``min(a, b)`` or ``max(a, b)``; a single item stands alone."""
    return list(items) if len(items) == 1 else [Mark(name, "\\" + name, 19.0), *as_tuple(items)]


def _tokens(value: Maths) -> Phrase:
    if isinstance(value, Inequality):
        return [value.left, SIGNS[">=" if value.greater else "<="], value.right]
    return [value] if isinstance(value, Sum | str) else value


def as_text(value: Maths) -> str:
    """Plain text."""
    return "".join(
        t if isinstance(t, str) else t.text if isinstance(t, Mark) else t.readable()
        for t in _tokens(value)
    )


def as_boxes(value: Maths, tex: Typesetter, room: float = 1e9) -> list[Box]:
    """LaTeX, cut where a line may break."""
    groups: list[list[Box]] = [[]]
    for token in _tokens(value):
        if isinstance(token, Mark):
            groups += [[]] * token.breaks
            groups[-1].append(Box(token.latex, token.width))
            continue
        first, *rest = [tex.symbol(token)] if isinstance(token, str) else tex.boxes(token, room)
        groups[-1].append(first)
        groups += ([box] for box in rest)
    return [join(group, "") for group in groups if group]


def as_latex(value: Maths, tex: Typesetter) -> str:
    """LaTeX on one line."""
    return join(as_boxes(value, tex)).latex
