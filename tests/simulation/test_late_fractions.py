"""Simulated late fractions, against exact tails and against plain simulation."""

import json
import math
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction
from multiprocessing import get_context

import numpy as np
import pytest
from scipy import stats

import symedf
from benchmarks.rare_cases import flow
from symedf import InputError, Network
from symedf.answers.measurement import floors
from symedf.answers.measurement.ways import Foresight
from symedf.simulation import campaign
from symedf.simulation.estimates import estimate
from symedf.simulation.explorer import Explorer, Setup
from symedf.simulation.guide import BacklogTerm, Guide, Way
from tests.simulation.checks import ALARM, BLOCKED, LIGHT, coverage
from tests.simulation.models import series
from tests.support import assert_refused, cli, numbered, paper


@pytest.mark.parametrize("case", [(1, "0.6", 52), (3, "0.5", 53), (4, "0.05", 30)], ids=str)
def test_exact_tails_near_one_in_a_billion(case):
    network, exact = series(*case)
    result = symedf.simulate(network, precision=0.4, workers=1)
    own = result.classes[1]
    low, high = own.late_interval
    assert (result.method, result.stopped) == ("splitting", "complete") and 5e-10 < exact < 2e-9
    assert low / 1.1 < exact < high * 1.1 and high <= 1.4 * own.late_fraction
    assert own.predicted == pytest.approx(exact, rel=0.05)
    time, share = own.tail[len(own.tail) // 2]
    assert share == pytest.approx(stats.gamma.sf(time * (1 - float(case[1])), case[0]), rel=0.4)


@pytest.mark.parametrize("case", [ALARM, LIGHT, BLOCKED], ids=lambda case: case.name)
def test_intervals_cover_each_kind_of_lateness(monkeypatch, case):
    monkeypatch.setattr(campaign, "_FIRST_ROUND", 4000)
    found = coverage(case, 8, method="splitting", precision=0.5, replications=8, workers=1)
    assert found.covered >= 6 and found.worst_miss < 2
    assert found.mean_ratio == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize(
    ("keys", "exact"),
    [
        ({"deadline": 250, "service_scv": 10}, 2.715e-9),
        ({"deadline": 16, "service_scv": 0.25}, None),
    ],
    ids=["erratic", "regular"],
)
def test_a_split_inside_a_gamma_service_time(keys, exact):
    if exact is None:  # M/E4/1: a customer stays for a random number of phases, of rate 4 each
        found = [0.5]  # the chance of finding so many phases
        for _ in range(400):
            found.append(0.5 / 4 * sum(found[-4:]))
        exact = np.dot(found, stats.gamma.sf(4 * keys["deadline"], np.arange(len(found)) + 4))
    result = symedf.simulate(Network([flow(0.5, 0) | keys]), precision=0.3, workers=1)
    low, high = result.classes[1].late_interval
    assert result.method == "splitting" and low / 1.1 < exact < high * 1.1 < 1e-6


def test_a_small_backlog_behind_a_constant_blocker():
    """A customer who comes t into a block of 24, after n others, stays 25 + n - t."""
    blocker = flow(0.001, 2000, service_time=24, service_scv=0)
    network = Network([flow(0.01, 26, service_scv=0), blocker])
    result = symedf.simulate(network, preemptive=False, precision=0.6, workers=1)
    expected = 0.001 * 0.01**2 / 6  # n = 2 and t < 1; the other cases add a few per cent
    low, high = result.classes[1].late_interval
    assert low / 1.1 < expected < high * 1.1
    assert result.classes[1].predicted > 1e-12  # with preemption it would be below 1e-50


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
    "gamma times": (opposing(arrival_scv=0.5, service_scv=1.7, deadlines=(40, 30, 17)), True),
    "random deadlines": (opposing(deadlines=RANDOM), True),
}


def assert_agree(first, second, name):
    a, b = (result.classes[name] for result in (first, second))
    widths = [math.log(c.late_interval[1] / c.late_fraction) for c in (a, b)]
    assert abs(math.log(a.late_fraction / b.late_fraction)) < 1.5 * math.hypot(*widths)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.slow
def test_splitting_agrees_with_plain_simulation(case):
    network, preemptive = CASES[case]
    plain, split = (
        symedf.simulate(network, method=method, preemptive=preemptive, precision=0.2, workers=1)
        for method in ("plain", "splitting")
    )
    assert split.method == "splitting" and 2e-4 < plain.classes[1].late_fraction < 5e-3
    for name in "123":
        assert_agree(plain, split, name)
        assert split.classes[name].mean_sojourn == pytest.approx(
            plain.classes[name].mean_sojourn, rel=0.05
        )


def guide_by(monkeypatch, *terms):
    guide = Guide(terms, -max(term.limit for term in terms))
    monkeypatch.setattr(Foresight, "guide", lambda _: guide)


def test_a_poor_guide_widens_the_interval_but_adds_no_bias(monkeypatch):
    network, exact = series(2, "0.5", 18)
    options = {"method": "splitting", "min_events": 3 * 10**6, "max_events": 3 * 10**6}
    good = symedf.simulate(network, **options).classes[1]
    guide_by(monkeypatch, BacklogTerm(0, Fraction(18), 0.5, 9))  # blind to the second station
    result = symedf.simulate(network, **options)
    poor = result.classes[1]
    assert result.method == "splitting" and poor.late_interval[0] < exact < poor.late_interval[1]
    widths = [math.log(c.late_interval[1] / c.late_fraction) for c in (good, poor)]
    assert widths[1] > 1.5 * widths[0]


def test_a_guide_that_sees_one_kind_of_lateness_confirms_nothing(monkeypatch):
    """Counting everyone's work finds the first class late, but far less often than it is."""
    network = Network([flow(0.3, 19), flow(0.2, 80)])
    guide_by(monkeypatch, BacklogTerm(0, Fraction(80), 0.5, 21.7))
    result = symedf.simulate(network, method="splitting", customer_class=1, max_events=3 * 10**6)
    urgent = result.classes[1]
    assert result.stopped == "budget" and urgent.bursts > 0 and urgent.late_interval is None


def test_a_result_below_its_floor_is_a_failure(monkeypatch):
    monkeypatch.setattr(floors, "floors_of", lambda *_: [0.1])
    result = symedf.simulate(series(1, "0.5", 6)[0], method="plain", max_events=10**6)
    assert result.classes[1].late_fraction is None is result.classes[1].late_bound
    assert "class 1: the run failed. It gave 0.0" in result.warnings[0]


@pytest.mark.parametrize(
    ("chance", "frequency", "is_resolved"), [(0.02, 1e-9, False), (0.02, 1, True), (0.004, 0, True)]
)
def test_an_unseen_way_widens_the_interval_or_takes_it_away(
    monkeypatch, chance, frequency, is_resolved
):
    """The late fraction is 0.05."""
    way = Way("a flood", 0, chance, frequency, None)
    monkeypatch.setattr(Foresight, "ways", lambda _: [way])
    result = symedf.simulate(series(1, "0.5", 6)[0], method="plain", max_events=10**6)
    found = result.classes[1]
    assert bool(found.late_interval) == is_resolved
    if is_resolved:
        assert (found.late_interval[1] > found.late_fraction + chance) == (not frequency)
    else:
        assert "class 1: the run saw too little of a flood" in result.warnings[0]


def test_thresholds_far_too_close_keep_within_bounds():
    """Unchecked, each crossing would make 2^40 clones."""
    network, exact = series(1, "0.5", 8)
    guide = Guide([BacklogTerm(0, Fraction(8), 0.5, 4)], -4)
    setup = Setup.of(network, guide, [Fraction(16)], True, 10**6)
    explorers = [Explorer.start(setup, s, [0.0] * 40) for s in np.random.SeedSequence(0).spawn(8)]
    for each in explorers:
        each.trail = each.trail._replace(family_limit=200)
        each.advance(10**5)
        assert each.run.events == 10**5 and sum(array.nbytes for array in each.run.stack) < 10**6
        assert each.blocks > 10 and each.trail.progress[0]["unsplit_events"]
    found = estimate(explorers)
    assert found.late[0] / found.factor[0] < exact < found.late[0] * found.factor[0]


def test_an_unresolved_class_and_aiming_at_it():
    network = numbered([[1], [2]], [6, 30], "0.5")
    result = symedf.simulate(network, workers=1)
    rare = result.classes[2]
    assert result.method == "plain" and rare.late_fraction is None is rare.late_interval
    assert "class 2: under 10 late bursts" in result.warnings[0] and "unresolved" in repr(result)
    assert math.exp(-15) < rare.late_bound < 0.01 and result.classes[1].late_bound is None
    assert rare.cells()[1].startswith("below 0.00")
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


def test_a_partial_state():
    """Station 2 is on its own, and its theory is uniform on [50 - 2 Q, 50] at whatever Q it had."""
    network = numbered([[1], [2]], [50, 50], "0.5")
    result = symedf.simulate(network, {1: 3}, profiles=2000, mix={1: {1: 3}}, max_events=10**6)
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
    assert shafts["predicted"] == symedf.predict("job-shop").late[shafts["name"]]
    assert "<svg" in (tmp_path / "tails.svg").read_text()
    short = cli("simulate", "kruk2004", "--max-events", "1e4", "-o", tmp_path / "out.txt")
    assert "unresolved" in (tmp_path / "out.txt").read_text() and "budget ran out" in short.stderr
    assert_refused(cli("simulate", "kruk2004", "--interval", 3), "needs a state")
    assert_refused(cli("simulate", "kruk2004", 1, 1, "--precision", 0.1), "no state")
    with pytest.raises(InputError, match="precision"):
        symedf.simulate(paper(), precision=20)


def test_a_nearly_idle_station_does_not_hold_the_guide_up():
    network = numbered([[1], [2]], [80, 15], ["0.8", "0.05"])
    result = symedf.simulate(network, customer_class=None, max_events=10**7, seed=1)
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
