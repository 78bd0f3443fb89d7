"""Networks, tools and independent answers that the tests share."""

import itertools
import os
import random
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
import sympy

from symedf import Network
from symedf.documents import registry
from tests import forked

ROOT = Path(__file__).parent.parent
PARTS = tuple(part for part in registry.PARTS if part != "prediction")  # it needs service rates
PAPER_ROUTES = [(1, 2), (2, 1), (1,), (2,)]
PAPER_ORDER = "1 >= 2 >= 3 >= 4"
AWKWARD_NAMES = ["E", "N", "lambda", "int", "a-b", "a_b", "cpu1", "cpu_1", "sidebar", "R&D_50%"]
HOSTILE_NAMES = ['x*/y"', "\\end{a}$#", "[b]^~<|>", "a--b??/", "'''\"\"\"\\", "`c`*d*", "{{ e }}"]
SEEDS_VARIABLE = "SYMEDF_SOAK_SEEDS"


def seeds(quick):
    """The seeds of a property test: the first few, or as many as a soak asks for."""
    return range(int(os.environ.get(SEEDS_VARIABLE, quick)))


def need(tool):
    """Skip on a user's machine that lacks a tool; in CI that is a failure."""
    if not shutil.which(tool):
        if os.environ.get("CI"):
            pytest.fail(f"CI must install {tool}")
        pytest.skip(f"{tool} is not installed")


def cli(*arguments, **options):
    if forked.AVAILABLE and options.keys() <= forked.OPTIONS:
        return forked.run(list(map(str, arguments)), **options)
    options = {"capture_output": True, "encoding": "utf-8", "timeout": 120} | options
    return subprocess.run([sys.executable, "-m", "symedf", *map(str, arguments)], **options)


def assert_refused(result, *words):
    assert result.returncode == 2, result.stderr
    assert result.stdout == ""
    assert result.stderr.count("\n") == 1, result.stderr
    for word in words:
        assert word in result.stderr


def numbered(routes, deadlines, rates="0.32", **options):
    rates = rates if isinstance(rates, list) else [rates] * len(routes)
    classes = [
        {"route": route, "rate": rate, "deadline": deadline, "service_rate": 1}
        for route, rate, deadline in zip(routes, rates, deadlines)
    ]
    return Network(classes, **options)


def paper(deadlines=(400, 300, 200, 100), rates="0.32", order=PAPER_ORDER):
    return numbered(PAPER_ROUTES, deadlines, rates, deadline_order=order)


def named(names):
    """Two stations and a class for each name. The stations take the last two names."""
    a, b = names[-2:]
    routes = itertools.chain([[a, b], [b, a]], itertools.cycle([[a], [b]]))
    classes = {
        name: {"route": route, "rate": Fraction(k, 50), "deadline": 1000 - 100 * min(k, 5)}
        for k, (name, route) in enumerate(zip(names, routes), 1)
    }
    return Network(classes, title=" ".join(names))


def random_routes(rng, stations=6, classes=8):
    size = rng.randint(1, stations)
    return [
        rng.sample(range(1, size + 1), rng.randint(1, min(size, 4)))
        for _ in range(rng.randint(1, classes))
    ]


def random_network(seed, stations=6, classes=8, kinds=("constant",), wide_rates=False):
    """Deadlines come from a short list, so ties are common."""
    rng = random.Random(seed)
    table = []
    for route in random_routes(rng, stations, classes):
        low, middle, high = sorted(rng.sample(range(-50, 400, 50), 3))
        deadline = {
            "constant": rng.randrange(-50, 400, 50),
            "discrete": {"values": [high, low], "probabilities": ["1/3", "2/3"]},
            "uniform": {"uniform": [low, high]},
            "cdf": {"cdf": [[low, 0], [middle, 0.5], [middle, 0.6], [high, 1]]},
        }[rng.choice(kinds)]
        rate = Fraction(rng.randint(1, 40), 20)
        if wide_rates:
            rate *= Fraction(10) ** rng.randint(-5, 5)
        service = [rng.randint(1, 9) for _ in route]
        table.append({"route": route, "rate": rate, "deadline": deadline, "service_rate": service})
    return Network(table)


def random_states(network, seed, count=8):
    """The origin, states with empty queues, and states on boundaries and at vertices."""
    rng = random.Random(seed)
    size = len(network.stations)
    yield [Fraction(0)] * size
    for _ in range(count):
        yield [
            Fraction(rng.choice([0, rng.randint(0, 3000)]), rng.choice([1, 7, 50]))
            for _ in range(size)
        ]
        yield phi(network, [Fraction(rng.randrange(-100, 400, 50)) for _ in range(size)])


def excess(deadline, y):
    """H of (3.19), as the mean of (L - y)^+ over each piece."""
    total = 0
    for low, high, probability in deadline.pieces:
        if low == high:
            total += probability * max(low - y, 0)
        else:
            total += (
                probability * (max(high - y, 0) ** 2 - max(low - y, 0) ** 2) / (2 * (high - low))
            )
    return total


def phi(network, frontiers, basis="queue"):
    """(3.20), straight from the paper."""
    at = dict(zip(network.stations, frontiers))
    state = dict.fromkeys(network.stations, Fraction(0))
    for c in network.classes:
        for n, j in enumerate(c.route):
            weight = c.rate if basis == "queue" else c.rate / c.service_rate[n]
            upstream = excess(c.deadline, min(at[i] for i in c.route[:n])) if n else 0
            state[j] += weight * max(excess(c.deadline, at[j]) - upstream, 0)
    return list(state.values())


def in_domain(network, frontiers):
    """Whether the frontiers lie in D of (3.13), where Phi is one-to-one."""
    left = dict(zip(network.stations, frontiers))
    placed = set()
    while left:
        top = max(left.values())
        ready = [
            j
            for c in network.classes
            for n, j in enumerate(c.route)
            if left.get(j) == top and top <= c.deadline.largest and placed >= set(c.route[:n])
        ]
        if not ready:
            return False
        placed.add(ready[0])
        del left[ready[0]]
    return True


def symbol_values(network, state):
    """The numbers behind a constant-deadline table's symbols, in both bases."""
    values = {f"{x}_{j}": q for j, q in enumerate(state, 1) for x in "QW"}
    for k, (c, route) in enumerate(zip(network.classes, network.routes), 1):
        values |= {f"lambda_{k}": c.rate, f"y_{k}": c.deadline.largest}
        values |= {f"rho_{k}_{j + 1}": c.rate / mu for j, mu in zip(route, c.service_rate or ())}
    return values


def at(expression, values):
    """A SymPy expression with these numbers, by name, put in for its symbols."""
    return expression.xreplace({sympy.Symbol(k): sympy.Rational(v) for k, v in values.items()})


def compile_latex(folder, document):
    """Run pdflatex until it settles. Fail on an error, an overfull box or a bad label."""
    need("pdflatex")
    (folder / "paper.tex").write_text(document, encoding="utf-8")
    for _ in range(4):
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
        run = subprocess.run(command, cwd=folder, capture_output=True)
        log = (folder / "paper.log").read_text(errors="replace")
        assert run.returncode == 0, log[-1500:]
        if "Rerun" not in log:
            break
    faults = ("Overfull", "undefined", "multiply", "Missing character", "too large")
    found = [line for line in log.splitlines() if any(fault in line for fault in faults)]
    assert not found, (folder, found)
    return folder / "paper.pdf"
