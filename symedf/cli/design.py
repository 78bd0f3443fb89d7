"""The design command."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from symedf.cli import options as opt
from symedf.cli.console import emit, note, progress_bar
from symedf.cli.predict import Method, Model, NonPreemptive, Seed
from symedf.errors import InputError, choose, in_file


def _targets(items: Sequence[str], classes: Sequence[str]) -> dict[str, str]:
    """``P`` is for every class that no ``CLASS=P`` names."""
    bare = [item for item in items if "=" not in item]
    if len(bare) > 1:
        raise InputError("give one P for all classes, and CLASS=P for each exception", "--target")
    named = opt.assignments([item for item in items if "=" in item], "--target", name_first=True)
    named = {name.strip(): value for name, value in named.items()}
    return {name: value for value in bare for name in classes} | named


def design(
    network: opt.Network,
    target: Annotated[
        list[str],
        typer.Option(
            metavar="[CLASS=]P",
            help="The late fraction to meet, for all or for one. May be repeated.",
        ),
    ],
    vary: Annotated[
        str,
        typer.Option(metavar="WHAT", help="deadlines, rates or speed, by one factor; or servers."),
    ],
    customer_class: Annotated[
        str | None, typer.Option("--class", metavar="NAME", help="Vary only this class's.")
    ] = None,
    station: Annotated[
        str | None, typer.Option(metavar="NAME", help="Vary only this station's speed or servers.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Write the new network: .toml, .json or .csv."),
    ] = None,
    format: opt.TextOrJson = "text",
    model: Model = "refined",
    non_preemptive: NonPreemptive = False,
    method: Method = "auto",
    seed: Seed = 0,
) -> None:
    """The deadlines, arrival rates, speeds or numbers of servers that just meet late fractions."""
    from symedf.answers.long_run import design as designing
    from symedf.documents.design import design_data, design_text
    from symedf.files import writer
    from symedf.files.loader import load

    choose(format, ("text", "json"), "format")
    loaded = load(network)
    file_format = opt.network_format(output)
    with in_file(loaded.source), progress_bar("networks tried", from_count=2) as progress:
        result = designing.design(
            loaded,
            _targets(target, loaded.class_names),
            vary,
            customer_class=customer_class,
            station=station,
            model=model,
            preemptive=not non_preemptive,
            method=method,
            seed=seed,
            progress=progress,
        )
    if output:
        emit([writer.write_network(result.network, file_format)], output, network)
    if str(output) == "-":  # standard output holds the network alone
        for message in (str(result), *(f"warning: {text}" for text in result.warnings)):
            note(message)
    else:
        text = design_text(result) if format == "text" else json.dumps(design_data(result)) + "\n"
        emit([text], plain=True)
