"""Find and read network files, the bundled examples among them."""

import os
import re
from decimal import Decimal
from pathlib import Path

from symedf.errors import InputError, in_file, suggest
from symedf.exact import describe
from symedf.files import decoding
from symedf.files.sheets.text import looks_like_sheet, read_text_sheet
from symedf.files.sheets.workbook import read_workbook
from symedf.model.network import Network

_EXAMPLES = Path(__file__).parent / "examples"
_SHEETS = (".csv", ".tsv", ".tab")
_KEYED = re.compile(r"^\s*(\[+\s*classes|\{)", re.MULTILINE | re.IGNORECASE)

Source = str | os.PathLike[str]
NetworkLike = Network | Source


def _example_files() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_EXAMPLES.iterdir()) if path.is_file()}


def examples() -> tuple[str, ...]:
    """The names of the bundled networks, which ``load`` accepts.

    >>> "kruk2004" in examples()
    True
    """
    return tuple(_example_files())


def example_text(name: str) -> str:
    """The file of a bundled network."""
    if name not in examples():
        raise InputError(f"no such example; {suggest(name, examples())}", file=name)
    return _example_files()[name].read_text(encoding="utf-8")


def example_title(name: str) -> str:
    """What a bundled network is. A sheet says so above its header."""
    text = example_text(name)
    return Network.from_data(_parse(text.encode(), name)).title or text.partition("\n")[0]


def _parse(content: bytes, name: str) -> object:
    """The content says what a file is. Its name only says whose error to give."""
    if content.startswith(decoding.GZIP):
        content = decoding.unzipped(content)
    if content.startswith(b"PK\x03\x04"):
        return read_workbook(content, name)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("an xls file, or one with a password; save it as xlsx or CSV")
    text = decoding.unfenced(decoding.decode(content))
    is_named_as_sheet = name.lower().removesuffix(".gz").endswith(_SHEETS)
    try:
        data = decoding.parse(text)
        if data or not is_named_as_sheet:
            return data
    except InputError:
        is_keyed = _KEYED.search(text[: 2**16])
        if not is_named_as_sheet and (is_keyed or not looks_like_sheet(text)):
            raise
    return read_text_sheet(text, name)


def source_name(source: Source) -> str:
    """How messages refer to a source."""
    return "standard input" if os.fspath(source) == "-" else os.fspath(source)


def is_saved_table(data: object) -> bool:
    """Whether parsed data is a region table rather than a network."""
    return isinstance(data, dict) and "format" in data and "regions" in data


def network_in_table(table: dict[str, object], source: str | None) -> Network:
    """The network that a saved table carries. Tools may reorder keys, but not the class list."""
    data = table.get("network")
    order = table.get("classes")
    if not isinstance(data, dict):
        raise InputError("missing; a saved table carries its network", "network", source)
    classes = data.get("classes")
    if isinstance(classes, dict) and isinstance(order, list):
        listed = {name: classes[name] for name in map(str, order) if name in classes}
        data = data | {"classes": listed | classes}
    try:
        return Network.from_data(data, source)
    except InputError as error:
        error.field = f"network.{error.field}" if error.field else "network"
        raise


def read_share(value: object, field: str) -> float:
    """A region's share of time, in a saved table."""
    is_number = isinstance(value, int | float | Decimal) and not isinstance(value, bool)
    if not (is_number and len(str(value)) < 50 and 0 <= float(str(value)) <= 1):
        raise InputError("expected a number from 0 to 1", field)
    return float(str(value))


def read_data(source: Source) -> object:
    """Parse a file, standard input or a bundled example. A file wins over an example's name."""
    name = os.fspath(source)
    with in_file(source_name(source)):
        if name in examples() and not os.path.isfile(name):
            return _parse(example_text(name).encode(), name)
        if name != "-" and not os.path.exists(name):
            hint = "" if "." in name or os.sep in name else f"; {suggest(name, examples())}"
            raise InputError(f"no such file or bundled example{hint}")
        return _parse(decoding.read_bytes(name), source_name(source))


def load(source: Source) -> Network:
    """Read a network from a TOML, JSON, CSV or xlsx file, an example's name, or ``-`` for stdin.

    >>> load("kruk2004").stations
    ('1', '2')

    ``source`` is the path or the name. A saved table stands for the network that it carries.
    Raises ``InputError``, naming the file, the field and the cause.
    """
    data = read_data(source)
    if isinstance(data, dict) and is_saved_table(data):
        return network_in_table(data, source_name(source))
    return Network.from_data(data, source_name(source))


def as_network(network: NetworkLike) -> Network:
    """The network itself, or the one in a file or a bundled example."""
    if not isinstance(network, Network | str | os.PathLike):
        cause = f"expected a Network, a path or an example's name, found {describe(network)}"
        raise InputError(cause, "network")
    return network if isinstance(network, Network) else load(network)
