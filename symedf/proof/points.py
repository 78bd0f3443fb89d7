"""Checks in exact arithmetic at chosen points: inside regions, and on their boundaries."""

import random
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any

from symedf.algebra.expression import Sum
from symedf.model.deadlines import Deadline, Piece
from symedf.proof.finding import SAMPLED, Finding, share
from symedf.proof.setting import Setting, occupancy_of
from symedf.proof.structure import facets
from symedf.tables.saved import Record
from symedf.theory.inverse import Stop, System

_INTERIOR_CELLS, _BOUNDARY_CELLS = 40_000, 3_000  # regions times stations examined

Regions = Sequence[tuple[Record, list[int]]]


class _Point:
    """Values of all nodes, the state that Phi gives for them, and the symbols to match."""

    def __init__(self, setting: Setting, rates: dict[str, Fraction], nodes: list[Fraction]) -> None:
        self.frontiers = nodes[: setting.stations]
        self.values = rates | {f"F_{j + 1}": f for j, f in enumerate(self.frontiers)}
        routes = []
        for stream, node in zip(setting.streams, setting.node):
            self.values[stream.symbol] = nodes[node]
            deadline = Deadline((Piece(nodes[node], nodes[node], Fraction(1)),))
            weights = stream.weights.items()
            routes.append(
                [Stop(j, rates[a] if isinstance(a, str) else a, deadline) for j, a in weights]
            )
        self.system = System(routes)
        self.state = self.system.forward(self.frontiers)
        self.values |= zip(setting.state, self.state)
        self._known: dict[Sum, Any] = {}

    def evaluate(self, formulas: Sequence[Sum]) -> list[Fraction]:
        return [formula.evaluate(self.values, self._known) for formula in formulas]


class PointChecks:
    """Points are made in the frontiers and mapped to states by Phi, with rates drawn at random."""

    def __init__(self, setting: Setting, rng: random.Random) -> None:
        self._setting = setting
        self._rng = rng
        weights = [a for stream in setting.streams for a in stream.weights.values()]
        self._rates = {a: Fraction(rng.randrange(1, 10**4)) for a in weights if isinstance(a, str)}
        self._by_occupancy = {occupancy_of(record): record for record in setting.table.records}

    def _place(self, order: Sequence[int]) -> list[Fraction]:
        """Distinct values for the nodes, descending in this order."""
        setting = self._setting
        values = [Fraction(0)] * setting.size
        for rank, node in enumerate(order):
            values[node] = Fraction(-1000 * rank - self._rng.randrange(1000))
        if setting.table.numeric:  # the deadlines are fixed, so put each frontier between them
            for stream, node in zip(setting.streams, setting.node):
                values[node] = stream.deadline or Fraction(0)
            for rank, node in enumerate(order):
                if node < setting.stations:
                    top = values[order[rank - 1]]
                    floor = next(
                        (values[n] for n in order[rank:] if n >= setting.stations), top - 100
                    )
                    values[node] = top + (floor - top) * Fraction(self._rng.randrange(1, 64), 64)
        return values

    def _inside(self, below: list[int]) -> _Point:
        order = sorted(range(len(below)), key=lambda n: -below[n].bit_count())
        return _Point(self._setting, self._rates, self._place(order))

    def _interior(self, record: Record, below: list[int]) -> Iterator[str]:
        point = self._inside(below)
        if any(slack <= 0 for slack in point.evaluate(record.inequalities + record.conditions)):
            yield "a point with its occupancy breaks its inequalities"
        elif (in_state := record.state_inequalities) is not None:
            # Each must be a positive multiple of its inequality in the frontiers.
            ratios = [
                [a / b for a, b in zip(p.evaluate(in_state), p.evaluate(record.inequalities))]
                for p in (point, self._inside(below), self._inside(below))
            ]
            alike = ratios[0] == ratios[1] == ratios[2] and all(ratio > 0 for ratio in ratios[0])
            if not alike or len(in_state) != len(record.inequalities):
                yield "its inequalities in the state are not those in the frontiers"

    def _lemma(self, record: Record, below: list[int]) -> Iterator[str]:
        point = self._inside(below)
        solved = point.system.invert(point.state).frontiers
        if (
            not point.evaluate(record.frontiers)
            == [solved[j] for j in sorted(solved)]
            == point.frontiers
        ):
            yield "its formulas and Lemma 5.1 differ"

    def _boundaries(self, record: Record, below: list[int]) -> Iterator[str]:
        setting = self._setting
        ranked = sorted(range(len(below)), key=lambda n: -below[n].bit_count())
        for a, b in sorted(facets(setting, below)):
            upper = [n for n in ranked if n != a and below[n] & (1 << a | 1 << b)]
            lower = [n for n in ranked if n not in (a, b, *upper)]
            heights = {node: -rank for rank, node in enumerate([*upper, b, a, *lower])}
            across = setting.occupancy(heights)
            if not all(across):
                continue  # the edge of the orthant
            nodes = self._place([*upper, a, b, *lower])
            nodes[min(a, b)] = nodes[max(a, b)]
            point = _Point(setting, self._rates, nodes)
            if (neighbour := self._by_occupancy.get(across)) is None:
                yield f"no region lies across its boundary (queued {setting.describe(across)})"
            elif any(slack < 0 for slack in point.evaluate(neighbour.inequalities)):
                yield f"region {neighbour.name} does not reach their shared boundary"
            elif point.evaluate(record.frontiers) != point.evaluate(neighbour.frontiers):
                yield f"it disagrees with region {neighbour.name} on their shared boundary"

    def run(self, regions: Regions, thorough: bool) -> Iterator[Finding]:
        """The three checks, on a random sample of a large table unless ``thorough``."""
        checks: list[tuple[str, int, Callable[[Record, list[int]], Iterator[str]]]] = [
            ("Each region has an interior point", _INTERIOR_CELLS, self._interior),
            ("Neighbours agree on their boundary", _BOUNDARY_CELLS, self._boundaries),
            ("Lemma 5.1 agrees", _INTERIOR_CELLS, self._lemma),
        ]
        for name, cells, problems in checks:
            count = len(regions) if thorough else min(len(regions), cells // self._setting.stations)
            failures: list[str] = []
            for index in sorted(self._rng.sample(range(len(regions)), count)):
                record, below = regions[index]
                try:
                    failures += (
                        f"region {record.name}: {text}" for text in problems(record, below)
                    )
                except ZeroDivisionError:
                    failures.append(f"region {record.name}: a formula divides by zero")
            yield Finding(name, SAMPLED, share(count, len(regions), "regions"), tuple(failures))
