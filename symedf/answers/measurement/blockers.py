"""Lateness that comes from one long service of someone else's, at a station with one server."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from symedf.answers.measurement.cuts import StationVisits
from symedf.answers.measurement.findings import UNREACHABLE, Findings
from symedf.answers.measurement.services import StopService, slices
from symedf.simulation.guide import BlockerTerm, LongService, Way
from symedf.simulation.rarities import LONG_JOB


class Victim(NamedTuple):
    """The customers of a visit whose deadline lies in one piece, who come at ``rate``.

    ``slacks`` are the times that they could wait, from the longest, with their chances.
    """

    owner: int
    rate: float
    least_lead: float
    slacks: list[tuple[float, float]]


class Harm(NamedTuple):
    """A service makes the ``victim`` late with this ``chance``, if it takes over ``time``."""

    victim: Victim
    time: float
    chance: float


def _victims(station: StationVisits) -> Iterator[Victim]:
    for service in station.services:
        for piece in station.deadlines[service.owner].pieces:
            slacks = [(float(time - service.journey), p) for time, p in slices([piece])]
            rate = service.rate * float(piece.probability)
            yield Victim(service.owner, rate, float(piece.low - service.before), slacks)


def _harm(service: StopService, lead: float, victim: Victim, preemptive: bool) -> Harm:
    """Under preemption, a service holds up only those who come once it is the more urgent."""
    delay = max(lead - victim.least_lead, 0.0) if preemptive else 0.0
    chance = sum(p * service.blocks(slack + delay) for slack, p in victim.slacks)
    least, _ = victim.slacks[-1]
    return Harm(victim, max(least + delay, 0.0), chance)


def _nearly(service: StopService, time: float) -> float:
    """A little less than the usual length of those services that take over ``time``."""
    rate = service.rate * service.exceeds(time)
    if not service.scv or not rate:
        return time
    usual = time + service.blocks(time) / rate
    return max(usual - 2 * service.scale, usual / 2)


def _add_service(found: Findings, service: StopService, harms: list[Harm]) -> None:
    """The run counts the services that are nearly long enough for the likeliest wanted harm."""
    wanted = [harm for harm in harms if found.is_wanted(harm.victim.owner)]
    aimed = max(wanted or harms, key=lambda harm: harm.chance)
    nearly = _nearly(service, aimed.time)
    counted = LongService(
        service.owner, service.stop, nearly, service.rate * service.exceeds(nearly)
    )
    description = f"a long service of class {found.network.class_names[service.owner]}"
    rarities: dict[int, float] = {}
    for victim, time, chance in harms:
        frequency = service.rate * service.exceeds(time)
        reach = min(service.exceeds(_nearly(service, time)) / service.exceeds(nearly), 1.0)
        found.add(Way(description, victim.owner, chance, frequency, counted, reach, victim.rate))
        rarities[victim.owner] = min(rarities.get(victim.owner, math.inf), -math.log(chance))
    if service.scv and not found.preemptive:
        slope = 1 / service.scale
        found.lead(
            BlockerTerm(service.owner, service.stop, slope, aimed.time),
            rarities,
            slope * aimed.time,
        )


def blocker_ways(found: Findings, station: StationVisits) -> None:
    """Add what each service can do to others.

    A service of usual length that could be interrupted, or is as urgent, is only part of a backlog.
    """
    victims = list(_victims(station))
    load = sum(service.rate * float(service.mean) for service in station.services)
    usual = load / sum(service.rate for service in station.services)
    for service in station.services:
        lead = float(station.deadlines[service.owner].largest - service.before)
        if service.length > LONG_JOB * usual:
            exposed = victims
        elif found.preemptive:
            continue
        else:
            exposed = [victim for victim in victims if victim.least_lead < lead]
        harms = [_harm(service, lead, victim, found.preemptive) for victim in exposed]
        harms = [harm for harm in harms if harm.chance > UNREACHABLE]
        if harms:
            _add_service(found, service, harms)
