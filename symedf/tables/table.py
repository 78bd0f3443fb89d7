"""The region table as the Python API shows it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from symedf import limits, notebook
from symedf.algebra.typeset import Typesetter
from symedf.errors import LimitError
from symedf.model.network import Network
from symedf.names import Name, position
from symedf.tables.forms import Corner, Forms
from symedf.tables.partition import Partition
from symedf.tables.region import Region, Vertex, as_vertex
from symedf.tables.search import list_patterns
from symedf.tables.skeleton import Skeleton

_DISPLAYED_REGIONS = 40


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """A network's regions, in table order. Get one from ``derive`` or ``load_table``."""

    _partition: Partition

    @property
    def network(self) -> Network:
        """The network that the table is of."""
        return self._partition.network

    @property
    def basis(self) -> str:
        """``"queue"`` or ``"workload"``."""
        return self._partition.basis

    @cached_property
    def regions(self) -> tuple[Region, ...]:
        """The regions. Each works out its formulas when they are first read."""
        return tuple(
            Region(name, self._partition, n) for n, name in enumerate(self._partition.names)
        )

    def region(self, name: Name) -> Region:
        """The region of this name."""
        return self.regions[position(name, self._partition.names, "region")]

    @cached_property
    def vertices(self) -> tuple[Vertex, ...]:
        """The distinct vertices of all regions. Raises ``LimitError`` if they are too many."""
        return tuple(map(as_vertex, distinct_vertices(self._partition.each())))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Table)
            and (self.network, self.basis) == (other.network, other.basis)
            and self.regions == other.regions
        )

    def __hash__(self) -> int:
        return hash(self.network)

    def __repr__(self) -> str:
        return f"<Table of {len(self._partition)} regions>"

    def _repr_latex_(self) -> str:
        tex, partition, label = Typesetter(), self._partition, notebook.label
        header = [label("Region"), *(f"F_{{{j + 1}}}" for j in range(partition.skeleton.stations))]
        form = "closed" if partition.skeleton.stations <= 3 else "nested"
        rows = []
        for forms in islice(partition.each(), _DISPLAYED_REGIONS):
            rows.append([label(forms.name), *(tex.box(f).latex for f in forms.frontiers(form))])
            if not partition.skeleton.is_total:
                pairs = [(tex.box(c.left), tex.box(c.right)) for c in forms.conditions()]
                rows[-1].append(r",\;".join(rf"{a.latex} > {b.latex}" for a, b in pairs))
        if not partition.skeleton.is_total:
            header.append(label("Exists if"))
        if len(partition) > len(rows):
            rows.append([label(f"and {len(partition) - len(rows):,} more")])
        return notebook.array(header, rows)


def partition_of(table: Table) -> Partition:
    """The inside of a table, for the code that writes it out."""
    return table._partition


def distinct_vertices(regions: Iterable[Forms], limit: int = limits.VERTICES) -> list[Corner]:
    """The regions' vertices, each once, by first appearance."""
    found: dict[Corner, None] = {}
    for forms in regions:
        for corner in forms.vertices():
            found[corner] = None
            if len(found) > limit:
                raise LimitError(
                    f"the table is past the limit of {limit:,} vertices; "
                    "ask one region for its own",
                    file=forms.skeleton.network.source,
                )
    return list(found)


def vertex_names(count: int) -> list[str]:
    """The paper's letters for up to eight vertices; past H they would clash with region I."""
    return list("ABCDEFGH"[:count]) if count <= 8 else [f"P{n}" for n in range(1, count + 1)]


def derive(
    network: Network,
    *,
    basis: str = "queue",
    numeric: bool = False,
    normalize: bool = False,
    max_regions: int = limits.REGIONS,
) -> Table:
    """Invert (7.10) region by region, as section 7.2 of the paper does for two stations.

    ``numeric`` puts the network's numbers in. ``normalize`` does too, after dividing the rates at
    each station by its traffic intensity.

    >>> from symedf import load
    >>> derive(load("kruk2004")).region("III").frontiers[2]
    (-Q_1 - Q_2 + lambda_1*y_1 + lambda_2*y_2)/(lambda_1 + lambda_2)

    Raises ``InputError`` for a continuous deadline, and ``LimitError`` past ``max_regions``.
    """
    return Table(Partition.of(network, basis, numeric, normalize, max_regions))


def count_regions(network: Network, *, max_regions: int = limits.REGIONS) -> int:
    """The number of regions. No formula is built."""
    return len(list_patterns(Skeleton(network), max_regions))
