"""The generated evaluators against a plain sweep in C, on random meshes."""

from collections.abc import Callable
from functools import partial

import numpy as np

import symedf
from benchmarks.baselines import plain_sweep
from benchmarks.builds import BUILDS, Library, agree, in_turns, points, print_head, print_row
from benchmarks.evaluators import each
from benchmarks.families import mesh, ring, tandem, two_way

SIZES = ((6, 12), (10, 20), (20, 60), (46, 240), (100, 400))
SEEDS = 3

# In a file of its own, so that the compiler cannot make a batch of it again.
_ONE_BY_ONE = """#include "frontiers.h"
int singly(size_t n, const double *q, double *f) {
    int status = 0;
    for (; n--; q += EDF_STATIONS, f += EDF_STATIONS) status |= edf_frontiers(q, f);
    return status;
}
"""


def _multiples(network: symedf.Network) -> tuple[float, dict[str, float]]:
    """The sweep's seconds per state, and each of ours as a multiple of that.

    Our C is set against the sweep in the same build, and Python against gcc's.
    """
    q = points(max(8192, 10**6 // len(network.classes) // 4), len(network.stations))
    expected = np.empty_like(q)
    f = np.empty_like(q)
    files = symedf.generate(network, "c", regions=False) | {"singly.c": _ONE_BY_ONE}
    multiples = {}
    for build in BUILDS:
        library = Library(files, build)
        runs: list[Callable[[], object]] = [partial(plain_sweep(network, build), q, expected)]
        runs[0]()
        for function in ("edf_frontiers_batch", "singly"):
            runs.append(partial(library.batch(function), q, f))
            f[:] = 0
            runs[-1]()
            agree(f, expected)
        sweep, batch, singly = in_turns(runs, 5)
        multiples[f"C batch: {build}"] = batch / sweep
        multiples[f"C, one a call: {build}"] = singly / sweep
    multiples = dict(sorted(multiples.items(), key=lambda item: "batch" not in item[0]))

    rows = q[: len(q) // 8].tolist()
    python = symedf.evaluator(network, "python", regions=False).frontiers
    numpy = symedf.evaluator(network, "numpy", regions=False).frontiers
    agree(numpy(q), expected)
    agree(list(map(python, rows)), expected[: len(rows)])
    runs = [partial(plain_sweep(network), q, f), partial(numpy, q), partial(each, python, rows)]
    sweep, in_arrays, in_floats = in_turns(runs, 4)
    multiples["NumPy"] = in_arrays / sweep
    multiples["Python"] = in_floats / len(rows) / (sweep / len(q))
    return sweep / len(q), multiples


def _print_multiples() -> None:
    for size in SIZES:
        seconds, rows = zip(*(_multiples(mesh(*size, seed)) for seed in range(SEEDS)))
        if size == SIZES[0]:
            print_head("Meshes", ["Mesh", "Sweep, per state", *rows[0]])
        worst = [max(row[column] for row in rows) for column in rows[0]]
        print_row([str(size), f"{np.median(seconds) * 1e6:.2g} us", *(f"{x:.2g}" for x in worst)])


def _single_precision_error(network: symedf.Network) -> float:
    """The largest error, relative to the state's largest deadline or frontier."""
    q = points(20_000, len(network.stations)).astype(np.float32)
    q[::2] *= np.random.default_rng(0).choice(np.array([0, 0.01, 1, 100], np.float32), q[::2].shape)
    f = np.empty_like(q)
    Library(symedf.generate(network, "c", regions=False, float32=True)).batch()(q, f)
    exact = symedf.evaluator(network, "c", regions=False).frontiers(q)
    deadline = float(max(c.largest_deadline or 0 for c in network.classes))
    return float((abs(f - exact) / np.maximum(abs(exact).max(1, keepdims=True), deadline)).max())


def run() -> None:
    """Print the table, in which a cell is the worst of three seeds, and then two extremes."""
    _print_multiples()
    networks = {f"mesh{size}": mesh(*size) for size in ((4, 6), (6, 8, 2), *SIZES, (1000, 5000))}
    networks |= {f"two-way({n})": two_way(n) for n in (2, 9, 17, 40, 60, 200)}
    networks |= {"ring(40)": ring(40), "tandem(100)": tandem(100)}
    sources = {name: symedf.generate(network, "c") for name, network in networks.items()}
    print()
    for build in BUILDS:
        longest, name = max((Library(sources[name], build).seconds, name) for name in sources)
        print(f"The slowest of {len(sources)} to compile with {build} is {name}: {longest:.1f} s.")

    del networks["mesh(1000, 5000)"]
    spread = {k: {"deadline": {"uniform": [10 * k, 500]}} for k in range(1, 40, 2)}
    networks["uniform"] = mesh(20, 60).replace(classes=spread)
    error, name = max((_single_precision_error(networks[name]), name) for name in networks)
    print(f"The largest error in single precision is {error:.1e}, on {name}.")
