"""Each region's share of time, by the heavy-traffic chain."""

from collections import defaultdict
from fractions import Fraction
from itertools import accumulate

from symedf.answers.long_run.caveats import share_caveats
from symedf.errors import InputError, in_file, remark
from symedf.exact import describe
from symedf.long_run.hazards import Hazards, hazards_of
from symedf.long_run.patterns import Stop, pattern_chances
from symedf.model.names import ByName
from symedf.model.network import Network
from symedf.tables.internal import listing_of, only_regions, shares_of
from symedf.tables.listing import Shares
from symedf.tables.order_graph import OrderGraph
from symedf.tables.table import Table


def region_shares(network: Network, table: Table) -> ByName[float]:
    """The share of each region of a table of this network. One that the numbers empty has 0."""
    if not isinstance(table, Table):
        raise InputError(f"expected a Table, found {describe(table)}", "table")
    graph = OrderGraph(network)
    if graph.is_curved:
        cause = "the shares of time are worked out for constant and discrete deadlines only"
        raise InputError(cause, "shares", network.source)
    listing = listing_of(table)
    fits = (
        network.stations == table.network.stations
        and network.class_names == table.network.class_names
        and graph.visits == listing.graph.visits
    )
    hazards = hazards_of(network)
    shares = _pattern_shares(graph, hazards) if fits else {}
    is_covered = fits and shares.keys() <= set(listing.patterns)
    if table.network != network and not is_covered:
        cause = "its routes or its order of deadlines are not this network's; derive it again"
        raise InputError(cause, "table", network.source)
    for warning in share_caveats(network, hazards):
        remark(f"warning on the shares of time: {warning}", network.source)
    return ByName(listing.names, (shares.get(pattern, 0.0) for pattern in listing.patterns))


def with_shares(table: Table, cover: Fraction | None = None) -> Table:
    """The table with its shares. ``cover`` keeps the fewest regions that hold that much time."""
    shares = shares_of(table)
    if shares is None:
        with in_file(table.network.source):
            shares = Shares(list(region_shares(table.network, table).values()), len(table))
    values = shares.values
    places = sorted(range(len(table)), key=lambda n: -round(values[n], 12))
    if cover is not None and cover < 1:
        held = accumulate(values[n] for n in places)
        too_few = sum(total < cover for total in held)
        places = places[: too_few + 1]
    if cover is not None and table.is_partial and sum(values) < cover:
        cause = "the saved table is partial, and holds less of the time; derive it again"
        raise InputError(cause, "cover", table.network.source)
    return only_regions(table, sorted(places), shares)


def _pattern_shares(graph: OrderGraph, hazards: Hazards) -> dict[int, float]:
    stops: list[list[Stop]] = [[] for _ in graph.flows]
    for visit in graph.visits:
        flow = graph.flows[visit.flow]
        hazard = hazards.hazards[flow.customer_class][visit.step] * flow.probability
        stops[visit.flow].append(Stop(visit.station, visit.bit, hazard))
    routes: dict[Fraction, list[list[Stop]]] = defaultdict(list)
    for flow, route in zip(graph.flows, stops):
        assert flow.deadline is not None
        routes[flow.deadline].append(route)
    with in_file(graph.network.source):
        return pattern_chances(graph.stations, routes)
