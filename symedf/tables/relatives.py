"""Tables made from a table, and the names that its vertices take from the whole, symbolic one."""

from collections.abc import Sequence

from symedf import limits
from symedf.errors import LimitError
from symedf.tables.corners import Vertex, named_places
from symedf.tables.listing import Listing, Shares
from symedf.tables.order_graph import OrderGraph
from symedf.tables.table import Table, derive, solver_for


def only_regions(table: Table, places: Sequence[int], shares: Shares) -> Table:
    """The table of the regions at these places, under their own names. ``shares`` are of all."""
    whole = table._listing
    names = [whole.names[n] for n in places]
    patterns = [whole.patterns[n] for n in places]
    saved = None if table._saved is None else table._saved.only(places)
    kept = Shares([shares.values[n] for n in places], shares.whole)
    return Table(Listing(whole.graph, names, patterns), table._solver, saved, kept)


def whole_table(table: Table, numeric: bool, max_regions: int) -> Table:
    """What ``derive`` gives for the table's network and basis, with no search that can be spared.

    Shares of time that were worked out for ``table`` carry over. Raises ``LimitError`` past
    ``max_regions``.
    """
    network = table.network
    if table._saved or table.is_partial or len(table) > max_regions:
        return derive(network, basis=table.basis, numeric=numeric, max_regions=max_regions)
    if table._solver.numeric == numeric and not table._solver.normalize:
        return table

    listing = table._listing
    graph = OrderGraph(network, numeric)
    if graph.orders_alike(listing.graph):
        solver = solver_for(graph, table.basis, numeric, normalize=False)
        return Table(listing._replace(graph=graph), solver, _shares=table._shares)

    # The numbers order the deadlines further than the network states, and so empty some regions.
    other = derive(network, basis=table.basis, numeric=numeric, max_regions=max_regions)
    if table._shares is None:
        return other
    share_of = dict(zip(listing.patterns, table._shares.values))
    shares = [share_of.get(pattern, 0.0) for pattern in other._listing.patterns]
    return Table(other._listing, other._solver, _shares=Shares(shares, len(other)))


def vertex_names(table: Table) -> dict[Vertex, str]:
    """The vertices as documents name them. Raises ``LimitError`` if they are too many to print.

    Like a table's regions, they keep the names that the whole, symbolic table gives.
    """
    own = table._vertices(limits.PRINTED_VERTICES)
    has_lost_some = table._solver.numeric and table.network.deadline_order is not None
    if table.is_partial or has_lost_some:
        try:
            names = vertex_names(whole_table(table, False, limits.MAPPED_VERTICES))
        except LimitError:
            pass  # and then no map names them
        else:
            return _inherited(table, own, names)
    # The paper's letters A-H would clash with its D, F and H.
    return {vertex: f"P{n}" for n, vertex in enumerate(own, 1)}


def _inherited(table: Table, own: Sequence[Vertex], names: dict[Vertex, str]) -> dict[Vertex, str]:
    if not table._solver.numeric:
        return {vertex: name for vertex, name in names.items() if vertex in own}
    places = named_places(names, table.network.substitutions("deadlines"))
    vertex_at = {vertex.frontiers: vertex for vertex in own}
    return {vertex_at[place]: name for place, name in places.items() if place in vertex_at}
