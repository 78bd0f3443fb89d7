"""Commands about a network's regions and orders."""

import json
import sys
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Annotated

import typer

from symedf import limits
from symedf.cli import options as opt
from symedf.cli.console import emit, emit_lines, note, progress_bar
from symedf.documents.registry import FORMATS
from symedf.errors import LimitError, choose

Count = Annotated[bool, typer.Option("--count", help="Print only how many there are.")]

FOREIGN_NAMES = (
    "pdflatex shows some names as code points; xelatex or lualatex can show them as typed"
)


def derive(
    network: opt.Network,
    format: Annotated[
        str | None,
        typer.Option(metavar="|".join(FORMATS), help="Default: by -o, or else text."),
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
    columns: opt.Columns = None,
    digits: opt.Digits = None,
    caption: opt.Caption = None,
    shares: opt.Shares = False,
    cover: opt.Cover = None,
    templates: opt.Templates = None,
    max_regions: opt.MaxRegions = None,
    output: opt.Output = None,
) -> None:
    """Write the region table."""
    from symedf.documents.latex import foreign_names
    from symedf.documents.rendering import write
    from symedf.documents.style import Style
    from symedf.files.loader import load
    from symedf.tables import table as tables

    model = load(network)
    format = format or opt.format_for(output, {n: f.extensions for n, f in FORMATS.items()}, "text")
    symbols = opt.assignments(notation, "--notation")
    style = Style(
        format,
        form=form,
        parts=parts,
        standalone=standalone,
        label_prefix=label_prefix,
        notation=symbols,
        width=width,
        templates=templates,
        columns=columns,
        digits=digits,
        caption=caption,
        shares=shares,
        cover=cover,
    )
    needs_regions = style.needs_regions()  # refuses a bad format or part too
    style.remark_on_unused()
    prints_to_terminal = not output and not count and sys.stdout.isatty()
    with progress_bar("regions", wanted=not prints_to_terminal) as progress:
        table = None
        if count or needs_regions:
            limit = max_regions or (limits.REGIONS if count else style.max_regions)
            try:
                table = tables.derive(
                    model,
                    basis=basis,
                    max_regions=limit,
                    progress=progress,
                    numeric=numeric,
                    normalize=normalize,
                )
            except LimitError as error:
                if count or style.entry.needs_table:
                    raise
                note(f"regions are left out: {error.cause}")
        if count and table is not None and style.covered:
            from symedf.answers.long_run.shares import with_shares

            table = with_shares(table, style.covered)
        if not count:
            pieces = write(
                model, basis, table, style, progress, numeric=numeric, normalize=normalize
            )
            emit(pieces, output, network, plain=format == "text")
    if count:
        emit([f"{len(table or ())}\n"], output, network)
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
    from symedf.documents.columns import wrap
    from symedf.documents.description import Description
    from symedf.files.loader import load
    from symedf.frontiers import orders as station_orders
    from symedf.printing.text import Text

    model = load(network)
    choose(format, ("text", "json"), "format")
    if count:
        print(station_orders.count_orders(model))
        return
    if first is None and station_orders.count_orders(model) > limits.LISTED_ORDERS:
        cause = f"past the limit of {limits.LISTED_ORDERS:,} orders; use --count or --first N"
        raise LimitError(cause, file=model.source)
    chosen = islice(
        station_orders.orders(model), None if first is None else min(first, sys.maxsize)
    )
    if format == "json":
        emit(_json_list(chosen))
        return
    about = Description(model, "queue")
    text = Text()

    def line(order: tuple[str, ...]) -> str:
        return wrap(f"({', '.join(order)}): " + ", ".join(map(text, about.domain(order))))

    emit_lines(map(line, chosen))
