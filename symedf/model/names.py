"""Names of stations and classes. They are labels only: symbols and code go by position."""

import numbers
import re
import unicodedata
from collections.abc import ItemsView, Iterable, Iterator, Mapping, Sequence, ValuesView
from decimal import Decimal
from typing import Any, TypeVar

from symedf import limits
from symedf.errors import InputError, LimitError, quote, suggest
from symedf.exact import describe, read_number
from symedf.printing import notebook

Name = str | int
V = TypeVar("V")

# Direction overrides can make a comment in generated code read as code.
_DIRECTION_CONTROLS = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}

# Joiners shape other scripts and emoji, so they are idle only beside ASCII or at an end.
_INVISIBLE = re.compile(
    r"[\u00ad\u180e\u200b\u200e\u200f\u2060-\u2064\ufeff]"
    r"|(?<![^\x00-\x7f])[\u200c\u200d]+|[\u200c\u200d]+$"
)
_FULL_WIDTH = {code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)}
_FULL_WIDTH |= {0x3000: " ", 0x3010: "[", 0x3011: "]", 0x3014: "(", 0x3015: ")"}


def visible(text: str) -> str:
    """The text without the characters of no width that copying and pasting leave behind."""
    return text if text.isascii() else _INVISIBLE.sub("", text)


def narrowed(text: str) -> str:
    """The visible text, with full-width digits, letters and brackets as ASCII has them."""
    return text if text.isascii() else visible(text).translate(_FULL_WIDTH)


def appearance(name: str) -> str:
    """What is left of a name when its case, width, spacing and a final stop are set aside."""
    return " ".join(narrowed(name).casefold().split()).removesuffix(".")


def read_text(value: object, field: str) -> str:
    """Read one line of printable text, trimmed and in Unicode normal form."""
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        number = read_number(value, field)
        if number.denominator == 1:
            return str(number)
        raise InputError(f"expected a name or an integer, found {value}", field)
    if not isinstance(value, str):
        raise InputError(f"expected a name or an integer, found {describe(value)}", field)
    text = unicodedata.normalize("NFC", value)
    text = text.replace("\N{NO-BREAK SPACE}", " ").strip()
    if not text.isprintable():
        for char in text:
            if (
                unicodedata.category(char) in {"Cc", "Cs", "Zl", "Zp"}
                or unicodedata.bidirectional(char) in _DIRECTION_CONTROLS
            ):
                raise InputError(f"{quote(text)} holds the control character {char!a}", field)
    return text


def read_name(value: object, field: str) -> str:
    """Read a name. The integer 1 and the text "1" are the same name."""
    name = read_text(value, field)
    if not name:
        raise InputError("a name cannot be empty", field)
    if len(name) > limits.NAME_LENGTH:
        raise LimitError(f"past the limit of {limits.NAME_LENGTH} characters in a name", field)
    return name


def position(name: Name, names: Sequence[str], kind: str) -> int:
    """Where a station or class stands among ``names``."""
    text = read_name(name, kind)
    if text not in names:
        raise InputError(f"unknown {kind} {quote(text)}; {suggest(text, names)}")
    return names.index(text)


class ByName(Mapping[str, V]):
    """A read-only mapping from names, in which ``1`` and ``"1"`` are the same key."""

    def __init__(self, names: Iterable[str], values: Iterable[V]) -> None:
        self._items = dict(zip(names, values))

    def __getitem__(self, name: Name) -> V:
        return self._items[str(name)]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def items(self) -> ItemsView[str, V]:
        return self._items.items()

    def values(self) -> ValuesView[V]:
        return self._items.values()

    def __len__(self) -> int:
        return len(self._items)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        """NumPy gets the values. Left to itself it would take the names."""
        import numpy as np

        return np.array(list(self._items.values()), dtype=dtype)

    def __repr__(self) -> str:
        return repr(self._items)

    def _repr_latex_(self) -> str | None:
        """Formulas show as mathematics; other values as plain text."""
        if not all(hasattr(value, "free_symbols") for value in self._items.values()):
            return None
        from symedf.printing.latex import Latex

        rows = [[notebook.label(name), Latex()(value)] for name, value in self._items.items()]
        return notebook.array([], rows)
