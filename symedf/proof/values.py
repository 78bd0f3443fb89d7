"""Give a table's symbols values in a field: fractions, or rational functions."""

import random
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from symedf.proof.arithmetic import ROOT, Expression
from symedf.proof.lemma import Stream
from symedf.proof.quotients import exact_root
from symedf.proof.setting import Queue, Setting


def random_values(symbols: Iterable[str], rng: random.Random) -> dict[str, Fraction]:
    """Values of ``symbols``, drawn by ``rng``. A false identity holds at about one in 10^17."""
    return {name: Fraction(rng.randrange(1, 2**64)) for name in symbols}


class Values:
    """Symbols, deadline nodes and weights, with equal deadlines made one."""

    def __init__(self, setting: Setting, symbols: Mapping[str, Any]) -> None:
        self.symbols: dict[str, Any] = {**symbols, ROOT: exact_root}
        self.deadlines: dict[int, Any] = {}
        for flow, node in zip(setting.flows, setting.node):
            own = flow.deadline if setting.table.numeric else symbols[flow.symbol]
            self.symbols[flow.symbol] = self.deadlines.setdefault(node, own)
        self.weights: list[dict[int, Any]] = []  # by flow, then by station
        for flow in setting.flows:
            by_station = {}
            for visit in flow.visits:
                weight = visit.weight
                by_station[visit.station] = symbols[weight] if isinstance(weight, str) else weight
            self.weights.append(by_station)
        self.streams = self._streams(setting)
        self._known: dict[Expression, Any] = {}

    def _streams(self, setting: Setting) -> list[Stream]:
        streams = []
        below: Any = 0  # the density of deadlines up to this flow's
        for f, flow in enumerate(setting.flows):
            deadline = self.deadlines[setting.node[f]]
            above: Any = 0
            if flow.spread:
                above = flow.spread / (self.deadlines[setting.node[f + 1]] - deadline)
            streams.append(Stream(deadline, self.weights[f], flow.jump, below - above))
            below = above
        return streams

    def of(self, formula: Expression) -> Any:
        """A formula's value. Raises ``ZeroDivisionError`` or ``NoExactRoot`` if it has none."""
        return formula.evaluate(self.symbols, self._known)

    def held(
        self, station: int, queue: Queue, nodes: Sequence[Any] | Mapping[int, Any], frontier: Any
    ) -> Any:
        """What the equation of ``queue`` puts at a ``station``, with anchors among ``nodes``."""
        return sum(self.streams[f].between(station, nodes[n], frontier) for f, n in queue)

    def queued(self, station: int, queue: Queue) -> Any:
        """The weight at ``station`` of the flows in ``queue``."""
        return sum(self.weights[f][station] for f, _ in queue)
