"""Generated code on dense meshes."""

import pytest

import symedf
from tests.differential import METHODS, WANTED, soak
from tests.support import numbered


@pytest.mark.parametrize("method", METHODS)
def test_every_method_and_step_runs_in_every_target(method):
    steps = {what for what in WANTED if "step" in what and method == "unrolled"}
    reached = soak([1, 2], [method])  # one has workloads and gcc; the other normalizes, with clang
    assert reached.keys() == steps | {what for what in WANTED if method in what}


def test_a_frontier_whose_anchors_are_not_yet_known():
    routes = "2 7 10,6 1 5 8 10,7 3 6 10,4 3 6 8 10,6 7 4 8,8 9 10 5,10 7 4 8 5 3,6 2 3 1 9,"
    routes += "5 1 3 8 7,1 5 10 3,8 4 2 3,1 9 6 8,10 1 8 7"
    network = numbered(routes.split(","), [100 * int(y) for y in "1412325335212"], 1)
    state = [3, 0, 5, 672, 346, 970, 45, 0, 685, 15]
    frontiers = symedf.evaluator(network, regions=False).frontiers(state)
    assert frontiers[1] == 100 and frontiers == pytest.approx(symedf.invert(network, state))
