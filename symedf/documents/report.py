"""The content of a written table, numbered once for whichever template lays it out."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING

from sympy import Basic, Expr, Function, Rational, Rel, Symbol, Tuple

from symedf.documents.description import Description
from symedf.documents.excess import LEAD_TIME
from symedf.documents.grid import Numbered
from symedf.documents.numbering import Formulas, number, number_by_station
from symedf.documents.style import Style
from symedf.errors import LimitError
from symedf.frontiers.orders import count_orders, orders
from symedf.model.symbols import profile_name
from symedf.model.weights import deadlines_of
from symedf.printing.nodes import PositivePart
from symedf.printing.text import Text, needs_fractions
from symedf.tables.catalogue import Catalogue
from symedf.tables.corners import Vertex
from symedf.tables.hyperplanes import Hyperplane
from symedf.tables.internal import listing_of, occupancy_of, shares_of, vertex_names
from symedf.tables.region import Region
from symedf.tables.search import Progress
from symedf.tables.table import Table

if TYPE_CHECKING:
    from symedf.documents.forecast import Forecast

_LISTED_ORDERS = 12
_SAMPLE_ORDERS = 4


class Report:
    """What the templates read, users' own included, so its names stay from release to release.

    ``table`` is None if only parts that need none are written. A ``forecast`` that is not given is
    made when it is first read.
    """

    def __init__(
        self,
        about: Description,
        table: Table | None,
        style: Style,
        progress: Progress | None = None,
        forecast: Forecast | None = None,
    ) -> None:
        self.about = about
        self.network = about.network
        self.has_table = table is not None
        self.progress = progress
        self.shares = None if table is None else shares_of(table)
        self._parts = style.chosen_parts
        self._defined: set[str] = set()
        self._forecast = forecast
        if table is not None:
            self._catalogue = Catalogue(table, style.form, progress)
            self.table = table
            self.form = self._catalogue.form
            self.in_state = self._catalogue.has_state_inequalities
            self.has_conditions = not listing_of(table).graph.is_total

    @cached_property
    def forecast(self) -> Forecast:
        """The long run, and its closed forms."""
        from symedf.documents.forecast import Forecast

        return self._forecast or Forecast.of(self.network, not self.about.numeric)

    @property
    def held(self) -> str:
        """The time that a partial table's regions hold, as a percentage, rounded down."""
        total = math.fsum(self.shares.values) if self.shares else 1.0
        missing = max(1 - total, 1e-9)
        places = math.ceil(-math.log10(missing)) - 1  # enough to show that some is missing
        places = min(max(places, 0), 6)
        percentage = math.floor(total * 10 ** (places + 2)) / 10**places
        return f"{percentage:.{places}f}%"

    def _displays(self) -> list[Numbered]:
        """The formulas, boundaries and conditions that are written."""
        displays: list[Numbered] = []
        if "formulas" in self._parts:
            for own in self.formulas:
                displays += own.values()
        if "inequalities" in self._parts:
            displays += self.boundaries.values()
        if "lateness" in self._parts:
            displays += self.on_time_conditions.values()
        return displays

    @cached_property
    def has_fractions(self) -> bool:
        """Whether some number that is derived is no short decimal. Then all are fractions."""
        if self.about.has_only_halves:
            return True
        if self.about.linear and not self.about.numeric:  # there are only whole numbers
            return False
        values: list[Basic] = [item.relation for item in self._displays()]
        if "equations" in self._parts:
            values += [item.relation for item in self.equations]
        if "profiles" in self._parts:
            values += [profile for own in self.profiles for profile in own]
        if "vertices" in self._parts:
            values += [x for vertex in self.vertices or () for x in vertex.state]
        return needs_fractions(values)

    def blurs(self, digits: int) -> bool:
        """Whether rounding makes two deadlines, or two numbered relations, look alike."""
        shown = {Rational(knot) for y in deadlines_of(self.network) for knot in y.knots}
        shown |= {item.relation for item in self._displays()}
        return len(set(map(Text(digits), shown))) < len(shown)

    def first_use(self, term: str) -> bool:
        """Whether a term is yet to be defined. After this call it counts as defined."""
        is_new = term not in self._defined
        self._defined.add(term)
        return is_new

    @staticmethod
    def uses_positive_part(items: Iterable[Numbered]) -> bool:
        """Whether the positive part occurs in these displays."""
        return any(item.relation.has(PositivePart) for item in items)

    @cached_property
    def order_count(self) -> int | None:
        """The size of Pi, or None if counting it is past the limit."""
        try:
            return count_orders(self.network)
        except LimitError:
            return None

    @cached_property
    def orders(self) -> list[tuple[Tuple, list[Basic]]]:
        """All of a short Pi or the start of a long one, by position, each with its D^pi."""
        first = list(islice(orders(self.network), _LISTED_ORDERS + 1))
        shown = first if len(first) <= _LISTED_ORDERS else first[:_SAMPLE_ORDERS]
        position = self.network.stations.index
        return [(_order(map(position, order)), self.about.domain(order)) for order in shown]

    @cached_property
    def equations(self) -> list[Numbered]:
        """The frontier equations. Only LaTeX shows their numbers."""
        return [Numbered(j, f"Q{j}", x) for j, x in enumerate(self.about.equations(), 1)]

    def regions(self) -> Iterator[Region]:
        """Every region, in table order."""
        return self._catalogue.regions()

    def region_orders(self, region: Region) -> list[Tuple | str]:
        """The first members of Pi that meet a region, and dots if there are more."""
        first = list(islice(occupancy_of(region).orders(), _SAMPLE_ORDERS + 1))
        shown: list[Tuple | str] = [_order(order) for order in first[:_SAMPLE_ORDERS]]
        if len(first) > len(shown):
            shown.append("...")
        return shown

    @cached_property
    def formulas(self) -> list[dict[Expr, Numbered]]:
        """Each station's distinct formulas, simplest first, numbered through all stations."""
        places = self._catalogue.formula_places
        listed = number_by_station("F", self.about.frontiers, places, first=1)
        return list(map(Formulas, listed, self._catalogue.listed_as))

    @cached_property
    def boundaries(self) -> dict[Hyperplane, Numbered]:
        """The distinct boundaries of the regions in the state, but for those of ``Q >= 0``."""
        first = self._first_number("inequalities")
        return number("B", self._catalogue.boundaries, self._catalogue.boundary_places, first)

    def sides(self, region: Region) -> tuple[list[Numbered], list[Numbered]]:
        """The boundaries that hold in a region with ``<=``, and those that hold with ``>=``."""
        sides = self._catalogue.sides(region)
        below = sorted(self.boundaries[plane] for plane in sides.below)
        above = sorted(self.boundaries[plane] for plane in sides.above)
        return below, above

    @cached_property
    def vertices(self) -> dict[Vertex, str] | None:
        """The vertices and their names, or None if they are too many to print."""
        try:
            return vertex_names(self.table)
        except LimitError:
            return None

    @property
    def negative_deadlines(self) -> dict[int, Expr]:
        """The levels that the network's numbers put below zero. The rest are taken not to be."""
        return self._catalogue.negative_deadlines

    @cached_property
    def on_time_conditions(self) -> dict[Hyperplane, Numbered]:
        """The distinct conditions ``F_j >= 0`` in the state. Nested forms stay in the frontiers."""
        first = self._first_number("lateness")
        conditions = self._catalogue.on_time_conditions
        return number("L", conditions, self._catalogue.condition_places, first)

    def lateness(self, region: Region) -> list[Sequence[Numbered | Rel | str]]:
        """When each class is on time, and last, when everyone is."""
        cells: list[Sequence[Numbered | Rel | str]] = []
        for needs in self._catalogue.lateness(region):
            if needs is None:
                cells.append(["never"])
            elif not needs:
                cells.append(["always"])
            else:
                cells.append([self.on_time_conditions.get(need, need) for need in needs])
        return cells

    @cached_property
    def profiles(self) -> list[dict[Expr, Numbered]]:
        """Each station's distinct profiles, like ``formulas``."""
        names = [Function(profile_name(j))(LEAD_TIME) for j in range(len(self.network.stations))]
        first = self._first_number("profiles")
        return number_by_station("N", names, self._catalogue.profiles, first)

    def profiles_in(self, region: Region) -> list[Expr]:
        """(7.9) at each station, with a term for each class queued there."""
        return self._catalogue.profiles_in(region)

    def _first_number(self, part: str) -> int:
        """Numbers run on through the parts that are written."""
        before = self._parts[: self._parts.index(part)] if part in self._parts else []
        first = 1
        if "formulas" in before or "table" in before:
            first += sum(map(len, self.formulas))
        if "inequalities" in before:
            first += len(self.boundaries)
        if "lateness" in before:
            first += len(self.on_time_conditions)
        return first


def _order(stations: Iterable[int]) -> Tuple:
    return Tuple(*(Symbol(str(j + 1)) for j in stations))
