"""The graph of stations, against a closure taken straight from the routes."""

import random
from itertools import pairwise, product

import pytest

from symedf import Network
from symedf.model.structure import (
    connected_pieces,
    station_graph,
    station_groups,
    upstream_stations,
)
from tests.support import random_routes


def closure(hops, size):
    """The pairs (a, b) with a path from a to b, by Warshall's method."""
    pairs = set(hops) | {(j, j) for j in range(size)}
    for middle, a, b in product(range(size), repeat=3):
        if (a, middle) in pairs and (middle, b) in pairs:
            pairs.add((a, b))
    return pairs


@pytest.mark.parametrize("seed", range(20))
def test_structure_follows_the_routes(seed):
    network = Network(random_routes(random.Random(seed), 9, 4))
    size = len(network.stations)
    hops = {hop for route in network.routes for hop in pairwise(route)}
    assert set(station_graph(network).edges) == hops

    leads = closure(hops, size)
    by_first_class = closure(pairwise(network.routes[0]), size)
    for j in range(size):
        assert upstream_stations(network, [j]) == {a for a, b in leads if b == j}
        assert upstream_stations(network, [j], [0]) == {a for a, b in by_first_class if b == j}

    place = {j: n for n, group in enumerate(station_groups(network)) for j in group}
    assert len(place) == size
    for a, b in leads:
        assert place[a] == place[b] if (b, a) in leads else place[a] < place[b]

    pieces = connected_pieces(network)
    joined = closure(hops | {(b, a) for a, b in hops}, size)
    assert {pair for piece in pieces for pair in product(piece.stations, repeat=2)} == joined
    for piece in pieces:
        assert {j for k in piece.classes for j in network.routes[k]} == set(piece.stations)
