"""One replication of the long run, plain or with splitting."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from symedf.model.network import Network
from symedf.simulation import kernel, splitting
from symedf.simulation.arrays import Floats, Plan
from symedf.simulation.pacing import settling_events
from symedf.simulation.plan import make_plan
from symedf.simulation.replication import TAIL_BINS, Replication
from symedf.simulation.splitting import Trail
from symedf.simulation.ticks import choose_tick

_GRAIN = 2.0**-20  # gains are multiples of this, so that their sums are exact
_NEVER = 2**62


class Guide(NamedTuple):
    """Plain numbers that say how near lateness is. A poor guide costs time, but adds no bias.

    A station's load is the sum of ``gains`` (by class and stop) over the customers who are at it or
    bound for it, less its entry in ``limits``. The guide is the largest load, and lateness should
    set in near zero. A station with an infinite limit is ignored.
    """

    gains: Sequence[Sequence[float]]
    limits: Sequence[float]


class Setup(NamedTuple):
    """What all replications share. ``settling`` is the events that forget the empty start."""

    plan: Plan
    start: Floats  # the loads of an empty network
    settling: int
    warm_up: int

    @classmethod
    def of(
        cls,
        network: Network,
        guide: Guide,
        spans: Sequence[Fraction],
        preemptive: bool,
        budget: int,
    ) -> Setup:
        """Each class's tail is recorded up to its span. ``budget`` is one replication's events."""
        tick, _ = choose_tick(network)
        plan = make_plan(network, [None] * len(network.stations), preemptive=preemptive)._replace(
            gain=np.round(np.concatenate(guide.gains) / _GRAIN) * _GRAIN,
            bin_scale=np.array([float((TAIL_BINS - 1) * tick / span) for span in spans]),
        )
        start, settling = (
            -np.round(np.array(guide.limits) / _GRAIN) * _GRAIN,
            settling_events(network),
        )
        return cls(plan, start, settling, min(settling, budget // 4))


@dataclass
class Explorer:
    """A replication and its clones. Its tallies start when the warm-up ends."""

    run: Replication
    trail: Trail
    warm_up: int

    @classmethod
    def start(
        cls,
        setup: Setup,
        seed: np.random.SeedSequence,
        thresholds: Sequence[float] | Floats = (),
        probe_levels: Sequence[float] | Floats = (),
    ) -> Explorer:
        """An empty network. With no thresholds it is plain simulation."""
        plan = setup.plan
        if not (len(thresholds) or len(probe_levels)):
            plan = plan._replace(gain=np.zeros(0))
        run = Replication.start(plan, seed)
        run.state.load[:] = setup.start
        levels, classes = (
            np.array(thresholds[: splitting.MOST_LEVELS], float),
            len(plan.first_visit),
        )
        block, gap = setup.settling // 5, setup.settling // 200 if len(probe_levels) else _NEVER
        marks = np.zeros(splitting.UNSPLIT + 1, dtype=np.int64)
        marks[splitting.BLOCK_LEFT], marks[splitting.PROBE_LEFT] = block, gap
        trail = Trail(
            thresholds=levels,
            block=block,
            tree_limit=2 * setup.settling * (1 + len(levels)) ** 2,
            marks=marks,
            stack=np.zeros((len(levels), 64)),
            closed=np.zeros(classes),
            squares=np.zeros(classes),
            probe_gap=gap,
            probe_levels=np.array(probe_levels, dtype=float),
            probes=np.zeros(len(probe_levels) + 1),
        )
        return cls(run, trail, setup.warm_up)

    def advance(self, events: int) -> None:
        """Run exactly this many more events."""
        run, end = self.run, self.run.events + events
        if run.events < self.warm_up:
            run.run(min(end, self.warm_up) - run.events)
            run.state.tally[:] = run.state.tails[:] = 0
        guided = True if len(run.plan.gain) else None
        while run.events < end:
            done, need = splitting.explore(
                run.plan, run.state, self.trail, run.rng, end - run.events, guided, run.wide
            )
            run.events += done
            if need == kernel.FULL:
                run.widen()
            elif need == splitting.CROWDED:
                self.trail = self.trail._replace(stack=np.tile(self.trail.stack, 2))


def stretch(explorer: Explorer, events: int) -> Explorer:
    """A task for any executor. It leaves its argument alone, so it can be retried or abandoned."""
    explorer = copy.deepcopy(explorer)
    explorer.advance(events)
    return explorer
