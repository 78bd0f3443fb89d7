"""A table as JSON, format 1, streamed with a region on each line. docs/formats.md defines it."""

import json
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from sympy import Expr, Rel

from symedf import limits
from symedf.exact import show
from symedf.printing.text import Arithmetic
from symedf.tables.order_graph import OrderGraph
from symedf.tables.search import Progress
from symedf.tables.table import Table

FORMAT = 1

_ORDERED_STATIONS = 6  # beyond this a region can meet too many members of Pi to list


def describe_subclasses(graph: OrderGraph) -> dict[str, dict[str, str]]:
    """What each subclass's subscript stands for."""
    return {
        flow.subscript: {
            "class": graph.network.class_names[flow.customer_class],
            "deadline": show(flow.deadline),
            "probability": show(flow.probability),
        }
        for flow in graph.flows
        if flow.part is not None and flow.deadline is not None
    }


@lru_cache(maxsize=2**12)
def slack(inequality: Rel) -> Expr:
    """The expression that an inequality says is zero or above."""
    return inequality.gts - inequality.lts


def write_json(table: Table, form: str | None, progress: Progress | None) -> Iterator[str]:
    """The text of the file, piece by piece."""
    form, text = table._form(form), Arithmetic()
    network, graph = table.network, table._listing.graph
    subclasses = describe_subclasses(graph)
    head = {
        "format": FORMAT,
        "stations": network.stations,
        "classes": network.class_names,
        "basis": table.basis,
        "form": form,
        "numeric": table._solver.numeric,
        "normalize": table._solver.normalize,
        "network": network.to_data(),
    } | ({"subclasses": subclasses} if subclasses else {})
    if table._shares and table.is_partial:
        head["partial_of"] = table._shares.whole
    detailed = len(table) <= limits.DETAILED_REGIONS
    relations = ["inequalities", *["conditions"] * (not graph.is_total)]
    relations += ["state_inequalities"] * (detailed and form == "closed")
    yield "{\n" + "".join(f' "{key}": {json.dumps(value)},\n' for key, value in head.items())
    yield ' "regions": ['
    for n, region in enumerate(table._stream(progress)):
        record: dict[str, Any] = {
            "name": region.name,
            "occupancy": dict(region.occupancy.items()),
            "frontiers": list(map(text, region._formulas(form))),
        } | {key: [text(slack(r)) for r in getattr(region, key)] for key in relations}
        if subclasses:
            record["subclasses"] = {
                station: [graph.flows[f].subscript for f, _ in feed]
                for station, feed in zip(network.stations, region._occupancy.feeds)
            }
        if detailed and graph.stations <= _ORDERED_STATIONS:
            record["orders"] = list(region.orders())
        if table._shares:
            record["share"] = table._shares.values[n]
        yield "," * bool(n) + "\n  " + json.dumps(record)
    yield "\n ]\n}\n"
