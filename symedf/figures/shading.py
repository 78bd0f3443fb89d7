"""Fills that show each region's share of time."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from symedf.drawing.scene import Line
from symedf.tables.table import Table

CAPTION = " Shading is each region's share of time, by symedf's own approximation."

# The least share of each fill. They darken in even steps, and black text stays legible on all.
_STEPS = ((0.3, "4F9BD0"), (0.1, "86BAE0"), (0.01, "B7D6EC"), (0.001, "E0EDF7"), (0.0, "FFFFFF"))


class Shading(NamedTuple):
    """``shares`` go by the region's name."""

    shares: Mapping[str, float]

    @classmethod
    def of(cls, table: Table) -> Shading:
        """Raises ``InputError`` if the network's long run cannot be predicted."""
        from symedf.answers.shares import region_shares

        return cls(region_shares(table.network, table))

    def fill(self, region: str) -> str:
        """A region's colour."""
        return next(fill for least, fill in _STEPS if self.shares[region] >= least)

    @staticmethod
    def key() -> list[tuple[str, Line]]:
        """The entries of a legend. What is not shaded has less."""
        return [(f"over {100 * least:g}%", Line([], fill, 6.0)) for least, fill in _STEPS[:-1]]
