"""A table as rows: for a data frame, and for a notebook."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING, Any

from symedf.printing import notebook
from symedf.printing.latex import Latex

if TYPE_CHECKING:
    from symedf.tables.table import Table

_DISPLAYED_REGIONS = 40


def records_of(table: Table) -> Iterator[dict[str, Any]]:
    """A record for each region, with its closed forms."""
    for n, region in enumerate(table):
        record: dict[str, Any] = {"region": region.name}
        record |= {f"queued_{j}": classes for j, classes in region.occupancy.items()}
        record |= {f"frontier_{j}": formula for j, formula in region.frontiers.items()}
        record["inequalities"] = region.inequalities
        record["conditions"] = region.conditions
        if table._shares:
            record["share"] = table._shares.values[n]
        yield record


def notebook_array(table: Table) -> str:
    """The first regions' formulas, as LaTeX."""
    tex = Latex()
    label = notebook.label
    graph = table._listing.graph
    header = [label("Region"), *map(tex, table._solver.frontiers)]
    if not graph.is_total:
        header.append(label("Exists if"))
    form = "closed" if graph.stations <= 3 else "nested"
    rows = []
    for region in islice(table, _DISPLAYED_REGIONS):
        row = [label(region.name), *map(tex, region._formulas(form))]
        if not graph.is_total:
            row.append(r",\;".join(map(tex, region.conditions)))
        rows.append(row)
    if len(table) > len(rows):
        rows.append([label(f"and {len(table) - len(rows):,} more")])
    if table._shares and table.is_partial:
        rows.append([label(f"the busiest of {table._shares.whole:,}")])
    return notebook.array(header, rows)
