"""The generated evaluators against a plain sweep in C, on random meshes."""

import ctypes
import subprocess
import tempfile
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np

import symedf
from benchmarks.evaluators import FLAGS, agree, compiled, each, points
from benchmarks.families import mesh, ring, tandem, two_way
from benchmarks.timing import race, timed

SIZES = ((6, 12), (10, 20), (20, 60), (46, 240), (100, 400))
TARGETS = {"C, batch": 1, "C, one a call": 1.1, "NumPy": 15, "Python": 30}

# In a file of its own, so that the compiler cannot make a batch of it again.
_ONE_BY_ONE = """#include "frontiers.h"
int singly(size_t n, const double *q, double *f) {
    int status = 0;
    for (; n--; q += EDF_STATIONS, f += EDF_STATIONS) status |= edf_frontiers(q, f);
    return status;
}
"""


def plain_sweep(network: symedf.Network) -> Callable[[Any, Any], None]:
    """sweep.c, given the network's tables."""
    with tempfile.TemporaryDirectory() as folder:
        source, library = Path(__file__).with_name("sweep.c"), Path(folder, "lib.so")
        subprocess.run(["gcc", *FLAGS, source, "-o", library], check=True)
        sweep = ctypes.CDLL(str(library)).sweep
    rows = [
        (c.largest_deadline, c.rate, route) for c, route in zip(network.classes, network.routes)
    ]
    deadlines, rates, routes = zip(*sorted(rows, key=lambda row: -(row[0] or Fraction(0))))
    tables = [
        np.array([0, *accumulate(map(len, routes))], dtype=np.intc),
        np.concatenate(routes).astype(np.intc),
        np.array(rates, dtype=float),
        np.array(deadlines, dtype=float),
    ]

    def call(q: Any, f: Any) -> None:
        *own, states, results = (ctypes.c_void_p(x.ctypes.data) for x in (*tables, q, f))
        sweep(q.shape[1], len(rows), *own, ctypes.c_size_t(len(q)), states, results)

    return call


def _multiples(network: symedf.Network) -> tuple[float, list[float]]:
    """The sweep's seconds per state, and each of ours as a multiple of that."""
    q = points(max(8192, 10**6 // len(network.classes)), len(network.stations))
    expected, f, rows = np.empty_like(q), np.empty_like(q), q[: len(q) // 8].tolist()
    baseline = partial(plain_sweep(network), q, expected)
    baseline()
    files = symedf.generate(network, "c", regions=False) | {"singly.c": _ONE_BY_ONE}
    python, numpy = (symedf.evaluator(network, t, regions=False) for t in ("python", "numpy"))
    runs: list[tuple[Callable[[], object], int]] = []
    for function in ("edf_frontiers_batch", "singly"):
        runs.append((partial(compiled(files, function), q, f), len(q)))
        f[:] = 0
        runs[-1][0]()
        agree(f, expected)
    agree(numpy.frontiers(q), expected)
    agree(list(map(python.frontiers, rows)), expected[: len(rows)])
    runs += [
        (partial(numpy.frontiers, q), len(q)),
        (partial(each, python.frontiers, rows), len(rows)),
    ]
    times = [(*race(run, baseline, 4), count) for run, count in runs]
    multiples = [ours / count / (theirs / len(q)) for ours, theirs, count in times]
    return min(theirs for _, theirs, _ in times) / len(q), multiples


def _compile_seconds(network: symedf.Network) -> float:
    return timed(partial(compiled, symedf.generate(network, "c"), "edf_frontiers_batch"))


def _single_precision_error(network: symedf.Network) -> float:
    """The largest error, relative to the state's largest deadline or frontier."""
    q = points(20_000, len(network.stations)).astype(np.float32)
    q[::2] *= np.random.default_rng(0).choice(np.array([0, 0.01, 1, 100], np.float32), q[::2].shape)
    files, f = symedf.generate(network, "c", regions=False, float32=True), np.empty_like(q)
    compiled(files, "edf_frontiers_batch")(q, f)
    exact = symedf.evaluator(network, "numpy", regions=False).frontiers(q)
    deadline = float(max(c.largest_deadline or 0 for c in network.classes))
    return float((abs(f - exact) / np.maximum(abs(exact).max(1, keepdims=True), deadline)).max())


def run() -> None:
    """Print the table. Each cell is the worst of three seeds."""
    heads = " | ".join(f"{name} (at most {limit})" for name, limit in TARGETS.items())
    print(f"\n## Meshes\n\n| Mesh | Sweep, per state | {heads} |\n|{'---|' * (2 + len(TARGETS))}")
    for size in SIZES:
        seconds, rows = zip(*(_multiples(mesh(*size, seed)) for seed in range(3)))
        worst = zip(map(max, zip(*rows)), TARGETS.values())
        cells = " | ".join(f"{x:.2g}" + ", missed" * (x > limit) for x, limit in worst)
        print(f"| {size} | {np.median(seconds) * 1e6:.2g} us | {cells} |", flush=True)
    networks = {f"mesh{size}": mesh(*size) for size in ((4, 6), *SIZES, (1000, 5000))}
    networks |= {f"two-way({n})": two_way(n) for n in (2, 9, 20, 40, 60, 200)}
    networks |= {"ring(40)": ring(40), "tandem(100)": tandem(100)}
    longest, name = max((_compile_seconds(network), name) for name, network in networks.items())
    print(f"\nThe slowest of {len(networks)} networks to compile is {name}: {longest:.1f} s.")
    del networks["mesh(1000, 5000)"]
    spread = {k: {"deadline": {"uniform": [10 * k, 500]}} for k in range(1, 40, 2)}
    networks["uniform"] = mesh(20, 60).replace(classes=spread)
    error, name = max(
        (_single_precision_error(network), name) for name, network in networks.items()
    )
    print(f"The largest error in single precision is {error:.1e}, on {name}.")
