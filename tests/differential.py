"""Generated code against exact values, on dense meshes. ``make soak`` runs it at length."""

import random
import sys
import tempfile
from collections import Counter
from fractions import Fraction
from pathlib import Path

import numpy as np

import symedf
from symedf.codegen.blueprint import Blueprint
from symedf.codegen.program import Repeat
from tests.evaluators import all_targets, assert_close
from tests.support import numbered, random_states

KINDS = ["Least", "Raise", "Sort", "Repeat", "looped Least", "looped Raise", "looped Sort"]
WANTED = {(program, kind) for program in ("baked", "general") for kind in KINDS}


def dense_mesh(seed):
    """Long routes, few distinct deadlines, and in every other mesh equal rates."""
    rng = random.Random(seed)
    size = rng.randint(6, 10)
    routes = [rng.sample(range(size), rng.randint(3, 6)) for _ in range(rng.randint(size, 14))]
    routes += [[0]] * rng.choice([0, 6])
    rates = [Fraction(rng.randint(1, 40), 20) if seed % 2 else 1 for _ in routes]
    return numbered(routes, [rng.randrange(100, 600, 100) for _ in routes], rates)


def kinds_of(steps, where=""):
    for step in steps:
        yield where + type(step).__name__
        if isinstance(step, Repeat):
            yield from kinds_of(step.steps, "looped ")


def compare_targets(folder, network, seed):
    """Run both programs in every target, and return the kinds of step that they hold.

    No step is conditional, so each one that is generated is run.
    """
    compiler = ("gcc", "clang")[seed // 2 % 2]
    python, numpy, c = all_targets(folder, network, compiler, regions=False)
    states = list(random_states(network, seed, 12))
    exact = [symedf.invert(network, state) for state in states]
    q = np.array(states, dtype=float)
    assert [python.frontiers(state) for state in states] == exact
    for rates in (None, [float(rate) for rate in python.RATES]):
        assert_close([python.frontiers(row, rates) for row in q.tolist()], exact, network)
        assert_close(numpy.frontiers(q, rates), exact, network)
        assert_close(c.frontiers(q, *([rates, None] if rates else [])), exact, network)
    model = Blueprint(network, "queue", False)
    return {(p, kind) for p in ("baked", "general") for kind in kinds_of(getattr(model, p).steps)}


def soak(seeds):
    reached = Counter()
    for seed in seeds:
        with tempfile.TemporaryDirectory() as folder:
            try:
                reached.update(compare_targets(Path(folder), dense_mesh(seed), seed))
            except AssertionError as error:
                raise AssertionError(f"dense_mesh({seed}) differs") from error
    assert not WANTED - reached.keys(), f"never reached: {WANTED - reached.keys()}"
    return reached


if __name__ == "__main__":
    for what, count in sorted(soak(range(1000, 1000 + int(sys.argv[1]))).items()):
        print(f"{count:6,} networks: {', '.join(what)}")
