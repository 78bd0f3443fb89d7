"""Terminal text, Markdown and notebooks."""

import html
import re

import pytest
from markdown_it import MarkdownIt
from rich.cells import cell_len

import symedf
from benchmarks.families import ring, two_way
from symedf import Network
from symedf.documents.columns import table, wrap
from tests.support import (
    AWKWARD_NAMES,
    HOSTILE_NAMES,
    PAPER_ROUTES,
    PARTS,
    compile_latex,
    named,
    paper,
)
from tests.typeset import EMERGENCY


@pytest.mark.parametrize(
    "network",
    [paper(), Network(PAPER_ROUTES), two_way(4), ring(4), named(["路由器" * 20, "x" * 150, "y"])],
)
def test_text_fits_80_columns(network):
    text = symedf.render(network, parts=PARTS)
    assert max(map(cell_len, text.splitlines())) <= 80
    assert text.isascii() or "路" in text


def test_parts_may_be_an_iterator():
    assert "F_1 = y_1 - Q_1/lambda_1" in symedf.render(paper(), parts=iter(["formulas"]))


def test_the_symbols_of_a_subclass_are_defined_in_either_basis():
    network = symedf.load("web-service")
    for basis, fact in (
        ("queue", "lambda_2_1=0.25*lambda_2"),
        ("workload", "rho_2_1_1=0.25*rho_2_1"),
    ):
        text = symedf.render(symedf.derive(network, basis=basis), parts=["network"])
        assert fact in "".join(text.split())


def test_the_papers_boundaries_and_conditions_are_each_given_once():
    text = symedf.render(paper(), parts=["inequalities", "lateness"])
    assert re.findall(r"^\(\d+\) Q.*?(<?=)", text, re.MULTILINE) == ["="] * 9 + ["<="] * 6
    assert text.count(">= 0") == text.count("non-negative") == 1
    assert re.search(r"\nI +\(3\) +\(1, 2\) +y_1 >= F_1 >= F_2 >= y_2\n", text)
    assert "(3) Q_1 + Q_2 = lambda_1*(y_1 - y_2)\n" in text
    assert re.findall(r"^(\w+)(?: +always){4}$", text, re.MULTILINE) == ["I", "II", "III", "VI"]


def test_a_negative_deadline_is_never_met():
    text = symedf.render(paper((400, 300, 200, -100)), parts=["lateness"])
    assert "make y_4 negative" in text
    assert re.search(r"\nIII +\(\d\) +always +never +never\n", text)  # F_2 may now be below 0


@pytest.mark.parametrize("format", ["text", "markdown", "latex"])
def test_tied_deadlines_take_one_symbol(format):
    text = symedf.render("fisfo", format, parts=PARTS[1:])
    rest, stated = re.subn(r"y(\^\*)?_1 = y(\^\*)?_2", "", text)
    assert stated == 1 and re.search(r"y(\^\*)?_1", rest) and not re.search(r"y(\^\*)?_2", rest)


def test_vertices_and_rays_are_named_apart_from_the_symbols():
    names = re.findall(r"^([A-Z]\d*) ", symedf.render(paper(), parts=["vertices"]), re.MULTILINE)
    assert names == [f"P{n}" for n in range(1, 9)] + ["R1", "R2", "R3"]


def test_three_named_stations_make_a_table_by_number():
    text = symedf.render(EMERGENCY, parts=["table"])
    assert re.search(r"\nIX +1, 2, 3 +4 +1, 2 +\(3\) +\(4\) +\(11\)\n", text)
    assert "Classes: 1 is urgent, 2 is standard" in text and "3 is treatment" in " ".join(
        text.split()
    )


def test_a_table_too_wide_is_wrapped_and_split_and_loses_no_cell():
    header = ["Key", *(f"Column {n}" for n in range(12))]
    cells = [[f"r{row}", *(f"c{row}x{n}, " * (n % 3 * 4 + 1) for n in range(12))] for row in "AB"]
    lines = list(table(header, cells))
    assert max(map(len, lines)) <= 80
    assert sum(line.startswith("Key ") for line in lines) == lines.count("") + 1 > 1
    for n, title in enumerate(header[1:]):
        column = next(line for line in lines if re.search(rf"{title}\b", line)).index(title)
        below = [line for line in lines if f"cAx{n}," in line]
        assert all(line.index(f"cAx{n},") == column for line in below)
        assert sum(line.count(f"cAx{n},") for line in below) == n % 3 * 4 + 1


def test_wrapping_loses_nothing():
    text = (
        " + ".join(f"(lambda_{k}*y_{k} - Q_1)/(lambda_{k} + lambda_9)" for k in range(9)) + "x" * 99
    )
    assert "".join(wrap(text, 4).split()) == "".join(text.split())


def test_a_table_without_an_order_states_conditions():
    assert re.search(r"Exists if\n.*\nI +3 +4 .* y_3 > y_1", symedf.render(Network(PAPER_ROUTES)))


@pytest.mark.parametrize("names", [AWKWARD_NAMES, HOSTILE_NAMES])
def test_markdown_shows_names_as_typed(names):
    page = (
        MarkdownIt("commonmark")
        .enable("table")
        .render(symedf.render(named(names), "markdown", parts=PARTS))
    )
    cells = [
        html.unescape(re.sub("</?span>", "", cell)) for cell in re.findall("<td>(.*)</td>", page)
    ]
    assert set(names) <= set(cells)
    assert page.count("<table>") == 7 and "<em>" not in page and 'class="language-math"' in page


@pytest.mark.parametrize("network", [Network([[1]]), paper((400, 300, 200, -100)), "fisfo"])
def test_text_and_markdown_say_the_same_sentences(network):
    markdown = symedf.render(network, "markdown", parts=PARTS)
    sentences = re.findall(r"^[A-Z].*", re.sub(r"```math.*?```", "", markdown, flags=re.S), re.M)
    text = " ".join(symedf.render(network, parts=PARTS).split())
    assert len(sentences) >= 7
    for sentence in sentences:
        for words in re.split(r"\$`.*?`\$", sentence):
            assert words.strip(" .") in text
    assert ("No order" in markdown) == ("No order" in text)


def test_notebook_displays_are_valid_mathematics(tmp_path):
    network = named([*HOSTILE_NAMES[:2], "R&D_50%"])
    table = symedf.derive(network)
    unordered = symedf.derive(Network([[1], [1]]))
    shown = [
        x._repr_latex_()
        for x in (network, table, table.regions[-1], unordered, unordered.regions[0])
    ]
    assert (
        r"y^*_1 - \frac{Q_1}{\lambda_1}" in shown[1]
        and r"\text{R}\&\text{D}\_\text{50}\%" in shown[0]
    )
    head = r"\documentclass{article}\usepackage{amsmath}"
    head += r"\textwidth=2000pt\begin{document}"
    compile_latex(tmp_path, head + "\n".join(shown) + r"\end{document}")
    assert "and 26 more" in symedf.derive(two_way(4))._repr_latex_()
