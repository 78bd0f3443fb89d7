"""The bounds that need no simulation, against integrals and against the queue."""

import math

import pytest
from scipy import integrate, stats

from benchmarks.rare_cases import flow
from symedf import Network
from symedf.answers.measurement.floors import floors_of
from tests.simulation.models import whole_run


def floor(*classes, preemptive=True, servers=None):
    return floors_of(Network(classes, servers=servers), preemptive)[0]


def test_own_service():
    assert floor(flow(0.1, 9)) == pytest.approx(math.exp(-9))
    assert floor(flow(0.1, 9, route=[1, 2])) == pytest.approx(10 * math.exp(-9))
    assert floor(flow(0.1, 9, route=[1, 2], service_scv=[0, 1])) == pytest.approx(math.exp(-8))
    assert [floor(flow(0.1, y, service_scv=0)) for y in (-1, 0.9, 1)] == [1, 1, 0]


def test_unequal_services_and_uniform_deadlines_are_bounded_from_below():
    exact = 2 * math.exp(-4.5) - math.exp(-9)
    assert exact / 2 < floor(flow(0.1, 9, route=[1, 2], service_time=[1, 2])) < exact
    assert 0.005 < floor(flow(0.1, {"uniform": [0, 100]})) < 0.01


def test_blocking_counts_only_for_poisson_arrivals_without_preemption():
    blocker = flow(0.05, 3000, service_time=10, service_scv=0.5)
    beyond, _ = integrate.quad(stats.gamma(2, scale=5).sf, 30, math.inf)
    assert floor(flow(0.2, 30), blocker, preemptive=False) == pytest.approx(0.05 * beyond)
    assert floor(flow(0.2, 30), blocker) < 1e-12
    assert floor(flow(0.2, 30, arrival_scv=0), blocker, preemptive=False) < 1e-12


def test_every_stop_counts_and_one_service_blocks_no_pool():
    assert floor(flow(0.1, 9, route=[1, 1]), servers={1: 4}) == pytest.approx(10 * math.exp(-9))
    blocker = flow(0.05, 3000, route=[1, 1], service_time=[1e-3, 10])
    urgent = flow(0.01, 30, service_time=5, service_scv=0)
    assert floor(urgent, blocker, preemptive=False) == pytest.approx(0.5 * math.exp(-2.5))
    assert floor(urgent, blocker, preemptive=False, servers={1: 2}) == 0


def test_the_queue_is_later_than_the_floor():
    network = Network([flow(0.02, 30), flow(0.05, 3000, service_time=10)])
    late = whole_run(network, preemptive=False).classes[1].late_fraction
    assert late / 1.3 < floors_of(network, False)[0] < late
