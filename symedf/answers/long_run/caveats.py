"""Warnings of the cases in which a prediction is poor. docs/accuracy.md measures the thresholds."""

import math
from collections.abc import Iterator, Sequence

from symedf.exact import TINY
from symedf.long_run.chain import Estimate
from symedf.long_run.hazards import hazards_of
from symedf.long_run.heavy_traffic import pieces_of
from symedf.model.network import Network
from symedf.model.weights import deadlines_of, intensities, weights_of

REGULAR_SERVICE = 0.5  # a station's service scv, weighted by load, is regular below this
FEW_SERVICE_TIMES = 15  # a deadline is short below this many times its route's mean service
FAR_SAFER = 5  # than the worst class of its piece of the network
LIGHT_TRAFFIC = 0.7
ROUGH = 0.1  # a standard error above this share of its estimate

DOUBTS = {
    "regular": "regular service in series, so the real late fraction may be many times lower, "
    "or a few times higher",
    "short": f"a deadline of under {FEW_SERVICE_TIMES} service times, so the real late fraction "
    "may be far higher",
    "safer": "far safer than the worst class, so the prediction may be several times too high",
    "light": f"traffic intensity below {LIGHT_TRAFFIC}, far from the heavy traffic that the model "
    "assumes",
}


def listed(kind: str, names: Sequence[str]) -> str:
    """``class a``, or ``classes a, b, c and 4 more``."""
    plural = ("es" if kind == "class" else "s") * (len(names) > 1)
    more = f" and {len(names) - 4} more" * (len(names) > 4)
    return f"{kind}{plural} {', '.join(names[:4])}{more}"


def _in_regular_series(network: Network) -> list[int]:
    loads, scvs = intensities(network), [0.0] * len(network.stations)
    for c, route, row in zip(network.classes, network.routes, weights_of(network, "workload")):
        for j, load, scv in zip(route, row, c.service_scv):
            scvs[j] += float(load / loads[j] * scv)
    counts = (sum(scvs[j] < REGULAR_SERVICE for j in route) for route in network.routes)
    return [k for k, count in enumerate(counts) if count > 1]


def _light(network: Network) -> list[int]:
    return [j for j, load in enumerate(intensities(network)) if float(load) < LIGHT_TRAFFIC]


def doubts(network: Network, late: Sequence[float]) -> dict[str, list[int]]:
    """The classes to which each of ``DOUBTS`` applies, given their predicted late fractions."""
    worst: dict[int, float] = {}
    for piece in pieces_of(network):
        worst |= dict.fromkeys(piece, max(late[k] for k in piece))
    short = []
    for k, (c, deadline) in enumerate(zip(network.classes, deadlines_of(network))):
        least = FEW_SERVICE_TIMES * sum(1 / rate for rate in c.service_rate or ())
        short += [k] * any(high >= 0 and low < least for low, high, _ in deadline.pieces)
    light = set(_light(network))
    return {
        "regular": [k for k in _in_regular_series(network) if TINY < late[k] < 1],
        "short": [k for k in short if late[k] < 1],
        "safer": [k for k, x in enumerate(late) if TINY < x < worst[k] / FAR_SAFER],
        "light": [k for k, route in enumerate(network.routes) if light & {*route}],
    }


def _of_stations(network: Network) -> Iterator[str]:
    stations = network.stations
    if light := _light(network):
        yield f"{listed('station', [stations[j] for j in light])}: {DOUBTS['light']}"
    decays = hazards_of(network).decays
    if fixed := [
        j for j, x in zip(stations, decays) if x == math.inf and network.classes_at(j)[1:]
    ]:
        yield (
            f"{listed('station', fixed)}: no randomness, so the model sees no queue; "
            "customers who arrive together still wait, and may be late far more often"
        )


def caveats(network: Network, late: Sequence[Estimate], possible: Sequence[bool]) -> Iterator[str]:
    """``late`` goes by class, and ``possible`` says who can be late at all."""
    measured, every = doubts(network, [x.value for x in late]), range(len(late))
    found = {DOUBTS[doubt]: measured[doubt] for doubt in ("regular", "short", "safer")} | {
        "no randomness on the route, so the model sees no queue; customers who arrive together "
        "still wait": [k for k in every if not possible[k]],
        f"the late fraction is below {TINY:g}, too small to compute": [
            k for k in every if possible[k] and late[k].value <= TINY
        ],
        "the sample is rough, and its standard error may be too low; compare another seed": [
            k for k in every if late[k].value > TINY and late[k].error > ROUGH * late[k].value
        ],
    }
    for warning, classes in found.items():
        if classes:
            yield f"{listed('class', [network.class_names[k] for k in classes])}: {warning}"
    yield from _of_stations(network)


def share_caveats(network: Network) -> Iterator[str]:
    """Those that bear on the regions' shares of time."""
    if regular := [network.class_names[k] for k in _in_regular_series(network)]:
        yield f"{listed('class', regular)}: regular service in series, which the model fits poorly"
    yield from _of_stations(network)
