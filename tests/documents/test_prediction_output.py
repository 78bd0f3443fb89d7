"""Predictions and designs as users see them."""

import json
import math
import os
import re
from fractions import Fraction

import pytest

import symedf
from symedf.documents.hazards import HazardDefinitions
from symedf.documents.prediction import write_prediction
from symedf.drawing.scene import stroke
from symedf.printing.estimates import two_digits
from symedf.printing.nodes import SumOver
from tests.support import HOSTILE_NAMES, assert_refused, cli, compile_latex, named, numbered
from tests.typeset import EMERGENCY, manuscript

API = "Flow,Path,Rate,Deadline,Service time\napi,app,0.3,32,2\nbatch,app,0.03,2000,10\n"


def hostile():
    network = named([*HOSTILE_NAMES[:5], "a very long name with_spaces & more", "`c`*d*"])
    return network.replace(
        {k: {"service_rate": 0.4, "arrival_scv": 2} for k in network.class_names}
    )


def test_two_digits():
    numbers = [0, 1, 0.0996, 0.00099, 0.000996, 1.26e-15, 349.0, 1.5e9, 1e-300]
    shown = ["0", "1.0", "0.10", "9.9e-4", "0.0010", "1.3e-15", "350", "1.5e9", "<1e-300"]
    assert list(map(two_digits, numbers)) == shown


def test_json_holds_the_numbers_and_formulas_that_give_them():
    data = json.loads(
        cli("predict", "web-service", "--beyond", "-20", "--closed-form", "--format", "json").stdout
    )
    result, form = symedf.predict("web-service"), data["closed_form"]
    heavy = symedf.predict("web-service", model="heavy-traffic")
    assert (data["model"], data["preemptive"]) == ("refined", True)
    assert (data["method"], data["warnings"]) == ("exact", list(result.warnings))
    names = {name: float(Fraction(value)) for name, value in form["values"].items()}
    for entry in data["classes"]:
        k = entry["name"]
        assert (entry["late_fraction"], entry["standard_error"]) == (result.late[k], None)
        assert entry["beyond"][0]["fraction"] == pytest.approx(result.beyond(k, -20))
        assert entry["quantiles"][1]["time"] == pytest.approx(result.quantile(k, 0.99))
        assert (entry["cut"], entry["cause"]) == (["pages", "api", "reports"], result.cause[k])
        formula = eval(form["late"][k], names | {"exp": math.exp})
        assert [formula, form["gives"][k]] == pytest.approx([heavy.late[k]] * 2)
    assert data["stations"][0] == {
        "name": "app", "intensity": 0.95, "decay": 0.05, "standard_error": None,
        "late_fraction": pytest.approx(0.95 * heavy.late["api"]),
    }  # fmt: skip


def test_text_is_honest_about_samples_underflow_and_cancellation():
    text = write_prediction(symedf.predict("job-shop", method="sampled"), "text", [Fraction(10**6)])
    assert "+/-" in text and "<1e-300" in text and "not the paper's, and no guarantee" in text
    assert "late 1: <1e-300" in repr(symedf.predict(numbered([[1]], [10**6])))
    near = numbered([[1, 2]], [200], "0.9").replace({1: {"service_rate": [1, "1.00000001"]}})
    assert "nearly cancel" in write_prediction(symedf.predict(near), "text", closed_form=True)
    text = write_prediction(symedf.predict("job-shop"), "text", closed_form=True)
    assert max(map(len, text.splitlines())) <= 80 and "nearly cancel" not in text


@pytest.mark.parametrize("format", ["text", "markdown", "latex"])
def test_a_prediction_says_what_it_assumes_and_what_its_formulas_leave_out(format):
    network = symedf.load("clinic")
    text = write_prediction(symedf.predict(network, preemptive=False), format, closed_form=True)
    if format == "text":
        assert max(map(len, text.splitlines())) <= 80
    text = " ".join(text.split())
    for words in ("model is the refined one", "non-preemptive", "ade late by", "leaves out idle"):
        assert words in text
    assert "Servers" in text and re.search(r"c_2 = 4.*c_3 = 2", text)
    assert "mu_1_2_2 = 1/6" in text or r"\mu^{[2]}_{1,2} = \frac{1}{6}" in text
    heavy = write_prediction(symedf.predict(network, model="heavy-traffic"), format)
    assert "heavy-traffic limit" in heavy


@pytest.mark.parametrize("name", ["clinic", "job-shop", "web-service"])
def test_the_general_definition_gives_each_hazard(name):
    """Solved here from the typeset definition and numbers alone, it agrees with the chain."""
    network = symedf.load(name)
    about = HazardDefinitions(network)
    given = {x.name: chain.args[-1].rhs for chain in about.given() for x in chain.free_symbols}
    _, hazard, *exponent = about.definitions()
    stations = symedf.predict(network, model="heavy-traffic").stations

    def number(letter, general, own):
        return given.get(f"{letter}_{own}", given.get(f"{letter}_{general}", 1))

    visit = "k_j_n" if about.has_repeats else "k_j"
    for j, (station, forecast) in enumerate(stations.items(), 1):
        total = 0
        for k, c in enumerate(network.classes, 1):
            values = {"theta_j": forecast.decay, "c_j": number("c", "j", j), "g_k_j": 0}
            values |= {"lambda_k": number("lambda", "k", k), "a_k": number("a", "k", k) or 1e-9}
            for n in range(1, c.route.count(station) + 1):
                own = f"{k}_{j}" if n == 1 else f"{k}_{j}_{n}"
                values[f"mu_{visit}"] = number("mu", visit, own)
                values[f"s_{visit}"] = number("s", visit, own) or 1e-9
                for definition in exponent:
                    term = definition.rhs.replace(SumOver, lambda term, _: term)
                    values["g_k_j"] += term.subs(values)
            if station in c.route:
                total += hazard.rhs.subs(values)
        assert total == pytest.approx(forecast.decay, rel=1e-4)


def test_long_closed_forms_are_left_to_predict_and_break_in_no_exponent(tmp_path):
    document = symedf.render(EMERGENCY, "latex", parts=["prediction"])
    assert r"\exp" not in document and "-closed-form" in document
    assert r"\label{edf:p3}" in symedf.render("kruk2004", "latex", parts=["prediction"])
    result = symedf.predict(EMERGENCY)
    text = write_prediction(result, "latex", closed_form=True, notation={"y": "d"})
    assert "d_1" in text and "y^*" not in text and r"\label" not in text
    exponents = [line.split(r"\exp")[-1] for line in text.splitlines() if r"\exp" in line]
    assert len(exponents) > 10 and all(x.count("(") <= x.count(")") for x in exponents)
    compile_latex(tmp_path, manuscript(text, "twocolumn", "amsart"))


def test_predict_takes_a_notation_and_a_label_prefix():
    options = ["--closed-form", "--format", "latex", "--notation", "y=d", "--label-prefix", "ex"]
    result = cli("predict", "fisfo", *options)
    assert "d_1" in result.stdout and r"\label{ex:p1}" in result.stdout and not result.stderr


def test_names_stay_text():
    result = symedf.predict(hostile())
    markdown = write_prediction(result, "markdown", closed_form=True)
    assert r"\`c\`\*d\*" in markdown and "`c`*d*" not in markdown and "<|>" not in markdown
    assert "&lt;|&gt;" in result._repr_html_()
    assert "&lt;|&gt;" in symedf.design(hostile(), 0.01, "deadlines")._repr_html_()


def test_latex_fits_a_column(tmp_path):
    parts = [
        write_prediction(symedf.predict(network, method=method), "latex", [Fraction(1, 3)], True)
        for network, method in (
            (hostile(), "exact"),
            ("packet-line", "exact"),
            ("fisfo", "sampled"),
        )
    ]
    parts.append(symedf.predict(hostile()).figure().tikz())
    start = r"\documentclass[twocolumn]{article}\usepackage{amsmath,booktabs,longtable,tikz}"
    body = "\n\n\\noindent".join(parts)
    assert compile_latex(tmp_path, rf"{start}\begin{{document}}{body}\end{{document}}").exists()


def test_a_long_document_compiles(tmp_path):
    many = symedf.predict(numbered([[j] for j in range(35)], range(20, 720, 20)))
    assert compile_latex(tmp_path, write_prediction(many, "latex", standalone=True)).exists()


@pytest.mark.parametrize(("model", "tolerance"), [("heavy-traffic", 1e-6), ("refined", 1e-3)])
def test_the_figure_marks_each_late_fraction_on_a_log_axis(model, tolerance):
    result = symedf.predict("kruk2004", model=model)
    scene = result.figure([2, 3, 4])._scene
    assert [dot.colour for dot in scene.dots] == [stroke(k)[0] for k in (1, 2, 3)]
    ticks = {x.text: x.centre[1] for x in scene.labels if x.align == -1}
    decade = (ticks["1"] - ticks["1e\N{MINUS SIGN}4"]) / 4
    for dot, k in zip(scene.dots, (2, 3, 4)):
        height = 10 ** ((dot.centre[1] - ticks["1"]) / decade)
        assert height == pytest.approx(result.late[k], rel=tolerance)


@pytest.mark.parametrize(
    ("name", "start"),
    [("a.md", b"# Long-run"), ("a.tikz", b"% Generated")],
)
def test_the_extension_chooses_the_format(tmp_path, name, start):
    result = cli("predict", "-", "-o", tmp_path / name, input=API)
    assert (tmp_path / name).read_bytes().startswith(start)
    assert (result.stdout + result.stderr).count("over twice as late") == 1


def test_design_writes_the_network(tmp_path):
    name = "new.json"
    options = [
        "--target",
        "0.01",
        "--target",
        "repairs=1e-3",
        "--vary",
        "speed",
        "--format",
        "json",
    ]
    data = json.loads(cli("design", "job-shop", *options, "-o", tmp_path / name).stdout)
    network = symedf.load(tmp_path / name)
    assert network == symedf.Network.from_data(data["network"])
    assert float(network.classes[2].service_rate[0]) == 2 * data["factor"]
    assert (tmp_path / name).read_text().startswith("{")
    assert [c["target"] for c in data["classes"]] == [0.01, 0.01, 0.001]


def test_bad_input_is_refused(tmp_path):
    assert_refused(cli("predict", "-", input="[classes.a]\nroute = [1]"), "classes.a.service_rate")
    assert_refused(cli("predict", "kruk2004", "-o", tmp_path / "a.jpg"), "a.jpg", ".png")
    design = ["design", "kruk2004", "--vary", "rates", "--target", "0.1", "--target"]
    assert_refused(cli(*design, "0.2"), "--target")


def test_derive_imports_neither_numpy_nor_scipy():
    result = cli("derive", "kruk2004", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.split("|")[-1].strip() for line in result.stderr.splitlines()}
    assert "sympy" in imported and not imported & {"numpy", "scipy"}
