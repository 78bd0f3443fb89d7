"""A simulation as text or JSON."""

from collections.abc import Iterator
from dataclasses import asdict, fields
from typing import Any

from symedf.answers.measurement.comparison import Comparison
from symedf.answers.measurement.experiment import Simulation
from symedf.answers.measurement.lateness import Lateness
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


def simulation_lines(result: Simulation) -> Iterator[str]:
    """A summary for a terminal."""
    discipline = "preempt-resume" if result.preemptive else "non-preemptive"
    yield wrap(
        f"{result.profiles} profiles in {result.events:,} events "
        f"({discipline}, seed {result.seed})."
        + f" Times are in {result.time_unit}."
        * bool(result.time_unit)
    )
    sampled = {name: s for name, s in result.stations.items() if s}
    if sampled:
        yield "\nMean lead time, and gap between the mean c.d.f. and the theory:"
        rows = [
            [name, _cell(s.mean_lead_time), _cell(s.theory_mean_lead_time)]
            + [
                f"{x:.3f}"
                for x in (s.max_gap, s.mean_gap, s.max_gap_normalized, s.mean_gap_normalized)
            ]
            for name, s in sampled.items()
        ]
        header = [
            "Station",
            "Simulated",
            "Theory",
            "Max gap",
            "Mean gap",
            "Max, norm.",
            "Mean, norm.",
        ]
        yield from table(header, rows)
        yield "\nThe c.d.f. of the lead times:"
        rows = []
        named = [name for name, total in zip(result.stations, result.state) if total is not None]
        for name, s in ((name, s) for name, s in sampled.items() if name in named):
            curves = (s.minimum, s.mean, s.maximum, s.theory, s.normalized)
            for share in (0.1, 0.3, 0.5, 0.7, 0.9):
                n = next(n for n, value in enumerate(s.mean) if value >= share)
                rows.append(
                    [name, _cell(s.lead_times[n]), *(f"{curve[n]:.3f}" for curve in curves)]
                )
        yield from table(
            ["Station", "Lead time", "Min", "Mean", "Max", "Theory", "Normalised"], rows
        )
    yield "\nOver the whole run:"
    rows = [
        [
            name,
            f"{c.departures:,}",
            _cell(c.late_fraction, 3),
            " to ".join(_cell(end, 3) for end in c.late_interval or [None]),
            _cell(c.mean_sojourn),
        ]
        for name, c in result.classes.items()
    ]
    yield from table(
        ["Class", "Departures", "Late", f"{CONFIDENCE:.0%} interval", "Mean sojourn"], rows
    )


def lateness_data(result: Lateness) -> dict[str, Any]:
    """The JSON of ``simulate`` with no state. An unresolved class has nulls."""
    head = ("method", "seed", "preemptive", "stopped", "events")
    return {key: getattr(result, key) for key in head} | {
        "time_unit": result.prediction.network.time_unit,
        "classes": [{"name": name, **asdict(c)} for name, c in result.classes.items()],
        "warnings": list(result.warnings),
    }


def lateness_lines(result: Lateness) -> Iterator[str]:
    """The same, for a terminal."""
    method = "Splitting" if result.method == "splitting" else "Plain simulation"
    discipline = "preempt-resume" if result.preemptive else "non-preemptive"
    yield wrap(f"{method}, {result.events:,} events ({discipline}, seed {result.seed}).") + "\n"
    rows = ([name, *c.cells()] for name, c in result.classes.items())
    yield from table(["Class", "Late", f"{CONFIDENCE:.0%} interval", "Predicted"], rows)
