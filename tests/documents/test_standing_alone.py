"""A document or a fragment says all that a reader needs, and nothing that misleads."""

import re

import pytest
from sympy import symbols

import symedf
from symedf import Network
from symedf.errors import Remark
from symedf.printing.abbreviations import Abbreviations, Length
from tests.support import PARTS, cli, compile_latex, paper
from tests.typeset import (
    CURVED,
    EMERGENCY,
    TIERS,
    TWO_VALUES,
    at_full_size,
    customers,
    definitions,
    displays,
    manuscript,
    rows,
)

FORMATS = ["text", "markdown", "latex"]


def flat(text):
    return " ".join(text.split())


@pytest.fixture(scope="module")
def document():
    return symedf.render(paper(), "latex", parts=[*PARTS, "prediction"], standalone=True)


def test_a_document_cites_the_paper_and_its_equations(document):
    body = document.split("in 10pt")[1]
    assert all(f"({number})" in body for number in ("3.11", "3.20", "3.21", "7.9", "7.10"))
    assert "Earliest-deadline-first service in heavy-traffic acyclic networks" in body
    fragment = symedf.render(paper(), "latex").split("in 10pt")[1]
    assert fragment.count("Kruk, Lehoczky, Shreve and Yeung") == 1


def test_every_float_is_referred_to_just_before_it_stands(document):
    for section in document.split(r"\section*"):
        for label in re.findall(r"\\caption{.*}\s*\\label{(.*)}", section):
            assert section.index(rf"\ref{{{label}}}") < section.index(rf"\label{{{label}}}")
    order = re.findall(r"\\caption{.*}\s*\\label{edf:(.*)}", document)
    assert order[:5] == ["network", "table", "regions", "frontiers", "sides"]


def test_the_labels_of_the_first_releases_remain(document):
    counts = {"Q": 2, "F1-": 5, "F2-": 7, "B": 9, "L": 6, "N1-": 4, "N2-": 5}
    old = {f"{start}{n}" for start, count in counts.items() for n in range(1, count + 1)}
    old |= {"table", "sides", "vertices", "lateness", "profiles", "prediction"}
    old |= {"network", "regions", "frontiers"}
    assert old <= set(re.findall(r"\\label{edf:(.*?)}", document))


def test_equal_statements_are_printed_once_and_no_label_moves(tmp_path):
    network = Network(
        {
            "web": customers([1, 2], 0.1, TWO_VALUES, 1),
            "batch": customers([2], 0.1, 120, 1),
            "pings": customers([2], 0.1, 20, 1),
        }
    )
    table = symedf.derive(network, basis="workload")
    text = symedf.render(table, "latex", parts=["formulas", "inequalities", "lateness"])
    # The first releases printed both of each pair, and so had these counts.
    pairs = {"F2-6": "F2-5", "F2-8": "F2-7", "B9": "B7", "L4": "L3"}
    counts = {"F1-": 2, "F2-": 8, "B": 9, "L": 4}
    old = {f"{start}{n}" for start, count in counts.items() for n in range(1, count + 1)}
    assert set(displays(text)) == old - set(pairs)
    cited = "".join(rf" Is \ref{{edf:{alias}}}=\ref{{edf:{own}}}." for alias, own in pairs.items())
    compile_latex(tmp_path, manuscript(text + cited))
    written = (tmp_path / "paper.aux").read_text()
    for alias, own in pairs.items():
        assert re.search(rf"newlabel{{edf:{alias}}}{{{{\\ref *{{edf:{own}}}}}", written)


def test_only_a_plain_sum_of_rates_is_named_by_its_classes():
    first, second, queue = symbols("lambda_1 lambda_2 Q_1")
    names = Abbreviations(by_class=True)

    def measure(value):
        return Length(0, 3 if value.has(first) else 1)

    assert str(names.shorten(queue / (first + second), measure)) == "Q_1/Lambda_12"
    assert str(names.shorten(queue / (first - 2 * second), measure)) == "Q_1/U_1"


def test_no_table_floats_past_the_reference(tmp_path):
    text = symedf.render(paper(), "latex", parts=["table"], standalone=True)
    late = r"\begin{table}[t]\rule{1pt}{300pt}\caption{Late}\label{late}\end{table}"
    text = text.replace(
        r"\par\endgroup", rf"\par\endgroup\clearpage\noindent\rule{{1pt}}{{400pt}}{late}"
    )
    compile_latex(tmp_path, text.replace("{Reference}", r"{Reference}\label{last}"))
    pages = dict(re.findall(r"newlabel{(\w+)}{{.*?}{(\d+)}", (tmp_path / "paper.aux").read_text()))
    assert pages["late"] == pages["last"]


@pytest.mark.parametrize(
    ("format", "order"),
    [
        ("text", "y_2 > y_1 >= y_3"),
        ("latex", r"y^*_2 > y^*_1 \ge y^*_3"),
        ("markdown", r"_2 \gt y"),
    ],
)
def test_a_fragment_states_its_order_and_a_strict_one_as_strict(format, order):
    network = Network([[1], [1], [1]], deadline_order="2 > 1 >= 3")
    assert order in symedf.render(network, format, parts=["formulas"])


@pytest.mark.parametrize("format", FORMATS)
def test_a_fragment_says_that_its_rates_are_normalized(format):
    table = symedf.derive(paper(), basis="workload", normalize=True)
    for parts in (["formulas"], ["network", "formulas"]):
        assert symedf.render(table, format, parts=parts).count("divided by its traffic") == 1


def test_a_strict_order_that_the_rest_do_not_imply_is_stated_too():
    network = Network([[1], [1], [1]], deadline_order=["1 >= 2 >= 3", "1 > 3"])
    assert "y_1 >= y_2 >= y_3, y_1 > y_3" in symedf.render(network, parts=["network"])
    assert "y_1_2 >= y_2 >= y_1_1, y_1_2 > y_1_1" in symedf.render(CURVED, parts=["table"])


def test_a_fragment_says_whom_its_subscripts_stand_for():
    text = flat(symedf.render(TIERS, "latex", parts=["formulas"]))
    assert "Classes: 1 is web, 2 is batch. Stations: 1 is app, 2 is db." in text
    assert r"\lambda_{1b}" in text and "A letter after a class's number" in text


def test_rays_are_directions_apart_from_the_vertices(document):
    assert list(rows(document, "vertices")) == [f"P{n}" for n in range(1, 9)]
    assert rows(document, "rays")["R1"] == [
        "IV, VIII",
        "$(0, -1)$",
        r"$(0, \lambda_1 + \lambda_2 + \lambda_4)$",
    ]


@pytest.mark.parametrize("format", FORMATS)
def test_pools_and_repeats_are_shown_and_said_to_go_beyond_the_theorem(format):
    table = symedf.derive("clinic", basis="workload")
    text = flat(symedf.render(table, format, parts=["network"]))
    assert re.search(r"doctors \(4 servers\), 3 is x-ray \(2 servers\)|servers: 1, 4, 2", text)
    assert re.search(r"desk(, then| ->) doctors\1 x-ray\1 doctors", text)
    assert re.search(r"rho_\S*1.2}? = 1\b", text)  # 5 an hour, of 12 minutes on the first visit
    assert "beyond the theorem" in flat(symedf.render(table, format, parts=["table"]))
    assert "beyond the theorem" not in flat(symedf.render(paper(), format))


@pytest.mark.parametrize(("network", "basis"), [(EMERGENCY, "queue"), (TIERS, "workload")])
def test_abbreviations_keep_every_fraction_whole(network, basis):
    parts = ["formulas", "inequalities", "lateness"]
    text = symedf.render(symedf.derive(network, basis=basis), "latex", parts=parts)
    assert r"\times" not in text and r"\qquad" not in text
    used = set(re.findall(r"(?:Lambda|U)_{?\d+", text))
    assert used and {name.replace("{", "") for name in used} == set(definitions(text))


def test_the_papers_formulas_are_never_abbreviated():
    text = symedf.render(paper(), "latex", parts=["formulas"], columns=2)
    assert not definitions(text) and len(displays(text)) == 12


def test_two_columns_of_amsart_need_no_smaller_type(tmp_path):
    parts = PARTS[:-1]
    body = symedf.render(EMERGENCY, "latex", parts=parts)
    body += symedf.render(CURVED, "latex", parts=parts, label_prefix="curved")
    assert r"\begin{cases}" in body
    compile_latex(tmp_path, manuscript(at_full_size(body), "twocolumn", "amsart"))


def test_numbers_are_all_fractions_or_all_decimals():
    parts = ["equations", "formulas", "inequalities", "vertices", "lateness"]
    text = symedf.render(symedf.derive(paper(), numeric=True), parts=parts)
    assert "25*Q_1/16" in text and "25*Q_1/24" in text and not re.search(r"\d\.\d", text)
    short = symedf.derive(Network({"a": {"route": [1], "rate": 0.8, "deadline": 9}}), numeric=True)
    assert "F_1 = 9 - 1.25*Q_1" in symedf.render(short)


def test_a_curved_table_is_written_as_a_person_would():
    text = symedf.render(CURVED, parts=["formulas", "table"])
    assert "F_1 = (y_1_1 + y_1_2)/2 - Q_1/lambda_1" in text
    assert re.search(r"\nIV +video \[over y_1_1\] +video, voice ", text)
    numeric = symedf.render(symedf.derive(CURVED, numeric=True), parts=["formulas"])
    assert "F_2 = 300 - sqrt(8000*(Q_1 + Q_2)/9)" in numeric  # 2 * 200 / 0.45 = 8000 / 9
    latex = symedf.render(CURVED, "latex", parts=["formulas"], columns=1)
    assert r"\frac{\tfrac{1}{2} \lambda_1 (y^*_{1a} + y^*_{1b}) + \lambda_2" in latex


@pytest.mark.parametrize(
    ("format", "options", "said"),
    [
        ("text", {"notation": {"y": "d"}}, "--notation has no effect in text"),
        ("markdown", {"columns": 2}, "--columns has no effect in markdown"),
        ("json", {"caption": "Mine"}, "--caption has no effect in json"),
        ("text", {"parts": ["network", "figures"]}, "figures is left out of text"),
        ("latex", {"parts": ["formulas"], "caption": "Mine"}, "without the part table"),
    ],
)
def test_an_option_that_a_format_cannot_honour_says_so(format, options, said):
    with pytest.warns(Remark, match=said):
        symedf.render(Network([[1]]), format, **options)


def test_the_command_line_says_so_too():
    result = cli("derive", "fisfo", "--notation", "y=d")
    assert result.returncode == 0 and "--notation has no effect in text" in result.stderr
