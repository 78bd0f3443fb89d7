"""Read a data frame, or a list of records, as a sheet."""

from typing import Any, NamedTuple

from symedf.errors import InputError
from symedf.files.sheets.cells import Row
from symedf.files.sheets.classes import read_records
from symedf.files.sheets.columns import column_of
from symedf.files.sheets.rows import Sheet, class_records
from symedf.model.fields import is_pandas, is_table
from symedf.model.units import read_unit


class Content(NamedTuple):
    """The classes by name, the unit of time, and the servers that a column gives."""

    classes: Any
    time_unit: object
    servers: dict[str, int] | None = None


def classes_in_rows(value: Any, time_unit: object, source: str | None) -> Content:
    """What some rows hold. What is not a sheet comes back as it is.

    ``value`` is a frame, or records that name their classes. ``time_unit`` is the one stated
    beside it, if any, and notes name ``source``. Raises ``InputError`` as a sheet does.
    """
    sheet = _as_sheet(value)
    if sheet is None:
        return Content(value, time_unit)
    data = read_records(class_records(sheet, source), None, source)
    own = data.get("time_unit")
    if own and time_unit and read_unit(time_unit, "time_unit") != own:
        raise InputError(f"the rows say {own}; convert with replace()", "time_unit")
    return Content(data["classes"], time_unit or own, data.get("servers"))


def _as_sheet(value: Any) -> Sheet | None:
    if hasattr(type(value), "to_pandas"):
        value = value.to_pandas()
    if is_pandas(value) and value.ndim == 2:
        return _frame_as_sheet(value)
    if not isinstance(value, list):
        return None
    records = [x._asdict() if hasattr(type(x), "_asdict") else x for x in value]
    if not all(map(is_table, records)):
        return None
    headings = list(dict.fromkeys(key for record in records for key in dict(record)))
    if not _has_names(headings):
        return None
    rows = [Row(n, [record.get(key) for key in headings]) for n, record in enumerate(records, 1)]
    return Sheet([], Row(0, headings), rows)


def _frame_as_sheet(frame: Any) -> Sheet:
    is_labelled = frame.index.name or frame.index.dtype.kind not in "iu"
    if is_labelled and not _has_names(frame.columns):
        frame = frame.reset_index(names="name")
    single = [name for name, kind in frame.dtypes.items() if kind.name.lower() == "float32"]
    if single and frame.columns.is_unique:  # their shortest decimals are what was meant
        for kind in ("float32", str, float):
            frame = frame.astype(dict.fromkeys(single, kind))
    frame = frame.astype(object).where(frame.notna(), None)
    cells = frame.itertuples(index=False, name=None)
    rows = [Row(n, list(row)) for n, row in enumerate(cells, 1)]
    return Sheet([], Row(0, list(frame.columns)), rows)


def _has_names(headings: Any) -> bool:
    return any(column_of(heading).key == "name" for heading in headings)
