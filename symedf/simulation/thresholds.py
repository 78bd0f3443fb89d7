"""Place the thresholds where the chance that the guide exceeds them halves, from pilot runs."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from symedf.simulation.arrays import MOST_LEVELS, Floats
from symedf.simulation.explorer import Explorer, Setup

_TOP = 0.5  # no threshold lies above this
_GRID = 2048
_PILOTS = 4
_STAGES = 16
_TRUSTED = 400  # looks at the guide above a value, for the chance there to count as measured
_AHEAD = 5  # thresholds that a pilot run sets beyond what has been measured
_FIRST = 2  # halvings at the first threshold; a clone born lower would seldom end

Runner = Callable[[Sequence[Explorer], int], list[Explorer]]
"""Advances each explorer by so many events."""


class _Survey:
    """How the chance of exceeding a value of the guide falls along a grid."""

    def __init__(self, grid: Floats) -> None:
        self.grid = grid
        self.reached = np.zeros(len(grid))  # looks that found the guide at the point before
        self.passed = np.zeros(len(grid))  # those of them that found it at this point too

    def add(self, looks: Floats, thresholds: Floats) -> None:
        """Pool a stage by the number of its looks, not their weights, which differ widely."""
        above = np.cumsum(looks[::-1])[::-1]
        previous = np.append(-np.inf, self.grid[:-1])
        copies = 2.0 ** np.searchsorted(thresholds, previous, "right")
        self.reached += copies * above[:-1]
        self.passed += copies * above[1:]

    def measured(self) -> Floats:
        """The halvings up to each point, as far as they are known."""
        is_known = (self.reached >= _TRUSTED) & (self.passed > 0)
        known = int(np.argmin(np.append(is_known, False)))
        return np.cumsum(-np.log2(self.passed[:known] / self.reached[:known]))

    def halvings(self) -> Floats:
        """The same for every point. It goes on at the slope of the last few that are known."""
        measured = self.measured()
        if not len(measured):
            return np.zeros(len(self.grid))
        last = len(measured) - 1
        recent = int(np.searchsorted(measured, measured[last] - 4))
        slope = 1 / math.log(2)  # in theory the chance falls as exp(-guide)
        if measured[last] - measured[recent] > 2:
            seen = (measured[last] - measured[recent]) / (self.grid[last] - self.grid[recent])
            slope = np.clip(seen, slope / 10, slope * 3)
        guessed = measured[last] + slope * (self.grid[last + 1 :] - self.grid[last])
        return np.append(measured, guessed)

    def known(self) -> float:
        """How many halvings have been measured."""
        return float(self.measured().max(initial=0))

    def is_whole(self) -> bool:
        """Whether nearly all the thresholds are measured."""
        needed = min(self.halvings()[-1], MOST_LEVELS)
        return bool(len(self.measured()) and self.known() + 2 >= needed)

    def thresholds(self, ahead: int) -> Floats:
        """The thresholds, of which up to ``ahead`` are guessed."""
        halvings = self.halvings()
        most = min(halvings[-1], self.known() + ahead, MOST_LEVELS + _FIRST - 1)
        places = np.searchsorted(halvings, np.arange(_FIRST, int(most) + 1))
        levels: Floats = self.grid[places]
        return levels


def place_thresholds(
    setup: Setup, seed: np.random.SeedSequence, budget: int, run: Runner
) -> Floats:
    """Each stage splits at the thresholds so far, and so measures the guide a little further up.

    There are none if lateness is common, or if the ``budget`` of events allows no pilot run.
    """
    thresholds: Floats = np.zeros(0)
    if not setup.places or not setup.most_levels:
        return thresholds
    survey = _Survey(np.linspace(setup.bottom, _TOP, _GRID))
    for stage in range(_STAGES):
        wanted = setup.settling * (10 + len(thresholds) ** 2 // 4)
        events = min(wanted, budget // _PILOTS // max(1, 4 - stage))
        if events <= 2 * setup.warm_up:
            break
        budget -= events * _PILOTS
        seeds = seed.spawn(_PILOTS)
        pilots = run([Explorer.start(setup, s, thresholds, survey.grid) for s in seeds], events)
        survey.add(np.sum([pilot.trail.looks for pilot in pilots], axis=0), thresholds)
        thresholds = survey.thresholds(_AHEAD)
        if survey.is_whole():
            break
    return survey.thresholds(MOST_LEVELS)
