"""A log in long form: a row for each time and station, with the rows of one time together."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from symedf.errors import InputError, quote, quote_some
from symedf.files.logs.headings import Headings, label_of, words_of
from symedf.files.logs.notes import Notes
from symedf.files.logs.stream import Chunk
from symedf.files.logs.wide import squared_up

_TIME = {
    "time", "timestamp", "stamp", "ts", "t", "date", "datetime", "when", "epoch", "tick", "step",
    "sample", "day", "hour", "minute", "second", "seconds", "elapsed",
}  # fmt: skip
_VALUE = {"value", "val"}
_STATION = {
    "station", "queue", "node", "name", "metric", "series", "instance", "host", "server",
    "service", "label", "labels", "key", "field", "variable", "stage", "resource",
}  # fmt: skip


class Roles(NamedTuple):
    """The places of the columns that give the time, the station and the value."""

    times: list[int]
    station: int
    value: int


def possible_roles(header: Sequence[str], headings: Headings) -> list[Roles]:
    """Each way in which a row could be the header of a long form, by its words alone."""
    if not 3 <= len(header) <= 50:
        return []
    words = [words_of(cell) for cell in header]
    times = [n for n, own in enumerate(words) if own and own[0] in _TIME]
    others = [n for n, own in enumerate(words) if own and n not in times]
    if not times:
        return []
    roles = []
    for station in others:
        if not _STATION.intersection(words[station]):
            continue
        rest = [n for n in others if n != station]
        values = [n for n in rest if len(words[n]) == 1 and words[n][0] in _VALUE]
        values = values or [n for n in rest if all(map(headings.is_measure, words[n]))]
        if len(values) == 1:
            roles.append(Roles(times, station, values[0]))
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


@dataclass
class _Moment:
    """The rows of one time, so far. ``values`` goes by the position of the station."""

    time: list[str]
    line: int
    values: dict[int, str]
    fault: InputError | None = None


class LongForm:
    """Gathers the rows of each time into one, under a ``header`` of the times and the stations."""

    def __init__(
        self,
        header: list[str],
        roles: Roles,
        sample: Sequence[Sequence[str]],
        headings: Headings,
        notes: Notes,
    ) -> None:
        self.header = [*(header[n] for n in roles.times), *headings.stations]
        self.places = list(range(len(roles.times), len(self.header)))
        self._given = header
        self._roles = roles
        self._headings = headings
        self._notes = notes
        self._moment: _Moment | None = None
        times = quote_some([header[n] for n in roles.times])
        notes.say(
            f"read in long form: the time from {times}, the station from "
            f"{quote(header[roles.station])} and the value from {quote(header[roles.value])}"
        )
        names = [row[roles.station] for row in sample if len(row) >= len(header)]
        surest = {j: names[own[0]] for j, own in headings.candidates(names).items()}
        notes.say(headings.how_matched(surest))
        self._sureness = {}  # a weaker match, beside a surer one, is of another series
        for j, name in surest.items():
            match = headings.match(name)
            self._sureness[j] = match.sureness if match else 0

    def rows(self, chunk: Chunk) -> Iterator[Chunk]:
        """A row for each time that ends within the chunk."""
        chunk = squared_up(chunk, self._given, self._notes)
        ended = []
        for row, line in zip(chunk.rows, chunk.lines):
            match = self._headings.match(row[self._roles.station])
            is_station = match and match.sureness >= self._sureness.get(match.station, 0)
            if not (is_station or line in chunk.faults):
                self._pass_over(row, line)
                continue
            time = [row[n] for n in self._roles.times]
            if self._moment is None or self._moment.time != time:
                if self._moment is not None:
                    ended.append(self._moment)
                self._moment = _Moment(time, line, {})
            moment = self._moment
            if match is None or line in chunk.faults:
                moment.fault = chunk.faults[line]
            elif match.station in moment.values:
                name = quote(self._headings.stations[match.station])
                moment.fault = InputError(f"station {name} has two values at once", f"line {line}")
            else:
                moment.values[match.station] = row[self._roles.value]
            if len(ended) * len(self.header) > 2**15:
                yield self._as_chunk(ended)
                ended = []
        yield self._as_chunk(ended)

    def finish(self) -> Iterator[Chunk]:
        """The row of the last time."""
        if self._moment is not None:
            yield self._as_chunk([self._moment])

    def _pass_over(self, row: list[str], line: int) -> None:
        """A row that names no station is of something else, or else the header again."""
        labels = list(map(label_of, row))
        given = list(map(label_of, self._given))
        if sorted(labels) != sorted(given):
            self._notes.count("rows passed over, as they name no station", line)
            return
        old = self._roles
        self._roles = Roles(
            times=[labels.index(given[n]) for n in old.times],
            station=labels.index(given[old.station]),
            value=labels.index(given[old.value]),
        )
        self._given = row
        self._notes.count("repeated headers, each followed for the rows under it", line)

    def _as_chunk(self, moments: list[_Moment]) -> Chunk:
        stations = self._headings.stations
        rows = []
        faults = {}
        for moment in moments:
            rows.append([*moment.time, *(moment.values.get(j, "") for j in range(len(stations)))])
            if moment.fault:
                faults[moment.line] = moment.fault
            elif len(moment.values) < len(stations):
                name = next(name for j, name in enumerate(stations) if j not in moment.values)
                cause = f"station {quote(name)} has no value; the rows of a time must be together"
                faults[moment.line] = InputError(cause, f"line {moment.line}")
        return Chunk(rows, [moment.line for moment in moments], faults)
