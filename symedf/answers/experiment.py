"""The experiment of section 7, for any network."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import dataclass
from typing import TYPE_CHECKING

from symedf import limits
from symedf.answers.evaluation import evaluate
from symedf.drawing.charts import Panel, comparison_scene
from symedf.drawing.figure import Figure
from symedf.errors import InputError, LimitError, in_file, quote, require_extra
from symedf.exact import read_positive, read_whole, rounded
from symedf.model.labels import in_order
from symedf.model.loader import NetworkLike, as_network
from symedf.model.names import ByName
from symedf.model.network import Network
from symedf.model.weights import deadlines_of, intensities, read_state
from symedf.printing.notebook import html_table
from symedf.simulation.pacing import default_interval, plan_warm_up, settling_events
from symedf.simulation.ticks import choose_tick

if TYPE_CHECKING:
    from symedf.answers.comparison import Comparison
    from symedf.simulation.statistics import ClassResult

MAX_EVENTS = 10**9


@dataclass(frozen=True, repr=False)
class Simulation:
    """What a run measured. ``stopped`` is ``"complete"``, ``"budget"`` or ``"interrupted"``.

    ``stations`` holds None where there is no profile. ``classes`` and ``mean_queues`` are averages
    over the whole run, not only over the time spent at the target state. When the budget ran out,
    ``limited_by`` says why profiles were so slow to come: ``"interval"`` or ``"state"``.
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
    interval: float
    limited_by: str | None
    warnings: tuple[str, ...]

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

    def __repr__(self) -> str:
        return f"<Simulation: {self.profiles} profiles in {self.events:,} events, {self.stopped}>"

    def _repr_html_(self) -> str:
        rows = [
            [j, *(f"{x:.4g}" for x in (s.mean_lead_time, s.theory_mean_lead_time, s.max_gap))]
            for j, s in self.stations.items()
            if s is not None
        ]
        header = ["Station", "Mean lead time", "In theory", "Largest gap"]
        return html_table("; ".join([repr(self)[1:-1], *self.warnings]), header, rows)


def _read_mix(network: Network, mix: object, totals: Sequence[int]) -> list[list[int]]:
    rows = []
    given = in_order(mix, network.stations, "mix", "station")
    for station, values, total in zip(network.stations, given, totals):
        field, row = f"mix at station {station}", []
        absent = {c.name for c in network.classes if station not in c.route}
        counts = in_order(values, network.class_names, field, "class", absent)
        for name, count in zip(network.class_names, counts):
            is_blank = count is None or (isinstance(count, float) and math.isnan(count))
            row.append(0 if is_blank and name in absent else read_whole(count, field))
            if row[-1] and name in absent:
                raise InputError(
                    f"class {quote(name)} does not visit station {quote(station)}", "mix"
                )
        if sum(row) != total:
            raise InputError(
                f"station {quote(station)} has {sum(row)} customers, not {total}", "mix"
            )
        rows.append(row)
    return rows


def _warnings(network: Network, is_cold: bool) -> Iterator[str]:
    if fields := choose_tick(network)[1]:
        yield (
            f"{', '.join(fields[:3])}{', ...' * (len(fields) > 3)}: rounded, as the constant times "
            "have no workable common step, so events that should tie may not; "
            'write shorter decimals, or fractions such as "1/3"'
        )
    if is_cold:
        yield "the event budget cut the warm-up short, so the profiles may be biased"


def _check_network(network: Network) -> None:
    deadlines_of(network)
    for station, rho in zip(network.stations, intensities(network, "simulation")):
        if rho >= 1:
            raise InputError(
                f"overloaded: its traffic intensity is {rounded(rho)}, and must be below 1",
                f"station {station}",
            )
    for c in network.classes:
        if max(c.arrival_scv, *c.service_scv) > limits.SCV:
            raise LimitError(
                f"past the limit of {limits.SCV} on arrival_scv and service_scv",
                f"classes.{c.name}",
            )


def simulate(
    network: NetworkLike,
    state: Iterable[object],
    *,
    seed: int = 0,
    profiles: int = 50,
    interval: float | None = None,
    mix: Iterable[object] | None = None,
    preemptive: bool = True,
    replications: int = 8,
    min_events: int = 0,
    max_events: int = MAX_EVENTS,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Simulation:
    """Simulate the real queue, and compare its lead-time profiles at ``state`` with (7.9).

    After a warm-up, a profile is recorded after every ``interval`` of time (by default, ten mean
    service times) spent with exactly these queue lengths, or with exactly this ``mix``: at each
    station a count per class, by position or by label. The replications run on ``workers``
    threads, or on ``executor``; the result is the same either way. ``progress`` is told the
    profiles and events so far. Ctrl-C, like ``max_events``, returns what was collected.

    >>> simulate("kruk2004", [5, 5], profiles=3, max_events=10**6).stopped
    'complete'

    Needs the ``sim`` extra. Raises ``InputError`` for an overloaded network.
    """
    network = as_network(network)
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
        usual = default_interval(network)
        spacing = usual if interval is None else read_positive(interval, "interval")

    require_extra("sim", "simulation", "numba", "scipy")
    import numpy as np

    from symedf.answers.comparison import compare
    from symedf.simulation.plan import make_plan
    from symedf.simulation.runner import run_rounds
    from symedf.simulation.statistics import summarize_class

    plan = make_plan(network, totals, counts, spacing, preemptive)
    warm_up = plan_warm_up(network, spacing, events[1] // replications)
    # The kernel releases the interpreter's lock, so threads use every core.
    with nullcontext(executor) if executor else ThreadPoolExecutor(threads) as pool:
        runs, snapshots, done, interrupted = run_rounds(
            plan,
            warm_up,
            seed,
            replications,
            profiles,
            (max(1, events[0]), events[1]),
            pool,
            progress,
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
    stopped, limited_by = "interrupted" if interrupted else "complete", None
    if len(snapshots) < profiles and not interrupted:
        # The interval is to blame if the default would have given enough, or some for none.
        possible = sum(run.intervals * float(spacing / usual) // 1 for run in runs)
        is_interval = spacing > usual and possible >= (profiles if snapshots else 1)
        stopped, limited_by = "budget", "interval" if is_interval else "state"
    is_cold = warm_up.events < settling_events(network) or any(run.hurried for run in runs)
    return Simulation(
        state=totals,
        seed=seed,
        preemptive=preemptive,
        stopped=stopped,
        profiles=len(snapshots),
        events=done,
        time=time,
        stations=ByName(network.stations, comparisons),
        mean_queues=ByName(network.stations, (area / time if time else None for area in areas)),
        classes=ByName(network.class_names, (summarize_class(t, plan.tick) for t in tallies)),
        interval=float(spacing),
        limited_by=limited_by,
        warnings=tuple(_warnings(network, is_cold and bool(snapshots))),
    )
