"""Commands about a network's regions and orders."""

import json
import sys
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Annotated

import typer

from symedf import limits
from symedf.cli import options as opt
from symedf.cli.console import note, progress_bar
from symedf.cli.files import emit, emit_lines
from symedf.errors import LimitError, choose

Count = Annotated[bool, typer.Option("--count", help="Print only how many there are.")]

_EXTENSIONS = {".tex": "latex", ".md": "markdown", ".markdown": "markdown", ".json": "json"}

FOREIGN_NAMES = (
    "pdflatex shows some names as code points; xelatex or lualatex can show them as typed"
)


def derive(
    network: opt.Network,
    format: Annotated[
        str | None,
        typer.Option(metavar="text|markdown|latex|json", help="Default: by -o, or else text."),
    ] = None,
    form: opt.Form = "closed",
    numeric: opt.Numeric = False,
    normalize: opt.Normalize = False,
    basis: opt.Basis = "queue",
    count: Count = False,
    parts: opt.Parts = None,
    standalone: opt.Standalone = False,
    label_prefix: opt.LabelPrefix = "edf",
    notation: opt.Notation = None,
    width: Annotated[
        float | None, typer.Option(metavar="PT", help="The LaTeX line's width.")
    ] = None,
    templates: opt.Templates = None,
    max_regions: opt.MaxRegions = None,
    output: opt.Output = None,
) -> None:
    """Write the region table."""
    from symedf.model.loader import load
    from symedf.output.formats import Style, write
    from symedf.output.latex import foreign_names
    from symedf.tables.partition import Partition, formulas_for
    from symedf.tables.search import list_patterns

    model = load(network)
    format = format or opt.format_for(output, _EXTENSIONS, "text")
    symbols = opt.assignments(notation, "--notation")
    style = Style(format, form, parts, standalone, label_prefix, symbols, width, templates)
    needs_regions = style.needs_regions(numeric or normalize)  # refuses a bad format or part too
    with progress_bar(
        "regions", wanted=bool(output) or count or not sys.stdout.isatty()
    ) as progress:
        if count:
            skeleton = formulas_for(model, basis, numeric or normalize, normalize).skeleton
            found = len(list_patterns(skeleton, max_regions or limits.REGIONS, progress))
        else:
            partition = None
            if needs_regions:
                limit = max_regions or style.region_limit()
                partition = Partition.of(model, basis, numeric, normalize, limit, progress)
            emit(write(model, basis, partition, style, progress), output, network, format == "text")
    if count:
        emit([f"{found}\n"], output, network)
    elif format == "latex" and foreign_names(model):
        note(FOREIGN_NAMES)


def _json_list(items: Iterable[object]) -> Iterator[str]:
    for n, item in enumerate(items):
        yield (",\n " if n else "[") + json.dumps(item)
    yield "]\n"


def orders(
    network: opt.Network,
    count: Count = False,
    first: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="List only the first N.")
    ] = None,
    format: opt.TextOrJson = "text",
) -> None:
    """List the admissible orders of the stations (3.11), each with its set of frontiers (3.12)."""
    from symedf.algebra.phrase import as_text
    from symedf.model import station_orders
    from symedf.model.loader import load
    from symedf.output.columns import wrap
    from symedf.output.description import Description

    model = load(network)
    choose(format, ("text", "json"), "format")
    if count:
        print(station_orders.count_orders(model))
        return
    if first is None and station_orders.count_orders(model) > limits.LISTED_ORDERS:
        cause = f"past the limit of {limits.LISTED_ORDERS:,} orders; use --count or --first N"
        raise LimitError(cause, file=model.source)
    chosen = islice(station_orders.orders(model), first and min(first, sys.maxsize))
    if format == "json":
        emit(_json_list(chosen))
        return
    about = Description(model, "queue")
    emit_lines(
        wrap(f"({', '.join(o)}): " + ", ".join(map(as_text, about.domain(o)))) for o in chosen
    )
