"""The content of a written table, computed once for whichever template lays it out."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property
from itertools import count, islice
from typing import TYPE_CHECKING

from sympy import Add, Basic, Expr, Function, Rational, Rel, Symbol, Tuple

from symedf import limits
from symedf.documents.description import LEAD_TIME, Description
from symedf.documents.grid import Numbered
from symedf.documents.style import Style
from symedf.errors import LimitError
from symedf.frontiers.orders import count_orders, orders
from symedf.model.weights import deadlines_of
from symedf.printing.nodes import PositivePart, largest, relation
from symedf.printing.order import contents
from symedf.printing.text import Text
from symedf.tables.bits import mask_of, members
from symedf.tables.corners import Vertex
from symedf.tables.hyperplanes import Hyperplane, Hyperplanes
from symedf.tables.occupancy import Feed
from symedf.tables.region import Region
from symedf.tables.search import Progress
from symedf.tables.table import Table

if TYPE_CHECKING:
    from symedf.documents.forecast import Forecast

_LISTED_ORDERS = 12
_SAMPLE_ORDERS = 4


class Report:
    """What the templates read. ``table`` is None if only parts that need none are written."""

    def __init__(
        self,
        about: Description,
        table: Table | None,
        style: Style,
        progress: Progress | None = None,
    ) -> None:
        self.about = about
        self.network = about.network
        self.has_table = table is not None
        self.progress = progress
        self._parts = style.chosen_parts
        self._defined: set[str] = set()
        self.shares = None if table is None else table._shares
        self._profile = cache(self._write_profile)
        if table is not None:
            self.table = table
            self.form = table._form(style.form)
            self.in_state = self.form == "closed" and len(table) <= limits.DETAILED_REGIONS
            self.has_conditions = not table._listing.graph.is_total

    @cached_property
    def forecast(self) -> Forecast:
        """The long run, and its closed forms."""
        from symedf.documents.forecast import Forecast

        return Forecast.of(self.network, not self.about.numeric)

    @property
    def held(self) -> str:
        """The time that a partial table's regions hold, as a percentage, rounded down."""
        total = math.fsum(self.shares.values if self.shares else [1])
        places = min(max(0, math.ceil(-math.log10(max(1 - total, 1e-9))) - 1), 6)
        return f"{math.floor(total * 10 ** (places + 2)) / 10**places:.{places}f}%"

    def blurs(self, digits: int) -> bool:
        """Whether rounding makes two deadlines, or two numbered relations, look alike."""
        deadlines = {Rational(x) for y in deadlines_of(self.network) for x in y.knots}
        groups: list[Iterable[Numbered]] = []
        groups += (own.values() for own in self.formulas) if "formulas" in self._parts else ()
        groups += [self.boundaries.values()] if "inequalities" in self._parts else ()
        groups += [self.on_time_conditions.values()] if "lateness" in self._parts else ()
        shown = {*deadlines, *(item.relation for group in groups for item in group)}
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
        return [(_order(tuple(map(position, order))), self.about.domain(order)) for order in shown]

    @cached_property
    def equations(self) -> list[Numbered]:
        """The frontier equations. Only LaTeX shows their numbers."""
        return [Numbered(j, f"Q{j}", x) for j, x in enumerate(self.about.equations(), 1)]

    def regions(self) -> Iterator[Region]:
        """Every region, in table order."""
        return self.table._stream(self.progress)

    def region_orders(self, region: Region) -> list[Tuple | str]:
        """The first members of Pi that meet a region, and dots if there are more."""
        first = list(islice(region._occupancy.orders(), _SAMPLE_ORDERS + 1))
        return [*map(_order, first[:_SAMPLE_ORDERS]), *["..."] * (len(first) > _SAMPLE_ORDERS)]

    @cached_property
    def formulas(self) -> list[dict[Expr, Numbered]]:
        """Each station's distinct formulas, simplest first, numbered through all stations."""
        rows = (region._formulas(self.form) for region in self.regions())
        return _by_station("F", self.about.frontiers, rows, 1)

    @cached_property
    def boundaries(self) -> dict[Hyperplane, Numbered]:
        """The distinct boundaries of the regions in the state, but for those of ``Q >= 0``."""
        regions = self.regions() if self.in_state else ()
        planes = [plane for region in regions for plane, _ in self._facets(region)]
        return self._numbered("B", planes, "==", self._first_number("inequalities"))

    def sides(self, region: Region) -> tuple[list[Numbered], list[Numbered]]:
        """The boundaries that hold in a region with ``<=``, and those that hold with ``>=``."""
        sides: tuple[list[Numbered], list[Numbered]] = [], []
        for plane, positive in self._facets(region) if self.boundaries else ():
            sides[positive == self._planes.equation(plane)[1]].append(self.boundaries[plane])
        return sorted(sides[0]), sorted(sides[1])

    @cached_property
    def vertices(self) -> dict[Vertex, str] | None:
        """The vertices and their names, or None if they are too many to print."""
        try:
            return self.table._vertex_names()
        except LimitError:
            return None

    @cached_property
    def negative_deadlines(self) -> dict[int, Expr]:
        """The levels that the network's numbers put below zero. The rest are taken not to be."""
        graph = self.table._listing.graph
        mask = 0
        for flow, level in zip(graph.flows, graph.level):
            if (flow.deadline or 0) < 0:
                mask |= graph.assumed_below[level] | 1 << level
        return {level: self.table._solver.nodes[level] for level in members(mask)}

    @cached_property
    def on_time_conditions(self) -> dict[Hyperplane, Numbered]:
        """The distinct conditions ``F_j >= 0`` in the state. Nested forms stay in the frontiers."""
        planes: list[Hyperplane] = []
        for region in self.regions() if self.form == "closed" else ():
            watched = {j for stations in self._watched(region) for j in stations or ()}
            planes += self._zeros(region, sorted(watched))
        return self._numbered("L", planes, "<=", self._first_number("lateness"))

    def lateness(self, region: Region) -> list[Sequence[Numbered | Rel | str]]:
        """When each class is on time, and last, when everyone is."""
        watched = self._watched(region)
        stations = sorted({j for own in watched for j in own or ()})
        if self.on_time_conditions:
            needs = [self.on_time_conditions[plane] for plane in self._zeros(region, stations)]
        else:
            needs = [relation(self.about.frontiers[j], ">=", 0) for j in stations]
        need = dict(zip(stations, needs))
        return [
            ["never"] if own is None else list({need[j]: None for j in own}) or ["always"]
            for own in watched
        ]

    @cached_property
    def profiles(self) -> list[dict[Expr, Numbered]]:
        """Each station's distinct profiles, like ``formulas``."""
        names = [Function(f"N_{j}")(LEAD_TIME) for j in range(1, len(self.network.stations) + 1)]
        rows = map(self.profiles_in, self.regions())
        return _by_station("N", names, rows, self._first_number("profiles"))

    def profiles_in(self, region: Region) -> list[Expr]:
        """(7.9) at each station, with a term for each class queued there."""
        return [self._profile(*station) for station in enumerate(region._occupancy.feeds)]

    def _write_profile(self, station: int, feed: Feed) -> Expr:
        solver, start = self.table._solver, largest([LEAD_TIME, self.about.frontiers[station]])
        terms = (
            solver.weight(station, [flow]) * PositivePart(solver.nodes[anchor] - start)
            for flow, anchor in feed
        )
        return Add(*terms, evaluate=False)

    def _first_number(self, part: str) -> int:
        """Numbers run on through the parts that are written."""
        before = self._parts[: self._parts.index(part)] if part in self._parts else []
        return 1 + (
            (sum(map(len, self.formulas)) if {"formulas", "table"} & {*before} else 0)
            + (len(self.boundaries) if "inequalities" in before else 0)
            + (len(self.on_time_conditions) if "lateness" in before else 0)
        )

    @cached_property
    def _planes(self) -> Hyperplanes:
        return Hyperplanes(self.table._solver)

    def _numbered(
        self, letter: str, planes: Iterable[Hyperplane], sign: str, first: int
    ) -> dict[Hyperplane, Numbered]:
        equations = {plane: self._planes.equation(plane)[0] for plane in planes}
        ranked = sorted(equations.items(), key=lambda item: contents(item[1]).size)
        return {
            plane: Numbered(first + n, f"{letter}{n + 1}", relation(x.lhs, sign, x.rhs))
            for n, (plane, x) in enumerate(ranked)
        }

    def _facets(self, region: Region) -> list[tuple[Hyperplane, bool]]:
        sides = self._planes.sides(region._occupancy, region._occupancy.facets())
        return [side for side in sides if not side[0].is_empty_queue]

    def _zeros(self, region: Region, stations: list[int]) -> list[Hyperplane]:
        sides = self._planes.sides(region._occupancy, [(j, None) for j in stations])
        return [plane for plane, _ in sides]

    def _watched(self, region: Region) -> list[list[int] | None]:
        """For each class, then for all: the frontiers that may be negative, or None if one is."""
        graph, below = region._occupancy.graph, region._occupancy.below
        negative = mask_of(self.negative_deadlines)
        safe = mask_of(range(graph.stations, graph.size)) & ~negative
        for level in self.negative_deadlines:
            negative |= below[level]
        return [
            None
            if mask_of(exits) & negative
            else [n for n in exits if not (below[n] | 1 << n) & safe]
            for exits in map(region._exits, [*self.network.class_names, None])
        ]


def _by_station(
    letter: str, names: Sequence[Expr], rows: Iterable[Sequence[Expr]], first: int
) -> list[dict[Expr, Numbered]]:
    """The distinct values in each station's column, simplest first."""
    seen: list[dict[Expr, None]] = [{} for _ in names]
    for row in rows:
        for known, value in zip(seen, row):
            known[value] = None
    numbers = count(first)
    return [
        {
            value: Numbered(next(numbers), f"{letter}{j}-{rank}", relation(name, "==", value))
            for rank, value in enumerate(sorted(known, key=lambda v: contents(v).size), 1)
        }
        for j, (name, known) in enumerate(zip(names, seen), 1)
    ]


def _order(stations: tuple[int, ...]) -> Tuple:
    return Tuple(*(Symbol(str(j + 1)) for j in stations))
