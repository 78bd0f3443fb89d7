"""Networks and runs that the simulator's tests share."""

from fractions import Fraction

from scipy import stats

import symedf
from tests.support import numbered


def clockwork(route, period, deadline, services):
    """A class in which nothing is random."""
    return {
        "route": route,
        "rate": Fraction(1, period),
        "deadline": deadline,
        "service_rate": [Fraction(1, time) for time in services],
        "arrival_scv": 0,
        "service_scv": 0,
    }


def series(stations, rate, deadline):
    """One class through exponential stations, and its late fraction: a gamma tail."""
    network = numbered([range(1, stations + 1)], [deadline], rate)
    return network, stats.gamma.sf(deadline * (1 - float(Fraction(rate))), stations)


def whole_run(network, events=2 * 10**6, **options):
    """The averages of a plain run of exactly so many events."""
    state = [0] * len(network.stations)
    return symedf.simulate(
        network, state, profiles=0, min_events=events, max_events=events, **options
    )
