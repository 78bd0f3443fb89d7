"""The compiler that ``CC`` names, and the cache of libraries."""

import os
import shutil

import pytest

import symedf
from symedf import SymedfError
from tests.support import need, numbered

LINE = numbered([[1]], [100], 2)


def frontier():
    return symedf.evaluator(LINE, "c", regions=False).frontiers([10])[0]


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    need("gcc")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)


def script(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(text)
    path.chmod(0o755)


def wrapper(path):
    """A compiler that adds a line to the file ``calls`` whenever it makes a library."""
    count = 'case "$*" in *-shared*) echo >> calls;; esac'
    script(path, f'#!/bin/sh\n{count}\nexec {shutil.which("gcc")} "$@" -O0\n')


def test_a_damaged_library_is_compiled_again(tmp_path, monkeypatch):
    wrapper(tmp_path / "cc")
    monkeypatch.setenv("CC", "./cc")
    running = symedf.evaluator(LINE, "c", regions=False)
    damages = [
        lambda whole: whole[: len(whole) // 3],
        lambda whole: whole[:-1],
        lambda whole: b"",
        lambda whole: whole[:4096] + bytes(len(whole) - 4096),
        lambda whole: whole[:-1] + bytes([whole[-1] ^ 1]),
    ]
    for count, damage in enumerate(damages, 2):
        (library,) = (tmp_path / "cache" / "symedf").iterdir()
        library.write_bytes(damage(library.read_bytes()))
        assert running.frontiers([10])[0] == 95
        assert frontier() == frontier() == 95
        assert (tmp_path / "calls").read_text().count("\n") == count


@pytest.mark.parametrize(
    "command",
    ["bin/mine", "sh ./bin/mine -I .", "mine", "~/bin/mine", "my tools/cc", "'my tools/cc' -g"],
)
def test_a_relative_compiler(tmp_path, monkeypatch, command):
    wrapper(tmp_path / "bin" / "mine")
    wrapper(tmp_path / "my tools" / "cc")
    monkeypatch.setenv("PATH", "bin" + os.pathsep + os.environ["PATH"])
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("CC", command)
    assert frontier() == 95
    assert (tmp_path / "calls").exists()


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("./absent", "was not found"),
        ("'gcc", "no closing quotation"),
        ("./text", "compiler failed"),
        ("true", "wrote no library"),
        ("gcc -fvisibility=hidden", "does not export"),
    ],
)
def test_a_compiler_that_does_not_work(tmp_path, monkeypatch, command, cause):
    script(tmp_path / "text", "no program\n")
    monkeypatch.setenv("CC", command)
    with pytest.raises(SymedfError, match=cause):
        frontier()
    assert list(tmp_path.glob("cache/symedf/*")) == []
