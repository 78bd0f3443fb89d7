"""What every target's template is told: parameters, programs and comments."""

from __future__ import annotations

import textwrap
import zlib
from collections.abc import Sequence
from functools import cached_property

from sympy import Expr, Rational, Symbol

from symedf.codegen.builder import WeightedFlow
from symedf.codegen.program import Candidate, Program, flattened
from symedf.codegen.schedule import schedule
from symedf.errors import choose
from symedf.exact import show
from symedf.model.network import Network
from symedf.model.weights import BASES, has_weights, intensities, weight_name, weights_of
from symedf.printing.escaping import comment_text
from symedf.tables.order_graph import OrderGraph
from symedf.tables.table import Table

_COMMENT_WIDTH = 76


class Blueprint:
    """A network, ready to print. Identifiers go by position; names appear only in comments."""

    def __init__(
        self,
        network: Network,
        basis: str,
        normalize: bool,
        table: Table | None = None,
        form: str = "closed",
        prefix: str = "edf",
    ) -> None:
        self.network = network
        self.basis = choose(basis, BASES, "basis")
        self.normalize = normalize
        self.table, self.form, self.prefix = table, form, prefix
        self.listing = None if table is None else table._listing
        self.graph = OrderGraph(network)
        self.flows = self.graph.flows
        self.queues = [f"q{j + 1}" for j in range(len(network.stations))]
        self.deadlines = [f"y_{flow.subscript}" for flow in self.flows]
        given = [flow.deadline for flow in self.flows if flow.deadline is not None]
        self.default_deadlines = given if len(given) == len(self.flows) else None
        self.visits = [(visit.flow, visit.station) for visit in self.graph.visits]
        if normalize:
            intensities(network, "normalizing")

        visits = [(k, n, j) for k, route in enumerate(network.routes) for n, j in enumerate(route)]
        stops = {self._rate(k, j): (k, n) for k, n, j in visits}
        self.rates = list(stops)
        self.default_rates = None
        if has_weights(network, basis):
            weights = weights_of(network, basis)
            self.default_rates = [weights[k][n] for k, n in stops.values()]

    @property
    def deadline_labels(self) -> list[list[str]]:
        """For each class, what its deadlines are labelled: the values that the network gives."""
        return [
            [show(piece.low) for piece in c.deadline.pieces] if c.deadline else [c.name]
            for c in self.network.classes
        ]

    def _rate(self, k: int, j: int) -> str:
        return weight_name(self.basis, k + 1, j)

    @cached_property
    def subclass_rates(self) -> dict[str, Expr]:
        """The share of its class's rate that each value of a discrete deadline takes."""
        return {
            weight_name(self.basis, flow.subscript, j): Rational(flow.probability)
            * Symbol(self._rate(flow.customer_class, j))
            for flow in self.flows
            for j in flow.route
            if flow.part is not None
        }

    @cached_property
    def loads(self) -> dict[str, Expr]:
        """If normalizing, each traffic intensity. To divide rates by it, multiply the queue."""
        loads = [0] * len(self.queues) * self.normalize
        for k, (c, route) in enumerate(zip(self.network.classes, self.network.routes)):
            for j, mu in zip(route, c.service_rate or ()) if loads else ():
                loads[j] += Symbol(self._rate(k, j)) / (
                    Rational(mu) if self.basis == "queue" else 1
                )
        return {f"load_{j}": load for j, load in enumerate(loads, 1)}

    @property
    def derived(self) -> dict[str, Expr]:
        """The variables that follow from the rates."""
        return self.subclass_rates | self.loads

    @property
    def fingerprint(self) -> str:
        """A number that tells this evaluator from another."""
        identity = repr((self.network.to_data(), self.basis, self.normalize, self.prefix))
        return f"0x{zlib.crc32(identity.encode()) >> 1 | 1:08X}"

    def has(self, kind: type) -> bool:
        """Whether either program holds a step of this kind."""
        programs = filter(None, (self.baked, self.general))
        return any(isinstance(step, kind) for p in programs for step in flattened(p.steps))

    @cached_property
    def baked(self) -> Program | None:
        """The program with the network's numbers folded in, if it has them all."""
        if self.default_rates is None or self.default_deadlines is None:
            return None
        weights = weights_of(self.network, self.basis, self.normalize)
        flows = [
            WeightedFlow(
                flow.route, y, tuple(flow.probability * a for a in weights[flow.customer_class])
            )
            for flow, y in zip(self.flows, self.default_deadlines)
        ]
        return schedule(flows, len(self.queues))

    @cached_property
    def general(self) -> Program:
        """The program for rates and deadlines given at run time, in any order."""
        flows = [
            WeightedFlow(
                flow.route,
                y,
                tuple(weight_name(self.basis, flow.subscript, j) for j in flow.route),
            )
            for flow, y in zip(self.flows, self.deadlines)
        ]
        return schedule(flows, len(self.queues))

    def _flow_name(self, f: int) -> str:
        flow = self.flows[f]
        name = self.network.class_names[flow.customer_class]
        return name if flow.part is None else f"{name} (part {flow.part + 1})"

    def station_comment(self, station: int) -> str:
        """Names a station."""
        return _short(f"Station {self.network.stations[station]}.")

    def candidate_comment(self, candidate: Candidate) -> str:
        """Names the classes that a candidate takes to be queued."""
        flows = sorted(f for part in candidate for f in part.flows)
        return _short("queued: " + ", ".join(map(self._flow_name, flows)))

    def queued_comment(self, station: int, flows: Sequence[int]) -> str:
        """Names the classes queued at a station."""
        names = ", ".join(map(self._flow_name, flows))
        return _short(f"Queued at {self.network.stations[station]}: {names}")

    def assumed_order(self) -> list[tuple[int, int]]:
        """Pairs of flows, the first of which the region table takes to have the larger deadline."""
        graph = self.graph
        leader = [graph.leaders[level - graph.stations] for level in graph.level]
        first = dict(zip(graph.level, leader))
        pairs = [(first[a], first[b]) for a, b in graph.assumed]
        return pairs + [p for f, g in enumerate(leader) if f != g for p in ((f, g), (g, f))]

    def preamble(self) -> list[str]:
        """The lines of the comment that opens a generated file."""
        network = self.network
        size = "queue length" if self.basis == "queue" else "workload"
        rates = (
            "class's arrival rate"
            if self.basis == "queue"
            else "class's traffic intensity at each stop"
        )
        lines = [
            f"Frontiers of an EDF network{': ' + network.title if network.title else '.'}",
            "",
            "Generated by symedf; edit the network file and generate it again. After Kruk, "
            "Lehoczky, Shreve and Yeung, Ann. Appl. Probab. 14(3), 1306-1352 (2004).",
            "",
            f"The state q holds the {size} at each station:",
            *(f"  q[{j}]  {name}" for j, name in enumerate(network.stations)),
            f"The rates are each {rates}:",
        ]
        index = {name: n for n, name in enumerate(self.rates)}
        for k, (c, route) in enumerate(zip(network.classes, network.routes)):
            if self.basis == "queue":
                lines.append(f"  rates[{k}]  {c.name}, on the route {' -> '.join(c.route)}")
            else:
                lines += [
                    f"  rates[{index[self._rate(k, j)]}]  {c.name} at {network.stations[j]}"
                    for j in route
                ]
        lines.append("The deadlines are:")
        for f, flow in enumerate(self.flows):
            chance = f", with probability {show(flow.probability)}" * (flow.part is not None)
            lines.append(f"  deadlines[{f}]  {self._flow_name(f)}{chance}")
        if self.normalize:
            lines.append("The rates at each station are divided by its traffic intensity.")
        wrapped = (
            textwrap.wrap(
                comment_text(line), _COMMENT_WIDTH, subsequent_indent=" " * 6 * line.startswith(" ")
            )
            for line in lines
        )
        return [piece for pieces in wrapped for piece in pieces or [""]]


def _short(text: str) -> str:
    text = comment_text(text)
    return text if len(text) <= 60 else text[:57] + "..."
