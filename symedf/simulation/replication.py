"""One independent run of the network, advanced a stretch at a time."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from symedf.model.network import Network
from symedf.model.weights import deadlines_of
from symedf.simulation import kernel
from symedf.simulation.kernel import Floats, Plan, State

_DRAWN_AHEAD = 2**16  # random times, over all sources

Snapshot = list[Floats]
"""The sorted lead times of everyone at each station, the customer in service included."""


def make_plan(
    network: Network,
    totals: Sequence[int],
    mix: Sequence[Sequence[int]] | None = None,
    interval: float = 10.0,
    preemptive: bool = True,
) -> Plan:
    """The arrays for a network. Samples are taken at ``mix``, or ``totals``."""
    classes, routes, deadlines = network.classes, network.routes, deadlines_of(network)
    visits = [(k, j) for k, route in enumerate(routes) for j in route]
    rates = [c.rate or 0 for c in classes] + [mu for c in classes for mu in c.service_rate or ()]
    pieces = [
        (level, piece.low, piece.high)
        for deadline in deadlines
        for level, piece in zip(accumulate(p.probability for p in deadline.pieces), deadline.pieces)
    ]

    def integers(values: object) -> kernel.Integers:
        return np.array(values, dtype=np.uint32)

    return Plan(
        mean=1 / np.array(rates, dtype=float),
        scv=np.array(
            [c.arrival_scv for c in classes] + [x for c in classes for x in c.service_scv],
            dtype=float,
        ),
        first_visit=integers([0, *accumulate(map(len, routes[:-1]))]),
        station=integers([j for _, j in visits]),
        owner=integers([k for k, _ in visits]),
        is_last=integers([j == routes[k][-1] for k, j in visits]),
        visits_from=integers([0, *accumulate(np.bincount([j for _, j in visits]))]),
        visits=integers(sorted(range(len(visits)), key=lambda v: visits[v][1])),
        first_piece=integers([0, *accumulate(len(d.pieces) for d in deadlines)]),
        pieces=np.array(pieces, dtype=float),
        group=integers([j for _, j in visits] if mix is None else range(len(visits))),
        target=integers(totals if mix is None else [mix[j][k] for k, j in visits]),
        interval=float(interval),
        preemptive=bool(preemptive),
    )


@dataclass
class Replication:
    """It starts empty. Its size depends on the longest queue, not on how long it has run."""

    plan: Plan
    state: State
    rng: np.random.Generator

    @classmethod
    def start(cls, plan: Plan, seed: np.random.SeedSequence | int) -> Replication:
        """An empty network at time zero."""
        stations, classes, visits = (
            len(plan.visits_from) - 1,
            len(plan.first_visit),
            len(plan.visits),
        )
        ahead = max(16, min(2048, _DRAWN_AHEAD // len(plan.mean)))
        state = State(
            times=np.zeros((len(plan.mean), ahead)),
            allowances=np.zeros((classes, ahead)),
            unused=np.zeros(len(plan.mean), dtype=np.uint32),
            clock=np.zeros(3),
            next_event=np.full(stations + classes, np.inf),
            customers=np.zeros((visits, 16, kernel.FIELDS)),
            head=np.zeros(visits, dtype=np.uint32),
            length=np.zeros(visits, dtype=np.uint32),
            front=np.full(visits, np.inf),
            serving=np.zeros(stations, dtype=np.uint32),
            present=np.zeros(stations, dtype=np.uint32),
            counts=np.zeros(len(plan.target), dtype=np.uint32),
            tally=np.zeros((classes, 3)),
            queue_area=np.zeros(stations),
        )
        rng = np.random.default_rng(seed)
        kernel.refill(plan, state, rng)
        state.next_event[stations:] = state.times[:classes, -1]  # the first arrivals
        state.unused[:classes] -= 1
        return cls(plan, state, rng)

    @property
    def now(self) -> float:
        """The simulated time."""
        return float(self.state.clock[kernel.NOW])

    def queue_area(self) -> Floats:
        """Each station's queue length, integrated over time."""
        return self.state.queue_area + self.state.present * self.now

    def snapshot(self) -> Snapshot:
        """The lead times now."""
        deadlines = self.state.customers[:, :, kernel.DEADLINE]
        ranks = (np.arange(deadlines.shape[1]) - self.state.head[:, None]) % deadlines.shape[1]
        held = ranks < self.state.length[:, None]
        stations = (self.plan.station[:, None] == j for j in range(len(self.state.present)))
        return [np.sort(deadlines[held & here]) - self.now for here in stations]

    def run(self, events: int, samples: int = 0) -> list[Snapshot]:
        """Run exactly ``events`` more events, taking at most ``samples`` snapshots."""
        taken: list[Snapshot] = []
        while events:
            done, reason = kernel.advance(
                self.plan, self.state, self.rng, events, len(taken) < samples
            )
            events -= done
            if reason == kernel.SAMPLE:
                taken.append(self.snapshot())
            elif reason == kernel.FULL:
                rows = self.state.customers  # laid twice end to end, a ring reads on unbroken
                self.state = self.state._replace(customers=np.concatenate([rows, rows], axis=1))
        return taken


def stretch(
    replication: Replication, events: int, samples: int
) -> tuple[Replication, list[Snapshot]]:
    """A task for any executor. It leaves its argument alone, so it can be retried or abandoned."""
    replication = copy.deepcopy(replication)
    return replication, replication.run(events, samples)
