"""The refined model: cuts, idle stations, a customer's own service, and blockers.

In each cut that holds it, a customer's time in the network is its wait in that cut's chain plus its
own time. The cut in which it is likeliest to stay too long *binds*, and gives the answer.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from symedf.exact import TINY
from symedf.long_run import sojourn
from symedf.long_run.backlog import Backlogs
from symedf.long_run.bins import Bin, deadline_bins
from symedf.long_run.cuts import Cut, Cuts, Shares
from symedf.long_run.demands import demands_of
from symedf.long_run.erratic import erratic_classes
from symedf.long_run.interruptions import Interruptions
from symedf.long_run.lattice import excess
from symedf.long_run.own_time import Blocker, OwnService, blockers_at, services_of
from symedf.long_run.ranking import Ranking
from symedf.long_run.records import Cause, Estimate, Floats, total_error
from symedf.long_run.sojourn import AT_ONCE, SLIGHT, Parts, PieceCuts, Question, Sojourn
from symedf.long_run.solution import as_chance
from symedf.long_run.stays import Stay
from symedf.model.network import Network
from symedf.model.structure import ConnectedPiece, connected_pieces, has_pools, stops_of
from symedf.model.weights import deadlines_of

_TELLING = 2.5  # a cause is named if lateness is this many times rarer without it


class LateBin(NamedTuple):
    """Some of a class's customers, the fraction of the class that they make late, and their cut."""

    customers: Bin
    late: Estimate
    cut: Cut


class Refined:
    """A ``Solution``."""

    def __init__(self, network: Network, preemptive: bool, solver: Backlogs) -> None:
        self._network = network
        self._solver = solver
        self.preemptive = preemptive
        self._routes = network.routes
        self._deadlines = deadlines_of(network)
        self._demands = demands_of(network)
        self._maker = Cuts(network, self._demands, preemptive, solver)
        self._sojourns: dict[int, Sojourn] = {}
        self._pieces: dict[int, PieceCuts] = {}  # by station
        self._late: dict[tuple[int, Fraction], list[LateBin]] = {}

        for piece in connected_pieces(network):
            sojourns = self._sojourns_of(piece, self._maker)
            self._sojourns |= sojourns
            self._pieces |= dict.fromkeys(piece.stations, sojourns[piece.classes[0]].piece)
        self._stays = {
            k: Stay(sojourn, self._deadlines[k], preemptive)
            for k, sojourn in self._sojourns.items()
        }

    def _sojourns_of(self, piece: ConnectedPiece, maker: Cuts) -> dict[int, Sojourn]:
        """Those of the piece's classes, as if there were no others."""
        services = {k: self._own_service(k) for k in piece.classes}
        tops = [
            part.top
            for k, service in services.items()
            for part in deadline_bins(self._deadlines[k], service.mean / 2, Fraction(0))
        ]
        cuts = maker.of(piece, tops)
        ranking = Ranking(self._network, piece, cuts)
        stops = stops_of(self._network)
        ranked = PieceCuts(cuts, maker, ranking, stops, holds={}, decays={})
        floors = self._without_the_erratic(piece)
        sojourns = {}
        for k, service in services.items():
            breaks = Interruptions(k, stops[k], self._demands, self._deadlines)
            floor = floors.get(k)
            is_constant = self._deadlines[k].smallest == self._deadlines[k].largest
            sojourns[k] = Sojourn(k, is_constant, service, breaks, self._demands, ranked, floor)
        return sojourns

    def _without_the_erratic(self, piece: ConnectedPiece) -> dict[int, Sojourn]:
        """The other classes' sojourns, unless the cuts already leave the erratic ones out."""
        erratic = erratic_classes(self._demands, set(piece.classes))
        others = [k for k in piece.classes if k not in erratic]
        if not erratic or not others:
            return {}
        longest = max(self._deadlines[k].largest for k in others)
        if all(self._deadlines[k].smallest > longest for k in erratic):
            return {}
        maker = Cuts(self._network, self._demands, self.preemptive, self._solver)
        return self._sojourns_of(piece._replace(classes=others), maker)

    def _own_service(self, k: int) -> OwnService:
        return OwnService([s for j in self._routes[k] for s in services_of(self._demands[j][k])])

    @cached_property
    def _never_interrupted(self) -> Refined:
        """The model without preemption. Only at a pool does that change a cut's chain."""
        return Refined(self._network, False, self._solver) if has_pools(self._network) else self

    # Lateness

    def can_be_late(self, k: int, time: Fraction) -> bool:
        """Whether a class has any chance, however small, of being late by more than ``time``."""
        everyone = self._pieces[self._routes[k][0]].cuts[-1]
        if any(everyone.stations[j].demands[i].is_random for j, i in self._met(k)):
            return True
        return self.beyond(k, time).value > 0

    def _met(self, k: int) -> list[tuple[int, int]]:
        return [(j, i) for j in self._routes[k] for i in self._demands[j]]

    def beyond(self, k: int, time: Fraction) -> Estimate:
        """The fraction of a class that is late by more than ``time``."""
        return _total(self.late_bins(k, time))

    def late_bins(self, k: int, time: Fraction = Fraction(0)) -> list[LateBin]:
        """``beyond``, for each deadline of the class."""
        if (k, time) not in self._late:
            self._late[k, time] = self._solve_bins(k, time, self.preemptive)
        return self._late[k, time]

    def by_own_service(self, k: int) -> float:
        """The fraction of a class that is late even if it never waits."""
        total = 0.0
        for customers, _, cut in self.late_bins(k):
            question = self._question(k, customers.deadline, Fraction(0), True)
            alone = self._sojourns[k].parts(question, cut).alone if question else 1.0
            total += float(customers.probability) * alone
        return total

    def by_interruptions(self, k: int) -> float:
        """The fraction of a class that preemption makes late even if it finds no queue."""
        total = 0.0
        for customers, _, _ in self.late_bins(k):
            question = self._question(k, customers.deadline, Fraction(0), True)
            chance = self._sojourns[k].interrupted(question)[0] if question else 1.0
            total += float(customers.probability) * chance
        return total

    def is_at_ceiling(self, k: int) -> bool:
        """Whether most of a class's late fraction is the ceiling of ``last_in_line``."""
        at_ceiling = 0.0
        for customers, late, cut in self.late_bins(k):
            question = self._question(k, customers.deadline, Fraction(0), self.preemptive)
            ceiling = self._sojourns[k].ceiling(question, cut) if question else 1.0
            if ceiling < 1 and math.isclose(late.value, float(customers.probability) * ceiling):
                at_ceiling += late.value
        return at_ceiling > max(self.beyond(k, Fraction(0)).value / 2, TINY)

    def without_preemption(self, k: int) -> float:
        """The late fraction of a class if no service were ever interrupted."""
        if not self.preemptive:
            return self.beyond(k, Fraction(0)).value
        late = self.late_bins(k)
        known = [part.late.value / float(part.customers.probability) for part in late]
        blocked = self._never_interrupted._solve_bins(k, Fraction(0), False, known)
        return sum(max(a.late.value, b.late.value) for a, b in zip(late, blocked))

    def _solve_bins(
        self, k: int, time: Fraction, preemptive: bool, known: Sequence[float] = ()
    ) -> list[LateBin]:
        own = self._sojourns[k]
        cuts = self._pieces[self._routes[k][0]].cuts
        bins = deadline_bins(self._deadlines[k], own.service.mean / 2, own.service.least - time)
        late = []
        total = 0.0
        for n, customers in enumerate(sorted(bins, key=lambda customers: customers.deadline)):
            share = float(customers.probability)
            question = self._question(k, customers.deadline, time, preemptive)
            if question is None:
                own_cut = cuts[own.cuts_holding(customers.deadline)[0]]
                late.append(LateBin(customers, Estimate(share), own_cut))
            else:
                negligible = min(max(TINY, SLIGHT * total / share), 1)
                question = question._replace(negligible=negligible, known=known[n] if known else 0)
                curve, cut = own.answer(question)
                error = None if curve.errors is None else share * float(curve.errors[0])
                late.append(
                    LateBin(customers, Estimate(share * float(curve.values[0]), error), cut)
                )
            total += late[-1].late.value
        return late

    def _question(
        self, k: int, deadline: Fraction, time: Fraction, preemptive: bool
    ) -> Question | None:
        """None if the customer's least service is already too long."""
        service = self._sojourns[k].service
        slack = deadline + time - service.least
        if slack < 0 or (slack == 0 and not service.is_constant):
            return None
        times = np.array([float(slack) or AT_ONCE * float(service.mean)])
        return Question(deadline, times, preemptive, -time)

    # Why

    def binding(self, k: int) -> LateBin:
        """The latest customers of the cut that accounts for most of a class's lateness."""
        by_cut: dict[Fraction, list[LateBin]] = defaultdict(list)
        for part in self.late_bins(k):
            by_cut[part.cut.top].append(part)
        most = max(by_cut.values(), key=lambda parts: sum(part.late.value for part in parts))
        return max(most, key=lambda part: part.late.value)

    def part(self, cut: Cut, k: int) -> Shares:
        """The classes of a cut that routes within it join to class k."""
        return self._maker.part(cut, k)

    def cut(self, k: int) -> list[int]:
        """The classes of the cut that binds a class."""
        return [i for i, _ in self.part(self.binding(k).cut, k)]

    def cause(self, k: int) -> Cause:
        """Found by leaving out the backlog, and the blockers, in turn."""
        late = self.beyond(k, Fraction(0)).value
        if late <= TINY:
            return Cause(backlog=True, blocker=None)
        latest = self.binding(k)
        if latest.customers.deadline < 0:
            return Cause(backlog=False, blocker=None, enters_late=True)

        chance = alone = with_blockers = with_backlog = 0.0
        for customers, estimate, cut in self.late_bins(k):
            if estimate.value >= late / 100 or customers == latest.customers:
                question = self._question(k, customers.deadline, Fraction(0), self.preemptive)
                parts = self._sojourns[k].parts(question, cut) if question else Parts(1, 1, 1)
                chance += estimate.value
                alone += customers.probability * parts.alone
                with_blockers += customers.probability * parts.with_blockers
                with_backlog += customers.probability * parts.with_backlog
        if chance <= 2 * alone:
            return Cause(backlog=False, blocker=None)
        if self.preemptive and self.by_interruptions(k) > max(with_backlog, late / 2):
            return Cause(backlog=False, blocker=None, is_interrupted=True)
        needs_backlog = chance > _TELLING * with_blockers
        needs_blocker = chance > _TELLING * with_backlog
        if not needs_backlog and not needs_blocker:  # either would do: name the likelier
            needs_blocker = with_blockers > with_backlog
        blocker = None
        if needs_blocker and not self.preemptive:
            slack = max(latest.customers.deadline - self._sojourns[k].service.mean, Fraction(0))
            blocker = self._likeliest_blocker(k, latest.cut, np.array([float(slack)]))
        return Cause(backlog=needs_backlog or blocker is None, blocker=blocker)

    def _likeliest_blocker(self, k: int, cut: Cut, slack: Floats) -> int | None:
        def merit(blocker: Blocker) -> tuple[float, float]:
            """Its chance of using up the slack, or else the mean wait that it causes."""
            service = blocker.hold.as_single
            alone = float(excess(service, slack)[0])
            residual = float(service.mean * (1 + service.scv))
            return blocker.chance * alone, blocker.chance * residual

        blockers = [b for j in self._routes[k] for b in blockers_at(cut, j, self._demands[j])]
        return max(blockers, key=merit).customer_class if blockers else None

    # Stations

    def behind(self, j: int) -> Estimate:
        """The largest chance, in any cut, that a station's frontier is below zero."""
        cuts = self._pieces[j].cuts
        guesses = self._pieces[j].ranking.behind(j)
        places = [n for n, cut in enumerate(cuts) if j in cut.stations and cut.top >= 0]
        if not places:
            return Estimate(1.0)
        best = None
        for n in sorted(places, key=lambda n: -guesses[n]):
            if sojourn.MARGIN * guesses[n] < max(best.value if best else 0, TINY):
                break
            backlog = self._maker.backlog(cuts[n], min(cuts[n].stations[j].hazards))
            estimate = as_chance(backlog.behind(j, on_curve=True), backlog.can_be_behind(j))
            if best is None or estimate.value > best.value:
                best = estimate
        return best or Estimate(0.0)

    # Time in the network

    def longer(self, k: int, times: Sequence[Fraction]) -> list[float]:
        """The fraction of a class that spends more than each time in the network."""
        return self._stays[k].longer(times)

    def quantile(self, k: int, tail: Fraction) -> Estimate:
        """The least time in the network that no more than ``tail`` of a class exceeds."""
        return self._stays[k].quantile(tail)


def _total(parts: Sequence[LateBin]) -> Estimate:
    value = sum(part.late.value for part in parts)
    return as_chance(Estimate(value, total_error(part.late.error for part in parts)))
