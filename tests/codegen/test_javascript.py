"""The JavaScript evaluator under Node: what it takes, what it refuses, and its regions."""

import json
from fractions import Fraction
from unittest import mock

import pytest

import symedf
from symedf import Network
from symedf.codegen.blueprint import Blueprint, Programs
from tests.node import call, on_states, run_node
from tests.support import (
    HOSTILE_NAMES,
    PAPER_ROUTES,
    cli,
    named,
    numbered,
    paper,
    random_network,
    random_states,
    seeds,
)

FIGURE_4 = pytest.approx([243.75, 181.25])


def module(network, **options):
    return symedf.generate(network, "js", **options)["frontiers.js"]


def test_the_command_writes_a_module_that_gives_figure_4(tmp_path):
    assert cli("codegen", "kruk2004", "-o", tmp_path / "net.js").returncode == 0
    source = (tmp_path / "net.js").read_text()
    calls = [call(name, [50, 58]) for name in ("frontiers", "region", "onTime")]
    calls += [call("frontiers", [50, 58], [Fraction(1, 3)] * 4), "Object.keys(edf).join(' ')"]
    exports = "CLASSES DEADLINES RATES REGIONS STATIONS frontiers onTime region"
    assert run_node(source, calls) == [FIGURE_4, "III", True, pytest.approx([250, 188]), exports]


def test_every_way_to_give_a_state():
    states = [
        "new Float32Array([50, 58])",
        "new BigInt64Array([50n, 58n])",
        "{2: 58, 1: 50}",
        "new Map([[2, 58], [1, 50]])",
        "{q2: 58, q1: 50}",
        "{Q_1: 58, Q_0: 50}",
        "[50, 58].values()",
        "[50, 58], null, {4: 100, 3: 200, 2: 300, 1: 400}",
        "[50, 58], undefined, {y_4: 100, y_3: 200, y_2: 300, y_1: 400}",
    ]
    calls = [f"edf.frontiers({state})" for state in states]
    assert run_node(module(paper()), calls) == [FIGURE_4] * len(states)


def test_a_class_with_several_numbers():
    network = symedf.load("web-service")
    rates = {"reports": 0.45, "api": [0.45], "pages": {"database": 0.5, "app": 0.5}}
    deadlines = {"api": {"200": 200, "50": 50}, "reports": 150, "pages": 300}
    calls = [
        call("frontiers", {"database": 70, "app": 190}, rates, deadlines),
        call("frontiers", [1, 1], None, deadlines | {"api": 50}),
    ]
    found, refusal = run_node(module(network, basis="workload"), calls)
    assert found == pytest.approx(symedf.invert(network, [190, 70], basis="workload"))
    assert refusal == 'RangeError: deadlines["api"] must have a number for each of ["50","200"]'


def test_what_is_refused():
    refusals = {
        "[1, -1]": "RangeError: q must hold 2 finite",
        "[1, NaN]": "RangeError: q must hold 2 finite",
        "[1, Infinity]": "RangeError: q must hold 2 finite",
        "[1, 2, 3]": "RangeError: q must hold 2 finite",
        "[1, '2']": "TypeError: q must hold numbers",
        "[1, null]": "TypeError: q must hold numbers",
        "[, 1]": "TypeError: q must hold numbers",
        "'12'": "TypeError: q must be an array",
        "new Set([1, 2])": "TypeError: q must be an array",
        "{1: 5}": 'RangeError: q must have the labels ["1","2"], not ["1"]',
        "{1: 5, 2: 5, 3: 5}": "RangeError: q must have the labels",
        "[1, 1], [1, 1, 1, 0]": "RangeError: rates must be 4 positive",
        "[1, 1], [1, 1, 1]": "RangeError: rates must be 4 positive",
        "[1, 1], null, [4, 3, 2, NaN]": "RangeError: deadlines must be 4 finite",
        "[1, 1], null, [4, 3, 2, new Date()]": "TypeError: deadlines must hold numbers",
    }
    for function in ("frontiers", "onTime", "region"):
        calls = [f"edf.{function}({arguments})" for arguments in refusals]
        for found, expected in zip(run_node(module(paper()), calls), refusals.values()):
            assert found.startswith(expected)


def test_deadlines_out_of_order_have_frontiers_but_no_region():
    deadlines = [400, 300, 390, 100]
    source = module(paper())
    found = on_states(source, ["frontiers", "region"], [[20, 5]], None, deadlines)
    assert found[0][0][0] == pytest.approx(363.75)
    assert found[1] == ["RangeError: the regions assume deadlines[1] >= deadlines[2]"]


def test_an_array_that_changes_between_calls_is_read_again():
    steps = "(r => [edf.frontiers([50, 58], r), edf.frontiers([50, 58], r.fill(1 / 3))])"
    (found,) = run_node(module(paper()), [f"{steps}([0.32, 0.32, 0.32, 0.32])"])
    assert found == [FIGURE_4, pytest.approx([250, 188])]


def test_a_network_with_no_numbers():
    calls = [
        call("frontiers", [50, 58]),
        call("frontiers", [50, 58], [0.32] * 4, [400, 300, 200, 100]),
    ]
    refusal, found = run_node(module(Network(PAPER_ROUTES)), calls)
    assert "lacks numbers" in refusal and found == FIGURE_4


def test_the_ends_of_a_uniform_deadline():
    source = module(numbered([[1]], [{"uniform": [100, 300]}], 1))
    given = ([100, 300], [200, 200], [300, 100], [0, 1e200])
    found = run_node(source, [call("frontiers", [25], None, ends) for ends in given])
    assert found[:2] == [pytest.approx([200]), [175]]  # 300 - sqrt(2 * 200 * 25), and 200 - 25
    assert "must ascend" in found[2] and "1e-100 to 1e100" in found[3]


@pytest.mark.parametrize("unrolled", [True, False])
def test_rounding_and_overflow(unrolled):
    network = numbered([[1, 2], [2, 1], [2]], [3, 3, 10**12], "0.1")
    source = module(network)
    if not unrolled:
        with mock.patch.object(Blueprint, "programs", return_value=Programs(None, None)):
            source = module(network)
    states = [[0.1 * 3, 0], [0.6 + 1e-6, 0], [1.7e308, 1.7e308]]
    frontiers, verdicts = on_states(source, ["frontiers", "onTime"], states)
    assert verdicts == [True, False, False] and frontiers[2] == [float("-inf")] * 2


def test_names_stay_text():
    names = [*HOSTILE_NAMES, "<!--<script>", "</script>", "__proto__"]
    network = named(names)
    source = module(network)
    state = json.dumps(json.dumps(dict(zip(network.stations, [3, 4]))))
    calls = ["edf.CLASSES", f"edf.frontiers(JSON.parse({state}))"]
    assert run_node(source, calls) == [names, pytest.approx(symedf.invert(network, [3, 4]))]
    assert not any(tag in source for tag in ("</script", "<script", "<!--"))


@pytest.mark.parametrize("normalize", [False, True])
@pytest.mark.parametrize("basis", ["queue", "workload"])
def test_pools_and_repeated_visits(basis, normalize):
    options = {"basis": basis, "normalize": normalize}
    states = [[3, 20, 4], [60, 5, 0], [0, 300, 90]]
    frontiers, regions = on_states(module("clinic", **options), ["frontiers", "region"], states)
    for state, found, region in zip(states, frontiers, regions):
        expected = symedf.evaluate("clinic", state, **options)
        assert found == pytest.approx(list(expected.frontiers.values()))
        assert region == expected.region


@pytest.mark.parametrize("kinds", [("constant", "discrete"), ("uniform", "cdf")])
@pytest.mark.parametrize("seed", seeds(4))
def test_regions_on_boundaries_are_those_of_eval(seed, kinds):
    network = random_network(seed, 4, 4, kinds)
    states = list(random_states(network, seed, 15))
    (found,) = on_states(module(network), ["region"], states)
    assert found == [symedf.evaluate(network, state).region for state in states]
