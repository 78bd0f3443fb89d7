"""Closed-form frontiers of earliest-deadline-first queueing networks.

After Kruk, Lehoczky, Shreve and Yeung, "Earliest-deadline-first service in heavy-traffic acyclic
networks", Ann. Appl. Probab. 14(3), 1306-1352 (2004). Equation numbers are that paper's.

The names in ``__all__`` are the public API; submodules are not. Each is imported on first use.
"""

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from symedf.answers.checking import check
    from symedf.answers.long_run.design import Design, design
    from symedf.answers.long_run.prediction import Prediction, predict
    from symedf.answers.long_run.symbolic import symbolic_late
    from symedf.answers.measurement.experiment import Simulation
    from symedf.answers.measurement.late_fractions import Lateness
    from symedf.answers.measurement.simulating import simulate
    from symedf.answers.state.evaluation import Evaluation, evaluate
    from symedf.codegen.generating import generate
    from symedf.codegen.loading import evaluator
    from symedf.documents.expressions import latex
    from symedf.documents.rendering import render
    from symedf.drawing.figure import Figure
    from symedf.errors import InputError, LimitError, SymedfError
    from symedf.figures.plot import plot
    from symedf.files.loader import examples, load
    from symedf.frontiers.inverse import forward, invert
    from symedf.frontiers.orders import count_orders, orders
    from symedf.frontiers.symbolic import domain, symbolic_h, symbolic_phi
    from symedf.model.network import Network
    from symedf.tables.loading import load_table
    from symedf.tables.region import Region
    from symedf.tables.table import Table, count_regions, derive
    from symedf.writing.job import build

_MODULES = {
    "answers.checking": ["check"],
    "answers.long_run.design": ["Design", "design"],
    "answers.state.evaluation": ["Evaluation", "evaluate"],
    "answers.measurement.experiment": ["Simulation"],
    "answers.measurement.late_fractions": ["Lateness"],
    "answers.measurement.simulating": ["simulate"],
    "answers.long_run.prediction": ["Prediction", "predict"],
    "answers.long_run.symbolic": ["symbolic_late"],
    "codegen.generating": ["generate"],
    "codegen.loading": ["evaluator"],
    "documents.expressions": ["latex"],
    "documents.rendering": ["render"],
    "drawing.figure": ["Figure"],
    "errors": ["InputError", "LimitError", "SymedfError"],
    "figures.plot": ["plot"],
    "files.loader": ["examples", "load"],
    "model.network": ["Network"],
    "frontiers.orders": ["count_orders", "orders"],
    "tables.loading": ["load_table"],
    "tables.region": ["Region"],
    "tables.table": ["Table", "count_regions", "derive"],
    "frontiers.inverse": ["forward", "invert"],
    "frontiers.symbolic": ["domain", "symbolic_h", "symbolic_phi"],
    "writing.job": ["build"],
}

__all__ = [
    "Design", "Evaluation", "Figure", "InputError", "Lateness", "LimitError", "Network",
    "Prediction", "Region", "Simulation", "SymedfError", "Table", "build", "check", "count_orders",
    "count_regions", "derive", "design", "domain", "evaluate", "evaluator", "examples", "forward",
    "generate", "invert", "latex", "load", "load_table", "orders", "plot", "predict", "render",
    "simulate", "symbolic_h", "symbolic_late", "symbolic_phi",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            value = globals()[name] = getattr(importlib.import_module(f"symedf.{module}"), name)
            return value
    raise AttributeError(f"module 'symedf' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
