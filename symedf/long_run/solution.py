"""What either model of the long run can say. Classes and stations go by position."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Protocol

from symedf.exact import TINY
from symedf.long_run.records import Cause, Estimate


class Solution(Protocol):
    """A model, solved for one network as far as it is asked."""

    def can_be_late(self, k: int, time: Fraction) -> bool:
        """Whether a class has any chance, however small, of being late by more than ``time``."""

    def behind(self, j: int) -> Estimate:
        """The chance that a station's frontier is below zero."""

    def beyond(self, k: int, time: Fraction) -> Estimate:
        """The fraction of a class that is late by more than ``time``."""

    def cause(self, k: int) -> Cause:
        """What makes a class late."""

    def is_at_ceiling(self, k: int) -> bool:
        """Whether a class's late fraction is only a ceiling."""

    def longer(self, k: int, times: Sequence[Fraction]) -> list[float]:
        """The fraction of a class that spends more than each time in the network."""

    def quantile(self, k: int, tail: Fraction) -> Estimate:
        """The least time in the network that no more than ``tail`` of a class exceeds."""


def as_chance(estimate: Estimate, is_possible: bool = True) -> Estimate:
    """Rounded to 0 or 1 where floats cannot tell. A sample cannot show that a chance is zero."""
    if estimate.value > 1 - 1e-11:
        return estimate._replace(value=1.0)
    if estimate.value >= TINY:
        return estimate
    if estimate.error is None:
        return Estimate(0.0)
    return Estimate(TINY, TINY) if is_possible else Estimate(0.0, 0.0)
