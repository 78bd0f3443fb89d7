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

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text(encoding="utf-8"), {}
    for link, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)", text):
        target = page.parent / link if link else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in ["-".join(re.findall(r"\w+", x.lower())) for x in headings], anchor
    for kind, block in re.findall(r"^```(\w+)\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
        if kind in ("toml", "csv"):
            path = tmp_path / re.match(rf"# (\S+\.{kind})", block)[1]
            path.write_text(block, encoding="utf-8")
            assert kind == "csv" or symedf.load(path).classes
        elif kind == "pycon":
            test = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
            assert (
                not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
                .run(test, clear_globs=False)
                .failed
            )
            names = test.globs
        elif kind == "console":
            for command, shown in re.findall(
                r"^\$ symedf (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE
            ):
                result = cli(*shlex.split(command))
                output = result.stdout + result.stderr
                assert result.returncode == (2 if "error:" in shown else 0), output
                assert not shown or doctest.OutputChecker().check_output(
                    shown, output, doctest.ELLIPSIS
                ), output


def test_the_reference_names_the_whole_api():
    text = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert [name for name in symedf.__all__ if f"`{name}" not in text] == []


def test_the_limits_page_states_every_limit():
    text = (ROOT / "docs" / "limits.md").read_text(encoding="utf-8")
    for name, value in vars(limits).items():
        if name.isupper():
            assert f"{value // 2**20 if 'BYTES' in name else value:,}" in text, name
