"""What every target's printer and template is told."""

from __future__ import annotations

import zlib
from functools import cached_property
from typing import NamedTuple

from symedf.codegen import comments
from symedf.codegen.parameters import Parameters
from symedf.codegen.program import Operands, Program
from symedf.codegen.schedule import unroll
from symedf.model.structure import station_groups
from symedf.model.weights import weights_of
from symedf.tables.internal import listing_of
from symedf.tables.table import Table


class Programs(NamedTuple):
    """Unrolled programs: with the network's numbers folded in, and for any numbers.

    Where one is None, the target reads tables instead.
    """

    baked: Program | None
    general: Program | None


class Blueprint:
    """An evaluator that takes these ``numbers``, ready to print.

    It has the regions of ``table``, with formulas in ``form``; ``omitted`` says why it has none,
    if it could not. In C its names start with ``prefix``, and ``float32`` means single precision.
    """

    def __init__(
        self,
        numbers: Parameters,
        table: Table | None = None,
        form: str = "closed",
        prefix: str = "edf",
        float32: bool = False,
        omitted: str | None = None,
    ) -> None:
        self.numbers = numbers
        self.network = numbers.network
        self.table = table
        self.form = form
        self.prefix = prefix
        self.float32 = float32
        self.omitted = omitted
        self.listing = None if table is None else listing_of(table)
        self.queues = [f"q{j + 1}" for j in range(len(self.network.stations))]
        # A place in the deadlines, and a station: the table's visits, in the table's order.
        routes = [route for route, times in zip(self.network.routes, numbers.times) for _ in times]
        self.visits = [(place, j) for place, route in enumerate(routes) for j in route]

    def programs(self, budget: float) -> Programs:
        """The unrolled programs that cost no more than ``budget``."""
        numbers = self.numbers
        if numbers.curved:
            return Programs(None, None)
        groups = station_groups(self.network)
        routes = [flow.route for flow in numbers.flows]
        baked = None
        if numbers.default_rates and numbers.default_deadlines:
            by_class = weights_of(self.network, numbers.basis, numbers.normalize)
            weights = [
                [flow.share * weight for weight in by_class[flow.customer_class]]
                for flow in numbers.flows
            ]
            baked = unroll(Operands(routes, numbers.default_deadlines, weights), groups, budget)
            if baked is None:
                return Programs(None, None)  # the general one would be larger still
        names = Operands(routes, numbers.deadlines, [flow.weights for flow in numbers.flows])
        return Programs(baked, unroll(names, groups, budget))

    @cached_property
    def fingerprint(self) -> str:
        """A number that tells this evaluator from another."""
        options = (self.numbers.basis, self.numbers.normalize, self.prefix, self.float32)
        identity = repr((self.network.to_data(), *options, self.listing is None))
        positive = zlib.crc32(identity.encode()) >> 1 | 1  # it fits a signed int, and is never 0
        return f"0x{positive:08X}"

    def assumed_order(self) -> list[tuple[int, int]]:
        """Pairs of flows, the first of which the region table takes to have the larger deadline."""
        assert self.listing is not None
        graph = self.listing.graph
        leader_of = {level: graph.leaders[level - graph.stations] for level in graph.level}
        pairs = [(leader_of[higher], leader_of[lower]) for higher, lower in graph.assumed]
        for flow, level in enumerate(graph.level):
            leader = leader_of[level]
            if flow != leader:  # their deadlines are equal
                pairs += [(flow, leader), (leader, flow)]
        return pairs

    def preamble(self) -> list[str]:
        """The lines of the comment that opens a generated file."""
        notes = [f"Regions are left out: {self.omitted}."] if self.omitted else []
        return comments.preamble(self.numbers, notes)
