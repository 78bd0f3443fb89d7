"""The search for the least generous factor that meets the targets."""

import math
from collections.abc import Callable, Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from typing import NamedTuple

from symedf.errors import InputError, quote
from symedf.exact import TINY, rounded
from symedf.model.network import Network
from symedf.model.scaling import Scaling
from symedf.model.weights import intensities
from symedf.printing.estimates import two_digits

_SLACK = 0.008  # how far below its target the binding class may end, as a logarithm
_REACH = 24.0  # of the search: a factor of 2.6e10, or that close to overload
_FAR = (7.0, 8.0, 10.0, 12.0, 15.0, 19.0, _REACH)
_SCAN = (*(-x for x in reversed(_FAR)), *(n / 2 for n in range(-12, 13)), *_FAR)


class Trial(NamedTuple):
    """The late fraction of each class that has a target, and whether they vary smoothly."""

    late: dict[int, float]
    is_smooth: bool


class _Overload(NamedTuple):
    """The scaled visits' loads overload the ``station`` when multiplied by ``limit``."""

    limit: Fraction
    station: str


class Search:
    """Looks along a *margin* x, which rises as the factor grows more generous.

    The factor is ``exp(x)`` for deadlines. Otherwise ``exp(x)`` is its distance from overload.
    """

    def __init__(
        self, scaling: Scaling, targets: Mapping[int, float], trial: Callable[[Network], Trial]
    ) -> None:
        self._scaling = scaling
        self._targets = targets
        self._trial = trial
        self._overload = None if scaling.quantity == "deadlines" else _overload(scaling)
        self._tried: dict[Fraction, Trial] = {}

    def solve(self, is_monotone: bool) -> Fraction:
        """The least generous short decimal that meets the targets."""
        from scipy.optimize import brentq

        low, high = self._walk() if is_monotone else self._scan()
        is_smooth = all(trial.is_smooth for trial in self._tried.values())

        def aim(margin: float) -> float:
            excess = self._at(margin)
            is_near_enough = not is_smooth and -_SLACK / 2 <= excess <= 0
            return 0 if is_near_enough else excess

        margin = brentq(aim, low, high, xtol=1e-11 if is_smooth else 1e-7, disp=False)
        for digits in range(3, 15):
            factor = self._factor(margin, digits)
            if -_SLACK <= self._excess(factor) <= 0:
                return factor
        # The prediction jumps here, so take the shortest decimal that is next to the jump.
        met = [factor for factor in self._tried if self._excess(factor) <= 0]
        best = max(met) if self._scaling.quantity == "rates" else min(met)
        near = [factor for factor in met if abs(factor / best - 1) < 1e-6]
        return min(near, key=lambda factor: factor.denominator)

    def _factor(self, margin: float, digits: int = 15) -> Fraction:
        """The factor at a margin, rounded to the generous side."""
        value = Fraction(math.exp(margin))
        rounding = ROUND_CEILING
        if self._overload and self._scaling.quantity == "rates":
            value = self._overload.limit / (1 + value)
            rounding = ROUND_FLOOR
        elif self._overload:
            value = (1 + value) / self._overload.limit
        return Fraction(Context(digits, rounding).divide(value.numerator, value.denominator))

    def _excess(self, factor: Fraction) -> float:
        """The logarithm of the worst ratio of a late fraction to its target."""
        if factor not in self._tried:
            self._tried[factor] = self._trial(self._scaling.apply(factor))
        late = self._tried[factor].late
        return math.log(max(TINY, *(late[k] / target for k, target in self._targets.items())))

    def _at(self, margin: float) -> float:
        return self._excess(self._factor(margin))

    def _walk(self) -> tuple[float, float]:
        """Step out from a middling margin until the verdict changes."""
        here = -2.0 if self._overload else 0.0
        step = 0.5
        is_met = self._at(here) <= 0
        while abs(here) < _REACH:
            there = max(here - step, -_REACH) if is_met else min(here + step, _REACH)
            if (self._at(there) <= 0) != is_met:
                return min(here, there), max(here, there)
            here = there
            step *= 2
        raise self._no_bound() if is_met else self._no_factor()

    def _scan(self) -> tuple[float, float]:
        """Try margins from the least generous up, and look into each dip between them."""
        from scipy.optimize import minimize_scalar

        if self._at(_SCAN[0]) <= 0:
            raise self._no_bound()
        for before, middle, after in zip((_SCAN[0], *_SCAN), _SCAN, _SCAN[1:]):
            if self._at(after) <= 0:
                return middle, after
            sides = [self._at(before), self._at(after)]
            if self._at(middle) <= min(sides) and self._at(middle) < max(sides) - 1e-3:
                dip = minimize_scalar(
                    self._at, bounds=(before, after), method="bounded", options={"xatol": 1e-3}
                )
                if dip.fun <= 0:
                    return before, float(dip.x)
        raise self._no_factor()

    def _no_bound(self) -> InputError:
        until = f"even at {math.exp(-_REACH):.0e}, a factor near 0 at which the search ends"
        if self._overload:
            limit, station = self._overload
            factor = limit if self._scaling.quantity == "rates" else 1 / limit
            until = f"even next to {float(factor):.6g}, the factor that overloads station {station}"
        return InputError(f"the targets set no limit on {self._scaling}: they are met {until}")

    def _no_factor(self) -> InputError:
        late = self._tried[min(self._tried, key=self._excess)].late
        facts = in_the_way(self._scaling.network, late, self._targets)
        return InputError(f"no factor on {self._scaling} meets the targets; at best, {facts}")


def in_the_way(network: Network, late: Mapping[int, float], targets: Mapping[int, float]) -> str:
    """The two classes that miss their targets by most."""
    missed = [k for k, target in targets.items() if late[k] > target]
    missed.sort(key=lambda k: -late[k] / targets[k])
    facts = [
        f"class {network.class_names[k]} stands in the way, "
        f"with {two_digits(late[k])} late against {targets[k]:g}"
        for k in missed[:2]
    ]
    return ", and ".join(facts)


def _overload(scaling: Scaling) -> _Overload:
    network = scaling.network
    scaled = dict.fromkeys(network.stations, Fraction(0))
    for c in network.classes:
        assert c.rate and c.service_rate
        for station, service_rate in zip(c.route, c.service_rate):
            if scaling.covers(c, station):
                scaled[station] += c.rate / (service_rate * network.servers[station])
    overloads = []
    for station, load in zip(network.stations, intensities(network)):
        fixed = load - scaled[station]
        if fixed >= 1:
            cause = f"overloaded, whatever the factor: its traffic intensity is {rounded(load)}"
            raise InputError(cause, f"station {station}")
        if scaled[station]:
            overloads.append(_Overload((1 - fixed) / scaled[station], station))
    if not overloads:
        name = quote(scaling.customer_class or "")
        raise InputError(f"class {name} does not visit station {quote(scaling.station or '')}")
    return min(overloads)
