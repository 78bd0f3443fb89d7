"""A report as text for a terminal, as Markdown for GitHub, or as JSON."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from symedf.documents import columns
from symedf.documents.report import Report
from symedf.documents.style import Style
from symedf.printing.escaping import markdown_text
from symedf.printing.latex import Latex
from symedf.printing.templating import stream
from symedf.printing.text import Text
from symedf.tables.saving import write_json

Grid = tuple[list[str], Iterator[list[str]]]


def _class_grid(report: Report, maths: Callable[[Any], str], text: Callable[[str], str]) -> Grid:
    rows = []
    for k, c in enumerate(report.network.classes):
        facts = [maths(fact) for fact in report.about.numbers(k) + report.about.subclasses(k)]
        if c.deadline and not c.deadline.is_discrete:
            facts.append(text(f"deadline {c.deadline}"))
        rows.append([str(k + 1), text(c.name), " -> ".join(map(text, c.route)), ", ".join(facts)])
    keep = 4 if any(row[3] for row in rows) else 3
    return ["k", "Class", "Route", "Numbers"][:keep], (row[:keep] for row in rows)


def _region_grid(report: Report, maths: Callable[[Any], str], text: Callable[[str], str]) -> Grid:
    stations = report.network.stations
    header = ["Region", *(f"Queued at {text(station)}" for station in stations)]
    header += map(maths, report.about.frontiers)
    header += ["Exists if"] * report.has_conditions
    rows = (
        [
            region.name,
            *map(text, report.queued(region)),
            *(f"({number})" for number in report.formula_numbers(region)),
            ", ".join(map(maths, region.conditions)),
        ][: len(header)]
        for region in report.regions()
    )
    return header, rows


def _context(report: Report, parts: Sequence[str], maths: Any, text: Any) -> dict[str, Any]:
    return {
        "report": report,
        "parts": parts,
        "maths": maths,
        "text": text,
        "listed": lambda values: ", ".join(map(maths, values)),
        "class_grid": partial(_class_grid, report, maths, text),
        "region_grid": partial(_region_grid, report, maths, text),
    }


def write_text(report: Report, style: Style) -> Iterator[str]:
    """ASCII but for the network's own names, and no wider than 80 columns."""
    context = _context(report, style.chosen_parts, Text(), str)
    context |= {"wrap": columns.wrap, "table": columns.table}
    return stream("report.txt.j2", context, style.templates)


def write_markdown(report: Report, style: Style) -> Iterator[str]:
    """GitHub's dialect. Backticks inside the dollars keep Markdown out of the mathematics."""
    latex = Latex(style.notation, named_signs=True)
    context = _context(report, style.chosen_parts, lambda x: f"$`{latex(x)}`$", markdown_text)
    return stream("report.md.j2", context | {"latex": latex}, style.templates)


def write_data(report: Report, style: Style) -> Iterator[str]:
    """The whole table, whatever the parts."""
    return write_json(report.table, report.form, report.progress)
