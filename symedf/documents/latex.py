"""A report as LaTeX: lines are broken and tables sized here, and the templates lay them out."""

import re
from collections.abc import Iterable, Iterator, Sequence

from sympy import Basic, Rel

from symedf.documents import grids
from symedf.documents.page import Page
from symedf.documents.report import Report
from symedf.documents.style import Style
from symedf.documents.tabulars import Fitter
from symedf.errors import InputError, quote
from symedf.figures.captioned import document_figures
from symedf.model.network import Network
from symedf.printing.breaking import Breaker
from symedf.printing.escaping import latex_text, needs_unicode_engine
from symedf.printing.latex import Latex
from symedf.printing.templating import stream

_KEPT_LINES = 4  # a longer formula may break across pages
_TAG = 28.0  # an equation's number


def foreign_names(network: Network) -> bool:
    """Whether some name needs xelatex or lualatex to show as typed."""
    names = (network.title or "", *network.stations, *network.class_names)
    return any(map(needs_unicode_engine, names))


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
            yield start + f"{end}\n    &".join(lines)


def write_latex(report: Report, style: Style) -> Iterator[str]:
    """A fragment for ``\\input``, or a whole document."""
    parts, prefix, templates = style.chosen_parts, style.label_prefix, style.templates
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9:._-]*", prefix):
        raise InputError(f"{quote(prefix)} must be letters, digits and : . _ -", "label_prefix")
    tex, page, about = Latex(style.notation, digits=style.digits), Page.of(style), report.about
    layout = Layout(tex, page.line)
    figures = []
    if "figures" in parts:
        figures = document_figures(
            report.network,
            about.basis,
            about.normalize,
            about.numeric,
            page.line,
            style.notation,
            templates,
        )
    context = {
        "report": report,
        "style": style,
        "parts": parts,
        "page": page,
        "layout": layout,
        "grids": grids,
        "fit": Fitter(tex, page, prefix).fit,
        "prefix": prefix,
        "maths": layout.maths,
        "listed": layout.listed,
        "text": latex_text,
        "figures": figures,
        "standalone": style.standalone,
        "foreign": foreign_names(report.network) or needs_unicode_engine(style.caption or ""),
    }
    return stream("document.tex.j2" if style.standalone else "fragment.tex.j2", context, templates)
