"""Long-run lateness by simulation, against exact tails and against plain simulation."""

import json
import math
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction
from multiprocessing import get_context
from unittest import mock

import numpy as np
import pytest
from scipy import stats

import symedf
from benchmarks.families import mesh
from symedf import InputError, Network
from symedf.answers.measurement import lateness
from symedf.simulation import campaign, replication, splitting
from symedf.simulation.estimates import estimate
from symedf.simulation.long_run import Explorer, Guide, Setup
from symedf.simulation.plan import make_plan
from tests.support import assert_refused, cli, numbered, paper


def series(stations, rate, deadline):
    """One class through exponential stations: its time in the network is a gamma variate."""
    network = numbered([range(1, stations + 1)], [deadline], rate)
    return network, stats.gamma.sf(deadline * (1 - float(Fraction(rate))), stations)


@pytest.mark.parametrize("case", [(1, "0.9", 207), (3, "0.7", 89)], ids=str)
def test_exact_tails_near_one_in_a_billion(case):
    network, exact = series(*case)
    result = symedf.simulate(network, precision=0.3, workers=1)
    (low, high), own = result.classes[1].late_interval, result.classes[1]
    assert (result.method, result.stopped) == ("splitting", "complete") and 5e-10 < exact < 2e-9
    assert low < exact < high <= 1.3 * own.late_fraction
    assert own.predicted == pytest.approx(exact, rel=1e-6)
    time, share = own.tail[len(own.tail) // 2]
    assert share == pytest.approx(stats.gamma.sf(time * (1 - float(case[1])), case[0]), rel=0.4)


@pytest.mark.parametrize(("method", "deadline"), [("splitting", 16), ("plain", 9)])
def test_about_95_percent_of_the_intervals_cover(monkeypatch, method, deadline):
    monkeypatch.setattr(campaign, "_FIRST_ROUND", 4000)
    network, exact = series(1, "0.5", deadline)
    monkeypatch.setattr(lateness, "predict", mock.Mock(return_value=symedf.predict(network)))
    options = {"method": method, "workers": 1, "replications": 8, "precision": 0.35}
    results = [symedf.simulate(network, seed=seed, **options) for seed in range(100)]
    assert {result.method for result in results} == {method}
    classes = [result.classes[1] for result in results]
    assert 90 <= sum(c.late_interval[0] < exact < c.late_interval[1] for c in classes) < 100
    assert np.mean([c.late_fraction for c in classes]) == pytest.approx(exact, rel=0.04)


def opposing(**keys):
    routes, deadlines = [[1, 2], [2, 1], [1]], keys.pop("deadlines", (34, 26, 14))
    return Network(
        {"route": route, "rate": 0.25, "deadline": y, "service_rate": 1} | keys
        for route, y in zip(routes, deadlines)
    )


RANDOM = ({"uniform": [20, 50]}, {"values": [18, 36], "probabilities": [0.5, 0.5]}, 14)
CASES = {
    "opposing routes": (opposing(), True),
    "not preemptive": (opposing(), False),
    "gamma times": (opposing(arrival_scv=0.5, service_scv=1.7, deadlines=(45, 34, 19)), True),
    "random deadlines": (opposing(deadlines=RANDOM), True),
}


def assert_agree(first, second, name):
    a, b = (result.classes[name] for result in (first, second))
    widths = [math.log(c.late_interval[1] / c.late_fraction) for c in (a, b)]
    assert abs(math.log(a.late_fraction / b.late_fraction)) < 1.5 * math.hypot(*widths)


@pytest.mark.parametrize("case", CASES)
def test_splitting_agrees_with_plain_simulation(case):
    network, preemptive = CASES[case]
    plain, split = (
        symedf.simulate(network, method=method, preemptive=preemptive, precision=0.1, workers=1)
        for method in ("plain", "splitting")
    )
    assert split.method == "splitting" and 2e-4 < plain.classes[1].late_fraction < 5e-3
    for name in "123":
        assert_agree(plain, split, name)
        assert split.classes[name].mean_sojourn == pytest.approx(
            plain.classes[name].mean_sojourn, rel=0.03
        )


def test_a_poor_guide_widens_the_interval_but_adds_no_bias(monkeypatch):
    network, exact = series(2, "0.5", 24)
    options = {"method": "splitting", "min_events": 10**7, "max_events": 10**7, "workers": 1}
    good = symedf.simulate(network, **options).classes[1]
    blind_to_the_second = Guide([[0.7, 0.0]], [12, math.inf])
    monkeypatch.setattr(lateness, "guide_for", lambda *_: blind_to_the_second)
    result = symedf.simulate(network, **options)
    poor = result.classes[1]
    assert result.method == "splitting" and poor.late_interval[0] < exact < poor.late_interval[1]
    widths = [math.log(c.late_interval[1] / c.late_fraction) for c in (good, poor)]
    assert widths[1] > 2 * widths[0]


def test_thresholds_far_too_close_keep_within_bounds():
    """Unchecked, each crossing would make 2^40 clones."""
    network, exact = series(1, "0.5", 8)
    setup = Setup.of(network, Guide([[0.7]], [4]), [Fraction(16)], True, 10**6)
    explorers = [Explorer.start(setup, s, [0.0] * 40) for s in np.random.SeedSequence(0).spawn(8)]
    for each in explorers:
        each.trail = each.trail._replace(tree_limit=200)
        each.advance(4 * 10**5)
        assert each.run.events == 4 * 10**5 and each.trail.stack.nbytes < 10**6
        assert each.trail.marks[splitting.BLOCKS] > 10
    found = estimate(explorers)
    assert found.late[0] / found.factor[0] < exact < found.late[0] * found.factor[0]


def test_an_unresolved_class_and_aiming_at_it():
    network = numbered([[1], [2]], [6, 30], "0.5")
    result = symedf.simulate(network, workers=1)
    rare = result.classes[2]
    assert result.method == "plain" and rare.late_fraction is None is rare.late_interval
    assert "class 2: under 10 late bursts" in result.warnings[0] and "unresolved" in repr(result)
    low, high = symedf.simulate(network, customer_class=2).classes[2].late_interval
    assert low < math.exp(-15) < high


def test_clockwork_stops_soon_and_claims_no_zero():
    keys = {"rate": 1, "deadline": 0.3, "service_rate": [10, 5], "arrival_scv": 0, "service_scv": 0}
    result = symedf.simulate(Network([{"route": [1, 2]} | keys]), replications=2)
    assert result.classes[1].late_fraction is None and result.events == 2 * 10**6
    assert "nobody was late" in result.warnings[0]


def test_a_seed_gives_one_result_on_any_executor_and_in_any_unit():
    def run(seed=3, unit=1, **options):
        network = Network(
            [
                {
                    "route": [1],
                    "rate": 0.5 * unit,
                    "deadline": Fraction(24, unit),
                    "service_rate": unit,
                }
            ]
        )
        return symedf.simulate(network, seed=seed, replications=4, **options)

    expected = run(workers=1)
    with (
        ProcessPoolExecutor(1, get_context("spawn")) as processes,
        ThreadPoolExecutor(3) as threads,
    ):
        assert run(executor=processes) == run(executor=threads) == expected != run(4)
    assert expected.method == "splitting"
    assert run(unit=1000).classes[1].late_fraction == expected.classes[1].late_fraction


def test_interruption_keeps_what_there_is():
    def interrupt(percent, events):
        if events:
            raise KeyboardInterrupt

    result = symedf.simulate(series(1, "0.5", 6)[0], precision=0.001, progress=interrupt)
    assert result.stopped == "interrupted"
    assert result.classes[1].late_fraction == pytest.approx(math.exp(-3), rel=0.1)


def test_the_tree_of_events_is_the_scan(monkeypatch):
    periodic = {
        k: {"arrival_scv": 0, "service_scv": 0, "rate": 0.125, "service_rate": 1}
        for k in range(1, 13)
    }
    for network in (mesh(6, 12), mesh(6, 12).replace(classes=periodic)):  # the second has many ties
        runs = []
        for scanned in (0, 100):
            monkeypatch.setattr(replication, "_SCANNED", scanned)
            runs.append(replication.Replication.start(make_plan(network, [None] * 6), 1))
            runs[-1].run(20_000)
        assert [len(run.state.soonest) for run in runs] == [64, 0]
        assert (runs[0].state.tally == runs[1].state.tally).all() and runs[0].now == runs[1].now


def test_a_partial_state():
    """Station 2 is on its own, and its theory is uniform on [50 - 2 Q, 50] at whatever Q it had."""
    network = numbered([[1], [2]], [50, 50], "0.5")
    result = symedf.simulate(network, {1: 3}, profiles=2000, mix={1: {1: 3}})
    assert result.state == (3, None) and result.stopped == "complete"
    assert result.stations[1].theory_mean_lead_time == pytest.approx(47)
    assert result.stations[2].theory_mean_lead_time == pytest.approx(
        48, abs=0.2
    )  # E[Q | Q > 0] = 2
    assert result.stations[2].mean_lead_time == pytest.approx(50 - 1.5, abs=0.2)
    with pytest.raises(InputError, match="leaves station '2' free"):
        symedf.simulate(network, {1: 3}, mix={1: [3, 0], 2: [0, 1]})


def test_the_command(tmp_path):
    result = cli("simulate", "job-shop", "--format", "json", "-o", tmp_path / "tails.svg")
    data = json.loads(result.stdout)
    shafts = data["classes"][0]
    assert (data["method"], data["stopped"]) == ("plain", "complete") and data["events"] > 0
    assert shafts["late_interval"][0] < 0.053 < shafts["late_interval"][1]
    assert shafts["predicted"] == pytest.approx(0.073995, rel=1e-4)
    assert "<svg" in (tmp_path / "tails.svg").read_text()
    short = cli("simulate", "kruk2004", "--max-events", "1e4", "-o", tmp_path / "out.txt")
    assert "unresolved" in (tmp_path / "out.txt").read_text() and "budget ran out" in short.stderr
    assert_refused(cli("simulate", "kruk2004", "--interval", 3), "needs a state")
    assert_refused(cli("simulate", "kruk2004", 1, 1, "--precision", 0.1), "long run")
    with pytest.raises(InputError, match="precision"):
        symedf.simulate(paper(), precision=20)


def test_a_nearly_idle_station_does_not_hold_the_guide_up():
    network = numbered([[1], [2]], [80, 15], ["0.8", "0.05"])
    result = symedf.simulate(network, customer_class=None, max_events=3 * 10**7, seed=1)
    estimates = [
        (c.late_interval, exact) for c, exact in zip(result.classes.values(), (-16, -14.25))
    ]
    assert result.method == "splitting" and estimates[0][0]
    for interval, exact in estimates:
        assert interval is None or interval[0] / 1.2 < math.exp(exact) < interval[1] * 1.2


def test_a_negative_deadline_is_always_missed():
    network = numbered([[1], [1]], [-5, 100], "0.25")
    assert symedf.simulate(network, max_events=10**7).classes[1].late_fraction == 1
    assert symedf.simulate(network, [3], max_events=10**6).classes[1].late_fraction == 1


def test_periods_that_drift_are_followed_through_their_phases():
    """Each is late while the other comes under 0.2 of a period before it."""
    keys = {"route": [1], "service_time": 0.3, "service_scv": 0, "deadline": 0.4}
    network = Network([keys | {"period": 1}, keys | {"period": "1.00001"}])
    result = symedf.simulate(network, replications=2)
    assert all(c.late_interval[0] < 0.2 < c.late_interval[1] < 0.3 for c in result.classes.values())
    short = symedf.simulate(network, replications=2, max_events=10**5)
    assert short.stopped == "budget" and any("phases" in text for text in short.warnings)


def test_it_waits_for_rare_long_jobs():
    """Each blocks the station for 1,000, and about 1,000 others are late while that clears."""
    batch = {"route": [1], "rate": 5e-6, "service_time": 1000, "service_scv": 0, "deadline": 10**6}
    network = numbered([[1]], [14], "0.5").replace({"batch": batch})
    result = symedf.simulate(network, preemptive=False, method="plain")
    assert result.classes["batch"].departures >= 100
    assert result.classes[1].late_fraction == pytest.approx(math.exp(-7) + 0.01, rel=0.25)
    short = symedf.simulate(network, preemptive=False, max_events=10**6)
    assert any("batch: too few of these long jobs" in text for text in short.warnings)
