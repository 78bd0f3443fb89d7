"""The formats of a table. This module is light, so that the command line's help can read it."""

from typing import NamedTuple

from symedf import limits

REGION_PARTS = ("formulas", "table", "inequalities", "vertices", "lateness", "profiles")
PARTS = ("network", "orders", "equations", *REGION_PARTS, "prediction", "figures")


class Format(NamedTuple):
    """``writer`` names a function of a ``Report`` and a ``Style`` that yields the text."""

    writer: str
    extensions: tuple[str, ...]
    parts: tuple[str, ...] = ("network", "formulas", "table", "inequalities")  # by default
    max_regions: int = limits.REGIONS
    built: str | None = None  # the file that ``build`` writes
    predicts: bool = True  # whether ``predict`` writes it too
    needs_table: bool = True  # else a table past the limit is left out, and is no error


FORMATS = {
    "text": Format("symedf.documents.plain:write_text", (".txt",)),
    "markdown": Format("symedf.documents.plain:write_markdown", (".md", ".markdown")),
    "latex": Format(
        "symedf.documents.latex:write_latex",
        (".tex",),
        parts=("network", "orders", "equations", "formulas", "table", "inequalities", "vertices"),
        max_regions=limits.CODE_REGIONS,
        built="regions.tex",
    ),
    "json": Format("symedf.documents.plain:write_data", (".json",), built="regions.json"),
    "html": Format(
        "symedf.documents.explorer.page:write_html",
        (".html", ".htm"),
        max_regions=limits.CODE_REGIONS,
        built="regions.html",
        predicts=False,
        needs_table=False,
    ),
}
