"""The regions of a curved table in generated code."""

import random
from fractions import Fraction

import numpy as np
import pytest

import symedf
from tests.evaluators import all_targets
from tests.node import on_states
from tests.support import numbered, seeds
from tests.tables.curved import (
    CROSSING,
    GAPPED,
    ONE,
    curved_network,
    integrated_phi,
    point_inside,
    points_inside,
    uniform,
)


@pytest.mark.parametrize("seed", seeds(3))
def test_every_target_names_the_region_and_its_function_is_right(tmp_path, seed):
    network = curved_network(seed + 500, regions=45)
    basis = "workload" if seed % 2 else "queue"
    table = symedf.derive(network)
    names = [region.name for region in table]
    cases = [([region.name], point) for region, point in points_inside(network, table, seed)]
    rng = random.Random(seed)
    for *pair, boundary in table.adjacency.edges(data="boundary"):
        point = point_inside(network, table[pair[0]], rng, tight=boundary)
        cases.append((sorted(pair, key=names.index), point))

    python, numpy, c = all_targets(tmp_path, network, basis=basis)
    states = [integrated_phi(network, point, basis) for _, point in cases]
    floats = np.array(states, dtype=float)
    expected = [holders[0] for holders, _ in cases]
    (script,) = symedf.generate(network, "js", basis=basis).values()
    assert list(map(python.region, states)) == expected
    assert list(map(python.region, floats.tolist())) == expected
    assert [names[n] for n in numpy.region(floats)] == expected
    assert [names[c.call("region", row)] for row in floats] == expected
    assert on_states(script, ["region"], states) == [expected]
    for (holders, point), state, row in zip(cases, states, floats.tolist()):
        for name in holders:
            function = getattr(python, f"region_{name}")
            assert list(function(state)) == point
            assert function(row) == pytest.approx(list(map(float, point)), abs=1e-9)


def test_a_regions_function_does_not_cancel():
    """The table's form subtracts numbers near 1e21 here, and leaves no digit right."""
    network = numbered([[1], [1]], [uniform(0, 10**12), 100], ["1e-9", 1])
    state = integrated_phi(network, [Fraction(1, 3)])
    code = symedf.evaluator(network)
    function = getattr(code, f"region_{code.region(state)}")
    assert function([float(state[0])])[0] == pytest.approx(1 / 3, abs=1e-12)


def test_other_deadlines_at_run_time():
    code = symedf.evaluator(ONE)
    assert code.region_I([25], deadlines=[0, 50]) == (0,)
    assert code.region([0], deadlines=[70, 70]) == "I"
    assert code.region_I([0], deadlines=[70, 70]) == code.region_II([0], None, [70, 70]) == (70,)
    crossing = symedf.evaluator(CROSSING)
    with pytest.raises(ValueError, match="the regions assume"):
        crossing.region([1, 1], deadlines=[100, 300, 301])
    with pytest.raises(ValueError, match="outside this region"):
        symedf.evaluator(GAPPED).region_III([0], deadlines=[90, 100, 200, 300])
