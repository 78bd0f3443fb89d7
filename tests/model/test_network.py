"""The network as a value, and the sets of sections 2.1 and 3."""

import dataclasses
import itertools
import math
import pickle
import random

import networkx as nx
import pytest
import sympy

import symedf
from benchmarks.families import two_way
from symedf import InputError, Network
from tests.support import PAPER_ROUTES, random_network, random_routes, seeds


def test_sets_of_the_paper():
    network = Network(PAPER_ROUTES)
    assert network.classes_at(2) == ("1", "2", "4")
    assert network.entering(1) == ("1", "3")
    assert network.upstream(2, 1) == ("2",)
    assert network.upstream(1, 1) == ()
    assert network.classes_reaching(2, [1]) == ("1", "2", "4")
    assert Network([(1, 2, 3)]).stations_reachable([1]) == ("2",)
    with pytest.raises(InputError, match="does not visit"):
        network.upstream(3, 2)


def test_graph_is_a_frozen_dag_of_visits():
    graph = Network(PAPER_ROUTES).graph
    assert set(graph.edges) == {(("1", "1"), ("1", "2")), (("2", "2"), ("2", "1"))}
    assert len(graph) == 6 and nx.is_frozen(graph)


def test_network_is_an_immutable_value():
    network = random_network(3, kinds=("constant", "discrete", "uniform", "cdf"))
    with pytest.raises(dataclasses.FrozenInstanceError):
        network.title = "other"
    assert (
        len({network, Network.from_data(network.to_data()), pickle.loads(pickle.dumps(network))})
        == 1
    )
    assert dataclasses.replace(symedf.load("kruk2004"), title="t").deadline_order[0] == (
        "1",
        ">=",
        "2",
    )


def test_station_order():
    assert Network([(10, 9), (2,)]).stations == ("2", "9", "10")
    assert Network([("b", 1), ("a",)]).stations == ("b", "1", "a")
    assert Network([(1, 2)], stations=[2, 1]).stations == ("2", "1")


@pytest.mark.parametrize(
    ("routes", "expected"),
    [
        (PAPER_ROUTES, "12 21"),
        ([(1, 2, 3), (3, 2, 1)], "123 132 312 321"),
        ([(1, 2, 4), (1, 3, 4)], "1234 1243 1324 1342"),
        ([(1,), (2,)], "12 21"),
    ],
)
def test_known_orders(routes, expected):
    assert " ".join(map("".join, symedf.orders(Network(routes)))) == expected


@pytest.mark.parametrize("seed", seeds(12))
def test_orders_follow_the_definition(seed):
    network = Network(random_routes(random.Random(seed), 5, 4))
    expected = [
        order
        for order in itertools.permutations(network.stations)
        if all(j in network.stations_reachable(order[:m]) for m, j in enumerate(order))
    ]
    assert list(symedf.orders(network)) == expected
    assert symedf.count_orders(network) == len(expected)
    for order in expected[:3]:
        for m, bound in enumerate(symedf.domain(network, order)[len(order) - 1 :]):
            classes = network.classes_reaching(order[m], order[:m])
            assert bound.rhs == sympy.Max(*(sympy.Symbol(f"y_{k}") for k in classes))


def test_orders_are_lazy_and_counted_without_listing():
    network = two_way(30)
    assert next(symedf.orders(network)) == network.stations
    assert symedf.count_orders(network) == math.factorial(30)


def test_domain_refuses_an_order_outside_pi():
    with pytest.raises(InputError, match="admissible"):
        symedf.domain(Network([(1, 2)]), (2, 1))


def test_every_public_name_exists():
    assert all(getattr(symedf, name).__doc__ for name in symedf.__all__)
    assert sorted(symedf.__all__) == sorted(itertools.chain(*symedf._MODULES.values()))
