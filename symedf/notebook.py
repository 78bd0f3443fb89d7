"""Mathematics for notebooks, in the subset of LaTeX that MathJax and KaTeX share.

MathJax refuses to expand a macro in a long formula. Its less-than sign and control space are
macros, so they are avoided.
"""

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
    body = r" \\[1ex] ".join(" & ".join(rf"\displaystyle {cell}" for cell in row) for row in rows)
    columns = "l" * len(header)
    return rf"$$\begin{{array}}{{{columns}}} {' & '.join(header)} \\ \hline {body} \end{{array}}$$"
