"""The eval command."""

from __future__ import annotations

import json
from typing import Annotated

import typer

from symedf import limits
from symedf.cli import options as opt
from symedf.cli.console import emit_lines, note
from symedf.errors import choose, in_file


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
    format: opt.TextOrJson = "text",
) -> None:
    """Frontiers, region, class mix, lateness and profiles at one state."""
    from symedf.answers import evaluation
    from symedf.documents.state import evaluation_data, evaluation_lines
    from symedf.exact import read_number
    from symedf.model.loader import load
    from symedf.theory.headroom import headroom_work

    choose(format, ("text", "json"), "format")
    model = load(network)
    values = opt.state_values(state, model)
    result = evaluation.evaluate(model, values, basis=basis, normalize=normalize)
    notes = [f"warning: {warning}" for warning in result.warnings]
    if headroom is None:
        headroom = headroom_work(model) <= limits.HEADROOM_WORK or not result.on_time
        notes += ["headroom is left out for size; ask for it with --headroom"] * (not headroom)
    with in_file(model.source):
        data = evaluation_data(result, [read_number(y, "--at") for y in at or ()], headroom)
    emit_lines([json.dumps(data)] if format == "json" else evaluation_lines(data))
    for message in notes:
        note(message)
