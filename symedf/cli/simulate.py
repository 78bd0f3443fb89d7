"""The simulate command."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from symedf.cli import options as opt
from symedf.cli.console import emit_lines, note, progress_bar
from symedf.cli.plot import figure_format, save_figure
from symedf.errors import InputError, choose, in_file, quote


def _mix_values(items: Sequence[str], stations: Sequence[str]) -> list[object] | dict[str, object]:
    """Read each ``--mix``: ``20,38``, ``core=20,38`` or ``core:video=20,voice=38``."""
    if not any("=" in item or ":" in item for item in items):
        return [item.split(",") for item in items]
    # A station's name may itself hold a colon, so the known names are tried first.
    known = "|".join(map(re.escape, sorted(stations, key=len, reverse=True)))
    rows: dict[str, object] = {}
    for item in items:
        if not (match := re.fullmatch(f"({known}|.+?)[:=](.*)", item)):
            raise InputError(f"{quote(item)} has no station; name every one or none", "--mix")
        station, counts = match[1], match[2].split(",")
        if station in rows:
            raise InputError(f"station {quote(station)} is given twice", "--mix")
        is_named = "=" in match[2]
        rows[station] = opt.assignments(counts, "--mix", name_first=True) if is_named else counts
    return rows


def simulate(
    network: opt.Network,
    state: opt.State = None,
    seed: Annotated[
        int, typer.Option(metavar="N", help="The same seed gives the same result.")
    ] = 0,
    profiles: Annotated[int, typer.Option(metavar="N", help="How many profiles to record.")] = 50,
    interval: Annotated[
        float | None,
        typer.Option(
            metavar="T", help="Time at the state between profiles. Default: ten mean service times."
        ),
    ] = None,
    mix: Annotated[
        list[str] | None,
        typer.Option(
            metavar="STATION=N,...",
            help="Match this count of each class, as core=20,38 or core:video=20,voice=38. "
            "Give it once per station.",
        ),
    ] = None,
    preemptive: Annotated[
        bool,
        typer.Option(
            "--preemptive/--non-preemptive", help="Whether an earlier deadline interrupts service."
        ),
    ] = True,
    max_events: Annotated[str, typer.Option(metavar="N", help="The event budget.")] = "1e9",
    min_events: Annotated[
        str, typer.Option(metavar="N", help="Run at least this long, for narrower intervals.")
    ] = "0",
    replications: Annotated[
        int, typer.Option(metavar="N", help="Independent runs, which share the budget.")
    ] = 8,
    workers: Annotated[int | None, typer.Option(metavar="N", help="Default: one per core.")] = None,
    format: opt.TextOrJson = "text",
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Draw the figure: a .tex, .png, .svg or .pdf file."),
    ] = None,
) -> None:
    """Simulate the real queue, and set its profiles at a state beside the theory."""
    from symedf.answers import experiment
    from symedf.exact import read_whole
    from symedf.model.loader import load

    choose(format, ("text", "json"), "format")
    model, image_format = load(network), figure_format(output)
    values = opt.state_values(state, model)
    with in_file(model.source):
        counts = _mix_values(mix, model.stations) if mix else None
    with progress_bar("profiles", from_count=0) as progress:
        progress(0, profiles)
        result = experiment.simulate(
            model,
            values,
            seed=seed,
            profiles=profiles,
            interval=interval,
            mix=counts,
            preemptive=preemptive,
            replications=replications,
            min_events=read_whole(min_events, "--min-events"),
            max_events=read_whole(max_events, "--max-events"),
            workers=workers,
            progress=lambda done, events: progress(done, profiles, f"in {events:,} events"),
        )

    from symedf.documents.simulation import simulation_data, simulation_lines

    emit_lines(
        [json.dumps(simulation_data(result))] if format == "json" else simulation_lines(result)
    )
    collected = f"with {result.profiles} of {profiles} profiles"
    for warning in result.warnings:
        note(warning)
    if result.limited_by == "interval":
        note(
            f"the event budget ran out {collected}: --interval {result.interval:g} is too long "
            "for this network. Lower it, or leave it out"
        )
    elif result.stopped == "budget":
        note(
            f"the event budget ran out {collected}: the state is too rare. "
            "Raise --max-events, or choose a likelier state"
        )
    elif result.stopped == "interrupted":
        note(f"interrupted {collected}")
    if output and any(result.stations.values()):
        save_figure(result.figure(), image_format, output, network)
    elif output:
        note(f"no lead time was sampled, so {output} was not written")
    if result.stopped == "interrupted":
        raise typer.Exit(130)
