"""Warnings of the cases in which a prediction is poor. The accuracy panel sets the thresholds."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

from symedf.answers.long_run.hold_ups import HoldUps
from symedf.answers.long_run.mixed_pools import overrated_by_pools
from symedf.errors import few
from symedf.exact import TINY
from symedf.long_run.delays import upset_by_pools
from symedf.long_run.demands import demands_of
from symedf.long_run.hazards import Hazards
from symedf.long_run.periodic import by_whole_jobs
from symedf.long_run.records import Estimate
from symedf.long_run.solution import Solution
from symedf.model.network import Network
from symedf.model.weights import intensities
from symedf.printing.estimates import two_digits

REGULAR_SERVICE = 0.5  # a station's service scv, weighted by load, is regular below this
ROUGHER = 2  # a service scv over this many times the arrivals' makes a class's stream rougher
LIGHT_TRAFFIC = 0.7
ROUGH = 0.1  # a standard error above this share of its estimate
VERY_ROUGH = 0.3
_ABOVE_ESTIMATE = 2  # how far a rough chance must lie above a prediction, for a warning
_ABOVE_BOUND = 10  # the same for an upper bound
_NEGLIGIBLE = 1e-15
FAR_LATER = 2.02  # twice, and the error of the arithmetic

DOUBTS = {
    "roughened": "regular arrivals pass through variable service, and reach a later stop in "
    "bunches; the real late fraction may be many times higher",
    "delayed": "classes meet after unequal times in service at pools, which the model "
    "does not see; the real late fraction may be far higher or lower",
    "held up": "a long service at another station can flood this route, or send an overdue job "
    "down it, which the model does not see; the real late fraction may be far higher",
    "periodic": "periodic work comes one whole job at a time, which the model does not see; the "
    "real late fraction may be far higher",
    "ceiling": "the figure is a rough ceiling, that of a customer who is always last in line; "
    "the real late fraction is usually several times lower",
    "mixed pool": "the model takes a full pool to hold only the blocker's long services, though "
    "shorter ones free a server sooner; the real late fraction may be far lower",
}
_IN_SERIES = "regular service in series, which the heavy-traffic model fits poorly"


def listed(kind: str, names: Sequence[str], most: int = 4) -> str:
    """``class a``, or ``classes a, b, c, d and 4 more``."""
    if len(names) > 1:
        kind += "es" if kind == "class" else "s"
    return f"{kind} {few(names, most)}"


def _in_regular_series(network: Network) -> list[int]:
    is_regular = []
    for demands in demands_of(network):
        visits = [(d.rate * x.mean, x.scv) for d in demands.values() for x in d.visits]
        scv = sum(load * scv for load, scv in visits) / sum(load for load, _ in visits)
        is_regular.append(scv < REGULAR_SERVICE)
    return [k for k, route in enumerate(network.routes) if sum(is_regular[j] for j in route) > 1]


def _meeting_bunches(network: Network) -> list[int]:
    """The classes that share a station with one whose regular arrivals were roughened before it."""
    stations: set[str] = set()
    for c in network.classes:
        for n, scv in enumerate(c.service_scv):
            if scv > ROUGHER * c.arrival_scv:
                stations.update(c.route[n + 1 :])
                break
    return [k for k, c in enumerate(network.classes) if stations.intersection(c.route)]


def in_series(network: Network) -> Iterator[str]:
    """For the heavy-traffic model, which does not see one station shield the next."""
    regular = [network.class_names[k] for k in _in_regular_series(network)]
    if regular:
        yield f"{listed('class', regular)}: {_IN_SERIES}"


def _far_above(chances: Sequence[float], late: Sequence[float], factor: float) -> list[int]:
    return [k for k, x in enumerate(chances) if x > max(factor * late[k], _NEGLIGIBLE)]


def doubts(
    network: Network, hazards: Hazards, solution: Solution, preemptive: bool
) -> dict[str, list[int]]:
    """The classes to which each of ``DOUBTS`` applies."""
    classes = range(len(network.classes))
    late = [solution.beyond(k, Fraction(0)).value for k in classes]
    hold_ups = HoldUps(network, preemptive)
    periodic = _far_above(hold_ups.by_periodic_jobs(), late, _ABOVE_ESTIMATE)
    periodic += _far_above(by_whole_jobs(network, preemptive), late, _ABOVE_BOUND)
    found = {
        "roughened": [k for k in _meeting_bunches(network) if late[k] < 1],
        "delayed": upset_by_pools(network, hazards, late),
        "held up": _far_above(hold_ups.from_elsewhere(), late, _ABOVE_ESTIMATE),
        "periodic": sorted(set(periodic)),
    }
    too_low = found["held up"] + found["periodic"]
    overrated = [] if preemptive else overrated_by_pools(network, solution)
    found["ceiling"] = [k for k in classes if k not in too_low and solution.is_at_ceiling(k)]
    found["mixed pool"] = [k for k in overrated if k not in too_low]
    return found


def _without_randomness(network: Network, hazards: Hazards) -> Iterator[str]:
    fixed = [
        station
        for station, decay in zip(network.stations, hazards.decays)
        if decay == math.inf and sum(c.route.count(station) for c in network.classes) > 1
    ]
    if fixed:
        yield (
            f"{listed('station', fixed)}: no randomness, so the model sees no queue; "
            "customers who arrive together still wait, and may be late far more often"
        )


def caveats(
    network: Network, hazards: Hazards, solution: Solution, preemptive: bool
) -> Iterator[str]:
    """Those on the classes' late fractions."""
    late = [solution.beyond(k, Fraction(0)) for k in range(len(network.classes))]
    possible = [solution.can_be_late(k, Fraction(0)) for k in range(len(late))]
    values = [estimate.value for estimate in late]
    doubted = doubts(network, hazards, solution, preemptive)
    found = {DOUBTS[doubt]: classes for doubt, classes in doubted.items()}
    never = [k for k, can_be_late in enumerate(possible) if not can_be_late]
    too_small = [k for k, value in enumerate(values) if possible[k] and value <= TINY]
    too_small = [k for k in too_small if k not in doubted["held up"] + doubted["periodic"]]
    rough = [k for k, x in enumerate(late) if x.value > TINY and (x.error or 0) > ROUGH * x.value]
    found |= {
        "no randomness on the route, so the model sees no queue; customers who arrive together "
        "still wait": never,
        f"the late fraction is below {TINY:g}, too small to compute": too_small,
        "the sample is rough, and its standard error may be too low; compare another seed": rough,
    }
    for warning, classes in found.items():
        if classes:
            yield f"{listed('class', [network.class_names[k] for k in classes])}: {warning}"
    yield from _without_randomness(network, hazards)


def rough_stations(behind: Sequence[Estimate]) -> Iterator[str]:
    """A sample that is poor for some stations may have missed the rarest lateness at any."""
    if any((x.error or 0) > VERY_ROUGH * x.value > VERY_ROUGH * TINY for x in behind):
        yield (
            "the stations' own late fractions are a rough sample, and the smallest may be orders "
            "of magnitude too low; the classes' are sampled apart from them"
        )


def far_later(
    network: Network, late: Sequence[float], other: Sequence[float], how: str, flag: str
) -> Iterator[str]:
    """Warn of the classes that are over twice as late in the ``other`` figures."""
    later = [k for k, x in enumerate(other) if x > FAR_LATER * max(late[k], TINY)]
    if later:
        names = [network.class_names[k] for k in later]
        worst = max(later, key=lambda k: other[k])
        figure = two_digits(other[worst])
        if len(later) > 1:
            figure = f"up to {figure}"
        yield f"{listed('class', names)}: over twice as late {how} ({figure}); see {flag}"


def share_caveats(network: Network, hazards: Hazards) -> Iterator[str]:
    """Those that bear on the regions' shares of time, which come from the heavy-traffic chain."""
    yield from in_series(network)
    loads = zip(network.stations, intensities(network))
    light = [station for station, load in loads if float(load) < LIGHT_TRAFFIC]
    if light:
        yield (
            f"{listed('station', light)}: traffic intensity below {LIGHT_TRAFFIC}, far from the "
            "heavy traffic that the model assumes"
        )
    yield from _without_randomness(network, hazards)
