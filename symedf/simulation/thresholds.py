"""Place the thresholds where the chance that the guide exceeds them halves, from pilot runs."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from symedf.simulation.arrays import Floats
from symedf.simulation.long_run import Explorer, Setup
from symedf.simulation.splitting import MOST_LEVELS, SLACK

_CAP = 1.0  # no threshold lies above this
_GRID = 1024
_PILOTS, _STAGES = 4, 16
_TRUSTED = 400  # looks at the guide above a level, for the chance there to count as measured
_AHEAD = 6  # thresholds that a pilot run sets beyond what has been measured

Runner = Callable[[Sequence[Explorer], int], list[Explorer]]
"""Advances each explorer by so many events."""


def place_thresholds(
    setup: Setup, seed: np.random.SeedSequence, budget: int, run: Runner
) -> Floats:
    """Each stage splits at the thresholds so far, and so measures the guide a little further up."""
    bottom = float(setup.start.max())
    thresholds: Floats = np.zeros(0)
    if not -math.inf < bottom < _CAP:
        return thresholds
    grid = np.linspace(bottom, min(_CAP, bottom + 4 * MOST_LEVELS), _GRID)
    reached, passed = np.zeros(_GRID - 1), np.zeros(_GRID - 1)
    for stage in range(_STAGES):
        wanted = setup.settling * (10 + len(thresholds) ** 2 // 4)
        events = min(wanted, budget // _PILOTS // max(1, 4 - stage))
        if events <= 2 * setup.warm_up:
            break
        budget -= events * _PILOTS
        pilots = [Explorer.start(setup, s, thresholds, grid) for s in seed.spawn(_PILOTS)]
        probes = np.sum([pilot.trail.probes for pilot in run(pilots, events)], axis=0)
        above = np.cumsum(probes[::-1])[::-1][1:]
        # Pool the stages by their looks, not their weights, which differ a millionfold.
        looks = 2.0 ** np.searchsorted(thresholds, grid[:-1], "right")
        reached, passed = reached + looks * above[:-1], passed + looks * above[1:]
        thresholds, is_whole = _halvings(grid, reached, passed, _AHEAD)
        if is_whole:
            break
    return _halvings(grid, reached, passed, MOST_LEVELS)[0]


def _halvings(grid: Floats, reached: Floats, passed: Floats, ahead: int) -> tuple[Floats, bool]:
    """The thresholds, up to ``ahead`` of them guessed, and whether nearly all are measured."""
    known = int(np.argmin(np.append((reached >= _TRUSTED) & (passed > 0), False)))
    bits = np.append(0, np.cumsum(-np.log2(passed[:known] / reached[:known])))
    # Go on at the slope of the last few halvings. In theory the chance falls as exp(-guide).
    recent = int(np.searchsorted(bits, bits[-1] - 4))
    slope = 1 / math.log(2)
    if bits[-1] - bits[recent] > 2:
        slope *= np.clip((bits[-1] - bits[recent]) / (grid[known] - grid[recent]) / slope, 0.1, 3)
    bits = np.append(bits, bits[-1] + slope * (grid[known + 1 :] - grid[known]))
    count = min(bits[-1], bits[known] + ahead, MOST_LEVELS + 1)
    is_whole = bits[known] + 2 >= min(bits[-1], MOST_LEVELS)
    # The guide never falls below the grid's start, and a clone must be able to end.
    levels = grid[np.searchsorted(bits, np.arange(2, int(count) + 1))]
    return np.maximum(levels, grid[0] + 1.1 * SLACK), bool(is_whole)
