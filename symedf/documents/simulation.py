"""A simulation as text or JSON."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict, fields
from typing import Any

from symedf.answers.measurement.comparison import Comparison
from symedf.answers.measurement.experiment import Simulation
from symedf.answers.measurement.late_fractions import Lateness
from symedf.documents.columns import table, wrap
from symedf.simulation.statistics import CONFIDENCE


def simulation_data(result: Simulation) -> dict[str, Any]:
    """The JSON of ``simulate``. A station with no profile has nulls."""
    blank = dict.fromkeys(field.name for field in fields(Comparison))
    head = ("state", "seed", "preemptive", "stopped", "profiles", "events", "time", "time_unit")
    return {key: getattr(result, key) for key in head} | {
        "stations": [
            {"name": name, "mean_queue": result.mean_queues[name], **(asdict(s) if s else blank)}
            for name, s in result.stations.items()
        ],
        "classes": [{"name": name, **asdict(c)} for name, c in result.classes.items()],
        "interval": result.interval,
        "limited_by": result.limited_by,
        "warnings": list(result.warnings),
    }


def _cell(value: float | None, digits: int = 4) -> str:
    return "-" if value is None else f"{value:.{digits}g}"


def _discipline(preemptive: bool) -> str:
    return "preempt-resume" if preemptive else "non-preemptive"


def _gap_table(result: Simulation) -> Iterable[str]:
    rows = []
    for name, s in result.stations.items():
        if s:
            means = [_cell(s.mean_lead_time), _cell(s.theory_mean_lead_time)]
            gaps = (s.max_gap, s.mean_gap, s.max_gap_normalized, s.mean_gap_normalized)
            rows.append([name, *means, *(f"{gap:.3f}" for gap in gaps)])
    header = ["Station", "Simulated", "Theory", "Max gap", "Mean gap", "Max, norm.", "Mean, norm."]
    return table(header, rows)


def _distribution_table(result: Simulation) -> Iterable[str]:
    """A few points of each c.d.f., at the stations that the state names."""
    rows = []
    for (name, s), total in zip(result.stations.items(), result.state):
        if s is None or total is None:
            continue
        curves = (s.minimum, s.mean, s.maximum, s.theory, s.normalized)
        for share in (0.1, 0.3, 0.5, 0.7, 0.9):
            n = next(n for n, value in enumerate(s.mean) if value >= share)
            rows.append([name, _cell(s.lead_times[n]), *(f"{curve[n]:.3f}" for curve in curves)])
    return table(["Station", "Lead time", "Min", "Mean", "Max", "Theory", "Normalised"], rows)


def _class_table(result: Simulation) -> Iterable[str]:
    rows = []
    for name, c in result.classes.items():
        late = _cell(c.late_fraction, 3)
        interval = " to ".join(_cell(end, 3) for end in c.late_interval or [None])
        rows.append([name, f"{c.departures:,}", late, interval, _cell(c.mean_sojourn)])
    header = ["Class", "Departures", "Late", f"{CONFIDENCE:.0%} interval", "Mean sojourn"]
    return table(header, rows)


def simulation_lines(result: Simulation) -> Iterator[str]:
    """A summary for a terminal."""
    discipline = _discipline(result.preemptive)
    summary = f"{result.profiles} profiles in {result.events:,} events"
    summary += f" ({discipline}, seed {result.seed})."
    if result.time_unit:
        summary += f" Times are in {result.time_unit}."
    yield wrap(summary)
    if any(result.stations.values()):
        yield "\nMean lead time, and gap between the mean c.d.f. and the theory:"
        yield from _gap_table(result)
        yield "\nThe c.d.f. of the lead times:"
        yield from _distribution_table(result)
    yield "\nOver the whole run:"
    yield from _class_table(result)


def late_fraction_data(result: Lateness) -> dict[str, Any]:
    """The JSON of ``simulate`` with no state. An unresolved class has nulls."""
    head = ("method", "seed", "preemptive", "stopped", "events")
    return {key: getattr(result, key) for key in head} | {
        "time_unit": result.prediction.network.time_unit,
        "classes": [{"name": name, **asdict(c)} for name, c in result.classes.items()],
        "warnings": list(result.warnings),
    }


def late_fraction_lines(result: Lateness) -> Iterator[str]:
    """The same, for a terminal."""
    method = "Splitting" if result.method == "splitting" else "Plain simulation"
    discipline = _discipline(result.preemptive)
    yield wrap(f"{method}, {result.events:,} events ({discipline}, seed {result.seed}).") + "\n"
    rows = ([name, *c.cells()] for name, c in result.classes.items())
    yield from table(["Class", "Late", f"{CONFIDENCE:.0%} interval", "Predicted"], rows)
