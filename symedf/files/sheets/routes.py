"""The cell that holds a route, and the slips that make a station of something else."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from symedf.errors import InputError, quote, remark
from symedf.files.sheets.cells import is_error, is_placeholder
from symedf.files.sheets.literals import read_literal
from symedf.model.classes import read_stations

_ARROW = re.compile(r"[-=\u2013\u2014]*[>\uff1e]+|[→⇒⟶➔➜➝➞⇨]")
_CHEVRON = re.compile(r"[»\u203a]")  # an arrow, unless it closes a quotation
_BACKWARDS = re.compile(r"[←↔⇄]|<[->]|[0-9] *<|<(?!=? *[0-9])")  # but age <18 is a name
_OTHER_SEPARATOR = re.compile(r"[|\uff5c\uff0c\uff1b、]|[\r\n]+")
_JOINT = re.compile(r"\s*[-\u2013/+& ]\s*")
_CHOICE = re.compile(r"\s(?:[/+&]|or|and)\s")


class Route(NamedTuple):
    """A class's stations. One that ``is_listed``, in brackets, is above suspicion."""

    name: str
    stations: Sequence[str]
    is_listed: bool
    field: str


def read_route(cell: Any, field: str) -> tuple[str, ...]:
    """The stations in a cell. Raises ``InputError``, naming ``field``, if they are not clear."""
    if not isinstance(cell, str):
        return read_stations(cell, field)
    if cell.startswith("["):
        return read_stations(read_literal(cell, field), field)
    if not re.search(r"[«\u2039]", cell):
        cell = _CHEVRON.sub(">", cell)
    if _BACKWARDS.search(cell):
        raise InputError(f"{quote(cell)} points backwards; list the stops in order, with >", field)
    if _ARROW.search(cell) and re.search(r"[|\uff5c]", cell):
        cause = "may mean a choice of stations; give each route a class, with > between its stops"
        raise InputError(f"{quote(cell)} {cause}", field)
    text = re.sub(r"\s*->\s*", "->", _ARROW.sub("->", cell))
    text = re.sub(r"([,;])\s+", r"\1", text)  # a line may break after a separator
    stations = read_stations(_OTHER_SEPARATOR.sub("->", text), field)
    for station in stations:
        if is_error(station) or is_placeholder(station):
            raise InputError(f"{quote(station)} is not a station", field)
    return stations


def remark_on_joined(routes: Sequence[Route], source: str | None) -> None:
    """Routes such as ``1-2`` or ``edge core`` are of one station, which may not be meant."""
    typed = [route for route in routes if not route.is_listed]
    stations = dict.fromkeys(station for route in typed for station in route.stations)
    known = set(stations)
    for station in stations:
        parts = _JOINT.split(station)
        is_joined = len(parts) > 1 and (all(map(str.isdigit, parts)) or known.intersection(parts))
        if is_joined or _CHOICE.search(station):
            remark(f"{quote(station)} is read as one station; part a route's stops with >", source)
            return
