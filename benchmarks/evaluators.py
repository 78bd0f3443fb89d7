"""The generated evaluators against their baselines, on two-way(n)."""

import ctypes
import os
import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import symedf
from benchmarks import baselines
from benchmarks.families import two_way
from benchmarks.timing import heading, race, report

POINTS = 10**6
FLAGS = ("-O3", f"-march={os.environ.get('MARCH', 'native')}", "-shared", "-fPIC")
Array = NDArray[Any]


def points(count: int, n: int) -> Array:
    return np.random.default_rng(n).uniform(0, 150, (count, n))


def agree(ours: Any, theirs: Any) -> None:
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-8)


def compiled(files: dict[str, str], function: str) -> Callable[[Array, Array], None]:
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).write_text(text, encoding="utf-8")
        sources = [name for name in files if name.endswith(".c")]
        command = ["gcc", *FLAGS, *sources, "-o", "lib.so", "-lm"]
        subprocess.run(command, cwd=folder, check=True)
        batch = getattr(ctypes.CDLL(str(Path(folder, "lib.so"))), function)
    batch.argtypes = [ctypes.c_size_t, ctypes.c_void_p, ctypes.c_void_p]

    def call(q: Array, f: Array) -> None:
        if batch(len(q), q.ctypes.data, f.ctypes.data):
            raise RuntimeError(f"{function} refused a valid state")

    return call


def _numpy(n: int, target: float) -> None:
    network, q = two_way(n), points(POINTS, n)
    ours, theirs = symedf.evaluator(network, "numpy").frontiers, baselines.lambdified(network)
    count = {2: POINTS, 4: POINTS, 6: POINTS // 10}[n]
    columns = np.ascontiguousarray(q[:count].T)
    agree(ours(q[:count]), np.transpose(theirs(*columns)))
    mine, baseline = race(partial(ours, q), partial(theirs, *columns), 3 if n > 2 else 10)
    report(f"NumPy against `lambdify`, n = {n}", mine / POINTS, baseline / count, target)


def _c(n: int, target: float) -> None:
    network, q = two_way(n), points(POINTS, n)
    ours = compiled(symedf.generate(network, "c"), "edf_frontiers_batch")
    theirs = compiled({"chain.c": baselines.if_chain(network)}, "chain")
    f, g = np.empty_like(q), np.empty_like(q)
    ours(q, f)
    theirs(q, g)
    agree(f, g)
    mine, baseline = race(partial(ours, q, f), partial(theirs, q, g))
    report(f"C against the if-chain, n = {n}", mine / POINTS, baseline / POINTS, target)


def each(function: Callable[[Any], object], states: list[list[float]]) -> None:
    for state in states:
        function(state)


def _scalar(n: int, target: float) -> None:
    network, states = two_way(n), points(POINTS, n).tolist()
    ours, theirs = symedf.evaluator(network).frontiers, baselines.lemma_loop(network)
    sample = states[: POINTS // 10]
    agree(list(map(ours, sample)), list(map(theirs, sample)))
    mine, baseline = race(partial(each, ours, states), partial(each, theirs, sample))
    report(
        f"Python against the Lemma 5.1 loop, n = {n}", mine / POINTS, baseline / len(sample), target
    )


def _root(n: int) -> None:
    network, states = two_way(n), points(2000, n).tolist()
    ours, theirs = symedf.evaluator(network).frontiers, baselines.root_finder(network)
    solved = [q for q in states if np.allclose(ours(q), theirs(q), rtol=0, atol=1e-5)]
    case = (
        f"Python against `scipy.optimize.root`, n = {n} (it solved {len(solved) / len(states):.1%})"
    )
    mine, baseline = race(partial(each, ours, solved), partial(each, theirs, solved))
    report(case, mine / len(solved), baseline / len(solved))


def _copy(n: int, target: float | None) -> None:
    q = points(10 * POINTS, n)
    f = np.zeros_like(q)
    ours = compiled(symedf.generate(two_way(n), "c"), "edf_frontiers_batch")
    copy = partial(ctypes.memmove, f.ctypes.data, q.ctypes.data, q.nbytes)
    mine, baseline = race(partial(ours, q, f), copy)
    report(f"C against `memmove` of 10^7 points, n = {n}", mine / len(q), baseline / len(q), target)


def run() -> None:
    """Print the table."""
    heading("Evaluators", "per point")
    for case, targets in ((_numpy, (20, 40, 200)), (_c, (10, 10, 25)), (_scalar, (10, 10, 10))):
        for n, target in zip((2, 4, 6), targets):
            case(n, target)
    for n in (2, 4, 6):
        _root(n)
    for n in (2, 4, 6):
        _copy(n, 0.5 if n == 2 else None)
