"""Compiled code is never stale, and a damaged or missing cache costs only a compilation."""

import importlib
import sys

import numba
import pytest

OUTER = """
from inner import inner
from symedf.simulation.compiling import compiled

@compiled
def outer():
    return inner()
"""
INNER = """
from symedf.simulation.compiling import inlined

@inlined
def inner():
    return {}
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "outer.py").write_text(OUTER)
    (tmp_path / "inner.py").write_text(INNER.format(1))
    return tmp_path


def call():
    """What a fresh import returns, and whether its code came from the cache."""
    importlib.invalidate_caches()
    outer = importlib.import_module("outer").outer
    try:
        return outer(), bool(outer.stats.cache_hits)
    finally:
        del sys.modules["outer"], sys.modules["inner"]


def test_a_change_to_a_callee_reaches_its_caller(folder):
    assert [call(), call()] == [(1, False), (1, True)]
    (folder / "inner.py").write_text(INNER.format(2))
    assert [call(), call()] == [(2, False), (2, True)]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("kept", [0, 0.5])
def test_a_damaged_entry_is_compiled_again(folder, suffix, kept):
    call()
    (path,) = folder.glob(f"__pycache__/*.{suffix}")
    data = path.read_bytes()
    path.write_bytes(data[: int(kept * len(data))])
    assert [call(), call()] == [(1, False), (1, True)]


def test_there_may_be_nowhere_to_write(folder, monkeypatch):
    """A file stands wherever Numba would make its folder, which stops even the superuser."""
    blocked = folder / "__pycache__"
    blocked.touch()
    for name in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(blocked))
    assert [call(), call()] == [(1, False), (1, False)]
