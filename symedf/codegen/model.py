"""What every target's template is told: parameters, programs and comments."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from symedf.codegen.builder import Stream
from symedf.codegen.program import Candidate, Program
from symedf.codegen.schedule import schedule
from symedf.escaping import comment_text
from symedf.exact import show
from symedf.model.network import Network
from symedf.model.weights import has_weights, intensities, weight_name, weights_of
from symedf.tables.skeleton import Skeleton
from symedf.tables.symbolic import weight_symbol

_COMMENT_WIDTH = 76


class Derived(NamedTuple):
    """A variable that is a sum of parameters, each times a number."""

    name: str
    terms: Sequence[tuple[Fraction, str]]


class Model:
    """A network, ready to print. Identifiers go by position; names appear only in comments."""

    def __init__(self, network: Network, basis: str, normalize: bool) -> None:
        self.network = network
        self.basis = basis
        self.normalize = normalize
        self.skeleton = Skeleton(network)
        self.flows = self.skeleton.flows
        self.queues = [f"q{j + 1}" for j in range(len(network.stations))]
        self.deadlines = [f"y_{flow.subscript}" for flow in self.flows]
        given = [flow.deadline for flow in self.flows if flow.deadline is not None]
        self.default_deadlines = given if len(given) == len(self.flows) else None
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
    def subclass_rates(self) -> list[Derived]:
        """The share of its class's rate that each value of a discrete deadline takes."""
        shares = {
            weight_symbol(self.skeleton, self.basis, f, j): [
                (flow.probability, self._rate(flow.customer_class, j))
            ]
            for f, flow in enumerate(self.flows)
            for j in flow.route
            if flow.part is not None
        }
        return [Derived(*item) for item in shares.items()]

    @cached_property
    def loads(self) -> list[Derived]:
        """If normalizing, each traffic intensity. To divide rates by it, multiply the queue."""
        terms: list[list[tuple[Fraction, str]]] = [[] for _ in self.queues]
        for k, (c, route) in enumerate(zip(self.network.classes, self.network.routes)):
            for j, mu in zip(route, c.service_rate or ()):
                terms[j].append(
                    (1 / mu if self.basis == "queue" else Fraction(1), self._rate(k, j))
                )
        return (
            [Derived(f"load_{j}", row) for j, row in enumerate(terms, 1)] if self.normalize else []
        )

    @cached_property
    def baked(self) -> Program | None:
        """The program with the network's numbers folded in, if it has them all."""
        if self.default_rates is None or self.default_deadlines is None:
            return None
        weights = weights_of(self.network, self.basis, self.normalize)
        streams = [
            Stream(flow.route, y, tuple(flow.probability * a for a in weights[flow.customer_class]))
            for flow, y in zip(self.flows, self.default_deadlines)
        ]
        return schedule(streams, len(self.queues))

    @cached_property
    def general(self) -> Program:
        """The program for rates and deadlines given at run time, in any order."""
        streams = [
            Stream(
                flow.route,
                y,
                tuple(weight_symbol(self.skeleton, self.basis, f, j) for j in flow.route),
            )
            for f, (flow, y) in enumerate(zip(self.flows, self.deadlines))
        ]
        return schedule(streams, len(self.queues))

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
        skeleton = self.skeleton
        leader = [skeleton.leaders[level - skeleton.stations] for level in skeleton.level]
        first = dict(zip(skeleton.level, leader))
        pairs = [(first[a], first[b]) for a, b in skeleton.assumed]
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
