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
from symedf.model.structure import servers_of, stops_of
from symedf.model.symbols import deadline_name, state_name, weight_name
from symedf.model.units import SECONDS
from symedf.model.weights import BASES, has_weights, intensities, weights_of


class FlowLayout(NamedTuple):
    """Where a flow's numbers stand among the parameters.

    The flow is the ``share`` of a class whose deadline is spread evenly from ``low`` to ``high``.
    Those two are places in the deadlines, and are one place for a constant. For each stop,
    ``rates`` has the place of the class's rate, and ``weights`` the name of this share of it.
    """

    name: str
    customer_class: int
    route: tuple[int, ...]
    share: Fraction
    low: int
    high: int
    rates: tuple[int, ...]
    weights: tuple[str, ...]


class LoadTerm(NamedTuple):
    """A unit of the rate at the place ``rate`` adds ``time`` to a station's traffic intensity."""

    station: int
    rate: int
    time: Fraction


def _times(deadline: Deadline | None) -> list[Fraction | None]:
    """A class's entries in the deadlines: its values, or the knots of its c.d.f., ascending."""
    if deadline is None:
        return [None]
    if deadline.is_discrete:
        return [piece.low for piece in deadline.pieces]
    return [*sorted(deadline.knots)]


class Parameters:
    """The parameters of an evaluator of ``network``, in a ``basis``, perhaps to ``normalize``.

    ``rates`` and ``deadlines`` hold the names. The defaults are None unless all are given.
    Raises ``InputError`` for an unknown basis, or for normalizing without service rates.
    """

    def __init__(self, network: Network, basis: str, normalize: bool) -> None:
        self.network = network
        self.normalize = normalize
        self.basis = choose(basis, BASES, "basis")
        self.curved = not is_piecewise_linear(network)
        if normalize:
            intensities(network, "normalizing")

        # For queues, all of a class's stops share one name, and so one place.
        self._rate_places: dict[str, int] = {}
        for k, route in enumerate(network.routes):
            for j in route:
                self._rate_places.setdefault(weight_name(basis, k, j), len(self._rate_places))
        self.rates = list(self._rate_places)
        self.default_rates = self._own_rates() if has_weights(network, basis) else None

        self.times = [_times(c.deadline) for c in network.classes]
        self.deadlines: list[str] = []
        self.flows: list[FlowLayout] = []
        for k, times in enumerate(self.times):
            self.flows += self._flows_of_class(k, first_place=len(self.deadlines))
            if len(times) == 1:
                self.deadlines.append(deadline_name(k))
            else:
                self.deadlines += [deadline_name(k, part) for part in range(len(times))]
        self.subclasses = self.flows  # users' templates may read them under this name

        given = [time for times in self.times for time in times if time is not None]
        self.default_deadlines = given if len(given) == len(self.deadlines) else None
        self.scale = rounding_scale(given)
        self.complete = bool(self.default_rates and self.default_deadlines)

    def _rate_place(self, customer_class: int, station: int) -> int:
        return self._rate_places[weight_name(self.basis, customer_class, station)]

    def _own_rates(self) -> list[Fraction]:
        rates = [Fraction(0)] * len(self.rates)
        weights = weights_of(self.network, self.basis)
        for k, route in enumerate(self.network.routes):
            for j, weight in zip(route, weights[k]):
                rates[self._rate_place(k, j)] = weight
        return rates

    def _flows_of_class(self, k: int, first_place: int) -> list[FlowLayout]:
        """A flow for each piece of class k's deadline. Its deadlines start at ``first_place``."""
        customer = self.network.classes[k]
        route = self.network.routes[k]
        whole = FlowLayout(
            name=customer.name,
            customer_class=k,
            route=route,
            share=Fraction(1),
            low=first_place,
            high=first_place,
            rates=tuple(self._rate_place(k, j) for j in route),
            weights=tuple(weight_name(self.basis, k, j) for j in route),
        )
        if customer.deadline is None:
            return [whole]
        place = {time: n for n, time in enumerate(self.times[k], first_place)}
        flows = []
        for part, piece in enumerate(customer.deadline.pieces):
            flow = whole._replace(low=place[piece.low], high=place[piece.high])
            if piece.probability < 1:
                flow = flow._replace(
                    name=f"{customer.name} (part {part + 1})",
                    share=piece.probability,
                    weights=tuple(weight_name(self.basis, k, j, part) for j in route),
                )
            flows.append(flow)
        return flows

    @property
    def state_symbols(self) -> list[str]:
        """The symbol of each station's queue length or workload."""
        return [state_name(self.basis, j) for j in range(len(self.network.stations))]

    @property
    def unit_nanoseconds(self) -> int:
        """The length of the network's time unit, which it must have."""
        assert self.network.time_unit is not None
        return int(SECONDS[self.network.time_unit] * 10**9)

    @property
    def rate_labels(self) -> list[list[str]]:
        """For each class, what its workload rates are labelled: its stations, each named once."""
        return [[self.network.stations[j] for j in route] for route in self.network.routes]

    @property
    def deadline_labels(self) -> list[list[str]]:
        """For each class, what its deadlines are labelled: the values that the network gives."""
        return [["deadline" if y is None else show(y) for y in times] for times in self.times]

    @property
    def spans(self) -> list[tuple[int, int]]:
        """The places of the ends of each uniform piece. The first may not exceed the second."""
        return [(flow.low, flow.high) for flow in self.flows if flow.low != flow.high]

    @cached_property
    def subclass_rates(self) -> dict[str, Expr]:
        """The share of its class's rate that each piece of a random deadline takes."""
        formulas = {}
        for flow in self.flows:
            if flow.share < 1:
                for name, rate in zip(flow.weights, flow.rates):
                    formulas[name] = Rational(flow.share) * Symbol(self.rates[rate])
        return formulas

    @cached_property
    def load_terms(self) -> list[LoadTerm]:
        """If normalizing, what each class adds to the traffic intensity of each of its stations.

        Every visit counts, and a pool's servers share them. A workload's rate is that of a first
        visit, so the class's later visits to the station keep their proportion to it.
        """
        if not self.normalize:
            return []
        servers = servers_of(self.network)
        terms = []
        for k, stops in enumerate(stops_of(self.network)):
            service_times: dict[int, list[Fraction]] = {}
            for j, service_rate in zip(stops, self.network.classes[k].service_rate or ()):
                service_times.setdefault(j, []).append(1 / service_rate)
            for j, times in service_times.items():
                time = sum(times, Fraction(0)) / servers[j]
                if self.basis == "workload":
                    time /= times[0]
                terms.append(LoadTerm(j, self._rate_place(k, j), time))
        return terms

    @cached_property
    def loads(self) -> dict[str, Expr]:
        """If normalizing, each traffic intensity. To divide rates by it, multiply the queue."""
        by_station: dict[int, list[Expr]] = {}
        for term in sorted(self.load_terms):
            load = Rational(term.time) * Symbol(self.rates[term.rate])
            by_station.setdefault(term.station, []).append(load)
        return {f"load_{j + 1}": Add(*loads) for j, loads in by_station.items()}

    @property
    def derived(self) -> dict[str, Expr]:
        """The variables that follow from the rates."""
        return self.subclass_rates | self.loads

    @cached_property
    def places(self) -> dict[str, int]:
        """Where Python keeps each number: the rates, what follows from them, the deadlines."""
        return {name: n for n, name in enumerate([*self.rates, *self.derived, *self.deadlines])}
