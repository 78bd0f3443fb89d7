"""The plot command, and how any figure is saved."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from symedf import limits
from symedf.cli import options as opt
from symedf.cli.console import emit, note
from symedf.documents.unused import remark_on_unused
from symedf.errors import InputError, choose, require_extra
from symedf.writing.files import write_files

if TYPE_CHECKING:
    from symedf.drawing.figure import Figure

PICTURES = {"tikz": (".tex", ".tikz"), "png": (".png",), "svg": (".svg",), "pdf": (".pdf",)}
# A file that is plainly of another kind must not get TikZ.
_OTHER_KINDS = re.compile(r"\.(bmp|csv|emf|e?ps|gif|html|jpe?g|json|md|tiff?|webp)", re.IGNORECASE)


def figure_format(output: Path | None, format: str | None = None) -> str:
    """The format that a figure is to have. Refuses one that cannot be written, before any work."""
    if format is None:
        if output and _OTHER_KINDS.fullmatch(output.suffix):
            raise InputError("the name must end in .tex, .png, .svg or .pdf", file=str(output))
        format = opt.format_for(output, PICTURES, "tikz")
    if choose(format, PICTURES, "format") != "tikz":
        if output is None:
            raise InputError("an image needs a file; name one with -o", "--output")
        require_extra("plot", f"a figure in {format.upper()}", "matplotlib")
    return format


def save_figure(
    figure: Figure,
    format: str,
    output: Path | None,
    source: str,
    standalone: bool = False,
    notation: Mapping[str, str] | None = None,
    templates: Path | None = None,
) -> None:
    """Write a figure to ``output``, or TikZ to standard output. ``source`` is never replaced."""
    if format == "tikz":
        tikz = figure.tikz(standalone=standalone, notation=notation, templates=templates)
        emit([tikz], output, source)
    elif output:
        from symedf.drawing.figure import has_notes

        write_files({output: figure.image(format)}, source)
        if has_notes(figure):  # an image has no room for them
            note(f"caption: {figure.caption}")


def plot(
    network: opt.Network,
    state: opt.State = None,
    kind: Annotated[
        str | None,
        typer.Option(
            metavar="network|regions|frontiers|profile",
            help="The paper's Figure 1, 2 or 3, or lead-time profiles. "
            "Default: profile if a state is given, else regions. A map marks the state.",
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", help="A .tex, .png, .svg or .pdf file. Default: print TikZ."
        ),
    ] = None,
    format: Annotated[
        str | None, typer.Option(metavar="tikz|png|svg|pdf", help="Default: by the file's name.")
    ] = None,
    stations: Annotated[
        str | None,
        typer.Option(metavar="A,B", help="The two stations of a map, or those to profile."),
    ] = None,
    fix: Annotated[
        list[str] | None,
        typer.Option(
            metavar="STATION=Q", help="Hold another queue here, not at 0. May be repeated."
        ),
    ] = None,
    window: Annotated[
        str | None, typer.Option(metavar="L,R,B,T", help="The edges of a map.")
    ] = None,
    on_time: Annotated[
        bool, typer.Option("--on-time", help="Draw the line beyond which someone is late.")
    ] = False,
    customer_class: Annotated[
        str | None, typer.Option("--class", metavar="NAME", help="Draw that line for one class.")
    ] = None,
    width: Annotated[
        float | None, typer.Option(metavar="PT", help="The figure's width. Its text stays 8 pt.")
    ] = None,
    shares: opt.Shares = False,
    basis: opt.Basis = "queue",
    normalize: opt.Normalize = False,
    standalone: opt.Standalone = False,
    notation: opt.Notation = None,
    templates: opt.Templates = None,
    max_regions: opt.MaxRegions = None,
) -> None:
    """Draw the network, a map of its regions, or its profiles at a state."""
    import csv

    from symedf.figures import plot as figures
    from symedf.files.loader import load

    model = load(network)
    format = figure_format(output, format)
    values = opt.state_values(state, model)
    names = None
    if stations:  # as a row of CSV, so that a name may hold a comma
        names = next(csv.reader(stations.splitlines()[:1], skipinitialspace=True))
    figure = figures.plot(
        model,
        kind or ("profile" if values else "regions"),
        state=values or None,
        stations=names,
        fixed=opt.assignments(fix, "--fix", name_first=True),
        window=window.split(",") if window else None,
        on_time=on_time,
        customer_class=customer_class,
        width=width,
        shares=shares,
        basis=basis,
        normalize=normalize,
        max_regions=max_regions or limits.CODE_REGIONS,
    )
    symbols = opt.assignments(notation, "--notation")
    given = {"notation": symbols, "standalone": standalone, "templates": templates}
    remark_on_unused(format, given)
    save_figure(figure, format, output, network, standalone, symbols, templates)
