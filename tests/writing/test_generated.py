"""generated/ is what the main job writes today, and it works."""

import shutil

import numpy as np
import pytest

import symedf
from tests.evaluators import Compiled, import_file
from tests.support import ROOT, cli, compile_latex

GENERATED = ROOT / "generated"


def contents(folder):
    """Every file under the folder, but for Python's own cache."""
    paths = [p for p in folder.rglob("*") if p.is_file() and "__pycache__" not in p.parts]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def stale_files(folder, fresh):
    """Those that differ from a fresh build, that it no longer writes, or that are missing."""
    found = contents(folder)
    return sorted(name for name in found | fresh if found.get(name) != fresh.get(name))


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fresh")
    assert cli("build", "kruk2004", "-o", folder).returncode == 0
    return contents(folder)


def test_it_is_not_stale(fresh):
    assert len(fresh) >= 6
    assert stale_files(GENERATED, fresh) == [], "remove these from generated/, and `make build`"


def test_each_kind_of_stale_file_is_seen(tmp_path, fresh):
    folder = shutil.copytree(GENERATED, tmp_path / "generated")
    (folder / "frontiers.h").unlink()
    (folder / "frontiers.py").write_text("")
    (folder / "left_over.c").write_text("")
    assert stale_files(folder, fresh) == ["frontiers.h", "frontiers.py", "left_over.c"]


def test_it_gives_figure_4(tmp_path):
    q, expected = np.array([[50.0, 58.0]]), pytest.approx([243.75, 181.25])
    assert list(import_file(GENERATED / "frontiers.py").frontiers(q[0])) == expected
    assert import_file(GENERATED / "frontiers_numpy.py").frontiers(q)[0] == expected
    assert symedf.check(GENERATED / "regions.json").ok
    assert Compiled(GENERATED / "frontiers.c", tmp_path).frontiers(q)[0] == expected


def test_its_document_compiles(tmp_path):
    assert compile_latex(tmp_path, (GENERATED / "regions.tex").read_text()).stat().st_size
