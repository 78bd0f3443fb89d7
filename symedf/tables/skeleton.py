"""What regions depend on: routes and the deadline order, as a graph on frontiers and deadlines."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from symedf import limits
from symedf.bits import mask_of
from symedf.errors import InputError, LimitError
from symedf.model.deadline_order import tie_leaders
from symedf.model.network import Network

Edge = tuple[int, int]
"""``(a, b)`` says that node a's value is at least node b's."""


class Flow(NamedTuple):
    """A class with a constant deadline, or one value of a class's discrete deadline."""

    customer_class: int
    part: int | None
    route: tuple[int, ...]
    probability: Fraction
    deadline: Fraction | None

    @property
    def subscript(self) -> str:
        """The subscript of its symbols."""
        k = self.customer_class + 1
        return f"{k}" if self.part is None else f"{k}_{self.part + 1}"


class Visit(NamedTuple):
    """A flow at a station. ``bit`` marks it in a pattern; the first visit has the highest."""

    flow: int
    step: int
    station: int
    bit: int


def split_classes(network: Network) -> tuple[Flow, ...]:
    """The network's constant-deadline flows, in class order."""
    flows = []
    for k, (c, route) in enumerate(zip(network.classes, network.routes)):
        if c.deadline is None:
            flows.append(Flow(k, None, route, Fraction(1), None))
        elif c.deadline.is_discrete:
            several = len(c.deadline.pieces) > 1
            flows += [
                Flow(k, part if several else None, route, piece.probability, piece.low)
                for part, piece in enumerate(c.deadline.pieces)
            ]
        else:
            raise InputError(
                "a uniform or c.d.f. deadline makes the frontiers roots of quadratics, so there is "
                "no piecewise-linear table; use eval or plot --kind profile at a state, derive "
                "--parts equations for H and Phi, or a discrete deadline (values, probabilities)",
                f"classes.{c.name}.deadline",
                network.source,
            )
    return tuple(flows)


def is_piecewise_linear(network: Network) -> bool:
    """Whether the network has a region table."""
    return all(c.deadline is None or c.deadline.is_discrete for c in network.classes)


class Skeleton:
    """Nodes ``0 .. stations - 1`` are frontiers. The rest are *levels*: sets of equal deadlines.

    A transitive closure is one integer, a reflexive bit matrix with a row per node.
    ``by_numbers`` orders the deadlines by their values even where the network states an order.
    """

    def __init__(self, network: Network, by_numbers: bool = False) -> None:
        self.network = network
        self.flows = split_classes(network)
        self.stations = len(network.stations)
        leaders, pairs = _assumed_order(network, self.flows, by_numbers)
        self.leaders = tuple(dict.fromkeys(leaders))  # the first flow of each level
        node = {leader: self.stations + n for n, leader in enumerate(self.leaders)}
        self.level = tuple(node[leader] for leader in leaders)  # each flow's node
        self.size = self.stations + len(self.leaders)
        edges = dict.fromkeys((self.level[a], self.level[b]) for a, b in pairs)
        self.assumed = tuple((a, b) for a, b in edges if a != b)
        stops = [(f, *stop) for f, flow in enumerate(self.flows) for stop in enumerate(flow.route)]
        self.visits = tuple(Visit(*stop, 1 << len(stops) - n) for n, stop in enumerate(stops, 1))
        self.row = (1 << self.size) - 1

    @cached_property
    def column(self) -> int:
        """The bit matrix whose first column is set."""
        return ((1 << self.size**2) - 1) // self.row

    @cached_property
    def base(self) -> int:
        """The closure of the assumed order alone."""
        if self.size > limits.NODES:
            raise LimitError(
                f"a table is past the limit of {limits.NODES} stations and distinct deadlines; "
                "use eval, or codegen --no-regions",
                file=self.network.source,
            )
        return self.close(mask_of(n * (self.size + 1) for n in range(self.size)), self.assumed)

    def close(self, closure: int, edges: Iterable[Edge]) -> int:
        """Add edges to a closure: whatever reaches a now reaches whatever b reaches."""
        column, row, size = self.column, self.row, self.size
        for a, b in edges:
            closure |= (closure >> a & column) * (closure >> b * size & row)
        return closure

    def rows(self, closure: int) -> list[int]:
        """For each node, the mask of the other nodes that lie below it."""
        row, size = self.row, self.size
        return [(closure >> n * size & row) ^ (1 << n) for n in range(size)]

    @cached_property
    def assumed_below(self) -> list[int]:
        """``rows`` of the assumed order."""
        return self.rows(self.base)

    @cached_property
    def is_total(self) -> bool:
        """Whether every two deadlines are ordered."""
        levels = len(self.leaders)
        return sum(row.bit_count() for row in self.assumed_below) == levels * (levels - 1) // 2


def _assumed_order(
    network: Network, flows: tuple[Flow, ...], by_numbers: bool
) -> tuple[list[int], list[Edge]]:
    """Each flow's first equal, and pairs of flows in which the first has the larger deadline."""
    leaders = list(range(len(flows)))
    known = sorted((-f.deadline, n) for n, f in enumerate(flows) if f.deadline is not None)
    if by_numbers or network.deadline_order is None:
        for (first, a), (second, b) in pairwise(known):
            if first == second:
                leaders[b] = leaders[a]
        return leaders, [(a, b) for (_, a), (_, b) in pairwise(known)]

    # A given order ranks each class's largest value; its other values follow by their numbers.
    descending: dict[str, list[int]] = {name: [] for name in network.class_names}
    for n in [n for _, n in known] + [n for n, f in enumerate(flows) if f.deadline is None]:
        descending[network.class_names[flows[n].customer_class]].append(n)
    for name, leader in tie_leaders(network.deadline_order, network.class_names).items():
        leaders[descending[name][0]] = descending[leader][0]
    pairs = [(descending[a][0], descending[b][0]) for a, _, b in network.deadline_order]
    return leaders, pairs + [pair for chain in descending.values() for pair in pairwise(chain)]
