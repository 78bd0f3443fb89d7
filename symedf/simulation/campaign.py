"""Measure the long run: choose a method, then run in rounds until the answer is precise."""

from collections.abc import Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field

import numpy as np

from symedf.simulation.effort import Effort
from symedf.simulation.estimates import Estimates, estimate
from symedf.simulation.long_run import Explorer, Setup, stretch
from symedf.simulation.rarities import LONG_JOBS, Rare
from symedf.simulation.splitting import UNSPLIT
from symedf.simulation.thresholds import place_thresholds

_FIRST_ROUND, _LONGEST_ROUND = 50_000, 4_000_000  # events per replication
_TRIAL = 40  # settling times of each replication, in which plain simulation must show promise


@dataclass
class Campaign:
    """The result never depends on who ran what. ``events`` includes every trial and pilot run.

    ``aim`` is the class that has to be precise, or None for the one that is late most often.
    It is not complete until the run has been long enough to have seen what is ``rare``.
    """

    setup: Setup
    effort: Effort
    precision: float
    aim: int | None
    rare: Rare
    method: str = "plain"
    events: int = 0
    explorers: list[Explorer] = field(default_factory=list)

    def measure(self, method: str) -> str:
        """Run, and say why it stopped. After Ctrl-C it holds the last complete round."""
        replications = self.effort.replications
        plain, pilot, split = np.random.SeedSequence(self.effort.seed).spawn(3)
        self.explorers = [Explorer.start(self.setup, s) for s in plain.spawn(replications)]
        try:
            if method == "auto":
                trial = min(_TRIAL * self.setup.settling * replications, self.effort.budget // 10)
                self._rounds(trial)
                found = estimate(self.explorers)
                method = "plain" if found.is_resolved(self.watched(found)) else "splitting"
            if method == "splitting":
                levels = place_thresholds(self.setup, pilot, self.effort.budget // 8, self._advance)
                if len(levels):
                    self.method, seeds = method, split.spawn(replications)
                    self.explorers = [Explorer.start(self.setup, s, levels) for s in seeds]
            return "complete" if self._rounds(self.effort.budget) else "budget"
        except KeyboardInterrupt:
            return "interrupted"

    def unseen(self, found: Estimates) -> list[int]:
        """The classes of long jobs that have had too few departures to show their effect."""
        return [k for k in self.rare.long_jobs if found.departures[k] < LONG_JOBS]

    def drift(self, found: Estimates) -> float:
        """The slowest beat of the periodic flows, as a share of a replication's time so far."""
        departures = float(found.departures.sum()) / len(self.explorers)
        return self.rare.beat / max(departures, 1)

    def unsplit(self) -> float:
        """The share of the events in which a family of clones had outgrown its allowance."""
        count = sum(int(each.trail.marks[UNSPLIT]) for each in self.explorers)
        return count / max(1, sum(each.run.events for each in self.explorers))

    def watched(self, found: Estimates) -> int:
        """The class that has to be precise."""
        return int(np.argmax(found.late)) if self.aim is None else self.aim

    def _report(self, factor: float) -> None:
        """The interval narrows as the root of the events, unless the budget ends first."""
        precise = (np.log1p(self.precision) / max(np.log(factor), 1e-9)) ** 2
        done = max(self.events / self.effort.budget, min(precise, 1))
        self.effort.progress(int(100 * done), self.events)

    def _rounds(self, until: int) -> bool:
        """Whether the answer became precise before the events reached ``until``."""
        while True:
            found = estimate(self.explorers)
            k = self.watched(found)
            self._report(found.factor[k] if found.is_resolved(k) else np.inf)
            is_long = self.events >= self.effort.least and not self.unseen(found)
            if (
                is_long
                and found.is_precise(k, self.precision)
                and self.drift(found) <= self.precision
            ):
                return True
            wanted = max(_FIRST_ROUND, 2 * self.setup.warm_up, self.explorers[0].run.events // 4)
            length = min(wanted, _LONGEST_ROUND, (until - self.events) // len(self.explorers))
            if length <= 0:
                return False
            self.explorers = self._advance(self.explorers, length)

    def _advance(self, explorers: Sequence[Explorer], events: int) -> list[Explorer]:
        """In stretches, so that Ctrl-C need not wait long."""
        for done in range(0, events, _LONGEST_ROUND):
            length = min(_LONGEST_ROUND, events - done)
            futures: list[Future[Explorer]] = []
            try:
                futures += (
                    self.effort.executor.submit(stretch, each, length) for each in explorers
                )
                explorers = [future.result() for future in futures]
            finally:
                for future in futures:
                    future.cancel()
            self.events += length * len(explorers)
            if explorers[0].trail.probes.size > 1:  # a pilot run
                self._report(np.inf)
        return list(explorers)
