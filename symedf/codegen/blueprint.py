"""What every target's printer and template is told."""

from __future__ import annotations

import zlib
from functools import cached_property

from symedf.codegen import comments
from symedf.codegen.builder import WeightedFlow
from symedf.codegen.parameters import Parameters
from symedf.codegen.program import Program
from symedf.codegen.schedule import unroll
from symedf.model.weights import weights_of
from symedf.tables.table import Table


class Blueprint:
    """An evaluator, ready to print. ``omitted`` says why it has no regions, if it could not."""

    def __init__(
        self,
        numbers: Parameters,
        table: Table | None = None,
        form: str = "closed",
        prefix: str = "edf",
        float32: bool = False,
        omitted: str | None = None,
    ) -> None:
        self.numbers, self.network = numbers, numbers.network
        self.table, self.form, self.prefix, self.float32 = table, form, prefix, float32
        self.omitted = omitted
        self.listing = None if table is None else table._listing
        self.queues = [f"q{j + 1}" for j in range(len(self.network.stations))]
        self.visits = [(f, j) for f, each in enumerate(numbers.subclasses) for j in each.route]

    def programs(self, budget: float) -> tuple[Program | None, Program | None]:
        """Unrolled programs within this cost: with the network's numbers folded in, and for any.

        Where one is None, the target reads tables instead.
        """
        numbers, stations = self.numbers, len(self.queues)
        if numbers.curved:
            return None, None
        baked = None
        if numbers.default_rates and numbers.default_deadlines:
            weights = weights_of(self.network, numbers.basis, numbers.normalize)
            rows = (row for row, times in zip(weights, numbers.times) for _ in times)
            flows = [
                WeightedFlow(each.route, y, tuple(each.share * a for a in row))
                for each, y, row in zip(numbers.subclasses, numbers.default_deadlines, rows)
            ]
            if (baked := unroll(flows, stations, budget)) is None:
                return None, None  # the general one would be larger still
        symbols = zip(numbers.subclasses, numbers.deadlines)
        flows = [WeightedFlow(each.route, y, each.weights) for each, y in symbols]
        return baked, unroll(flows, stations, budget)

    @cached_property
    def fingerprint(self) -> str:
        """A number that tells this evaluator from another."""
        options = (self.numbers.basis, self.numbers.normalize, self.prefix, self.float32)
        identity = repr((self.network.to_data(), *options, self.listing is None))
        return f"0x{zlib.crc32(identity.encode()) >> 1 | 1:08X}"

    def assumed_order(self) -> list[tuple[int, int]]:
        """Pairs of flows, the first of which the region table takes to have the larger deadline."""
        assert self.listing is not None
        graph = self.listing.graph
        leader = [graph.leaders[level - graph.stations] for level in graph.level]
        first = dict(zip(graph.level, leader))
        pairs = [(first[a], first[b]) for a, b in graph.assumed]
        return pairs + [p for f, g in enumerate(leader) if f != g for p in ((f, g), (g, f))]

    def preamble(self) -> list[str]:
        """The lines of the comment that opens a generated file."""
        notes = [f"Regions are left out: {self.omitted}."] * bool(self.omitted)
        return comments.preamble(self.numbers, notes)
