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
    from symedf.answers.design import Design, design
    from symedf.answers.evaluation import Evaluation, evaluate
    from symedf.answers.experiment import Simulation
    from symedf.answers.lateness import Lateness
    from symedf.answers.prediction import Prediction, predict
    from symedf.answers.simulating import simulate
    from symedf.codegen.generating import generate
    from symedf.codegen.loading import evaluator
    from symedf.documents.rendering import render
    from symedf.drawing.figure import Figure
    from symedf.errors import InputError, LimitError, SymedfError
    from symedf.figures.plot import plot
    from symedf.model.loader import examples, load
    from symedf.model.network import Network
    from symedf.model.station_orders import count_orders, orders
    from symedf.tables.loading import load_table
    from symedf.tables.region import Region
    from symedf.tables.table import Table, count_regions, derive
    from symedf.theory.inverse import forward, invert
    from symedf.theory.symbolic import domain, symbolic_h, symbolic_phi
    from symedf.writing.job import build

_MODULES = {
    "answers.checking": ["check"],
    "answers.design": ["Design", "design"],
    "answers.evaluation": ["Evaluation", "evaluate"],
    "answers.experiment": ["Simulation"],
    "answers.lateness": ["Lateness"],
    "answers.simulating": ["simulate"],
    "answers.prediction": ["Prediction", "predict"],
    "codegen.generating": ["generate"],
    "codegen.loading": ["evaluator"],
    "documents.rendering": ["render"],
    "drawing.figure": ["Figure"],
    "errors": ["InputError", "LimitError", "SymedfError"],
    "figures.plot": ["plot"],
    "model.loader": ["examples", "load"],
    "model.network": ["Network"],
    "model.station_orders": ["count_orders", "orders"],
    "tables.loading": ["load_table"],
    "tables.region": ["Region"],
    "tables.table": ["Table", "count_regions", "derive"],
    "theory.inverse": ["forward", "invert"],
    "theory.symbolic": ["domain", "symbolic_h", "symbolic_phi"],
    "writing.job": ["build"],
}

__all__ = [
    "Design", "Evaluation", "Figure", "InputError", "Lateness", "LimitError", "Network",
    "Prediction", "Region", "Simulation", "SymedfError", "Table", "build", "check", "count_orders",
    "count_regions", "derive", "design", "domain", "evaluate", "evaluator", "examples", "forward",
    "generate", "invert", "load", "load_table", "orders", "plot", "predict", "render", "simulate",
    "symbolic_h", "symbolic_phi",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            value = globals()[name] = getattr(importlib.import_module(f"symedf.{module}"), name)
            return value
    raise AttributeError(f"module 'symedf' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
