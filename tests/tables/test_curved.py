"""Tables for uniform and c.d.f. deadlines."""

import json
import pickle
import random
from fractions import Fraction

import pytest
import sympy
from sympy import Rational, sqrt

import symedf
from symedf import InputError, LimitError, Network, limits
from tests.support import PAPER_ROUTES, numbered, paper, seeds
from tests.tables.curved import (
    CROSSING,
    GAPPED,
    ONE,
    PAPER,
    SERIES,
    curved_network,
    integrated_phi,
    point_inside,
    points_inside,
    uniform,
    values_at,
    with_symbols,
)

a, b, rate, q1, q2, y, p = sympy.symbols("y_1_1 y_1_2 lambda_1 Q_1 Q_2 y p")


def options_of(seed):
    return {"basis": "workload" if seed % 2 else "queue", "numeric": seed % 3 == 2}


def test_the_known_counts():
    assert [len(symedf.derive(x)) for x in (ONE, SERIES, CROSSING, PAPER)] == [2, 3, 6, 21]


def test_the_forms_are_short():
    inside, below = symedf.derive(ONE)
    assert inside.frontiers[1] == b - sqrt(2 * q1 * (b - a) / rate)
    assert below.frontiers[1] == (a + b) / 2 - q1 / rate
    assert symedf.derive(SERIES)["I"].frontiers[2] == b - sqrt((q1 + q2) * (b - a) / rate * 2)
    assert symedf.derive(ONE, numeric=True)["I"].frontiers[1] == 300 - 20 * sqrt(q1)
    assert [r["frontiers"] for r in json.loads(symedf.render(ONE, "json"))["regions"]] == [
        ["y_1_2 - sqrt(2*Q_1*(y_1_2 - y_1_1)/lambda_1)"],
        ["(y_1_1 + y_1_2)/2 - Q_1/lambda_1"],
    ]


def test_a_formula_is_linear_wherever_the_density_is_zero():
    is_linear = [region.frontiers[1].is_polynomial(q1) for region in symedf.derive(GAPPED)]
    assert list(map(bool, is_linear)) == [False, True, False, True]


@pytest.mark.parametrize("seed", seeds(6))
def test_formulas_invert_phi_inside_every_region(seed):
    network = curved_network(seed)
    options = options_of(seed)
    basis = options["basis"]
    table = symedf.derive(network, **options)
    assert "sqrt" in str([region.frontiers for region in table])
    for region, point in points_inside(network, table, seed):
        values = values_at(network, point, basis)
        result = symedf.evaluate(network, integrated_phi(network, point, basis), basis=basis)
        assert result.region == region.name and list(result.frontiers.values()) == point
        for formulas in (region.frontiers, region.nested):
            assert [formula.xreplace(values) for formula in formulas.values()] == point
        for vertex in region.vertices:
            frontiers = [Fraction(f.xreplace(values)) for f in vertex.frontiers]
            state = [q.xreplace(values) for q in vertex.state]
            assert state == integrated_phi(network, frontiers, basis)
        for ray in region.rays:
            further = integrated_phi(
                network, [f + int(x) for f, x in zip(point, ray.frontiers)], basis
            )
            step = [Rational(u - v) for u, v in zip(further, result.state)]
            assert step == [q.xreplace(values) for q in ray.state]


@pytest.mark.parametrize("seed", seeds(4))
def test_only_its_own_region_has_a_state_in_its_inequalities(seed):
    """They are read in order, and so no imaginary root is ever compared."""
    network = curved_network(seed + 100, regions=30)
    options = options_of(seed)
    table = symedf.derive(network, **options)
    for region, point in points_inside(network, table, seed):
        values = values_at(network, point, options["basis"])
        holders = [
            r for r in table.regions if all(x.xreplace(values) for x in r.state_inequalities)
        ]
        assert [holder.name for holder in holders] == [region.name]
        for c, route in zip(network.classes, network.routes):
            least = min(c.deadline.smallest, *(point[j] for j in route))
            assert region.exit_lead_time(c.name).xreplace(values).doit() == least
            assert all(x.xreplace(values).doit() for x in region.on_time(c.name)) == (least >= 0)


@pytest.mark.parametrize("seed", seeds(4))
def test_neighbours_agree_on_their_boundary(seed):
    network = curved_network(seed + 200, regions=40)
    table = symedf.derive(network, numeric=seed % 2 == 1)
    names = [region.name for region in table]
    rng = random.Random(seed)
    assert table.adjacency.number_of_edges() >= len(table) - 1
    for first, second, boundary in table.adjacency.edges(data="boundary"):
        point = point_inside(network, table[first], rng, tight=boundary)
        values = values_at(network, point)
        for name in (first, second):
            assert [f.xreplace(values) for f in table[name].frontiers.values()] == point
        named = symedf.evaluate(network, integrated_phi(network, point)).region
        assert named == min(first, second, key=names.index)


def test_a_boundary_that_irrational_roots_add_up_to_names_the_first_region():
    assert {symedf.evaluate(SERIES, [q, 100 - q]).region for q in range(1, 100, 7)} == {"I"}


@pytest.mark.parametrize("state", [(50, 58), (60, 30), (5, 5), (130, 90), (0, 96)])
def test_a_narrowing_uniform_deadline_tends_to_the_constant_one(state):
    constant = symedf.invert(paper(), state)
    for half in (Fraction(10), Fraction(1, 10), Fraction(1, 1000)):
        deadlines = [uniform(y - half, y + half) for y in (400, 300, 200, 100)]
        network = numbered(PAPER_ROUTES, deadlines)
        region = symedf.derive(network)[symedf.evaluate(network, state).region]
        values = network.substitutions() | with_symbols("Q", state)
        for formula, limit in zip(region.frontiers.values(), constant):
            assert abs(formula.xreplace(values) - Rational(limit)) <= half


@pytest.mark.parametrize("seed", seeds(2))
def test_profiles_agree_with_those_at_the_state(seed):
    network = CROSSING if seed == 0 else curved_network(seed + 300, regions=12)
    for region, point in points_inside(network, symedf.derive(network), seed):
        result = symedf.evaluate(network, integrated_phi(network, point))
        station = network.stations[seed % 2 - 1]
        for name in (None, region.occupancy[station][0]):
            ours = region.profile(station, name)
            theirs = result.profile(station, name)
            time = (theirs.quantile(0.1) + theirs.quantile(0.9)) / 2 + Fraction(1, 997)
            values = values_at(network, point) | {y: Rational(time), p: Rational(1, 3)}
            expected = [theirs.cdf(time), theirs.density(time), theirs.quantile(Fraction(1, 3))]
            found = [float(x.xreplace(values)) for x in (ours.cdf, ours.density, ours.quantile)]
            assert found == pytest.approx(list(map(float, expected)), abs=1e-9)


def test_only_a_curved_region_has_no_matrices():
    curved, straight = symedf.derive(ONE)
    for wanted in ("affine", "halfspaces"):
        with pytest.raises(InputError, match=f"{wanted}: region I is curved.*square root"):
            getattr(curved, wanted)
    assert [matrix[0] for matrix in straight.affine] == [-1 / rate, (a + b) / 2]
    assert straight.halfspaces[0][0] == -1
    with pytest.raises(InputError, match="constant and discrete deadlines only"):
        symedf.render(ONE, shares=True)


@pytest.mark.parametrize("form", ["closed", "nested"])
@pytest.mark.parametrize("options", [{}, {"normalize": True, "basis": "workload"}])
def test_a_table_comes_back_from_json_and_from_a_pickle(tmp_path, form, options):
    table = symedf.derive(curved_network(7, regions=25), **options)
    text = symedf.render(table, "json", form=form)
    (tmp_path / "t.json").write_text(text)
    loaded = symedf.load_table(tmp_path / "t.json")
    assert loaded == table == pickle.loads(pickle.dumps(table))
    assert symedf.render(loaded, "json") == text
    saved = [record["subclasses"] for record in json.loads(text)["regions"]]
    assert saved == [{j: list(x) for j, x in region.subclasses.items()} for region in table]


def test_the_json_says_what_each_knot_is():
    assert json.loads(symedf.render(GAPPED, "json"))["subclasses"] == {
        "1_1": {"class": "1", "deadline": "0", "probability": "0", "spread": "0.25"},
        "1_2": {"class": "1", "deadline": "100", "probability": "0.25", "spread": "0"},
        "1_3": {"class": "1", "deadline": "200", "probability": "0", "spread": "0.5"},
        "1_4": {"class": "1", "deadline": "300", "probability": "0", "spread": "0"},
    }


def test_a_class_may_have_no_deadline_beside_a_uniform_one():
    network = Network([{"route": [1, 2], "deadline": uniform(1, 2)}, [2, 1]])
    table = symedf.derive(network)
    assert any(region.conditions for region in table) and symedf.check(table).ok


def test_a_long_closed_form_is_refused_and_build_goes_on_without_it(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "CURVED_SYMBOLS", 8)
    with pytest.raises(LimitError, match="--form nested"):
        symedf.render(CROSSING, "json")
    assert symedf.check(CROSSING).form == "nested"
    with pytest.warns(UserWarning, match="the regions are left out"):
        names = [path.name for path in symedf.build(CROSSING, tmp_path, parts=["network"])]
    assert "frontiers.py" in names and "regions.json" not in names
