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
        facts = [maths(fact) for fact in about.numbers(k) + about.subclasses(k) + about.knots(k)]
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
            word = "over" if item.is_open else "from"
            return escaped(f"{item.name} [{word} ") + maths(item.least) + escaped("]")
        return escaped(item) if isinstance(item, str) else maths(item)

    header = []
    for head in grid.heads:
        if isinstance(head.title, str):
            header.append(f"{head.group} {text(head.title)}".lstrip())
        else:
            header.append(maths(head.title))
    return header, ([", ".join(map(write, cell)) for cell in row] for row in grid.rows)


def _terminal_table(
    maths: Callable[[Any], str], named: Grid, numbered: Grid | None
) -> Iterator[str]:
    """Lines of the ``named`` grid. If it would wrap, those of the ``numbered`` one and its key."""
    header, rows = _written(maths, str, named)
    kept = list(rows) if numbered is None else columns.fits(header, rows)
    if kept is not None:
        yield from columns.table(header, kept)
        return
    assert numbered is not None
    _, rows = _written(maths, str, numbered)
    titles = [x.title if isinstance(x.title, str) else maths(x.title) for x in numbered.heads]
    yield from columns.table(titles, rows, [head.group for head in numbered.heads])
    if numbered.legend:
        yield ""
        yield columns.prose(numbered.legend)


def _context(report: Report, style: Style, maths: Any, given: Any, text: Any) -> dict[str, Any]:
    """``given`` writes the network's own numbers, which stay decimals where they can."""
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
        "given": given,
        "text": text,
        "listed": lambda values: ", ".join(map(maths, values)),
        "text_list": lambda names: ", ".join(map(text, names)),
        "class_grid": partial(_class_grid, report, given, text),
        "grids": grids,
        "closed_form": closed_form,
        "written": partial(_written, maths, text),
    }


def write_text(report: Report, style: Style) -> Iterator[str]:
    """ASCII but for the network's own names, and no wider than 80 columns."""
    maths = Text(style.digits, report.has_fractions)
    context = _context(report, style, maths, Text(style.digits), str)
    context |= {
        "wrap": columns.wrap,
        "prose": columns.prose,
        "table": columns.table,
        "fit": partial(_terminal_table, maths),
    }
    return stream("report.txt.j2", context, style.templates)


def _in_dollars(latex: Latex, value: Any) -> str:
    return f"$`{latex(value)}`$"


def write_markdown(report: Report, style: Style) -> Iterator[str]:
    """GitHub's dialect. Backticks inside the dollars keep Markdown out of the mathematics."""
    printer = partial(Latex, style.notation, named_signs=True, digits=style.digits)
    latex = printer(fractions=report.has_fractions, state=report.about.state)
    maths = partial(_in_dollars, latex)
    given = printer()
    context = _context(report, style, maths, partial(_in_dollars, given), markdown_text)
    context |= {"latex": latex, "given_latex": given}
    return stream("report.md.j2", context, style.templates)


def write_data(report: Report, style: Style) -> Iterator[str]:
    """The whole table, whatever the parts."""
    return write_json(report.table, report.form, report.progress)
