"""All that the theory says about one state."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, lru_cache

from symedf import limits
from symedf.answers.state.caveats import load_warnings, pool_warnings
from symedf.errors import InputError, LimitError, choose, quote
from symedf.exact import Number, rounded, to_float
from symedf.files.loader import NetworkLike, as_network
from symedf.frontiers.headroom import headrooms
from symedf.frontiers.inverse import Solution, System
from symedf.frontiers.profile import Profile
from symedf.frontiers.station import Arrival
from symedf.model.names import ByName, Name, V, position
from symedf.model.network import Network
from symedf.model.weights import BASES, deadlines_of, has_weights, read_state
from symedf.printing.notebook import html_table
from symedf.tables.listing import Listing, list_regions

_ROOT_ERROR = Fraction(1, 2**220)  # in an irrational frontier, relative to the deadlines


@dataclass(frozen=True)
class Departure:
    """How a class leaves: its least and largest lead time then, and the share that is late."""

    least: Number
    largest: Number
    late_fraction: Fraction


@dataclass(frozen=True, repr=False)
class Evaluation:
    """The heavy-traffic picture at one state. Values are ``Fraction``s, or floats if irrational."""

    network: Network
    state: tuple[Fraction, ...]
    basis: str
    normalize: bool
    _system: System = field(repr=False, compare=False)
    _solution: Solution = field(repr=False, compare=False)

    @cached_property
    def frontiers(self) -> ByName[Number]:
        """Each station's frontier."""
        return self._by_station(map(self._solution.value, range(len(self.state))))

    @cached_property
    def region(self) -> str | None:
        """The first region that holds the state. None if the table is large."""
        listing = _small_listing(self.network)
        if listing is None:
            return None
        frontiers = [self._solution.frontiers[j] for j in range(len(self.state))]
        noise = Fraction(0)
        if self._solution.inexact:  # irrational roots can add up to a state on a boundary
            knots = [knot for deadline in deadlines_of(self.network) for knot in deadline.knots]
            noise = _ROOT_ERROR * max(map(abs, knots))
        return listing.names[listing.locate(frontiers, noise)]

    @cached_property
    def mix(self) -> ByName[tuple[Number, ...]]:
        """Each station's queue or workload, class by class."""

        def share(j: int, k: int) -> Number:
            if k not in self._arrivals[j]:
                return Fraction(0)
            mass = self._arrivals[j][k].above(self._solution.frontiers[j])
            return to_float(mass) if mass and not self._is_exact(j) else mass

        classes = range(len(self.network.classes))
        return self._by_station(tuple(share(j, k) for k in classes) for j in range(len(self.state)))

    @cached_property
    def late(self) -> ByName[Number]:
        """The customers, or work, already late at each station."""

        def overdue(j: int) -> Number:
            if self._solution.frontiers[j] >= 0:
                return Fraction(0)
            mass = self.state[j] - sum(a.above(Fraction(0)) for a in self._arrivals[j].values())
            return mass if self._is_exact(j) else to_float(mass)

        return self._by_station(map(overdue, range(len(self.state))))

    @cached_property
    def departures(self) -> ByName[Departure]:
        """For each class: a customer leaves with the least of its deadline and its frontiers."""
        result = []
        for route, deadline in zip(self.network.routes, deadlines_of(self.network)):
            station = min(route, key=lambda j: self._solution.frontiers[j])
            lowest = self._solution.value(station)
            on_time = deadline.survival(Fraction(0))
            on_time += sum(p.probability for p in deadline.pieces if p.low == p.high == 0)
            late = 1 - on_time if lowest >= 0 else Fraction(1)
            least = min(deadline.smallest, lowest)
            largest = min(deadline.largest, lowest)
            result.append(Departure(least, largest, late))
        return ByName(self.network.class_names, result)

    @property
    def on_time(self) -> bool:
        """Whether nobody is late."""
        return not any(departure.late_fraction for departure in self.departures.values())

    @cached_property
    def headroom(self) -> ByName[Number]:
        """How far each queue can grow, the others fixed, before anyone is late. 0 if anyone is."""
        if not self.on_time:
            return self._by_station(Fraction(0) for _ in self.state)
        return self._by_station(headrooms(self._system, self.state, self._solution))

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Which stations are overloaded, or far from heavy traffic, if service rates are given.

        For workloads, also the pools whose services under way make the frontier unreliable.
        """
        if not has_weights(self.network, "workload"):
            return ()
        warnings = list(load_warnings(self.network))
        if self.basis == "workload":
            warnings += pool_warnings(self.network)
        return tuple(warnings)

    def profile(
        self, station: Name, customer_class: Name | None = None, *, basis: str | None = None
    ) -> Profile:
        """The lead times at the ``station`` of this name, or those of one ``customer_class`` there.

        ``basis`` says what to measure, if not the state's own: customers (3.24) for ``"queue"``,
        work (3.23) for ``"workload"``. Raises ``InputError`` for an unknown name, a class that does
        not visit the station, or a basis whose numbers are missing.
        """
        j = position(station, self.network.stations, "station")
        arrivals = self._arrivals[j]
        if choose(basis or self.basis, BASES, "basis") != self.basis:
            system = System.of(self.network, basis or self.basis, self.normalize)
            arrivals = system.arrivals(self._solution.frontiers)[j]
        if customer_class is not None:
            k = position(customer_class, self.network.class_names, "class")
            if k not in arrivals:
                name = self.network.class_names[k]
                stop = self.network.stations[j]
                raise InputError(f"class {quote(name)} does not visit station {quote(stop)}")
            arrivals = {k: arrivals[k]}
        return Profile(self._solution.frontiers[j], tuple(arrivals.values()), self._is_exact(j))

    def _verdict(self) -> str:
        region = f"region {self.region}, " if self.region else ""
        return region + ("everyone on time" if self.on_time else "someone late")

    def __repr__(self) -> str:
        shown = [f"{j}: {rounded(f)}" for j, f in list(self.frontiers.items())[:6]]
        if len(self.state) > len(shown):
            shown.append("...")
        return f"<Evaluation: {self._verdict()}; frontiers {', '.join(shown)}>"

    def _repr_html_(self) -> str:
        rows = []
        for j, q in zip(self.network.stations, self.state):
            mix = (f"{k}: {rounded(x)}" for k, x in zip(self.network.class_names, self.mix[j]) if x)
            rows.append([j, *map(rounded, (q, self.frontiers[j], self.late[j])), ", ".join(mix)])
        header = ["Station", self.basis.capitalize(), "Frontier", "Late", "Class mix"]
        return html_table("; ".join([self._verdict(), *self.warnings]), header, rows)

    @cached_property
    def _arrivals(self) -> dict[int, dict[int, Arrival]]:
        return self._system.arrivals(self._solution.frontiers)

    def _is_exact(self, station: int) -> bool:
        return station not in self._solution.inexact

    def _by_station(self, values: Iterable[V]) -> ByName[V]:
        return ByName(self.network.stations, values)


@lru_cache(maxsize=8)
def _small_listing(network: Network) -> Listing | None:
    if sum(map(len, network.routes)) > limits.NAMED_VISITS:
        return None
    try:
        return list_regions(network, max_regions=limits.NAMED_REGIONS)
    except LimitError:
        return None


def evaluate(
    network: NetworkLike, state: Iterable[object], *, basis: str = "queue", normalize: bool = False
) -> Evaluation:
    """Frontiers, class mix, profiles and lateness at a state, by Lemma 5.1 and Theorem 3.3.

    >>> result = evaluate("kruk2004", [50, 58])
    >>> result.region, [int(count) for count in result.mix[2]]
    ('III', [20, 38, 0, 0])

    ``network`` is a ``Network``, a file or an example's name. ``state`` has a number for each
    station, by name or in order, and ``basis`` says whether those are ``"queue"`` lengths or
    ``"workload"``. ``normalize`` divides the rates at each station by its traffic intensity.

    Raises ``InputError`` for a bad state, or a network that lacks a number.
    """
    network = as_network(network)
    values = read_state(network, state)
    system = System.of(network, basis, normalize)
    return Evaluation(network, values, basis, normalize, system, system.invert(values))
