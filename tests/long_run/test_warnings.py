"""Where the model misjudges a class, it says so. Simulated values are from plain runs."""

import pytest

from symedf import Network, design, predict
from symedf.long_run.periodic import by_whole_jobs
from tests.long_run.exact import flow


def periodic(period, service_time, deadline, service_scv=0, route=(1,)):
    return flow(1 / period, deadline, service_time, route, arrival_scv=0, service_scv=service_scv)


def warned(result, words):
    """The classes that the warning with these words names."""
    return [text.split(":")[0] for text in result.warnings if words in text]


QUICK = flow(0.4, 30, [0.1, 1], route=[1, 2])
FLOODED = Network([flow(0.2, 30, route=[2]), QUICK, flow(0.001, 5000, 100)])
STRETCHED = [
    flow(1, 10, [0.255, 0.266], route=[1, 2]),
    flow(0.3, 10, 0.509, service_scv=0),
    flow(0.00167, 55, [15.3, 26.6], route=[1, 2], service_scv=0),
]
OVERDUE = [flow(0.3, 50, route=[2]), flow(0.002, 5000, [1000, 50], route=[1, 2])]


@pytest.mark.parametrize(
    ("network", "preemptive", "simulated"),
    [
        (FLOODED, False, 0.048),
        (Network(OVERDUE, servers={1: 8}), True, 4.5e-4),
        (Network(STRETCHED), True, 0.009),
    ],
)
def test_a_long_service_at_another_station(network, preemptive, simulated):
    result = predict(network, preemptive=preemptive)
    assert result.late[1] < simulated / 10
    (names,) = warned(result, "a long service at another station")
    assert "1" in names


def test_a_job_that_can_be_interrupted_floods_nobody():
    assert not warned(predict(FLOODED), "another station")


@pytest.mark.parametrize(
    ("classes", "simulated"),
    [
        ([flow(0.001, 5, 3, service_scv=0), periodic(10, 3, 5)], 0.1),
        ([periodic(13, 4, 7), periodic(10, 4, 6), flow(0.01, 1000)], 0.1),
        ([flow(4, 4, 0.1), periodic(250, 30, 120, service_scv=1)], 0.019),
        ([periodic(100 + n, 1.5, 5, service_scv=0.01) for n in range(20)], 4e-4),
    ],
)
def test_periodic_work_comes_in_whole_jobs(classes, simulated):
    result = predict(Network(classes))
    assert result.late[1] < simulated / 10
    (names,) = warned(result, "one whole job at a time")
    assert "1" in names


TWO_VALUES = {"values": [7, 50], "probabilities": [0.5, 0.5]}
IN_PHASE = [periodic(100, 1, 9.5, 0.001)] * 10
BARELY_TOO_MUCH = [periodic(100, 5, 14.96)] * 3 + [flow(0.01, 1000)]
SPENT_UPSTREAM = [
    periodic(23, 3, 7, 0.01, route=[2]),
    periodic(101, [20, 3], 26, route=[1, 2]),
    periodic(103, [20, 3], 26, route=[3, 2]),
]
WAITS_TWICE = [
    periodic(31, 3, 11, route=[1, 2]),
    periodic(23, 3, 4, 0.001),
    periodic(29, 3, 4, 0.001, route=[2]),
]
WAITS_FOR_TWO = [
    periodic(100, 2, 11, route=[1, 2]),
    *[periodic(100, 2, 7, 0.001)] * 2,
    *[periodic(23, 2, 4.9, 0.001, route=[2])] * 2,
]


@pytest.mark.parametrize(
    ("classes", "name", "simulated"),
    [
        (IN_PHASE, "10", 1),
        (BARELY_TOO_MUCH, "3", 1),
        (SPENT_UPSTREAM, "1", 0.001),
        (WAITS_TWICE, "1", 0.008),
        (WAITS_TWICE, "3", 0.006),
        (WAITS_FOR_TWO, "1", 0.06),
        ([periodic(period, 3, TWO_VALUES, 0.01) for period in (19, 23, 29)], "3", 0.002),
    ],
)
def test_periodic_work_is_doubted_at_its_tightest(classes, name, simulated):
    network = Network(classes)
    result = predict(network)
    assert result.late[name] < simulated / 10
    assert warned(result, "one whole job at a time")
    assert by_whole_jobs(network, True)[network.class_names.index(name)] >= simulated


def test_a_blocker_in_phase_blocks_every_time():
    tasks = [(40, 7.47, 37.7), (40, 5.97, 12.3), (100, 10.55, 54.7)]
    result = predict(Network([periodic(*task, 0.001) for task in tasks]), preemptive=False)
    assert result.late["2"] < 0.1  # simulated: always late
    (names,) = warned(result, "one whole job at a time")
    assert "2" in names


def test_a_blocker_and_whole_jobs_come_together():
    tasks = [(147.93, 10.82, 44.4), (118.48, 16.63, 118.5), (141.59, 18.07, 141.6)]
    tasks += [(22.04, 2.74, 22), (64.62, 15.17, 19.7)]
    result = predict(Network([periodic(*task, 0.01) for task in tasks]), preemptive=False)
    assert result.late[1] < 0.013 / 10
    (names,) = warned(result, "one whole job at a time")
    assert "1" in names


def test_periodic_tasks_that_always_fit_are_not_doubted():
    tasks = [periodic(10, 2, 10), periodic(20, 4, 20), flow(0.01, 1000)]
    assert not warned(predict(Network(tasks)), "one whole job")


def test_periodic_chains_that_always_fit_are_not_doubted():
    chains = [periodic(10, 1, 10, 0.01, [1, 2]), periodic(400, 20, 400, 0.01, [2, 1])]
    assert not warned(predict(Network(chains)), "one whole job")


def test_design_repeats_the_warning():
    network = Network([flow(0.001, 5, 3, service_scv=0), periodic(10, 3, 5)])
    assert warned(design(network, 0.002, "speed"), "one whole job")


def test_a_pool_of_unlike_services():
    classes = [flow(4, 1, 0.1), flow(10, 30, 2), flow(0.1, 900, 50)]
    result = predict(Network(classes, servers={1: 32}), preemptive=False)
    assert result.late[1] > 100 * 7.4e-5
    assert warned(result, "shorter ones free a server") == ["class 1"]
