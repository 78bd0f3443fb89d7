"""The ways in which each class can be late, and the guide that leads splitting to them.

There are three kinds: a backlog of the classes in some cut, a customer's own long services, and,
without preemption, someone else's. The theory only points the way; it has no part in an estimate.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from symedf.answers.measurement.floors import (
    Service,
    blocking_chance,
    own_service_floor,
    services_of,
    slices,
)
from symedf.long_run.demands import Demand, demands_of
from symedf.long_run.hazards import station_tail
from symedf.model.deadlines import Deadline
from symedf.model.network import Network
from symedf.model.structure import servers_of
from symedf.model.weights import deadlines_of
from symedf.simulation.guide import CLOSE, Backlog, Blocker, Guide, Journey, Term, Way

_MARGIN = 12  # a term that is rarer than the likeliest by more than this is left out of the guide
_DEEPEST = 250.0  # the guide is followed no further below zero than this
_UNREACHABLE = 1e-40  # a chance far below what any run resolves


class Cut(NamedTuple):
    """The customers of a station whose deadline is at most some value."""

    shares: dict[int, float]  # of each class that has any
    decay: float  # infinite if nothing is random
    limit: float  # the sum of hazard times mean deadline
    tries: float  # how often a backlog starts to build, in a unit of time


class Lead(NamedTuple):
    """A term for the guide. The chance that it reaches zero is about exp(-rarity)."""

    term: Term
    rarity: float


def _thinned(demand: Demand, share: Fraction) -> Demand:
    """A random share of a class's customers. A small share of a random stream is near Poisson."""
    scv = share * demand.arrival_scv + 1 - share if demand.arrival_scv else demand.arrival_scv
    return demand._replace(rate=demand.rate * share, arrival_scv=scv)


def _mean_below(deadline: Deadline, top: Fraction) -> Fraction:
    """The mean of the deadlines up to ``top``, with negative ones taken as 0."""
    above = deadline.survival(top)
    return (deadline.excess(Fraction(0)) - deadline.excess(top) - top * above) / (1 - above)


class Foresight:
    """What can be said of lateness before a run. ``aim`` is the class that is wanted, if any."""

    def __init__(self, network: Network, preemptive: bool, aim: int | None) -> None:
        self._network = network
        self._preemptive = preemptive
        self._aim = aim
        self._deadlines = deadlines_of(network)
        self._demands = demands_of(network)
        self._services = services_of(network)
        self._servers = servers_of(network)
        self._ways: list[Way] = []
        self._leads: list[Lead] = []
        for j in range(len(network.stations)):
            self._add_backlogs(j)
        for k, route in enumerate(self._services):
            self._add_journey(k)
            for service in () if preemptive else route:
                self._add_blocker(self._shared(service))

    def ways(self) -> list[Way]:
        """Every way that could matter, whether or not the guide leads to it."""
        return [way for way in self._ways if max(way.chances.values()) > _UNREACHABLE]

    def guide(self) -> Guide:
        """The terms that are about as likely as any to make the wanted class late."""
        likeliest = min((lead.rarity for lead in self._leads), default=0.0)
        leads = [lead for lead in self._leads if lead.rarity <= likeliest + _MARGIN]
        depth = max((self._depth(lead.term) for lead in leads), default=0.0)
        return Guide([lead.term for lead in leads], -min(depth, _DEEPEST))

    def _depth(self, term: Term) -> float:
        """How far below zero a term starts."""
        if isinstance(term, Backlog):
            return term.limit
        if isinstance(term, Blocker):
            return term.slope * float(term.allowance)
        return term.slope * float(self._least_deadline(term.owner))

    def _shared(self, service: Service) -> Service:
        """The service, at the pace of all its station's servers."""
        return service._replace(mean=service.mean / self._servers[service.station])

    def _is_wanted(self, k: int) -> bool:
        return self._aim is None or self._aim == k

    def _least_deadline(self, k: int) -> Fraction:
        return max(min(time for time, _ in slices(self._deadlines[k])), Fraction(0))

    def _cut(self, j: int, top: Fraction) -> Cut:
        shares = {k: 1 - self._deadlines[k].survival(top) for k in self._demands[j]}
        shares = {k: share for k, share in shares.items() if share}
        demands = [_thinned(self._demands[j][k], share) for k, share in shares.items()]
        if not demands:
            return Cut({}, math.inf, math.inf, 0.0)
        tail = station_tail(demands)
        means = [float(_mean_below(self._deadlines[k], top)) for k in shares]
        limit = sum(hazard * mean for hazard, mean in zip(tail.hazards, means))
        idle = float(1 - sum(demand.rate / demand.service_rate for demand in demands))
        tries = min(tail.decay * idle, float(sum(demand.rate for demand in demands)))
        return Cut({k: float(share) for k, share in shares.items()}, tail.decay, limit, tries)

    def _tops(self, j: int) -> Iterator[Fraction]:
        """Where to cut a station's deadlines. Those that are close together share a cut."""
        times = {time for k in self._demands[j] for time, _ in slices(self._deadlines[k])}
        last = None
        for time in sorted({max(time, Fraction(0)) for time in times}, reverse=True):
            if last is None or time * CLOSE <= last:
                last = time
                yield time

    def _head_start(self, j: int, cut: Cut) -> float:
        """How much of a cut's limit one blocker uses up, so that a smaller backlog will do.

        A service S of intensity rho multiplies the chance by about rho E exp(decay S) over
        decay E S. One that would use up the whole limit is a way of being late by itself.
        """
        start = 0.0
        for k in self._demands[j].keys() - cut.shares.keys():
            for service in map(self._shared, self._services[k]):
                slack = 1 - cut.decay * service.scale
                exponent = cut.decay * float(service.mean)
                if service.station != j or exponent >= slack * cut.limit:
                    continue
                if service.scv:
                    exponent = -math.log(slack) / float(service.scv)
                start = max(start, exponent + math.log(service.rate / cut.decay))
        return min(start, cut.limit)

    def _add_backlogs(self, j: int) -> None:
        description = f"a backlog at station {self._network.stations[j]}"
        for top in self._tops(j):
            cut = self._cut(j, top)
            if cut.decay == math.inf:
                continue
            term = Backlog(j, top, cut.decay / self._servers[j], cut.limit)
            rarity = cut.limit if self._preemptive else cut.limit - self._head_start(j, cut)
            chance = math.exp(-rarity)
            chances = {k: share * chance for k, share in cut.shares.items()}
            self._ways.append(Way(description, chances, cut.tries * chance, term))
            shares = [share for k, share in cut.shares.items() if self._is_wanted(k)]
            if shares:
                self._leads.append(Lead(term, rarity - math.log(max(shares))))

    def _add_journey(self, k: int) -> None:
        route = self._services[k]
        least = self._least_deadline(k)
        slope = min(self._cut(service.station, least).decay for service in route)
        slope = min([slope, *(1 / service.scale for service in route if service.scv)])
        term = Journey(k, slope) if slope < math.inf else None
        chance = own_service_floor(route, self._deadlines[k])
        self._ways.append(Way("its own long service", {k: chance}, route[0].rate * chance, term))
        if term and self._is_wanted(k):
            share = float(1 - self._deadlines[k].survival(least))
            self._leads.append(Lead(term, self._depth(term) - math.log(share)))

    def _add_blocker(self, service: Service) -> None:
        latest = self._deadlines[service.owner].largest
        here = self._demands[service.station]
        victims = [k for k in here if self._deadlines[k].smallest < latest]
        wanted = [self._least_deadline(k) for k in victims if self._is_wanted(k)]
        term = None
        if wanted and service.scv and self._servers[service.station] == 1:
            term = Blocker(service.owner, service.stop, 1 / service.scale, min(wanted))
        description = f"a long service of class {self._network.class_names[service.owner]}"
        likeliest = 0.0
        for k in victims:
            deadline = self._deadlines[k]
            least = self._least_deadline(k)
            chance = blocking_chance(service, deadline)
            # It comes about when a customer of the class arrives in time to suffer from it.
            frequency = min(
                service.rate * service.exceeds(float(least)), self._services[k][0].rate * chance
            )
            is_led_to = term and least <= term.allowance + Fraction(service.scale)
            self._ways.append(Way(description, {k: chance}, frequency, term if is_led_to else None))
            if self._is_wanted(k):
                likeliest = max(likeliest, chance)
        if term and likeliest:
            self._leads.append(Lead(term, -math.log(likeliest)))
