"""Writing the page, with no browser."""

import json
import re
from fractions import Fraction
from xml.etree import ElementTree

import pytest
import sympy

import symedf
from symedf import Network, limits
from symedf.documents.explorer.placeholders import with_placeholders
from symedf.printing.mathml import MathML
from tests.support import ROOT, assert_refused, cli, paper


def data_of(page):
    return json.loads(re.search(r'id="data">(.*?)</script>', page)[1])


def test_the_command_writes_one_small_file_that_needs_no_other(tmp_path):
    assert cli("derive", "kruk2004", "-o", tmp_path / "net.html").returncode == 0
    page = (tmp_path / "net.html").read_text(encoding="utf-8")
    assert page == cli("derive", "kruk2004", "--format", "html").stdout
    assert len(page.encode()) < 200_000
    assert symedf.generate("kruk2004", "js")["frontiers.js"] in page
    assert not re.search(r'^import |\bsrc=|href="(?!data:)|@import', page, re.MULTILINE)


def test_every_script_and_style_is_inlined_as_it_stands():
    page = symedf.render("kruk2004", "html")
    files = [path for path in (ROOT / "templates/html").iterdir() if path.suffix != ".j2"]
    assert len(files) > 10
    for path in files:
        assert re.sub(r"(?m)^import [^;]*;\n", "", path.read_text(encoding="utf-8")) in page, path


def test_a_table_past_its_limit_is_no_error():
    result = cli("derive", "kruk2004", "--format", "html", "--max-regions", 5)
    assert result.returncode == 0 and "regions are left out" in result.stderr
    assert data_of(result.stdout)["table"] is None


def test_the_options_of_derive(monkeypatch):
    def table_of(source="kruk2004", **options):
        return data_of(symedf.render(source, "html", **options))["table"]

    assert table_of()["hasClosed"] and not table_of(form="nested")["hasClosed"]
    assert table_of(notation={"Q": "X"})["formulas"][0]["latex"].count("X_1") == 1
    assert sum(table_of(shares=True)["shares"]) == pytest.approx(1)
    tied = paper([200, 200, 110, 100])  # its numbers empty a region, which an edit may fill again
    assert len(table_of(symedf.derive(tied, numeric=True))["regions"]) == 8
    monkeypatch.setattr(limits, "PAGE_SYMBOLS", 20)
    assert not table_of()["hasClosed"]
    assert_refused(cli("derive", "kruk2004", "--format", "html", "--cover", 0.9), "every region")


@pytest.mark.parametrize(
    ("given", "order", "expected"),
    [
        ([None, None, None], None, [300, 200, 100]),
        ([None, None, None], "3 > 1 = 2", [100, 100, 200]),
        ([9, None, 3], "1 > 2 > 3", [9, 6, 3]),
        ([None, 7, None], "1 = 2 > 3", [7, 7, Fraction(7, 2)]),
        ([None, -5, None], "1 > 2 > 3", [195, -5, -105]),
    ],
)
def test_placeholders_keep_the_assumed_order(given, order, expected):
    classes = [{"route": [1], "deadline": deadline} for deadline in given]
    classes[0]["rate"] = 4
    filled = with_placeholders(Network(classes, deadline_order=order), "workload")
    assert [c.deadline.largest for c in filled.classes] == expected
    assert {(c.rate, c.service_rate) for c in filled.classes} == {(4, (1,))}


def read_mathml(node):
    """MathML as Python's arithmetic."""
    parts = [read_mathml(child) for child in node]
    forms = {"mfrac": "(({})/({}))", "msup": "({})**({})", "msqrt": "sqrt({})"}
    return forms[node.tag].format(*parts) if node.tag in forms else node.text or " ".join(parts)


@pytest.mark.parametrize(
    "text",
    [
        "-a - b*(c - d)**2/3",
        "-(a + b/c)/(c + d) + 5/7",
        "a - sqrt(2*b/(c - d))",
        "25*sqrt(2)*sqrt(a) - 1/sqrt(b + c)",
        "a/2 + (b/c - d)*(a/d + 1) - (a + b)**(3/2)",
        "-(a/b - c*(d/a + 1))/4",
    ],
)
def test_mathml_reads_back_as_its_formula(text):
    formula = sympy.sympify(text)
    values = dict(zip(sympy.symbols("a:d"), [2, 3, 11, 7]))
    for markup in (MathML()(formula), "".join(MathML().pieces(formula))):
        filled = re.sub(r"\{(.*?)\}", r"<mi>\1</mi>", markup).replace("&minus;", "-")
        found = sympy.sympify(read_mathml(ElementTree.fromstring(f"<math>{filled}</math>")))
        assert float(found.subs(values)) == pytest.approx(float(formula.subs(values)))
