"""Rough chances of three ways in which one long service makes others late, unseen by the model.

- A *flood*: a long service holds up customers who are quick there, and then lets them all go on to
  the next station at once.
- An *overdue job*: a long service uses up its own customer's deadline, who then comes before
  everyone at the next station.
- A *periodic job*: the model takes its work for a steady flow, though it comes all at once.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from heapq import nlargest
from itertools import pairwise
from typing import NamedTuple

from symedf.answers.measurement.services import StopService, services_of, slices
from symedf.long_run.demands import PERIODIC
from symedf.model.network import Network
from symedf.model.structure import servers_of
from symedf.model.weights import deadlines_of

_LONGER = 4  # a service is long if it is this many times those that it holds up
_TRIED = 24  # of the longest services at a station
_NEARBY = 3  # stops: a flood is followed no further


class _Visit(NamedTuple):
    """A ``service``, and its part of the station's intensity.

    ``lead`` is the most time that a customer has left as it comes. ``slacks`` are the times that
    customers can afford to wait, with their chances.
    """

    service: StopService
    load: float
    lead: float
    slacks: list[tuple[float, float]]

    @property
    def owner(self) -> int:
        """Its class."""
        return self.service.owner

    @property
    def station(self) -> int:
        """Where it is."""
        return self.service.station


class _Passage(NamedTuple):
    """Customers who are served ``here``, and a few stops later ``there``."""

    here: _Visit
    there: _Visit


class HoldUps:
    """Gives the chance of each, by class."""

    def __init__(self, network: Network, preemptive: bool) -> None:
        self._preemptive = preemptive
        self._scvs = [c.arrival_scv for c in network.classes]
        self._servers = servers_of(network)
        self._routes: list[list[_Visit]] = []
        self._visits: dict[int, list[_Visit]] = defaultdict(list)  # by station
        for services, deadline in zip(services_of(network), deadlines_of(network)):
            journey = services[0].journey
            slacks = [(max(float(time - journey), 0.0), p) for time, p in slices(deadline.pieces)]
            route = []
            for service in services:
                load = service.rate * float(service.mean) / self._servers[service.station]
                lead = float(deadline.largest - service.before)
                route.append(_Visit(service, load, lead, slacks))
                self._visits[service.station].append(route[-1])
            self._routes.append(route)
        self._longest: set[tuple[int, int]] = set()  # by class and stop
        for visits in self._visits.values():
            longest = nlargest(_TRIED, visits, key=lambda visit: visit.service.length)
            self._longest |= {(visit.owner, visit.service.stop) for visit in longest}

    def from_elsewhere(self) -> list[float]:
        """That of the likeliest flood or overdue job."""
        found = list(self._floods())
        if self._preemptive:  # without it, the model has every job for a blocker
            for route in self._routes:
                found += self._overdue_jobs(route)
        return self._likeliest(found)

    def by_periodic_jobs(self) -> list[float]:
        """That of the likeliest periodic job."""
        found: list[tuple[int, float]] = []
        for route, scv in zip(self._routes, self._scvs):
            if scv < PERIODIC:
                for job in route:
                    found += self._behind(job, job.lead)
        return self._likeliest(found)

    def _likeliest(self, found: Sequence[tuple[int, float]]) -> list[float]:
        chances = [0.0] * len(self._routes)
        for k, chance in found:
            chances[k] = max(chances[k], min(chance, 1.0))
        return chances

    def _is_among_longest(self, visit: _Visit) -> bool:
        return (visit.owner, visit.service.stop) in self._longest

    def _floods(self) -> Iterator[tuple[int, float]]:
        passages: dict[tuple[int, int], list[_Passage]] = defaultdict(list)
        for route in self._routes:
            for n, here in enumerate(route):
                for there in route[n + 1 : n + 1 + _NEARBY]:
                    if there.station != here.station:
                        passages[here.station, there.station].append(_Passage(here, there))
        for (i, _), passing in passages.items():
            for long in filter(self._is_among_longest, self._visits[i]):
                most = long.service.length / _LONGER
                held = [p for p in passing if float(p.here.service.mean) < most]
                if held:
                    yield from self._flood(long, held)

    def _flood(self, long: _Visit, held: Sequence[_Passage]) -> Iterator[tuple[int, float]]:
        """Let a and b be the held loads at the two stations, and c the second's other load.

        After a hold-up of W the first works off its queue, for T = W a / (1 - a). The second
        meanwhile gets W b / (1 - a) + c T of work, and does T.
        """
        j = held[0].there.station
        first = sum(passage.here.load for passage in held)
        second = sum(passage.there.load for passage in held)
        other = sum(visit.load for visit in self._visits[j]) - second
        gain = (second - first * (1 - other)) / max(1 - first, 1e-15)  # the backlog, over W
        if gain <= 0:
            return
        lead = min(passage.here.lead for passage in held)
        delay = max(long.lead - lead, 0.0) if self._preemptive else 0.0
        # Long services that are as urgent queue up, and so hold the station in turn.
        queued = long.load if long.lead <= lead else 0.0
        servers = self._servers[long.station]
        for victim in self._visits[j]:
            chance = 0.0
            for slack, probability in victim.slacks:
                time = delay * (1 - first) + slack / gain * (1 - queued)
                chance += probability * (long.service.blocks(time) / servers) ** servers
            yield victim.owner, chance

    def _free(self, job: _Visit, lead: float) -> float:
        """The share of its station that more urgent work leaves to a job with this ``lead``."""
        visits = self._visits[job.station]
        urgent = [v for v in visits if v.owner != job.owner and v.lead < lead]
        return max(1 - sum(visit.load for visit in urgent), 1e-15)

    def _behind(self, job: _Visit, lead: float) -> Iterator[tuple[int, float]]:
        """Others overtake a job for the difference of their lead times, then wait."""
        if self._servers[job.station] > 1 or not self._is_among_longest(job):
            return
        free = self._free(job, lead)
        for victim in self._visits[job.station]:
            if victim.owner != job.owner:
                delay = max(lead - victim.lead, 0.0) * free
                chances = [p * job.service.blocks(slack + delay) for slack, p in victim.slacks]
                yield victim.owner, sum(chances) / free

    def _overdue_jobs(self, route: Sequence[_Visit]) -> Iterator[tuple[int, float]]:
        """A job comes with the lead time that it usually has left, or by chance with none."""
        lead = route[0].lead
        longest = route[0].service  # of the earlier services, the one with the longest tail
        for earlier, job in pairwise(route):
            free = self._free(earlier, lead) if self._servers[earlier.station] == 1 else 1.0
            lead -= float(earlier.service.mean) / free
            longest = max(longest, earlier.service, key=lambda service: service.scale)
            yield from self._behind(job, lead)
            is_overdue = longest.exceeds(job.lead + float(longest.mean))
            if is_overdue:
                yield from ((k, is_overdue * chance) for k, chance in self._behind(job, 0.0))
