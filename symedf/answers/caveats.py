"""Warnings of the cases in which a prediction is known to be poor."""

from collections.abc import Callable, Iterator, Sequence

from symedf.exact import TINY
from symedf.model.network import Network
from symedf.model.weights import deadlines_of, intensities, weights_of
from symedf.theory.chain import Estimate
from symedf.theory.long_run import pieces_of

REGULAR_SERVICE = 0.5  # a station's service scv, weighted by load, is regular below this
FEW_SERVICE_TIMES = 20  # a deadline is short below this many times its route's mean service
FAR_SAFER = 10  # than the worst class of its piece of the network
LIGHT_TRAFFIC = 0.7  # the least intensity at which the approximation has been tried
ROUGH = 0.1  # a standard error above this share of its estimate


def listed(kind: str, names: Sequence[str]) -> str:
    """``class a``, or ``classes a, b, c and 4 more``."""
    plural = ("es" if kind == "class" else "s") * (len(names) > 1)
    more = f" and {len(names) - 4} more" * (len(names) > 4)
    return f"{kind}{plural} {', '.join(names[:4])}{more}"


def caveats(network: Network, late: Sequence[Estimate], possible: Sequence[bool]) -> Iterator[str]:
    """``late`` goes by class, and ``possible`` says who can be late at all."""
    classes, loads = network.classes, intensities(network)
    scvs = [0.0] * len(loads)
    for c, route, row in zip(classes, network.routes, weights_of(network, "workload")):
        for j, load, scv in zip(route, row, c.service_scv):
            scvs[j] += float(load / loads[j] * scv)
    worst: dict[int, float] = {}
    for piece in pieces_of(network):
        worst |= dict.fromkeys(piece, max(late[k].value for k in piece))

    deadlines = deadlines_of(network)

    def is_short(k: int) -> bool:
        service = sum(1 / rate for rate in classes[k].service_rate or ())
        pieces = deadlines[k].pieces
        return any(high >= 0 and low < FEW_SERVICE_TIMES * service for low, high, _ in pieces)

    tests: dict[str, Callable[[int], bool]] = {
        "regular service in series, so the real late fraction may be many times lower": (
            lambda k: (
                sum(scvs[j] < REGULAR_SERVICE for j in network.routes[k]) > 1
                and TINY < late[k].value < 1
            )
        ),
        f"a deadline of under {FEW_SERVICE_TIMES} service times, so the real late fraction may be "
        "far higher": lambda k: late[k].value < 1 and is_short(k),
        "far safer than the worst class, so the prediction may be several times too high": (
            lambda k: TINY < late[k].value < worst[k] / FAR_SAFER
        ),
        "no randomness on the route, so the model sees no queue; customers who arrive together "
        "still wait": lambda k: not possible[k],
        f"the late fraction is below {TINY:g}, too small to compute": (
            lambda k: possible[k] and late[k].value <= TINY
        ),
        "the sample is rough, and its standard error may be too low; compare another seed": (
            lambda k: late[k].value > TINY and late[k].error > ROUGH * late[k].value
        ),
    }
    for warning, applies in tests.items():
        if names := [c.name for k, c in enumerate(classes) if applies(k)]:
            yield f"{listed('class', names)}: {warning}"
    if names := [j for j, load in zip(network.stations, loads) if float(load) < LIGHT_TRAFFIC]:
        yield (
            f"{listed('station', names)}: traffic intensity below {LIGHT_TRAFFIC}, "
            "far from the heavy traffic that the model assumes"
        )
