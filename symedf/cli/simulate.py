"""The simulate command."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from symedf.cli import options as opt
from symedf.cli.console import emit, note, progress_bar
from symedf.cli.plot import figure_format, save_figure
from symedf.errors import InputError, choose, in_file, quote

if TYPE_CHECKING:
    from symedf.answers.measurement.experiment import Simulation


def _mix_values(items: Sequence[str], stations: Sequence[str]) -> list[object] | dict[str, object]:
    """Read each ``--mix``: ``20,38``, ``core=20,38`` or ``core:video=20,voice=38``."""
    if not any("=" in item or ":" in item for item in items):
        return [item.split(",") for item in items]
    # A station's name may itself hold a colon, so the known names are tried first.
    known = "|".join(map(re.escape, sorted(stations, key=len, reverse=True)))
    rows: dict[str, object] = {}
    for item in items:
        match = re.fullmatch(f"({known}|.+?)[:=](.*)", item)
        if not match:
            raise InputError(f"{quote(item)} has no station; name every one or none", "--mix")
        station = match[1]
        counts = match[2].split(",")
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
    precision: Annotated[
        float | None,
        typer.Option(metavar="F", help="Run until the 95% interval is this narrow. Default: 0.2."),
    ] = None,
    method: Annotated[
        str | None, typer.Option(metavar="auto|plain|splitting", help="With no state.")
    ] = None,
    customer_class: Annotated[
        str | None, typer.Option("--class", metavar="NAME", help="Aim at it, not at the worst.")
    ] = None,
    profiles: Annotated[
        int | None, typer.Option(metavar="N", help="How many to record at the state. Default: 50.")
    ] = None,
    interval: Annotated[
        str | None,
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
    max_events: Annotated[
        str | None, typer.Option(metavar="N", help="The budget. Default: about two minutes' worth.")
    ] = None,
    min_events: Annotated[
        str, typer.Option(metavar="N", help="Run at least this long, for narrower intervals.")
    ] = "0",
    replications: Annotated[
        int | None,
        typer.Option(metavar="N", help="Independent runs. Default: 16, or at a state 8."),
    ] = None,
    workers: Annotated[int | None, typer.Option(metavar="N", help="Default: one per core.")] = None,
    format: Annotated[
        str | None, typer.Option(metavar="text|json", help="Default: by -o, or else text.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The figure (.tex, .png, .svg, .pdf), or .json."),
    ] = None,
) -> None:
    """Simulate the real queue: how often each class is late, or the profiles at a state."""
    from symedf.answers.measurement import simulating
    from symedf.answers.measurement.late_fractions import Lateness
    from symedf.exact import read_whole
    from symedf.files.loader import load

    report = output if output and output.suffix.lower() in (".json", ".txt") else None
    format = format or opt.format_for(report, {"text": [".txt"], "json": [".json"]}, "text")
    choose(format, ("text", "json"), "format")
    picture = None if report else output
    model = load(network)
    image_format = figure_format(picture)
    values = opt.state_values(state, model) or None
    with in_file(model.source):
        counts = _mix_values(mix, model.stations) if mix else None
    total = 100 if values is None else 50 if profiles is None else profiles
    with progress_bar("profiles" if values else "percent", from_count=0) as progress:
        progress(0, total)
        result = simulating.simulate(
            model,
            values,
            seed=seed,
            precision=precision,
            method=method,
            customer_class=customer_class,
            profiles=profiles,
            interval=interval,
            mix=counts,
            preemptive=preemptive,
            replications=replications,
            min_events=read_whole(min_events, "--min-events"),
            max_events=max_events and read_whole(max_events, "--max-events"),
            workers=workers,
            progress=lambda done, events: progress(done, total, f"in {events:,} events"),
        )

    from symedf.documents import simulation as shown

    if isinstance(result, Lateness):
        data = shown.late_fraction_data(result)
        lines = shown.late_fraction_lines(result)
        drawable = True
        shortfall = _short_of_precision(result.stopped)
    else:
        data = shown.simulation_data(result)
        lines = shown.simulation_lines(result)
        drawable = any(s and q for s, q in zip(result.stations.values(), result.state))
        shortfall = _short_of_profiles(result, total)
    text = [json.dumps(data)] if format == "json" else lines
    emit((f"{line}\n" for line in text), report, network, plain=True)
    for message in (*result.warnings, *filter(None, [shortfall])):
        note(message)
    if picture and drawable:
        save_figure(result.figure(), image_format, picture, network)
    elif picture:
        note(f"no lead time was sampled, so {picture} was not written")
    if result.stopped == "interrupted":
        raise typer.Exit(130)


def _short_of_precision(stopped: str) -> str | None:
    notes = {"budget": "the event budget ran out", "interrupted": "interrupted"}
    return f"{notes[stopped]} before the precision was reached" if stopped in notes else None


def _short_of_profiles(result: Simulation, wanted: int) -> str | None:
    collected = f"with {result.profiles} of {wanted} profiles"
    if result.limited_by == "interval":
        return (
            f"the event budget ran out {collected}: --interval {result.interval:g} is too long "
            "for this network. Lower it, or leave it out"
        )
    if result.stopped == "budget":
        return (
            f"the event budget ran out {collected}: the state is too rare. "
            "Raise --max-events, choose a likelier state, or name fewer stations"
        )
    return f"interrupted {collected}" if result.stopped == "interrupted" else None
