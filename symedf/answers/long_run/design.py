"""The factor on a network's deadlines, rates or speeds that just meets late-fraction targets."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from typing import Any

from symedf.answers.long_run.prediction import DISCLAIMER, METHODS, Prediction, predict
from symedf.errors import InputError, choose, in_file, quote
from symedf.exact import TINY, read_number, read_whole, rounded, show
from symedf.files.loader import NetworkLike, as_network
from symedf.long_run.hazards import demands_of
from symedf.long_run.heavy_traffic import LongRun
from symedf.model.fields import is_list
from symedf.model.labels import in_order
from symedf.model.names import ByName, Name, position
from symedf.model.network import Network
from symedf.model.scaling import QUANTITIES, Scaling
from symedf.model.weights import deadlines_of, intensities, weights_of
from symedf.printing.estimates import two_digits
from symedf.printing.notebook import html_table

_SLACK = 0.008  # how far below its target the binding class may end, as a logarithm
_REACH = 24.0  # of the search: a factor of 2.6e10, or that close to overload
_FAR = (7.0, 8.0, 10.0, 12.0, 15.0, 19.0, _REACH)
_SCAN = (*(-x for x in reversed(_FAR)), *(n / 2 for n in range(-12, 13)), *_FAR)


@dataclass(frozen=True, repr=False)
class Design:
    """The ``factor`` that just meets the ``targets``, the scaled ``network``, and its prediction.

    ``binding`` is the class nearest to its target. ``warnings`` include the prediction's.
    """

    factor: Fraction
    network: Network
    prediction: Prediction
    targets: ByName[float | None]
    binding: str
    warnings: tuple[str, ...]
    _scaling: Scaling

    def __str__(self) -> str:
        return (
            f"Multiply {self._scaling} by {show(self.factor)}. "
            f"Class {self.binding} then just meets its target of {self.targets[self.binding]:g}."
        )

    def __repr__(self) -> str:
        return f"<Design: {self._scaling} times {show(self.factor)}>"

    def _repr_html_(self) -> str:
        rows = [[k, self.prediction._shown(k, "±"), p or ""] for k, p in self.targets.items()]
        notes = [str(self), DISCLAIMER, *(f"Warning: {text}." for text in self.warnings)]
        return html_table(" ".join(notes), ["Class", "Late fraction", "Target"], rows)


class _Search:
    """Looks along a *margin* x, which rises as the factor grows more generous.

    The factor is ``exp(x)`` for deadlines. Otherwise ``exp(x)`` is its distance from overload.
    """

    def __init__(
        self, scaling: Scaling, targets: dict[int, float], late: Callable[[Network], list[float]]
    ) -> None:
        self._scaling, self._targets, self._late = scaling, targets, late
        self._overload = None if scaling.quantity == "deadlines" else _overload(scaling)
        self._tried: dict[Fraction, list[float]] = {}

    def factor(self, margin: float, digits: int = 15) -> Fraction:
        """The factor at a margin, rounded to the generous side."""
        value, rounding = Fraction(math.exp(margin)), ROUND_CEILING
        if self._overload and self._scaling.quantity == "rates":
            value, rounding = self._overload[0] / (1 + value), ROUND_FLOOR
        elif self._overload:
            value = (1 + value) / self._overload[0]
        return Fraction(Context(digits, rounding).divide(value.numerator, value.denominator))

    def excess(self, factor: Fraction) -> float:
        """The logarithm of the worst ratio of a late fraction to its target."""
        if factor not in self._tried:
            self._tried[factor] = self._late(self._scaling.apply(factor))
        ratios = (late / p for late, p in zip(self._tried[factor], self._targets.values()))
        return math.log(max(TINY, *ratios))

    def at(self, margin: float) -> float:
        """``excess`` at a margin."""
        return self.excess(self.factor(margin))

    def solve(self, is_sampled: Callable[[], bool]) -> Fraction:
        """The least generous short decimal that meets the targets."""
        from scipy.optimize import brentq

        def aim(margin: float) -> float:  # a sample is not smooth, so near enough must do
            excess = self.at(margin)
            return 0 if is_sampled() and -_SLACK / 2 <= excess <= 0 else excess

        bracket = self._walk() if self._is_monotone() else self._scan()
        margin = brentq(aim, *bracket, xtol=1e-6 if is_sampled() else 1e-11, disp=False)
        for digits in range(3, 15):
            if -_SLACK <= self.excess(factor := self.factor(margin, digits)) <= 0:
                return factor
        met = [factor for factor in self._tried if self.excess(factor) <= 0]
        return max(met) if self._scaling.quantity == "rates" else min(met)

    def _is_monotone(self) -> bool:
        """Longer deadlines and faster stations only raise the chain's rates, so help everyone."""
        scaling = self._scaling
        if scaling.quantity == "deadlines":
            return all(deadline.smallest >= 0 for deadline in deadlines_of(scaling.network))
        return scaling.quantity == "speed" and scaling.customer_class is None

    def _walk(self) -> tuple[float, float]:
        """Step out from a middling margin until the verdict changes."""
        here, step = -2.0 if self._overload else 0.0, 0.5
        is_met = self.at(here) <= 0
        while abs(here) < _REACH:
            there = max(here - step, -_REACH) if is_met else min(here + step, _REACH)
            if (self.at(there) <= 0) != is_met:
                return min(here, there), max(here, there)
            here, step = there, 2 * step
        raise self._no_bound() if is_met else self._no_factor()

    def _scan(self) -> tuple[float, float]:
        """Try margins from the least generous up, and look into each dip between them."""
        from scipy.optimize import minimize_scalar

        if self.at(_SCAN[0]) <= 0:
            raise self._no_bound()
        for before, middle, after in zip((_SCAN[0], *_SCAN), _SCAN, _SCAN[1:]):
            if self.at(after) <= 0:
                return middle, after
            sides = self.at(before), self.at(after)
            if self.at(middle) <= min(sides) and self.at(middle) < max(sides) - 1e-6:
                dip = minimize_scalar(self.at, bounds=(before, after), method="bounded")
                if dip.fun <= 0:
                    return before, float(dip.x)
        raise self._no_factor()

    def _no_bound(self) -> InputError:
        until = "even at a factor near 0"
        if self._overload:
            limit, station = self._overload
            factor = limit if self._scaling.quantity == "rates" else 1 / limit
            until = f"even next to {float(factor):.6g}, the factor that overloads station {station}"
        return InputError(f"the targets set no limit on {self._scaling}: they are met {until}")

    def _no_factor(self) -> InputError:
        best, names = min(self._tried, key=self.excess), self._scaling.network.class_names
        missed = sorted(
            (-late / p, names[k], late, p)
            for (k, p), late in zip(self._targets.items(), self._tried[best])
            if late > p
        )
        facts = [
            f"class {name} stands in the way, with {two_digits(late)} late against {p:g}"
            for _, name, late, p in missed[:2]
        ]
        cause = f"no factor on {self._scaling} meets the targets; at best, {', and '.join(facts)}"
        return InputError(cause)


def _overload(scaling: Scaling) -> tuple[Fraction, str]:
    """By how much the scaled visits' loads can be multiplied before a station is overloaded."""
    network = scaling.network
    scaled = dict.fromkeys(network.stations, Fraction(0))
    for c, loads in zip(network.classes, weights_of(network, "workload")):
        for j, load in zip(c.route, loads):
            scaled[j] += load * scaling.covers(c, j)
    limits = []
    for (j, part), load in zip(scaled.items(), intensities(network)):
        if load - part >= 1:
            cause = f"overloaded, whatever the factor: its traffic intensity is {rounded(load)}"
            raise InputError(cause, f"station {j}")
        limits += [((1 - load + part) / part, j)] if part else []
    if not limits:
        name, station = scaling.customer_class or "", scaling.station or ""
        raise InputError(f"class {quote(name)} does not visit station {quote(station)}")
    return min(limits)


def _read_targets(network: Network, target: Any) -> Iterator[float | None]:
    names = network.class_names
    by_class = is_list(target) or hasattr(target, "keys")
    given = in_order(target, names, "target", "class", names) if by_class else [target] * len(names)
    if all(value is None for value in given):
        raise InputError("give a late fraction for at least one class", "target")
    for value in given:
        share = None if value is None else read_number(value, "target", 1000)
        if share is not None and not TINY < share < 1:
            least = TINY if 0 < share < 1 else 0
            raise InputError(f"must be above {least} and below 1, found {rounded(share)}", "target")
        yield None if share is None else float(share)


def design(
    network: NetworkLike,
    target: object,
    vary: str,
    *,
    customer_class: Name | None = None,
    station: Name | None = None,
    method: str = "auto",
    seed: int = 0,
    progress: Callable[[int, int | None], None] | None = None,
) -> Design:
    """The shortest ``"deadlines"``, highest ``"rates"`` or lowest ``"speed"`` that meet a target.

    ``target`` is a late fraction for every class, or a mapping for some. One factor multiplies all
    the numbers that ``vary`` names, or only those of ``customer_class``; ``station`` narrows the
    speeds. ``method`` and ``seed`` are those of ``predict``, and ``progress`` is told how many
    factors have been tried.

    >>> design("job-shop", 0.01, "deadlines")
    <Design: every deadline times 1.502>

    Raises ``InputError`` if no factor serves, and names the class that stands in the way.
    """
    network = as_network(network)
    names, stations = network.class_names, network.stations
    with in_file(network.source):
        method, seed = choose(method, METHODS, "method"), read_whole(seed, "seed")
        scaling = Scaling(
            network,
            choose(vary, QUANTITIES, "vary"),
            None if customer_class is None else names[position(customer_class, names, "class")],
            None if station is None else stations[position(station, stations, "station")],
        )
        if station is not None and vary != "speed":
            raise InputError(f"a station has a speed, but no {vary} of its own", "station")
        targets = ByName(names, _read_targets(network, target))
        wanted = {k: p for k, p in enumerate(targets.values()) if p}
        intensities(network, "a prediction")  # say what is missing before anything is scaled
        deadlines_of(network)
        if vary == "deadlines":
            demands_of(network)
        for k, p in wanted.items():
            lost = sum(
                piece.probability for piece in deadlines_of(network)[k].pieces if piece.high < 0
            )
            if float(lost) >= p:
                cause = f"class {names[k]} stands in the way: {rounded(lost)} of it enters late"
                raise InputError(f"no factor on {scaling} meets the targets; {cause}")
        sampled: list[bool] = []

        def late(scaled: Network) -> list[float]:
            if progress:
                progress(len(sampled), None)
            run = LongRun(scaled, method, seed)
            sampled.append(any(map(run.is_sampled, wanted)))
            return [run.beyond(k, Fraction(0)).value for k in wanted]

        factor = _Search(scaling, wanted, late).solve(lambda: sampled[-1])
        result = predict(scaling.apply(factor), method=method, seed=seed)

    binding = max(wanted, key=lambda k: result.late[names[k]] / wanted[k])
    warnings = list(result.warnings)
    if result.network.deadline_order != network.deadline_order:
        warnings.append("the new deadlines break deadline_order, so the new network has none")
    if result.late[names[binding]] < 0.99 * wanted[binding]:
        warnings.append(
            "the prediction jumps at this factor, so the target is met with room to spare"
        )
    return Design(factor, result.network, result, targets, names[binding], tuple(warnings), scaling)
