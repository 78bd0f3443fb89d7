"""Load generated code as a user would: from files, with C through a compiler."""

import ctypes
import importlib.util
import subprocess

import numpy as np

import symedf
from tests.support import need

STRICT_C = ["gcc", "-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror"]


def import_file(path):
    spec = importlib.util.spec_from_file_location(path.stem, path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def write(folder, network, target, **options):
    files = symedf.generate(network, target, name=f"edf_{target}", **options)
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder / next(iter(files))


def pointer(array, real=float):
    return (
        None if array is None else np.ascontiguousarray(array, real).ctypes.data_as(ctypes.c_void_p)
    )


class Compiled:
    def __init__(self, source, folder, compiler="gcc", real=float):
        need(compiler)
        library = folder / f"{compiler}.so"
        flags = [*STRICT_C[1:], "-O1", "-shared", "-fPIC"]
        subprocess.run([compiler, *flags, source, "-o", library, "-lm"], check=True)
        self.library, self.real = ctypes.CDLL(str(library)), real

    def call(self, name, q, *parameters):
        function = self.library[f"edf_{name}" + "_with" * bool(parameters)]
        return function(*(pointer(array, self.real) for array in (q, *parameters)))

    def status(self, q, f, *parameters):
        function = self.library["edf_frontiers_batch" + "_with" * bool(parameters)]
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
