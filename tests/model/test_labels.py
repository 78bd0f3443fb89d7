"""Labels and masks are honoured or refused, at every entry point."""

import pickle
from collections import deque, namedtuple
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import symedf
from symedf import InputError, Network
from tests.support import paper

CLASSES = {
    "video": {"route": ["edge", "core"], "rate": 0.5, "deadline": 300, "service_rate": [1, 2]},
    "voice": {"route": ["core"], "rate": 0.25, "deadline": 100, "service_rate": 4},
}
LINKS = Network(CLASSES)
STATE = {"core": 90, "edge": 40}
FRONTIERS = [300 - 40 / 0.5, (0.5 * 220 + 0.25 * 100 - 90) / 0.75]
FRAME = pd.DataFrame([STATE, STATE])

ENTRIES = {
    "invert": lambda q: symedf.invert(LINKS, q),
    "evaluate": lambda q: symedf.evaluate(LINKS, q).frontiers,
    "python": lambda q: symedf.evaluator(LINKS).frontiers(q),
    "with rates": lambda q: symedf.evaluator(LINKS).frontiers(q, [0.5, 0.25]),
    "region_III": lambda q: symedf.evaluator(LINKS).region_III(q),
    "numpy": lambda q: symedf.evaluator(LINKS, "numpy").frontiers(q),
    "in a list": lambda q: symedf.evaluator(LINKS, "numpy").frontiers([[q]])[0, 0],
}
GOOD = {
    "dict": STATE,
    "row": FRAME.iloc[0],
    "record": FRAME.to_records(index=False)[0],
    "named tuple": next(FRAME.itertuples(index=False)),
    "unlabelled row": pd.Series([40, 90]),
    "other fields": namedtuple("State", "q1 q2")(40, 90),
    "symbols": pd.Series({"Q_2": 90, "Q_1": 40}),
    "symbols as fields": namedtuple("State", "Q_2 Q_1")(90, 40),
    "nothing masked": np.ma.array([40, 90], mask=False),
}
BAD = {
    "missing": {"edge": 40},
    "unknown": pd.Series({"edge": 40, "Core": 90}),
    "extra": STATE | {"time": 1},
    "repeated": pd.Series([1, 2, 3], ["edge", "core", "edge"]),
    "positions": {0: 40, 1: 90},
    "masked": np.ma.array([40, 90], mask=[0, 1]),
    "set": {40, 90},
    "keys": {40: 1, 90: 1}.keys(),
    "text": "49",
    "another case": namedtuple("State", "Core Edge")(90, 40),
    "nearly the names, in another order": pd.Series({"core queue": 90, "edge queue": 40}),
    "one symbol": pd.Series({"Q_2": 90, "time": 40}),
    "a name and a symbol": pd.Series({"edge": 40, "Q_2": 90}),
}
NAMELESS = {
    "row": pd.Series({"b": 40, "a": 90}),
    "part of a column": pd.Series([40, 90], index=[7, 8]),
    "nearly the names": pd.Series({"Edge": 40, "Core": 90}),
    "record": pd.DataFrame({"x": [40], "y": [90]}).to_records(index=False)[0],
    "renamed fields": next(pd.DataFrame({"a b": [40], "c d": [90]}).itertuples(index=False)),
}


@pytest.mark.parametrize("entry", ENTRIES)
def test_a_state(entry):
    for kind, state in GOOD.items():
        assert np.array(ENTRIES[entry](state), dtype=float) == pytest.approx(FRONTIERS), kind
    for state in BAD.values():
        with pytest.raises((ValueError, TypeError), match=r"^(state|q must)"):
            ENTRIES[entry](state)


@pytest.mark.parametrize("entry", ENTRIES)
def test_labels_that_name_nothing_go_by_position_with_a_warning(entry):
    for kind, state in NAMELESS.items():
        with pytest.warns(UserWarning, match="by position"):
            assert np.array(ENTRIES[entry](state), dtype=float) == pytest.approx(FRONTIERS), kind


def test_a_row_whose_numbered_columns_pandas_has_renamed():
    row = next(pd.DataFrame({1: [50], 2: [58]}).itertuples(index=False))
    functions = [symedf.evaluator(paper(), target).frontiers for target in ("python", "numpy")]
    for frontiers in (*functions, lambda q: symedf.invert(paper(), q)):
        with pytest.warns(UserWarning, match="by position"):
            assert list(frontiers(row)) == pytest.approx([243.75, 181.25])


def test_service_rates_whose_labels_name_nothing():
    video = CLASSES["video"] | {"service_rate": pd.Series({"first": 1, "second": 2})}
    with pytest.warns(UserWarning, match="by position"):
        assert Network(CLASSES | {"video": video}) == LINKS


def test_numbered_stations_are_labels_too():
    for target in ("python", "numpy"):
        result = symedf.evaluator(paper(), target).frontiers({2: 58, 1: 50})
        assert list(result) == pytest.approx([243.75, 181.25])


def test_many_states():
    numpy = symedf.evaluator(LINKS, "numpy")
    lists = ([STATE, STATE], deque([FRAME.iloc[0]] * 2), pd.DataFrame([[40, 90]] * 2))
    for q in (FRAME.T, {"edge": FRAME.edge, "core": FRAME.core[::-1]}, pd.DataFrame([[1, 2, 3]])):
        with pytest.raises(ValueError, match="must have"):
            numpy.frontiers(q)
    with pytest.raises(TypeError):
        symedf.evaluator(LINKS).frontiers(lists[-1])
    for q in (FRAME, FRAME.to_records(index=False), FRAME.to_dict("list"), *lists):
        assert numpy.frontiers(q) == pytest.approx(np.array([FRONTIERS] * 2))
        assert numpy.region(q).tolist() == [2, 2]
    masked = np.ma.array([1, 2], mask=[0, 1])
    for q in (np.ma.stack([masked, masked]), {"edge": masked, "core": [1, 2]}):
        with pytest.raises(ValueError, match="masked"):
            numpy.frontiers(q)
    with pytest.raises(InputError, match="one row"):
        symedf.evaluate(LINKS, FRAME)


@pytest.mark.parametrize("target", ["python", "numpy"])
def test_parameters_by_class(target):
    frontiers = symedf.evaluator(LINKS, target).frontiers
    rates, deadlines = {"voice": 1, "video": 2}, pd.Series({"voice": 80, "video": 110})
    assert list(frontiers(STATE, rates, deadlines)) == pytest.approx([90, (180 + 80 - 90) / 3])
    with pytest.raises(ValueError, match="rates must have the labels"):
        frontiers(STATE, {1: 1, 2: 2})

    frontiers = symedf.evaluator(LINKS, target, basis="workload").frontiers
    rho = {"voice": 1, "video": {"core": 2, "edge": 4}}
    assert list(frontiers([40, 90], rho)) == pytest.approx([290, 245])
    with pytest.raises(ValueError, match="a number for each"):
        frontiers(STATE, {"video": 1, "voice": [1, 2]})

    frontiers = symedf.evaluator(symedf.load("web-service"), target).frontiers
    by_class = {"reports": 7, "api": [10, 20], "pages": 30}
    assert list(frontiers([9, 1], None, by_class)) == list(frontiers([9, 1], None, [30, 10, 20, 7]))


def test_labelled_networks():
    video = CLASSES["video"] | {"service_rate": pd.Series({"core": 2, "edge": 1})}
    assert Network(pd.Series(CLASSES | {"video": pd.Series(video)})) == LINKS
    for nonsense in (nx.DiGraph([(1, 2), (2, 3)]), [nx.path_graph(3)], [{1, 2}], FRAME):
        with pytest.raises(InputError, match="classes"):
            Network(nonsense)
    with pytest.raises(InputError, match="same index"):
        shares = pd.Series({"b": 0.25, "a": 0.75})
        Network([{"route": [1], "deadline": {"values": shares[::-1], "probabilities": shares}}])
    with pytest.raises(InputError, match="masked"):
        Network([np.ma.array([1, 2], mask=[0, 1])])
    with pytest.raises(InputError, match="order"):
        symedf.domain(LINKS, {"edge", "core"})


def test_a_map_takes_fixed_queues_by_label():
    shop = symedf.load("job-shop")
    ours, theirs = (symedf.plot(shop, fixed=kind({"grinder": 9})) for kind in (pd.Series, dict))
    assert ours.polygons == theirs.polygons != symedf.plot(shop).polygons


def test_results_by_name_become_arrays_of_their_values():
    result = symedf.evaluate(paper(), [50, 58])
    assert np.array(result.frontiers, dtype=float).tolist() == [243.75, 181.25]
    assert np.array(result.mix, dtype=float).tolist() == [[50, 0, 0, 0], [20, 38, 0, 0]]
    assert pd.Series(result.frontiers, dtype=float).to_dict() == {"1": 243.75, "2": 181.25}


def test_evaluators_go_to_a_process_pool():
    python, numpy = (symedf.evaluator(LINKS, target) for target in ("python", "numpy"))
    assert pickle.loads(pickle.dumps(python)).region(STATE) == "III"
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        for function in (python.frontiers, python.region_III, numpy.frontiers):
            assert list(pool.submit(function, STATE).result()) == pytest.approx(FRONTIERS)


@pytest.mark.parametrize("labels", ["W_2 W_1", "w_2 w_1", "W2 W1", "W_1 W_0", "F_2 F_1"])
def test_symbols_in_another_order_are_not_read_by_position(labels):
    for values in (pd.Series([5, 50], labels.split()), namedtuple("Row", labels)(5, 50)):
        with pytest.raises(InputError, match="out of order"):
            symedf.evaluate(LINKS, values, basis="workload")
        with pytest.raises(InputError, match="out of order"):
            symedf.forward(LINKS, values)


def test_symbols_in_their_order_and_stations_that_look_like_symbols_go_by_position():
    assert symedf.forward(LINKS, namedtuple("Row", "F_1 F_2")(*FRONTIERS)) == (40, 90)
    network = Network([{"route": ["w2", "w1"], "rate": 1, "deadline": 10}])
    with pytest.warns(UserWarning, match="by position"):
        assert symedf.invert(network, pd.Series({"W2": 1, "W1": 2})) == (9, 7)


@pytest.mark.parametrize(
    ("route", "labels"), [([20, 10], "Q20 Q10"), (["s2", "s1"], "w2 w1"), (["a", "b"], "q7 q3")]
)
def test_symbols_with_the_users_own_numbers_go_by_position(route, labels):
    network = Network([{"route": route, "rate": 1, "deadline": 10}], stations=route)
    assert symedf.invert(network, namedtuple("Row", labels)(1, 2)) == (9, 7)


def test_symbols_with_the_stations_numbers_in_another_order_are_refused():
    network = Network([{"route": [10, 20], "rate": 1, "deadline": 10}])
    with pytest.raises(InputError, match="out of order"):
        symedf.invert(network, namedtuple("Row", "Q20 Q10")(2, 1))
