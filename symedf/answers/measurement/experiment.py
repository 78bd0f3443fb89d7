"""The experiment of section 7, for any network."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from symedf import limits
from symedf.answers.state.evaluation import evaluate
from symedf.drawing.charts import Panel, comparison_scene
from symedf.drawing.figure import Figure
from symedf.drawing.scene import read_width
from symedf.errors import InputError, LimitError, quote
from symedf.exact import read_positive, read_whole
from symedf.model.labels import in_order, labelled_items
from symedf.model.names import ByName
from symedf.model.network import Network
from symedf.model.units import Clock, with_unit
from symedf.model.weights import read_state
from symedf.printing.notebook import html_table
from symedf.simulation.effort import Effort
from symedf.simulation.pacing import default_interval, plan_warm_up, settling_events

if TYPE_CHECKING:
    from symedf.answers.measurement.comparison import Comparison
    from symedf.simulation.replication import Snapshot
    from symedf.simulation.statistics import ClassResult

_COLD = "the event budget cut the warm-up short, so the profiles may be biased"


@dataclass(frozen=True, repr=False)
class Simulation:
    """What a run measured. ``stopped`` is ``"complete"``, ``"budget"`` or ``"interrupted"``.

    ``state`` holds None for a free station, and ``stations`` None where there is no profile.
    ``classes`` and ``mean_queues`` are averages over the whole run,
    not only over the time spent at the target state. When the budget ran out,
    ``limited_by`` says why profiles were so slow to come: ``"interval"`` or ``"state"``.
    """

    state: tuple[int | None, ...]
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
    time_unit: str | None = None

    def figure(self, width: float | None = None) -> Figure:
        """The simulated c.d.f.s against the theory, as in Figures 4-6, at the named stations.

        ``width`` is in points. Raises ``InputError`` if no lead time was sampled.
        """
        panels = [
            Panel(name, s.lead_times, s.minimum, s.mean, s.maximum, s.theory, s.normalized)
            for (name, s), total in zip(self.stations.items(), self.state)
            if s is not None and total is not None
        ]
        if not panels:
            raise InputError("no lead time was sampled, so there is no figure")
        label = with_unit("lead time", self.time_unit)
        return Figure(comparison_scene(panels, label, read_width(width)))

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


def _read_state(network: Network, state: Iterable[object]) -> tuple[int | None, ...]:
    """The queue lengths. A labelled state may leave out a station, which is then free."""
    stations = network.stations
    named = labelled_items(state, stations) if getattr(state, "ndim", 1) < 2 else None
    given = in_order(state, stations, "state", "station", stations) if named else None
    free = {j for j, value in enumerate(given or ()) if value is None}
    values = read_state(network, [0 if x is None else x for x in given] if given else state)
    totals = [read_whole(q, "state") for q in values]
    if max(totals) > limits.SIMULATED_QUEUE:
        raise LimitError(f"past the limit of {limits.SIMULATED_QUEUE:,} in a queue", "state")
    return tuple(None if j in free else total for j, total in enumerate(totals))


def _read_mix(network: Network, mix: object, totals: Sequence[int | None]) -> list[list[int]]:
    rows: list[list[int]] = []
    free = [station for station, total in zip(network.stations, totals) if total is None]
    given = in_order(mix, network.stations, "mix", "station", free)
    for station, values, total in zip(network.stations, given, totals):
        if total is None:
            if values is not None:
                raise InputError(f"the state leaves station {quote(station)} free", "mix")
            rows.append([])
            continue
        field = f"mix at station {station}"
        row = []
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


def _comparisons(network: Network, snapshots: Sequence[Snapshot]) -> Iterator[Comparison | None]:
    """By station: its profiles beside the theory at the state in which each was taken."""
    from symedf.answers.measurement.comparison import Sample, compare

    states = [tuple(map(len, snapshot)) for snapshot in snapshots]
    raw = {q: evaluate(network, q) for q in set(states)}
    normalized = {q: evaluate(network, q, normalize=True) for q in raw}
    for j, name in enumerate(network.stations):
        theories = {q: (raw[q].profile(name), normalized[q].profile(name)) for q in raw if q[j]}
        samples = [Sample(s[j], *theories[q]) for s, q in zip(snapshots, states) if q[j]]
        yield compare(samples) if samples else None


def sample_profiles(
    network: Network,
    state: Iterable[object],
    preemptive: bool,
    effort: Effort,
    profiles: int = 50,
    interval: float | str | None = None,
    mix: Iterable[object] | None = None,
) -> Simulation:
    """Record profiles at a state, and set each beside (7.9) at the state where it was taken.

    The parameters are those of ``simulate``. Raises ``InputError`` for a bad one.
    """
    import numpy as np

    from symedf.simulation.plan import make_plan
    from symedf.simulation.runner import run_rounds
    from symedf.simulation.statistics import summarize_class

    totals = _read_state(network, state)
    counts = None if mix is None else _read_mix(network, mix, totals)
    profiles = read_whole(profiles, "profiles")
    usual = default_interval(network)
    spacing = usual
    if interval is not None:
        spacing = read_positive(Clock(network.time_unit).time(interval, "interval"), "interval")
    plan = make_plan(network, totals, counts, spacing, preemptive)
    warm_up = plan_warm_up(network, spacing, effort.budget // effort.replications)
    outcome = run_rounds(plan, warm_up, profiles, effort)

    runs = outcome.replications
    snapshots = outcome.snapshots
    time = sum(run.now for run in runs)
    areas = np.sum([run.queue_area() for run in runs], axis=0).tolist()
    tallies = np.stack([run.results.tallies for run in runs], axis=1)
    stopped = "interrupted" if outcome.interrupted else "complete"
    limited_by = None
    if len(snapshots) < profiles and not outcome.interrupted:
        # The interval is to blame if the default would have given enough, or some for none.
        possible = sum(run.intervals * float(spacing / usual) // 1 for run in runs)
        is_interval = spacing > usual and possible >= (profiles if snapshots else 1)
        stopped = "budget"
        limited_by = "interval" if is_interval else "state"
    is_cold = warm_up.events < settling_events(network) or any(run.hurried for run in runs)
    return Simulation(
        state=totals,
        seed=effort.seed,
        preemptive=preemptive,
        stopped=stopped,
        profiles=len(snapshots),
        events=outcome.events,
        time=time,
        stations=ByName(network.stations, _comparisons(network, snapshots)),
        mean_queues=ByName(network.stations, (area / time if time else None for area in areas)),
        classes=ByName(network.class_names, (summarize_class(t, plan.tick) for t in tallies)),
        interval=float(spacing),
        limited_by=limited_by,
        warnings=(_COLD,) if is_cold and snapshots else (),
        time_unit=network.time_unit,
    )
