"""Give a table's symbols values in a field: fractions, or rational functions."""

import random
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from symedf.proof.arithmetic import Expression
from symedf.proof.setting import Queue, Setting


def random_values(symbols: Iterable[str], rng: random.Random) -> dict[str, Fraction]:
    """Values of ``symbols``, drawn by ``rng``. A false identity holds at about one in 10^17."""
    return {name: Fraction(rng.randrange(1, 2**64)) for name in symbols}


class Values:
    """Symbols, deadline nodes and weights, with equal deadlines made one."""

    def __init__(self, setting: Setting, symbols: Mapping[str, Any]) -> None:
        self.symbols = dict(symbols)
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
        self._known: dict[Expression, Any] = {}

    def of(self, formula: Expression) -> Any:
        """The value of a formula. Raises ``ZeroDivisionError`` where it has none."""
        return formula.evaluate(self.symbols, self._known)

    def queued(self, station: int, queue: Queue) -> Any:
        """The weight at ``station`` of the flows in ``queue``."""
        return sum(self.weights[f][station] for f, _ in queue)
