"""Each region's share of time: the chain, remembering which flows were queued at each station.

When a station is placed, the flows that wait for it are the ones queued there. So a state is a
part of an occupancy pattern, and regions that begin alike share their states.
"""

from __future__ import annotations

import math
from collections import defaultdict
from functools import cache
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING

import numpy as np

from symedf import limits
from symedf.answers.long_run.caveats import share_caveats
from symedf.errors import InputError, LimitError, in_file, remark
from symedf.exact import describe
from symedf.long_run.hazards import hazards_of
from symedf.long_run.stepping import Step, Stretch
from symedf.model.names import ByName
from symedf.model.network import Network
from symedf.tables.listing import Shares
from symedf.tables.order_graph import OrderGraph
from symedf.tables.table import Table

if TYPE_CHECKING:
    from fractions import Fraction

_FLOOR = 1e-30  # a smaller share may be lost

_Chances = dict[int, float]  # a state holds the placed stations in its low bits, then its pattern


def region_shares(network: Network, table: Table) -> ByName[float]:
    """The share of each region of a table of this network. One that the numbers empty has 0."""
    if not isinstance(table, Table):
        raise InputError(f"expected a Table, found {describe(table)}", "table")
    graph, (its_graph, names, patterns) = OrderGraph(network), table._listing
    fits = (network.stations, network.class_names, graph.visits) == (
        table.network.stations,
        table.network.class_names,
        its_graph.visits,
    )
    shares = _pattern_shares(graph) if fits else {}
    if table.network != network and not (fits and shares.keys() <= set(patterns)):
        cause = "its routes or its order of deadlines are not this network's; derive it again"
        raise InputError(cause, "table", network.source)
    for warning in share_caveats(network):
        remark(f"warning on the shares of time: {warning}", network.source)
    return ByName(names, (shares.get(pattern, 0.0) for pattern in patterns))


def with_shares(table: Table, cover: Fraction | None = None) -> Table:
    """The table with its shares. ``cover`` keeps the fewest regions that hold that much time."""
    with in_file(table.network.source):
        values = table._shares or Shares(
            [*region_shares(table.network, table).values()], len(table)
        )
    places = sorted(range(len(table)), key=lambda n: -round(values.values[n], 12))
    if cover is not None and cover < 1:
        held = accumulate(values.values[n] for n in places)
        places = places[: 1 + sum(total < cover for total in held)]
    if cover is not None and table.is_partial and sum(values.values) < cover:
        cause = "the saved table is partial, and holds less of the time; derive it again"
        raise InputError(cause, "cover", table.network.source)
    return table._only(sorted(places), values)


def _pattern_shares(graph: OrderGraph) -> dict[int, float]:
    hazards = hazards_of(graph.network).hazards
    stops: dict[Fraction, list[list[tuple[int, int, float]]]] = defaultdict(list)
    for f, step, j, bit in graph.visits:
        k, _, _, probability, deadline = graph.flows[f]
        assert deadline is not None
        stops[deadline] += [[]] * (not step)
        stops[deadline][-1].append((j, bit << graph.stations, hazards[k][step] * probability))
    levels = sorted(stops, reverse=True)
    lengths = [*(float(high - low) for high, low in pairwise(levels)), math.inf]
    chances, routes = {0: 1.0}, []
    for level, length in zip(levels, lengths):
        routes += stops[level]
        chances = _cross(graph, routes, chances, length)
    return {state >> graph.stations: chance for state, chance in chances.items()}


def _cross(
    graph: OrderGraph, routes: list[list[tuple[int, int, float]]], start: _Chances, length: float
) -> _Chances:
    """The chances a ``length`` lower, while the flows of these routes have entered."""
    everywhere = (1 << graph.stations) - 1

    @cache
    def waiting(placed: int) -> list[tuple[int, float]]:
        """For each station that a flow waits at, what placing it adds to a state, and the rate."""
        found: dict[int, tuple[int, float]] = {}
        for route in routes:
            for j, bit, hazard in route:
                if not placed >> j & 1:
                    bits, rate = found.get(j, (1 << j, 0.0))
                    found[j] = bits | bit, rate + hazard
                    break
        return list(found.values())

    def settled(state: int) -> int:
        """Place at once each station with no randomness that is reached."""
        for bits, rate in waiting(state & everywhere):
            if rate == math.inf:
                return settled(state | bits)
        return state

    @cache
    def moves(placed: int) -> list[tuple[int, float, _Chances]]:
        grown = [(settled(placed | bits), rate) for bits, rate in waiting(placed)]
        return [(bits, rate, layers[(bits & everywhere).bit_count()]) for bits, rate in grown]

    layers: list[_Chances] = [defaultdict(float) for _ in range(graph.stations + 1)]
    for state, chance in start.items():
        state = settled(state)
        layers[(state & everywhere).bit_count()][state] += chance
    states, sources, targets, rates = list[int](), [], [], []
    for layer in layers:
        for state, chance in layer.items():
            out = moves(state & everywhere)
            through = chance / sum(rate for _, rate, _ in out) if length == math.inf and out else 0
            for bits, rate, following in out:
                following[state | bits] += through * rate
                sources.append(len(states))
                targets.append(state | bits)
                rates.append(rate)
            states.append(state)
        if sum(map(len, layers)) > limits.SHARE_STATES:
            cause = f"the shares are past the limit of {limits.SHARE_STATES:,} partial patterns"
            raise LimitError(f"{cause}; model fewer stations", file=graph.network.source)
    if length == math.inf:
        return layers[-1]

    index = {state: n for n, state in enumerate(states)}
    ends = np.array(sources, np.intp), np.array([index[state] for state in targets], np.intp)
    bounds = [0, *accumulate(len(layer) for layer in layers if layer)]
    stretch = Stretch(*ends, bounds, np.array(rates), np.zeros(len(rates)), length, _FLOOR)
    chances = np.array([chance for layer in layers for chance in layer.values()])
    last = Step(0.0, 0.0, chances, chances)
    while last.end < length:
        last = stretch.step(last, np.empty((len(states), 0)))
    return {state: chance for state, chance in zip(states, last.chances.tolist()) if chance}
