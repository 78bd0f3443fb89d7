"""Lateness that comes from a backlog of a cut."""

import math
from collections import defaultdict
from collections.abc import Sequence

from symedf.answers.measurement.cuts import Member, StationCut, StationVisits, head_start
from symedf.answers.measurement.findings import Findings
from symedf.answers.measurement.services import StopService
from symedf.simulation.guide import SMALL_POOL, BacklogTerm, Way

_UNEVEN = 1.5  # in a pool whose services differ by less, none needs a cap


def _cap(cut: StationCut, blockers: Sequence[StopService]) -> float:
    """The most that one service should count for."""
    services = [member.service for member in cut.members]
    longest = max(service.length for service in [*services, *blockers])
    is_uneven = longest > _UNEVEN * min(service.mean for service in services)
    return float(cut.top) if 1 < cut.servers <= SMALL_POOL and is_uneven else math.inf


def _add_backlog(
    found: Findings, j: int, cut: StationCut, blockers: Sequence[StopService]
) -> BacklogTerm:
    """The term reaches zero as the likeliest wanted visit is late. Others may need more."""
    by_need: dict[float, list[Member]] = defaultdict(list)
    for member in cut.members:
        by_need[cut.need(member.service)].append(member)
    depths = {need: cut.rarity(need) for need in by_need}
    start = head_start(cut, blockers, max(depths.values())) if cut.servers == 1 else 0.0

    # Each class's likeliest visit, as its rarity and its need.
    likeliest: dict[int, tuple[float, float]] = {}
    for need, members in by_need.items():
        for member in members:
            k = member.service.owner
            rarity = max(depths[need] - start, 0.0) - math.log(member.share)
            likeliest[k] = min(likeliest.get(k, (math.inf, need)), (rarity, need))
    wanted = [pair for k, pair in likeliest.items() if found.is_wanted(k)]
    _, aimed = min(wanted or likeliest.values())

    reserve = (cut.servers - 1) * cut.residual
    limit = cut.limit(aimed)
    term = BacklogTerm(j, cut.top, cut.decay / cut.servers, limit, reserve, _cap(cut, blockers))
    found.lead(term, {k: rarity for k, (rarity, _) in likeliest.items()}, limit)
    description = f"a backlog at station {found.network.stations[j]}"
    tries = cut.tries
    for k, (rarity, need) in likeliest.items():
        frequency = tries * math.exp(-max(depths[need] - start, 0.0))
        reach = math.exp(min(depths[aimed] - depths[need], 0.0))
        found.add(Way(description, k, math.exp(-rarity), frequency, term, reach, cut.arrivals(k)))
    return term


def backlog_ways(
    found: Findings, j: int, station: StationVisits, cut: StationCut
) -> BacklogTerm | None:
    """Add what a backlog of a cut of station ``j`` can do to its members, and return its term."""
    if cut.decay == math.inf:
        return None
    return _add_backlog(found, j, cut, [] if found.preemptive else station.blockers(cut))
