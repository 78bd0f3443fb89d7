"""Write a network as a file that reads back equal."""

import csv
import io
import json
import re
from collections.abc import Iterator
from typing import Any

from symedf.errors import choose, remark
from symedf.files.sheets.cells import escaped, is_footnote, is_placeholder, is_total
from symedf.files.sheets.columns import header_score
from symedf.model.fields import CLASS_KEYS
from symedf.model.names import appearance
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
    yield [*headings, "time_unit"] if states_unit else headings
    for name, table in classes.items():
        row = [escaped(name), _route(name, table["route"])]
        row += [_cell(table.get(key, "")) for key in keys]
        if servers:
            row.append("; ".join(str(servers.get(station, 1)) for station in table["route"]))
        yield [*row, str(unit)] if states_unit else row


def _heading(key: str, unit: str | None) -> str:
    if key in TIME_KEYS or key in RATE_KEYS:
        return with_unit(key, unit, per=key in RATE_KEYS)
    return key


def _route(name: str, stations: list[str]) -> str:
    """A route in brackets is read to the letter, and makes its row a class whatever its name."""
    is_plain = all(_is_plain(station) for station in stations)
    if is_plain and not (is_total(name) or is_footnote(name)):
        return " -> ".join(stations)
    return _text(stations)


def _is_plain(station: str) -> bool:
    if is_total(station) or header_score([station]) or is_placeholder(station):
        return False
    return bool(_BARE_STATION.fullmatch(station)) and appearance(station) == station.casefold()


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
