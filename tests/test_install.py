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


PIP = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-build-isolation", "--no-compile"]
IDENTITY = ["-c", "user.name=test", "-c", "user.email=test@example.org"]


def run(*command, **options):
    subprocess.run(list(map(str, command)), check=True, capture_output=True, **options)


@pytest.fixture
def source(tmp_path):
    """A copy of what the package is built from."""
    folder = tmp_path / "source"
    for name in ("symedf", "templates"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    return folder


def install(what, source):
    """Install beside ``source``, and return a function that runs the installed command."""
    site = source.parent / "site"
    run(*PIP, "--target", site, what)
    shutil.rmtree(source / "templates")

    def symedf(*arguments):
        environment = os.environ | {"PYTHONPATH": str(site)}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)  # compile each module once, on use
        command = [sys.executable, "-c", CORE_ONLY, *arguments]
        return subprocess.run(
            command, cwd=source.parent, env=environment, capture_output=True, text=True
        )

    return symedf


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder): path.read_bytes() for path in files}


def assert_whole(installed, expected):
    found = contents(installed)
    assert [path for path in expected if found.get(path) != expected[path]] == []


def packaged(source):
    """Every file that the installed package must hold."""
    templates = contents(source / "templates")
    return contents(source / "symedf") | {"templates" / path: templates[path] for path in templates}


@pytest.mark.slow
def test_a_wheel_holds_every_file_and_works_without_the_extras(tmp_path, source):
    expected = packaged(source)
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path / "dist", source)
    (wheel,) = (tmp_path / "dist").glob("*.whl")
    symedf = install(wheel, source)
    assert_whole(tmp_path / "site" / "symedf", expected)

    assert symedf("build", "kruk2004", "-o", "out").returncode == 0
    built = (tmp_path / "out" / "regions.tex").read_bytes()
    assert built == (ROOT / "generated" / "regions.tex").read_bytes()
    assert symedf("check", "out/regions.json").returncode == 0
    assert "p_3 =" in symedf("predict", "kruk2004", "--closed-form").stdout
    assert symedf("design", "job-shop", "--target", "0.01", "--vary", "speed").returncode == 0
    assert_refused(symedf("plot", "kruk2004", "-o", "map.png"), '".[plot]"')
    assert_refused(symedf("simulate", "kruk2004", "1", "1"), '".[sim]"')


def test_an_install_from_git_holds_every_file(tmp_path, source):
    need("git")
    expected = packaged(source)
    run("git", "init", cwd=source)
    run("git", "add", ".", cwd=source)
    run("git", *IDENTITY, "commit", "--no-gpg-sign", "-m", "test", cwd=source)
    symedf = install(f"git+{source.as_uri()}", source)
    assert_whole(tmp_path / "site" / "symedf", expected)
    assert "report.formulas" in symedf("templates", "formulas.tex.j2").stdout
