"""The heavy-traffic chain again, remembering which flows were queued at each station.

When a station is placed, the flows that wait for it are the ones queued there. So a state is a
part of a region's pattern, and regions that begin alike share their states. A state is one integer:
a bit for each placed station, and above those the bits that mark queued visits.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from symedf import limits
from symedf.errors import LimitError
from symedf.long_run.stepping import Moves, Progress, Stretch

_FLOOR = 1e-30  # a smaller share may be lost

Chances = dict[int, float]


class Stop(NamedTuple):
    """A flow at a station, with the bit that marks it as queued in a pattern."""

    station: int
    bit: int
    hazard: float


class _Move(NamedTuple):
    """The bits that a move adds to a state, and its rate."""

    bits: int
    rate: float


def pattern_chances(stations: int, routes: Mapping[Fraction, list[list[Stop]]]) -> Chances:
    """The chance of each whole pattern. ``routes`` holds those of the flows, by deadline."""
    levels = sorted(routes, reverse=True)
    lengths = [float(high - low) for high, low in pairwise(levels)]
    entered: list[list[Stop]] = []
    chances = {0: 1.0}
    for level, length in zip(levels, [*lengths, math.inf]):
        entered += routes[level]
        band = _Band(stations, entered)
        chances = band.to_the_end(chances) if length == math.inf else band.across(chances, length)
    return {state >> stations: chance for state, chance in chances.items()}


class _Band:
    """The chain between two deadlines, while the flows of these routes have entered."""

    def __init__(self, stations: int, routes: Sequence[list[Stop]]) -> None:
        self._stations = stations
        self._everywhere = (1 << stations) - 1
        self._routes = routes
        self._waiting_at: dict[int, list[_Move]] = {}
        self._moves_from: dict[int, list[_Move]] = {}

    def to_the_end(self, start: Chances) -> Chances:
        """Below the last deadline every station is placed, and each move wins by its rate."""
        layers = self._layers(start)
        for layer in layers[:-1]:
            for state, chance in layer.items():
                moves = self._moves(state)
                total = sum(move.rate for move in moves)
                for move in moves:
                    target = state | move.bits
                    layers[self._size(target)][target] += chance * move.rate / total
        return layers[-1]

    def across(self, start: Chances, length: float) -> Chances:
        """The chances a ``length`` lower."""
        layers = [layer for layer in self._layers(start) if layer]
        states = [state for layer in layers for state in layer]
        index = {state: n for n, state in enumerate(states)}
        sources = []
        targets = []
        rates = []
        for source, state in enumerate(states):
            for move in self._moves(state):
                sources.append(source)
                targets.append(index[state | move.bits])
                rates.append(move.rate)
        bounds = [0, *accumulate(len(layer) for layer in layers)]
        moves = Moves(np.array(sources, np.intp), np.array(targets, np.intp), bounds)

        stretch = Stretch(moves, np.array(rates), None, length, _FLOOR)
        progress = Progress(0.0, np.array([x for layer in layers for x in layer.values()]))
        while progress.depth < length:
            progress = stretch.step(progress, np.empty((len(states), 0))).progress
        return {state: x for state, x in zip(states, progress.chances.tolist()) if x}

    def _layers(self, start: Chances) -> list[Chances]:
        """Every state that can be reached, by its number of placed stations, with its chance."""
        layers: list[Chances] = [defaultdict(float) for _ in range(self._stations + 1)]
        for state, chance in start.items():
            settled = self._settled(state)
            layers[self._size(settled)][settled] += chance
        for layer in layers:
            for state in layer:
                for move in self._moves(state):
                    target = state | move.bits
                    layers[self._size(target)].setdefault(target, 0.0)
            if sum(len(layer) for layer in layers) > limits.SHARE_STATES:
                cause = f"the shares are past the limit of {limits.SHARE_STATES:,} partial patterns"
                raise LimitError(f"{cause}; model fewer stations")
        return layers

    def _size(self, state: int) -> int:
        return (state & self._everywhere).bit_count()

    def _moves(self, state: int) -> list[_Move]:
        placed = state & self._everywhere
        if placed not in self._moves_from:
            self._moves_from[placed] = [
                _Move(self._settled(placed | move.bits), move.rate)
                for move in self._waiting(placed)
            ]
        return self._moves_from[placed]

    def _settled(self, state: int) -> int:
        """Place at once each station with no randomness that is reached."""
        for move in self._waiting(state & self._everywhere):
            if move.rate == math.inf:
                return self._settled(state | move.bits)
        return state

    def _waiting(self, placed: int) -> list[_Move]:
        """For each station at which flows wait, the move that places it with them queued."""
        if placed not in self._waiting_at:
            moves: dict[int, _Move] = {}
            for route in self._routes:
                stop = next((stop for stop in route if not placed >> stop.station & 1), None)
                if stop is not None:
                    move = moves.get(stop.station, _Move(1 << stop.station, 0.0))
                    bits = move.bits | stop.bit << self._stations
                    moves[stop.station] = _Move(bits, move.rate + stop.hazard)
            self._waiting_at[placed] = list(moves.values())
        return self._waiting_at[placed]
