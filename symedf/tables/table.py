"""The region table."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import networkx as nx
from sympy import Piecewise, Rel

from symedf import limits
from symedf.errors import LimitError, choose, remark
from symedf.files.loader import NetworkLike, as_network
from symedf.model.names import Name, position
from symedf.model.network import Network
from symedf.model.weights import BASES, deadlines_of, weights_of
from symedf.tables import corners
from symedf.tables.adjacency import adjacency_of
from symedf.tables.assumptions import assumptions_of
from symedf.tables.cases import frontier_cases
from symedf.tables.corners import Vertex
from symedf.tables.curved import CurvedSolver
from symedf.tables.listing import Listing, Shares, list_regions
from symedf.tables.numeric import NumericSolver
from symedf.tables.occupancy import Occupancy
from symedf.tables.order_graph import OrderGraph
from symedf.tables.region import Region
from symedf.tables.rows import notebook_array, records_of
from symedf.tables.search import Progress, list_patterns
from symedf.tables.solver import Solver
from symedf.tables.symbolic import SymbolicSolver

FORMS = ("closed", "nested")

_PROGRESS_STEP = 256  # regions


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """A network's regions, in table order. Get one from ``derive`` or ``load_table``.

    Text indexes it by name, and an integer by position from 0.
    """

    _listing: Listing
    _solver: Solver
    _saved: Any = None  # a loaded table's file, whose formulas stand in for derived ones
    _shares: Shares | None = None
    _kept: dict[int, Region] = field(default_factory=dict)  # with the formulas worked out so far

    @property
    def is_partial(self) -> bool:
        """Whether it holds only the busiest regions, as one saved with ``cover`` may."""
        return self._shares is not None and len(self) < self._shares.whole

    @property
    def network(self) -> Network:
        """The network that the table is of."""
        return self._listing.graph.network

    @property
    def basis(self) -> str:
        """``"queue"`` or ``"workload"``."""
        return self._solver.basis

    @cached_property
    def regions(self) -> tuple[Region, ...]:
        """The regions. Each works out its formulas when they are first read."""
        return tuple(map(self._region, range(len(self))))

    def region(self, name: Name) -> Region:
        """The region of this ``name``. Raises ``InputError`` if there is none."""
        return self._region(position(name, self._listing.names, "region"))

    @cached_property
    def vertices(self) -> tuple[Vertex, ...]:
        """The distinct vertices of all regions. Raises ``LimitError`` if they are too many."""
        return self._vertices(limits.VERTICES)

    @cached_property
    def assumptions(self) -> tuple[Rel, ...]:
        """The order of the deadlines under which the formulas hold. A numeric table has none.

        Equal deadlines are in the formulas under one symbol, the left side of their equation here.

        >>> derive(Network([[1], [1], [1]], deadline_order="1 > 2 = 3")).assumptions
        (y_1 > y_2, Eq(y_2, y_3))
        """
        assumed = assumptions_of(self._solver)
        return assumed.order + assumed.ties

    @cached_property
    def adjacency(self) -> nx.Graph[str]:
        """A frozen graph of the regions' names, with an edge where two of them share a facet.

        An edge's ``boundary`` is that facet, as an equation in the frontiers.

        >>> derive("kruk2004").adjacency.edges["I", "III"]["boundary"]
        Eq(F_2, y_2)
        """
        return adjacency_of(self._listing, self._solver)

    def piecewise(self, station: Name) -> Piecewise:
        """A station's frontier as one expression in the state.

        It is ``nan`` outside the regions, and at deadlines out of the assumed order. Of equal
        deadlines it holds only one symbol, and a remark says which.

        ``station`` is the station's name. Raises ``InputError`` for an unknown one, and
        ``LimitError`` if the table is too large for closed forms.

        >>> derive(Network([[1], [1]], deadline_order="1 > 2")).piecewise(1).args[0].expr
        -Q_1/lambda_1 + y_1
        """
        j = position(station, self.network.stations, "station")
        self._form("closed")
        source = self.network.source
        if self.is_partial:
            remark("the table is partial, so the frontier is nan elsewhere", source)
        assumed = assumptions_of(self._solver)
        if assumed.ties:
            ties = ", ".join(f"{tie.lhs} for {tie.rhs}" for tie in assumed.ties)
            cause = f"equal deadlines have one symbol ({ties}), so no substitution can part them"
            remark(f"{cause}; for that, give the network another deadline_order", source)
        return frontier_cases(self, j, assumed.needed)

    def records(self) -> list[dict[str, Any]]:
        """A row for each region, ready for ``pandas.DataFrame``.

        Raises ``LimitError`` if the table is too large for closed forms.

        >>> list(derive(Network([["edge"]])).records()[0])
        ['region', 'queued_edge', 'frontier_edge', 'inequalities', 'conditions']
        """
        self._form("closed")
        return list(records_of(self))

    def __len__(self) -> int:
        return len(self._listing.names)

    def __iter__(self) -> Iterator[Region]:
        return self._stream(None)

    def __getitem__(self, key: str | int | slice) -> Any:
        if isinstance(key, slice):
            return tuple(map(self._region, range(len(self))[key]))
        return self.region(key) if isinstance(key, str) else self._region(key)

    def __contains__(self, item: object) -> bool:
        if isinstance(item, Region):
            return item.name in self and self[item.name] == item
        return str(item) in self._listing.names

    def _region(self, index: int) -> Region:
        index = range(len(self))[index]
        if index not in self._kept:
            self._kept[index] = self._new_region(index)
        return self._kept[index]

    def _new_region(self, index: int) -> Region:
        listing = self._listing
        occupancy = Occupancy(listing.graph, listing.patterns[index])
        region = Region(listing.names[index], self._solver, occupancy)
        if self._saved:
            self._saved.restore(region, index)
        return region

    def _stream(self, progress: Progress | None) -> Iterator[Region]:
        """The regions one by one, none of them kept."""
        for index in range(len(self)):
            if progress and index % _PROGRESS_STEP == 0:
                progress(index, len(self))
            yield self._kept.get(index) or self._new_region(index)

    def _form(self, form: str | None) -> str:
        """The form to write the whole table in. Refuses closed forms that would be too large."""
        default = self._saved.form if self._saved else "closed"
        form = choose(form or default, FORMS, "form")
        stations = len(self.network.stations)
        if form == "closed" and len(self) * stations > limits.CLOSED_FORM_CELLS:
            raise LimitError(
                f"{len(self):,} regions of {stations} stations are past the limit "
                f"of {limits.CLOSED_FORM_CELLS:,} closed forms; use --form nested",
                file=self.network.source,
            )
        return form

    def _vertices(self, limit: int) -> tuple[Vertex, ...]:
        found: dict[Vertex, None] = {}
        for region in self:
            for vertex in corners.vertices(self._solver, region._occupancy):
                found[vertex] = None
                if len(found) > limit:
                    cause = f"the table is past the limit of {limit:,} vertices"
                    raise LimitError(
                        f"{cause}; ask one region for its own", file=self.network.source
                    )
        return tuple(found)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Table)
            and (self.network, self.basis) == (other.network, other.basis)
            and self.regions == other.regions
        )

    def __hash__(self) -> int:
        return hash(self.network)

    def __repr__(self) -> str:
        whole = f" of {self._shares.whole}" if self._shares and self.is_partial else ""
        return f"<Table of {len(self)}{whole} regions>"

    def _repr_latex_(self) -> str:
        return notebook_array(self)


def solver_for(graph: OrderGraph, basis: str, numeric: bool, normalize: bool) -> Solver:
    """The writer of a table's formulas."""
    if graph.is_curved:
        return CurvedSolver.of(graph, basis, numeric, normalize)
    return NumericSolver(graph, basis, normalize) if numeric else SymbolicSolver(graph, basis)


def derive(
    network: NetworkLike,
    *,
    basis: str = "queue",
    numeric: bool = False,
    normalize: bool = False,
    max_regions: int = limits.REGIONS,
    progress: Progress | None = None,
) -> Table:
    """Invert (7.10) region by region, as section 7.2 of the paper does for two stations.

    ``network`` is a ``Network``, a file or an example's name. ``basis`` says what the state
    measures: ``"queue"`` lengths or ``"workload"``. ``numeric`` puts the network's numbers in.
    ``normalize`` does too, after dividing the rates at each station by its traffic intensity.
    ``progress`` is called with how many regions have been found, and None for their total.

    >>> derive("kruk2004")["III"].frontiers[2]
    (-Q_1 - Q_2 + lambda_1*y_1 + lambda_2*y_2)/(lambda_1 + lambda_2)

    A uniform or c.d.f. deadline gives curved regions, and square roots in its knots ``y_k_n``:

    >>> derive(Network([{"route": [1], "deadline": {"uniform": [100, 300]}}]))["I"].frontiers[1]
    y_1_2 - sqrt(2)*sqrt(Q_1*(-y_1_1 + y_1_2)/lambda_1)

    Raises ``InputError`` for an invalid network or option, or a missing number that is asked for,
    and ``LimitError`` if there are more regions than ``max_regions``.
    """
    network = as_network(network)
    basis = choose(basis, BASES, "basis")
    numeric = numeric or normalize
    if numeric:  # say what is missing before regions are listed
        weights_of(network, basis, normalize)
        deadlines_of(network)
    listing = list_regions(network, numeric, max_regions, progress)
    return Table(listing, solver_for(listing.graph, basis, numeric, normalize))


def count_regions(network: NetworkLike, *, max_regions: int = limits.REGIONS) -> int:
    """The number of regions of a ``network``, given as for ``derive``. No formula is built.

    >>> count_regions("kruk2004")
    8

    Raises ``InputError`` for an invalid network, and ``LimitError`` past ``max_regions`` regions.
    """
    return len(list_patterns(OrderGraph(as_network(network)), max_regions))
