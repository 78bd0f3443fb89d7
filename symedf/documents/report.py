"""The content of a written table, computed once for whichever template lays it out."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import count, islice

from sympy import Add, Basic, Expr, Rel, Symbol, Tuple

from symedf import limits
from symedf.documents.description import LEAD_TIME, Description
from symedf.errors import LimitError
from symedf.exact import show
from symedf.model.network import Network
from symedf.model.station_orders import count_orders, orders
from symedf.printing.nodes import PositivePart, largest, relation
from symedf.printing.order import contents
from symedf.tables.corners import Ray, Vertex, vertex_names
from symedf.tables.region import Region
from symedf.tables.search import Progress
from symedf.tables.table import Table

_LISTED_ORDERS = 12
_SAMPLE_ORDERS = 4


class Report:
    """What the templates read. ``table`` is None if only parts that need none are written."""

    def __init__(
        self,
        network: Network,
        basis: str,
        table: Table | None,
        form: str | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.network = network
        self.about = Description(network, basis)
        self.has_table = table is not None
        self.normalize = table is not None and table._solver.normalize
        self.progress = progress
        if table is not None:
            self.table = table
            self.form = table._form(form)
            self.in_state = self.form == "closed" and len(table) <= limits.DETAILED_REGIONS
            self.has_conditions = not table._listing.graph.is_total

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
        return [(self._positions(order), self.about.domain(order)) for order in shown]

    def regions(self) -> Iterator[Region]:
        """Every region, in table order."""
        return self.table._stream(self.progress)

    @cached_property
    def formulas(self) -> list[dict[Expr, int]]:
        """Each station's distinct formulas, simplest first, numbered through all stations."""
        seen: list[dict[Expr, None]] = [{} for _ in self.network.stations]
        for region in self.regions():
            for known, value in zip(seen, region._formulas(self.form)):
                known[value] = None
        numbers = count(1)
        return [dict(zip(sorted(known, key=lambda v: contents(v).size), numbers)) for known in seen]

    def formula_numbers(self, region: Region) -> list[int]:
        """The formula that holds at each station."""
        return [known[value] for known, value in zip(self.formulas, region._formulas(self.form))]

    def queued(self, region: Region) -> list[str]:
        """The classes queued at each station. A class queued in part shows which deadlines are."""
        flows, classes = self.table._listing.graph.flows, self.network.classes
        cells = []
        for feed in region._occupancy.feeds:
            values: dict[int, list[str]] = {}
            for flow in (flows[f] for f, _ in feed):
                values.setdefault(flow.customer_class, []).append(
                    show(flow.deadline or 0) if flow.part is not None else ""
                )
            labels = []
            for k, present in values.items():
                deadline = classes[k].deadline
                partly = deadline is not None and len(present) < len(deadline.pieces)
                labels.append(classes[k].name + f" ({', '.join(present)})" * partly)
            cells.append(", ".join(labels))
        return cells

    def region_orders(self, region: Region) -> tuple[list[Tuple], bool]:
        """The first members of Pi that meet a region, and whether there are more."""
        first = list(islice(region.orders(), _SAMPLE_ORDERS + 1))
        return list(map(self._positions, first[:_SAMPLE_ORDERS])), len(first) > _SAMPLE_ORDERS

    @cached_property
    def vertices(self) -> dict[Vertex, str] | None:
        """The vertices and their names, or None if they are too many to print."""
        try:
            found = self.table._vertices(limits.PRINTED_VERTICES)
        except LimitError:
            return None
        return dict(zip(found, vertex_names(len(found))))

    def vertices_of(self, region: Region) -> list[str]:
        """A region's vertices, by name."""
        names = [self.vertices[vertex] for vertex in region.vertices] if self.vertices else []
        return sorted(names, key=lambda name: (len(name), name))

    def coordinates(self, corner: Vertex | Ray) -> list[Rel]:
        """``F = (...)`` and ``Q = (...)``."""
        planes = (("F", corner.frontiers), (self.about.state, corner.state))
        return [relation(Symbol(letter), "==", Tuple(*values)) for letter, values in planes]

    def lateness(self, region: Region) -> list[tuple[str | None, Sequence[Rel]]]:
        """When each class is on time, and last, under the name None, when everyone is."""
        names, nodes = [*self.network.class_names, None], self.table._solver.nodes
        if self.form == "closed":
            return [(name, region.on_time(name)) for name in names]
        return [(k, [relation(nodes[n], ">=", 0) for n in region._exits(k)]) for k in names]

    def profile(self, region: Region, station: int) -> Expr:
        """(7.9) at a station, with a term for each class queued there."""
        solver, start = self.table._solver, largest([LEAD_TIME, self.about.frontiers[station]])
        terms = (
            solver.weight(station, [flow]) * PositivePart(solver.nodes[anchor] - start)
            for flow, anchor in region._occupancy.feeds[station]
        )
        return Add(*terms, evaluate=False)

    def _positions(self, order: Iterable[str]) -> Tuple:
        return Tuple(*(self.network.stations.index(name) + 1 for name in order))
