"""A prediction as text, Markdown, LaTeX or JSON."""

from __future__ import annotations

import json
import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from fractions import Fraction
from typing import Any

from symedf.answers.long_run.caveats import listed
from symedf.answers.long_run.prediction import (
    DISCLAIMER,
    Prediction,
    assumption,
    shown_late,
    solution_of,
)
from symedf.answers.long_run.reasons import cut_words
from symedf.documents import columns
from symedf.documents.grid import Grid
from symedf.documents.page import COLUMN_WIDTH, DOCUMENT_WIDTH
from symedf.documents.registry import FORMATS
from symedf.exact import TINY, rounded, show, to_float
from symedf.model.structure import has_pools
from symedf.model.units import with_unit
from symedf.model.weights import deadlines_of
from symedf.printing.escaping import ESCAPES, text_width
from symedf.printing.estimates import Digits, two_digits, with_error
from symedf.printing.templating import render_template

QUANTILES = ("0.9", "0.99", "0.999")

_FLOATING_ROWS = 30  # a longer table may break across pages
_NAME_WIDTH = 7.0  # in ems; longer names wrap
_TIMES_PER_TABLE = 2

Progress = Callable[[int, int], None]


def prediction_data(
    result: Prediction, times: Sequence[Fraction] = (), progress: Progress | None = None
) -> dict[str, Any]:
    """The JSON of ``predict``. ``times`` are those of ``--beyond``."""
    classes = []
    for k in range(len(result.late)):
        if progress:
            progress(k, len(result.late))
        classes.append(_class_data(result, k, times))
    stations = []
    for name, station in result.stations.items():
        decay = station.decay if station.decay < math.inf else None
        stations.append({"name": name, **asdict(station), "decay": decay})
    return {
        "method": result.method,
        "model": result.model,
        "preemptive": result.preemptive,
        "time_unit": result.network.time_unit,
        "classes": classes,
        "stations": stations,
        "warnings": list(result.warnings),
    }


def _class_data(result: Prediction, k: int, times: Sequence[Fraction]) -> dict[str, Any]:
    name = result.network.class_names[k]
    solution = solution_of(result)
    beyond = []
    for time in times:
        fraction, error = solution.beyond(k, time)
        beyond.append({"time": to_float(time), "fraction": fraction, "standard_error": error})
    quantiles = []
    for p in QUANTILES:
        quantile, error = solution.quantile(k, 1 - Fraction(p))
        quantiles.append({"p": float(p), "time": quantile, "standard_error": error})
    return {
        "name": name,
        "late_fraction": result.late[name],
        "standard_error": result.standard_error[name],
        "cut": list(result.cut[name]),
        "cause": result.cause[name],
        "beyond": beyond,
        "quantiles": quantiles,
    }


def model_sentences(result: Prediction) -> list[str]:
    """Which model and which discipline the numbers assume."""
    if result.model != "refined":
        return [assumption(result)]
    model = (
        "The model is the refined one, which corrects the heavy-traffic limit for finite loads. "
        "A cut holds the classes with deadlines up to some value; "
        "of all cuts, the one that makes a class late most often binds it."
    )
    return [model, assumption(result)]


def cause_sentences(result: Prediction) -> list[str]:
    """What makes each class late, and in which cut, for a document with no room for a table."""
    everyone = result.network.class_names
    groups: dict[tuple[str, str], list[str]] = defaultdict(list)
    for name in everyone:
        groups[result.cause[name], cut_words(result.cut[name], everyone)].append(name)
    sentences = []
    for (cause, cut), names in groups.items():
        who = "Every class is"
        if len(groups) > 1:
            verb = "are" if len(names) > 1 else "is"
            who = f"C{listed('class', names, len(names))[1:]} {verb}"
        where = "" if cause.endswith(f"backlog of {cut}") else f", in the cut of {cut}"
        sentences.append(f"{who} made late by {cause}{where}.")
    return sentences


def _intensity(load: float) -> str:
    """To two digits of the capacity that is left, so that 0.9996 does not read as 1.0."""
    if load < 0.99:
        return two_digits(load)
    places = 1 - math.floor(math.log10(1 - load or 1e-16))
    return f"{load:.{places}f}".rstrip("0")


def _late_grid(result: Prediction, sign: str) -> Grid:
    rows = []
    for name, deadline in zip(result.late, deadlines_of(result.network)):
        ends = dict.fromkeys([rounded(deadline.smallest), rounded(deadline.largest)])
        rows.append([name, " to ".join(ends), shown_late(result, name, sign)])
    return Grid.of_text(["Class", with_unit("Deadline", result.network.time_unit), "Late"], rows)


def _beyond_grids(result: Prediction, times: Sequence[Fraction], sign: str) -> list[Grid]:
    solution = solution_of(result)
    unit = result.network.time_unit or ""

    def cell(k: int, time: Fraction) -> str:
        fraction, error = solution.beyond(k, time)
        if not fraction and solution.can_be_late(k, time):
            fraction = TINY
        return with_error(fraction, error, sign)

    grids = []
    for n in range(0, len(times), _TIMES_PER_TABLE):
        some = times[n : n + _TIMES_PER_TABLE]
        header = ["Class", *(f"Late by over {rounded(time)} {unit}".strip() for time in some)]
        rows = [[name, *(cell(k, time) for time in some)] for k, name in enumerate(result.late)]
        grids.append(Grid.of_text(header, rows))
    return grids


def _why_grid(result: Prediction) -> Grid:
    everyone = result.network.class_names
    rows = [[name, cut_words(result.cut[name], everyone), result.cause[name]] for name in everyone]
    return Grid.of_text(["Class", "Binding cut", "Made late by"], rows)


def _quantile_grid(data: dict[str, Any], sign: str) -> Grid:
    levels = [with_unit(f"{show(100 * Fraction(p))}%", data["time_unit"]) for p in QUANTILES]
    rows = []
    for entry in data["classes"]:
        times = [with_error(q["time"], q["standard_error"], sign) for q in entry["quantiles"]]
        rows.append([entry["name"], *times])
    return Grid.of_text(["Class", *levels], rows)


def _station_grid(result: Prediction, sign: str) -> Grid:
    is_pooled = has_pools(result.network)
    rows = []
    for name, station in result.stations.items():
        is_random = station.decay < math.inf
        decay = two_digits(station.decay) if is_random else "-"
        behind = max(station.late_fraction, TINY) if is_random else station.late_fraction
        shown = with_error(behind, station.standard_error, sign)
        servers = [str(result.network.servers[name])] if is_pooled else []
        rows.append([name, *servers, _intensity(station.intensity), decay, shown])
    heading = with_unit("Decay", result.network.time_unit, per=True)
    servers = ["Servers"] if is_pooled else []
    return Grid.of_text(["Station", *servers, "Intensity", heading, "Behind"], rows)


def write_prediction(
    result: Prediction,
    format: str,
    times: Sequence[Fraction] = (),
    closed_form: bool = False,
    standalone: bool = False,
    progress: Progress | None = None,
    notation: Mapping[str, str] | None = None,
    label_prefix: str | None = None,
) -> str:
    """The whole of ``predict``'s output. ``standalone`` makes LaTeX a document.

    The closed forms are in this ``notation``, and have labels if there is a ``label_prefix``.
    """
    formulas: Any = None
    if closed_form:
        from symedf.documents.closed_form import closed_form_data, write_closed_form

        if format == "json":
            formulas = closed_form_data(result.closed_form)
        else:
            width = DOCUMENT_WIDTH if standalone else COLUMN_WIDTH
            formulas = write_closed_form(result, format, notation, width, prefix=label_prefix)
    data = prediction_data(result, times, progress)
    if format == "json":
        if closed_form:
            data["closed_form"] = formulas
        return json.dumps(data) + "\n"

    sign = "±" if format == "markdown" else "+/-"
    grids = {
        "late": [_late_grid(result, sign), *_beyond_grids(result, times, sign)],
        "why": [_why_grid(result)],
        "stays": [_quantile_grid(data, sign)],
        "stations": [_station_grid(result, sign)],
    }
    context = {
        "result": result,
        "title": result.network.title or "Long-run lateness of an EDF network",
        "grids": {name: [grid.as_text() for grid in some] for name, some in grids.items()},
        "causes": cause_sentences(result),
        "formulas": formulas,
        "assumption": " ".join(model_sentences(result)),
        "disclaimer": DISCLAIMER,
        "standalone": standalone,
        "text": ESCAPES[format],
        "wrap": columns.wrap,
        "prose": columns.prose,
        "table": columns.table,
        "number": lambda cell: Digits(cell).latex(),
        "is_long": lambda rows: len(rows) > _FLOATING_ROWS,
        "is_wide": lambda rows: any(text_width(row[0]) > _NAME_WIDTH for row in rows),
    }
    return render_template(f"prediction{FORMATS[format].extensions[0]}.j2", context)
