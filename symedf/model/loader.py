"""Find and read network files, the bundled examples among them."""

import os
from pathlib import Path

from symedf.errors import InputError, in_file, suggest
from symedf.exact import describe
from symedf.model import decoding
from symedf.model.network import Network

_EXAMPLES = Path(__file__).parent / "examples"

Source = str | os.PathLike[str]
NetworkLike = Network | Source


def examples() -> tuple[str, ...]:
    """The names of the bundled networks, which ``load`` accepts."""
    return tuple(sorted(path.stem for path in _EXAMPLES.glob("*.toml")))


def example_text(name: str) -> str:
    """The file of a bundled network."""
    if name not in examples():
        raise InputError(f"no such example; {suggest(name, examples())}", file=name)
    return (_EXAMPLES / f"{name}.toml").read_text(encoding="utf-8")


def load_example(name: str) -> Network:
    """A bundled network, whatever files lie about."""
    return Network.from_data(decoding.parse(example_text(name)), name)


def source_name(source: Source) -> str:
    """How messages refer to a source."""
    return "standard input" if os.fspath(source) == "-" else os.fspath(source)


def is_saved_table(data: object) -> bool:
    """Whether parsed data is a region table rather than a network."""
    return isinstance(data, dict) and "format" in data and "regions" in data


def network_in_table(table: dict[str, object], source: str | None) -> Network:
    """The network that a saved table carries. Tools may reorder keys, but not the class list."""
    data, order = table.get("network"), table.get("classes")
    if not isinstance(data, dict):
        raise InputError("missing; a saved table carries its network", "network", source)
    if isinstance(classes := data.get("classes"), dict) and isinstance(order, list):
        listed = {name: classes[name] for name in map(str, order) if name in classes}
        data = data | {"classes": listed | classes}
    try:
        return Network.from_data(data, source)
    except InputError as error:
        error.field = f"network.{error.field}" if error.field else "network"
        raise


def read_data(source: Source) -> object:
    """Parse a file, standard input or a bundled example. A file wins over an example's name."""
    name = os.fspath(source)
    with in_file(source_name(source)):
        if name in examples() and not os.path.isfile(name):
            return decoding.parse(example_text(name))
        if name != "-" and not os.path.exists(name):
            hint = "" if "." in name or os.sep in name else f"; {suggest(name, examples())}"
            raise InputError(f"no such file or bundled example{hint}")
        return decoding.parse(decoding.decode(decoding.read_bytes(name)))


def load(source: Source) -> Network:
    """Read a network from a TOML or JSON file, a bundled example's name, or ``-`` for stdin.

    >>> load("kruk2004").stations
    ('1', '2')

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
