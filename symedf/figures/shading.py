"""Fills that show each region's share of time."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from symedf.drawing.scene import Line
from symedf.tables.internal import listing_of, shares_of
from symedf.tables.table import Table

CAPTION = " Shading is each region's share of time, by symedf's own heavy-traffic chain."


class _Step(NamedTuple):
    least: float
    fill: str
    words: str


# The fills darken in even steps, and black text stays legible on all.
_STEPS = (
    _Step(0.3, "3F8FC8", "over 30%"),
    _Step(0.1, "74AFDA", "10 to 30%"),
    _Step(0.01, "A5CBE7", "1 to 10%"),
    _Step(0.001, "CFE3F3", "0.1 to 1%"),
    _Step(0.0, "F1F6FB", "under 0.1%"),
)


class Shading(NamedTuple):
    """``shares`` go by the region's name."""

    shares: Mapping[str, float]

    @classmethod
    def of(cls, table: Table) -> Shading:
        """The shares of a whole table. Raises ``InputError`` if they cannot be predicted."""
        known = shares_of(table)
        if known:
            return cls(dict(zip(listing_of(table).names, known.values)))
        from symedf.answers.long_run.shares import region_shares

        return cls(region_shares(table.network, table))

    def fill(self, region: str) -> str:
        """A region's colour."""
        return next(step.fill for step in _STEPS if self.shares[region] >= step.least)

    def key(self) -> list[tuple[str, Line]]:
        """The entries of a legend, for the fills that occur."""
        used = set(map(self.fill, self.shares))
        return [(step.words, Line([], step.fill, 6.0)) for step in _STEPS if step.fill in used]
