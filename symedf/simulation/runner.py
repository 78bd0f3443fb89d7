"""Advance the replications in rounds, so that the result never depends on who ran what."""

from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from symedf.simulation.arrays import Plan
from symedf.simulation.effort import Effort
from symedf.simulation.pacing import WarmUp
from symedf.simulation.replication import Replication, Snapshot, stretch

_STRETCH = 1_000_000  # events per replication and round


class Outcome(NamedTuple):
    """Where the last complete round ended."""

    replications: list[Replication]
    snapshots: list[Snapshot]
    events: int
    interrupted: bool


def run_rounds(plan: Plan, warm_up: WarmUp, profiles: int, effort: Effort) -> Outcome:
    """Run until there are enough profiles, within the effort's events."""
    replications = effort.replications
    seeds = np.random.SeedSequence(effort.seed).spawn(replications)
    runs = [Replication.start(plan, s, warm_up) for s in seeds]
    outcome = Outcome(runs, [], 0, False)
    futures = []
    try:
        while len(outcome.snapshots) < profiles or outcome.events < max(1, effort.least):
            length = min(_STRETCH, (effort.budget - outcome.events) // replications)
            if not length:
                break
            wanted = profiles - len(outcome.snapshots)
            futures = [
                effort.executor.submit(stretch, run, length, wanted) for run in outcome.replications
            ]
            stretches = [future.result() for future in futures]
            runs = [run for run, _ in stretches]
            taken = [snapshots for _, snapshots in stretches]
            # Take from each replication in turn: samples from one are correlated.
            fresh = [s for rank in zip_longest(*taken) for s in rank if s is not None][:wanted]
            outcome = Outcome(
                runs, outcome.snapshots + fresh, outcome.events + length * replications, False
            )
            effort.progress(len(outcome.snapshots), outcome.events)
    except KeyboardInterrupt:
        for future in futures:
            future.cancel()
        return outcome._replace(interrupted=True)
    return outcome
