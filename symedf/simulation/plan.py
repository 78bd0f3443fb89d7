"""Turn a network into the kernel's arrays."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate

import numpy as np

from symedf.model.network import Network
from symedf.model.weights import deadlines_of
from symedf.simulation.arrays import Integers, Plan
from symedf.simulation.ticks import choose_tick, source_times


def _integers(values: object) -> Integers:
    return np.array(values, dtype=np.uint32)


def make_plan(
    network: Network,
    totals: Sequence[int | None],
    mix: Sequence[Sequence[int]] | None = None,
    interval: Fraction | int = 10,
    preemptive: bool = True,
) -> Plan:
    """The arrays for a network, in ticks. Samples are taken at ``mix``, or ``totals``.

    A station with None for its total is left free.

    A time that is no whole number of ticks is rounded in the customer's favour: a service down, a
    period or a deadline up.
    """
    classes, routes, deadlines = network.classes, network.routes, deadlines_of(network)
    visits = [(k, j) for k, route in enumerate(routes) for j in route]
    tick, _ = choose_tick(network)
    means = [
        (math.ceil if n < len(classes) else math.floor)(length / tick)
        if is_constant
        else length / tick
        for n, (length, is_constant, _) in enumerate(source_times(network))
    ]
    pieces = [
        (level, math.ceil(piece.low / tick), math.ceil(piece.high / tick))
        for deadline in deadlines
        for level, piece in zip(accumulate(p.probability for p in deadline.pieces), deadline.pieces)
    ]
    targets: dict[object, int] = {}
    for k, j in visits:
        if (total := totals[j]) is not None:
            row = mix and mix[j]
            targets[(k, j) if row else j] = row[k] if row else total
    groups = {key: n for n, key in enumerate(targets)}
    return Plan(
        mean=np.array(means, dtype=float),
        scv=np.array(
            [c.arrival_scv for c in classes] + [x for c in classes for x in c.service_scv],
            dtype=float,
        ),
        first_visit=_integers([0, *accumulate(map(len, routes[:-1]))]),
        station=_integers([j for _, j in visits]),
        owner=_integers([k for k, _ in visits]),
        is_last=_integers([j == routes[k][-1] for k, j in visits]),
        visits_from=_integers([0, *accumulate(np.bincount([j for _, j in visits]))]),
        visits=_integers(sorted(range(len(visits)), key=lambda v: visits[v][1])),
        first_piece=_integers([0, *accumulate(len(d.pieces) for d in deadlines)]),
        pieces=np.array(pieces, dtype=float),
        group=_integers([groups.get((k, j), groups.get(j, len(groups))) for k, j in visits]),
        target=_integers([*targets.values(), 2**32 - 1]),
        interval=float(interval / tick),
        preemptive=bool(preemptive),
        tick=float(tick),
        gain=np.zeros(0),
        bin_scale=np.zeros(0),
    )
