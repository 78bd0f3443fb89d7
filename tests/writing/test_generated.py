"""generated/ is what the main job writes today, and it works."""

import os

import numpy as np
import pytest

import symedf
from tests.evaluators import Compiled, import_file
from tests.support import ROOT, cli, compile_latex

GENERATED = ROOT / "generated"


def test_it_is_not_stale(tmp_path):
    assert cli("build", "kruk2004", "-o", tmp_path).returncode == 0
    for name in os.listdir(tmp_path):
        fresh = (tmp_path / name).read_bytes() == (GENERATED / name).read_bytes()
        assert fresh, f"generated/{name} is stale; refresh it with `make build`"


def test_it_gives_figure_4(tmp_path):
    q, expected = np.array([[50.0, 58.0]]), pytest.approx([243.75, 181.25])
    assert list(import_file(GENERATED / "frontiers.py").frontiers(q[0])) == expected
    assert import_file(GENERATED / "frontiers_numpy.py").frontiers(q)[0] == expected
    assert symedf.check(GENERATED / "regions.json").ok
    assert Compiled(GENERATED / "frontiers.c", tmp_path).frontiers(q)[0] == expected


def test_its_document_compiles(tmp_path):
    assert compile_latex(tmp_path, (GENERATED / "regions.tex").read_text()).stat().st_size
