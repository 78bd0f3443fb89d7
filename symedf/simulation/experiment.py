"""The experiment of section 7, for any network."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import dataclass
from typing import TYPE_CHECKING

from symedf import limits
from symedf.errors import InputError, LimitError, in_file, quote, require_extra
from symedf.evaluation import evaluate
from symedf.exact import read_positive, read_whole, rounded
from symedf.figures.comparison import Panel, comparison_scene
from symedf.figures.figure import Figure
from symedf.model.fields import read_list
from symedf.model.network import Network
from symedf.model.weights import deadlines_of, intensities, read_state
from symedf.names import ByName

if TYPE_CHECKING:
    from symedf.simulation.statistics import ClassResult, Comparison

MAX_EVENTS = 10**9


@dataclass(frozen=True)
class Simulation:
    """What a run measured. ``stopped`` is ``"complete"``, ``"budget"`` or ``"interrupted"``.

    ``stations`` holds None where there is no profile. ``classes`` and ``mean_queues`` are averages
    over the whole run, not only over the time spent at the target state.
    """

    state: tuple[int, ...]
    seed: int
    preemptive: bool
    stopped: str
    profiles: int
    events: int
    time: float
    stations: ByName[Comparison | None]
    mean_queues: ByName[float | None]
    classes: ByName[ClassResult]

    def figure(self) -> Figure:
        """The simulated c.d.f.s against the theory, as in Figures 4-6."""
        panels = [
            Panel(name, s.lead_times, s.minimum, s.mean, s.maximum, s.theory, s.normalized)
            for name, s in self.stations.items()
            if s is not None
        ]
        if not panels:
            raise InputError("no lead time was sampled, so there is no figure")
        return Figure(comparison_scene(panels))


def _read_mix(network: Network, mix: object, totals: Sequence[int]) -> list[list[int]]:
    rows = [[read_whole(x, "mix") for x in read_list(row, "mix")] for row in read_list(mix, "mix")]
    if len(rows) != len(totals) or any(len(row) != len(network.classes) for row in rows):
        raise InputError(f"expected {len(network.classes)} counts for each station", "mix")
    for station, row, total in zip(network.stations, rows, totals):
        if sum(row) != total:
            raise InputError(
                f"station {quote(station)} has {sum(row)} customers, not {total}", "mix"
            )
        for c, count in zip(network.classes, row):
            if count and station not in c.route:
                raise InputError(
                    f"class {quote(c.name)} does not visit station {quote(station)}", "mix"
                )
    return rows


def _check_network(network: Network) -> None:
    deadlines_of(network)
    for station, load in zip(network.stations, intensities(network, "simulation")):
        if load >= 1:
            raise InputError(
                f"overloaded: its traffic intensity is {rounded(load)}, and must be below 1",
                f"station {station}",
            )
    for c in network.classes:
        if max(c.arrival_scv, *c.service_scv) > limits.SCV:
            raise LimitError(
                f"past the limit of {limits.SCV} on arrival_scv and service_scv",
                f"classes.{c.name}",
            )


def simulate(
    network: Network,
    state: Iterable[object],
    *,
    seed: int = 0,
    profiles: int = 50,
    interval: float = 10,
    mix: Iterable[Iterable[int]] | None = None,
    preemptive: bool = True,
    replications: int = 8,
    min_events: int = 0,
    max_events: int = MAX_EVENTS,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Simulation:
    """Simulate the real queue, and compare its lead-time profiles at ``state`` with (7.9).

    A profile is recorded after every ``interval`` of time spent with exactly these queue lengths,
    or with exactly this ``mix``: a count per class at each station. The replications run on
    ``workers`` threads, or on ``executor``; the result is the same either way. ``progress`` is
    told the profiles and events so far. Ctrl-C, like ``max_events``, returns what was collected.

    Needs the ``sim`` extra. Raises ``InputError`` for an overloaded network.
    """
    with in_file(network.source):
        _check_network(network)
        totals = tuple(read_whole(q, "state") for q in read_state(network, state))
        if max(totals) > limits.SIMULATED_QUEUE:
            raise LimitError(f"past the limit of {limits.SIMULATED_QUEUE:,} in a queue", "state")
        counts = None if mix is None else _read_mix(network, mix, totals)
        seed, profiles = read_whole(seed, "seed"), read_whole(profiles, "profiles")
        replications = read_whole(replications, "replications", 2)
        if replications > limits.REPLICATIONS:
            raise LimitError(f"past the limit of {limits.REPLICATIONS:,}", "replications")
        events = (
            read_whole(min_events, "min_events"),
            read_whole(max_events, "max_events", replications),
        )
        threads = os.cpu_count() if workers is None else read_whole(workers, "workers", 1)
        spacing = float(read_positive(interval, "interval"))

    require_extra("sim", "simulation", "numba", "scipy")
    import numpy as np

    from symedf.simulation.replication import make_plan
    from symedf.simulation.runner import run_rounds
    from symedf.simulation.statistics import compare, summarize_class

    plan = make_plan(network, totals, counts, spacing, preemptive)
    # The kernel releases the interpreter's lock, so threads use every core.
    with nullcontext(executor) if executor else ThreadPoolExecutor(threads) as pool:
        runs, snapshots, done, interrupted = run_rounds(
            plan, seed, replications, profiles, (max(1, events[0]), events[1]), pool, progress
        )

    raw, normalized = evaluate(network, totals), evaluate(network, totals, normalize=True)
    comparisons = (
        compare([s[j] for s in snapshots], raw.profile(name), normalized.profile(name))
        if snapshots and totals[j]
        else None
        for j, name in enumerate(network.stations)
    )
    time = sum(run.now for run in runs)
    areas = np.sum([run.queue_area() for run in runs], axis=0).tolist()
    tallies = np.stack([run.state.tally for run in runs], axis=1)
    return Simulation(
        state=totals,
        seed=seed,
        preemptive=preemptive,
        stopped="interrupted"
        if interrupted
        else "budget"
        if len(snapshots) < profiles
        else "complete",
        profiles=len(snapshots),
        events=done,
        time=time,
        stations=ByName(network.stations, comparisons),
        mean_queues=ByName(network.stations, (area / time if time else None for area in areas)),
        classes=ByName(network.class_names, map(summarize_class, tallies)),
    )
