"""Give a workbook's merged cell to every row and column that it covers."""

from bisect import bisect_left
from typing import Any

from symedf import limits
from symedf.errors import InputError, quote
from symedf.files.sheets.cells import Row, is_filled, is_total, text_of
from symedf.files.sheets.columns import column_of, header_score
from symedf.files.sheets.dialect import Header, best_row
from symedf.files.sheets.rows import Sheet
from symedf.files.sheets.worksheet_xml import Merge

Grid = dict[int, list[Any]]
"""The cells of each row that has any, by the row's number."""


def unmerged(grid: Grid, merges: list[Merge]) -> Sheet:
    """The sheet, with a merged cell's value in every row and column that it covers."""
    numbers = list(grid)
    width = len(grid[numbers[0]])
    merges = [merge for merge in merges if merge.rows[0] in grid and merge.columns[0] <= width]
    covered = {}
    for merge in merges:
        first = bisect_left(numbers, merge.rows.start)
        covered[merge] = numbers[first : bisect_left(numbers, merge.rows.stop)]
    area = sum(len(rows) * min(len(merge.columns), width) for merge, rows in covered.items())
    if area > width * len(grid):
        raise InputError("its merged cells overlap; save the classes as CSV")
    own = {number: list(cells) for number, cells in grid.items()}
    for merge in merges:
        place = merge.columns[0] - 1
        for number in covered[merge]:
            grid[number][place] = grid[merge.rows[0]][place]
    header = best_row((grid.get(n + 1, ()) for n in range(limits.TITLE_ROWS + 1)), header_score)
    for merge in merges:
        _spread_across(merge, covered[merge], grid, header)
    rows = [Row(number, cells) for number, cells in grid.items()]
    above = [row for row in rows if row.number <= header.row]
    below = [row for row in rows if row.number > header.row + 1]
    for row in below:
        if _only_continues(own[row.number], row.cells, header):
            row.cells[:] = own[row.number]
    return Sheet(above, Row(header.row + 1, list(header.cells)), below)


def _spread_across(merge: Merge, numbers: list[int], grid: Grid, header: Header) -> None:
    """A value reaches each column that has a heading. Text across the table is a title."""
    first = merge.columns[0] - 1
    places = range(first + 1, min(merge.columns[-1], len(header.cells)))
    value = grid[merge.rows[0]][first]
    if header.row + 1 in merge.rows:
        below = [cells for number, cells in grid.items() if number > merge.rows[-1]]
        column = column_of(value)
        is_read = column.key or column.is_called_servers
        if is_read and any(is_filled(cells[n]) for cells in below for n in places):
            cause = "it is merged over several columns of values; put them in one cell"
            raise InputError(cause, f"row {header.row + 1}, column {quote(text_of(value))}")
        return
    is_alone = sum(map(is_filled, grid[merge.rows[0]])) == 1
    columns = [column_of(header.cells[place]) for place in (first, *places)]
    if is_alone and not all(column.holds_numbers for column in columns):
        return
    is_text = columns[0].key in ("name", "route")
    for place, column in zip(places, columns[1:]):
        if not column.heading or is_total(text_of(value)) or (is_text and column.holds_numbers):
            continue
        for number in numbers:
            grid[number][place] = value


def _only_continues(own: list[Any], cells: list[Any], header: Header) -> bool:
    """Whether a row is the lower part of a tall one: all that is read of it comes from above."""
    if own == cells:
        return False
    columns = map(column_of, header.cells)
    read = [cell for column, cell in zip(columns, own) if column.key or column.is_called_servers]
    return not any(map(is_filled, read))
