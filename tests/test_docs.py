"""The examples in the README and docs/ are run.

A TOML or CSV block that opens with ``# name`` is saved under that name. In a ``console`` block each
command is run, and the lines after it must match its output, with ``...`` for any text.
"""

import doctest
import re
import shlex

import pytest

import symedf
from symedf import limits
from tests.support import ROOT, cli

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


# The words by which the limits page knows each limit. Its value must stand with them.
LIMIT_WORDS = {
    "NETWORK_BYTES": "network file",
    "TABLE_BYTES": "saved table",
    "NESTING": "nesting",
    "DIGITS": "digits in a number",
    "EXPONENT": "size of a number",
    "STATE_EXPONENT": "of a state",
    "NAME_LENGTH": "length of a name",
    "STATIONS": "^stations:",
    "VISITS": "^visits:",
    "SERVERS": "servers at one station",
    "SHEET_COLUMNS": "columns in a sheet",
    "TITLE_ROWS": "above a header",
    "UNPACKED_BYTES": "unpacked",
    "LOG_LINE_BYTES": "line (of|in) a log|log's line",
    "CUTS": "cuts",
    "NODES": "distinct deadlines",
    "REGIONS": "regions in a table",
    "CODE_REGIONS": "regions in latex",
    "DETAILED_REGIONS": "inequalities in q",
    "CLOSED_FORM_CELLS": "closed forms in a table",
    "CLOSED_FORM_TERMS": "terms in one closed form",
    "CURVED_SYMBOLS": "^a closed form of a curved table",
    "CURVED_DEPTH": "one inside another",
    "CURVED_NESTING": "formula of a curved table",
    "RESULT_DIGITS": "exact result",
    "VERTICES": "table.vertices",
    "PRINTED_VERTICES": "list of vertices",
    "MAPPED_VERTICES": "vertices on a map",
    "PAGE_REGIONS": "explorer's table",
    "PAGE_SYMBOLS": "explorer's closed forms",
    "NAMED_REGIONS": "region's name",
    "NAMED_VISITS": "region's name",
    "HEADROOM_WORK": "headroom",
    "LISTED_ORDERS": "members of",
    "COUNTED_SUBSETS": "subsets",
    "SCV": "coefficient of variation|scv",
    "REPLICATIONS": "replications",
    "SIMULATED_QUEUE": "target queue",
    "SIMULATED_SERVICES": "busy servers",
    "EXACT_SETS": "reachable sets",
    "EXACT_CELLS": "sets . visits",
    "EXACT_WORK": "multiplications",
    "FORMULA_SETS": "sets of stations",
    "FORMULA_TERMS": "multiplied out",
    "SHARE_STATES": "occupancy patterns",
}


def check_links(page, text):
    for link, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)", text):
        target = page.parent / link if link else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in ["-".join(re.findall(r"\w+", x.lower())) for x in headings], anchor


def run_python(page, block, names):
    """Run a block with the ``names`` that earlier ones defined, and return the names after it."""
    test = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    assert not runner.run(test, clear_globs=False).failed
    return test.globs


def run_console(block):
    for command, shown in re.findall(r"^\$ symedf (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
        result = cli(*shlex.split(command))
        output = result.stdout + result.stderr
        assert result.returncode == (2 if "error:" in shown else 0), output
        if shown:
            assert doctest.OutputChecker().check_output(shown, output, doctest.ELLIPSIS), output


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    check_links(page, text)
    names = {}
    for kind, block in re.findall(r"^```(\w+)\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
        if kind in ("toml", "csv"):
            path = tmp_path / re.match(rf"# (\S+\.{kind})", block)[1]
            path.write_text(block, encoding="utf-8")
            assert kind == "csv" or symedf.load(path).classes
        elif kind == "pycon":
            names = run_python(page, block, names)
        elif kind == "console":
            run_console(block)


def page_text(name):
    (page,) = [page for page in PAGES if page.name == name]
    return page.read_text(encoding="utf-8")


def test_the_reference_names_the_whole_api():
    named = set(re.findall(r"`(\w+)", page_text("api.md")))
    assert sorted(set(symedf.__all__) - named) == []


def statements(text):
    """Each limit of a table as "what: value", and each clause of the prose."""
    prose = []
    for line in text.splitlines():
        if not line.startswith("|"):
            prose.append(line)
            continue
        _, what, value, *_ = line.split("|")
        if what.count(";") == value.count(";"):  # a row may pair several limits with their values
            for one, its_value in zip(what.split(";"), value.split(";")):
                yield f"{one.strip()}: {its_value.strip()}"
        else:
            yield f"{what.strip()}: {value.strip()}"
    yield from re.split(r"[,.;] ", " ".join(prose))


@pytest.mark.parametrize("name", [name for name in vars(limits) if name.isupper()])
def test_the_limits_page_gives_each_limit_its_value(name):
    value = getattr(limits, name)
    if name.endswith("BYTES"):
        value //= 2**20
    about_it = [
        statement
        for statement in statements(page_text("limits.md"))
        if re.search(LIMIT_WORDS[name], statement, re.IGNORECASE)
    ]
    assert f"{value:,}" in re.findall(r"\d+(?:,\d{3})*", " ".join(about_it)), about_it
