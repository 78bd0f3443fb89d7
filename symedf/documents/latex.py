"""A report as LaTeX: lines are broken and tables sized here, and the templates lay them out."""

from collections.abc import Iterator
from functools import partial

from symedf.documents import grids
from symedf.documents.closed_form import write_closed_form
from symedf.documents.layout import Layout
from symedf.documents.page import Page
from symedf.documents.registry import REGION_PARTS
from symedf.documents.report import Report
from symedf.documents.style import Style, read_label_prefix
from symedf.documents.tabulars import Fitter
from symedf.figures.captioned import Captioned, document_figures
from symedf.model.network import Network
from symedf.printing.abbreviations import Abbreviations
from symedf.printing.escaping import latex_text, needs_unicode_engine
from symedf.printing.latex import Latex
from symedf.printing.templating import stream


def foreign_names(network: Network) -> bool:
    """Whether some name needs xelatex or lualatex to show as typed."""
    names = (network.title or "", *network.stations, *network.class_names)
    return any(map(needs_unicode_engine, names))


def _names(report: Report) -> Abbreviations:
    """A sum of rates is named by its classes where each rate has a subscript of one digit."""
    about = report.about
    is_plain = about.basis == "queue" and not about.has_random_deadline
    return Abbreviations(by_class=is_plain and len(report.network.classes) < 10)


def _figures(report: Report, style: Style, page: Page) -> list[Captioned]:
    if "figures" not in style.chosen_parts:
        return []
    return document_figures(
        report.network,
        report.table if report.has_table else None,
        basis=report.about.basis,
        normalize=report.about.normalize,
        numeric=report.about.numeric,
        line=page.line,
        notation=style.notation,
        templates=style.templates,
        shares=style.has_shares or bool(report.shares),
    )


def write_latex(report: Report, style: Style) -> Iterator[str]:
    """A fragment for ``\\input``, or a whole document."""
    parts = style.chosen_parts
    prefix = read_label_prefix(style.label_prefix)
    templates = style.templates
    printer = partial(Latex, style.notation, digits=style.digits)
    tex = printer(fractions=report.has_fractions, state=report.about.state)
    page = Page.of(style)
    layout = Layout(tex, page.line, _names(report))
    given = Layout(printer(), page.line)  # the network's own numbers stay decimals where they can
    context = {
        "report": report,
        "style": style,
        "parts": parts,
        "region_parts": REGION_PARTS,
        "page": page,
        "layout": layout,
        "given": given,
        "grids": grids,
        "fit": Fitter(tex, page, prefix).fit,
        "prefix": prefix,
        "maths": layout.maths,
        "inline": lambda value: given.listed([value]),
        "listed": layout.listed,
        "text": latex_text,
        "figures": _figures(report, style, page),
        "closed_form": partial(
            write_closed_form,
            format="latex",
            notation=style.notation,
            width=page.line,
            templates=templates,
            numbered="network" in parts,
            prefix=prefix,
            names=layout.names,
        ),
        "standalone": style.standalone,
        "foreign": foreign_names(report.network) or needs_unicode_engine(style.caption or ""),
    }
    return stream("document.tex.j2" if style.standalone else "fragment.tex.j2", context, templates)
