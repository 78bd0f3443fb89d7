"""Which columns of a log in long form give the time, the station, the measure and the value."""

from collections.abc import Sequence
from typing import NamedTuple

from symedf.errors import InputError, quote, quote_some
from symedf.files.logs.headings import Headings, words_of

_TIME = {
    "time", "timestamp", "stamp", "ts", "t", "date", "datetime", "when", "epoch", "tick", "step",
    "sample", "day", "hour", "minute", "second", "seconds", "elapsed",
}  # fmt: skip
_TIME_AT_END = {"time", "timestamp", "ts", "date", "at"}  # as in event_time and Sampled at
_VALUE = {"value", "val"}
_STATION = {
    "station", "queue", "node", "name", "metric", "series", "instance", "host", "server",
    "service", "label", "labels", "key", "field", "variable", "stage", "resource",
}  # fmt: skip
_MEASURE = {
    "metric", "measure", "measurement", "field", "variable", "kpi", "indicator", "unit", "units",
}  # fmt: skip


class Roles(NamedTuple):
    """The places of the columns. ``measures`` are those that say what a value is of."""

    times: list[int]
    station: int
    value: int
    measures: list[int]


def possible_roles(header: Sequence[str], headings: Headings) -> list[Roles]:
    """Each way in which a row could be the header of a long form, by its words alone."""
    if not 3 <= len(header) <= 50:
        return []
    words = {n: own for n, cell in enumerate(header) if (own := words_of(cell))}
    times = [n for n in words if words[n][0] in _TIME]
    times = times or [n for n in words if words[n][-1] in _TIME_AT_END][:1]
    if not times:
        return []
    others = [n for n in words if n not in times]
    roles = []
    for station in others:
        if not _STATION.intersection(words[station]):
            continue
        rest = [n for n in others if n != station]
        values = [n for n in rest if len(words[n]) == 1 and words[n][0] in _VALUE]
        if values:
            measures = [n for n in rest if words[n][0] in _MEASURE or header[n] == "__name__"]
        else:
            values = [n for n in rest if all(map(headings.is_measure, words[n]))]
            measures = []  # the heading has said it
        if len(values) == 1:
            roles.append(Roles(times, station, values[0], measures))
    return roles


def find_roles(
    header: Sequence[str], sample: Sequence[Sequence[str]], headings: Headings
) -> Roles | None:
    """The roles under which the ``sample`` of rows names the most stations, if it names any."""

    def stations_named(roles: Roles) -> int:
        return len(headings.candidates([row[roles.station] for row in whole]))

    whole = [row for row in sample if len(row) >= len(header)]
    best = max(possible_roles(header, headings), key=stations_named, default=None)
    return best if best and stations_named(best) else None


def refuse_if_long(
    header: Sequence[str], sample: Sequence[Sequence[str]], headings: Headings
) -> None:
    """Raises ``InputError`` if the ``header`` is a long form's, whose rows named no station."""
    for roles in possible_roles(header, headings):
        names = [row[roles.station] for row in sample if len(row) >= len(header)]
        found = quote_some(list(dict.fromkeys(filter(None, names)))) or "nothing"
        cause = f"it names none of the stations {quote_some(headings.stations)}, but {found}"
        field = f"column {quote(header[roles.station])}"
        raise InputError(f"{cause}; match them with --column STATION=NAME", field)
