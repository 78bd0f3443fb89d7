"""How units of time, units of rate and durations are spelt."""

import re
from fractions import Fraction
from typing import NamedTuple

from symedf.model.names import narrowed

SECONDS = {
    "ns": Fraction(1, 10**9),
    "us": Fraction(1, 10**6),
    "ms": Fraction(1, 10**3),
    "s": Fraction(1),
    "min": Fraction(60),
    "h": Fraction(3600),
    "d": Fraction(86400),
    "week": Fraction(7 * 86400),
}

_WORDS = {
    "ns": "nsec nsecs nanosecond nanoseconds",
    "us": "\N{MICRO SIGN}s \N{GREEK SMALL LETTER MU}s usec usecs micros microsecond microseconds",
    "ms": "msec msecs millis millisecond milliseconds",
    "s": "sec secs second seconds",
    "min": "mins minute minutes",
    "h": "hr hrs hour hours",
    "d": "day days",
    "week": "weeks wk wks",
}
_SPELLINGS = {word: unit for unit, words in _WORDS.items() for word in (unit, *words.split())}

# Each is one customer per this unit of time.
_FREQUENCIES = {
    **dict.fromkeys(["hz", "pps", "fps", "rps", "qps", "tps", "iops"], "s"),
    **dict.fromkeys(["khz", "kpps", "krps", "kqps", "ktps", "kiops"], "ms"),
    **dict.fromkeys(["rpm", "qpm", "tpm"], "min"),
    **dict.fromkeys(["rph", "uph", "hourly"], "h"),
    "ghz": "ns",
    "daily": "d",
    "weekly": "week",
}
_MEGA = ("MHz", "MHZ", "Mpps")  # with a small m they are milli

_COUNTED = (
    "packet|pkt|frame|job|request|req|message|msg|event|customer|arrival|item|task|order|call|op"
    "|patient|query|txn|transaction|part|piece|pc|unit|ticket|case|user|visit|sample|count"
)
_CUSTOMERS = re.compile(rf"(?:{_COUNTED})s?|people|queries")
_PLURAL = re.compile(r"[a-z]{3,}s")
_NOT_CUSTOMERS = re.compile(
    r".*(?:bit|byte|octet|bp|flop|cycle|erlang)s"
    r"|(?:ten|dozen|hundred|thousand|million|billion|lakh|crore|pair|month|year)s"
    rf"|(?:kilo|mega|giga).*|[kmg](?:{_COUNTED})s"
)
_PER = re.compile(
    r"(?P<what>1|[a-z]*)\s*(?:/|\b(?:per|an?|every)\b)\s*"
    r"(?P<count>[0-9]{1,9}(?:\.[0-9]{1,9})?)?\s*(?P<unit>[^\W\d_]+\.?)"
)
_INVERSE = re.compile(r"([^\W\d_¹]+)(?:\^?-1|⁻¹)")

_AMOUNT = r"[0-9]{1,30}(?:\.[0-9]{1,30})?"
_CLOCK = re.compile(
    r"(?:(?P<d>[0-9]{1,9})\s*(?:days?|d),?\s*)?"
    r"(?P<h>[0-9]{1,9}):(?P<min>[0-5][0-9]):(?P<s>[0-5][0-9](?:\.[0-9]{1,30})?)"
)
_STOPWATCH = re.compile(r"(?P<min>[0-9]{1,9}):(?P<s>[0-5][0-9]\.[0-9]{1,30})")
_ISO_8601 = re.compile(
    rf"p(?:0y)?(?:0m)?(?:(?P<week>{_AMOUNT})w)?(?:(?P<d>{_AMOUNT})d)?"
    rf"(?:t(?:(?P<h>{_AMOUNT})h)?(?:(?P<min>{_AMOUNT})m)?(?:(?P<s>{_AMOUNT})s)?)?"
)
_TERM = re.compile(rf"({_AMOUNT})\s*([^\W\d_]+)\s*")
_TERMS = re.compile(rf"(?:{_TERM.pattern}){{2,8}}")
_LETTERS = {"m": "min", "w": "week"}  # clear only beside other units, as in 1h30m


class Span(NamedTuple):
    """A length of time: so many of a unit."""

    amount: Fraction
    unit: str


def time_unit(text: str) -> str | None:
    """The unit that a text spells, if it spells a unit of time."""
    return _SPELLINGS.get(narrowed(text).strip().lower().removesuffix("."))


def is_count(text: str) -> bool:
    """Whether a text is a common word for customers, such as ``packets``."""
    return bool(_CUSTOMERS.fullmatch(text.strip().lower()))


def _names_customers(word: str) -> bool:
    """Any plural may, unless it is a size, a multiple or a time."""
    if word in ("", "1") or is_count(word):
        return True
    return bool(_PLURAL.fullmatch(word)) and not (_NOT_CUSTOMERS.fullmatch(word) or time_unit(word))


def rate_span(text: str) -> Span | None:
    """The time that a unit of rate counts over, if the text spells one: 5 min for ``/5 min``."""
    text = narrowed(text).strip()
    if text in _MEGA:
        return Span(Fraction(1), "us")
    text = text.lower()
    amount = Fraction(1)
    unit = _FREQUENCIES.get(text)
    if inverse := _INVERSE.fullmatch(text):
        unit = time_unit(inverse[1])
    elif (per := _PER.fullmatch(text)) and _names_customers(per["what"]):
        unit = time_unit(per["unit"])
        amount = Fraction(per["count"] or 1)
    return Span(amount, unit) if unit and amount else None


def is_unit(text: str) -> bool:
    """Whether a text spells a unit of time or of rate."""
    return bool(time_unit(text) or rate_span(text))


def duration(text: str) -> Span | None:
    """A time such as ``01:30:00``, ``1h30m`` or ``PT90M``, in the shortest of its units."""
    amounts = _amounts_by_unit(text.strip().lower())
    if not amounts:
        return None
    seconds = sum(Fraction(amount) * SECONDS[unit] for unit, amount in amounts.items())
    shortest = min(amounts, key=SECONDS.__getitem__)
    return Span(seconds / SECONDS[shortest], shortest)


def _amounts_by_unit(text: str) -> dict[str, str]:
    for pattern in (_CLOCK, _STOPWATCH, _ISO_8601):
        if found := pattern.fullmatch(text):
            return {unit: amount for unit, amount in found.groupdict().items() if amount}
    if not _TERMS.fullmatch(text):
        return {}
    amounts: dict[str, str] = {}
    for amount, word in _TERM.findall(text):
        unit = _LETTERS.get(word) or time_unit(word)
        if unit is None or any(SECONDS[earlier] <= SECONDS[unit] for earlier in amounts):
            return {}
        amounts[unit] = amount
    return amounts
