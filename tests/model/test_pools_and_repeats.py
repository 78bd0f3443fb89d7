"""Stations with several servers, and routes that come back, in the model."""

import dataclasses
import pickle
from fractions import Fraction

import networkx as nx
import pandas as pd
import pytest

from symedf import InputError, LimitError, Network, limits
from symedf.model.structure import station_graph, stops_of
from symedf.model.weights import intensities, weights_of

CALLS = {
    "route": ["menu", "agents", "agents", "menu", "survey"],
    "rate": 2,
    "service_time": [0.2, 4, 1, 0.1, 0.3],
    "deadline": 30,
}


@pytest.fixture
def centre():
    return Network({"calls": CALLS}, servers={"agents": 12})


def times(network):
    return [float(1 / rate) for rate in network.classes[0].service_rate]


def test_every_visit_counts_in_the_intensity_and_only_the_first_in_the_weights(centre):
    assert centre.servers == {"menu": 1, "agents": 12, "survey": 1}
    assert stops_of(centre) == ((0, 1, 1, 0, 2),)
    assert centre.routes == ((0, 1, 2),)
    assert list(station_graph(centre).edges) == [(0, 1), (1, 2)]
    assert centre.upstream("calls", "survey") == ("menu", "agents")
    assert intensities(centre) == (Fraction(6, 10), Fraction(10, 12), Fraction(6, 10))
    assert weights_of(centre, "workload") == ((Fraction(4, 10), 8, Fraction(6, 10)),)
    assert {str(k): v for k, v in centre.substitutions("rates").items()}["rho_1_2"] == 8


def test_both_survive_data_the_dag_and_copies(centre):
    assert list(nx.topological_sort(centre.graph)) == [
        ("calls", "menu"),
        ("calls", "agents"),
        ("calls", "agents", 2),
        ("calls", "menu", 2),
        ("calls", "survey"),
    ]
    copies = [
        Network.from_data(centre.to_data()),
        Network.from_graph(centre.graph),
        pickle.loads(pickle.dumps(centre)),
        dataclasses.replace(centre),
        centre.replace(),
    ]
    assert {centre, *copies} == {centre}
    assert centre != Network({"calls": CALLS})
    assert "servers" not in Network({"calls": CALLS}, servers={"agents": 1}).to_data()


def test_servers_may_stand_on_a_node(centre):
    dag = nx.DiGraph(centre.graph)
    dag.nodes["calls", "agents", 2]["servers"] = 15
    assert Network.from_graph(dag).servers["agents"] == 15
    dag.nodes["calls", "agents"]["servers"] = 14
    with pytest.raises(InputError, match=r"servers\.agents: its visits disagree"):
        Network.from_graph(dag)


def test_replace_changes_only_the_stations_named(centre):
    assert centre.replace(servers={"menu": 2}).servers == {"menu": 2, "agents": 12, "survey": 1}
    assert set(centre.replace(servers=None).servers.values()) == {1}
    shorter = centre.replace(classes={"calls": {"route": ["menu", "survey", "menu"]}})
    assert shorter.servers == {"menu": 1, "survey": 1}
    assert times(shorter) == [0.2, 0.3, 0.1]
    with pytest.raises(InputError, match="no value for station 'agents'"):  # which visit is left?
        centre.replace(classes={"calls": {"route": ["menu", "agents", "menu"]}})


def test_labelled_service_times_go_to_every_visit_or_to_their_own():
    route = ["a", "b", "a"]
    assert times(Network([{"route": route, "service_time": {"b": 2, "a": 1}}])) == [1, 2, 1]
    by_stop = pd.Series([1, 2, 3], index=route)
    assert times(Network([{"route": route, "service_time": by_stop}])) == [1, 2, 3]


@pytest.mark.parametrize(
    ("servers", "cause"),
    [
        ({"agent": 3}, "servers: unknown station 'agent'; did you mean 'agents'"),
        ({"agents": 0}, "servers.agents: "),
        ({"agents": 2.5}, "servers.agents: "),
        ({"agents": True}, "servers.agents: "),
        (3, "servers: expected a table by station"),
        ([1, 3, 1], "servers: expected a table by station"),
    ],
)
def test_bad_servers_name_the_field(servers, cause):
    with pytest.raises(InputError, match=cause):
        Network({"calls": CALLS}, servers=servers)


def test_the_limit_on_servers():
    assert Network([[1]], servers={1: limits.SERVERS}).servers[1] == limits.SERVERS
    with pytest.raises(LimitError, match="10,000 servers"):
        Network([[1]], servers={1: limits.SERVERS + 1})


def test_a_class_may_be_called_servers_but_a_stray_table_of_them_is_refused():
    assert Network.from_data({"classes": {"a": [1], "servers": [2]}}).class_names[1] == "servers"
    with pytest.raises(InputError, match="go at the top of the file"):
        Network.from_data({"classes": {"a": [1], "servers": {"1": 3}}})
    with pytest.raises(InputError, match="stations: station '1' is repeated"):
        Network([[1, 1]], stations=[1, 1])
