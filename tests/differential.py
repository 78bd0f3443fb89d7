"""Generated code against exact values, on dense meshes.

``python -m tests.differential [SEEDS]`` is the soak.
"""

import random
import sys
import tempfile
from collections import Counter
from fractions import Fraction
from pathlib import Path
from unittest import mock

import numpy as np

import symedf
from symedf.codegen.blueprint import Blueprint
from symedf.codegen.parameters import Parameters
from symedf.codegen.program import Least
from tests.evaluators import all_targets, assert_close
from tests.node import on_states
from tests.support import random_states

METHODS = ("unrolled", "tables", "curved")
WANTED = {
    (target, method, numbers)
    for target in ("python", "numpy", "c", "js")
    for method in METHODS
    for numbers in ("own", "given")
} | {("step", "Least"), ("step", "Raise"), ("step", "Raise from an earlier estimate")}


def dense_mesh(seed, method, shift=0):
    """Long routes, few distinct deadlines, and often equal rates. ``shift`` draws other numbers."""
    rng, numbers = random.Random(seed), random.Random(seed + shift)
    size = rng.randint(3, 4) if method == "unrolled" else rng.choice([6, 8, 10, 17])
    classes = []
    for _ in range(rng.randint(size, size + (1 if method == "unrolled" else 6))):
        route = rng.sample(range(size), rng.randint(2, min(size, 6)))
        low, middle, high = sorted(numbers.sample(range(0, 600, 100), 3))
        deadlines = [high, high, middle, low]
        if method != "unrolled":
            deadlines += [{"values": [high, low], "probabilities": ["1/3", "2/3"]}]
        if method == "curved":
            jump = [[low, 0], [middle, 0.5], [middle, 0.6], [high, 1]]
            deadlines[:2] = {"uniform": [low, high]}, {"cdf": jump}
        rate = Fraction(numbers.randint(1, 40), 20) if seed % 2 else 1
        classes.append(
            {
                "route": route,
                "rate": rate * Fraction(10) ** (numbers.randint(-4, 4) if seed % 4 == 3 else 0),
                "deadline": rng.choice(deadlines) if classes else deadlines[0],
                "service_rate": [rng.randint(1, 9) for _ in route],
            }
        )
    return symedf.Network(classes)


def parameters_of(network, basis):
    """The rates and deadlines, laid out as the documentation says."""
    rates, deadlines = [], []
    for c in network.classes:
        rates += [c.rate] if basis == "queue" else [c.rate / mu for mu in c.service_rate]
        values = [piece.low for piece in c.deadline.pieces]
        deadlines += values if c.deadline.is_discrete else sorted(c.deadline.knots)
    return rates, deadlines


def method_run(module, looped, curved, call):
    """Which method a call runs: the function ``looped`` is that of the tables."""
    spy = mock.Mock(wraps=getattr(module, looped, None))
    with mock.patch.object(module, looped, spy, create=True):
        result = call()
    return result, "unrolled" if not spy.called else "curved" if curved else "tables"


def kind_of(step):
    if isinstance(step, Least):
        return "Least"
    return "Raise" if step.start is None else "Raise from an earlier estimate"


def compare_targets(folder, seed, method):
    """Run one method in every target, with both kinds of numbers, and yield what ran."""
    network = dense_mesh(seed, method)
    options = {"basis": "workload" if seed % 3 == 1 else "queue", "normalize": seed % 5 == 2}
    budget = 10**4 if method == "unrolled" else 0
    programs = Blueprint(Parameters(network, *options.values())).programs(budget)
    with mock.patch.object(Blueprint, "programs", return_value=programs):
        compiler = ("gcc", "clang")[seed // 2 % 2]
        python, numpy, c = all_targets(folder, network, compiler, regions=False, **options)
        (script,) = symedf.generate(network, "js", regions=False, **options).values()
    for program in filter(None, programs):
        for step in program.steps:
            yield "step", kind_of(step)
    source = (folder / "edf_c.c").read_text()
    curved = "gathering" in source
    for numbers, case in (("own", network), ("given", dense_mesh(seed, method, 10**6))):
        given = parameters_of(case, options["basis"]) if numbers == "given" else ()
        states = list(random_states(case, seed, 8))
        states += [[q / 50 for q in state] for state in states[:6]]
        results = [symedf.evaluate(case, state, **options) for state in states]
        exact = [tuple(result.frontiers.values()) for result in results]
        q = np.array(states, dtype=float)
        rational = [python.frontiers(state, *given) for state in states]
        assert curved or rational == exact
        floats = [list(map(float, values)) for values in given]

        def scalar(q=q, floats=floats):
            return [python.frontiers(row, *floats) for row in q.tolist()]

        def array(q=q, floats=floats):
            return numpy.frontiers(q, *floats)

        js_frontiers, js_verdicts = on_states(script, ["frontiers", "onTime"], states, *floats)
        runs = {
            "js": (js_frontiers, METHODS[("function sweep" in script) + ("endRamp" in script)]),
            "python": method_run(python, "_sweep", "isqrt" in vars(python), scalar),
            "numpy": method_run(numpy, "_raise", curved, array),
            "c": (c.frontiers(q, *floats), METHODS[("edf_sweep" in source) + curved]),
        }
        for target, (values, ran) in runs.items():
            assert_close([*values, *rational], exact * 2, case)
            yield target, ran, numbers
        clear = [n for n, f in enumerate(exact) if abs(min(f)) > 1e-6]
        for verdicts in (
            [python.on_time(row, *floats) for row in q.tolist()],
            numpy.on_time(q, *floats),
            js_verdicts,
            [c.call("on_time", row, *floats) for row in q],
        ):
            assert [verdicts[n] for n in clear] == [results[n].on_time for n in clear]


def soak(seeds, methods=METHODS):
    reached = Counter()
    for seed in seeds:
        for method in methods:
            with tempfile.TemporaryDirectory() as folder:
                try:
                    reached.update(set(compare_targets(Path(folder), seed, method)))
                except AssertionError as error:
                    raise AssertionError(f"dense_mesh({seed}, {method!r}) differs") from error
    return reached


if __name__ == "__main__":
    counts = soak(range(1, 1 + (int(sys.argv[1]) if sys.argv[1:] else 100)))
    for what, count in sorted(counts.items()):
        print(f"{count:6,} networks: {', '.join(what)}")
    assert counts.keys() >= WANTED, f"never reached: {WANTED - counts.keys()}"
