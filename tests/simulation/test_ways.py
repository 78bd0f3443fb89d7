"""Lateness that a run could overlook: it is either measured, or no interval is given."""

import math

import pytest
from scipy import stats

import symedf
from benchmarks.rare_cases import flow
from symedf import Network
from symedf.answers.measurement.ways import Foresight


def first_class(network, **options):
    result = symedf.simulate(network, workers=1, **options)
    return result.classes[1], " ".join(result.warnings)


def test_a_rare_erratic_class_is_not_overlooked():
    """Its long services fill about 1e-6 of the time. Without them, 1.5e-8 are late."""
    network = Network([flow(0.5, 36), flow(1e-6, 36, service_scv=1000)])
    found, warnings = first_class(network, customer_class=1, max_events=6 * 10**6)
    assert found.bursts > 10 and found.late_interval is None
    assert "too little of a long service of class 2" in warnings


def test_a_rare_short_deadline_is_not_overlooked():
    """Those who have it are half of the late ones, but a short run meets none."""
    deadline = {"values": [1e-3, 30], "probabilities": ["0.0000003", "0.9999997"]}
    found, warnings = first_class(Network([flow(0.5, deadline)]), max_events=6 * 10**6)
    assert found.bursts > 10 and found.late_interval is None and "saw too little" in warnings


def test_a_backlog_is_seen_only_if_the_class_met_it():
    """The run meets none of the short deadlines, which make 1.9e-9 of the first class late."""
    deadline = {"values": [1, 50], "probabilities": ["0.0000001", "0.9999999"]}
    probe = flow(0.1, deadline, service_time=1e-6, service_scv=0)
    network = Network([probe, flow(0.05, 1), flow(0.45, 50)])
    found, _ = first_class(network, customer_class=3, max_events=3 * 10**7)
    assert found.bursts > 10 and found.late_interval is None


def test_a_way_comes_about_no_more_often_than_its_class_is_late():
    """M/M/1 has a backlog of 16 for a share exp(-8) / 2 of the time, and few probes meet it."""
    probe = flow(0.002, 16, service_time=1e-6, service_scv=0)
    ways = Foresight(Network([probe, flow(0.5, 16)]), True, None, [0.0, 0.0]).ways()
    (way,) = [w for w in ways if (w.victim, w.description) == (0, "a backlog at station 1")]
    assert 1 <= way.frequency / (0.002 * math.exp(-8) / 2) < 2.1


@pytest.mark.parametrize("delay_first", [True, False])
def test_a_way_allows_for_the_time_at_other_stops(delay_first):
    """A pool that is never full delays everyone by 90, which leaves 40 for M/M/1."""
    order = slice(None, None, 1 if delay_first else -1)
    keys = {"route": [1, 2], "service_time": [90, 1], "service_scv": [0, 1]}
    route = flow(0.5, 130) | {key: values[order] for key, values in keys.items()}
    network = Network([route], servers={1: 200})
    ways = Foresight(network, True, None, [0.0]).ways()
    (chance,) = [way.chance for way in ways if way.description == "a backlog at station 2"]
    assert chance == pytest.approx(math.exp(-20))


def test_a_blocker_need_only_outlast_the_slack():
    victim = flow(1e-4, 130, route=[1, 2], service_time=[1e-6, 100], service_scv=0)
    network = Network([victim, flow(0.1, 5000, service_time=2)])
    ways = Foresight(network, False, 0, [0.0, 0.0]).ways()
    (way,) = [w for w in ways if (w.victim, w.description) == (0, "a long service of class 2")]
    assert way.chance == pytest.approx(0.2 * math.exp(-15), rel=1e-3)


def test_the_worst_class_is_found_when_many_small_delays_add_up():
    """No one station makes the first class late as often as the second is, which is 1.4e-8."""
    network = Network([flow(0.01, 44, route=range(1, 16)), flow(0.5, 36, route=[20])])
    found, _ = first_class(network, precision=0.4)
    low, high = found.late_interval
    assert low / 1.1 < stats.gamma.sf(0.99 * 44, 15) < high * 1.1
