"""The cuts of a station's customers, and how rare a backlog of each is.

A cut holds the visits whose *lead*, the deadline less the mean service times of earlier stops, is
at most its top. A visit is late if the frontier falls below its *need*: the time that it takes to
get from the front of that queue to the end of its route.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from symedf.answers.measurement.services import StopService, slices
from symedf.long_run.demands import Demand
from symedf.long_run.hazards import station_tail
from symedf.model.deadlines import Deadline
from symedf.simulation.arrays import Floats
from symedf.simulation.guide import CLOSE


class Member(NamedTuple):
    """The ``share`` of a visit's customers that is in a cut, and their mean ``lead``."""

    service: StopService
    share: Fraction
    lead: float

    @property
    def load(self) -> float:
        """The mean number of servers that they keep busy."""
        return self.service.rate * float(self.share * self.service.mean)


class StationCut(NamedTuple):
    """``hazards`` and ``leads`` go by member. ``decay`` is infinite if nothing is random."""

    top: Fraction
    servers: int
    members: list[Member]
    decay: float
    hazards: Floats
    leads: Floats
    residual: float  # the mean time left to a service that is under way

    @property
    def load(self) -> float:
        """The mean number of servers that the cut keeps busy."""
        return sum(member.load for member in self.members)

    @property
    def tries(self) -> float:
        """How often a backlog starts to build, in a unit of time."""
        rate = sum(member.service.rate * float(member.share) for member in self.members)
        return min(self.decay * (1 - self.load / self.servers), rate)

    def arrivals(self, k: int) -> float:
        """The rate of those customers of class k who are in the cut, on some visit."""
        own = [member for member in self.members if member.service.owner == k]
        return max(member.service.rate * float(member.share) for member in own)

    def need(self, service: StopService) -> float:
        """In a pool, a customer's own service goes on at one server's pace as the backlog ends."""
        own = (float(service.mean) - self.residual) * (1 - 1 / self.servers)
        return float(service.after) + own

    def rarity(self, need: float) -> float:
        """The frontier lies below ``need`` with a chance of about exp(-rarity)."""
        return float(self.hazards @ np.maximum(self.leads - need, 0.0))

    def limit(self, need: float) -> float:
        """The decay times the work at that moment, with that which is still on its way."""
        befores = [float(member.service.before) for member in self.members]
        return self.rarity(need) + float(self.hazards @ befores)


class StationVisits(NamedTuple):
    """The ``services`` of every visit to it, the ``demands`` by class, and all ``deadlines``."""

    servers: int
    services: list[StopService]
    demands: dict[int, Demand]
    deadlines: Sequence[Deadline]

    def tops(self) -> Iterator[Fraction]:
        """Where to cut, from the highest. Leads that are close together share a cut."""
        leads = set()
        for service in self.services:
            for time, _ in slices(self.deadlines[service.owner].pieces):
                leads.add(max(time - service.before, Fraction(0)))
        last = None
        for lead in sorted(leads, reverse=True):
            if last is None or lead * CLOSE < last:
                last = lead
                yield lead

    def members(self, top: Fraction) -> list[Member]:
        """Those whose lead is at most ``top``. A negative deadline is taken as 0."""
        members = []
        for service in self.services:
            deadline = self.deadlines[service.owner]
            most = top + service.before
            above = deadline.survival(most)
            if above < 1:
                total = deadline.excess(Fraction(0)) - deadline.excess(most) - most * above
                lead = total / (1 - above) - service.before
                members.append(Member(service, 1 - above, float(lead)))
        return members

    def cut(self, top: Fraction, servers: int | None = None) -> StationCut:
        """The cut at one of the ``tops``, on all the station's servers or on so many."""
        servers = servers or self.servers
        by_class: dict[int, list[Member]] = {}
        for member in self.members(top):
            by_class.setdefault(member.service.owner, []).append(member)
        demands = [self._demand(k, own)._replace(servers=servers) for k, own in by_class.items()]
        tail = station_tail(demands)

        members = []
        hazards = []
        for own, hazard in zip(by_class.values(), tail.hazards):
            load = sum(member.load for member in own)
            members += own
            hazards += [hazard * member.load / load for member in own]
        residuals = [float(m.service.mean * (1 + m.service.scv)) / 2 for m in members]
        loads = [member.load for member in members]
        residual = float(np.average(np.minimum(residuals, float(top)), weights=loads))
        leads = np.array([member.lead for member in members])
        return StationCut(top, servers, members, tail.decay, np.array(hazards), leads, residual)

    def blockers(self, cut: StationCut) -> list[StopService]:
        """The services that are not wholly in the cut."""
        inside = {(m.service.owner, m.service.stop) for m in cut.members if m.share == 1}
        return [s for s in self.services if (s.owner, s.stop) not in inside]

    def _demand(self, k: int, own: list[Member]) -> Demand:
        """A class's lead falls along its route, so its last visits are in the cut most often."""
        whole = self.demands[k]
        share = own[-1].share
        visits = whole.visits[-len(own) :]
        scaled = [v._replace(mean=v.mean * m.share / share) for v, m in zip(visits, own)]
        return whole._replace(visits=tuple(scaled)).thinned(share)


def head_start(cut: StationCut, blockers: Sequence[StopService], rarity: float) -> float:
    """How much of a backlog's ``rarity`` one blocker of a lone server uses up.

    A service S of intensity rho multiplies the chance by about rho E exp(decay S) over
    decay E S. One that would use up all of it is a way of being late by itself.
    """
    start = 0.0
    for service in blockers:
        slack = 1 - cut.decay * service.scale
        exponent = cut.decay * float(service.mean)
        if exponent >= slack * rarity:
            continue
        if service.scv:
            exponent = -math.log(slack) / float(service.scv)
        start = max(start, exponent + math.log(service.rate / cut.decay))
    return min(start, rarity)
