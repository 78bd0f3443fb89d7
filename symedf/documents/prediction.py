"""A prediction or a design as text, Markdown, LaTeX or JSON."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from symedf.answers.long_run.prediction import DISCLAIMER, Prediction
from symedf.documents import columns
from symedf.documents.registry import FORMATS
from symedf.exact import TINY, rounded, show, to_float
from symedf.model.units import with_unit
from symedf.printing.escaping import ESCAPES, text_width
from symedf.printing.estimates import Digits, two_digits, with_error
from symedf.printing.templating import render_template

if TYPE_CHECKING:
    from symedf.answers.long_run.design import Design

QUANTILES = ("0.9", "0.99", "0.999")

_FLOATING_ROWS = 30  # a longer table may break across pages
_NAME_WIDTH = 7.0  # in ems; longer names wrap
_TIMES_PER_TABLE = 2
_COLUMN, _DOCUMENT = 215.0, 430.0  # line widths, in points

Grid = tuple[list[str], list[list[str]]]


def prediction_data(result: Prediction, times: Sequence[Fraction] = ()) -> dict[str, Any]:
    """The JSON of ``predict``. ``times`` are those of ``--beyond``."""
    classes = []
    for k, (name, error) in enumerate(result.standard_error.items()):
        beyond = [(to_float(time), *result._run.beyond(k, time)) for time in times]
        tails = [(float(p), *result._run.quantile(k, 1 - Fraction(p))) for p in QUANTILES]
        classes.append(
            {
                "name": name,
                "late_fraction": result.late[name],
                "standard_error": error,
                "beyond": [
                    {"time": t, "fraction": x, "standard_error": None if error is None else e}
                    for t, x, e in beyond
                ],
                "quantiles": [
                    {"p": p, "time": x, "standard_error": None if error is None else e}
                    for p, x, e in tails
                ],
            }
        )
    stations = [
        {"name": name, **vars(s), "decay": s.decay if s.decay < math.inf else None}
        for name, s in result.stations.items()
    ]
    head = {"method": result.method, "time_unit": result.network.time_unit}
    return head | {"classes": classes, "stations": stations, "warnings": list(result.warnings)}


def design_data(result: Design) -> dict[str, Any]:
    """The JSON of ``design``."""
    data = prediction_data(result.prediction)
    for entry, target in zip(data["classes"], result.targets.values()):
        entry["target"] = target
    return data | {
        "warnings": list(result.warnings),
        "factor": float(result.factor),
        "binding": result.binding,
        "network": result.network.to_data(),
    }


def design_text(result: Design) -> str:
    """The factor, and each class against its target."""
    prediction = result.prediction
    rows = [[k, prediction._shown(k), f"{p:g}" if p else "-"] for k, p in result.targets.items()]
    lines = [columns.wrap(str(result), 0, 0), "", *columns.table(["Class", "Late", "Target"], rows)]
    lines += ["", DISCLAIMER, *(columns.wrap(f"Warning: {text}.") for text in result.warnings)]
    return "".join(f"{line}\n" for line in lines)


def _intensity(load: float) -> str:
    """To two digits of the capacity that is left, so that 0.9996 does not read as 1.0."""
    if load < 0.99:
        return two_digits(load)
    return f"{load:.{1 - math.floor(math.log10(1 - load or 1e-16))}f}".rstrip("0")


def _grids(result: Prediction, times: Sequence[Fraction], sign: str) -> dict[str, list[Grid]]:
    """The tables, in plain text."""
    data, run, unit = prediction_data(result, times), result._run, result.network.time_unit
    late, beyond, stays = [], [], []
    for k, (c, entry) in enumerate(zip(result.network.classes, data["classes"])):
        assert c.deadline
        ends = dict.fromkeys(map(rounded, (c.deadline.smallest, c.deadline.largest)))
        late.append([c.name, " to ".join(ends), result._shown(c.name, sign)])
        beyond.append(
            [
                with_error(x["fraction"] or TINY * run.can_be_late(k, t), x["standard_error"], sign)
                for t, x in zip(times, entry["beyond"])
            ]
        )
        quantiles = (with_error(q["time"], q["standard_error"], sign) for q in entry["quantiles"])
        stays.append([c.name, *quantiles])
    stations = [
        [
            name,
            _intensity(s.intensity),
            two_digits(s.decay) if s.decay < math.inf else "-",
            with_error(s.late_fraction or TINY * (s.decay < math.inf), s.standard_error, sign),
        ]
        for name, s in result.stations.items()
    ]
    late_grids = [(["Class", with_unit("Deadline", unit), "Late"], late)]
    for n in range(0, len(times), _TIMES_PER_TABLE):
        part = slice(n, n + _TIMES_PER_TABLE)
        header = [
            "Class",
            *(f"Late by over {rounded(t)} {unit or ''}".strip() for t in times[part]),
        ]
        late_grids.append((header, [[row[0], *x[part]] for row, x in zip(late, beyond)]))
    levels = [with_unit(f"{show(100 * Fraction(p))}%", unit) for p in QUANTILES]
    decay = with_unit("Decay", unit, per=True)
    return {
        "late": late_grids,
        "stays": [(["Class", *levels], stays)],
        "stations": [(["Station", "Intensity", decay, "Behind"], stations)],
    }


def write_prediction(
    result: Prediction,
    format: str,
    times: Sequence[Fraction] = (),
    closed_form: bool = False,
    standalone: bool = False,
) -> str:
    """The whole of ``predict``'s output. ``standalone`` makes LaTeX a document."""
    formulas: Any = None
    if closed_form:
        from symedf.documents.closed_form import closed_form_data, write_closed_form

        if format == "json":
            formulas = closed_form_data(result.closed_form)
        else:
            formulas = write_closed_form(result, format, width=_DOCUMENT if standalone else _COLUMN)
    if format == "json":
        extra = {"closed_form": formulas} if closed_form else {}
        return json.dumps(prediction_data(result, times) | extra) + "\n"
    context = {
        "result": result,
        "title": result.network.title or "Long-run lateness of an EDF network",
        "grids": _grids(result, times, "±" if format == "markdown" else "+/-"),
        "formulas": formulas,
        "disclaimer": DISCLAIMER,
        "standalone": standalone,
        "text": ESCAPES[format],
        "wrap": columns.wrap,
        "table": columns.table,
        "number": lambda cell: Digits(cell).latex(),
        "is_long": lambda rows: len(rows) > _FLOATING_ROWS,
        "is_wide": lambda rows: any(text_width(row[0]) > _NAME_WIDTH for row in rows),
    }
    return render_template(f"prediction{FORMATS[format].extensions[0]}.j2", context)
