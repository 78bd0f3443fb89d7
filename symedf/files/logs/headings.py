"""Which station a heading stands for, as people and monitoring systems write it."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from symedf.errors import InputError, few, quote, quote_some
from symedf.files.sheets.cells import text_of
from symedf.model.time_units import is_count, is_unit

_MEASURES = {
    "queue": "q queue queues queued qlen length len depth size backlog waiting pending wip",
    "workload": "w work workload backlog",
}
_NEUTRAL = {"station", "node", "at", "in", "of", "n", "num", "number", "current", "value"}
_OTHER_MEASURE = re.compile(
    r"time|latency|delay|wait|age|rate|per|max|min|peak|limit|capacity|bytes?|bits?|[kmg]i?b|k"
    r"|percent|pct|ratio|util\w*|cpu|drop\w*|errors?|total|late|frontier|thousands?|p|served"
    r"|arriv\w*|depart\w*|completed|processed|failed|sent|received|delta"
    r"|hundreds?|millions?|free|spare|available|remaining|idle|memory|mem|temp\w*|throughput"
)
_SCALE = re.compile(r"[ (\[][x\u00d7*] ?1[, ]?00|'000|\b1?000s", re.IGNORECASE)
_WAITING = {"waiting", "queued", "pending"}
_WORD = re.compile(r"[0-9]+|[^\W\d_]+|%")
_LABELLED = re.compile(r"([^{]*)\{(.*)\}(.*)")
_LABEL_VALUE = re.compile(r'[=:]\s*(?:"([^"]*)"|([^,\s]+))')
_SYMBOL = re.compile(r"[qw]_?([0-9]{1,4})")

# How sure a match is. The surest heading for a station wins, and a tie is an error.
_ASKED = 4
_EXACT = 3
_KNOWN_WORDS = 2
_SOME_WORDS = 1


class Match(NamedTuple):
    """A station, by its position, and how sure it is that a heading means it."""

    station: int
    sureness: int

    @property
    def is_inferred(self) -> bool:
        """Whether the heading is neither the station's name nor the one asked for."""
        return self.sureness < _EXACT


def label_of(cell: str) -> str:
    """A heading as it is compared."""
    return unicodedata.normalize("NFC", text_of(cell)).casefold()


def words_of(cell: str) -> tuple[str, ...]:
    """A heading's words, parted also where camelCase or a digit parts them."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell[:500])
    return tuple(_WORD.findall(label_of(spaced)))


def _is_other_measure(word: str) -> bool:
    return bool(_OTHER_MEASURE.fullmatch(word)) or is_unit(word) or word == "%"


def rejoined(cells: Sequence[str]) -> list[str]:
    """The headings, where commas between unquoted braces, as in ``q{a=1,b=2}``, had parted some."""
    headings: list[str] = []
    for cell in cells:
        if headings and headings[-1].count("{") > headings[-1].count("}"):
            headings[-1] += f",{cell}"
        else:
            headings.append(cell)
    is_closed = not headings or headings[-1].count("{") <= headings[-1].count("}")
    return headings if is_closed else list(cells)


class Headings:
    """Matches headings to ``stations``, for a state in this ``basis``.

    ``asked`` gives the headings of some stations outright.
    """

    def __init__(self, stations: Sequence[str], basis: str, asked: Mapping[str, str]) -> None:
        self.stations = stations
        self._basis = basis
        self._asked = asked
        self._by_asked = {label_of(text): stations.index(name) for name, text in asked.items()}
        if len(self._by_asked) < len(asked):
            raise InputError("two stations are given the same heading", "--column")
        free = {name: j for j, name in enumerate(stations) if name not in asked}
        self._by_label = {label_of(name): j for name, j in free.items()}
        self._by_text = dict(free)
        self._by_words: dict[tuple[str, ...], list[int]] = {}
        for j, name in enumerate(stations):
            for words in {words_of(name), words_of(name.casefold())}:
                self._by_words.setdefault(words, []).append(j)
        self._longest = max(map(len, self._by_words))
        self.match = lru_cache(maxsize=4096)(self._match)

    def _match(self, cell: str) -> Match | None:
        label = label_of(cell)
        if label in self._by_asked:
            return Match(self._by_asked[label], _ASKED)
        if cell.strip() in self._by_text:
            return Match(self._by_text[cell.strip()], _EXACT)
        if label in self._by_label:
            return Match(self._by_label[label], _EXACT)
        found = None if _SCALE.search(cell) else self._infer(text_of(cell))
        if found is None or self.stations[found.station] in self._asked:
            return None
        symbol = _SYMBOL.fullmatch(label)
        if symbol and int(symbol[1]) != found.station + 1:
            return None  # Q_2 is the queue at the second station, whatever that is called
        return found

    def _infer(self, text: str) -> Match | None:
        """The one station that a heading names, if the rest of it says that this is the state."""
        labelled = _LABELLED.fullmatch(text[:2000])
        if labelled:
            values = [quoted or bare for quoted, bare in _LABEL_VALUE.findall(labelled[2])]
            named = {j for value in values for j in self._by_words.get(words_of(value), ())}
            metric = re.search(r'__name__="([^"]*)"', labelled[2])
            rest = words_of(metric[1] if metric else f"{labelled[1]} {labelled[3]}")
            if named:
                return self._judge(named.pop(), rest) if len(named) == 1 else None
            text = labelled[1]
        words = words_of(text)
        if not any(word.isalpha() for word in words):
            return None
        for length in range(min(self._longest, len(words)), 0, -1):
            found = [
                (j, words[:start] + words[start + length :])
                for start in range(len(words) - length + 1)
                for j in self._by_words.get(words[start : start + length], ())
            ]
            if found:
                return self._judge(*found[0]) if len({j for j, _ in found}) == 1 else None
        return None

    def _judge(self, station: int, rest: Sequence[str]) -> Match | None:
        unknown = [word for word in rest if word not in _NEUTRAL and not self.is_measure(word)]
        if not unknown:
            return Match(station, _KNOWN_WORDS)
        if any(map(_is_other_measure, unknown)):
            return None
        return Match(station, _SOME_WORDS) if any(map(self.is_measure, rest)) else None

    def sureness_of_measure(self, text: str) -> int:
        """How sure it is that a text names what the state measures; 0 if it names another thing."""
        words = [word for word in words_of(text) if word not in _NEUTRAL]
        unknown = [word for word in words if not self.is_measure(word)]
        if _SCALE.search(text) or any(map(_is_other_measure, unknown)):
            return 0
        if len(unknown) == len(words):
            return _SOME_WORDS
        return _KNOWN_WORDS if unknown else _EXACT

    def on_waiting(self, cells: Iterable[str]) -> str | None:
        """A note, if the words of some headings suggest that those in service are left out."""
        if self._basis != "queue":
            return None
        for cell in cells:
            is_name = label_of(cell) in self._by_label
            if _WAITING.intersection(words_of(cell)) and not is_name:
                return f"{quote(cell)} must count those in service too, as a queue length does"
        return None

    def is_measure(self, word: str) -> bool:
        """Whether a word names what the state measures."""
        if self._basis == "queue" and is_count(word) and not word.startswith("arrival"):
            return True
        return word in _MEASURES[self._basis].split()

    def candidates(self, row: Sequence[str]) -> dict[int, list[int]]:
        """For each station that a row names, the places of its surest headings."""
        places: dict[int, list[int]] = {}
        surest: dict[int, int] = {}
        for place, cell in enumerate(row):
            found = self.match(cell) if cell else None
            if found is None or found.sureness < surest.get(found.station, 0):
                continue
            if found.sureness > surest.get(found.station, 0):
                surest[found.station] = found.sureness
                places[found.station] = []
            places[found.station].append(place)
        return places

    def places(self, header: Sequence[str], line: int) -> list[int]:
        """Each station's column in the ``header`` on a ``line``; or raises ``InputError``."""
        candidates = self.candidates(header)
        for j, name in enumerate(self.stations):
            own = [header[place] for place in candidates.get(j, ())]
            if len(own) == 1:
                continue
            if own:
                cause = f"two columns could be station {quote(name)}: {quote_some(own)}"
            else:
                cause = f"no column is called {quote(self._asked.get(name, name))}"
                if any(header):
                    cause += f", among {quote_some(header)}"
            raise InputError(f"{cause}; name one with --column STATION=HEADING", f"line {line}")
        return [candidates[j][0] for j in range(len(self.stations))]

    def how_matched(self, cells: Mapping[int, str]) -> str | None:
        """A note on the headings, by station, that were inferred. None if there are none."""
        pairs = []
        for j, cell in sorted(cells.items()):
            found = self.match(cell)
            if found and found.is_inferred:
                pairs.append(f"{self.stations[j]} from {cell.strip()[:100]!r}")
        if not pairs:
            return None
        return f"read station {few(pairs, 12)}; --column changes that"
