"""The ways in which each class can be late, and the guide that leads splitting to them.

There are three kinds: a backlog of the customers in some cut, a customer's own long services, and
someone else's. The theory only points the way; it has no part in an estimate.
"""

import math
from collections.abc import Sequence

from symedf.answers.measurement.backlogs import backlog_ways
from symedf.answers.measurement.blockers import blocker_ways
from symedf.answers.measurement.cuts import StationVisits
from symedf.answers.measurement.findings import UNREACHABLE, Findings
from symedf.answers.measurement.floors import own_service_floor
from symedf.answers.measurement.jams import jam_ways
from symedf.answers.measurement.services import StopService, by_station, least_slice, services_of
from symedf.long_run.demands import demands_of
from symedf.model.network import Network
from symedf.model.structure import servers_of
from symedf.model.weights import deadlines_of
from symedf.simulation.guide import Guide, Journey, LongService, Way

_DEEPEST = 250.0  # the guide is followed no further below zero than this
_ROUGH = 3  # the prediction may be this much less rare than the likeliest way, and still agree


class Foresight:
    """What can be said of lateness before a run.

    ``aim`` is the class that is wanted, if any, and ``predicted`` are the late fractions by class.
    """

    def __init__(
        self, network: Network, preemptive: bool, aim: int | None, predicted: Sequence[float]
    ) -> None:
        self._deadlines = deadlines_of(network)
        self._found = Findings(network, preemptive, aim)
        routes = services_of(network)
        visits = by_station(routes)
        self._cuts = []
        for j, (servers, demands) in enumerate(zip(servers_of(network), demands_of(network))):
            station = StationVisits(servers, visits[j], demands, self._deadlines)
            cuts = [station.cut(top) for top in station.tops()]
            self._cuts.append(cuts)
            terms = [backlog_ways(self._found, j, station, cut) for cut in cuts]
            if servers == 1:
                blocker_ways(self._found, station)
            elif not preemptive:
                jam_ways(self._found, j, station, cuts, terms)
        for route, late in zip(routes, predicted):
            self._add_journey(route, late)

    def ways(self) -> list[Way]:
        """Every way that could matter, whether or not the guide leads to it."""
        return [way for way in self._found.ways if way.chance > UNREACHABLE]

    def guide(self) -> Guide:
        """The terms that are about as likely as any to make the wanted class late."""
        leads = self._found.likeliest_leads()
        depth = max((lead.depth for lead in leads), default=0.0)
        counted = {way.term: None for way in self.ways() if isinstance(way.term, LongService)}
        terms = dict.fromkeys(lead.term for lead in leads)
        return Guide([*terms, *counted] if terms else [], -min(depth, _DEEPEST))

    def _slope(self, route: list[StopService]) -> float:
        """The slowest decay of the class's own services, and of the least cuts that hold them."""
        least = least_slice(self._deadlines[route[0].owner].pieces)
        slope = min((1 / service.scale for service in route if service.scv), default=math.inf)
        for service in route:
            cuts = [cut for cut in self._cuts[service.station] if cut.top >= least - service.before]
            slope = min(slope, cuts[-1].decay)
        return slope

    def _add_journey(self, route: list[StopService], predicted: float) -> None:
        first = route[0]
        k = first.owner
        deadline = self._deadlines[k]
        least = least_slice(deadline.pieces)
        slack = max(float(least - first.journey), 0.0)
        slope = self._slope(route)
        is_all_waiting = len(route) == 1 and not first.scv
        term = None
        if slope < math.inf and not is_all_waiting:
            rarity = slope * slack - math.log(1 - deadline.survival(least))
            # Many small delays may add up far more often than any one way comes about.
            foreseen = min(rarity, self._found.least_rarity(k))
            if predicted and foreseen > _ROUGH - math.log(predicted):
                self._found.promote(k, foreseen + math.log(predicted))
                slope *= (_ROUGH - math.log(predicted)) / rarity
            term = Journey(k, slope)
            self._found.lead(term, {k: rarity}, slope * float(least))
        for piece in deadline.pieces:
            chance = own_service_floor(route, [piece])
            arrivals = first.rate * float(piece.probability)
            self._found.add(Way("its own long service", k, chance, first.rate, term, 1.0, arrivals))
