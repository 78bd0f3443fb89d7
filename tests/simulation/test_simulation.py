"""The simulator against answers that owe nothing to it."""

import json
import tracemalloc

import numpy as np
import pytest

import symedf
from symedf import InputError, Network
from symedf.simulation.plan import make_plan
from symedf.simulation.replication import Replication
from tests.simulation.checks import SINGLE_SERVERS, assert_matches_ciw, largest_gap, some_profiles
from tests.simulation.models import clockwork, whole_run
from tests.support import cli, numbered, paper


def departures(classes, preemptive, until):
    """(class, time, late) of each customer who leaves, read off the tally event by event."""
    network = Network(classes)
    run = Replication.start(
        make_plan(network, [0] * len(network.stations), preemptive=preemptive), 0
    )
    found = []
    while True:
        before = run.results.tallies.copy()
        run.run(1)
        if run.now > until:
            return found
        after = run.results.tallies
        for k in np.flatnonzero(after["departed"] - before["departed"]):
            found.append((network.class_names[k], run.now, after["late"][k] > before["late"][k]))


def test_worked_trace_with_ties_and_a_preemption():
    """b and c arrive at 64 and a at 66, all due at 76; d arrives at 68, due at 70.

    b starts, by class order. a ties with it, so does not preempt. d does: it runs from 68 to 70,
    and is just on time. b resumes with 2 left and goes on at 72. c entered before a, so it runs
    from 72 to 76, and a from 76 to 77. Without preemption b ends at 70, and d at 72, late.
    """
    classes = {
        "a": clockwork([1], 66, 10, [1]),
        "b": clockwork([1, 2], 64, 12, [6, 1]),
        "c": clockwork([1], 64, 12, [4]),
        "d": clockwork([1], 68, 2, [2]),
    }
    rest = [("c", 76, False), ("a", 77, True)]
    assert departures(classes, True, 100) == [("d", 70, False), ("b", 73, False), *rest]
    assert departures(classes, False, 100) == [("b", 71, False), ("d", 72, True), *rest]


def test_a_service_that_ends_this_instant_is_not_preempted():
    classes = {"fast": clockwork([1, 2], 64, 0, [4, 1]), "slow": clockwork([2], 64, 50, [4])}
    assert departures(classes, True, 100) == [("slow", 68, False), ("fast", 69, True)]


@pytest.mark.parametrize("preemptive", [True, False])
@pytest.mark.parametrize("scv", [0, 0.5, 1, 3])
def test_pollaczek_khinchine_and_little(scv, preemptive):
    """M/D/1, M/M/1 and M/G/1 at load 0.7."""
    network = Network(
        [{"route": [1], "rate": 1.4, "deadline": 3, "service_rate": 2, "service_scv": scv}]
    )
    result = whole_run(network, preemptive=preemptive)
    sojourn = 0.5 + 0.5 * 0.7 * (1 + scv) / (2 * 0.3)
    assert result.classes[1].mean_sojourn == pytest.approx(sojourn, rel=0.015)
    assert result.mean_queues[1] == pytest.approx(1.4 * result.classes[1].mean_sojourn, rel=0.002)
    if scv == 1:  # the sojourn is exponential at rate 0.6
        low, high = result.classes[1].late_interval
        assert low - 1e-3 < np.exp(-0.6 * 3) < high + 1e-3 and high - low < 0.02


def test_renewal_arrivals():
    """E2/M/1: the mean sojourn is 1 / (1 - s), where s = (1 + (1 - s) / 1.4) ** -2."""
    s = 0.0
    for _ in range(500):
        s = (1 + (1 - s) / 1.4) ** -2
    network = Network(
        [{"route": [1], "rate": 0.7, "deadline": 0, "service_rate": 1, "arrival_scv": 0.5}]
    )
    assert whole_run(network).classes[1].mean_sojourn == pytest.approx(1 / (1 - s), rel=0.01)


@pytest.mark.parametrize("preemptive", [True, False])
def test_jackson_means_hold_whatever_the_deadlines(preemptive):
    """With one service rate, any order of service keeps a tandem's product form."""
    deadlines = [{"uniform": [0, 90]}, {"values": [1, 50], "probabilities": [0.5, 0.5]}]
    result = whole_run(numbered([[1, 2], [1, 2]], deadlines, "0.4"), preemptive=preemptive)
    assert list(result.mean_queues.values()) == pytest.approx([4, 4], rel=0.02)
    assert 0.4 * sum(c.mean_sojourn for c in result.classes.values()) == pytest.approx(8, rel=0.02)


def test_deadlines_are_drawn_from_their_distribution():
    """Nobody waits and service takes 3, so a customer is late with probability G(3)."""
    for deadline, late in (
        ({"uniform": [1, 9]}, 0.25),
        ({"values": [5, 2], "probabilities": [0.9, 0.1]}, 0.1),
        ({"cdf": [[0, 0], [2, 0.5], [6, 1]]}, 0.625),
    ):
        result = whole_run(Network([clockwork([1], 4, deadline, [3])]), 10**6)
        assert result.classes[1].late_fraction == pytest.approx(late, abs=0.003)


def test_service_follows_deadlines_within_a_class():
    network = numbered([[1], [1]], [{"uniform": [0, 500]}, 200], "0.49")
    run = Replication.start(make_plan(network, [0]), 1)
    longest = 0
    for _ in range(300):
        run.run(997)
        state = run.state
        (lead_times,) = run.snapshot()
        longest = max(longest, len(lead_times))
        assert len(lead_times) == state.stations[0]["present"]
        in_service = (state.servers[0]["deadline"] - state.path[0]["now"]) * run.plan.tick
        assert in_service == min(lead_times, default=np.inf)
    assert longest > 64  # the queue has had to grow


def test_late_fractions_match_ciw():
    assert_matches_ciw(SINGLE_SERVERS, until=2500, widest=0.25)


def test_the_gap_shrinks_toward_heavy_traffic():
    assert largest_gap(scale=3) < largest_gap(scale=1)


def test_a_profile_is_taken_after_each_interval_at_the_target():
    """One customer is present from 8n to 8n + 4. The 10th, 20th and 30th such units end here."""
    run = Replication.start(make_plan(Network([clockwork([1], 8, 20, [4])]), [1]), 0)
    assert [s[0].tolist() for s in run.run(100, samples=3)] == [[18], [16], [18]]


def test_gaps_against_a_known_profile():
    """Each sample is one customer aged 1, 2, 3 or 4; the theory is uniform on [12, 20]."""
    network = Network([clockwork([1], 8, 20, [4])])
    station = symedf.simulate(network, [1], profiles=32, interval=1, max_events=800).stations[1]
    assert (station.mean_lead_time, station.theory_mean_lead_time) == pytest.approx((17.5, 16))
    assert station.max_gap == 0.5 and station.max_gap_normalized == 0.25


def test_an_exact_mix():
    network = numbered([[1], [1]], [1000, 10], "0.3")
    only_short = symedf.simulate(network, [2], mix=[[0, 2]], profiles=20, max_events=10**6)
    assert only_short.stopped == "complete" and only_short.stations[1].lead_times[0] < 10
    assert (
        only_short.stations[1].mean_lead_time
        < 10
        < symedf.simulate(network, [2]).stations[1].mean_lead_time
    )
    with pytest.raises(InputError, match="mix: station '1' has 3 customers"):
        symedf.simulate(network, [2], mix=[[1, 2]])


def test_a_seed_gives_one_result_on_any_number_of_workers():
    expected = some_profiles(workers=1)
    assert expected.events > 3 * 10**6 and some_profiles(workers=3) == expected


def test_another_seed_gives_another_result():
    first, second = (whole_run(paper(), 10**4, seed=seed) for seed in (5, 6))
    assert first.mean_queues != second.mean_queues


def test_interruption_returns_what_was_collected():
    def interrupt(profiles, events):
        raise KeyboardInterrupt

    result = symedf.simulate(paper(), [12, 9], profiles=10**6, replications=2, progress=interrupt)
    assert (result.stopped, result.events) == ("interrupted", 2 * 10**6) and result.profiles > 0


def test_memory_does_not_grow_with_the_run():
    def peak(events):
        tracemalloc.start()
        whole_run(paper(rates="0.2"), events, replications=2)
        result = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return result

    peak(100)
    assert peak(2 * 10**7) < 2 * peak(4 * 10**6)


def test_refusals():
    with pytest.raises(InputError, match="station b: overloaded"):
        symedf.simulate(numbered([["a", "b"], ["b"]], [1, 1], "0.5"), [1, 1])
    with pytest.raises(InputError, match="whole number"):
        symedf.simulate(paper(), [1.5, 1])


def test_the_command(tmp_path):
    result = cli(
        "simulate", "kruk2004", 5, 0, "--profiles", 9, "--format", "json", "-o", tmp_path / "f.svg"
    )
    data = json.loads(result.stdout)
    first, second = data["stations"]
    assert (
        data["profiles"] == 9 and 300 < first["mean_lead_time"] < 400 and 0 < first["max_gap"] < 1
    )
    assert second["max_gap"] is None and "<svg" in (tmp_path / "f.svg").read_text()
    rare = cli("simulate", "kruk2004", 5000, 5000, "--max-events", "1e5")
    assert (
        rare.returncode == 0
        and "budget ran out with 0 of 50" in rare.stderr
        and "100,000 events" in rare.stdout
    )
