"""Generated code against exact values, on random networks.

``python -m tests.codegen.random_networks [SEEDS]`` is the soak.
"""

import random
import sys
import tempfile
from fractions import Fraction
from pathlib import Path

import numpy as np

import symedf
from symedf import Network
from tests.evaluators import all_targets, assert_close
from tests.node import on_states
from tests.support import numbered, random_network, random_states

_CYCLIC_PER_SEED = 10  # they need no compiler, and so are cheap


def compare(folder, network, states, regions=True, **options):
    python, numpy, c = all_targets(folder, network, regions=regions, **options)
    exact = [symedf.invert(network, state, **options) for state in states]
    q = np.array(states, dtype=float)
    assert [python.frontiers(state) for state in states] == exact
    (script,) = symedf.generate(network, "js", regions=regions, **options).values()
    for rates in (None, [float(rate) for rate in python.RATES]):
        assert_close(on_states(script, ["frontiers"], states, rates)[0], exact, network)
        assert_close([python.frontiers(row, rates) for row in q.tolist()], exact, network)
        assert_close(numpy.frontiers(q, rates), exact, network)
        assert_close(c.frontiers(q, *([rates, None] if rates else [])), exact, network)
    if regions:
        names = [python.region(row) for row in q.tolist()]
        in_arrays = [numpy.REGIONS[index] for index in numpy.region(q)]
        (in_script,) = on_states(script, ["region"], states)
        for found in (names, in_arrays, in_script):
            assert_close(
                [getattr(python, f"region_{n}")(s) for n, s in zip(found, states)], exact, network
            )


def compare_all_targets(folder, seed):
    """The seed's remainders choose the kind of deadline, the spread of rates and the options."""
    if seed % 3 == 0:
        network = random_network(seed, 6, 5, ("constant", "discrete"), wide_rates=seed % 2)
    else:
        network = random_network(seed, 6, 8, wide_rates=seed % 2)
    options = {"basis": "workload" if seed % 5 == 0 else "queue", "normalize": seed % 4 == 0}
    states = list(random_states(network, seed, 20))
    compare(folder, network, states, regions=seed % 2 == 0, **options)


def compare_shortcuts(seed):
    """A program reuses estimates and drops what bounds rule out. Errors there are rare ones."""
    network = random_network(seed, 6, 8, wide_rates=seed % 2)
    states = list(random_states(network, seed, 6))
    exact = [symedf.invert(network, state) for state in states]
    python = symedf.evaluator(network, regions=False)
    assert [python.frontiers(state) for state in states] == exact
    assert_close([python.frontiers(list(map(float, s))) for s in states], exact, network)


def compare_with_run_time_parameters(folder, seed):
    rng = random.Random(seed)
    base = random_network(seed)
    routes = [c.route for c in base.classes]
    network = base if seed % 2 else Network(routes)
    python, numpy, c = all_targets(folder, network, regions=False)
    (script,) = symedf.generate(network, "js", regions=False).values()
    for _ in range(4):
        rates = [Fraction(rng.randint(1, 99), 10) for _ in routes]
        deadlines = [Fraction(rng.randrange(0, 300, 50)) for _ in routes]
        other = numbered(routes, deadlines, rates)
        states = list(random_states(other, seed))
        exact = [symedf.invert(other, state) for state in states]
        assert [python.frontiers(s, rates=rates, deadlines=deadlines) for s in states] == exact
        assert_close(numpy.frontiers(states, rates=rates, deadlines=deadlines), exact, other)
        assert_close(c.frontiers(np.array(states, float), rates, deadlines), exact, other)
        assert_close(on_states(script, ["frontiers"], states, rates, deadlines)[0], exact, other)


def soak(seeds):
    for seed in range(seeds):
        try:
            for comparison in (compare_all_targets, compare_with_run_time_parameters):
                with tempfile.TemporaryDirectory() as folder:
                    comparison(Path(folder), seed)
            for n in range(_CYCLIC_PER_SEED):
                compare_shortcuts(_CYCLIC_PER_SEED * seed + n)
        except AssertionError as error:
            raise AssertionError(f"seed {seed} differs") from error
    print(f"{2 * seeds:6,} networks agree with exact values in every target")
    print(f"{_CYCLIC_PER_SEED * seeds:6,} more agree in Python")


if __name__ == "__main__":
    soak(int(sys.argv[1]) if sys.argv[1:] else 100)
