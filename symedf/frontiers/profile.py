"""Lead-time profiles at a state: (3.23), (3.24) and (7.9)."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, wraps
from typing import Any

from symedf import limits
from symedf.errors import InputError
from symedf.exact import Number, read_number, rounded, to_float
from symedf.frontiers.station import Arrival, solve_station
from symedf.model.fields import is_list
from symedf.printing.notebook import html_table


def _is_array(value: object) -> bool:
    return type(value).__name__ == "ndarray"  # also one with no dimensions, which is no list


def _elementwise(method: Callable[[Any, object], Number]) -> Callable[..., Any]:
    """Let a method of one number take a list, or an array."""

    @wraps(method)
    def apply(self: Any, *args: Any, **named: Any) -> Any:
        given = [*args, *named.values()]
        if len(given) != 1 or not (is_list(given[0]) or _is_array(given[0])):
            return method(self, *args, **named)
        (values,) = given
        if hasattr(values, "shape"):
            return self._on_array(method, values)
        return tuple(apply(self, value) for value in values)

    return apply


@dataclass(frozen=True, repr=False)
class Profile:
    """The lead times of those waiting at a station. Get one from ``Evaluation.profile``.

    Results are ``Fraction``s, or floats where a frontier is irrational. ``cdf``, ``density`` and
    ``quantile`` raise ``InputError`` for an empty queue, which has no distribution. Given a list, a
    method returns a tuple; given an array, an array of floats. Each raises ``InputError`` for an
    argument that is no number, or is out of range.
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

    @_elementwise
    def above(self, lead_time: object) -> Number:
        """The count, or work, with more than this ``lead_time``."""
        return self._result(self._above(_read(lead_time)))

    @_elementwise
    def cdf(self, lead_time: object) -> Number:
        """The share with this ``lead_time`` or less."""
        return self._result(1 - self._above(_read(lead_time)) / self._mass())

    @_elementwise
    def density(self, lead_time: object) -> Number:
        """The derivative of ``cdf`` at this ``lead_time``, from the right."""
        y = _read(lead_time)
        present = [a for a in self._arrivals if self._frontier <= y < a.top]
        return self._result(sum(a.weight * a.deadline.survival(y) for a in present) / self._mass())

    @_elementwise
    def quantile(self, probability: object) -> Number:
        """The lead time at which ``cdf`` reaches this ``probability``, from 0 to 1."""
        share = read_number(probability, "probability")
        if not 0 <= share <= 1:
            raise InputError("must be between 0 and 1", "probability")
        value, exact = solve_station(self._arrivals, (1 - share) * self._mass())
        return self._result(value) if exact else to_float(value)

    def _on_array(self, method: Callable[[Any, object], Number], values: Any) -> Any:
        """``above``, ``cdf`` and ``density`` of plain numbers are worked out at once, in floats."""
        import numpy as np

        array = np.asanyarray(values)
        name = method.__name__
        is_plain = type(array) is np.ndarray and array.dtype.kind in "iuf"
        if name == "quantile" or not (is_plain and np.isfinite(array).all()):
            results = [to_float(method(self, value)) for value in array.flat]
            return np.array(results, dtype=float).reshape(array.shape)
        y = array.astype(float)
        above, density = self._in_floats(y)
        if name == "above":
            return above
        mass = to_float(self._mass())
        if name == "density":
            return density / mass
        return np.where(y > to_float(self._frontier), 1 - above / mass, 0).clip(0)

    def _in_floats(self, y: Any) -> tuple[Any, Any]:
        """The mass above an array of lead times, and its density there."""
        import numpy as np

        front = self._frontier
        height = np.maximum(y - to_float(front), 0)  # from the frontier, so that nothing cancels
        above = np.zeros(y.shape)
        density = np.zeros(y.shape)
        for arrival in self._arrivals:
            if arrival.top <= front:
                continue
            for piece in arrival.deadline.pieces:
                # A piece's density is flat up to its bend. Then it falls in a line that would
                # reach zero at its end, but is cut off at its cap.
                top = min(arrival.top, piece.high)
                weight = to_float(arrival.weight * piece.probability)
                bend = to_float(min(piece.low, top) - front)
                cap = to_float(top - front)
                end = to_float(piece.high - front)
                above += weight * np.maximum(bend - height, 0)
                share = 1.0
                if piece.low < top:
                    start = np.clip(height, bend, cap)
                    width = to_float(piece.high - piece.low)
                    above += weight * (cap - start) * (2 * end - cap - start) / (2 * width)
                    share = (end - start) / width
                is_present = (y >= to_float(front)) & (y < to_float(top))
                density += np.where(is_present, weight * share, 0)
        return above, density

    def __repr__(self) -> str:
        span = " to ".join(map(rounded, self.support))
        return f"<Profile of {rounded(self.total)}, with lead times from {span}>"

    def _repr_html_(self) -> str | None:
        if not self._total:
            return None
        row = map(rounded, [self.total, *self.quantile([0, 0.25, 0.5, 0.75, 1])])
        header = ["Total", "Least", "25%", "Median", "75%", "Largest"]
        return html_table("Lead times of those waiting", header, [list(row)])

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
