"""The simulator's clock: ties and lateness are exact, in any unit of time and over long runs."""

import json
import random
from collections import Counter
from fractions import Fraction
from itertools import count

import numpy as np
import pytest

import symedf
from symedf import Network
from symedf.simulation import arrays
from symedf.simulation.plan import make_plan
from symedf.simulation.replication import Replication
from tests.simulation.test_simulation import clockwork, long_run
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


def in_integers(tasks, preemptive, events, seen):
    """Each task's departures, late ones and total sojourn, by the rules of docs/simulation.md."""
    stations = sorted({j for route, *_ in tasks for j in route})
    waiting, serving, ends = {j: [] for j in stations}, {}, {}
    arrivals, tally, tickets = [task[1] for task in tasks], [[0, 0, 0] for _ in tasks], count()

    def start(j, now):
        serving[j] = job = min(waiting[j])
        seen["equal deadlines"] += sum(other[0] == job[0] for other in waiting[j]) > 1
        waiting[j].remove(job)
        ends[j] = now + job[-1]

    for _ in range(events):
        now, is_arrival, n = min(
            [(t, False, j) for j, t in ends.items()]
            + [(t, True, k) for k, t in enumerate(arrivals)]
        )
        if is_arrival:
            arrivals[n] += tasks[n][1]
            due, ticket, k, entered, stop = now + tasks[n][2], next(tickets), n, now, 0
        else:
            due, ticket, k, entered, stop, _ = serving.pop(n)
            del ends[n]
            if waiting[n]:
                start(n, now)
            stop += 1
        route, _, _, services = tasks[k]
        if stop == len(route):
            tally[k] = [tally[k][0] + 1, tally[k][1] + (now > due), tally[k][2] + now - entered]
            seen.update({"late": now > due, "just in time": now == due})
            continue
        j = route[stop]
        waiting[j].append((due, ticket, k, entered, stop, services[stop]))
        if j in serving and preemptive and due < serving[j][0]:
            seen["preempted" if ends[j] > now else "spared as it ends"] += 1
            if ends[j] > now:
                waiting[j].append((*serving.pop(j)[:-1], ends[j] - now))
        if j not in serving:
            start(j, now)
    return tally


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
def test_periodic_tasks_against_integer_arithmetic(preemptive):
    rng, seen, events = random.Random(0), Counter(), 40_000
    for tasks in (JUST_IN_TIME, PERIODIC, *(random_tasks(rng) for _ in range(4))):
        expected = np.array(in_integers(tasks, preemptive, events, seen))
        for unit in UNITS:
            network = in_unit(tasks, unit)
            plan = make_plan(network, [0] * len(network.stations), preemptive=preemptive)
            run = Replication.start(plan, 0)
            run.run(events)
            assert run.state.tally[:, :2].tolist() == expected[:, :2].tolist()
            sojourns = run.state.tally[:, arrays.SOJOURN] * plan.tick / float(unit)
            assert sojourns == pytest.approx(expected[:, 2], rel=1e-11)
            seen["restarted with customers"] += run.state.clock[arrays.EPOCH] > 0 and any(
                run.state.present
            )
    cases = {"late", "just in time", "equal deadlines", "restarted with customers"}
    assert set(+seen) == cases | ({"preempted", "spared as it ends"} if preemptive else set())


@pytest.mark.parametrize("unit", UNITS[1:4], ids=str)
def test_a_long_run_stays_on_time(unit):
    """The clock restarts some 200 times. By Little's law the queues average 0.1 and 0.2."""
    result = long_run(in_unit(JUST_IN_TIME, unit / 10), 6 * 10**6, replications=2)
    assert (result.classes[1].late_fraction, result.warnings) == (0, ())
    assert result.classes[1].mean_sojourn == pytest.approx(0.3 * unit)
    assert list(result.mean_queues.values()) == pytest.approx([0.1, 0.2], rel=1e-5)
    assert result.time == pytest.approx(2 * 10**6 * unit, rel=1e-5)
    result = long_run(in_unit(PERIODIC, unit), 10**6, preemptive=False)
    assert [c.late_fraction for c in result.classes.values()] == [0, 0, 0]


@pytest.mark.parametrize("rate", ["1", "1e-3", "1e-20"])
def test_poisson_arrivals_that_do_not_wait_are_just_in_time(rate):
    """Only those who find station 1 busy are late, which is a share of 0.2 times the rate."""
    task = {"route": [1, 2], "deadline": 0.3, "service_rate": [5, 10], "service_scv": 0}
    result = long_run(Network([task | {"rate": rate}]), 3 * 10**6)
    assert result.classes[1].late_fraction == pytest.approx(0.2 * float(rate), rel=0.2)


def test_a_huge_deadline_does_not_coarsen_the_clock():
    """M/M/1 at load 0.5."""
    result = long_run(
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
