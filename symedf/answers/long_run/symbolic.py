"""The heavy-traffic late fraction in symbols alone, for a network that need have no numbers."""

from itertools import pairwise

import networkx as nx
from sympy import Expr, Rational, Symbol

from symedf.errors import InputError, in_file
from symedf.files.loader import NetworkLike, as_network
from symedf.long_run.closed_form import FlowHazards, blocked_formula
from symedf.long_run.hazard_formulas import hazard_symbol
from symedf.model.flows import Flow, deadline_levels, flows_of
from symedf.model.names import Name, position
from symedf.model.network import Network
from symedf.model.structure import upstream_stations


def symbolic_late(network: NetworkLike, customer_class: Name) -> Expr:
    """The fraction of a class that leaves late by the heavy-traffic chain, with no number in it.

    Each first visit has a hazard ``h_k_j``, and the deadlines have the table's symbols. They are
    taken to be in the assumed order, and not negative unless the network's numbers say so. Where
    sums of hazards are equal the formula may read 0/0, and its limit is meant; ``predict`` gives
    the closed form with such ties put in. This is symedf's own approximation, not the paper's.

    >>> symbolic_late(Network([[1], [1]], deadline_order="1 > 2"), 1)
    exp(-h_1_1*y_1 - h_2_1*y_2)

    Args:
        network: A ``Network``, a file or an example's name.
        customer_class: The class's name.

    Raises:
        InputError: The network or the class is invalid, or a deadline that bears on the class is
            uniform or has a c.d.f., or two that do are in no known order.
        LimitError: The formula is too long.
    """
    network = as_network(network)
    with in_file(network.source):
        k = position(customer_class, network.class_names, "class")
        route = network.routes[k]
        levels = _falling_levels(network, upstream_stations(network, route))
        entering = [flow for _, own in levels for flow in own]
        hazards: dict[Symbol, None] = {}  # none has a number
        flows = []
        for n, (_, own) in enumerate(levels):
            for flow in own:
                symbols = {j: hazard_symbol(flow.customer_class, j) for j in flow.route}
                hazards |= dict.fromkeys(symbols.values())
                share = Rational(flow.probability)
                flows.append(FlowHazards(n, {j: share * h for j, h in symbols.items()}))

        in_time = Rational(sum(flow.probability for flow in entering if flow.customer_class == k))
        if not in_time:
            return Rational(1)
        upstream = upstream_stations(network, route, {flow.customer_class for flow in entering})
        heights = [symbol for symbol, _ in levels]
        return 1 - in_time + in_time * blocked_formula(route, upstream, flows, heights, hazards)


def _falling_levels(network: Network, stations: set[int]) -> list[tuple[Symbol, list[Flow]]]:
    """From the top down, each deadline that is not negative, with its flows at these stations."""
    flows = flows_of(network)
    order = deadline_levels(network, flows)
    negative: set[int] = set()
    for level in order:
        if any((flows[f].deadline or 0) < 0 for f in order.nodes[level]["flows"]):
            negative |= {level} | nx.descendants(order, level)

    levels: dict[int, list[Flow]] = {}
    for level in nx.topological_sort(order):
        own = [flows[f] for f in order.nodes[level]["flows"] if flows[f].route[0] in stations]
        for flow in own:
            if flow.is_knot:
                cause = "a closed form needs constant or discrete deadlines; predict needs none"
                name = network.class_names[flow.customer_class]
                raise InputError(cause, f"classes.{name}.deadline")
        if own and level not in negative:
            levels[level] = own
    for upper, lower in pairwise(levels):
        if not nx.has_path(order, upper, lower):
            pair = f"{flows[upper].deadline_name} and {flows[lower].deadline_name}"
            cause = f"the formula needs a total order of the deadlines, and none is known of {pair}"
            raise InputError(cause, "deadline_order")
    return [(Symbol(flows[level].deadline_name), own) for level, own in levels.items()]
