"""A table as JSON, format 1, streamed with a region on each line. docs/formats.md defines it."""

import json
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from symedf import limits
from symedf.algebra.expression import Inequality
from symedf.tables.partition import Partition
from symedf.tables.saved import FORMAT, describe_subclasses
from symedf.tables.search import Progress

_ORDERED_STATIONS = 6  # beyond this a region can meet too many members of Pi to list


@lru_cache(maxsize=2**12)
def _slack(inequality: Inequality) -> str:
    return str(inequality.slack())


def write_json(partition: Partition, form: str | None, progress: Progress | None) -> Iterator[str]:
    """The text of the file, piece by piece."""
    form = partition.require_form(form)
    network, skeleton = partition.network, partition.skeleton
    subclasses = describe_subclasses(skeleton)
    head = {
        "format": FORMAT,
        "stations": network.stations,
        "classes": network.class_names,
        "basis": partition.basis,
        "form": form,
        "numeric": partition.numeric,
        "normalize": partition.normalize,
        "network": network.to_data(),
    } | ({"subclasses": subclasses} if subclasses else {})
    detailed = len(partition) <= limits.DETAILED_REGIONS
    yield "{\n" + "".join(f' "{key}": {json.dumps(value)},\n' for key, value in head.items())
    separator = ' "regions": [\n  '
    for forms in partition.each(progress):
        record: dict[str, Any] = {
            "name": forms.name,
            "occupancy": dict(zip(network.stations, forms.occupancy())),
            "frontiers": list(map(str, forms.frontiers(form))),
            "inequalities": list(map(_slack, forms.inequalities())),
        }
        if subclasses:
            record["subclasses"] = {
                station: [skeleton.flows[f].subscript for f, _ in feed]
                for station, feed in zip(network.stations, forms.cell.feeds)
            }
        if not skeleton.is_total:
            record["conditions"] = list(map(_slack, forms.conditions()))
        if detailed and form == "closed":
            record["state_inequalities"] = list(map(_slack, forms.state_inequalities()))
        if detailed and skeleton.stations <= _ORDERED_STATIONS:
            record["orders"] = [[network.stations[j] for j in o] for o in forms.cell.orders()]
        yield separator + json.dumps(record)
        separator = ",\n  "
    yield "\n ]\n}\n"
