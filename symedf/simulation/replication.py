"""One independent run of the network, advanced a stretch at a time."""

from __future__ import annotations

import copy
from dataclasses import dataclass

import numpy as np

from symedf.simulation import kernel
from symedf.simulation.arrays import DEADLINE, EPOCH, FIELDS, LOCAL_TIME, NOW, Floats, Plan, State
from symedf.simulation.pacing import WarmUp

_DRAWN_AHEAD = 2**18  # random times, over all sources
_SCANNED = 12  # with more stations and classes than this, a tree finds the next event
TAIL_BINS = 120
_COLD = WarmUp()

Snapshot = list[Floats]
"""The sorted lead times of everyone at each station, the customer in service included."""


@dataclass
class Replication:
    """It starts empty. Its size depends on the longest queue, not on how long it has run.

    ``plan`` and ``state`` are in ticks. Its methods answer in the network's unit of time.
    """

    plan: Plan
    state: State
    rng: np.random.Generator
    warm_up: WarmUp
    events: int = 0
    samples: int = 0
    hurried: bool = False  # whether it reached the warm-up's limit

    @classmethod
    def start(
        cls, plan: Plan, seed: np.random.SeedSequence | int, warm_up: WarmUp = _COLD
    ) -> Replication:
        """An empty network at time zero."""
        stations, classes, visits = (
            len(plan.visits_from) - 1,
            len(plan.first_visit),
            len(plan.visits),
        )
        ahead = max(32, min(2048, _DRAWN_AHEAD // len(plan.mean)))
        nodes = 2 << (stations + classes - 1).bit_length() if stations + classes > _SCANNED else 0
        state = State(
            times=np.zeros((len(plan.mean), ahead)),
            allowances=np.zeros((classes, ahead)),
            unused=np.zeros(len(plan.mean), dtype=np.uint32),
            clock=np.zeros(4),
            next_event=np.full(stations + classes, np.inf),
            customers=np.zeros((4, visits, FIELDS)),
            head=np.zeros(visits, dtype=np.uint32),
            length=np.zeros(visits, dtype=np.uint32),
            front=np.full(visits, np.inf),
            serving=np.zeros(stations, dtype=np.uint32),
            present=np.zeros(stations, dtype=np.uint32),
            counts=np.zeros(len(plan.target), dtype=np.uint32),
            tally=np.zeros((classes, 3)),
            queue_area=np.zeros(stations),
            soonest=np.zeros(nodes, dtype=np.int64),
            winner=np.zeros(nodes, dtype=np.uint32),
            load=np.zeros(stations),
            tails=np.zeros((len(plan.bin_scale), TAIL_BINS if len(plan.bin_scale) else 0)),
            roster=plan.visits.copy(),
            seat=np.zeros(visits, dtype=np.uint32),
            occupied=np.zeros(stations if nodes else 0, dtype=np.uint32),
        )
        rng = np.random.default_rng(seed)
        for source in range(len(plan.mean)):
            kernel.refill(plan, state, rng, source)
        state.next_event[stations:] = state.times[:classes, -1]  # the first arrivals
        state.unused[:classes] -= 1
        kernel.rank_events(plan, state)
        state.clock[LOCAL_TIME] = -warm_up.intervals * plan.interval
        return cls(plan, state, rng, warm_up)

    @property
    def wide(self) -> kernel.Wide:
        """Which way the kernel is to find the next event."""
        return True if len(self.state.soonest) else None

    @property
    def now(self) -> float:
        """The simulated time."""
        return float(self.state.clock[EPOCH] + self.state.clock[NOW]) * self.plan.tick

    @property
    def intervals(self) -> float:
        """The time at the state that has counted toward profiles, in intervals."""
        return self.samples + float(self.state.clock[LOCAL_TIME]) / self.plan.interval

    def queue_area(self) -> Floats:
        """Each station's queue length, integrated over time."""
        now = float(self.state.clock[NOW])
        return (self.state.queue_area + self.state.present * now) * self.plan.tick

    def snapshot(self) -> Snapshot:
        """The lead times now."""
        leads = self.state.customers[:, :, DEADLINE].T - self.state.clock[NOW]
        ranks = (np.arange(leads.shape[1]) - self.state.head[:, None]) % leads.shape[1]
        held = ranks < self.state.length[:, None]
        stations = (self.plan.station[:, None] == j for j in range(len(self.state.present)))
        return [np.sort(leads[held & here]) * self.plan.tick for here in stations]

    def run(self, events: int, samples: int = 0) -> list[Snapshot]:
        """Run exactly ``events`` more events, taking at most ``samples`` snapshots."""
        taken: list[Snapshot] = []
        end, (settled, _, limit) = self.events + events, self.warm_up
        band = (1.0, -np.inf, np.inf) if len(self.plan.gain) else None
        while self.events < end:
            sampling = self.events >= settled and len(taken) < samples
            if sampling and self.events >= limit and self.state.clock[LOCAL_TIME] < 0:
                self.state.clock[LOCAL_TIME], self.hurried = 0.0, True
            stop = min(mark for mark in (settled, limit, end) if mark > self.events)
            done, reason = kernel.run(
                self.plan, self.state, self.rng, stop - self.events, sampling, band, self.wide
            )
            self.events += done
            if reason == kernel.SAMPLE:
                taken.append(self.snapshot())
                self.samples += 1
            elif reason == kernel.FULL:
                self.widen()
        return taken

    def widen(self) -> None:
        """Double the rings. Laid twice end to end, a ring reads on unbroken."""
        rows = self.state.customers
        self.state = self.state._replace(customers=np.concatenate([rows, rows]))


def stretch(
    replication: Replication, events: int, samples: int
) -> tuple[Replication, list[Snapshot]]:
    """A task for any executor. It leaves its argument alone, so it can be retried or abandoned."""
    replication = copy.deepcopy(replication)
    return replication, replication.run(events, samples)
