"""A rare, long service under preemption, against busy periods and simulated values."""

from itertools import pairwise

import mpmath
import pytest

from symedf import Network, design, predict
from symedf.answers.long_run.prediction import solution_of
from tests.long_run.exact import flow

BATCH = Network([flow(0.5, 10), flow(0.001, 500, 50)])


def last_in_line_longer(rate, mean, time):
    """An exponential job alone, below an M/M/1 class of mean service 1, by Laplace inversion."""

    def transform(s):
        roots = mpmath.sqrt(s + (1 - rate**0.5) ** 2) * mpmath.sqrt(s + (1 + rate**0.5) ** 2)
        busy_period = (1 + rate + s - roots) / (2 * rate)
        return (1 - 1 / (1 + mean * (s + rate - rate * busy_period))) / s

    return float(mpmath.invertlaplace(transform, time))


@pytest.mark.parametrize(("rate", "time"), [(0.3, 3000), (0.5, 4000), (0.8, 8000)])
def test_a_job_that_is_always_last_stays_for_a_busy_period(rate, time):
    result = predict(Network([flow(rate, 1), flow(1e-9, time, 200)]))
    exact = last_in_line_longer(rate, 200, time)
    assert solution_of(result).by_interruptions(1) == pytest.approx(exact, rel=0.1)


@pytest.mark.parametrize(
    ("network", "simulated"),
    [  # by the plain simulator, over ten million events or more
        (BATCH, 0.012),
        (Network([flow(0.9, 10), flow(1e-4, 1000, 100, service_scv=0)]), 0.51),
        (Network([flow(2.4, 10), flow(0.001, 400, 50)], servers={1: 3}), 0.063),
        (Network([flow(0.6, 20, route=[1, 2]), flow(0.001, 800, 50, route=[1, 2])]), 0.022),
    ],
)
def test_simulated_values(network, simulated):
    result = predict(network)
    assert simulated / 2.2 < result.late[2] < simulated
    assert result.cause[2] == "interruptions of its own service"


def test_the_tail_the_quantiles_and_design_agree():
    result = predict(BATCH)
    assert result.quantile(2, 1 - result.late[2]) == pytest.approx(500, rel=0.01)
    tail = [result.beyond(2, time) for time in range(-480, 500, 70)]
    assert all(a > b for a, b in pairwise(tail))
    factor = design(BATCH, {2: 1e-3}, "deadlines").factor
    assert last_in_line_longer(0.5, 50, 500 * float(factor)) < 1.3e-3


def test_without_preemption_it_warns_of_the_other_discipline():
    result = predict(BATCH, preemptive=False)
    assert result.late[2] == pytest.approx(0.0022, rel=0.1)  # simulated
    (warning,) = result.warnings
    assert warning.startswith("class 2: over twice as late with preemption")


def test_periodic_interruptions_of_a_constant_service():
    regular = {"arrival_scv": 0, "service_scv": 0}
    for deadline, late in [(150, 1), (250, 0)]:  # at half the server, 100 of work takes 200
        network = Network([flow(0.5, 2, **regular), flow(0.001, deadline, 100, **regular)])
        assert predict(network).late[2] == late


def test_work_that_is_no_longer_more_urgent_does_not_interrupt():
    """After its first stop the job has a lead time of 40, and the others arrive with 50."""
    job = {"route": [1, 2], "rate": 1e-4, "service_time": [60, 35], "service_scv": 0}
    others = {"route": [2], "rate": 2.5, "service_time": 0.2, "deadline": 50}
    result = predict(Network([job | {"deadline": 100}, others]))
    assert result.late["1"] < 0.5
    assert "interruptions" not in result.cause["1"]


@pytest.mark.parametrize(
    ("route", "times", "urgent", "simulated"),
    [  # by the plain simulator, over forty million events
        ([1, 2], [100, 100], flow(0.7, 200), 0.016),
        ([1, 2], [100, 100], flow(0.6, 200), 0.0058),
        ([1, 2, 1], [1, 100, 99], flow(0.7, 100), 0.026),
    ],
)
def test_interruptions_end_when_the_job_is_the_more_urgent(route, times, urgent, simulated):
    job = {"route": route, "rate": 1e-4, "service_time": times, "service_scv": 0, "deadline": 400}
    assert simulated / 2 < predict(Network([job, urgent])).late[1] < 2 * simulated
