"""A build does each costly thing once, and what it shares changes nothing that it writes."""

import pytest

import symedf
from symedf.answers.long_run import prediction, shares
from symedf.cli.build import build as build_command
from symedf.documents.registry import PARTS
from symedf.tables import listing
from tests.support import numbered, paper


def counted(monkeypatch, owner, name):
    """A list that grows by one at each call."""
    calls = []
    original = getattr(owner, name)

    def counting(*arguments, **options):
        calls.append(name)
        return original(*arguments, **options)

    monkeypatch.setattr(owner, name, counting)
    return calls


@pytest.mark.parametrize("numeric", [False, True])
def test_a_build_searches_predicts_and_shares_once(tmp_path, monkeypatch, numeric):
    searches = counted(monkeypatch, listing, "list_patterns")
    predictions = counted(monkeypatch, prediction, "predict_with")
    sharings = counted(monkeypatch, shares, "region_shares")
    build_command("kruk2004", tmp_path, numeric=numeric, shares=True)
    assert len(searches) == len(predictions) == len(sharings) == 1
    assert "Shading is each region" in (tmp_path / "regions.tex").read_text()


@pytest.mark.parametrize(
    "network",
    [
        paper((400, 400, 200, 100)),
        numbered([[1], [1], [1]], [40, 10, 10], "0.3", deadline_order="1 >= 2 >= 3"),
    ],
)
def test_ties_that_empty_regions_leave_the_code_whole(tmp_path, network):
    table = symedf.derive(network, numeric=True)
    assert len(table) < symedf.count_regions(network)
    symedf.build(table, tmp_path, shares=True)
    assert (tmp_path / "frontiers.py").read_text() == symedf.generate(network)["frontiers.py"]
    document = symedf.render(table, "latex", parts=PARTS, standalone=True, shares=True)
    assert (tmp_path / "regions.tex").read_text() == document
