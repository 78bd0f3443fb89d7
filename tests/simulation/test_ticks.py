"""The simulator's clock: ties and lateness are exact, in any unit of time and over long runs."""

import json
import random
from collections import Counter
from fractions import Fraction
from itertools import count
from typing import NamedTuple

import numpy as np
import pytest

import symedf
from symedf import Network
from symedf.simulation.plan import make_plan
from symedf.simulation.replication import Replication
from tests.simulation.models import clockwork, whole_run
from tests.support import cli

UNITS = [Fraction(1), Fraction(1, 1000), Fraction(1, 10**9), Fraction(22, 7), Fraction(10**30)]
# A task is a route, a period, a deadline and a service time for each stop.
JUST_IN_TIME = [([1, 2], 10, 3, [1, 2])]
PERIODIC = [([1], 4, 4, [1]), ([1], 6, 6, [2]), ([1], 12, 12, [4])]


def in_unit(tasks, unit):
    return Network(
        [
            clockwork(route, period * unit, deadline * unit, [time * unit for time in services])
            for route, period, deadline, services in tasks
        ]
    )


class Job(NamedTuple):
    due: int
    ticket: int
    task: int
    entered: int
    stop: int = 0
    work: int = 0
    end: int = 0


def in_integers(tasks, preemptive, events, seen, servers=1):
    """Each task's departures, late ones and total sojourn, by the rules of docs/simulation.md."""
    stations = sorted({j for route, *_ in tasks for j in route})
    waiting = {j: [] for j in stations}
    serving = {j: [] for j in stations}
    arrivals = [period for _, period, _, _ in tasks]
    tally = [[0, 0, 0] for _ in tasks]
    tickets = count()

    def dispatch(j, now):
        while waiting[j]:
            job = min(waiting[j])
            if len(serving[j]) == servers:
                last = max(serving[j])
                if not preemptive or job.due >= last.due:
                    return
                if last.end == now:
                    seen["spared as it ends"] += 1
                    return
                seen["preempted"] += 1
                serving[j].remove(last)
                waiting[j].append(last._replace(work=last.end - now))
            seen["equal deadlines"] += sum(other.due == job.due for other in waiting[j]) > 1
            waiting[j].remove(job)
            serving[j].append(job._replace(end=now + job.work))

    for _ in range(events):
        completions = [(job.end, False, j, job) for j in stations for job in serving[j]]
        now, is_arrival, n, job = min(
            completions + [(t, True, k, None) for k, t in enumerate(arrivals)]
        )
        if is_arrival:
            _, period, deadline, _ = tasks[n]
            arrivals[n] += period
            job = Job(now + deadline, next(tickets), task=n, entered=now)
        else:
            serving[n].remove(job)
            job = job._replace(stop=job.stop + 1)
            if tasks[job.task][0][job.stop : job.stop + 1] != [n]:
                dispatch(n, now)
        route, _, _, services = tasks[job.task]
        if job.stop == len(route):
            tally[job.task][0] += 1
            tally[job.task][1] += now > job.due
            tally[job.task][2] += now - job.entered
            seen.update({"late": now > job.due, "just in time": now == job.due})
        else:
            waiting[route[job.stop]].append(job._replace(work=services[job.stop]))
            dispatch(route[job.stop], now)
    return np.array(tally)


def assert_same_tallies(run, expected, unit):
    tallies = run.results.tallies
    assert tallies["departed"].tolist() == expected[:, 0].tolist()
    assert tallies["late"].tolist() == expected[:, 1].tolist()
    sojourns = tallies["sojourn"] * run.plan.tick / float(unit)
    assert sojourns == pytest.approx(expected[:, 2], rel=1e-11)


def random_tasks(rng):
    """Their stations first appear in the order 1, 2, 3, which is the order of ties."""
    while True:
        routes = [[1, 2, 3], *(rng.sample([1, 2, 3], rng.randint(1, 3)) for _ in range(3))]
        tasks = [
            (route, rng.randint(4, 14), rng.randint(2, 12), [rng.randint(1, 3) for _ in route])
            for route in routes
        ]
        loads = Counter()
        for route, period, _, services in tasks:
            loads.update({j: Fraction(time, period) for j, time in zip(route, services)})
        if 0.8 < max(loads.values()) < 1:
            return tasks


@pytest.mark.parametrize("preemptive", [True, False])
@pytest.mark.slow
def test_periodic_tasks_against_integer_arithmetic(preemptive):
    rng, seen, events = random.Random(0), Counter(), 40_000
    for tasks in (JUST_IN_TIME, PERIODIC, *(random_tasks(rng) for _ in range(4))):
        expected = in_integers(tasks, preemptive, events, seen)
        for unit in UNITS:
            network = in_unit(tasks, unit)
            plan = make_plan(network, [0] * len(network.stations), preemptive=preemptive)
            run = Replication.start(plan, 0)
            run.run(events)
            assert_same_tallies(run, expected, unit)
            has_restarted = run.state.path[0]["epoch"] > 0
            seen["restarted with customers"] += has_restarted and any(map(len, run.snapshot()))
    cases = {"late", "just in time", "equal deadlines", "restarted with customers"}
    assert set(+seen) == cases | ({"preempted", "spared as it ends"} if preemptive else set())


@pytest.mark.parametrize("preemptive", [True, False])
@pytest.mark.parametrize("servers", [2, 5])
def test_pools_and_repeated_visits_against_integer_arithmetic(servers, preemptive):
    """Nothing ties in time."""
    rng = random.Random(servers)
    routes = [[1, 2, 1, 2], [1, 1, 2], [1, 2], [1]]
    tasks = []
    for route in routes:
        services = [rng.randint(12, 20) * servers * 10**7 + rng.randrange(10**7) for _ in route]
        period = rng.randrange(105 * 10**7, 115 * 10**7)
        tasks.append((route, period, rng.randrange(sum(services), 2 * sum(services)), services))
    network = in_unit(tasks, 1).replace(servers={1: servers, 2: servers})
    plan = make_plan(network, preemptive=preemptive)
    run = Replication.start(plan, 0)
    run.run(3000)
    seen = Counter()
    assert_same_tallies(run, in_integers(tasks, preemptive, 3000, seen, servers), 1)
    assert bool(seen["preempted"]) == preemptive
    assert run.results.tallies["sojourn"][0] * plan.tick > 1.01 * run.results.tallies["departed"][
        0
    ] * sum(tasks[0][3])  # it has had to wait


def test_overdue_preemptions_in_a_pool_wait_for_room():
    """Twelve urgent jobs reach a full pool as its weakest service ends, and take it over.

    The eleven who are displaced are of as many classes, so the queue has to grow meanwhile.
    """
    slow = [clockwork([13], 1000, 100 + k, [50]) for k in range(11)]
    urgent = [clockwork([j, 13], 1000, 15, [10, 5]) for j in range(1, 13)]
    first = clockwork(range(1, 13), 10**6, 10**6, [1] * 12)  # it puts the pool last in a tie
    network = Network([first, *slow, clockwork([13], 1000, 500, [10]), *urgent], servers={13: 12})
    run = Replication.start(make_plan(network), 0)
    run.run(24 + 36)
    tallies = run.results.tallies[1:]
    assert tallies["departed"].tolist() == [1] * 24
    assert tallies["sojourn"] * run.plan.tick == pytest.approx([55] * 11 + [10] + [15] * 12)


@pytest.mark.parametrize("unit", UNITS[1:4], ids=str)
def test_a_long_run_stays_on_time(unit):
    """The clock restarts some 100 times. By Little's law the queues average 0.1 and 0.2."""
    result = whole_run(in_unit(JUST_IN_TIME, unit / 10), 3 * 10**6, replications=2)
    assert (result.classes[1].late_fraction, result.warnings) == (0, ())
    assert result.classes[1].mean_sojourn == pytest.approx(0.3 * unit)
    assert list(result.mean_queues.values()) == pytest.approx([0.1, 0.2], rel=1e-5)
    assert result.time == pytest.approx(10**6 * unit, rel=1e-5)
    result = whole_run(in_unit(PERIODIC, unit), 10**6, preemptive=False)
    assert [c.late_fraction for c in result.classes.values()] == [0, 0, 0]


@pytest.mark.parametrize("rate", ["1", "1e-3", "1e-20"])
def test_poisson_arrivals_that_do_not_wait_are_just_in_time(rate):
    """Only those who find station 1 busy are late, which is a share of 0.2 times the rate."""
    task = {"route": [1, 2], "deadline": 0.3, "service_rate": [5, 10], "service_scv": 0}
    result = whole_run(Network([task | {"rate": rate}]), 3 * 10**6)
    assert result.classes[1].late_fraction == pytest.approx(0.2 * float(rate), rel=0.2)


def test_a_huge_deadline_does_not_coarsen_the_clock():
    """M/M/1 at load 0.5."""
    result = whole_run(
        Network([{"route": [1], "rate": 1, "deadline": 1e90, "service_rate": 2}]), 10**6
    )
    assert result.classes[1].mean_sojourn == pytest.approx(1, rel=0.02)


def test_a_random_network_gives_one_result_in_any_unit():
    def run(unit):
        first = {"route": [1, 2], "rate": 1 / (3 * unit), "service_rate": 1 / unit}
        second = first | {"route": [2, 1], "arrival_scv": 0, "service_scv": [0, 2.5]}
        classes = [
            first | {"deadline": {"uniform": [unit, 17 * unit]}},
            second | {"deadline": {"values": [2 * unit, 7 * unit], "probabilities": [0.5, 0.5]}},
        ]
        result = symedf.simulate(Network(classes), [2, 1], max_events=4 * 10**5)
        assert result.profiles == 50 and all(
            0 < c.late_fraction < 1 for c in result.classes.values()
        )
        times = [result.time, result.interval]
        times += [s.mean_lead_time for s in result.stations.values()]
        times += [c.mean_sojourn for c in result.classes.values()]
        counts = [(c.departures, c.late_fraction, c.late_interval) for c in result.classes.values()]
        return counts, [time / unit for time in times] + [
            s.max_gap for s in result.stations.values()
        ]

    counts, times = run(UNITS[0])
    for unit in UNITS[2:4]:
        assert run(unit) == (counts, pytest.approx(times, rel=1e-12))


def test_long_decimals_are_rounded_on_time_and_reported(tmp_path):
    """Both classes leave exactly at their deadlines, but only b's times are short."""
    services = [Fraction("0.12345678901234567891"), Fraction("0.23456789012345678917")]
    network = Network(
        {
            "a": clockwork([1, 2], 1, sum(services), services),
            "b": clockwork([3, 4], 1, Fraction(2, 3), [Fraction(1, 3)] * 2),
        }
    )
    path = tmp_path / "long.json"
    path.write_text(json.dumps(network.to_data()))
    result = cli("simulate", path, 0, 0, 0, 0, "--max-events", "1e6", "--format", "json")
    data = json.loads(result.stdout)
    assert [c["late_fraction"] for c in data["classes"]] == [0, 0]
    (warning,) = data["warnings"]
    assert warning.startswith("classes.a.service_rate, classes.a.deadline: rounded")
    assert warning in result.stderr
