"""One replication that measures late fractions, plainly or with splitting."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from symedf.model.network import Network
from symedf.simulation import kernel, splitting
from symedf.simulation.arrays import MOST_LEVELS, Floats, Plan
from symedf.simulation.effort import path_bytes
from symedf.simulation.guide import Guide, Term
from symedf.simulation.pacing import settling_events
from symedf.simulation.plan import make_plan, with_guide
from symedf.simulation.replication import TAIL_BINS, Replication, no_results
from symedf.simulation.splitting import Trail
from symedf.simulation.ticks import choose_tick

BLOCKS_TO_SETTLE = 5
_LOOKS_TO_SETTLE = 200
_NEVER = 2**62
_STACK_BYTES = 2**25  # of one replication's clones


class Setup(NamedTuple):
    """What all replications share."""

    plain: Plan
    guided: Plan
    places: dict[Term, int]  # of the guide's terms among the sightings
    bottom: float  # of the guide
    settling: int  # the events that forget the empty start
    warm_up: int  # as many of those as the budget allows
    most_levels: int  # for whose clones there is memory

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
        plain = make_plan(network, preemptive=preemptive)
        plain.classes["bins_per_tick"] = [float((TAIL_BINS - 1) * tick / span) for span in spans]
        guided, places = with_guide(plain, guide, tick)
        settling = settling_events(network)
        warm_up = min(settling, budget // 4)
        levels = min(_STACK_BYTES // path_bytes(network), MOST_LEVELS)
        return cls(plain, guided, places, guide.bottom, settling, warm_up, levels)


@dataclass
class Explorer:
    """A replication and its clones. Its results start when the warm-up ends."""

    run: Replication
    trail: Trail
    warm_up: int
    warm_up_time: float = 0.0

    @classmethod
    def start(
        cls,
        setup: Setup,
        seed: np.random.SeedSequence,
        thresholds: Sequence[float] | Floats = (),
        grid: Sequence[float] | Floats = (),
    ) -> Explorer:
        """An empty network. With no ``thresholds`` it never splits. A pilot run has a ``grid``."""
        thresholds = np.append(thresholds[: setup.most_levels], np.inf)
        plan = setup.plain
        if len(thresholds) > 1 or len(grid):
            plan = setup.guided._replace(thresholds=thresholds)
        block_events = setup.settling // BLOCKS_TO_SETTLE
        look_gap = setup.settling // _LOOKS_TO_SETTLE
        progress = np.zeros(1, splitting.PROGRESS)
        progress["until_block"] = block_events
        progress["until_look"] = look_gap if len(grid) else _NEVER
        trail = Trail(
            progress=progress,
            weights=np.ones(len(thresholds)),
            family_limit=min(2 * setup.settling * len(thresholds) ** 2, _NEVER),
            block_events=block_events,
            closed=np.zeros(len(plan.classes)),
            squares=np.zeros(len(plan.classes)),
            look_gap=look_gap,
            grid=np.array(grid, dtype=float),
            looks=np.zeros(len(grid) + 1),
        )
        return cls(Replication.start(plan, seed), trail, setup.warm_up)

    @property
    def blocks(self) -> int:
        """How many blocks have ended."""
        return int(self.trail.progress[0]["blocks"])

    @property
    def measured_time(self) -> float:
        """The main path's time since the warm-up."""
        return self.run.now - self.warm_up_time

    def advance(self, events: int) -> None:
        """Run exactly this many more events."""
        run = self.run
        end = run.events + events
        if run.events < self.warm_up:
            run.run(min(end, self.warm_up) - run.events)
            run.results = no_results(run.plan)
            self.warm_up_time = run.now
        while run.events < end:
            done, reason = splitting.explore(
                run.plan, run.stack, run.results, self.trail, run.dice, end - run.events
            )
            run.events += done
            if reason == kernel.FULL:
                run.make_room()


def stretch(explorer: Explorer, events: int) -> Explorer:
    """A task for any executor. It leaves its argument alone, so it can be retried or abandoned."""
    explorer = copy.deepcopy(explorer)
    explorer.advance(events)
    return explorer
