"""LaTeX is compiled: no error, overfull box, or undefined or repeated label.

The soak module compiles the examples in every class, in one column and in two, and long tables.
"""

import re
import shutil
import subprocess
from fractions import Fraction

import pytest

import symedf
from benchmarks.families import ring, two_way, with_numbers
from symedf import InputError, Network
from tests.support import (
    AWKWARD_NAMES,
    HOSTILE_NAMES,
    PAPER_ROUTES,
    PARTS,
    compile_latex,
    named,
    numbered,
    paper,
)
from tests.typeset import CLINIC, manuscript, rows

ACCENTED = ["café", "Łódź", "Dvořák", "niño-ß", "ąę ðþ", "Şişli ț", "Tiếng Việt"]


CASES = {
    "job shop": (symedf.load("job-shop"), {}),
    "no order": (Network(PAPER_ROUTES), {}),
    "two-way(4)": (two_way(4), {}),
    "12 classes": (with_numbers([[1]] * 12), {}),
    "awkward names": (named(AWKWARD_NAMES), {}),
    "hostile names": (named(HOSTILE_NAMES), {}),
    "accents": (named(ACCENTED), {}),
    "other scripts": (named(["路由器", "Москва", "🙂", "ε"]), {}),
    "long names": (named(["W" * 90, "m" * 60, "a long name " * 8]), {}),
    "14 stations": (numbered([list(range(1, 15)), [7]], [2, 1]), {"basis": "workload"}),
    "long numbers": (
        paper(rates=[Fraction(10**14 + 7 * k, 3 * 10**14 + k) for k in range(4)]),
        {"numeric": True},
    ),
}


@pytest.fixture(scope="module")
def tables():
    return {case: symedf.derive(network, **options) for case, (network, options) in CASES.items()}


def fragments(tables, cases, **options):
    texts = (
        symedf.render(tables[case], "latex", label_prefix=f"n{list(CASES).index(case)}", **options)
        for case in cases
    )
    return "".join(text + "\\clearpage\n" for text in texts)


def test_the_default_fits_two_columns(tmp_path, tables):
    cases = [case for case in CASES if case not in ("two-way(4)", "job shop")]
    body = fragments(tables, cases, parts=PARTS[:-1])
    assert "table*" in body and "minipage" in body
    compile_latex(tmp_path, manuscript(body, "twocolumn"))


@pytest.mark.slow
def test_fragments_fit_one_column(tmp_path, tables):
    body = fragments(tables, ["long numbers", "14 stations"], columns=1)
    body += fragments(tables, ["two-way(4)"], parts=["formulas", "table"], columns=1)
    body += fragments(tables, ["job shop", "no order"], parts=PARTS[3:6])
    body += fragments(tables, ["long names", "accents", "other scripts"], parts=["figures"])
    assert r"\begin{longtable}" in body
    compile_latex(tmp_path, manuscript(body))


def test_a_document_of_two_columns_with_a_caption(tmp_path, tables):
    options = {"standalone": True, "columns": 2, "caption": " ".join(HOSTILE_NAMES + ACCENTED)}
    document = symedf.render(tables["hostile names"], "latex", parts=PARTS, **options)
    assert "[twocolumn]" in document and r"\caption{x{*}/y" in document
    compile_latex(tmp_path, document)


@pytest.mark.parametrize(
    ("name", "row", "legend"),
    [
        ("job-shop", ["1, 2", "2, 3", "2"], "1 is shafts, 2 is gears, 3 is repairs"),
        ("web-service", [r"1, 2 $[{\ge}y^*_{2b}]$", "1, 3"], "1 is pages, 2 is api, 3 is reports"),
    ],
)
def test_a_narrow_table_still_says_what_a_region_is(name, row, legend):
    text = symedf.render(name, "latex", parts=["table"], width=215)
    assert row in [cells[: len(row)] for cells in rows(text, "table").values()] and legend in text


def test_terms_are_defined_once_and_brackets_match():
    text = symedf.render(CLINIC, "latex", parts=PARTS)
    for term in (r"\emph{frontier}", r"\emph{admissible}", "positive part"):
        assert text.count(term) == 1
    assert r"\lambda_1^2" in text and r"\lambda_1 \lambda_1" not in text
    assert not re.search(r"(?<!\\left)(?<!\\biggl)\([^()]*\\frac", text)
    assert "is the largest value" in symedf.render("web-service", "latex", parts=["network"])


def test_the_papers_fragment_fits_two_columns_of_larger_type(tmp_path):
    fragment = symedf.render(paper(), "latex", parts=PARTS)
    compile_latex(tmp_path, manuscript(fragment, "twocolumn,11pt"))
    formulas = symedf.render(paper(), "latex", parts=["formulas"])
    assert formulas.count(r"\frac") == 15  # none of the twelve is unstacked
    assert r"\frac{\lambda_1 y^*_1 + \lambda_3 y^*_3 - Q_1}{\lambda_1 + \lambda_3}" in formulas


@pytest.mark.parametrize("routes", [[[1], [1]], PAPER_ROUTES])
def test_a_narrow_table_still_states_its_conditions(tmp_path, routes):
    fragment = symedf.render(Network(routes), "latex", parts=["formulas", "table"])
    assert "$y^*_1 > y^*_2$" in fragment
    compile_latex(tmp_path, manuscript(fragment, "twocolumn"))


def test_table_1_refers_to_the_right_formulas():
    text = symedf.render(paper(), "latex", width=400)
    formula = {label: body for body, label in re.findall(r"={}& (.*)[,.]\n\s*\\label{(.*?)}", text)}
    first, second = re.search(r"\nV &.*?\\eqref{(.*?)} & \\eqref{(.*?)}", text).groups()
    assert r"- Q_1 - Q_2}{\lambda_1 + \lambda_2 + \lambda_3}" in formula[first]  # (7.18)
    assert formula[second] == r"y^*_2 - \frac{Q_2}{\lambda_2}"  # (7.20)


def test_two_networks_share_a_document_with_their_own_notation(tmp_path):
    notation = {"lambda": r"\alpha", "y*": r"d_{\max}", "Q": r"\hat{N}", "F": r"\Phi"}
    second = symedf.render(ring(3), "latex", label_prefix="ring", notation=notation, parts=PARTS)
    assert not re.search(r"\\lambda|y\^\*|Q_|F_", second)
    compile_latex(tmp_path, manuscript(symedf.render(paper(), "latex") + second))


def test_nested_form_and_continuous_deadlines_compile(tmp_path):
    nested = symedf.render(CLINIC, "latex", form="nested", parts=PARTS, label_prefix="n")
    cdf = {"cdf": [[100, 0], [200, 0.8], [400, 1]]}
    network = numbered([[1, 2], [2, 1], [1]], [{"uniform": [100, 300]}, cdf, 5])
    curved = symedf.render(network, "latex", parts=["network", "orders", "equations", "figures"])
    assert r"\frac{0.5 (y^*_{1b} - y)^2}{y^*_{1b} - y^*_{1a}}" in curved
    compile_latex(tmp_path, manuscript(nested + curved))


def test_figures_alone_include_the_maps():
    network = numbered([[1, 2], [2]], [30, 10], "0.4")
    raw = symedf.render(network, "latex", parts=["figures"])
    normalized = symedf.render(symedf.derive(network, normalize=True), "latex", parts=["figures"])
    assert raw.count(r"\begin{figure}") == 3
    picture = symedf.plot(network, normalize=True, width=175).tikz().split(r"\sbox0")[1]
    assert picture in normalized and picture not in raw


def test_long_things_are_broken_or_summarised():
    text = symedf.render(two_way(4), "latex", parts=["orders", "formulas", "table"])
    assert r"\begin{longtable}" in symedf.render(two_way(4), "latex", parts=["table"], columns=1)
    assert r"\begin{longtable}" not in text and "24 members;\nthe first 4 follow" in text
    assert r"\notag \\" in text


def test_names_appear_as_typed(tmp_path):
    names = ["sidebar", "R&D50%", "a--b", "<x>", "$#{}"]
    pdf = compile_latex(tmp_path, symedf.render(named(names), "latex", standalone=True))
    if shutil.which("pdftotext"):
        text = subprocess.check_output(["pdftotext", pdf, "-"], text=True)
        assert all(f"({name})" in text for name in names)
    assert "xelatex" in symedf.render(named(["路由器", "b"]), "latex")
    assert "xelatex" not in symedf.render(named(ACCENTED), "latex")


def test_templates_can_be_overridden(tmp_path):
    (tmp_path / "network.tex.j2").write_text("Mine: << network.stations | length >>\n")
    text = symedf.render(paper(), "latex", templates=tmp_path)
    assert "Mine: 2" in text and r"\eqref" in text and "Mine" not in symedf.render(paper(), "latex")
    (tmp_path / "network.tex.j2").write_text("\n<< nothing >>")
    with pytest.raises(InputError, match=r"network\.tex\.j2: line 2: .*'nothing' is undefined"):
        symedf.render(paper(), "latex", templates=tmp_path)


@pytest.mark.parametrize(
    "options",
    [
        {"label_prefix": "a b}"},
        {"notation": {"mu": "x"}},
        {"notation": {"Q": "{"}},
        {"parts": ["tabel"]},
        {"width": 3},
        {"columns": 3},
        {"digits": 0},
        {"digits": 3},  # the table is symbolic
        {"caption": "\x07"},
    ],
)
def test_bad_options(options):
    with pytest.raises(InputError, match=next(iter(options))):
        symedf.render(paper(), "latex", **options)
