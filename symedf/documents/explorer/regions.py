"""A table as the page's script reads it. What regions share is stored once, and cited by place."""

from collections.abc import Mapping
from typing import Any

from sympy import Expr, Rel, Symbol

from symedf import limits
from symedf.errors import LimitError
from symedf.model.symbols import frontier_name
from symedf.printing.latex import Latex
from symedf.printing.mathml import MathML
from symedf.printing.nodes import relation
from symedf.printing.order import contents
from symedf.tables.internal import formulas_of, stream_regions
from symedf.tables.region import Region
from symedf.tables.search import Progress
from symedf.tables.table import Table

_READABLE_WIDTH = 400  # points


class RegionData:
    """The ``regions`` of a symbolic ``table``, and the ``formulas`` and ``relations`` they cite.

    Regions have nested formulas, and closed ones too if that ``form`` is asked for and they fit.
    ``scaled`` maps each queue's symbol to what stands for it, if the rates are normalized.
    ``notation`` is that of the LaTeX.
    """

    def __init__(
        self,
        table: Table,
        form: str,
        scaled: Mapping[Symbol, Expr],
        notation: Mapping[str, str] | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.mathml = MathML()
        self.formulas: list[dict[str, Any]] = []
        self.relations: list[dict[str, str]] = []
        self.queued: list[list[int]] = []  # sets of classes
        self.is_listed = len(table) <= limits.PAGE_REGIONS
        self._scaled = scaled
        self._latex = Latex(notation)
        self._class_place = {name: k for k, name in enumerate(table.network.class_names)}
        self._places: dict[object, int] = {}  # of all that is cited, each in its own list

        closed = _closed_forms(table) if form == "closed" and self.is_listed else None
        self.has_closed = closed is not None
        self.regions = []
        for n, region in enumerate(stream_regions(table, progress)):
            self.regions.append(self._record(region, closed[n] if closed else None))

    @property
    def opening_form(self) -> str:
        """The form that is shown first: the closed one, if each of its formulas fits a line."""
        is_short = all(formula["width"] <= _READABLE_WIDTH for formula in self.formulas)
        return "closed" if self.has_closed and is_short else "nested"

    def _record(self, region: Region, closed: list[Expr] | None) -> dict[str, list[int]]:
        record = {
            "queued": [self._cite_classes(names) for names in region.occupancy.values()],
            "nested": self._cite_formulas(formulas_of(region, "nested")),
            "bounds": [self._cite_relation(bound) for bound in region.inequalities],
        }
        if closed:
            record["closed"] = self._cite_formulas(closed)
        if region.conditions:
            record["conditions"] = [self._cite_relation(need) for need in region.conditions]
        return record

    def _cite_classes(self, names: tuple[str, ...]) -> int:
        if names not in self._places:
            self._places[names] = len(self.queued)
            self.queued.append([self._class_place[name] for name in names])
        return self._places[names]

    def _cite_formulas(self, formulas: list[Expr]) -> list[int]:
        places = []
        for j, formula in enumerate(formulas):
            if (j, formula) not in self._places:
                self._places[j, formula] = len(self.formulas)
                self.formulas.append(self._formula(j, formula.xreplace(self._scaled)))
            places.append(self._places[j, formula])
        return places

    def _formula(self, station: int, formula: Expr) -> dict[str, Any]:
        latex = self._latex(relation(Symbol(frontier_name(station)), "==", formula))
        width = round(self._latex(formula).width)  # in points
        return {"pieces": self.mathml.pieces(formula), "latex": latex, "width": width}

    def _cite_relation(self, bound: Rel) -> int:
        if bound not in self._places:
            self._places[bound] = len(self.relations)
            sides = {"upper": bound.gts.name, "lower": bound.lts.name}
            self.relations.append(
                {"mathml": self.mathml(bound), "latex": self._latex(bound)} | sides
            )
        return self._places[bound]


def _closed_forms(table: Table) -> list[list[Expr]] | None:
    """Each region's closed forms, or None if they are too long for the page."""
    rows = []
    seen: set[Expr] = set()
    size = 0
    for region in stream_regions(table):
        try:
            rows.append(formulas_of(region, "closed"))
        except LimitError:
            return None
        size += sum(contents(formula).size for formula in set(rows[-1]) - seen)
        seen.update(rows[-1])
        if size > limits.PAGE_SYMBOLS:
            return None
    return rows
