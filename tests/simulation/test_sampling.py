"""When and where the simulator takes profiles."""

import json
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import symedf
from symedf import InputError, Network
from symedf.cli.simulate import _mix_values
from symedf.cli.simulate import simulate as command
from symedf.simulation.pacing import WarmUp, plan_warm_up
from symedf.simulation.plan import make_plan
from symedf.simulation.replication import Replication
from tests.support import assert_refused, cli, numbered

SECONDS = {
    "video": {
        "route": ["edge", "core"],
        "rate": 1e6,
        "deadline": 150e-6,
        "service_rate": [1.1e6, 1.6e6],
    },
    "voice": {"route": ["core"], "rate": 0.5e6, "deadline": 50e-6, "service_rate": 1.6e6},
}


@pytest.fixture
def seconds(tmp_path):
    path = tmp_path / "seconds.json"
    path.write_text(json.dumps({"classes": SECONDS}))
    return path


def test_the_default_interval_is_ten_mean_service_times():
    assert symedf.simulate("kruk2004", [1, 1], max_events=8).interval == 10
    result = symedf.simulate(Network(SECONDS), [2, 3], replications=2, max_events=10**6)
    assert result.interval == pytest.approx(10 * (1 / 1.1 + 1.5 / 1.6) / 2.5e6)
    assert (result.stopped, result.limited_by, result.warnings) == ("complete", None, ())


@pytest.mark.parametrize(
    ("state", "interval", "cause"),
    [
        ([2, 3], 10, "interval"),
        ([2, 3], 2e-4, "interval"),
        ([900, 900], 10, "state"),
        ([10, 60], None, "state"),
    ],
)
def test_what_held_the_profiles_back(state, interval, cause):
    result = symedf.simulate(Network(SECONDS), state, interval=interval, max_events=2 * 10**6)
    assert (result.stopped, result.limited_by) == ("budget", cause)
    assert interval != 2e-4 or result.profiles


def test_the_note_names_the_interval(seconds, capsys):
    command(seconds, ["core=3", "edge=2"], interval=10, max_events="1e6", format="json")
    out, err = capsys.readouterr()
    data = json.loads(out)
    assert (data["state"], data["interval"], data["limited_by"]) == ([2, 3], 10, "interval")
    assert "--interval 10 is too long" in err and "rare" not in err


def test_profiles_at_a_small_interval_are_unbiased():
    """M/M/1 is reversible, so the ages of 4 customers are like the next 4 departure times.

    Their mean is 2.5 service times. The first visit to the state falls short of that, whether it
    is the first from empty or the first after the network has settled.
    """
    network, interval = numbered([[1]], [10], "0.5"), Fraction(1, 1000)
    plan, full = make_plan(network, [4], interval=interval), plan_warm_up(network, interval, 10**5)

    def mean_age(warm_up):
        runs = (Replication.start(plan, seed, warm_up) for seed in range(250))
        return 10 - np.mean([run.run(8000, samples=1) for run in runs])

    assert mean_age(WarmUp()) < 1.5 and mean_age(WarmUp(full.events)) < 1.5
    assert mean_age(full) == pytest.approx(2.5, abs=0.26)
    result = symedf.simulate(
        network, [4], interval=interval, profiles=60, replications=60, max_events=12 * 10**5
    )
    assert 10 - result.stations[1].mean_lead_time == pytest.approx(2.5, abs=0.55)
    assert (result.events, result.warnings) == (12 * 10**5, ())


@pytest.mark.parametrize(("state", "events"), [(1, 800), (9, 10**5)])
def test_a_small_budget_cuts_the_warm_up_short(state, events):
    """The first has too few events to settle; the second, too little time at the state."""
    result = symedf.simulate(
        numbered([[1]], [10], "0.5"), [state], interval=0.01, max_events=events
    )
    assert (result.stopped, result.events) == ("complete", events)
    assert "warm-up" in result.warnings[0]


def mixed(mix):
    return symedf.simulate(Network(SECONDS), [1, 3], mix=mix, profiles=8, max_events=10**6)


def test_a_mix_by_label():
    expected = mixed([[1, 0], [2, 1]])
    labelled = {"core": {"voice": 1, "video": 2}, "edge": {"video": 1}}
    assert expected.profiles == 8
    assert mixed(labelled) == mixed(pd.DataFrame(labelled).T) == expected


@pytest.mark.parametrize(
    ("mix", "message"),
    [
        ({"edge": [1, 0]}, "mix: no value for station 'core'"),
        ({"edge": [1, 0], "core": {"video": 3}}, "station core: no value for class 'voice'"),
        ({"edge": {"vido": 1}, "core": [2, 1]}, "station edge: unknown class 'vido'"),
        ([{"video": 0, "voice": 1}, [2, 1]], "'voice' does not visit station 'edge'"),
        ([[1], [2, 1]], "station edge: expected 2 values"),
    ],
)
def test_a_bad_mix(mix, message):
    with pytest.raises(InputError, match=message):
        mixed(mix)


def test_a_mix_on_the_command_line(seconds, capsys):
    """Both at the core are voice, so neither has a lead time above voice's deadline."""
    mix = ["core:voice=2,video=0", "edge=0,0"]
    command(seconds, ["0", "2"], mix=mix, profiles=8, max_events="1e6", format="json")
    core = json.loads(capsys.readouterr().out)["stations"][1]
    assert 45e-6 < core["mean_lead_time"] < 50e-6
    assert_refused(
        cli("simulate", seconds, 0, 2, "--mix", "core=0,2", "--mix", "0,0"),
        "seconds.json: --mix: '0,0' has no station",
    )
    assert _mix_values(["1,0", "2,1"], ["a", "b"]) == [["1", "0"], ["2", "1"]]
    assert _mix_values(["a:b:c=1", "a=2"], ["a", "a:b"]) == {"a:b": {"c": "1"}, "a": ["2"]}
    with pytest.raises(InputError, match="'a' is given twice"):
        _mix_values(["a=1", "a=1"], ["a"])
