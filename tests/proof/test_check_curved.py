"""``check`` on tables with square roots."""

import pytest
import sympy

import symedf
from symedf import InputError
from tests.proof.tables import saved, write
from tests.support import numbered
from tests.tables.curved import CROSSING, GAPPED, ONE, PAPER, uniform

ROOT = "sqrt(2*Q_1*(y_1_2 - y_1_1)/lambda_1)"


def failures(folder, data):
    proof = symedf.check(write(folder, data))
    return " ".join(failure for finding in proof.findings for failure in finding.failures)


@pytest.mark.parametrize("network", [PAPER, GAPPED])
def test_every_equation_is_proved_as_an_identity(network):
    proof = symedf.check(network)
    assert proof.ok and {f.method for f in proof.findings if "equations" in f.name} == {"symbolic"}


@pytest.mark.parametrize("options", [{}, {"numeric": True}, {"form": "nested"}])
def test_the_other_root_is_caught_in_every_region(tmp_path, options):
    count = 0
    for n, region in enumerate(saved(CROSSING, **options)["regions"]):
        for j, formula in enumerate(region["frontiers"]):
            if "sqrt" in formula:
                data = saved(CROSSING, **options)
                data["regions"][n]["frontiers"][j] = formula.replace("sqrt(", "(-1)*sqrt(", 1)
                expected = f"region {region['name']}: F_{j + 1} is the wrong root"
                assert expected in failures(tmp_path, data)
                count += 1
    assert count == 6


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        (f"y_1_2 - {ROOT} + sqrt((Q_1 + 9e99)*(Q_1 + 9e99)) - Q_1 - 9e99", "no equation calls for"),
        (f"y_1_2 - {ROOT} + 0*sqrt(-Q_1)", "does not solve"),
        (f"y_1_2 - {ROOT}*(y_1_2 - Q_1)/(y_1_2 - Q_1)", "not shown to be nonzero"),
        (f"y_1_2 - {ROOT}*(y_1_2 + y_1_1)/(y_1_2 + y_1_1)", "not shown to be nonzero"),
        (f"y_1_2 - 2*Q_1*(y_1_2 - y_1_1)/lambda_1/{ROOT}", "not shown to be nonzero"),
        ("y_1_2 - sqrt(2*Q_1*(y_1_2 - y_1_1)/lambda_1 + 1e-30)", "does not solve"),
    ],
)
def test_a_formula_that_is_right_only_in_places_is_caught(tmp_path, formula, words):
    data = saved(ONE)
    data["regions"][0]["frontiers"] = [formula]
    assert words in failures(tmp_path, data)


def test_a_queue_may_not_be_compared_with_its_parabola_above_the_span(tmp_path):
    """Where F_1 is far above class 2's deadlines, the parabola has turned back up."""
    data = saved(numbered([[1, 2], [2]], [1000, uniform(100, 200)]))
    (region,) = [
        region
        for region in data["regions"]
        if region["subclasses"]["2"] == ["1", "2_2"] and "F_1 - F_2" in region["inequalities"]
    ]
    place = region["inequalities"].index("F_1 - F_2")
    depth = "(y_2_2 - y_1 + Q_1/lambda_1)"
    region["state_inequalities"][place] = f"Q_2 - lambda_2*{depth}*{depth}/(2*(y_2_2 - y_2_1))"
    assert "does not say F_1 - F_2 >= 0" in failures(tmp_path, data)


def test_formulas_as_sympy_prints_them_pass(tmp_path):
    data = saved(CROSSING)
    for region in data["regions"]:
        region["frontiers"] = [str(sympy.sympify(text)) for text in region["frontiers"]]
    assert "sqrt(2)*sqrt(" in str(data) and failures(tmp_path, data) == ""


def test_a_linear_table_takes_no_root(tmp_path):
    data = saved(numbered([[1]], [5]))
    data["regions"][0]["frontiers"] = ["y_1 - sqrt(Q_1*Q_1)/lambda_1"]
    for read in (symedf.check, symedf.load_table):
        with pytest.raises(InputError, match="cannot read the formula"):
            read(write(tmp_path, data))
