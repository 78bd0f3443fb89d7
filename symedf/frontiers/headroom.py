"""How far each queue can grow, the others fixed, before the least frontier falls below zero."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from symedf.exact import Number, to_float
from symedf.frontiers.inverse import Solution, System
from symedf.frontiers.station import lower
from symedf.model.network import Network
from symedf.model.weights import deadlines_of

_RESOLUTION = 2**100


def headroom_work(network: Network) -> int:
    """Roughly what the headrooms cost: stations times visits, a curved piece counting as five."""
    work = 0
    for route, deadline in zip(network.routes, deadlines_of(network)):
        work += len(route) * sum(1 if piece.low == piece.high else 5 for piece in deadline.pieces)
    return len(network.stations) * work


def headrooms(system: System, state: Sequence[Fraction], solution: Solution) -> list[Number]:
    """Every station's headroom, at a state whose frontiers are all zero or above."""
    frontiers = solution.frontiers
    arrivals = system.arrivals(frontiers)
    feeds: dict[int, set[int]] = defaultdict(set)
    for k, route in enumerate(system.routes):
        for step, stop in enumerate(route):
            if arrivals[stop.station][k].top >= frontiers[stop.station]:
                for earlier in route[:step]:
                    feeds[earlier.station].add(stop.station)

    result: list[Number] = []
    for j, queue in enumerate(state):
        moving = {j}  # the stations whose frontiers fall as this queue grows
        pending = [j]
        while pending:
            new = feeds[pending.pop()] - moving
            moving |= new
            pending += new
        own_limit = sum(a.above(Fraction(0)) for a in arrivals[j].values()) - queue
        room, exact = _search(_restrict(system, moving, frontiers), state, j, own_limit)
        held_are_exact = solution.inexact <= moving
        result.append(room if exact and held_are_exact else to_float(room))
    return result


def _restrict(system: System, moving: set[int], frontiers: dict[int, Fraction]) -> System:
    """The equations of the ``moving`` stations, with the other frontiers held."""
    routes = []
    for route in system.routes:
        if any(stop.station in moving for stop in route):
            kept = []
            ceiling = None
            for stop in route:
                if stop.station in moving:
                    kept.append(stop._replace(ceiling=ceiling))
                else:
                    ceiling = lower(ceiling, frontiers[stop.station])
            routes.append(kept)
    return System(routes)


def _search(
    system: System, state: Sequence[Fraction], station: int, high: Fraction
) -> tuple[Fraction, bool]:
    """Newton's method inside a bracket. On linear pieces it lands on the root exactly.

    The least frontier can rest at zero over an interval, so the answer is the growth that is on
    time while one tick more is late. The same two evaluations give the slopes.
    """

    def solve(growth: Fraction) -> Solution:
        grown = list(state)
        grown[station] += growth
        return system.invert(grown)

    curved = any(not route[0].deadline.is_discrete for route in system.routes)
    tick = high / _RESOLUTION
    low = Fraction(0)
    growth = high
    tried = set()
    while high - low > tick:
        tried.add(growth)
        here = solve(growth)
        least = min(here.frontiers.values())
        if least == 0 == here.frontiers[station]:
            return growth, not here.inexact
        after = solve(growth + tick).frontiers
        if least >= 0 > min(after.values()):
            if least == 0:
                return growth, not here.inexact
            low = growth
            break
        if least >= 0:
            low = growth
        else:
            high = growth
        guess = min(
            growth + tick * f / (f - after[j]) for j, f in here.frontiers.items() if after[j] < f
        )
        if curved:  # round it, or its digits would double at each step
            guess = guess // (tick / 2) * (tick / 2)
        growth = guess if low <= guess <= high and guess not in tried else (low + high) / 2
    simple = low.limit_denominator(10**12)
    if abs(simple - low) <= tick:
        here = solve(simple)
        if min(here.frontiers.values()) == 0 and not here.inexact:
            return simple, True
    return low, False
