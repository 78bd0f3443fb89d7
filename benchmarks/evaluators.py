"""The generated evaluators against their baselines, on two-way(n)."""

import ctypes
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import symedf
from benchmarks import baselines
from benchmarks.builds import BUILDS, Library, agree, in_turns, points, print_head, print_row
from benchmarks.families import two_way
from benchmarks.timing import heading, race, report

POINTS = 10**6


def _numpy(n: int) -> None:
    network = two_way(n)
    q = points(POINTS, n)
    ours = symedf.evaluator(network, "numpy").frontiers
    theirs = baselines.lambdified(network)
    count = POINTS if n < 6 else POINTS // 10
    columns = np.ascontiguousarray(q[:count].T)
    agree(ours(q[:count]), np.transpose(theirs(*columns)))
    mine, baseline = race(partial(ours, q), partial(theirs, *columns), 3 if n > 2 else 10)
    report(f"NumPy against `lambdify`, n = {n}", mine / POINTS, baseline / count)


def _c(n: int) -> None:
    network = two_way(n)
    q = points(POINTS, n)
    files = symedf.generate(network, "c")
    chain = {"chain.c": baselines.if_chain(network)}
    for build in BUILDS:
        f = np.empty_like(q)
        g = np.empty_like(q)
        ours = partial(Library(files, build).batch(), q, f)
        theirs = partial(Library(chain, build).batch("chain"), q, g)
        mine, baseline = race(ours, theirs, 5 if n < 6 else 3)
        agree(f, g)
        report(f"C against the if-chain, n = {n}: {build}", mine / POINTS, baseline / POINTS)


def each(function: Callable[[Any], object], states: list[list[float]]) -> None:
    """Call the function on the states, one at a time."""
    for state in states:
        function(state)


def _scalar(n: int) -> None:
    network = two_way(n)
    states = points(POINTS, n).tolist()
    ours = symedf.evaluator(network).frontiers
    theirs = baselines.lemma_loop(network)
    sample = states[: POINTS // 10]
    agree(list(map(ours, sample)), list(map(theirs, sample)))
    mine, baseline = race(partial(each, ours, states), partial(each, theirs, sample))
    report(f"Python against the Lemma 5.1 loop, n = {n}", mine / POINTS, baseline / len(sample))


def _root(n: int) -> None:
    network = two_way(n)
    states = points(2000, n).tolist()
    ours = symedf.evaluator(network).frontiers
    theirs = baselines.root_finder(network)
    solved = [q for q in states if np.allclose(ours(q), theirs(q), rtol=0, atol=1e-5)]
    case = (
        f"Python against `scipy.optimize.root`, n = {n} (it solved {len(solved) / len(states):.1%})"
    )
    mine, baseline = race(partial(each, ours, solved), partial(each, theirs, solved))
    report(case, mine / len(solved), baseline / len(solved))


def _copy(n: int) -> None:
    q = points(10 * POINTS, n)
    f = np.zeros_like(q)
    ours = Library(symedf.generate(two_way(n), "c")).batch()
    copy = partial(ctypes.memmove, f.ctypes.data, q.ctypes.data, q.nbytes)
    mine, baseline = race(partial(ours, q, f), copy)
    report(f"C against `memmove` of 10^7 points, n = {n}", mine / len(q), baseline / len(q))


def _print_compilers() -> None:
    """Each build's time per point, and as a multiple of clang's. The small batch stays in cache."""
    print_head("Compilers", ["Network", "Points", *BUILDS])
    networks = {f"two-way({n})": two_way(n) for n in (2, 3, 4)}
    networks["kruk2004"] = symedf.load("kruk2004")
    for name, network in networks.items():
        files = symedf.generate(network, "c")
        batches = [Library(files, build).batch() for build in BUILDS]
        for count in (POINTS // 50, POINTS):
            q = points(count, len(network.stations))
            f = np.empty_like(q)
            times = in_turns([partial(batch, q, f) for batch in batches], 10)
            cells = [f"{t / count * 1e9:.2f} ns ({t / times[-1]:.2f})" for t in times]
            print_row([name, f"{count:,}", *cells])


def run() -> None:
    """Print the tables."""
    heading("Evaluators", "per point")
    for case in (_numpy, _c, _scalar, _root, _copy):
        for n in (2, 4, 6):
            case(n)
    if "clang" in BUILDS:
        _print_compilers()
