"""Classes whose work comes in far larger lots than most of a station's.

However rare such a class is, it alone sets the station's decay. The tail that follows is right far
out, but too low near by, where ordinary backlogs decide. Work taken away makes nobody later, so the
model of the other classes alone is a floor under theirs.
"""

from collections.abc import Collection, Sequence
from fractions import Fraction

from symedf.long_run.demands import Demand

_LARGER = 4  # times the station's usual lot


def erratic_classes(demands: Sequence[dict[int, Demand]], classes: Collection[int]) -> set[int]:
    """Those of the ``classes`` that are so, among them, at some station."""
    erratic = set()
    for station in demands:
        here = {k: demand for k, demand in station.items() if k in classes}
        if here:
            usual = _usual_lot(list(here.values()))
            erratic |= {k for k, demand in here.items() if _lot(demand) > _LARGER * usual}
    return erratic


def _lot(demand: Demand) -> Fraction:
    """The variance of its work over the mean, on its longest visit. It is at least one service."""
    lots = [v.mean * max(v.scv + demand.arrival_scv, Fraction(1)) for v in demand.visits]
    return max(lots)


def _usual_lot(demands: list[Demand]) -> Fraction:
    """The median, weighted by load."""
    remaining = sum(demand.load for demand in demands) / 2
    for demand in sorted(demands, key=_lot):
        remaining -= demand.load
        if remaining <= 0:
            break
    return _lot(demand)
