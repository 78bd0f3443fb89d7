"""A report as text for a terminal, as Markdown for GitHub, or as JSON."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

from symedf.documents import columns, grids
from symedf.documents.closed_form import write_closed_form
from symedf.documents.grid import Grid, Item, Numbered, Part
from symedf.documents.report import Report
from symedf.documents.style import Style
from symedf.printing.escaping import markdown_text
from symedf.printing.latex import Latex
from symedf.printing.templating import stream
from symedf.printing.text import Text
from symedf.tables.saving import write_json

Written = tuple[list[str], Iterator[list[str]]]


def _class_grid(report: Report, maths: Callable[[Any], str], text: Callable[[str], str]) -> Written:
    """The header and the rows of the table of classes. Its last column is left out if empty."""
    about = report.about
    header = ["k", "Class", "Route", "Numbers"]
    rows = []
    for k, c in enumerate(report.network.classes):
        facts = [maths(fact) for fact in about.numbers(k) + about.subclasses(k)]
        if c.deadline and not c.deadline.is_discrete:
            facts.append(f"deadline {about.spread(k, maths)}")
        rows.append([str(k + 1), text(c.name), " -> ".join(map(text, c.route)), ", ".join(facts)])
    if any(row[-1] for row in rows):
        return header, iter(rows)
    return header[:-1], (row[:-1] for row in rows)


def _written(maths: Callable[[Any], str], text: Callable[[str], str], grid: Grid) -> Written:
    """The header and the rows of a grid, with each cell as one piece of text."""
    escaped = cache(text)

    def write(item: Item) -> str:
        if isinstance(item, Numbered):
            return f"({item.number})"
        if isinstance(item, Part):
            return escaped(f"{item.name} [from ") + maths(item.least) + escaped("]")
        return escaped(item) if isinstance(item, str) else maths(item)

    header = []
    for head in grid.heads:
        if isinstance(head.title, str):
            header.append(f"{head.group} {text(head.title)}".lstrip())
        else:
            header.append(maths(head.title))
    return header, ([", ".join(map(write, cell)) for cell in row] for row in grid.rows)


def _context(report: Report, style: Style, maths: Any, text: Any) -> dict[str, Any]:
    closed_form = partial(
        write_closed_form,
        format=style.format,
        notation=style.notation,
        templates=style.templates,
        numbered="network" in style.chosen_parts,
    )
    return {
        "report": report,
        "style": style,
        "parts": style.chosen_parts,
        "maths": maths,
        "text": text,
        "listed": lambda values: ", ".join(map(maths, values)),
        "text_list": lambda names: ", ".join(map(text, names)),
        "class_grid": partial(_class_grid, report, maths, text),
        "grids": grids,
        "closed_form": closed_form,
        "written": partial(_written, maths, text),
    }


def write_text(report: Report, style: Style) -> Iterator[str]:
    """ASCII but for the network's own names, and no wider than 80 columns."""
    context = _context(report, style, Text(style.digits), str)
    context |= {"wrap": columns.wrap, "table": columns.table}
    return stream("report.txt.j2", context, style.templates)


def write_markdown(report: Report, style: Style) -> Iterator[str]:
    """GitHub's dialect. Backticks inside the dollars keep Markdown out of the mathematics."""
    latex = Latex(style.notation, named_signs=True, digits=style.digits)
    context = _context(report, style, lambda x: f"$`{latex(x)}`$", markdown_text)
    return stream("report.md.j2", context | {"latex": latex}, style.templates)


def write_data(report: Report, style: Style) -> Iterator[str]:
    """The whole table, whatever the parts."""
    return write_json(report.table, report.form, report.progress)
