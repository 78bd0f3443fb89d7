"""A table as JSON, format 1, with a region on each line. docs/reference/formats.md defines it."""

import json
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from sympy import Expr, Rel

from symedf import limits
from symedf.exact import show
from symedf.printing.text import Arithmetic
from symedf.tables.internal import (
    form_of,
    formulas_of,
    listing_of,
    shares_of,
    solver_of,
    stream_regions,
)
from symedf.tables.order_graph import OrderGraph
from symedf.tables.search import Progress
from symedf.tables.table import Table

FORMAT = 1

_ORDERED_STATIONS = 6  # beyond this a region can meet too many members of Pi to list


def describe_subclasses(graph: OrderGraph) -> dict[str, dict[str, str]]:
    """What each subclass's subscript stands for."""
    described = {}
    for flow in graph.flows:
        if flow.part is not None and flow.deadline is not None:
            described[flow.subscript] = {
                "class": graph.network.class_names[flow.customer_class],
                "deadline": show(flow.deadline),
                "probability": show(flow.probability),
            }
            if flow.is_knot:
                described[flow.subscript]["spread"] = show(flow.spread)
    return described


@lru_cache(maxsize=2**12)
def slack(inequality: Rel) -> Expr:
    """The expression that an inequality says is zero or above."""
    return inequality.gts - inequality.lts


def _heading(table: Table, form: str) -> dict[str, Any]:
    """The keys that come before the regions."""
    solver = solver_of(table)
    heading = {
        "format": FORMAT,
        "stations": table.network.stations,
        "classes": table.network.class_names,
        "basis": table.basis,
        "form": form,
        "numeric": solver.numeric,
        "normalize": solver.normalize,
        "network": table.network.to_data(),
    }
    subclasses = describe_subclasses(solver.graph)
    if subclasses:
        heading["subclasses"] = subclasses
    shares = shares_of(table)
    if shares and table.is_partial:
        heading["partial_of"] = shares.whole
    return heading


def write_json(table: Table, form: str | None, progress: Progress | None) -> Iterator[str]:
    """The text of the file, piece by piece."""
    form = form_of(table, form)
    graph = listing_of(table).graph
    shares = shares_of(table)
    text = Arithmetic()
    is_detailed = len(table) <= limits.DETAILED_REGIONS
    relations = ["inequalities"]
    if not graph.is_total:
        relations.append("conditions")
    if is_detailed and form == "closed":
        relations.append("state_inequalities")

    heading = _heading(table, form)
    yield "{\n" + "".join(f' "{key}": {json.dumps(value)},\n' for key, value in heading.items())
    yield ' "regions": ['
    for n, region in enumerate(stream_regions(table, progress)):
        record: dict[str, Any] = {
            "name": region.name,
            "occupancy": dict(region.occupancy.items()),
            "frontiers": list(map(text, formulas_of(region, form))),
        }
        for key in relations:
            record[key] = [text(slack(inequality)) for inequality in getattr(region, key)]
        if "subclasses" in heading:
            record["subclasses"] = dict(region.subclasses.items())
        if is_detailed and graph.stations <= _ORDERED_STATIONS:
            record["orders"] = list(region.orders())
        if shares:
            record["share"] = shares.values[n]
        separator = ",\n  " if n else "\n  "
        yield separator + json.dumps(record)
    yield "\n ]\n}\n"
