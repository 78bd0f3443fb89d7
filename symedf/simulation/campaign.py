"""Measure late fractions: choose a method, then run in rounds until the answer is precise."""

import math
from collections.abc import Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from symedf.simulation.effort import Effort
from symedf.simulation.estimates import Estimates, estimate
from symedf.simulation.explorer import Explorer, Setup, stretch
from symedf.simulation.guide import Way
from symedf.simulation.rarities import Rare
from symedf.simulation.thresholds import place_thresholds
from symedf.simulation.verdicts import Status, Verdict, judge

_FIRST_ROUND = 50_000  # events per replication
_LONGEST_ROUND = 4_000_000
_TRIAL = 40  # settling times of each replication, in which plain simulation must show promise


class Standing(NamedTuple):
    """Where a campaign stands."""

    found: Estimates
    verdicts: list[Verdict]
    watched: int  # the class that has to be precise
    missing_jobs: list[int]  # classes of long jobs, of which too few have come to show their effect
    drift: float  # the slowest beat of the periodic flows, as a share of a replication so far

    def width(self) -> float:
        """How far the watched class's interval reaches from its estimate, as a share of that."""
        verdict = self.verdicts[self.watched]
        if verdict.status is not Status.RESOLVED:
            return math.inf
        late = float(self.found.late[self.watched])
        return max(verdict.high / late, late / verdict.low) - 1


@dataclass
class Campaign:
    """The result never depends on who ran what. ``events`` includes every trial and pilot run.

    ``aim`` is the class that has to be precise, or None for the one that is late most often.
    It is not complete until the run has been long enough to have seen what is ``rare``.
    ``ways``, ``floors`` and ``predicted`` are what ``judge`` holds the estimates against.
    """

    setup: Setup
    effort: Effort
    precision: float
    aim: int | None
    rare: Rare
    ways: Sequence[Way]
    floors: Sequence[float]
    predicted: Sequence[float]
    method: str = "plain"
    events: int = 0
    explorers: list[Explorer] = field(default_factory=list)

    def measure(self, method: str) -> str:
        """Run, and say why it stopped. After Ctrl-C it holds the last complete round."""
        replications = self.effort.replications
        budget = self.effort.budget
        plain, pilot, split = np.random.SeedSequence(self.effort.seed).spawn(3)
        self.explorers = [Explorer.start(self.setup, s) for s in plain.spawn(replications)]
        try:
            if method == "auto":
                self._rounds(min(_TRIAL * self.setup.settling * replications, budget // 10))
                method = "plain" if self.standing().width() < math.inf else "splitting"
            if method == "splitting":
                thresholds = place_thresholds(self.setup, pilot, budget // 8, self._pilot)
                if len(thresholds):
                    seeds = split.spawn(replications)
                    self.explorers = [Explorer.start(self.setup, s, thresholds) for s in seeds]
                    self.method = method
            return "complete" if self._rounds(budget) else "budget"
        except KeyboardInterrupt:
            return "interrupted"

    def standing(self) -> Standing:
        """What the replications say so far."""
        found = estimate(self.explorers)
        verdicts = judge(self.setup, self.explorers, found, self.ways, self.floors, self.predicted)
        worst = int(np.argmax([verdict.suspected for verdict in verdicts]))
        departures = float(found.departures.sum()) / len(self.explorers)
        return Standing(
            found=found,
            verdicts=verdicts,
            watched=worst if self.aim is None else self.aim,
            missing_jobs=[
                k for k, wanted in self.rare.long_jobs.items() if found.departures[k] < wanted
            ],
            drift=self.rare.beat / max(departures, 1),
        )

    def unsplit(self) -> float:
        """The share of the events in which a family of clones had outgrown its allowance."""
        count = sum(int(each.trail.progress[0]["unsplit_events"]) for each in self.explorers)
        return count / max(1, sum(each.run.events for each in self.explorers))

    def _report(self, width: float) -> None:
        """The interval narrows as the root of the events, unless the budget ends first."""
        precise = (math.log1p(self.precision) / max(math.log1p(width), 1e-9)) ** 2
        done = max(self.events / self.effort.budget, min(precise, 1))
        self.effort.progress(int(100 * done), self.events)

    def _rounds(self, until: int) -> bool:
        """Whether the answer became precise before the events reached ``until``."""
        while True:
            standing = self.standing()
            self._report(standing.width())
            is_long = self.events >= self.effort.least and not standing.missing_jobs
            if is_long and max(standing.width(), standing.drift) <= self.precision:
                return True
            wanted = max(_FIRST_ROUND, 2 * self.setup.warm_up, self.explorers[0].run.events // 4)
            length = min(wanted, _LONGEST_ROUND, (until - self.events) // len(self.explorers))
            if length <= 0:
                return False
            self.explorers = self._advance(self.explorers, length)

    def _pilot(self, pilots: Sequence[Explorer], events: int) -> list[Explorer]:
        """Advance pilot runs in stretches, so that Ctrl-C need not wait long."""
        for done in range(0, events, _LONGEST_ROUND):
            pilots = self._advance(pilots, min(_LONGEST_ROUND, events - done))
            self._report(math.inf)
        return list(pilots)

    def _advance(self, explorers: Sequence[Explorer], events: int) -> list[Explorer]:
        futures: list[Future[Explorer]] = []
        try:
            for each in explorers:
                futures.append(self.effort.executor.submit(stretch, each, events))
            advanced = [future.result() for future in futures]
        finally:
            for future in futures:
                future.cancel()
        self.events += events * len(advanced)
        return advanced
