"""Turn a network, and perhaps a guide, into the kernel's records."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from symedf.model.network import Network
from symedf.model.structure import servers_of, stops_of
from symedf.model.weights import deadlines_of
from symedf.simulation.arrays import CLASS, CUT, PIECE, STATION, VISIT, Plan, Records
from symedf.simulation.guide import (
    CLOSE,
    BacklogTerm,
    BlockerTerm,
    Guide,
    Jam,
    Journey,
    LongService,
    Term,
)
from symedf.simulation.ticks import choose_tick

_NO_TARGET = -1  # a count that is never met


def _classes_and_pieces(network: Network, tick: Fraction) -> tuple[Records, Records]:
    classes = np.zeros(len(network.classes), CLASS)
    pieces: list[tuple[float, float, float]] = []
    visits = 0
    for row, c, deadline in zip(classes, network.classes, deadlines_of(network)):
        assert c.rate
        gap = 1 / c.rate / tick
        row["mean"] = float(gap if c.arrival_scv else math.ceil(gap))
        row["scv"] = float(c.arrival_scv)
        row["first_visit"] = visits
        visits += len(c.route)
        row["last_visit"] = visits - 1
        row["first_piece"] = len(pieces)
        cumulative = Fraction(0)
        for piece in deadline.pieces:
            cumulative += piece.probability
            low = math.ceil(piece.low / tick)
            high = math.ceil(piece.high / tick)
            pieces.append((float(cumulative), float(low), float(high)))
        row["last_piece"] = len(pieces) - 1
    return classes, np.array(pieces, PIECE)


def _visits(network: Network, tick: Fraction) -> Records:
    visits = np.zeros(sum(len(c.route) for c in network.classes), VISIT)
    rows = iter(visits)
    for c, stops in zip(network.classes, stops_of(network)):
        services = [1 / rate / tick for rate in c.service_rate or ()]
        journey = sum(services)
        before = Fraction(0)
        for n, (j, service, scv) in enumerate(zip(stops, services, c.service_scv)):
            row = next(rows)
            row["before"] = float(math.ceil(before))
            before += service
            row["after"] = float(journey - before)
            row["mean"] = float(service if scv else math.floor(service))
            row["scv"] = float(scv)
            row["long_time"] = np.inf
            row["station"] = j
            row["comes_back"] = n + 1 < len(stops) and stops[n + 1] == j
    return visits


def _groups(
    network: Network, totals: Sequence[int | None], mix: Sequence[Sequence[int]] | None
) -> tuple[list[int], list[int]]:
    """Each visit's group, and each group's target. The last group is that of the free stations."""
    targets: dict[object, int] = {}
    keys: list[object] = []
    for k, stops in enumerate(stops_of(network)):
        for j in stops:
            total = totals[j]
            if total is None:
                keys.append(None)
            elif mix:
                keys.append((k, j))
                targets[k, j] = mix[j][k]
            else:
                keys.append(j)
                targets[j] = total
    targets[None] = _NO_TARGET
    numbers = {key: n for n, key in enumerate(targets)}
    return [numbers[key] for key in keys], list(targets.values())


def make_plan(
    network: Network,
    totals: Sequence[int | None] | None = None,
    mix: Sequence[Sequence[int]] | None = None,
    interval: Fraction | int = 10,
    preemptive: bool = True,
) -> Plan:
    """The records for a network, in ticks.

    A profile is due after each ``interval`` spent at the ``totals`` (by station, with None for a
    free one), or at the ``mix`` (by station and class).

    A time that is no whole number of ticks is rounded in the customer's favour: a service down, a
    period or a deadline up.
    """
    tick, _ = choose_tick(network)
    classes, pieces = _classes_and_pieces(network, tick)
    groups, targets = _groups(network, totals or [None] * len(network.stations), mix)
    visits = _visits(network, tick)
    visits["group"] = groups
    stations = np.zeros(len(network.stations), STATION)
    stations["servers"] = servers_of(network)
    stations["first_server"] = np.cumsum(stations["servers"]) - stations["servers"]
    return Plan(
        classes=classes,
        pieces=pieces,
        visits=visits,
        stations=stations,
        cuts=np.zeros(0, CUT),
        targets=np.array(targets, np.int64),
        thresholds=np.array([np.inf]),
        guided=False,
        preemptive=bool(preemptive),
        interval=float(interval / tick),
        tick=float(tick),
    )


def with_guide(plan: Plan, guide: Guide, tick: Fraction) -> tuple[Plan, dict[Term, int]]:
    """The plan with a guide's terms in it, and the place of each among the sightings."""
    backlogs = sorted(term for term in guide.terms if isinstance(term, BacklogTerm))
    places: dict[Term, int] = {term: n for n, term in enumerate(backlogs)}
    cuts = np.zeros(len(backlogs), CUT)
    cuts["top"] = [float(math.ceil(term.cut / tick)) for term in backlogs]
    cuts["behind"] = cuts["top"] / float(CLOSE)
    cuts["reserve"] = [term.reserve / plan.tick for term in backlogs]
    cuts["cap"] = [term.cap / plan.tick for term in backlogs]
    cuts["slope"] = [term.slope * plan.tick for term in backlogs]
    cuts["limit"] = [term.limit for term in backlogs]

    stations = plan.stations.copy()
    cut_stations = [term.station for term in backlogs]
    stations["first_cut"] = np.searchsorted(cut_stations, range(len(stations)), "left")
    stations["end_cut"] = np.searchsorted(cut_stations, range(len(stations)), "right")

    classes = plan.classes.copy()
    visits = plan.visits.copy()
    for term in guide.terms:
        if isinstance(term, BlockerTerm):
            visit = int(classes["first_visit"][term.owner]) + term.stop
            visits["blocker_slope"][visit] = term.slope * plan.tick
            visits["blocker_slack"][visit] = term.slack / plan.tick
        elif isinstance(term, LongService):
            visit = int(classes["first_visit"][term.owner]) + term.stop
            visits["long_time"][visit] = term.time / plan.tick
            places[term] = len(cuts) + visit
        elif isinstance(term, Journey):
            classes["journey_slope"][term.owner] = term.slope * plan.tick
            places[term] = len(cuts) + len(visits) + term.owner
        elif isinstance(term, Jam):
            stations["jam_slope"][term.station] = term.slope * plan.tick
            stations["jam_slack"][term.station] = term.slack / plan.tick
            places[term] = len(cuts) + len(visits) + len(classes) + term.station
    guided = plan._replace(
        classes=classes, visits=visits, stations=stations, cuts=cuts, guided=True
    )
    return guided, places
