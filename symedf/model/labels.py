"""Values that go by station or by class. Labels are honoured, and never silently dropped."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from symedf.errors import InputError, quote, remark, some, suggest
from symedf.model.fields import as_key, is_pandas, read_list
from symedf.model.names import read_name


def labelled_items(values: Any, names: Collection[str] = ()) -> list[tuple[Any, Any]] | None:
    """The labels and values of a mapping, row, record or frame. None if ``values`` has no labels.

    pandas' own numbering 0, 1, ... is no label, unless those are the ``names``. Nor are the fields
    of a named tuple that has none of them. Raises ``InputError`` for an array of records.
    """
    if isinstance(values, Mapping):
        return list(values.items())
    if hasattr(type(values), "to_pandas"):  # xarray, polars, Arrow
        values = values.to_pandas()
    if is_pandas(values):
        items = list(values.iterrows() if values.ndim == 2 else values.items())
        labels = [label for label, _ in items]
        numbered = labels == list(range(len(items))) and set(map(str, labels)) != set(names)
        return None if numbered else items
    if fields := getattr(getattr(values, "dtype", None), "names", None):
        if values.ndim:
            raise InputError("expected one record, found an array of them")
        return [(field, values[field]) for field in fields]
    fields = getattr(values, "_fields", ())
    if not fields:
        return None
    known = set(map(as_key, names))
    # pandas renames a column that is no identifier to _1, _2, ...
    if any(as_key(field) in known or field.startswith("_") for field in fields):
        return list(zip(fields, values))
    return None


def in_order(
    values: Any, names: Sequence[str], field: str, kind: str, optional: Collection[str] = ()
) -> list[Any]:
    """One of ``values`` for each of ``names``, by label or else by position.

    A label in ``optional`` may be absent, which gives None. A frame gives its rows. A state may be
    labelled ``Q_1, Q_2, ...``. A row or record whose labels name nothing is read by position, with
    a remark. Raises ``InputError`` for any other labels, or the wrong number of values; it names
    the ``field``, and the ``kind`` of the names, such as "station".
    """
    labelled = labelled_items(values, names)
    if labelled is None and field == "state" and hasattr(values, "_fields"):
        labelled = _by_symbol(list(zip(values._fields, values)), names)
    if labelled is None:
        _refuse_misplaced_symbols(getattr(values, "_fields", ()), names, field)
        return _by_position(values, names, field, kind)
    labels = [str(label) for label, _ in labelled]
    if field == "state":
        labelled = _by_symbol(labelled, names) or labelled
    may_go_by_position = not (optional or isinstance(values, Mapping))
    if may_go_by_position and _name_nothing([label for label, _ in labelled], names):
        _refuse_misplaced_symbols(labels, names, field)
        remark(f"{field} is read by position, as its labels ({some(labels)}) name no {kind}", None)
        return [value for _, value in labelled]

    found: dict[str, Any] = {}
    known = set(names)
    for label, value in labelled:
        name = read_name(label, field)
        if name not in known:
            raise InputError(f"unknown {kind} {quote(name)}; {suggest(name, names)}", field)
        if name in found:
            raise InputError(f"{kind} {quote(name)} is given twice", field)
        found[name] = value
    for name in names:
        if name not in found and name not in optional:
            raise InputError(f"no value for {kind} {quote(name)}", field)
    return [found.get(name) for name in names]


def _by_position(values: Any, names: Sequence[str], field: str, kind: str) -> list[Any]:
    if is_pandas(values) and values.ndim == 2:
        items = [row for _, row in values.iterrows()]
    else:
        items = read_list(values, field)
    if len(items) != len(names):
        cause = f"expected {len(names)} values, one per {kind} ({some(names)}), found {len(items)}"
        raise InputError(cause, field)
    return items


def _by_symbol(items: list[tuple[Any, Any]], names: Sequence[str]) -> list[tuple[Any, Any]] | None:
    """The items under their stations' names, if every label is a symbol such as ``Q_1``."""
    renamed = []
    for label, value in items:
        symbol = re.fullmatch(r"[Qq]_?([1-9][0-9]{0,8})", str(label))
        if symbol is None or label in names or int(symbol[1]) > len(names):
            return None
        renamed.append((names[int(symbol[1]) - 1], value))
    return renamed


def _words(text: object) -> str:
    """A label's words and numbers, in lower case, each between spaces."""
    return " " + " ".join(re.findall(r"[^\W\d_]+|\d+", str(text).casefold())) + " "


def _refuse_misplaced_symbols(labels: Sequence[str], names: Sequence[str], field: str) -> None:
    """By position, labels such as ``W_2, W_1`` would give each station the other's value.

    Numbers that are no places, or that are those in the stations' own names, are not misplaced.
    """
    if field not in ("state", "frontiers"):
        return
    numbers = []
    for label in labels:
        symbol = re.fullmatch(r"[QWF]_?([0-9]{1,9})", label.strip(), re.IGNORECASE)
        if symbol is None:
            return
        numbers.append(int(symbol[1]))
    if all(f" {number} " in _words(name) for number, name in zip(numbers, names)):
        return
    places = sorted(numbers)
    are_places = places in (list(range(len(names))), list(range(1, len(names) + 1)))
    own_numbers = all(any(f" {number} " in _words(name) for name in names) for number in numbers)
    if numbers != places and (are_places or own_numbers):
        cause = f"the labels ({some(labels)}) are out of order; sort them, or name the stations"
        raise InputError(cause, field)


def _name_nothing(labels: Sequence[object], names: Sequence[str]) -> bool:
    """Whether there is a label for each name, and nothing in them speaks against their order."""
    if len(labels) != len(names):
        return False
    known = set(names)
    for label in labels:
        # A whole number is a name, whatever its type.
        is_whole = isinstance(label, float) and label.is_integer()
        text = f"{label:.0f}" if is_whole else unicodedata.normalize("NFC", str(label)).strip()
        if text in known or _by_symbol([(label, None)], names):
            return False
    given = [_words(label) for label in labels]
    wanted = [_words(name) for name in names]
    if all(name in label for name, label in zip(wanted, given)):
        return True  # as "Edge queue" and "Core queue" are, for edge and core
    if all(any(name in label for label in given) for name in wanted):
        return False
    folded = {name.casefold() for name in names}
    return not any(str(label).strip().casefold() in folded for label in labels)
