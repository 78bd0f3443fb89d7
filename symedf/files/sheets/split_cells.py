"""An unquoted ``4; 3`` is two cells, and shifts the rest. Its space or its length shows it."""

import re
from collections.abc import Mapping, Sequence

from symedf.errors import InputError, quote, remark
from symedf.files.sheets.cells import is_numeric
from symedf.files.sheets.records import Record


def check_split_cells(
    records: Sequence[Record], lines: Mapping[int, str], delimiter: str, source: str | None
) -> None:
    """Look for a cell that its ``delimiter`` has parted. ``lines`` has each row as it was typed.

    Raises ``InputError`` where that is the likelier reading. A space that may only be untidy gets
    a note, which names ``source``.
    """
    if delimiter == "\t":
        return
    rows = []
    for record in records:
        cells = re.sub(r'"[^"]*"', '""', lines[record.row.number].rstrip("\n")).split(delimiter)
        if len(cells) == len(record.row.cells):
            rows.append((record, cells))
    is_untidy = any(_has_other_spaces(record, cells) for record, cells in rows)
    doubts = []
    for record, cells in rows:
        place = _suspect(record, cells)
        if place is None:
            continue
        column = record.columns[place]
        joined = quote(delimiter.join(cells[place : place + 2]).strip())
        parts_stops = delimiter == ";" and column.goes_by_stop and not is_untidy
        if parts_stops or _is_long(record) or (_has_spilt(record) and not is_untidy):
            cause = f"{joined} could be one cell or two; put one in quotes, or close up two"
            raise InputError(cause, column.at(record.row))
        doubts.append(f"{column.at(record.row)}: {joined} is read as two cells")
    if doubts:
        more = f", and so are {len(doubts) - 1:,} more" if len(doubts) > 1 else ""
        remark(f"{doubts[0]}{more}; put it in quotes if it is one", source)


def _has_other_spaces(record: Record, cells: list[str]) -> bool:
    """Whether a space follows a delimiter that could not be within a cell."""
    for column, following in zip(record.columns, cells[1:]):
        may_go_on = column.goes_by_stop or (column.key == "route" and not _has_stops(record))
        is_within = may_go_on and not following.startswith("  ")
        if following.startswith(" ") and not is_within:
            return True
    return False


def _has_stops(record: Record) -> bool:
    return bool(re.search(r"[>→,;|]|[0-9] [0-9]", record.route_text))


def _has_spilt(record: Record) -> bool:
    """Whether the row's last cell is a number, in a column that is not read."""
    column, cell = record.filled()[-1]
    return not (column.key or column.server_word) and is_numeric(cell)


def _is_long(record: Record) -> bool:
    return _has_spilt(record) and len(record.row.cells) > len(record.columns)


def _suspect(record: Record, cells: list[str]) -> int | None:
    """The place of the first cell that may go on in the next one."""
    is_padded = all(cell.startswith(" ") for cell in cells[1:] if cell)
    has_stops = _has_stops(record)
    for place, column in enumerate(record.columns[: len(cells) - 1]):
        cell = cells[place]
        following = cells[place + 1]
        has_gap = not is_padded and bool(re.fullmatch(r" \S(.*\S)?", following))
        if column.goes_by_stop:
            are_numbers = is_numeric(cell) and is_numeric(following)
            is_split = has_stops and are_numbers and (has_gap or _is_long(record))
        else:
            are_alike = cell.strip().isdigit() == following.strip().isdigit()
            is_split = column.key == "route" and not has_stops and has_gap and are_alike
        if is_split:
            return place
    return None
