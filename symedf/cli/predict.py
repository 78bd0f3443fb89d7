"""The predict command."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from symedf.cli import options as opt
from symedf.cli.console import emit, note, progress_bar
from symedf.cli.plot import PICTURES, figure_format, save_figure
from symedf.documents.registry import FORMATS
from symedf.documents.unused import remark_on_unused
from symedf.errors import InputError, choose, in_file

Method = Annotated[
    str,
    typer.Option(metavar="auto|exact|sampled", help="Default: exact, unless that is too large."),
]
Model = Annotated[
    str,
    typer.Option(metavar="refined|heavy-traffic", help="The second sees only a backlog of all."),
]
NonPreemptive = Annotated[bool, typer.Option("--non-preemptive", help="Never interrupt a service.")]
Seed = Annotated[int, typer.Option(metavar="N", help="The same seed gives the same sample.")]

_LONG = 12  # stations and classes, from which a prediction may take a while
_DOCUMENTS = {name: entry.extensions for name, entry in FORMATS.items() if entry.predicts}
_PICTURES = PICTURES | {"tikz": (".tikz",)}  # a .tex file gets the tables
_OTHER_PICTURES = (".bmp", ".emf", ".eps", ".gif", ".jpeg", ".jpg", ".ps", ".tif", ".tiff", ".webp")


def predict(
    network: opt.Network,
    beyond: Annotated[
        list[str] | None,
        typer.Option(metavar="T", help="Also the fraction late by over T. May be repeated."),
    ] = None,
    closed_form: Annotated[
        bool, typer.Option("--closed-form", help="Also each late fraction as a formula.")
    ] = False,
    format: Annotated[
        str | None,
        typer.Option(metavar="|".join([*_DOCUMENTS, "tikz"]), help="Default: by the file's name."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", help="Write to this file; .png, .svg, .pdf or .tikz draws the tails."
        ),
    ] = None,
    customer_class: Annotated[
        list[str] | None,
        typer.Option("--class", metavar="NAME", help="Draw this class's tail. May be repeated."),
    ] = None,
    standalone: opt.Standalone = False,
    notation: opt.Notation = None,
    label_prefix: Annotated[
        str | None, typer.Option(help="Give LaTeX's equations labels that start with this.")
    ] = None,
    model: Model = "refined",
    non_preemptive: NonPreemptive = False,
    method: Method = "auto",
    seed: Seed = 0,
) -> None:
    """How often each class is late in the long run, by symedf's own approximation."""
    if format is None and output and output.suffix.lower() in _OTHER_PICTURES:
        raise InputError("a picture's name must end in .png, .svg, .pdf or .tikz", file=str(output))
    formats = _DOCUMENTS | _PICTURES
    format = choose(format or opt.format_for(output, formats, "text"), formats, "format")
    if format in _PICTURES:
        figure_format(output, format)
    elif customer_class:
        raise InputError("it chooses the tails to draw; name a picture with -o", "--class")

    from symedf.answers.long_run import prediction
    from symedf.documents.prediction import write_prediction
    from symedf.documents.style import read_label_prefix
    from symedf.files.loader import load
    from symedf.model.units import Clock
    from symedf.printing.notation import Notation

    symbols = opt.assignments(notation, "--notation")
    Notation(symbols)  # refuses a bad one before the work
    if label_prefix is not None:
        read_label_prefix(label_prefix)
    written = "text" if format in _PICTURES else format
    remark_on_unused(format, {"standalone": standalone})
    for_formulas = {"notation": symbols, "label-prefix": label_prefix}
    if closed_form:
        remark_on_unused(written, for_formulas)
    else:
        for option in filter(for_formulas.get, for_formulas):
            note(f"--{option} has no effect without --closed-form")

    loaded = load(network)
    times = [Clock(loaded.time_unit).time(time, "--beyond") for time in beyond or ()]
    with in_file(loaded.source), progress_bar("", from_count=_LONG) as progress:
        result = prediction.predict(
            loaded,
            model=model,
            preemptive=not non_preemptive,
            method=method,
            seed=seed,
            progress=lambda done, steps: progress(done, steps, "stations and classes"),
        )
        text = write_prediction(
            result,
            written,
            times,
            closed_form,
            standalone,
            progress=lambda done, steps: progress(done, steps, "classes' tails"),
            notation=symbols,
            label_prefix=label_prefix,
        )
        figure = result.figure(customer_class or None) if format in _PICTURES else None
    is_filed = output is not None and str(output) != "-"
    if figure is None:
        emit([text], output, network, plain=format == "text")
    else:
        save_figure(figure, format, output, network, standalone)
        if is_filed:
            emit([text], plain=True)
    if is_filed == (figure is None):  # the text, which holds them, is not on the terminal
        for warning in result.warnings:
            note(f"warning: {warning}")
