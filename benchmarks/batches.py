"""Batches in C as a line grows, with the network's own numbers and with given ones; and threads."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np

import symedf
from benchmarks.baselines import numbers, plain_sweep
from benchmarks.builds import BUILDS, Library, agree, in_turns, points, print_head, print_row
from benchmarks.families import mesh, tandem, two_way

SIZES = (2, 3, 4, 5, 6, 8, 10, 14, 20, 30, 40, 60, 80, 100)
LONG = ("two-way(40)", "two-way(60)", "tandem(120)")
KINDS = ("baked", "run-time")


class _Case:
    """The ``runs`` of a ``network``'s batch, by build and kind of numbers, and of the sweep."""

    def __init__(self, network: symedf.Network) -> None:
        visits = sum(map(len, network.routes))
        q = points(max(4096, 600_000 // visits), len(network.stations))
        self.visits = visits * len(q)
        self.compile_seconds: dict[str, float] = {}
        self.runs: dict[tuple[str, str], Callable[[], object]] = {}
        expected = np.empty_like(q)
        f = np.empty_like(q)
        files = symedf.generate(network, "c", regions=False)
        parameters = [np.array(values) for values in numbers(network)]
        for build in BUILDS:
            self.runs[build, "sweep"] = partial(plain_sweep(network, build), q, expected)
            self.runs[build, "sweep"]()
            library = Library(files, build)
            self.compile_seconds[build] = library.seconds
            batches = (library.batch(), library.batch("edf_frontiers_batch_with", *parameters))
            for kind, batch in zip(KINDS, batches):
                f[:] = 0
                batch(q, f)
                agree(f, expected)
                self.runs[build, kind] = partial(batch, q, f)


def _print_growth(cases: dict[str, _Case]) -> None:
    columns = [(build, kind) for build in BUILDS for kind in KINDS]
    places = [(name, column) for column in columns for name in cases]
    best = in_turns([cases[name].runs[column] for name, column in places], 8)
    times = {place: seconds / cases[place[0]].visits for place, seconds in zip(places, best)}

    heads = [f"{kind}: {build}" for build, kind in columns]
    print_head("C batches: time per visit", ["Network", *heads, "Longest compile"])
    for name, case in cases.items():
        cells = [f"{times[name, column] * 1e9:.2f} ns" for column in columns]
        print_row([name, *cells, f"{max(case.compile_seconds.values()):.1f} s"])
    rises = []
    for column in columns:
        rises.append(max(times[b, column] / times[a, column] for a, b in pairwise(cases)))
    print_row(["Largest rise to the next size", *(f"{rise:.2f}x" for rise in rises), ""])


def _print_long(cases: dict[str, _Case]) -> None:
    heads = [f"{kind}: {build}" for build in BUILDS for kind in KINDS]
    print_head("C batches: time as a multiple of the plain sweep's", ["Network", *heads])
    for name in LONG:
        cells = []
        for build in BUILDS:
            runs = [cases[name].runs[build, kind] for kind in ("sweep", *KINDS)]
            sweep, *ours = in_turns(runs, 5)
            cells += [f"{seconds / sweep:.2g}" for seconds in ours]
        print_row([name, *cells])


def _print_threads() -> None:
    print_head("Threads", ["Network", "States", "One thread", "Two threads", "Ratio"])
    cases = (("mesh(46, 240)", mesh(46, 240), 10**5), ("two-way(2)", two_way(2), 10**7))
    for name, network, count in cases:
        q = points(count, len(network.stations))
        modules = [symedf.evaluator(network, "c", regions=False, threads=n) for n in (1, 2)]
        runs = [partial(module.frontiers, q) for module in modules]
        np.testing.assert_array_equal(runs[0](), runs[1]())
        one, two = in_turns(runs, 10)
        times = [f"{seconds * 1e3:.0f} ms" for seconds in (one, two)]
        print_row([name, f"{count:,}", *times, f"{one / two:.2f}x"])


def run() -> None:
    """Print the tables."""
    cases = {f"two-way({n})": _Case(two_way(n)) for n in SIZES}
    _print_growth(cases)
    _print_long(cases | {"tandem(120)": _Case(tandem(120))})
    _print_threads()
