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
from tests.simulation.models import whole_run
from tests.support import paper

# The values that are not exact come from plain simulation; `python -m tests.simulation.soak`
# repeats those runs.
ALARM = Case("alarm", Network([flow(0.002, 9), flow(0.75, 60)]), 1.257e-4, "plain")
LIGHT = Case("light load", Network([flow(0.1, 23)]), math.exp(-20.7), "exact")
BLOCKED = Case(
    "blocking",
    Network([flow(0.2, 80), flow(0.05, 3000, service_time=10)]),
    2.4e-4,
    "plain",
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


def assert_matches_ciw(until, widest):
    """Ciw runs 8 times until this time, and its 99% intervals must be no wider than ``widest``."""
    network = paper((16, 12, 6, 3), "0.25")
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
