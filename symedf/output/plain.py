"""A report as text for a terminal, or as Markdown for GitHub."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from symedf.algebra.phrase import Maths, as_latex, as_text
from symedf.algebra.typeset import Typesetter
from symedf.escaping import markdown_text
from symedf.output import columns
from symedf.output.report import Report
from symedf.templating import Folder, stream

Grid = tuple[list[str], Iterator[list[str]]]


def _class_grid(report: Report, maths: Callable[[Maths], str], text: Callable[[str], str]) -> Grid:
    rows = []
    for k, c in enumerate(report.network.classes):
        facts = [maths(fact) for fact in report.about.numbers(k) + report.about.subclasses(k)]
        if c.deadline and not c.deadline.is_discrete:
            facts.append(text(f"deadline {c.deadline}"))
        rows.append([str(k + 1), text(c.name), " -> ".join(map(text, c.route)), ", ".join(facts)])
    keep = 4 if any(row[3] for row in rows) else 3
    return ["k", "Class", "Route", "Numbers"][:keep], (row[:keep] for row in rows)


def _region_grid(report: Report, maths: Callable[[Maths], str], text: Callable[[str], str]) -> Grid:
    stations = report.network.stations
    header = ["Region", *(f"Queued at {text(station)}" for station in stations)]
    header += [maths(f"F_{j + 1}") for j in range(len(stations))]
    header += ["Exists if"] * (not report.partition.skeleton.is_total)
    rows = (
        [
            row.name,
            *map(text, row.queued),
            *(f"({formula.number})" for formula in row.formulas),
            ", ".join(map(maths, row.conditions)),
        ][: len(header)]
        for row in report.rows()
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


def write_text(report: Report, parts: Sequence[str], templates: Folder) -> Iterator[str]:
    """ASCII but for the network's own names, and no wider than 80 columns."""
    context = _context(report, parts, as_text, str) | {"wrap": columns.wrap, "table": columns.table}
    return stream("report.txt.j2", context, templates)


def write_markdown(
    report: Report, parts: Sequence[str], tex: Typesetter, templates: Folder
) -> Iterator[str]:
    """GitHub's dialect. Backticks inside the dollars keep Markdown out of the mathematics."""

    def latex(value: Maths) -> str:
        return as_latex(value, tex).replace("<", r"\lt").replace(">", r"\gt")

    context = _context(report, parts, lambda value: f"$`{latex(value)}`$", markdown_text)
    return stream("report.md.j2", context | {"latex": latex}, templates)
