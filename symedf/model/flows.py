"""Flows: what is left of the classes once each deadline is a constant."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import networkx as nx

from symedf.model import symbols

if TYPE_CHECKING:
    from symedf.model.deadlines import Deadline
    from symedf.model.network import Network


class Flow(NamedTuple):
    """A class with a constant deadline, one value of a discrete deadline, or a knot of any other.

    ``part`` says which value or knot, and ``probability`` what share of the class has exactly that
    deadline. A class's knots rise, and ``spread`` is the share that lies evenly between a knot and
    the next. Stored tables call a flow that is only a part of its class a subclass.
    """

    customer_class: int
    part: int | None
    route: tuple[int, ...]
    probability: Fraction
    deadline: Fraction | None
    is_knot: bool = False
    spread: Fraction = Fraction(0)

    @property
    def subscript(self) -> str:
        """The subscript of its symbols."""
        return symbols.subscript(self.customer_class, self.part)

    @property
    def deadline_name(self) -> str:
        """The name of its deadline's symbol."""
        return symbols.deadline_name(self.customer_class, self.part)

    def weight_name(self, basis: str, station: int) -> str:
        """The name of its weight's symbol at a station. A knot has that of its whole class."""
        part = None if self.is_knot else self.part
        return symbols.weight_name(basis, self.customer_class, station, part)


def is_piecewise_linear(network: Network) -> bool:
    """Whether every deadline is constant or discrete, so that no region is curved."""
    return all(c.deadline is None or c.deadline.is_discrete for c in network.classes)


def flows_of(network: Network, largest: bool = False) -> tuple[Flow, ...]:
    """The flows, in class order. With ``largest``, one for each class, at its largest deadline."""
    flows = []
    for k, (c, route) in enumerate(zip(network.classes, network.routes)):
        if c.deadline is None or largest or c.deadline.smallest == c.deadline.largest:
            flows.append(Flow(k, None, route, Fraction(1), c.largest_deadline))
        elif c.deadline.is_discrete:
            pieces = enumerate(c.deadline.pieces)
            flows += [Flow(k, n, route, piece.probability, piece.low) for n, piece in pieces]
        else:
            flows += _knots(k, route, c.deadline)
    return tuple(flows)


def _knots(k: int, route: tuple[int, ...], deadline: Deadline) -> list[Flow]:
    at = {piece.low: piece.probability for piece in deadline.pieces if piece.low == piece.high}
    after = {piece.low: piece.probability for piece in deadline.pieces if piece.low < piece.high}
    none = Fraction(0)
    return [
        Flow(k, n, route, at.get(knot, none), knot, is_knot=True, spread=after.get(knot, none))
        for n, knot in enumerate(sorted(deadline.knots))
    ]


def deadline_levels(
    network: Network, flows: tuple[Flow, ...], by_numbers: bool = False
) -> nx.DiGraph[int]:
    """The assumed order of the flows' deadlines, as a DAG of *levels*: sets of equal deadlines.

    A level is named by its first flow and has the attribute ``flows``. Edges run downward.
    ``by_numbers`` orders the deadlines by their values even where the network states an order.
    """
    falling = sorted(range(len(flows)), key=lambda f: -(flows[f].deadline or 0))
    if by_numbers or network.deadline_order is None:
        pairs = list(pairwise(f for f in falling if flows[f].deadline is not None))
        pairs += [(b, a) for a, b in pairs if flows[a].deadline == flows[b].deadline]
    else:  # it ranks each class's largest value; the other values follow by their numbers
        own: dict[str, list[int]] = {name: [] for name in network.class_names}
        for f in falling:
            own[network.class_names[flows[f].customer_class]].append(f)
        top = {name: values[0] for name, values in own.items()}
        pairs = [(top[a], top[b]) for a, _, b in network.deadline_order]
        pairs += [(top[b], top[a]) for a, sign, b in network.deadline_order if sign == "="]
        pairs += [pair for values in own.values() for pair in pairwise(values)]
    # A pair says "at least", so equal deadlines lie on a cycle.
    order: nx.DiGraph[int] = nx.empty_graph(len(flows), nx.DiGraph)
    order.add_edges_from(pairs)
    levels: nx.DiGraph[int] = nx.DiGraph()
    groups = sorted(map(sorted, nx.strongly_connected_components(order)))
    levels.add_nodes_from((group[0], {"flows": group}) for group in groups)
    first = {f: group[0] for group in groups for f in group}
    levels.add_edges_from((first[a], first[b]) for a, b in pairs if first[a] != first[b])
    return levels


def between_knots(flows: Sequence[Flow], level: Sequence[int]) -> set[tuple[int, int]]:
    """The levels at the high and the low end of each span. ``level`` has that of each flow."""
    spans = zip(flows, pairwise(level))
    return {(high, low) for flow, (low, high) in spans if flow.spread}


def stated_as_strict(
    network: Network, flows: Sequence[Flow], level: Sequence[int]
) -> set[tuple[int, int]]:
    """The pairs of levels that the stated order parts. It is of each class's largest deadline."""
    top: dict[str, int] = {}
    for f in sorted(range(len(flows)), key=lambda f: flows[f].deadline or 0):
        top[network.class_names[flows[f].customer_class]] = level[f]
    stated = network.deadline_order or ()
    return {(top[larger], top[smaller]) for larger, sign, smaller in stated if sign == ">"}
