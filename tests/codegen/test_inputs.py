"""What an evaluator takes: symbols and other labels, and durations."""

import datetime
from collections import namedtuple
from functools import cache

import numpy as np
import pandas as pd
import pytest

import symedf
from tests.support import need, numbered, paper

pytestmark = pytest.mark.filterwarnings("error")

CLASSES = {
    "video": {"route": ["edge", "core"], "rate": 0.5, "deadline": 300, "service_rate": [1, 2]},
    "voice": {"route": ["core"], "rate": 0.25, "deadline": 100, "service_rate": 4},
}
NETWORKS = {
    "paper": paper(),
    "timed": symedf.Network(CLASSES, time_unit="ms"),
    "discrete": numbered([[1]], [{"values": [10, 30], "probabilities": [0.5, 0.5]}], 2),
    "curved": numbered([[1]], [{"uniform": [100, 300]}], 1, time_unit="ms"),
}
FIGURE_4 = pytest.approx([243.75, 181.25])
DURATIONS = {
    "timedelta": lambda ms: datetime.timedelta(milliseconds=ms),
    "Timedelta": lambda ms: pd.Timedelta(ms, "ms"),
    "timedelta64[ns]": lambda ms: np.timedelta64(ms * 10**6, "ns"),
    "timedelta64[ms]": lambda ms: np.timedelta64(ms, "ms"),
    "timedelta64[us]": lambda ms: np.timedelta64(1000 * ms, "us"),
}


@pytest.fixture(params=["python", "numpy", "c"], scope="module")
def load(request, tmp_path_factory):
    """Loads one of the networks in one target, once."""
    if request.param == "c":
        need("gcc")

    @cache
    def evaluator(name, basis="queue"):
        return symedf.evaluator(NETWORKS[name], request.param, basis=basis)

    evaluator.takes_arrays = request.param != "python"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield evaluator


def test_a_state_by_symbols(load):
    module = load("paper")
    for labels in (["Q_2", "Q_1"], ["q2", "q1"], ["Q_1", "Q_0"]):
        state = dict(zip(labels, [58, 50]))
        for q in (state, pd.Series(state), namedtuple("State", labels)(58, 50)):
            assert list(module.frontiers(q)) == FIGURE_4 and module.on_time(q)
    assert list(load("timed").frontiers({"Q_core": 10, "Q_edge": 40})) == pytest.approx([220, 200])
    for letter in "WQ":
        state = pd.Series({f"{letter}_2": 10, f"{letter}_1": 40})
        assert list(load("timed", "workload").frontiers(state)) == pytest.approx([220, 180])


def test_stations_that_are_named_like_symbols_go_by_name():
    network = symedf.Network([{"route": ["Q_2", "Q_1"], "rate": 1, "deadline": 100}])
    state = {"Q_1": 5, "Q_2": 20}
    expected = dict(zip(network.stations, symedf.evaluator(network).frontiers(state)))
    assert expected == {"Q_2": 80, "Q_1": 75} == dict(symedf.evaluate(network, state).frontiers)


@pytest.mark.parametrize("load", ["numpy", "c"], indirect=True)
def test_frames(load):
    module = load("paper")
    for frame in (pd.DataFrame({"Q_1": [50], "Q_2": [58]}), pd.DataFrame({"Q_2": [58], "Q_1": 50})):
        assert module.frontiers(frame)[0] == FIGURE_4
        assert module.region(frame).tolist() == [2]
    assert module.frontiers(pd.DataFrame({"0": [50], "1": [58]}))[0] == FIGURE_4
    with pytest.warns(UserWarning, match="by position") as caught:
        assert module.frontiers(pd.DataFrame({"front": [50], "back": [58]}))[0] == FIGURE_4
    assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match="each is read as a state"):
        assert module.frontiers(pd.DataFrame([[50, 58]] * 3)[1:])[0] == FIGURE_4
    transposed = pd.DataFrame({"noon": [50, 58], "night": [1, 2]}, index=["Q_1", "Q_2"])
    for columns in (["Q_1", "x"], ["1", "x"], ["Q_1", "Q_1"], ["queue 2", "queue 1"]):
        with pytest.raises(ValueError, match="must have the labels"):
            module.frontiers(pd.DataFrame([[50, 58]], columns=columns))
    with pytest.raises(ValueError, match="a column, not a row"):
        module.frontiers(transposed)


def test_parameters_by_symbols(load):
    rates = pd.Series({"lambda_2": 1, "lambda_1": 2})
    deadlines = {"y_2": 80, "y_1": 110}
    expected = pytest.approx([90, (2 * 90 + 80 - 90) / 3])
    assert list(load("timed").frontiers([40, 90], rates, deadlines)) == expected
    rho = pd.Series({"rho_2_2": 1, "rho_1_2": 2, "rho_1_1": 4})
    assert list(load("timed", "workload").frontiers([40, 90], rho)) == pytest.approx([290, 245])
    own = load("discrete").DEADLINES
    by_symbol = pd.Series({"y_1_2": 2.0 * own[1], "y_1_1": 2.0 * own[0]})
    assert list(load("discrete").frontiers([5], None, by_symbol)) == [55]


def test_parameters_whose_labels_name_nothing(load):
    rates = pd.Series({"fast": 2, "slow": 1})
    deadlines = pd.Series([110, 80], index=[5, 6])
    with pytest.warns(UserWarning, match="by position") as caught:
        assert load("timed").frontiers([40, 90], rates, deadlines)[0] == 90
    assert {str(warning.message).split()[0] for warning in caught} == {"rates", "deadlines"}
    frontiers = load("timed", "workload").frontiers
    with pytest.warns(UserWarning, match="by position"):
        assert list(frontiers([40, 90], pd.Series([4, 2, 1], list("abc")))) == [290, 245]
    by_class = pd.Series([4, 2, 1], ["video", "video", "voice"])
    assert list(frontiers([40, 90], by_class)) == [290, 245]
    for labels in (["video", "b", "c"], ["rho_1_1", "b", "c"]):
        with pytest.raises(ValueError, match="rates must have the labels"):
            frontiers([40, 90], pd.Series([4, 2, 1], labels))


@pytest.mark.parametrize("kind", DURATIONS)
def test_durations_are_read_in_the_time_unit(load, kind):
    ms = DURATIONS[kind]
    for given in ([ms(110), ms(80)], [ms(110), 80], np.array([ms(110), ms(80)])):
        assert list(load("timed").frontiers([40, 90], [2, 1], given)) == pytest.approx(
            [90, 170 / 3]
        )
    by_class = pd.Series({"voice": ms(80), "video": ms(110)})
    assert list(load("timed").frontiers([40, 0], None, by_class)) == [30, 80]
    assert list(load("curved").frontiers([10], None, [ms(70), ms(70)])) == [60]

    work = load("timed", "workload")
    both = [ms(40), ms(10)]
    states = [both, [ms(40), 10], [40.0, ms(10)], np.array(both), pd.Series(both)]
    states += [{"core": 10, "edge": ms(40)}, np.array([ms(40), 10.0], dtype=object)]
    if load.takes_arrays:
        states += [pd.DataFrame({"core": [10], "edge": [ms(40)]}), {"core": 10, "edge": [ms(40)]}]
    for state in states:
        assert np.ravel(work.frontiers(state)) == pytest.approx([220, 180]), state
        assert work.on_time(state)
    assert list(load("curved", "workload").frontiers([ms(25)])) == pytest.approx([200])


@pytest.mark.parametrize("kind", DURATIONS)
def test_durations_that_cannot_be_read(load, kind):
    ms = DURATIONS[kind]
    for state in ([ms(40), ms(10)], [ms(40), 10.5], np.array([ms(40), ms(10)])):
        for function in (load("timed").frontiers, load("timed").on_time, load("timed").region):
            with pytest.raises(ValueError, match="q must hold numbers, not a duration"):
                function(state)
    with pytest.raises(ValueError, match="rates must hold numbers, not a duration"):
        load("timed").frontiers([1, 1], [ms(1), 1])
    with pytest.raises(ValueError, match=r"deadlines must.*no time_unit"):
        load("paper").frontiers([1, 1], None, [ms(4), ms(3), ms(2), ms(1)])


@pytest.mark.parametrize(
    "value",
    [
        np.timedelta64("NaT", "ns"),
        np.timedelta64(1, "M"),
        np.datetime64(5, "ns"),
        pd.NaT,
        pd.Timestamp(5),
        datetime.date(2020, 1, 1),
        datetime.time(1),
    ],
    ids=repr,
)
def test_dates_and_durations_of_no_length_are_refused(load, value):
    with pytest.raises(ValueError, match="deadlines must hold"):
        load("timed").frontiers([1, 1], None, [value, 1])
    for state in ([value, 1.5], np.array([value, value])):
        with pytest.raises(ValueError, match="q must hold"):
            load("timed", "workload").frontiers(state)
