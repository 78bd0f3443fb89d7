"""A report as LaTeX: lines are broken and tables sized here, and the templates lay them out."""

import re
from collections.abc import Iterator

from symedf.documents import grids
from symedf.documents.closed_form import write_closed_form
from symedf.documents.layout import Layout
from symedf.documents.page import Page
from symedf.documents.registry import REGION_PARTS
from symedf.documents.report import Report
from symedf.documents.style import Style
from symedf.documents.tabulars import Fitter
from symedf.errors import InputError, quote
from symedf.figures.captioned import document_figures
from symedf.model.network import Network
from symedf.printing.escaping import latex_text, needs_unicode_engine
from symedf.printing.latex import Latex
from symedf.printing.templating import stream


def foreign_names(network: Network) -> bool:
    """Whether some name needs xelatex or lualatex to show as typed."""
    names = (network.title or "", *network.stations, *network.class_names)
    return any(map(needs_unicode_engine, names))


def write_latex(report: Report, style: Style) -> Iterator[str]:
    """A fragment for ``\\input``, or a whole document."""
    parts = style.chosen_parts
    prefix = style.label_prefix
    templates = style.templates
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9:._-]*", prefix):
        raise InputError(f"{quote(prefix)} must be letters, digits and : . _ -", "label_prefix")
    tex = Latex(style.notation, digits=style.digits)
    page = Page.of(style)
    layout = Layout(tex, page.line)
    figures = []
    if "figures" in parts:
        figures = document_figures(
            report.network,
            report.table if report.has_table else None,
            basis=report.about.basis,
            normalize=report.about.normalize,
            numeric=report.about.numeric,
            line=page.line,
            notation=style.notation,
            templates=templates,
            shares=style.has_shares or bool(report.shares),
        )
    context = {
        "report": report,
        "style": style,
        "parts": parts,
        "region_parts": REGION_PARTS,
        "page": page,
        "layout": layout,
        "grids": grids,
        "fit": Fitter(tex, page, prefix).fit,
        "prefix": prefix,
        "maths": layout.maths,
        "inline": lambda value: layout.listed([value]),
        "listed": layout.listed,
        "text": latex_text,
        "figures": figures,
        "closed_form": lambda prediction: write_closed_form(
            prediction, "latex", style.notation, page.line, templates, "network" in parts
        ),
        "standalone": style.standalone,
        "foreign": foreign_names(report.network) or needs_unicode_engine(style.caption or ""),
    }
    return stream("document.tex.j2" if style.standalone else "fragment.tex.j2", context, templates)
