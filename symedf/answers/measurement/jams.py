"""How often long services, which cannot be interrupted, hold so much of a pool that a cut is late.

They may hold all its servers. Or they hold some, for as long as it takes the cut to build a backlog
on the others. The chances are rough: they take the busy servers to be those of M/M/c.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import bdtrc, gammaln, softmax

from symedf.answers.measurement.cuts import StationCut, StationVisits
from symedf.answers.measurement.findings import Findings
from symedf.answers.measurement.services import StopService
from symedf.simulation.guide import SMALL_POOL, BacklogTerm, Jam, Term, Way

_COUNTS = 4  # of held servers are tried, and as many more about the count that overloads the rest
_NEARBY = 3  # lengths of a service: one that is further upstream is foreseen too vaguely


class Holding(NamedTuple):
    """So many servers are held that the ``cut`` waits for over ``slack``, with this ``chance``."""

    cut: StationCut
    servers: int
    slack: float
    chance: float
    frequency: float


def _held(
    station: StationVisits, blockers: Sequence[StopService], count: int, time: float
) -> float:
    """The chance that at least ``count`` servers are held, each for longer than ``time`` yet."""
    load = sum(service.blocks(0.0) for service in station.services)
    busy = np.arange(station.servers + 1)
    log_chances = busy * math.log(load) - gammaln(busy + 1)
    log_chances[-1] -= math.log(max(1 - load / station.servers, 1e-15))
    each = min(sum(service.blocks(time) for service in blockers) / load, 1.0)
    return float(softmax(log_chances)[count:] @ bdtrc(count - 1, busy[count:], each))


def _counts(cut: StationCut) -> set[int]:
    """A few numbers of held servers, among which the likeliest should be."""
    spare = cut.servers - math.floor(cut.load)
    counts = {*np.linspace(1, cut.servers, _COUNTS).round().astype(int).tolist()}
    counts.update(range(spare - _COUNTS // 2, spare + _COUNTS // 2))
    return {count for count in counts if 1 <= count <= cut.servers}


def _holdings(found: Findings, station: StationVisits, cut: StationCut) -> Iterator[Holding]:
    """Those that would make the cut's likeliest wanted visit late."""
    blockers = station.blockers(cut)
    if not blockers:
        return
    wanted = [member for member in cut.members if found.is_wanted(member.service.owner)]
    slacks = [m.lead - float(m.service.mean + m.service.after) for m in wanted or cut.members]
    slack = max(min(slacks), 0.0)
    longest = max(service.length for service in blockers)
    for count in sorted(_counts(cut)):
        free = cut.servers - count
        if math.isclose(free, cut.load):
            continue
        time = slack * max(free, cut.load) / abs(free - cut.load)
        chance = _held(station, blockers, count, time)
        if chance and slack and free > cut.load:
            chance *= math.exp(-station.cut(cut.top, free).decay * slack)
        if chance:
            # It ends when the first of its services does, and needs a customer to suffer from it.
            yield Holding(cut, count, slack, chance, chance * min(count / longest, cut.tries))


def _chances(holding: Holding) -> dict[int, float]:
    return {m.service.owner: float(m.share) * holding.chance for m in holding.cut.members}


def _rarities(holding: Holding) -> dict[int, float]:
    return {k: -math.log(chance) for k, chance in _chances(holding).items() if chance}


def _wanted_chance(found: Findings, holding: Holding) -> float:
    chances = _chances(holding)
    return max((chances[k] for k in chances if found.is_wanted(k)), default=0.0)


def _is_foreseen(station: StationVisits, holding: Holding) -> bool:
    """Whether a jam's term can tell which of the services that matter will overlap."""
    blockers = station.blockers(holding.cut)
    near = [s for s in blockers if s.before <= _NEARBY * s.length]
    total = sum(service.blocks(holding.slack) for service in blockers)
    return sum(service.blocks(holding.slack) for service in near) >= 0.9 * total


def jam_ways(
    found: Findings,
    j: int,
    station: StationVisits,
    cuts: Sequence[StationCut],
    terms: Sequence[BacklogTerm | None],
) -> None:
    """Add the jams of the pool at station ``j``. The ``terms`` are those of the cuts' backlogs."""
    by_cut = [list(_holdings(found, station, cut)) for cut in cuts]
    every = [holding for holdings in by_cut for holding in holdings]
    if not every:
        return
    aimed = max(every, key=lambda holding: _wanted_chance(found, holding))
    jam = None
    if station.servers <= SMALL_POOL and aimed.slack and aimed.chance < 1:
        depth = -math.log(aimed.chance)
        jam = Jam(j, depth / (station.servers * aimed.slack), aimed.slack)
        found.lead(jam, _rarities(aimed), depth)

    description = f"long services that jam station {found.network.stations[j]}"
    for holdings, backlog in zip(by_cut, terms):
        for holding in holdings:
            term: Term | None = None
            reach = 1.0
            if holding.servers < station.servers and backlog:
                term = backlog
                found.lead(backlog, _rarities(holding), backlog.limit)
            elif _is_foreseen(station, holding):
                term = jam
                if holding.slack > aimed.slack:
                    reach = min(holding.chance / aimed.chance, 1.0)
            for k, chance in _chances(holding).items():
                arrivals = holding.cut.arrivals(k)
                found.add(Way(description, k, chance, holding.frequency, term, reach, arrivals))
