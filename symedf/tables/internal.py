"""What the rest of symedf may ask of a ``Table`` or a ``Region``, beyond their public interface.

These are functions, so that the public classes gain no attribute. Nothing outside ``tables`` reads
a name of theirs that starts with ``_``.

>>> from symedf import derive
>>> table = derive("kruk2004")
>>> listing_of(table).names[:3], solver_of(table).numeric, form_of(table, None)
(['I', 'II', 'III'], False, 'closed')
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from sympy import Expr

from symedf.tables.listing import Listing, Shares
from symedf.tables.occupancy import Occupancy
from symedf.tables.region import Region
from symedf.tables.relatives import only_regions, vertex_names, whole_table
from symedf.tables.search import Progress
from symedf.tables.solver import Solver
from symedf.tables.table import Table

__all__ = [
    "form_of",
    "formulas_of",
    "listing_of",
    "occupancy_of",
    "only_regions",
    "saved_data",
    "shares_of",
    "solver_of",
    "stream_regions",
    "vertex_names",
    "whole_table",
]


def listing_of(table: Table) -> Listing:
    """The table's ``graph`` of flows and levels, and its regions' ``names`` and ``patterns``."""
    return table._listing


def solver_of(table: Table) -> Solver:
    """What writes the formulas. It has the symbols, and ``numeric`` and ``normalize``."""
    return table._solver


def shares_of(table: Table) -> Shares | None:
    """The regions' shares of time, if the table carries them."""
    return table._shares


def saved_data(table: Table) -> dict[str, Any] | None:
    """The JSON that a table was loaded from, or None if it was derived."""
    return None if table._saved is None else table._saved.data


def form_of(table: Table, form: str | None) -> str:
    """The form to write the whole table in: ``form``, else the saved one, else ``"closed"``.

    Raises ``InputError`` for an unknown form, and ``LimitError`` for too many closed forms.
    """
    return table._form(form)


def stream_regions(table: Table, progress: Progress | None = None) -> Iterator[Region]:
    """The regions one by one, none of them kept."""
    return table._stream(progress)


def occupancy_of(region: Region) -> Occupancy:
    """Which flows are queued where, and the order of frontiers and deadlines that follows."""
    return region._occupancy


def formulas_of(region: Region, form: str) -> list[Expr]:
    """The frontiers in station order, ``"closed"`` or ``"nested"``."""
    return region._formulas(form)
