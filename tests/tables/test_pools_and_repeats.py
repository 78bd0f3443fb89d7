"""A pool changes no table, and a repeated visit is never queued."""

import json
import random
from fractions import Fraction

import numpy as np
import pytest

import symedf
from symedf import Network
from symedf.answers.state.logs import Answerer
from tests.support import random_states, seeds
from tests.tables.curved import uniform


def with_and_without(seed):
    """A network with pools and repeats, and the same with one server and first visits alone."""
    rng = random.Random(seed)
    deadlines = [
        300,
        uniform(50, 250) if seed % 2 else 200,
        {"values": [0, 100], "probabilities": [0.5, 0.5]},
    ]
    routes = [[1, 2, 1, 3, 2], [3, 3, *rng.choices([1, 2, 3], k=2)], rng.choices([1, 2, 3], k=2)]
    classes = []
    struck = []
    for route, deadline in zip(routes, deadlines):
        times = [Fraction(rng.randint(1, 9), 10) for _ in route]
        first = {j: times[route.index(j)] for j in route}
        common = {"rate": Fraction(rng.randint(1, 9), 10), "deadline": deadline}
        classes.append(common | {"route": route, "service_time": times})
        struck.append(common | {"route": list(first), "service_time": list(first.values())})
    return Network(classes, servers={1: 3, 3: 12}), Network(struck)


def regions_of(network, **options):
    return json.loads(symedf.render(symedf.derive(network, **options), "json"))["regions"]


@pytest.mark.parametrize("seed", seeds(4))
def test_every_answer_is_that_of_the_routes_with_repeats_struck_out(seed):

    network, struck = with_and_without(seed)
    basis = "workload" if seed // 2 % 2 else "queue"
    for numeric in (False, True):
        options = {"basis": basis, "numeric": numeric}
        assert regions_of(network, **options) == regions_of(struck, **options)
    assert symedf.symbolic_phi(network, basis=basis) == symedf.symbolic_phi(struck, basis=basis)
    assert symedf.plot(network, basis=basis).polygons == symedf.plot(struck, basis=basis).polygons

    states = list(random_states(struck, seed, 3))
    answer = Answerer(network, basis, False, symedf.evaluator(network, "numpy", basis=basis))
    logged = answer(np.array(states, dtype=float))
    for n, state in enumerate(states):
        ours, theirs = (symedf.evaluate(x, state, basis=basis) for x in (network, struck))
        for part in ("frontiers", "region", "mix", "late", "departures", "headroom"):
            assert getattr(ours, part) == getattr(theirs, part)
        assert logged.late[n] == pytest.approx(list(map(float, theirs.late.values())), abs=1e-9)
        assert (logged.regions[n], logged.on_time[n]) == (theirs.region, theirs.on_time)


@pytest.mark.parametrize("basis", ["queue", "workload"])
def test_normalizing_counts_every_visit_and_every_server(basis):
    """The intensity is 2 (1/2 + 1) / 4, and the first visit brings work at the rate 2 / 2."""
    visits = {"route": [1, 1], "rate": 2, "deadline": 10, "service_time": [0.5, 1]}
    table = symedf.derive(Network([visits], servers={1: 4}), basis=basis, normalize=True)
    weight = (2 if basis == "queue" else 1) / Fraction(3, 4)
    assert table["I"].affine[0][0] == -1 / weight and symedf.check(table).ok


@pytest.mark.parametrize(
    "options", [{}, {"basis": "workload", "numeric": True}, {"normalize": True}]
)
@pytest.mark.parametrize("seed", seeds(2))
def test_such_tables_are_proved(seed, options):
    network, _ = with_and_without(seed)
    assert symedf.check(symedf.derive(network, **options)).ok
