"""The chain of some connected classes, exact or sampled, in the network's own positions."""

import math
from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from symedf import limits
from symedf.errors import LimitError
from symedf.long_run.chain import ExactChain
from symedf.long_run.long_routes import CohortChain, suits_cohorts
from symedf.long_run.records import ClassHazards, Curve, Estimate, Floats, Focus, Watch
from symedf.long_run.sampling import SampledChain
from symedf.long_run.sets import reachable_sets

METHODS = ("auto", "exact", "sampled")

_COHORTS_GAIN = 20  # cohorts are so quick that the exact chain must be this much cheaper than usual


class Backlog:
    """How far the work of these ``classes`` holds each of them up.

    ``busy`` is each station's chance of having work at all. Where it is 0, as at a station with no
    randomness, the station holds nobody up, and is left out of the chain.
    """

    def __init__(
        self, classes: Mapping[int, ClassHazards], busy: Mapping[int, float], method: str, seed: int
    ) -> None:
        stations = sorted({j for c in classes.values() for j in c.route})
        holding = [j for j in stations if busy[j] > 0]
        self._index = {j: n for n, j in enumerate(holding)}
        self._watches: dict[int, Watch] = dict.fromkeys(stations, ())
        self._watches |= {j: ((n,),) for j, n in self._index.items()}
        self.classes = {k: self._renumbered(c) for k, c in classes.items()}

        watches = [*self._watches.values(), *((c.route,) for c in self.classes.values())]
        chances = [busy[j] for j in holding]
        self.chain = _chain(list(self.classes.values()), watches, chances, method, seed)

    def _renumbered(self, c: ClassHazards) -> ClassHazards:
        """The class within the chain. A station outside it is placed once any class reaches it."""
        route: list[int] = []
        hazards = []
        for j, hazard in zip(c.route, c.hazards):
            if j in self._index:
                route.append(self._index[j])
                hazards.append(hazard)
            elif c.deadline.largest >= 0:
                self._watches[j] += (tuple(route),)
        return ClassHazards(tuple(route), tuple(hazards), c.deadline)

    @property
    def is_sampled(self) -> bool:
        """Whether its numbers have a standard error."""
        return isinstance(self.chain, SampledChain)

    def holds_up(self, k: int) -> bool:
        """Whether a class can wait anywhere."""
        return bool(self.classes[k].route)

    def can_be_behind(self, j: int) -> bool:
        """Whether a station's frontier can be below zero."""
        return all(self._watches[j])

    def behind(self, j: int, on_curve: bool = False) -> Estimate:
        """The chance that a station's frontier is below zero.

        With ``on_curve`` a sample takes it from the paths that ``waits`` uses too.
        """
        if on_curve and isinstance(self.chain, SampledChain):
            return self.chain.behind(self._watches[j], Fraction(0))
        return self.chain.blocked(self._watches[j], Fraction(0), Fraction(0))

    def blocked(self, k: int, low: Fraction, high: Fraction) -> Estimate:
        """The chance that a class's route is blocked, at a level uniform from low to high."""
        return self.chain.blocked((self.classes[k].route,), low, high)

    def waits(self, k: int, deadline: Fraction, times: Floats, focus: Focus | None) -> Curve:
        """The chance that a customer with this deadline waits longer than each time, in all.

        A sample needs a ``focus`` to see a rare wait.
        """
        route = self.classes[k].route
        if not route:
            return Curve(np.zeros(len(times)))
        if isinstance(self.chain, ExactChain):
            return self.chain.below((route,), deadline, times)
        if focus is None:
            return self.chain.plainly_below(route, deadline, times)
        stations = [self._index[j] for j in focus.stations if j in self._index]
        return self.chain.below((route,), deadline, times, Focus(focus.level, stations))


class Backlogs:
    """Makes chains by one ``method`` and ``seed``, and none of them twice."""

    def __init__(self, method: str, seed: int) -> None:
        self._method = method
        self._seed = seed
        self._made: dict[object, Backlog] = {}

    def of(self, classes: Mapping[int, ClassHazards], busy: Mapping[int, float]) -> Backlog:
        """The chain of these classes."""
        key = (tuple(classes.items()), tuple(busy.items()))
        if key not in self._made:
            self._made[key] = Backlog(classes, busy, self._method, self._seed)
        return self._made[key]


def always_busy(decays: Mapping[int, float]) -> dict[int, float]:
    """The heavy-traffic limit: a station always has work, unless it has no randomness."""
    return {j: 1.0 if decay < math.inf else 0.0 for j, decay in decays.items()}


def _chain(
    classes: list[ClassHazards], watches: list[Watch], busy: list[float], method: str, seed: int
) -> ExactChain | SampledChain:
    by_cohorts = suits_cohorts(classes)
    work = limits.EXACT_WORK / _COHORTS_GAIN if by_cohorts else limits.EXACT_WORK
    if method != "sampled" or not busy:
        sets = reachable_sets(classes, busy)
        if sets is not None:
            chain = ExactChain(classes, watches, sets)
            if method == "exact" or not busy or chain.costs_at_most(work):
                return chain
    if method == "exact":
        raise LimitError(
            f"the exact chain is past the limit of {limits.EXACT_SETS:,} sets of stations, or "
            f"{limits.EXACT_CELLS:,} sets times visits; leave the method to symedf"
        )
    if by_cohorts:
        return CohortChain(classes, watches, busy, seed)
    return SampledChain(classes, watches, busy, seed)
