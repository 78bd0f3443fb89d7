"""Advance the replications in rounds, so that the result never depends on who ran what."""

from collections.abc import Callable
from concurrent.futures import Executor
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from symedf.simulation.arrays import Plan
from symedf.simulation.pacing import WarmUp
from symedf.simulation.replication import Replication, Snapshot, stretch

_STRETCH = 1_000_000  # events per replication and round


class Outcome(NamedTuple):
    """Where the last complete round ended."""

    replications: list[Replication]
    snapshots: list[Snapshot]
    events: int
    interrupted: bool


def run_rounds(
    plan: Plan,
    warm_up: WarmUp,
    seed: int,
    replications: int,
    profiles: int,
    events: tuple[int, int],
    executor: Executor,
    progress: Callable[[int, int], None] | None,
) -> Outcome:
    """Run until there are enough profiles, within the least and the most ``events``."""
    seeds = np.random.SeedSequence(seed).spawn(replications)
    runs = [Replication.start(plan, s, warm_up) for s in seeds]
    outcome = Outcome(runs, [], 0, False)
    futures = []
    try:
        while len(outcome.snapshots) < profiles or outcome.events < events[0]:
            length = min(_STRETCH, (events[1] - outcome.events) // replications)
            if not length:
                break
            wanted = profiles - len(outcome.snapshots)
            futures = [
                executor.submit(stretch, run, length, wanted) for run in outcome.replications
            ]
            runs, taken = map(list, zip(*(future.result() for future in futures)))
            # Take from each replication in turn: samples from one are correlated.
            fresh = [s for rank in zip_longest(*taken) for s in rank if s is not None][:wanted]
            outcome = Outcome(
                runs, outcome.snapshots + fresh, outcome.events + length * replications, False
            )
            if progress:
                progress(len(outcome.snapshots), outcome.events)
    except KeyboardInterrupt:
        for future in futures:
            future.cancel()
        return outcome._replace(interrupted=True)
    return outcome
