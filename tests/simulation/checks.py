"""Statistical checks, which the tests run briefly and the soak at length."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy import stats

import symedf
from benchmarks.ciw_model import ciw_simulation, late_counts
from benchmarks.rare_cases import Case, flow
from symedf import Network
from tests.long_run.exact import erlang_c, mmc_longer
from tests.simulation.models import whole_run
from tests.support import paper

# Served first, the alarm would stay an exponential time of rate 0.998. Bulk work is ahead of it
# only after waiting for 51, which adds under 3% to the late fraction.
ALARM = Case("alarm", Network([flow(0.002, 9), flow(0.75, 60)]), math.exp(-0.998 * 9), "exact")
LIGHT = Case("light load", Network([flow(0.1, 23)]), math.exp(-0.9 * 23), "exact")
# The transfers are never urgent, so this is a queue with priorities. The first class's time in it
# has the transform (0.3 + 0.05 / (s + 0.1)) / (s + 0.8), whose tail is 5/7 exp(-t / 10).
BLOCKED = Case(
    "blocking",
    Network([flow(0.2, 120), flow(0.05, 3000, service_time=10)]),
    5 / 7 * math.exp(-12),
    "exact",
    preemptive=False,
)
POOL = Case("M/M/3", Network([flow(2, 23)], servers={1: 3}), mmc_longer(3, 2, 1, 23), "exact")
# The first class takes no time, so it waits only if both servers are busy, for the first to finish.
JAMMED = Case(
    "a jammed pool",
    Network(
        [flow(0.1, 70, service_time=1e-6, service_scv=0), flow(0.09, 5000, service_time=10)],
        servers={1: 2},
    ),
    float(erlang_c(2, "0.9")) * math.exp(-14),
    "exact",
    preemptive=False,
)


class Coverage(NamedTuple):
    runs: int
    covered: int
    worst_miss: float  # the factor between the value and the nearer end of an interval
    mean_ratio: float  # of the estimates to the value


def coverage(case, seeds, **options):
    """Of the first class, which every run must resolve by splitting."""
    misses = []
    ratios = []
    for seed in range(seeds):
        result = symedf.simulate(case.network, seed=seed, preemptive=case.preemptive, **options)
        assert (result.method, result.stopped) == ("splitting", "complete"), (case.name, seed)
        low, high = result.classes[1].late_interval
        misses.append(max(1, low / case.late, case.late / high))
        ratios.append(result.classes[1].late_fraction / case.late)
    return Coverage(seeds, misses.count(1), max(misses), sum(ratios) / seeds)


SINGLE_SERVERS = paper((16, 12, 6, 3), "0.25")
POOLS = Network(
    [
        flow(0.25, 22, route=[1, 2], service_time=[5, 2]),
        flow(0.2, 14, route=[2, 1], service_time=[3, 2]),
        flow(0.2, 6, service_time=4),
    ],
    servers={1: 3, 2: 2},
)


def assert_matches_ciw(network, until, widest):
    """Ciw runs 8 times until this time, and its 99% intervals must be no wider than ``widest``."""
    runs = []
    for seed in range(8):
        simulation = ciw_simulation(network, seed)
        simulation.simulate_until_max_time(until)
        runs.append(late_counts(simulation))
    for name, ours in whole_run(network, preemptive=False).classes.items():
        fractions = [run[name][1] / run[name][0] for run in runs]
        low, high = stats.t.interval(0.99, 7, np.mean(fractions), stats.sem(fractions))
        assert low < ours.late_interval[1] and ours.late_interval[0] < high
        assert high - low < widest


def largest_gap(scale):
    """Between the profiles and the theory, on the paper's network this far toward heavy traffic."""
    network = paper([scale * y for y in (32, 24, 16, 8)], (1 - Fraction(3, 10 * scale)) / 3)
    result = symedf.simulate(network, [4 * scale, 5 * scale], profiles=150, replications=4)
    assert result.stopped == "complete"
    return max(station.max_gap for station in result.stations.values())


def some_profiles(seed=5, **options):
    """A run of several rounds at a state."""
    return symedf.simulate(paper(), [12, 9], seed=seed, profiles=300, replications=3, **options)
