"""Installed away from the checkout, the package has its templates and examples."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT, assert_refused, need

# Runs the installed copy as if no extra were there.
CORE_ONLY = """
import sys
sys.modules.update(dict.fromkeys(["numba", "matplotlib"]))
import symedf.cli
assert "site" in symedf.__path__[0].split(__import__("os").sep)
symedf.cli.main()
"""


def run(*command, **options):
    subprocess.run(list(map(str, command)), check=True, capture_output=True, **options)


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_installed_copy_builds(tmp_path, way):
    source = tmp_path / "source"
    for name in ("symedf", "templates"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, source)
    if way == "wheel":
        run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path / "dist", source)
        (what,) = (tmp_path / "dist").glob("*.whl")
    else:
        need("git")
        identity = [
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@example.org",
            "-c",
            "commit.gpgsign=false",
        ]
        for step in (["init"], ["add", "."], [*identity, "commit", "-m", "test"]):
            run("git", *step, cwd=source)
        what = f"git+{source.as_uri()}"
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-build-isolation"]
    run(*pip, "--target", tmp_path / "site", what)
    shutil.rmtree(source / "templates")

    def symedf(*arguments):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        command = [sys.executable, "-c", CORE_ONLY, *arguments]
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    assert symedf("build", "kruk2004", "-o", "out").returncode == 0
    assert (tmp_path / "out" / "regions.tex").read_bytes() == (
        ROOT / "generated" / "regions.tex"
    ).read_bytes()
    assert symedf("check", "out/regions.json").returncode == 0
    assert "p_3 =" in symedf("predict", "kruk2004", "--closed-form").stdout
    assert symedf("design", "job-shop", "--target", "0.01", "--vary", "speed").returncode == 0
    assert_refused(symedf("plot", "kruk2004", "-o", "map.png"), '".[plot]"')
    assert_refused(symedf("simulate", "kruk2004", "1", "1"), '".[sim]"')
