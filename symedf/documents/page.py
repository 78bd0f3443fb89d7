"""The room that LaTeX output is laid out for. Widths are in points of 10 pt type."""

from typing import NamedTuple

from symedf.documents.style import Style

COLUMN_WIDTH = 175.0  # one column of two in amsart, the narrowest of the usual classes
TWO_COLUMNS_WIDTH = 360.0  # across both of them
ONE_COLUMN_WIDTH = 330.0  # the line of a manuscript in one column, with room for 12 pt type
DOCUMENT_WIDTH = 430.0  # the line of our own whole document
_DOCUMENT_COLUMN_WIDTH = 215.0  # and one column of two there


class Page(NamedTuple):
    """The width of a ``line`` and of a ``table*``. ``longtable`` works only in ``one_column``."""

    line: float
    spread: float
    one_column: bool

    @classmethod
    def of(cls, style: Style) -> "Page":
        """With no number of columns given, a fragment is laid out to fit both."""
        if style.columns == 1 or (style.standalone and style.columns is None):
            line = style.width or (DOCUMENT_WIDTH if style.standalone else ONE_COLUMN_WIDTH)
            return cls(line, line, one_column=True)
        if style.width:
            return cls(style.width, style.width * (style.columns or 1), one_column=False)
        if style.standalone:
            return cls(_DOCUMENT_COLUMN_WIDTH, DOCUMENT_WIDTH, one_column=False)
        spread = TWO_COLUMNS_WIDTH if style.columns else ONE_COLUMN_WIDTH
        return cls(COLUMN_WIDTH, spread, one_column=False)
