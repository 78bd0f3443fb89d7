"""The whole tail of a class's time in the network, under the refined model.

It is worked out an *octave* at a time: the times from half of some span up to that span.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from symedf.exact import TINY
from symedf.long_run.bins import deadline_bins
from symedf.long_run.records import Curve, Estimate, Floats
from symedf.long_run.sampling import EXCEEDANCES, PLAIN_PATHS
from symedf.long_run.sojourn import AT_ONCE, SLIGHT, Question, Sojourn
from symedf.long_run.solution import as_chance
from symedf.model.deadlines import Deadline

_OCTAVE = 2.0 ** np.linspace(-1, 0, 33)  # the times at which a quantile is sought


class Stay:
    """One class's time in the network, over all its deadlines."""

    def __init__(self, sojourn: Sojourn, deadline: Deadline, preemptive: bool) -> None:
        self._sojourn = sojourn
        self._deadline = deadline
        self._preemptive = preemptive
        self._octaves: dict[tuple[int, bool], Curve] = {}

    def longer(self, times: Sequence[Fraction]) -> list[float]:
        """The fraction of the class that spends more than each time in the network."""
        service = self._sojourn.service
        fractions = []
        for time in times:
            if time < service.least:
                fractions.append(1.0)
                continue
            spare = max(float((time - service.least) / service.mean), AT_ONCE)
            n = math.ceil(math.log2(spare))
            values = np.maximum(self._octave(n, is_rare=True).values, TINY * 1e-6)
            value = math.exp(np.interp(spare, 2.0**n * _OCTAVE, np.log(values)))
            fractions.append(as_chance(Estimate(value)).value)
        return fractions

    def quantile(self, tail: Fraction) -> Estimate:
        """The least time in the network that no more than ``tail`` of the class exceeds."""
        service = self._sojourn.service
        share = float(tail)
        is_rare = share < EXCEEDANCES / PLAIN_PATHS
        lowest = math.ceil(math.log2(AT_ONCE))
        n = self._first_octave(share)
        while self._octave(n, is_rare).values[-1] > share:
            n += 1
        while self._octave(n, is_rare).values[0] <= share:
            at_once = n < -3 and self._octave(lowest, is_rare).values[0] <= share
            if at_once or tail == 1:
                return Estimate(float(service.least))
            n -= 1

        curve = self._octave(n, is_rare)
        times = float(service.mean) * 2.0**n * _OCTAVE
        time = _crossing(times, curve.values, share)
        if curve.errors is None:
            return Estimate(float(service.least) + time)
        late = _crossing(times, curve.values + curve.errors, share)
        early = _crossing(times, curve.values - curve.errors, share)
        return Estimate(float(service.least) + time, max(late - time, time - early))

    def _first_octave(self, share: float) -> int:
        """The octave of the quantile by the quick guess, for the longest deadline."""
        own = self._sojourn

        def is_past(n: int) -> bool:
            time = np.array([float(own.service.mean) * 2.0**n])
            question = Question(self._deadline.largest, time, self._preemptive, None)
            return bool(own.guess(question)[0] <= share)

        low = 0
        high = 3
        while not is_past(high):
            low = high
            high *= 2
        while high - low > 1:
            middle = (low + high) // 2
            if is_past(middle):
                high = middle
            else:
                low = middle
        return high

    def _octave(self, n: int, is_rare: bool) -> Curve:
        """The tail up to 2**n mean services past the least. Unless it is rare, plain paths do."""
        if (n, is_rare) in self._octaves:
            return self._octaves[n, is_rare]
        own = self._sojourn
        span = own.service.mean * Fraction(2) ** n
        least = TINY if is_rare else EXCEEDANCES / PLAIN_PATHS / 10
        values = np.zeros(len(_OCTAVE))
        errors = []
        deadline = self._deadline
        for customers in deadline_bins(deadline, deadline.largest - deadline.smallest):
            share = float(customers.probability)
            level = customers.deadline - span if is_rare else None
            negligible = max(least, SLIGHT * values.min() / share)
            times = float(span) * _OCTAVE
            question = Question(customers.deadline, times, self._preemptive, level, negligible)
            curve = own.answer(question).curve
            values += share * curve.values
            if curve.errors is not None:
                errors.append(share * curve.errors)
        self._octaves[n, is_rare] = Curve(values, np.sum(errors, axis=0) if errors else None)
        return self._octaves[n, is_rare]


def _crossing(times: Floats, chances: Floats, share: float) -> float:
    """Where a falling curve passes the share."""
    depths = -np.log(np.maximum(np.minimum.accumulate(chances), TINY * 1e-6))
    return float(np.interp(-math.log(share), depths, times))
