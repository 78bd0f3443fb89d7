"""The eval command."""

from __future__ import annotations

import json
from typing import Annotated

import typer

from symedf import limits
from symedf.cli import options as opt
from symedf.cli.console import emit, note
from symedf.errors import InputError, choose, in_file

_NOT_CSV = (".json", ".xlsx")


def evaluate(
    network: opt.Network,
    state: opt.State = None,
    basis: opt.Basis = "queue",
    normalize: opt.Normalize = False,
    at: Annotated[
        list[str] | None,
        typer.Option(metavar="Y", help="Give the profiles at this lead time. May be repeated."),
    ] = None,
    headroom: Annotated[
        bool | None,
        typer.Option(
            help="Work out the headroom. Default: unless the network is huge.", show_default=False
        ),
    ] = None,
    states: Annotated[
        str | None,
        typer.Option(metavar="LOG.csv", help="Answer every row of a log, or of - for stdin."),
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="STATION=HEADING", help="A station's column in the log. May be repeated."
        ),
    ] = None,
    format: Annotated[
        str | None, typer.Option(metavar="text|json", help="Default: by -o, or else text.")
    ] = None,
    output: opt.Output = None,
) -> None:
    """Frontiers, region, class mix, lateness and profiles at one state, or for a whole log."""
    from symedf.answers.state import evaluation
    from symedf.documents.state import evaluation_data, evaluation_lines
    from symedf.files.loader import load
    from symedf.frontiers.headroom import headroom_work
    from symedf.model.units import Clock

    if network == states == "-":
        raise InputError("the network and the log cannot both come from standard input", "--states")
    model = load(network)
    values = opt.state_values(state, model)
    if states is not None:
        from symedf.cli.log import answer_log

        is_csv = format in (None, "csv") and not (output and output.suffix.lower() in _NOT_CSV)
        if values or at or headroom or not is_csv:
            raise InputError("a log takes no state, --at or --headroom, and gives CSV", "--states")
        is_whole = answer_log(model, states, output, basis, normalize, column or ())
        raise typer.Exit(0 if is_whole else 1)
    if column:
        raise InputError("it names a column of a log; give the log with --states", "--column")
    format = format or opt.format_for(output, {"text": [".txt"], "json": [".json"]}, "text")
    choose(format, ("text", "json"), "format")
    result = evaluation.evaluate(model, values, basis=basis, normalize=normalize)
    notes = [f"warning: {warning}" for warning in result.warnings]
    if headroom is None:
        headroom = headroom_work(model) <= limits.HEADROOM_WORK or not result.on_time
        if not headroom:
            notes.append("headroom is left out for size; ask for it with --headroom")
    with in_file(model.source):
        data = evaluation_data(
            result, [Clock(model.time_unit).time(y, "--at") for y in at or ()], headroom
        )
    lines = [json.dumps(data)] if format == "json" else evaluation_lines(data)
    emit((f"{line}\n" for line in lines), output, network, plain=True)
    for message in notes:
        note(message)
