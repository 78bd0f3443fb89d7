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
    """A displayed table of mathematics."""
    rows = list(rows)
    head = rf"{' & '.join(header)} \\ \hline " * bool(header)
    body = r" \\[1ex] ".join(" & ".join(rf"\displaystyle {cell}" for cell in row) for row in rows)
    columns = "l" * max(map(len, [header, *rows]))
    return rf"$$\begin{{array}}{{{columns}}} {head}{body} \end{{array}}$$"


def html_table(caption: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table of plain values. The classes keep MathJax out of users' text."""
    body = "".join(
        "<tr>" + "".join(f"<{tag}>{html.escape(str(cell))}</{tag}>" for cell in row) + "</tr>"
        for tag, group in (("th", [header]), ("td", rows))
        for row in group
    )
    caption = f"<caption>{html.escape(caption)}</caption>" * bool(caption)
    return f'<table class="tex2jax_ignore mathjax_ignore">{caption}{body}</table>'
