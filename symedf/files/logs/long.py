"""A log in long form: a row for each time and station, with the rows of one time together."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from operator import itemgetter

from symedf.errors import InputError, quote, quote_some
from symedf.files.logs.headings import Headings, label_of
from symedf.files.logs.notes import Notes
from symedf.files.logs.roles import Roles, possible_roles
from symedf.files.logs.stream import Chunk
from symedf.files.logs.wide import squared_up

_CELLS = 2**15  # gathered at once


@dataclass(slots=True)
class _Moment:
    """The rows of one time, so far. ``values`` has None for a station that has had no row."""

    time: object
    stamps: list[str]
    line: int
    values: list[str | None]
    fault: InputError | None = None


class LongForm:
    """Gathers the rows of each time into one, under a ``header`` of the times and the stations.

    ``dropped`` has the latest chunk's cells that are left out, one to a line. Raises ``InputError``
    if the ``sample`` of rows holds only other measures than the state.
    """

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
        self.dropped = ""
        self._given = header
        self._roles = roles
        self._headings = headings
        self._notes = notes
        self._moment: _Moment | None = None
        self._station_of = lru_cache(maxsize=4096)(self._find_station)
        self._is_state = lru_cache(maxsize=4096)(self._says_state)
        times = quote_some([header[n] for n in roles.times])
        notes.say(
            f"read in long form: the time from {times}, the station from "
            f"{quote(header[roles.station])} and the value from {quote(header[roles.value])}"
        )
        whole = [row for row in sample if len(row) >= len(header)]
        names = [row[roles.station] for row in whole]
        surest = {j: names[own[0]] for j, own in headings.candidates(names).items()}
        notes.say(headings.how_matched(surest))
        self._sureness = {}  # a weaker match, beside a surer one, is of another series
        for j, name in surest.items():
            match = headings.match(name)
            self._sureness[j] = match.sureness if match else 0
        own = [row for row in whole if self._station_of(row[roles.station]) is not None]
        measures = list(dict.fromkeys(map(self._measure, own)))
        self._measure_sureness = max(map(headings.sureness_of_measure, measures), default=1)
        self._explain_measures(measures, [header[roles.value], *surest.values()])

    def _explain_measures(self, measures: list[str], labels: list[str]) -> None:
        if not self._measure_sureness:
            field = f"column {quote(self._given[self._roles.measures[0]])}"
            cause = f"it says that the values are {quote_some(measures)}, and not the state"
            raise InputError(f"{cause}; rename the column if they are", field)
        taken = [measure for measure in measures if measure and self._is_state(measure)]
        if taken:
            self._notes.say(f"read the rows of {quote_some(taken)}")
        self._notes.say(self._headings.on_waiting([*labels, *taken]))

    def _find_station(self, name: str) -> int | None:
        match = self._headings.match(name)
        if match is None or match.sureness < self._sureness.get(match.station, 0):
            return None
        return match.station

    def _measure(self, row: Sequence[str]) -> str:
        return " ".join([row[n] for n in self._roles.measures]).strip()

    def _says_state(self, measure: str) -> bool:
        return self._headings.sureness_of_measure(measure) >= self._measure_sureness

    def rows(self, chunk: Chunk) -> Iterator[Chunk]:
        """A row for each time that ends within the chunk."""
        start = 0
        for n in self._suspects(chunk.rows):
            roles = self._roles_of_header(chunk.rows[n], chunk.lines[n])
            if roles:
                yield from self._gathered(chunk.part(start, n))
                self._roles = roles
                self._given = chunk.rows[n]
                start = n + 1
        yield from self._gathered(chunk.part(start) if start else chunk)

    def _suspects(self, rows: list[list[str]]) -> list[int]:
        """The positions of the rows that may be headers, for no cell starts with a digit."""
        place = self._roles.value
        odd = [n for n, row in enumerate(rows) if len(row) <= place or not row[place][:1].isdigit()]
        return [n for n in odd if not any(cell[:1].isdigit() for cell in rows[n])]

    def _gathered(self, chunk: Chunk) -> Iterator[Chunk]:
        chunk = squared_up(chunk, self._given, self._notes)
        roles = self._roles
        used = {*roles.times, roles.station, roles.value}
        unused = [n for n in range(len(self._given)) if n not in used]
        self.dropped = "\n".join("\n".join(map(itemgetter(n), chunk.rows)) for n in unused)
        time_of = itemgetter(*roles.times)
        width = len(self._headings.stations)
        moment = self._moment
        ended = []
        for row, line in zip(chunk.rows, chunk.lines):
            station = self._station_of(row[roles.station])
            fault = chunk.faults.get(line)
            if station is None and not fault:
                self._notes.count("rows passed over, as they name no station", line)
                continue
            if roles.measures and not (fault or self._is_state(self._measure(row))):
                self._notes.count("rows passed over, as they are of another measure", line)
                continue
            time = time_of(row)
            if moment is None or moment.time != time:
                if moment is not None:
                    ended.append(moment)
                moment = _Moment(time, [row[place] for place in roles.times], line, [None] * width)
                if len(ended) * width > _CELLS:
                    yield self._as_chunk(ended)
                    ended = []
            if station is None or fault:
                moment.fault = fault
            elif moment.values[station] is None:
                moment.values[station] = row[roles.value]
            else:
                name = quote(self._headings.stations[station])
                moment.fault = InputError(f"station {name} has two values at once", f"line {line}")
        self._moment = moment
        yield self._as_chunk(ended)

    def finish(self) -> Iterator[Chunk]:
        """The row of the last time."""
        if self._moment is not None:
            yield self._as_chunk([self._moment])

    def _roles_of_header(self, row: list[str], line: int) -> Roles | None:
        """The roles that a row gives to the columns, if it is a header again."""
        found = possible_roles(row, self._headings)
        station = label_of(self._given[self._roles.station])
        time = label_of(self._given[self._roles.times[0]])
        # A header with no column of the state is one still, and the rows under it are no states.
        if not found and not {station, time} <= set(map(label_of, row)):
            return None
        found = [roles for roles in found if label_of(row[roles.station]) == station] or found
        if len(found) != 1 or len(found[0].times) != len(self._roles.times):
            cause = "this header is too unlike the first; answer each log by itself"
            raise InputError(cause, f"line {line}")
        self._notes.count("repeated headers, each followed for the rows under it", line)
        order = [label_of(cell) for cell in self.header]
        times = found[0].times
        if all(label_of(row[n]) in order for n in times):
            times = sorted(times, key=lambda n: order.index(label_of(row[n])))
        return found[0]._replace(times=times)

    def _as_chunk(self, moments: list[_Moment]) -> Chunk:
        rows = []
        faults = {}
        for moment in moments:
            rows.append(moment.stamps + [value or "" for value in moment.values])
            if moment.fault:
                faults[moment.line] = moment.fault
            elif None in moment.values:
                name = self._headings.stations[moment.values.index(None)]
                cause = f"station {quote(name)} has no value; the rows of a time must be together"
                faults[moment.line] = InputError(cause, f"line {moment.line}")
        return Chunk(rows, [moment.line for moment in moments], faults)
