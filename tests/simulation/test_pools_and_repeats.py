"""Pools of servers and routes that come back, against formulas, Ciw and the frontiers."""

from fractions import Fraction

import numpy as np
import pytest

import symedf
from benchmarks.rare_cases import flow
from symedf import InputError, LimitError, Network
from symedf.simulation.explorer import Explorer, Setup
from symedf.simulation.guide import BacklogTerm, Guide
from tests.long_run.exact import erlang_c, mmc_longer
from tests.simulation import exits
from tests.simulation.checks import JAMMED, POOLS, assert_matches_ciw, coverage
from tests.simulation.models import clockwork, whole_run


@pytest.mark.parametrize(
    ("servers", "rate", "deadline", "preemptive"),
    [(3, 2, 23, True), (2, "1.5", 42, False), (12, 6, 21, True)],
)
def test_erlang_near_one_in_a_billion(servers, rate, deadline, preemptive):
    network = Network([flow(rate, deadline)], servers={1: servers})
    exact = mmc_longer(servers, rate, 1, deadline)
    result = symedf.simulate(network, preemptive=preemptive, precision=0.35, workers=1)
    low, high = result.classes[1].late_interval
    assert result.method == "splitting" and 5e-10 < exact < 2e-9
    assert low / 1.1 < exact < high * 1.1


@pytest.mark.parametrize(("servers", "rate"), [(5, 4), (1000, 960)])
def test_erlang_plainly(servers, rate):
    """Preemption by random deadlines changes no mean, since service has no memory."""
    network = Network([flow(rate, {"uniform": [0, 9]})], servers={1: servers})
    result = whole_run(network, 4 * 10**6, replications=2)
    waiting = float(erlang_c(servers, rate)) * rate / (servers - rate)
    assert result.mean_queues[1] == pytest.approx(rate + waiting, rel=0.01)


def test_servers_that_are_never_used_change_nothing():
    """A clone copies all of a small pool, but of a large one only what has been used."""
    classes = [flow(0.5, 30, route=[1, 2, 3]), flow(0.1, 20, route=[3, 2])]
    guide = Guide([BacklogTerm(1, Fraction(30), 0.4, 11)], -11)
    tallies = []
    for servers in (30, 1025):
        network = Network(classes, servers={1: servers, 3: servers})
        setup = Setup.of(network, guide, [Fraction(60)] * 2, True, 10**6)
        explorer = Explorer.start(setup, np.random.SeedSequence(0), np.arange(-9, 0, 0.8))
        explorer.advance(3 * 10**5)
        assert explorer.run.stack.path["birth"].max() > 8
        tallies.append(explorer.run.results.tallies.tolist())
    assert tallies[0] == tallies[1]


def test_pools_match_ciw():
    assert_matches_ciw(POOLS, until=2000, widest=0.2)


def test_intervals_cover_a_jam_whose_services_had_to_queue():
    found = coverage(JAMMED, 3, method="splitting", precision=0.3, workers=1)
    assert found.covered >= 2 and found.mean_ratio == pytest.approx(1, abs=0.2)


@pytest.mark.slow
def test_two_stops_in_a_row_are_one_longer_service():
    """A lone class is served in order of entry, so this is M/E2/1, with or without preemption."""
    whole = Network([flow(0.25, 75, service_time=2, service_scv=0.5)])
    low, high = symedf.simulate(whole, workers=1).classes[1].late_interval
    assert high < 1e-9
    for preemptive in (True, False):
        halves = Network([flow(0.25, 75, route=[1, 1])])
        found = symedf.simulate(halves, preemptive=preemptive, precision=0.3, workers=1).classes[1]
        assert found.late_interval[0] < high and low < found.late_interval[1]
        assert found.mean_sojourn == pytest.approx(2 + 1.5, rel=0.03)  # Pollaczek-Khinchine


def test_the_end_of_a_stop_lets_in_only_the_more_urgent():
    """Each arrives at 100. The urgent one reaches station 1 at 101, and the lax one waits there."""
    classes = {
        "twice": clockwork([1, 1, 1], 100, 50, [4, 4, 4]),
        "lax": clockwork([1], 100, 90, [20]),
        "urgent": clockwork([2, 1], 100, 10, [1, 2]),
    }
    result = whole_run(Network(classes), 10**4, preemptive=False)
    assert [c.mean_sojourn for c in result.classes.values()] == pytest.approx([14, 34, 6])


@pytest.mark.parametrize(
    ("case", "preemptive"),
    [("a pool of 8", True), ("back from a busy station", False), ("back to a pool of 4", True)],
)
def test_lead_times_at_exit_are_the_frontiers_in_both_bases(case, preemptive):
    assert exits.at_exit(exits.CASES[case], preemptive, samples=150).worst_error < 0.05


def test_a_state_and_a_mix_count_those_in_service_and_those_who_are_back():
    mix = {"doctors": {"injuries": 5, "ailments": 1}}
    result = symedf.simulate("clinic", {"doctors": 6}, mix=mix, profiles=20, max_events=10**6)
    assert result.stopped == "complete"
    assert 120 < result.stations["doctors"].mean_lead_time < 240


def test_refusals():
    with pytest.raises(InputError, match=r"intensity is 1\.25.*3 servers would be stable"):
        symedf.simulate(Network([flow(2.5, 9)], servers={1: 2}))
    with pytest.raises(LimitError, match="busy servers times the stops"):
        symedf.simulate(Network([flow(9, 9, route=[1] * 1000)], servers={1: 10_000}))
