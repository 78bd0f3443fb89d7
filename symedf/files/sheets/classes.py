"""Read a sheet, a row for each class, into the content of a network file."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

from symedf.errors import InputError, quote
from symedf.files.sheets.cells import text_of
from symedf.files.sheets.columns import PER_STOP_KEYS
from symedf.files.sheets.numerals import Numerals
from symedf.files.sheets.records import Record
from symedf.files.sheets.routes import Route, read_route, remark_on_joined
from symedf.files.sheets.servers import read_servers_column
from symedf.files.sheets.stops import clues
from symedf.files.sheets.values import content, read_numbers
from symedf.model.names import read_name, visible
from symedf.model.units import read_unit


def read_records(
    records: Sequence[Record], delimiter: str | None, source: str | None
) -> dict[str, Any]:
    """The content of a network file with a class for each of the ``records``.

    ``delimiter`` parted their cells, if they come from text, and notes name ``source``.
    Raises ``InputError``, naming the row and the column.
    """
    routes = [_route(record, position) for position, record in enumerate(records, 1)]
    routes = _told_apart(records, routes)
    remark_on_joined(routes, source)
    numerals = _numerals(records, routes, delimiter)
    data: dict[str, Any] = {"classes": {}}
    for record, route in zip(records, routes):
        if route.name in data["classes"]:
            cause = f"class {quote(route.name)} is given twice"
            raise InputError(cause, f"row {record.row.number}")
        table: dict[str | None, Any] = {"route": route.stations}
        for column, cell in record.filled():
            field = column.at(record.row)
            if column.holds_numbers:
                table[column.key] = read_numbers(column, cell, len(route.stations), numerals, field)
            elif column.key == "time_unit":
                unit = read_unit(content(column, cell, field), field)
                if data.setdefault("time_unit", unit) != unit:
                    raise InputError("every row must give the same one", field)
        data["classes"][route.name] = table
    servers = read_servers_column(records, routes, numerals, source)
    if servers:
        data["servers"] = servers
    return data


def _route(record: Record, position: int) -> Route:
    """A row's name and stations. With no column of names, the classes are numbered."""
    name = None if record.has_column("name") else str(position)
    stations = None
    route_field = ""
    for column, cell in record.filled():
        field = column.at(record.row)
        if column.key is None:
            continue
        value = content(column, cell, field)
        if column.key == "name":
            name = read_name(_unwrapped(value), field)
        elif column.key == "route":
            if isinstance(cell, str) and re.fullmatch(r"\[.*\]", cell.strip()):
                value = cell.strip()  # to the letter, even an invisible one
            stations = read_route(value, field)
            route_field = field
    if stations is None:
        raise InputError("the route is blank", f"row {record.row.number}")
    if name is None:
        raise InputError("the name is blank", f"row {record.row.number}")
    return Route(name, stations, record.has_listed_route, route_field)


def _told_apart(records: Sequence[Record], routes: list[Route]) -> list[Route]:
    """Names keep their invisible characters where nothing else tells them apart."""
    counts = Counter(route.name for route in routes)
    result = []
    for record, route in zip(records, routes):
        typed = record.cell("name")
        if counts[route.name] > 1 and isinstance(typed, str) and visible(typed) != typed:
            route = route._replace(name=read_name(_unwrapped(typed), f"row {record.row.number}"))
        result.append(route)
    return result


def _unwrapped(name: Any) -> Any:
    """A name that was broken over the lines of its cell, on one line."""
    return re.sub(r" *[\t\n\r]+ *", " ", name) if isinstance(name, str) else name


def _numerals(records: Sequence[Record], routes: list[Route], delimiter: str | None) -> Numerals:
    """Learn the decimal mark from every cell that can show it."""
    numerals = Numerals(delimiter or ",")
    unused = []
    for record, route in zip(records, routes):
        for column, cell in record.filled():
            text = text_of(cell)
            if not isinstance(cell, str) or "{" in text or text.startswith("["):
                continue
            if column.key in PER_STOP_KEYS:  # a comma between stops is no clue
                numerals.learn(clues(text, len(route.stations)))
            elif column.holds_numbers:
                numerals.learn([text])
            elif column.server_word:
                unused += clues(text, len(route.stations))
            elif column.key is None:
                unused.append(text)
    numerals.learn_from_unused("\n".join(unused))
    return numerals
