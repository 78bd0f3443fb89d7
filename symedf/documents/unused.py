"""Which formats honour which options. This module is light: it imports no SymPy."""

from collections.abc import Mapping

from symedf.errors import remark

HONOURED = {
    "notation": ("latex", "markdown", "html", "tikz"),
    "standalone": ("latex", "tikz"),
    "label-prefix": ("latex",),
    "width": ("latex",),
    "columns": ("latex",),
    "caption": ("text", "markdown", "latex"),
    "parts": ("text", "markdown", "latex"),
    "templates": ("text", "markdown", "latex", "html", "tikz"),
}


def remark_on_unused(format: str, given: Mapping[str, object]) -> None:
    """Warn of each option that has a value in ``given``, and that ``format`` cannot honour."""
    for option, value in given.items():
        if value and format not in HONOURED[option]:
            formats = ", ".join(HONOURED[option])
            remark(f"--{option} has no effect in {format}; it is for {formats}", None)
