"""A row of a sheet, under its columns."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from symedf.files.sheets.cells import Row, is_filled, is_placeholder, text_of
from symedf.files.sheets.columns import Column


class Record(NamedTuple):
    """A row, with the columns that it stands under."""

    row: Row
    columns: Sequence[Column]

    def filled(self) -> list[tuple[Column, Any]]:
        """The cells that hold something, with their columns."""
        pairs = zip(self.columns, self.row.cells)
        return [(column, cell) for column, cell in pairs if is_filled(cell)]

    def cell(self, key: str) -> Any:
        """The cell that gives a key, or None."""
        for place, column in enumerate(self.columns):
            if column.key == key:
                return self.row.cell(place)
        return None

    def has_column(self, key: str) -> bool:
        """Whether some column gives a key."""
        return any(column.key == key for column in self.columns)

    @property
    def route_text(self) -> str:
        """The route as one line. It is empty if the cell has only a dash or the like."""
        text = text_of(self.cell("route"))
        return "" if is_placeholder(text) else text

    @property
    def has_listed_route(self) -> bool:
        """Whether the route is a list in brackets, which is read to the letter."""
        return self.route_text.startswith(("[", "('"))
