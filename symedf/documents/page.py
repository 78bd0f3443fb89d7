"""The room that LaTeX output is laid out for. Widths are in points of 10 pt type."""

from typing import NamedTuple

from symedf.documents.style import Style

# These leave room for 11 pt and 12 pt classes.
_COLUMN, _ONE_COLUMN, _TWO_COLUMNS, _DOCUMENT = 215.0, 330.0, 400.0, 430.0


class Page(NamedTuple):
    """The width of a ``line`` and of a ``table*``. ``longtable`` works only in ``one_column``."""

    line: float
    spread: float
    one_column: bool

    @classmethod
    def of(cls, style: Style) -> "Page":
        """With no number of columns given, a fragment is laid out to fit both."""
        if style.columns == 1 or (style.standalone and style.columns is None):
            line = style.width or (_DOCUMENT if style.standalone else _ONE_COLUMN)
            return cls(line, line, True)
        if style.width:
            return cls(style.width, style.width * (style.columns or 1), False)
        return cls(_COLUMN, _TWO_COLUMNS if style.columns else _ONE_COLUMN, False)
