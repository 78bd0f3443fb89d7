"""Values that go by station or by class. Labels are honoured, and never silently dropped."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from symedf.errors import InputError, quote, suggest
from symedf.model.fields import as_key, is_pandas, read_list
from symedf.model.names import read_name


def labelled_items(values: Any, names: Collection[str] = ()) -> list[tuple[Any, Any]] | None:
    """The labels and values of a mapping, row, record or frame. None if it has no labels.

    pandas' own numbering 0, 1, ... is no label, unless those are the ``names``. Nor are the fields
    of a named tuple that has none of them.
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
    known = set(map(as_key, names)) if fields else ()
    named = any(as_key(field) in known or field[0] == "_" for field in fields)  # pandas renames
    return list(zip(fields, values)) if named else None


def in_order(
    values: Any, names: Sequence[str], field: str, kind: str, optional: Collection[str] = ()
) -> list[Any]:
    """One value for each of ``names``, by label or else by position.

    A label in ``optional`` may be absent, which gives None. A frame gives its rows.
    """
    labelled = labelled_items(values, names)
    if labelled is None:
        is_frame = is_pandas(values) and values.ndim == 2
        items = [row for _, row in values.iterrows()] if is_frame else read_list(values, field)
        if len(items) != len(names):
            shown = ", ".join(names[:6]) + ", ..." * (len(names) > 6)
            raise InputError(
                f"expected {len(names)} values, one per {kind} ({shown}), found {len(items)}", field
            )
        return items
    found: dict[str, Any] = {}
    known = set(names)
    for label, value in labelled:
        if (name := read_name(label, field)) not in known:
            raise InputError(f"unknown {kind} {quote(name)}; {suggest(name, names)}", field)
        if name in found:
            raise InputError(f"{kind} {quote(name)} is given twice", field)
        found[name] = value
    if missing := [name for name in names if name not in found and name not in optional]:
        raise InputError(f"no value for {kind} {quote(missing[0])}", field)
    return [found.get(name) for name in names]
