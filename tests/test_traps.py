"""Inputs on which SymPy and neighbouring tools have gone wrong.

Long formulas and tables are in test_latex, far-apart deadlines in test_figures, and equal
absolute deadlines in test_simulation.
"""

import math
import os
from fractions import Fraction

import numpy as np
import pytest

import symedf
from symedf import InputError, Network
from tests.evaluators import all_targets, assert_close
from tests.support import AWKWARD_NAMES, HOSTILE_NAMES, cli, named, numbered, paper, phi


def test_text_is_never_evaluated():
    with pytest.raises(InputError, match="is not a number"):
        Network([{"route": [1], "rate": "len('abc')"}])


def test_a_tenth_is_a_tenth(tmp_path):
    (tmp_path / "n.toml").write_text("[classes.a]\nroute = [1]\nrate = 0.1")
    (tmp_path / "n.json").write_text('{"classes": {"a": {"route": [1], "rate": 0.1}}}')
    networks = [*map(symedf.load, tmp_path.iterdir())]
    networks += [
        Network([{"route": [1], "rate": rate}]) for rate in (0.1, np.float64(0.1), np.float32(0.1))
    ]
    assert {network.classes[0].rate for network in networks} == {Fraction(1, 10)}


@pytest.mark.parametrize(
    "names", [AWKWARD_NAMES, AWKWARD_NAMES[::-1], AWKWARD_NAMES[:6], HOSTILE_NAMES]
)
def test_names_are_only_labels(tmp_path, names):
    network, neutral = named(names), named([f"n{k}" for k in range(len(names))])
    ours, theirs = (symedf.derive(n).regions for n in (network, neutral))
    assert [list(r.frontiers.values()) for r in ours] == [
        list(r.frontiers.values()) for r in theirs
    ]
    python, numpy, c = all_targets(tmp_path, network)
    assert python.CLASSES == numpy.CLASSES == tuple(names)
    q = np.array([[3.0, 90.0], [200.0, 10.0]])
    for actual in (list(map(python.frontiers, q)), numpy.frontiers(q), c.frontiers(q)):
        assert_close(actual, [symedf.invert(neutral, row) for row in q], network)


def test_names_are_shown_as_typed():
    network = named(AWKWARD_NAMES)
    assert "R&D_50%" in symedf.generate(network, "c")["frontiers.c"]
    assert "R&D_50%" in symedf.render(network)
    for latex in (
        symedf.render(network, "latex"),
        symedf.plot(network, "profile", state=[900, 900]).tikz(),
    ):
        assert r"R\&D\_50\%" in latex and "sidebar" in latex and r"\bar" not in latex


def test_long_rates_become_double_literals(tmp_path):
    network = paper(
        rates=["0.123456789012345", "0.987654321098765", "0.314159265358979", "0.271828182845904"]
    )
    q = np.array([[150.0, 170.0]])
    assert_close(
        all_targets(tmp_path, network)[2].frontiers(q), [symedf.invert(network, q[0])], network
    )


def test_boundaries_and_one_float_away(tmp_path):
    network = paper(rates=["0.1", "1/3", "0.7", "1/7"])
    python, numpy, c = all_targets(tmp_path, network)
    levels = [400, 350, 300, 200, 150, 100, -20]
    for exact in (phi(network, [a, b]) for a in levels for b in levels):
        truth = symedf.invert(network, exact)
        touching = {n for n in python.REGIONS if getattr(python, f"region_{n}")(exact) == truth}
        near = [[math.nextafter(float(x), end) for end in (0, float(x), math.inf)] for x in exact]
        q = np.array([[a, b] for a in near[0] for b in near[1]])
        for actual in (list(map(python.frontiers, q.tolist())), numpy.frontiers(q), c.frontiers(q)):
            assert_close(actual, [truth] * 9, network)
        names = {*map(python.region, q), *(numpy.REGIONS[n] for n in numpy.region(q))}
        assert names == {python.region(exact)} and names <= touching


def test_identical_classes_still_tile():
    network = numbered([[1, 2], [1, 2], [2, 1], [2, 1]], [5, 5, 5, 5])
    assert symedf.count_regions(network) == 2 and symedf.check(network).ok


def test_another_hash_seed_gives_the_same_bytes(tmp_path):
    outputs = []
    for seed in "12":
        result = cli(
            "build", "job-shop", "-o", tmp_path / seed, env=os.environ | {"PYTHONHASHSEED": seed}
        )
        outputs.append(
            (result.stdout, {p.name: p.read_bytes() for p in (tmp_path / seed).iterdir()})
        )
    assert outputs[0] == outputs[1] and len(outputs[0][1]) == 8
