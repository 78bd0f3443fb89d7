"""What a table says of itself: its assumptions, neighbours, cases and distinct formulas."""

import ctypes
import itertools
import math
import random
import re
import subprocess
from fractions import Fraction

import pytest
import sympy
from sympy import Eq, Rational

import symedf
from benchmarks.families import two_way
from symedf import Network
from tests.support import PAPER_ROUTES, need, numbered, paper, seeds
from tests.tables.curved import (
    CROSSING,
    GAPPED,
    ONE,
    curved_network,
    integrated_phi,
    points_inside,
    uniform,
    values_at,
    with_symbols,
)

y1, y2, y3, y4, f1, f2 = sympy.symbols("y_1:5 F_1:3")
low, high = sympy.symbols("y_1_1 y_1_2")
TIERS = Network(
    {
        "web": {"route": [1, 2], "deadline": {"values": [50, 200], "probabilities": [0.25, 0.75]}},
        "batch": {"route": [2], "deadline": 120},
    }
)


def test_assumptions():
    assert symedf.derive(paper()).assumptions == (y1 >= y2, y2 >= y3, y3 >= y4)
    assert symedf.derive(paper((5, 1, 1, 9), order=None)).assumptions == (
        y4 >= y1,
        y1 >= y2,
        Eq(y2, y3),
    )
    stated = Network(PAPER_ROUTES, deadline_order=["1 >= 2 >= 3", "1 >= 3", "1 > 4"])
    assert set(symedf.derive(stated).assumptions) == {y1 >= y2, y2 >= y3, y1 > y4}
    assert set(symedf.derive(CROSSING).assumptions) == {high >= y2, y2 >= low, high > low}
    assert symedf.derive(Network(PAPER_ROUTES)).assumptions == ()
    assert symedf.derive(paper(), numeric=True).assumptions == ()


def test_the_neighbours_in_figure_3():
    graph = symedf.derive(paper()).adjacency
    expected = {
        ("I", "III"): Eq(f2, y2),
        ("II", "III"): Eq(f1, f2),
        ("II", "V"): Eq(f1, y3),
        ("III", "IV"): Eq(f2, y4),
        ("III", "VI"): Eq(f1, y3),
        ("IV", "VIII"): Eq(f1, y3),
        ("V", "VI"): Eq(f1, f2),
        ("V", "VII"): Eq(f2, y4),
        ("VI", "VIII"): Eq(f2, y4),
        ("VII", "VIII"): Eq(f1, f2),
    }
    assert {(a, b): boundary for a, b, boundary in graph.edges(data="boundary")} == expected
    assert symedf.derive(paper(), numeric=True).adjacency.edges["I", "III"]["boundary"] == Eq(
        f2, 300
    )


@pytest.mark.parametrize("seed", seeds(4))
def test_neighbours_are_the_regions_whose_common_corners_span_a_facet(seed):
    network = curved_network(seed, regions=30) if seed else two_way(3)
    table = symedf.derive(network, numeric=True)
    for first, second in itertools.combinations(table.regions, 2):
        corners = [(*x.frontiers, 1) for x in set(first.vertices) & set(second.vertices)]
        directions = {x.frontiers for x in first.rays} & {x.frontiers for x in second.rays}
        rows = corners + [(*direction, 0) for direction in directions]
        is_facet = bool(corners) and sympy.Matrix(rows).rank() == len(network.stations)
        assert table.adjacency.has_edge(first.name, second.name) == is_facet


def test_piecewise_is_nan_at_deadlines_out_of_order():
    network = symedf.load("kruk2004")
    frontier = symedf.derive(network).piecewise(1)
    values = network.substitutions() | with_symbols("Q", [20, 5])
    assert frontier.subs(values) == Rational(675, 2)
    assert frontier.subs(values | {y3: 390}) is sympy.nan
    curved = symedf.derive(ONE).piecewise(1)
    for ends in ((300, 100), (200, 200)):
        assert curved.subs({low: ends[0], high: ends[1], "lambda_1": 1, "Q_1": 25}) is sympy.nan


def test_piecewise_says_which_deadlines_it_cannot_part():
    with pytest.warns(UserWarning, match=r"one symbol \(y_2 for y_3\)"):
        symedf.derive(paper((400, 200, 200, 100), order=None)).piecewise(1)


def test_piecewise_has_a_value_where_unordered_deadlines_are_equal():
    frontier = symedf.derive(Network([[1], [1]])).piecewise(1)
    assert frontier.subs({y1: 9, y2: 9, "lambda_1": 1, "lambda_2": 1, "Q_1": 4}) == 7


@pytest.mark.parametrize("seed", seeds(3))
def test_piecewise_is_right_or_nan_at_any_deadlines(seed):
    rng = random.Random(seed)
    routes = [[[1, 2], [2, 1]], [[1, 2], [2]], [[1, 2, 3], [3, 1]]][seed % 3]

    def with_deadlines(a, b, c, d):
        return numbered(routes, [uniform(a, b), uniform(c, d) if seed % 2 else c], ["0.3", "0.7"])

    frontier = symedf.derive(with_deadlines(100, 300, 200, 400)).piecewise(2)
    symbols = sorted(frontier.free_symbols, key=str)
    function = sympy.lambdify(symbols, frontier, "math", docstring_limit=0)
    outcomes = set()
    for _ in range(150):
        a, b = sorted(rng.sample(range(500), 2))
        c, d = sorted(rng.sample(range(500), 2))
        network = with_deadlines(a, b, c, d)
        state = [rng.random() ** 3 * 200 for _ in network.stations]
        values = network.substitutions() | with_symbols("Q", state)
        value = function(*(float(values[symbol]) for symbol in symbols))
        in_order = a <= c <= b and (b <= d or not seed % 2)
        expected = float(symedf.invert(network, state)[1]) if in_order else math.nan
        assert value == pytest.approx(expected, nan_ok=True, abs=1e-8)
        outcomes.add(in_order)
    assert outcomes == {True, False}


@pytest.mark.parametrize("network", [paper(), CROSSING])
def test_piecewise_runs_as_c(tmp_path, network):
    need("gcc")
    table = symedf.derive(network)
    frontier = table.piecewise(1)
    symbols = sorted(frontier.free_symbols, key=str)
    parameters = ", ".join(f"double {symbol}" for symbol in symbols)
    source = f"#include <math.h>\ndouble f({parameters}) {{ return {sympy.ccode(frontier)}; }}\n"
    (tmp_path / "f.c").write_text(source)
    subprocess.run(
        ["gcc", "-shared", "-fPIC", "f.c", "-o", "f.so", "-lm"], cwd=tmp_path, check=True
    )
    function = ctypes.CDLL(str(tmp_path / "f.so")).f
    function.restype = ctypes.c_double
    for _, point in points_inside(network, table, seed=0):
        values = values_at(network, point)
        assert function(*(ctypes.c_double(values[x]) for x in symbols)) == pytest.approx(point[0])


@pytest.mark.parametrize("seed", seeds(3))
def test_phi_of_a_regions_formulas_is_the_state(seed):
    network = curved_network(seed + 400, regions=14)
    basis = "workload" if seed % 2 else "queue"
    table = symedf.derive(network, basis=basis)
    phi = symedf.symbolic_phi(network, basis=basis, numeric=False)
    formulas = [formula for region in table for formula in region.nested.values()]
    used = sympy.Tuple(*formulas).free_symbols | set(with_symbols("F", network.routes[0]))
    assert {x for x in sympy.Tuple(*phi.values()).free_symbols if x.name[0] != "F"} <= used
    for region, point in points_inside(network, table, seed):
        values = values_at(network, point, basis)
        values |= with_symbols("F", [f.xreplace(values) for f in region.frontiers.values()])
        found = [side.xreplace(values).doit() for side in phi.values()]
        assert found == integrated_phi(network, point, basis)


def test_phi_and_h_have_the_tables_symbols():
    tied = paper((400, 200, 200, 100), order=None)
    assert y3 not in symedf.symbolic_phi(tied)[1].free_symbols
    assert {"lambda_1_1", "y_1_2"} < set(
        map(str, symedf.symbolic_phi(TIERS, numeric=False)[1].free_symbols)
    )
    assert {"lambda_1", "F_1"} == set(map(str, symedf.symbolic_phi(TIERS)[1].free_symbols))
    for network in (GAPPED, TIERS):
        name = network.class_names[0]
        excess = symedf.symbolic_h(network, name, numeric=False).subs(network.substitutions())
        for time in range(-25, 350, 50):
            assert excess.subs("y", time) == network.classes[0].deadline.excess(Fraction(time))


def test_a_formula_and_a_lateness_condition_are_listed_once(tmp_path):
    table = symedf.derive(TIERS, basis="workload")
    assert len({region.frontiers[2] for region in table}) == 5
    text = symedf.render(table, parts=["table", "formulas", "lateness"])
    assert len(re.findall(r"\(\d+\) +F_2 =", text)) == 4
    assert len(re.findall(r"\(\d+\) +W_[12] .*<=", text)) == 3
    (tmp_path / "t.json").write_text(symedf.render(table, "json"))
    assert symedf.render(tmp_path / "t.json", parts=["table", "formulas", "lateness"]) == text
