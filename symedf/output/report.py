"""The content of a written table, computed once for whichever template lays it out."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from symedf import limits
from symedf.algebra import phrase
from symedf.algebra.expression import Inequality, Sum
from symedf.algebra.phrase import MINUS, OPEN, PLUS, POSITIVE_PART, SIGNS, Phrase, Token
from symedf.errors import LimitError, choose
from symedf.exact import show
from symedf.model.network import Network
from symedf.model.station_orders import count_orders, orders
from symedf.output.description import Description, Phrases
from symedf.tables.forms import Corner, Forms
from symedf.tables.partition import Partition
from symedf.tables.search import Progress
from symedf.tables.table import distinct_vertices, vertex_names

NETWORK_PARTS = ("network", "orders", "equations")  # these need no regions
PARTS = (
    *NETWORK_PARTS,
    "formulas",
    "table",
    "inequalities",
    "vertices",
    "lateness",
    "profiles",
    "figures",
)

_LISTED_ORDERS = 12
_SAMPLE_ORDERS = 4


class Formula(NamedTuple):
    """A distinct formula: the ``rank``-th of its station, and ``number``-th of all."""

    station: int
    rank: int
    number: int
    value: Sum


class Row(NamedTuple):
    """A line of the region table. ``queued`` holds users' text, one entry per station."""

    name: str
    queued: list[str]
    formulas: list[Formula]
    conditions: Phrases


class Point(NamedTuple):
    """A vertex or ray as two tuples, with the deadline relations it needs."""

    name: str
    frontiers: Phrase
    state: Phrase
    conditions: tuple[Inequality, ...]

    def statement(self, letter: str) -> Phrase:
        """``F = (...), Q = (...)``."""
        sides = [["F", SIGNS["="], *self.frontiers], [letter, SIGNS["="], *self.state]]
        return phrase.separated(sides, phrase.WIDE_COMMA)


def read_parts(parts: Iterable[str]) -> list[str]:
    """The chosen parts, in the order of ``PARTS``."""
    given = parts.split(",") if isinstance(parts, str) else parts
    chosen = {choose(part.strip(), PARTS, "parts") for part in given}
    return [part for part in PARTS if part in chosen]


class Report:
    """What the templates read. ``partition`` is None if only ``NETWORK_PARTS`` are written."""

    def __init__(
        self,
        network: Network,
        basis: str,
        partition: Partition | None,
        form: str | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.network = network
        self.about = Description(network, basis)
        self.has_table = partition is not None
        self.normalize = partition is not None and partition.normalize
        self._progress = progress
        if partition is not None:
            self.partition = partition
            self.form = partition.require_form(form)
            self.in_state = self.form == "closed" and len(partition) <= limits.DETAILED_REGIONS

    @cached_property
    def order_count(self) -> int | None:
        """The size of Pi, or None if counting it is past the limit."""
        try:
            return count_orders(self.network)
        except LimitError:
            return None

    @cached_property
    def orders(self) -> list[tuple[Phrase, Phrases]]:
        """All of a short Pi or the start of a long one, by position, each with its D^pi."""
        first = list(islice(orders(self.network), _LISTED_ORDERS + 1))
        shown = first if len(first) <= _LISTED_ORDERS else first[:_SAMPLE_ORDERS]
        position = {name: j for j, name in enumerate(self.network.stations)}
        return [(_positions(position[s] for s in o), self.about.domain(o)) for o in shown]

    def regions(self) -> Iterator[Forms]:
        """Every region, in table order."""
        return self.partition.each(self._progress)

    @cached_property
    def formulas(self) -> list[list[Formula]]:
        """Each station's distinct formulas, simplest first."""
        seen: list[dict[Sum, None]] = [{} for _ in self.network.stations]
        for forms in self.regions():
            for known, value in zip(seen, forms.frontiers(self.form)):
                known[value] = None
        result: list[list[Formula]] = []
        for j, known in enumerate(seen, 1):
            ranked = enumerate(sorted(known, key=lambda v: sum(1 for _ in v.symbols())), 1)
            start = sum(map(len, result))
            result.append([Formula(j, n, start + n, value) for n, value in ranked])
        return result

    @cached_property
    def _numbered(self) -> list[dict[Sum, Formula]]:
        return [{formula.value: formula for formula in group} for group in self.formulas]

    def rows(self) -> Iterator[Row]:
        """The region table."""
        for forms in self.regions():
            formulas = [known[v] for known, v in zip(self._numbered, forms.frontiers(self.form))]
            yield Row(forms.name, self.queued(forms), formulas, self.conditions(forms))

    def queued(self, forms: Forms) -> list[str]:
        """The classes queued at each station. A class queued in part shows which deadlines are."""
        flows, classes = forms.skeleton.flows, self.network.classes
        cells = []
        for feed in forms.cell.feeds:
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

    @staticmethod
    def conditions(forms: Forms) -> Phrases:
        """The strict relations between deadlines under which a region exists."""
        return [[c.left, SIGNS[">"], c.right] for c in forms.conditions()]

    @staticmethod
    def region_orders(forms: Forms) -> tuple[list[Phrase], bool]:
        """The first members of Pi that meet a region, and whether there are more."""
        first = list(islice(forms.cell.orders(), _SAMPLE_ORDERS + 1))
        return [_positions(order) for order in first[:_SAMPLE_ORDERS]], len(first) > _SAMPLE_ORDERS

    @cached_property
    def vertices(self) -> dict[Corner, Point] | None:
        """The named vertices, or None if they are too many to print."""
        try:
            corners = distinct_vertices(self.regions(), limits.PRINTED_VERTICES)
        except LimitError:
            return None
        return {c: _point(name, c) for c, name in zip(corners, vertex_names(len(corners)))}

    def span(self, forms: Forms) -> tuple[list[str], list[Point]]:
        """A region's vertices, by name, and its rays."""
        names = [self.vertices[corner].name for corner in forms.vertices()] if self.vertices else []
        return sorted(names, key=lambda n: (len(n), n)), [_point("", ray) for ray in forms.rays()]

    def lateness(self, forms: Forms) -> list[tuple[str | None, list[Inequality]]]:
        """When each class is on time, and last, under the name None, when everyone is."""
        groups = [*enumerate(self.network.class_names), (None, None)]
        return [(name, forms.on_time(k, self.form)) for k, name in groups]

    def profile(self, forms: Forms, station: int) -> Phrase:
        """(7.9) at a station, with a term for each class queued there."""
        start = phrase.extreme("max", ["y", f"F_{station + 1}"])
        terms: Phrases = [
            [weight, phrase.TIMES, OPEN, forms.formulas.nodes[anchor], MINUS, *start, POSITIVE_PART]
            for _, weight, anchor in forms.bands(station)
        ]
        return phrase.separated(terms, [PLUS])


def _positions(order: Iterable[int]) -> Phrase:
    digits: list[Token] = [
        phrase.Mark(str(j + 1), str(j + 1), 5.0 * len(str(j + 1))) for j in order
    ]
    return phrase.as_tuple(digits)


def _point(name: str, corner: Corner) -> Point:
    frontiers, state = phrase.as_tuple(corner.frontiers), phrase.as_tuple(corner.state)
    return Point(name, frontiers, state, corner.conditions)
