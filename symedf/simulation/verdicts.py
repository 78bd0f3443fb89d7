"""Decide which classes' estimates can be believed.

A run of finite length sees only some ways of being late, and its replications can agree on the
wrong value. So an estimate is also held against what was known before the run.
"""

from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

from symedf.simulation.estimates import Estimates
from symedf.simulation.explorer import Explorer, Setup
from symedf.simulation.guide import LongService, Way

LEAST_BURSTS = 10
_LEAST_SIGHTINGS = 10  # independent ones, of a way of being late
_NEGLIGIBLE = 0.1  # of an estimate: what the unseen ways may add to it
_FAIR_SHARE = 0.5  # of the long services that are known to come, which a run must have met
_OVERRATED = 10  # a prediction is seldom too high by more than this factor
_ROUNDING = 1e-9


class Status(Enum):
    """Why a class has an interval, or has none."""

    RESOLVED = "resolved"
    FEW_BURSTS = "too few bursts"
    UNSEEN = "a way of being late went unseen"
    BELOW_FLOOR = "below what is possible"


class Verdict(NamedTuple):
    """What a run says of a class. ``low`` and ``high`` mean something only if it is resolved."""

    status: Status
    low: float
    high: float
    suspected: float  # the most that its late fraction seems to be, by estimate or by foresight
    unseen: Way | None  # the likeliest way that the run could not have seen


def _unseen_ways(setup: Setup, explorers: Sequence[Explorer], ways: Sequence[Way]) -> list[Way]:
    """Those that the guide seldom led to, and that are too rare to have come about unaided."""
    time = sum(each.measured_time for each in explorers)
    is_guided = explorers[0].run.plan.guided
    blocks = sum(each.run.results.sightings["blocks"] for each in explorers)
    counts = sum(each.run.results.sightings["count"] for each in explorers)
    unseen = []
    for way in ways:
        count = way.frequency * time
        if is_guided and way.term in setup.places:
            place = setup.places[way.term]
            expected = way.term.rate * time if isinstance(way.term, LongService) else 0.0
            if counts[place] >= _FAIR_SHARE * expected:  # type: ignore[index]
                led_to = min(way.reach * blocks[place], way.arrivals * time)  # type: ignore[index]
                count = max(count, led_to)
        if count < _LEAST_SIGHTINGS:
            unseen.append(way)
    return unseen


def judge(
    setup: Setup,
    explorers: Sequence[Explorer],
    found: Estimates,
    ways: Sequence[Way],
    floors: Sequence[float],
    predicted: Sequence[float],
) -> list[Verdict]:
    """Each class's verdict. ``floors`` are late fractions below which the truth cannot lie.

    What is ``predicted`` decides no status. It only keeps an unresolved class under suspicion.
    """
    unseen_by_class: list[list[Way]] = [[] for _ in floors]
    for way in _unseen_ways(setup, explorers, ways):
        unseen_by_class[way.victim].append(way)

    verdicts = []
    for k, (floor, unseen) in enumerate(zip(floors, unseen_by_class)):
        late = float(found.late[k])
        chances = [way.chance for way in unseen]
        low = late / float(found.factor[k])
        high = late * float(found.factor[k]) + sum(chances)
        if found.bursts[k] < LEAST_BURSTS:
            status = Status.FEW_BURSTS
        elif late * found.factor[k] < floor * (1 - _ROUNDING):
            status = Status.BELOW_FLOOR
        elif sum(chances) > _NEGLIGIBLE * late:
            status = Status.UNSEEN
        else:
            status = Status.RESOLVED
        likeliest = unseen[chances.index(max(chances))] if unseen else None
        suspected = max(late, floor, *chances)
        if status is not Status.RESOLVED:
            suspected = max(suspected, predicted[k] / _OVERRATED)
        verdicts.append(Verdict(status, low, min(high, 1.0), suspected, likeliest))
    return verdicts
