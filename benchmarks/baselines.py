"""What one would write without symedf's evaluators. Each has the network's numbers put in."""

import ctypes
from collections.abc import Callable, Sequence
from itertools import accumulate
from math import inf
from pathlib import Path
from typing import Any

import numpy as np
import sympy

import symedf
from benchmarks.builds import Array, Batch, Library

Floats = Sequence[float]


def numbers(network: symedf.Network) -> tuple[list[float], list[float]]:
    """The rates and the deadlines."""
    rates = [float(c.rate or 0) for c in network.classes]
    return rates, [float(c.deadline.largest) for c in network.classes if c.deadline]


def _numeric_table(network: symedf.Network) -> tuple[list[Any], list[tuple[list[Any], Any]]]:
    """The state's symbols, and each region's frontiers and condition, in floats."""
    state = [sympy.Symbol(f"Q_{j + 1}") for j in range(len(network.stations))]
    rows = []
    for region in symedf.derive(network, numeric=True).regions:
        bounds = [
            type(r)(sympy.nfloat(r.lhs, 17), sympy.nfloat(r.rhs, 17))
            for r in region.state_inequalities
        ]
        rows.append(([sympy.nfloat(f, 17) for f in region.frontiers.values()], sympy.And(*bounds)))
    return state, rows


def lambdified(network: symedf.Network) -> Callable[..., Any]:
    """``sympy.lambdify`` of the table as a ``Piecewise`` per station. It takes an array each."""
    state, rows = _numeric_table(network)
    columns = [
        sympy.Piecewise(*((frontiers[j], where) for frontiers, where in rows), evaluate=False)
        for j in range(len(state))
    ]
    function: Callable[..., Any] = sympy.lambdify(state, columns, "numpy")
    return function


def if_chain(network: symedf.Network) -> str:
    """The table as C: one chain of tests, printed by ``sympy.ccode``, for all stations."""
    state, rows = _numeric_table(network)
    size = len(state)
    branches = " else ".join(
        f"if ({sympy.ccode(where)}) {{\n"
        + "".join(f"f[{size} * i + {j}] = {sympy.ccode(x)};\n" for j, x in enumerate(frontiers))
        + "}"
        for frontiers, where in rows
    )
    loads = "".join(f"const double {q} = q[{size} * i + {j}];\n" for j, q in enumerate(state))
    return (
        "#include <stddef.h>\nint chain(size_t n, const double *q, double *f) {\n"
        f"for (size_t i = 0; i < n; i++) {{\n{loads}{branches} else return 1;\n}}\nreturn 0;\n}}\n"
    )


def plain_sweep(network: symedf.Network, build: str = "gcc") -> Batch:
    """sweep.c in one of the builds, given the network's tables."""
    source = Path(__file__).with_name("sweep.c").read_text(encoding="utf-8")
    sweep = Library({"sweep.c": source}, build).functions.sweep
    rates, deadlines = numbers(network)
    order = sorted(range(len(rates)), key=lambda k: -deadlines[k])
    routes = [network.routes[k] for k in order]
    tables = [
        np.array([0, *accumulate(map(len, routes))], dtype=np.intc),
        np.concatenate(routes).astype(np.intc),
        np.array(rates)[order],
        np.array(deadlines)[order],
    ]

    def call(q: Array, f: Array) -> None:
        *own, states, results = (ctypes.c_void_p(x.ctypes.data) for x in (*tables, q, f))
        sweep(q.shape[1], len(routes), *own, ctypes.c_size_t(len(q)), states, results)

    return call


def lemma_loop(network: symedf.Network) -> Callable[[Floats], Floats]:
    """Lemma 5.1 as a plain float loop, with no input checks."""
    routes, size = network.routes, len(network.stations)
    rates, deadlines = numbers(network)

    def frontiers(q: Floats) -> Floats:
        placed: dict[int, float] = {}
        while len(placed) < size:
            reached: dict[int, list[tuple[float, float]]] = {}
            for route, rate, anchor in zip(routes, rates, deadlines):
                for j in route:
                    if j not in placed:
                        reached.setdefault(j, []).append((anchor, rate))
                        break
                    if placed[j] < anchor:
                        anchor = placed[j]
            best, station = -inf, -1
            for j, classes in reached.items():
                classes.sort(reverse=True)
                value, work, weight = -inf, -q[j], 0.0
                for anchor, rate in classes:
                    if anchor <= value:
                        break
                    work += rate * anchor
                    weight += rate
                    value = work / weight
                if value > best:
                    best, station = value, j
            placed[station] = best
        return [placed[j] for j in range(size)]

    return frontiers


def root_finder(network: symedf.Network) -> Callable[[Floats], Any]:
    """``scipy.optimize.root`` on Phi, started below every deadline, where no slope is zero."""
    from scipy.optimize import root

    rates, deadlines = numbers(network)

    def residual(f: Any, q: Floats) -> Floats:
        total, values = [-x for x in q], f.tolist()
        for route, rate, anchor in zip(network.routes, rates, deadlines):
            for j in route:
                if values[j] < anchor:
                    total[j] += rate * (anchor - values[j])
                    anchor = values[j]
        return total

    start = np.zeros(len(network.stations))
    return lambda q: root(residual, start, args=(q,)).x
