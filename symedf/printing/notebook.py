"""Mathematics for notebooks, in the subset of LaTeX that MathJax and KaTeX share.

MathJax refuses to expand a macro in a long formula. Its less-than sign and control space are
macros, so they are avoided.
"""

import html
import re
from collections.abc import Iterable, Sequence

_SPECIAL = {
    "\\": r"\backslash ",
    "^": r"\hat{\;}",
    "~": r"{\sim}",
    "<": "{<}",
    ">": "{>}",
    **{char: "\\" + char for char in "&%$#_{}"},
}
_SPLIT = re.compile("([" + re.escape("".join(_SPECIAL)) + "])")


def label(text: str) -> str:
    """A user's text as mathematics. Engines differ on escapes inside ``\\text``: use none."""
    return "".join(_SPECIAL.get(part) or rf"\text{{{part}}}" for part in _SPLIT.split(text) if part)


def array(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A displayed table of mathematics: the ``header``, which may be empty, and then ``rows``."""
    rows = list(rows)
    head = rf"{' & '.join(header)} \\ \hline " if header else ""
    lines = [" & ".join(rf"\displaystyle {cell}" for cell in row) for row in rows]
    body = r" \\[1ex] ".join(lines)
    columns = "l" * max(len(row) for row in [header, *rows])
    return rf"$$\begin{{array}}{{{columns}}} {head}{body} \end{{array}}$$"


def _html_row(tag: str, cells: Iterable[object]) -> str:
    inside = "".join(f"<{tag}>{html.escape(str(cell))}</{tag}>" for cell in cells)
    return f"<tr>{inside}</tr>"


def html_table(caption: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table of plain values: the ``caption``, which may be empty, the ``header`` and ``rows``."""
    parts = []
    if caption:
        parts.append(f"<caption>{html.escape(caption)}</caption>")
    parts.append(_html_row("th", header))
    parts += [_html_row("td", row) for row in rows]
    # The classes keep MathJax out of users' text.
    return f'<table class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</table>'
