"""A class with little work and a long deadline, against a queue with priorities."""

from fractions import Fraction

import mpmath
import pytest

from symedf import Network, predict
from tests.long_run.exact import flow


def low_priority_longer(urgent, own, time):
    """The time in M/M/1 below a preemptive class: a busy period that starts with all the work."""

    def tail(s):
        root = mpmath.sqrt(urgent)
        busy_period = 1 + urgent + s
        busy_period -= mpmath.sqrt(s + (1 - root) ** 2) * mpmath.sqrt(s + (1 + root) ** 2)
        busy_period /= 2 * urgent
        spare = 1 - urgent - own
        return (1 - spare / (spare + s + urgent - urgent * busy_period)) / s

    return float(mpmath.invertlaplace(tail, time))


@pytest.mark.parametrize(
    ("urgent", "own", "deadline"), [(0.7, 1e-4, 520), (0.3, 1e-3, 80), (0.9, 0.01, 3000)]
)
def test_it_is_late_about_as_often_as_at_the_lowest_priority(urgent, own, deadline):
    """Others overtake it for all but the last unit of its time, so that is nearly exact."""
    result = predict(Network([flow(urgent, 1), flow(own, deadline)]))
    assert 1 < result.late[2] / low_priority_longer(urgent, own, deadline) < 5
    assert any(text.startswith("class 2: the figure is a rough") for text in result.warnings)


def test_a_deadline_that_stands_for_none_does_not_set_the_quantiles():
    result = predict(Network([flow(0.7, 16), flow(1e-6, 10**9)]))
    assert 0.002 < low_priority_longer(0.7, 1e-6, result.quantile(2, 0.99)) < 0.01


@pytest.mark.parametrize("unit", [Fraction(1, 10**90), 10**90], ids=["short", "long"])
def test_the_unit_of_time_does_not_move_the_ceiling(unit):
    def late(u):
        urgent = flow(Fraction(6, 5) / u, 10 * u, u, route=[1, 2], service_scv=0.5)
        rare = flow(Fraction(1, 1000) / u, 200 * u, 2 * u, route=[2, 1, 2])
        result = predict(Network([urgent, rare], servers={1: 2, 2: 3}))
        assert "ceiling" in " ".join(result.warnings)
        return result.late[2]

    assert late(unit) == pytest.approx(late(1), rel=1e-6)


def test_classes_of_like_work_stay_below_it():
    """With one deadline, two classes are one M/M/1 queue."""
    result = predict(Network([flow(0.001, 100), flow(0.899, 100)]))
    assert list(result.late.values()) == pytest.approx([mpmath.exp(-10)] * 2, rel=0.01)
    assert not result.warnings


@pytest.mark.parametrize(("deadline", "simulated"), [(60, 0.023), (150, 0.0039)])
def test_it_allows_for_work_that_an_earlier_station_lets_go_at_once(deadline, simulated):
    quick = flow(0.3, 5, [0.1, 1], route=[1, 2])
    result = predict(Network([quick, flow(0.002, 5, 100), flow(0.01, deadline, route=[2])]))
    assert result.late[3] == pytest.approx(simulated, rel=0.5)


def test_it_allows_for_a_periodic_blocker():
    regular = {"arrival_scv": 0, "service_scv": 0.01}
    tasks = [(31, 1, 12), (13, 2, 6), (149, 15, 149)]
    network = Network([flow(1 / period, due, time, **regular) for period, time, due in tasks])
    assert predict(network, preemptive=False).late[1] == pytest.approx(0.035, rel=0.2)  # simulated


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("preemptive", [True, False])
def test_a_station_with_no_randomness_has_none(preemptive):
    first = flow(0.01, 20, [1, 0.1], route=[1, 2], arrival_scv=0, service_scv=[1, 0])
    second = flow(0.02, {"uniform": [10, 50]}, 10, route=[2], arrival_scv=0, service_scv=0)
    result = predict(Network([first, second]), preemptive=preemptive)
    assert not any("ceiling" in text for text in result.warnings)
