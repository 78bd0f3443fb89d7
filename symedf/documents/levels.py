"""A network's deadlines as a document names them, and the order that it assumes."""

from functools import cache, cached_property, partial
from itertools import pairwise

import networkx as nx
from sympy import Expr, Rational, Symbol

from symedf.model.flows import between_knots, deadline_levels, flows_of, stated_as_strict
from symedf.model.network import Network
from symedf.printing.nodes import Chain, chain


class Levels:
    """The flows, and the assumed order of their deadlines. Equal ones make one level.

    Each flow has its own ``symbols``. Formulas use its ``values``: its level's symbol, or if they
    are ``numeric`` a number. ``top`` is the level of each class's largest deadline.
    """

    def __init__(self, network: Network, numeric: bool) -> None:
        self._network = network
        self.flows = flows_of(network)
        self.order = deadline_levels(network, self.flows, numeric)
        self.level = {f: n for n in self.order for f in self.order.nodes[n]["flows"]}
        self.symbols = [Symbol(flow.deadline_name) for flow in self.flows]
        self.values: list[Expr] = [
            Rational(flow.deadline) if numeric else self.symbols[self.level[f]]
            for f, flow in enumerate(self.flows)
        ]
        self.below = cache(partial(nx.descendants, self.order))
        self.top: dict[int, int] = {}
        for f in sorted(range(len(self.flows)), key=lambda f: self.flows[f].deadline or 0):
            self.top[self.flows[f].customer_class] = self.level[f]

    def chains(self) -> list[Chain]:
        """The order, in as few chains as come easily."""
        order = self.order
        covers = order
        if self._network.deadline_order is not None:  # the numbers' own order is one path
            covers = nx.transitive_reduction(order)
        paths: list[list[int]] = []
        for a in nx.lexicographical_topological_sort(covers):
            for b in sorted(covers[a]):
                path = next((path for path in paths if path[-1] == a), None)
                if path:
                    path.append(b)
                else:
                    paths.append([a, b])
        paths += [[n] for n in nx.isolates(order) if len(order.nodes[n]["flows"]) > 1]
        chains = []
        for path in paths:
            flows = [f for n in path for f in order.nodes[n]["flows"]]
            signs = [self._sign(a, b) for a, b in pairwise(flows)]
            chains.append(chain([self.symbols[f] for f in flows], signs))
        weak = nx.restricted_view(covers, [], self._strict)
        for a, b in sorted(self._strict):
            if nx.has_path(weak, a, b):  # as a >= b >= c leaves a > c unsaid
                chains.append(chain([self.symbols[a], self.symbols[b]], ">"))
        return chains

    def _sign(self, upper: int, lower: int) -> str:
        """What is assumed between two flows' deadlines."""
        if self.level[upper] == self.level[lower]:
            return "=="
        return ">" if (self.level[upper], self.level[lower]) in self._strict else ">="

    @cached_property
    def _strict(self) -> set[tuple[int, int]]:
        """The pairs of levels that differ: by the stated order, or as the ends of a span."""
        level = [self.level[f] for f in range(len(self.flows))]
        return between_knots(self.flows, level) | stated_as_strict(self._network, self.flows, level)
