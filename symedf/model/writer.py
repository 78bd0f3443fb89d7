"""Write a network as a file that reads back equal."""

import json
import re
from collections.abc import Iterator
from typing import Any

from symedf.errors import choose
from symedf.model.network import Network

FORMATS = {"toml": (".toml",), "json": (".json",)}

_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
_BARE_NUMBER = re.compile(r"-?[0-9]{1,18}(\.[0-9]+)?")  # TOML's integers have 64 bits


def write_network(network: Network, format: str = "toml") -> str:
    """The text of a network file, as ``"toml"`` or ``"json"``."""
    data = network.to_data()
    if choose(format, FORMATS, "format") == "json":
        return json.dumps(data, indent=2, ensure_ascii=False) + "\n"
    return "".join(f"{line}\n" for line in _toml_lines(data))


def _toml_lines(data: dict[str, Any]) -> Iterator[str]:
    yield from (f"{key} = {_text(value)}" for key, value in data.items() if key != "classes")
    for name, keys in data["classes"].items():
        yield f"\n[classes.{name if _BARE_KEY.fullmatch(name) else _text(name)}]"
        for key, value in keys.items():
            if key != "route" and isinstance(value, list) and len(set(value)) == 1:
                value = value[0]  # the same at every stop
            yield f"{key} = {_text(value) if key == 'route' else _numbers(value)}"


def _text(value: object) -> str:
    """Names hold no control characters, and otherwise JSON's strings are TOML's."""
    return json.dumps(value, ensure_ascii=False)


def _numbers(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_numbers(x)}" for key, x in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_numbers, value))}]"
    return str(value) if _BARE_NUMBER.fullmatch(value) else _text(value)
