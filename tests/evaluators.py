"""Load generated code as a user would: from files, with C through a compiler."""

import ctypes
import importlib.util
import os
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import symedf
from tests.support import need

STRICT_C = ["gcc", "-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror"]
WARY = [*STRICT_C[1:], "-Wconversion", "-Wshadow", "-Wdouble-promotion"]


SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]

_libraries = {}  # by compiler and source, since generated C keeps no state between calls


def run_sanitized(program):
    environment = os.environ | {"ASAN_OPTIONS": "detect_leaks=0"}
    return subprocess.check_output([program], env=environment)


@cache
def _has_sanitizers(compiler):
    """Whether an empty program links and runs. Their runtime is often a package of its own."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "empty.c").write_text("int main(void) { return 0; }\n")
        try:
            command = [compiler, *SANITIZERS, "empty.c"]
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
            run_sanitized(Path(folder, "a.out"))
        except subprocess.CalledProcessError:
            return False
    return True


def need_sanitizers(compiler):
    """Skip on a user's machine where the compiler lacks them; in CI that is a failure."""
    need(compiler)
    if not _has_sanitizers(compiler):
        if os.environ.get("CI"):
            pytest.fail(f"CI must install the sanitizers' runtime for {compiler}")
        pytest.skip(f"{compiler} cannot build and run a program with sanitizers")


def import_file(path):
    spec = importlib.util.spec_from_file_location(path.stem, path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def write(folder, network, target, **options):
    """Generate an evaluator in the folder, and return the path of its main file."""
    files = symedf.generate(network, target, name=f"edf_{target}", **options)
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder / next(iter(files))


def pointer(array, real=float):
    if array is None:
        return None
    return np.ascontiguousarray(array, real).ctypes.data_as(ctypes.c_void_p)


class Compiled:
    def __init__(self, source, folder, compiler="gcc", real=float):
        need(compiler)
        key = (compiler, source.read_bytes(), source.with_suffix(".h").read_bytes())
        if key not in _libraries:
            library = folder / f"{compiler}-{len(_libraries)}.so"
            flags = [*STRICT_C[1:], "-O1", "-shared", "-fPIC"]
            subprocess.run([compiler, *flags, source, "-o", library, "-lm"], check=True)
            _libraries[key] = ctypes.CDLL(str(library))
        self.library = _libraries[key]
        self.real = real

    def _function(self, name, parameters):
        return self.library[f"edf_{name}_with" if parameters else f"edf_{name}"]

    def call(self, name, q, *parameters):
        function = self._function(name, parameters)
        return function(*(pointer(array, self.real) for array in (q, *parameters)))

    def status(self, q, f, *parameters):
        function = self._function("frontiers_batch", parameters)
        pointers = [pointer(array, self.real) for array in (q, *parameters, f)]
        return function(ctypes.c_size_t(len(q)), *pointers)

    def frontiers(self, q, *parameters):
        f = np.empty(np.shape(q), self.real)
        assert self.status(q, f, *parameters) == 0
        return f


def all_targets(folder, network, compiler="gcc", **options):
    """Python, NumPy and C."""
    python, numpy = (import_file(write(folder, network, t, **options)) for t in ("python", "numpy"))
    return python, numpy, Compiled(write(folder, network, "c", **options), folder, compiler)


def assert_close(actual, exact, network, tolerance=1e-9):
    """Within that share of the largest deadline or frontier, state by state."""
    exact = np.array(exact, dtype=float)
    deadline = max(max(abs(c.deadline.smallest), abs(c.deadline.largest)) for c in network.classes)
    scale = np.maximum(np.abs(exact).max(axis=-1, keepdims=True), float(deadline))
    assert np.all(np.abs(np.array(actual, dtype=float) - exact) <= tolerance * scale)
