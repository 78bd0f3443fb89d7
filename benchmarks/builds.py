"""Compile C in each way that the benchmarks report, and time batches of states."""

import ctypes
import os
import platform
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Mapping, Sequence
from math import inf
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmarks.timing import timed

Array = NDArray[Any]
Batch = Callable[[Array, Array], None]
"""Writes the frontiers of the states in one array into another."""

BUILDS = {"gcc": ("gcc", "-march=native")}
if platform.machine() == "x86_64":
    BUILDS["gcc, AVX2"] = ("gcc", "-march=x86-64-v3")
if shutil.which("clang"):
    BUILDS["clang"] = ("clang", "-march=native")


def points(count: int, n: int) -> Array:
    """Random states of ``n`` stations."""
    return np.random.default_rng(n).uniform(0, 150, (count, n))


def agree(ours: Any, theirs: Any) -> None:
    """Stop if the two sides of a benchmark give different frontiers."""
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-8)


def _compiler_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


class Library:
    """The ``files``, compiled at -O3 as in one of the ``BUILDS``, in so many CPU ``seconds``."""

    def __init__(self, files: Mapping[str, str], build: str = "gcc") -> None:
        with tempfile.TemporaryDirectory() as folder:
            for name, text in files.items():
                Path(folder, name).write_text(text, encoding="utf-8")
            sources = [name for name in files if name.endswith(".c")]
            command = [*BUILDS[build], "-O3", "-shared", "-fPIC", *sources, "-o", "lib.so", "-lm"]
            before = _compiler_seconds()
            subprocess.run(command, cwd=folder, check=True)
            self.seconds = _compiler_seconds() - before
            self.functions = ctypes.CDLL(str(Path(folder, "lib.so")))

    def batch(self, name: str = "edf_frontiers_batch", *parameters: Array) -> Batch:
        """The function of this ``name``. It gets any ``parameters`` between its two arrays."""
        function = self.functions[name]

        def call(q: Array, f: Array) -> None:
            pointers = (ctypes.c_void_p(array.ctypes.data) for array in (q, *parameters, f))
            if function(ctypes.c_size_t(len(q)), *pointers):
                raise RuntimeError(f"{name} refused a valid state")

        return call


def in_turns(actions: Sequence[Callable[[], object]], rounds: int) -> list[float]:
    """Each action's best time. They take turns, so that a slow spell of the machine meets all."""
    best = [inf for _ in actions]
    for _ in range(rounds):
        for n, action in enumerate(actions):
            spent = 0.0
            while spent < 0.02:
                seconds = timed(action)
                best[n] = min(best[n], seconds)
                spent += seconds
    return best


def print_head(title: str, columns: Sequence[str]) -> None:
    """Start a Markdown table."""
    print(f"\n## {title}\n")
    print_row(columns)
    print_row(["---" for _ in columns])


def print_row(cells: Sequence[str]) -> None:
    """One row of a Markdown table."""
    print(f"| {' | '.join(cells)} |", flush=True)
