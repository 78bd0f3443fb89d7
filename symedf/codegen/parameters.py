"""The numbers that an evaluator takes, and where each one stands."""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from sympy import Add, Expr, Rational, Symbol

from symedf.errors import choose
from symedf.exact import rounding_scale, show
from symedf.model.deadlines import Deadline
from symedf.model.flows import is_piecewise_linear
from symedf.model.network import Network
from symedf.model.units import SECONDS
from symedf.model.weights import (
    BASES,
    has_weights,
    intensities,
    state_letter,
    weight_name,
    weights_of,
)


class Subclass(NamedTuple):
    """The ``share`` of a class whose deadline is spread evenly from ``low`` to ``high``.

    Those two are places in the deadlines, and are one place for a constant. For each stop,
    ``rates`` has the place of the class's rate, and ``weights`` the name of this share of it.
    """

    name: str
    route: tuple[int, ...]
    share: Fraction
    low: int
    high: int
    rates: tuple[int, ...]
    weights: tuple[str, ...]


def _times(deadline: Deadline | None) -> list[Fraction | None]:
    """A class's entries in the deadlines: its values, or the knots of its c.d.f., ascending."""
    if deadline is None:
        return [None]
    if deadline.is_discrete:
        return [piece.low for piece in deadline.pieces]
    return [*sorted(deadline.knots)]


class Parameters:
    """``rates`` and ``deadlines`` hold the names. The defaults are None unless all are given."""

    def __init__(self, network: Network, basis: str, normalize: bool) -> None:
        self.network, self.normalize = network, normalize
        self.basis = choose(basis, BASES, "basis")
        self.curved = not is_piecewise_linear(network)
        if normalize:
            intensities(network, "normalizing")
        stops = {
            weight_name(basis, k + 1, j): (k, n)
            for k, route in enumerate(network.routes)
            for n, j in enumerate(route)
        }
        self.rates = list(stops)
        self.default_rates = None
        if has_weights(network, basis):
            weights = weights_of(network, basis)
            self.default_rates = [weights[k][n] for k, n in stops.values()]

        rate = {name: n for n, name in enumerate(stops)}
        self.deadlines: list[str] = []
        self.subclasses: list[Subclass] = []
        self.times = [_times(c.deadline) for c in network.classes]
        for k, (c, route, times) in enumerate(zip(network.classes, network.routes, self.times), 1):
            place = {time: n for n, time in enumerate(times, len(self.deadlines))}
            self.deadlines += [f"y_{k}" + f"_{n + 1}" * (len(times) > 1) for n in range(len(times))]
            pieces = c.deadline.pieces if c.deadline else [(None, None, Fraction(1))]
            rates = tuple(rate[weight_name(basis, k, j)] for j in route)
            for n, (low, high, share) in enumerate(pieces, 1):
                index, name = (f"{k}_{n}", f"{c.name} (part {n})") if share < 1 else (k, c.name)
                own = tuple(weight_name(basis, index, j) for j in route)
                self.subclasses += [
                    Subclass(name, route, share, place[low], place[high], rates, own)
                ]
        given = [time for times in self.times for time in times if time is not None]
        self.default_deadlines = given if len(given) == len(self.deadlines) else None
        self.scale = rounding_scale(given)
        self.complete = bool(self.default_rates and self.default_deadlines)

    @property
    def state_symbols(self) -> list[str]:
        """The symbol of each station's queue length or workload."""
        letter = state_letter(self.basis)
        return [f"{letter}_{j + 1}" for j in range(len(self.network.stations))]

    @property
    def unit_nanoseconds(self) -> int:
        """The length of the network's time unit, which it must have."""
        assert self.network.time_unit is not None
        return int(SECONDS[self.network.time_unit] * 10**9)

    @property
    def deadline_labels(self) -> list[list[str]]:
        """For each class, what its deadlines are labelled: the values that the network gives."""
        return [["deadline" if y is None else show(y) for y in times] for times in self.times]

    @property
    def spans(self) -> list[tuple[int, int]]:
        """The places of the ends of each uniform piece. The first may not exceed the second."""
        return [(s.low, s.high) for s in self.subclasses if s.low != s.high]

    @cached_property
    def subclass_rates(self) -> dict[str, Expr]:
        """The share of its class's rate that each piece of a random deadline takes."""
        return {
            name: Rational(subclass.share) * Symbol(self.rates[rate])
            for subclass in self.subclasses
            for name, rate in zip(subclass.weights, subclass.rates)
            if subclass.share < 1
        }

    @cached_property
    def load_terms(self) -> list[tuple[int, int, Fraction]]:
        """If normalizing: a station, a rate's place, and the intensity that a unit of it adds."""
        rate = {name: n for n, name in enumerate(self.rates)}
        return [
            (
                j,
                rate[weight_name(self.basis, k, j)],
                1 / mu if self.basis == "queue" else Fraction(1),
            )
            for k, (c, route) in enumerate(zip(self.network.classes, self.network.routes), 1)
            for j, mu in zip(route, c.service_rate or ())
            if self.normalize
        ]

    @cached_property
    def loads(self) -> dict[str, Expr]:
        """If normalizing, each traffic intensity. To divide rates by it, multiply the queue."""
        terms: dict[int, list[Expr]] = {}
        for j, rate, time in sorted(self.load_terms):
            terms.setdefault(j, []).append(Rational(time) * Symbol(self.rates[rate]))
        return {f"load_{j + 1}": Add(*row) for j, row in terms.items()}

    @property
    def derived(self) -> dict[str, Expr]:
        """The variables that follow from the rates."""
        return self.subclass_rates | self.loads

    @cached_property
    def places(self) -> dict[str, int]:
        """Where Python keeps each number: the rates, what follows from them, the deadlines."""
        return {name: n for n, name in enumerate([*self.rates, *self.derived, *self.deadlines])}
