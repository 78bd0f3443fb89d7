"""Write a network as a file that reads back equal."""

import csv
import io
import json
import re
from collections.abc import Iterator
from typing import Any

from symedf.errors import choose, remark
from symedf.files.sheets import asides
from symedf.files.sheets.cells import Row, escaped, unescaped
from symedf.files.sheets.columns import Column, column_of
from symedf.files.sheets.records import Record
from symedf.model.fields import CLASS_KEYS
from symedf.model.network import Network
from symedf.model.units import RATE_KEYS, TIME_KEYS, with_unit

FORMATS = {"toml": (".toml",), "json": (".json",), "csv": (".csv",), "tsv": (".tsv",)}

_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
_BARE_STATION = re.compile(r"\w[\w.]*(-\w+)*")
_BARE_NUMBER = re.compile(r"-?[0-9]{1,18}(\.[0-9]+)?")  # TOML's integers have 64 bits


def write_network(network: Network, format: str = "toml") -> str:
    """The text of a network file. It remarks on whatever the format cannot hold."""
    data = network.to_data()
    if choose(format, FORMATS, "format") == "json":
        return json.dumps(data, indent=2, ensure_ascii=False) + "\n"
    if format == "toml":
        return "".join(f"{line}\n" for line in _toml_lines(data))
    lost: list[str] = [key for key in ("title", "deadline_order") if key in data]
    if Network(network.classes).stations != network.stations:
        lost.append("order of the stations")
    if any(unescaped(escaped(name)) != name for name in network.class_names):
        lost.append("invisible characters in a class's name")
    if lost:
        remark(
            f"a sheet cannot hold the {' or the '.join(lost)}; TOML and JSON can", network.source
        )
    text = io.StringIO()
    writer = csv.writer(text, delimiter="," if format == "csv" else "\t", lineterminator="\n")
    writer.writerows(_sheet_rows(data))
    return text.getvalue()


def _sheet_rows(data: dict[str, Any]) -> Iterator[list[str]]:
    classes = data["classes"]
    unit = data.get("time_unit")
    keys = [key for key in CLASS_KEYS[1:] if any(key in table for table in classes.values())]
    states_unit = unit and "deadline" not in keys  # else the deadline's heading says it
    headings = ["name", "route", *(_heading(key, unit) for key in keys)]
    servers = data.get("servers")
    if servers:
        headings.append("servers")
    if states_unit:
        headings.append("time_unit")
    yield headings
    columns = list(map(column_of, headings))
    for name, table in classes.items():
        row = [escaped(name), _route(table["route"])]
        row += [_cell(table.get(key, "")) for key in keys]
        if servers:
            row.append("; ".join(str(servers.get(station, 1)) for station in table["route"]))
        if states_unit:
            row.append(str(unit))
        if _is_mistakable(row, columns):
            row[1] = _text(table["route"])
        yield row


def _heading(key: str, unit: str | None) -> str:
    if key in TIME_KEYS or key in RATE_KEYS:
        return with_unit(key, unit, per=key in RATE_KEYS)
    return key


def _route(stations: list[str]) -> str:
    """A route in brackets is read to the letter."""
    is_plain = all(_BARE_STATION.fullmatch(name) and unescaped(name) == name for name in stations)
    return " -> ".join(stations) if is_plain else _text(stations)


def _is_mistakable(row: list[str], columns: list[Column]) -> bool:
    """Whether the reader would pass over a row, unless its route were in brackets."""
    record = Record(Row(0, row), columns)
    return asides.is_header(record) or asides.is_aside(record) or asides.is_totals_row(record, ())


def _cell(value: Any) -> str:
    if isinstance(value, dict):
        return _numbers(value)
    if isinstance(value, list):
        is_uniform = len(set(value)) == 1 and "/" not in value[0]
        return str(value[0]) if is_uniform else "; ".join(value)
    return escaped(value) if "/" in value else str(value)


def _toml_lines(data: dict[str, Any]) -> Iterator[str]:
    for key, value in data.items():
        if key == "servers":
            counts = ", ".join(f"{_key(station)} = {count}" for station, count in value.items())
            yield f"servers = {{ {counts} }}"
        elif key != "classes":
            yield f"{key} = {_text(value)}"
    for name, keys in data["classes"].items():
        yield f"\n[classes.{_key(name)}]"
        for key, value in keys.items():
            if key != "route" and isinstance(value, list) and len(set(value)) == 1:
                value = value[0]  # the same at every stop
            yield f"{key} = {_text(value) if key == 'route' else _numbers(value)}"


def _key(name: str) -> str:
    return name if _BARE_KEY.fullmatch(name) else _text(name)


def _text(value: object) -> str:
    """Names hold no control characters, and otherwise JSON's strings are TOML's."""
    return json.dumps(value, ensure_ascii=False)


def _numbers(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_numbers(x)}" for key, x in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_numbers, value))}]"
    return str(value) if _BARE_NUMBER.fullmatch(value) else _text(value)
