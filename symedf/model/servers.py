"""How many servers each station has. Several of them behind one queue are a *pool*."""

from collections.abc import Collection, Mapping, Sequence

from symedf import limits
from symedf.errors import InputError, LimitError, quote, suggest
from symedf.exact import describe, read_whole
from symedf.model.labels import labelled_items
from symedf.model.names import ByName, read_name


class Servers(ByName[int]):
    """The number of servers at every station, by name."""

    def __hash__(self) -> int:
        return hash(frozenset(self.items()))


def read_servers(value: object, stations: Sequence[str], unused: Collection[str] = ()) -> Servers:
    """Read a table of servers by station. A station that it leaves out has one.

    ``unused`` are stations that only classes with no traffic visit; the table may name them.
    Raises ``InputError`` for an unknown station, or a count that is no positive whole number.
    """
    counts = dict.fromkeys(stations, 1)
    for name, count in given_servers(value).items():
        if name not in counts and name not in unused:
            raise InputError(f"unknown station {quote(name)}; {suggest(name, stations)}", "servers")
        if count is not None:
            counts[name] = read_count(count, f"servers.{name}")
    return Servers(stations, (counts[name] for name in stations))


def given_servers(value: object) -> dict[str, object]:
    """The entries of a table of servers, as they were written."""
    if value is None:
        return {}
    items = labelled_items(value)
    if items is None:
        cause = f"expected a table by station, such as {{ front = 3 }}, found {describe(value)}"
        raise InputError(cause, "servers")
    given: dict[str, object] = {}
    for label, count in items:
        name = read_name(label, "servers")
        if name in given:
            raise InputError(f"station {quote(name)} is given twice", "servers")
        given[name] = count
    return given


def read_count(value: object, field: str) -> int:
    """Read one station's number of servers."""
    count = read_whole(value, field, least=1)
    if count > limits.SERVERS:
        raise LimitError(f"past the limit of {limits.SERVERS:,} servers at a station", field)
    return count


def pools(servers: Mapping[str, int]) -> dict[str, int]:
    """Only the stations with more than one server."""
    return {name: count for name, count in servers.items() if count > 1}
