"""Batches in C, which take lanes, against exact values.

``python -m tests.codegen.batches [SEEDS]`` is the soak.
"""

import ctypes
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from fractions import Fraction
from pathlib import Path

import numpy as np

import symedf
from tests.differential import parameters_of
from tests.evaluators import STRICT_C, Compiled, assert_close, write
from tests.support import need, random_states

SHAPES = ("line", "mesh", "long")
SIZES = (0, 1, 7, 8, 15, 16, 31, 32, 33, 63, 65, 100, 4200)
BUILDS = (("gcc", "-O3", "-march=native"), ("clang", "-O2"), ("gcc", "-O2"))
WANTED = {
    (method, numbers, precision)
    for method in ("stages", "passes", "passes with ways")
    for numbers in ("own", "given")
    for precision in ("double", "float")
}
_COUNTED = ("run", "pass", "sweep")


class Counted(Compiled):
    """Compiled C that counts its runs of the stages, its passes, and its sweeps of a state."""

    def __init__(self, source, command=("gcc", "-O1"), real=float):
        need(command[0])
        text = "".join(f"long {name}_count;\n" for name in _COUNTED) + source.read_text()
        for name in _COUNTED:
            text = re.sub(rf"(static \w+ edf_{name}\([^{{]*{{)", rf"\1 {name}_count++;", text)
        self.has_ways = "ways--" in text
        folder = Path(tempfile.mkdtemp(dir=source.parent))  # a library is loaded once by path
        (folder / "counted.c").write_text(text)
        flags = [*STRICT_C[1:], "-I", source.parent, "-shared", "-fPIC"]
        subprocess.run([*command, *flags, "counted.c", "-o", "lib.so"], cwd=folder, check=True)
        self.library = ctypes.CDLL(str(folder / "lib.so"))
        self.real = real

    def counts(self):
        """The calls since this was last asked."""
        counts = {}
        for name in _COUNTED:
            counter = ctypes.c_long.in_dll(self.library, f"{name}_count")
            counts[name] = counter.value
            counter.value = 0
        return counts


def routes_of(shape, rng):
    if shape == "line":
        line = list(range(rng.randint(14, 36)))
        routes = [line, *([j] for j in line if rng.random() < 0.8)]
        return [*routes, line[::-1]] if rng.random() < 0.7 else routes
    size = rng.randint(7, 14)
    longest = 4 if shape == "mesh" else 7
    routes = [rng.sample(range(size), rng.randint(2, longest)) for _ in range(2 * size)]
    return [rng.sample(range(size), longest), *routes]


def network_of(shape, seed, unit=1, shift=0):
    """Many tied deadlines, in a ``unit`` of time. ``shift`` draws other numbers."""
    rng = random.Random(seed)
    numbers = random.Random(seed + shift)
    classes = []
    for route in routes_of(shape, rng):
        low, high = sorted(numbers.sample(range(-100, 600, 100), 2))
        deadline = numbers.choice([high, high, low]) * unit
        if shape != "line" and rng.random() < 0.1:
            deadline = {"values": [high * unit, low * unit], "probabilities": ["1/3", "2/3"]}
        rate = Fraction(numbers.randint(1, 40), 20) if seed % 3 else Fraction(1)
        if seed % 3 == 2:
            rate *= Fraction(10) ** numbers.randint(-4, 4)
        service_rates = [Fraction(rng.randint(1, 9)) / unit for _ in route]
        table = {"route": route, "rate": rate / unit, "deadline": deadline}
        classes.append(table | {"service_rate": service_rates})
    return symedf.Network(classes)


def states_of(network, seed, scale, real):
    """Some with ties and empty queues, and some of every size."""
    rng = np.random.default_rng(seed)
    size = len(network.stations)
    spread = rng.uniform(0, 300, (12, size)) * rng.choice([0, 1e-6, 0.05, 1, 1, 30], (12, size))
    tied = 100.0 * rng.integers(0, 3, (8, size))
    on_boundaries = np.array(list(random_states(network, seed, 4)), dtype=float)
    return np.vstack([spread, tied, on_boundaries]).astype(real) * real(scale)


def check_batches(c, network, states, exact, given):
    """Batches of every size, also in place, and with an invalid row."""
    rng = np.random.default_rng(0)
    tolerance = 1e-12 if c.real is float else 4e-6
    for size in SIZES:
        rows = rng.integers(len(states), size=size)
        q = states[rows]
        f = c.frontiers(q, *given)
        assert_close(f, exact[rows], network, tolerance)
        assert c.status(q, q, *given) == 0
        assert_close(q, exact[rows], network, tolerance)
        for row, value in ((0, -1e-30), (size // 2, np.nan), (size - 1, np.inf)) if size else ():
            q = states[rows]
            q[row, rng.integers(q.shape[1])] = value
            assert c.status(q, f, *given) == 1


def methods_run(c, states, given):
    """How a batch of 64 states is solved. The passes sweep two, to learn what that costs."""
    c.counts()
    c.frontiers(np.resize(states, (64, states.shape[1])), *given)
    counts = c.counts()
    if counts["run"]:
        yield "stages"
    if counts["pass"] and counts["sweep"] < 32:
        yield "passes with ways" if c.has_ways else "passes"
    if counts["pass"] and counts["sweep"] > 2:
        yield "sweep after passes"


def compare(folder, shape, seed):
    """Check one network with both kinds of numbers, and yield what ran."""
    rng = random.Random(f"options {seed}")
    single = seed % 2 == 0
    real = np.float32 if single else float
    unit = Fraction(10) ** rng.choice([-6, 0, 6] if single else [-60, -9, 0, 9, 60])
    options = {"basis": rng.choice(["queue", "workload"]), "normalize": rng.random() < 0.3}
    network = network_of(shape, seed, unit)
    source = write(folder, network, "c", regions=False, float32=single, **options)
    c = Counted(source, BUILDS[seed % 3], real)
    for numbers, case in (("own", network), ("given", network_of(shape, seed, unit, 10**6))):
        given = parameters_of(case, options["basis"]) if numbers == "given" else ()
        states = states_of(case, seed, unit if options["basis"] == "workload" else 1, real)
        exact = np.array([symedf.invert(case, q, **options) for q in states.tolist()], dtype=float)
        check_batches(c, case, states, exact, given)
        for method in methods_run(c, states, given):
            yield method, numbers, "float" if single else "double"


def soak(seeds, shapes=SHAPES):
    reached = Counter()
    for seed in seeds:
        for shape in shapes:
            with tempfile.TemporaryDirectory() as folder:
                try:
                    reached.update(compare(Path(folder), shape, seed))
                except AssertionError as error:
                    raise AssertionError(f"network_of({shape!r}, {seed}) differs") from error
    return reached


if __name__ == "__main__":
    totals = soak(range(1, 1 + (int(sys.argv[1]) if sys.argv[1:] else 100)))
    for what, total in sorted(totals.items()):
        print(f"{total:6,} networks: {', '.join(what)}")
    assert totals.keys() >= WANTED, f"never reached: {WANTED - totals.keys()}"
