"""Fills that show each region's share of time."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from symedf.drawing.scene import Line
from symedf.tables.table import Table

CAPTION = " Shading is each region's share of time, by symedf's own approximation."

# The least share of each fill. They darken in even steps, and black text stays legible on all.
_STEPS = (
    (0.3, "3F8FC8", "over 30%"),
    (0.1, "74AFDA", "10 to 30%"),
    (0.01, "A5CBE7", "1 to 10%"),
    (0.001, "CFE3F3", "0.1 to 1%"),
    (0.0, "F1F6FB", "under 0.1%"),
)


class Shading(NamedTuple):
    """``shares`` go by the region's name."""

    shares: Mapping[str, float]

    @classmethod
    def of(cls, table: Table) -> Shading:
        """Raises ``InputError`` if the network's long run cannot be predicted."""
        from symedf.answers.long_run.shares import region_shares

        return cls(region_shares(table.network, table))

    def fill(self, region: str) -> str:
        """A region's colour."""
        return next(fill for least, fill, _ in _STEPS if self.shares[region] >= least)

    def key(self) -> list[tuple[str, Line]]:
        """The entries of a legend, for the fills that occur."""
        used = set(map(self.fill, self.shares))
        return [(words, Line([], fill, 6.0)) for _, fill, words in _STEPS if fill in used]
