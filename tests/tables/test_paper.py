"""Section 7.2 of the paper, and the known sizes of three families."""

import json
from fractions import Fraction

import pytest
import sympy

import symedf
from benchmarks.families import ring, tandem, two_way
from tests.support import PAPER_ORDER, PAPER_ROUTES, paper
from tests.tables.section_7_2 import (
    EQUATIONS,
    F1,
    F2,
    Q1,
    Q2,
    TABLE_1,
    l1,
    l2,
    sides,
    y1,
    y2,
    y3,
    y4,
)


@pytest.fixture(scope="module")
def table():
    return symedf.derive(symedf.Network(PAPER_ROUTES, deadline_order=PAPER_ORDER))


def test_table_1(table):
    assert [region.name for region in table.regions] == list(TABLE_1)
    for region in table.regions:
        at_1, at_2, first, second, inequalities = TABLE_1[region.name]
        assert dict(region.occupancy) == {"1": tuple(at_1), "2": tuple(at_2)}
        assert sides(region.inequalities) == sides(inequalities)
        for station, number in ((1, first), ("2", second)):
            formula = region.frontiers[station]
            assert sympy.cancel(formula - EQUATIONS[number]) == 0
            assert sympy.count_ops(formula) <= sympy.count_ops(EQUATIONS[number]) + 1


def test_nested_forms_substitute_to_the_closed_ones(table):
    for region in table.regions:
        closed = {F1: region.frontiers[1], F2: region.frontiers[2]}
        for station in "12":
            assert (
                sympy.cancel(region.nested[station].subs(closed) - region.frontiers[station]) == 0
            )


def test_formulas_are_numbered_once_and_lead_with_a_positive_term(table):
    text = symedf.render(table, parts=["formulas"])
    assert (text.count("F_1 ="), text.count("F_2 =")) == (5, 7)
    assert "= -" not in text and "(-" not in text


def test_json_of_region_one(table):
    data = json.loads(symedf.render(table, "json"))
    assert (data["format"], data["stations"], data["classes"]) == (1, list("12"), list("1234"))
    expected = {
        "name": "I",
        "occupancy": {"1": ["1"], "2": ["1"]},
        "frontiers": ["y_1 - Q_1/lambda_1", "y_1 - (Q_1 + Q_2)/lambda_1"],
        "inequalities": ["y_1 - F_1", "F_1 - F_2", "F_2 - y_2"],
    }
    assert {key: data["regions"][0][key] for key in expected} == expected


def test_orders_that_meet_each_region(table):
    expected = {"II": ["21"], "V": ["21"], "VII": ["21"]}
    for region in table.regions:
        assert list(map("".join, region.orders())) == expected.get(region.name, ["12"])


def test_domains_and_frontier_equations(table):
    text = " ".join(symedf.render(table, parts=["orders", "equations"]).split())
    assert "(1, 2): y_1 >= F_1 >= F_2 (" in text  # (7.11)
    assert "(2, 1): y_2 >= F_2 >= F_1 Q" in text  # (7.12)
    assert (
        "lambda_1*(y_1 - F_1) + lambda_2*(min(y_2, F_2) - F_1)^+ + lambda_3*(y_3 - F_1)^+" in text
    )
    assert "lambda_1*(F_1 - F_2)^+ + lambda_2*(y_2 - F_2)^+ + lambda_4*(y_4 - F_2)^+" in text


def test_eight_vertices(table):
    pairs = [(y1, y1), (y1, y2), (y2, y2), (y3, y2), (y3, y3), (y1, y4), (y3, y4), (y4, y4)]
    states = {vertex.frontiers: vertex.state for vertex in table.vertices}
    assert len(table.vertices) == 8 and set(states) == set(pairs)
    assert states[y3, y3] == (l1 * (y1 - y3), l2 * (y2 - y3))
    assert [len(region.rays) for region in table.regions] == [0, 0, 0, 1, 1, 0, 2, 2]


@pytest.mark.parametrize(("order", "count"), [(None, 29), ("1 >= 2", 21), ("1 = 2 = 3 = 4", 2)])
def test_other_deadline_orders(order, count):
    assert symedf.count_regions(symedf.Network(PAPER_ROUTES, deadline_order=order)) == count


@pytest.mark.parametrize(
    ("deadlines", "state", "region", "count", "raw", "normalized"),
    [
        ((400, 300, 200, 100), (50, 58), "III", 8, (243.75, 181.25), (250, 188)),
        ((200, 200, 110, 100), (60, 30), "V", 7, (76.25, 106.25), (80, 110)),
        ((500, 100, 100, 100), (50, 50), "I", 4, (343.75, 187.5), (350, 200)),
    ],
)
def test_figures_4_to_6(deadlines, state, region, count, raw, normalized):
    network = paper(deadlines)
    assert symedf.evaluate(network, state).region == region
    assert symedf.invert(network, state) == raw
    assert symedf.invert(paper(deadlines, Fraction(1, 3)), state) == normalized
    assert symedf.invert(network, state, normalize=True) == normalized
    assert symedf.count_regions(paper(deadlines, order=None)) == count
    numeric = symedf.derive(network, normalize=True)
    assert len(numeric.regions) == count
    formulas = numeric.region(region).frontiers.values()
    assert tuple(f.subs({Q1: state[0], Q2: state[1]}) for f in formulas) == normalized
    assert symedf.evaluator(network, normalize=True).frontiers(state) == pytest.approx(normalized)


def test_class_mixes():
    mix = symedf.evaluate(symedf.load("kruk2004"), [50, 58]).mix
    assert list(mix.values()) == [(50, 0, 0, 0), (20, 38, 0, 0)]
    mix = symedf.evaluate(paper((200, 200, 110, 100)), [60, 30], normalize=True).mix
    assert list(mix.values()) == [(40, 10, 10, 0), (0, 30, 0, 0)]


@pytest.mark.parametrize(
    ("family", "first", "counts"),
    [
        (two_way, 2, [8, 23, 66, 186, 515, 1406, 3798, 10179, 27122, 71954, 190275]),
        (tandem, 2, [5, 13, 34, 89, 233, 610, 1597, 4181, 10946]),
        (ring, 3, [13, 59, 224, 788, 2683, 8993]),
    ],
)
def test_families(family, first, counts):
    assert [symedf.count_regions(family(first + n)) for n in range(len(counts))] == counts
