"""Lead-time profiles at a state: (3.23), (3.24) and (7.9)."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from symedf import limits
from symedf.errors import InputError
from symedf.exact import Number, read_number, to_float
from symedf.theory.station import Arrival, solve_station


@dataclass(frozen=True)
class Profile:
    """The lead times of those waiting at a station. Get one from ``Evaluation.profile``.

    Results are ``Fraction``s, or floats where a frontier is irrational. ``cdf``, ``density`` and
    ``quantile`` raise ``InputError`` for an empty queue, which has no distribution.
    """

    _frontier: Fraction
    _arrivals: tuple[Arrival, ...]
    _exact: bool

    @property
    def total(self) -> Number:
        """The whole count, or work."""
        return self._result(self._total)

    @property
    def support(self) -> tuple[Number, Number]:
        """The least and the largest lead time present."""
        top = max([self._frontier, *(arrival.top for arrival in self._arrivals)])
        return self._result(self._frontier), self._result(top)

    def above(self, lead_time: object) -> Number:
        """The count, or work, with more lead time than this."""
        return self._result(self._above(_read(lead_time)))

    def cdf(self, lead_time: object) -> Number:
        """The share with this lead time or less."""
        return self._result(1 - self._above(_read(lead_time)) / self._mass())

    def density(self, lead_time: object) -> Number:
        """The derivative of ``cdf``, from the right."""
        y = _read(lead_time)
        present = [a for a in self._arrivals if self._frontier <= y < a.top]
        return self._result(sum(a.weight * a.deadline.survival(y) for a in present) / self._mass())

    def quantile(self, probability: object) -> Number:
        """The lead time at which ``cdf`` reaches this probability."""
        share = read_number(probability, "probability")
        if not 0 <= share <= 1:
            raise InputError("must be between 0 and 1", "probability")
        value, exact = solve_station(self._arrivals, (1 - share) * self._mass())
        return self._result(value) if exact else to_float(value)

    def _above(self, y: Fraction) -> Fraction:
        return sum((a.above(max(y, self._frontier)) for a in self._arrivals), Fraction(0))

    @cached_property
    def _total(self) -> Fraction:
        return self._above(self._frontier)

    def _mass(self) -> Fraction:
        if not self._total:
            raise InputError("nobody is queued here, so lead times have no distribution")
        return self._total

    def _result(self, value: Fraction) -> Number:
        return value if self._exact else to_float(value)


def _read(lead_time: object) -> Fraction:
    return read_number(lead_time, "lead time", limits.STATE_EXPONENT)
