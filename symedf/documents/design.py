"""A design as text or JSON."""

from typing import Any

from symedf.answers.long_run.design import Design
from symedf.answers.long_run.prediction import DISCLAIMER, assumption, shown_late
from symedf.documents import columns
from symedf.documents.prediction import prediction_data


def design_data(result: Design) -> dict[str, Any]:
    """The JSON of ``design``."""
    data = prediction_data(result.prediction)
    for entry, target in zip(data["classes"], result.targets.values()):
        entry["target"] = target
    if result.factor is None:
        data["servers"] = dict(result.network.servers)
    return data | {
        "warnings": list(result.warnings),
        "factor": None if result.factor is None else float(result.factor),
        "binding": result.binding,
        "network": result.network.to_data(),
    }


def design_text(result: Design) -> str:
    """The advice, and each class against its target."""
    prediction = result.prediction
    rows = []
    for name, target in result.targets.items():
        shown = f"{target:g}" if target else "-"
        rows.append([name, shown_late(prediction, name), shown, prediction.cause[name]])
    lines = [
        columns.wrap(str(result), 0, 0),
        "",
        *columns.table(["Class", "Late", "Target", "Made late by"], rows),
        "",
        assumption(prediction),
        DISCLAIMER,
        *(columns.wrap(f"Warning: {text}.") for text in result.warnings),
    ]
    return "".join(f"{line}\n" for line in lines)
