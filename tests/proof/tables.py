"""Saved tables, for the tests of the checker and for its soak."""

import json
import random
from functools import cache

import symedf
from symedf import Network
from tests.support import random_network, random_routes
from tests.tables.curved import curved_network


@cache
def _saved_text(network, form, **options):
    return symedf.render(symedf.derive(network, **options), "json", form=form)


def saved(network, form="closed", **options):
    """The JSON of a table, as a copy that the caller may change."""
    return json.loads(_saved_text(network, form, **options))


def write(folder, data):
    path = folder / "regions.json"
    path.write_text(json.dumps(data))
    return path


def assert_passes_and_loads_back(folder, seed):
    """The table of a random network. The seed's remainders choose its kind and its options."""
    options = {"basis": "workload" if seed % 2 else "queue"}
    if seed % 3:
        network = random_network(seed, 4, 4, ("constant", "discrete"))
        if seed % 6 == 5:
            network = curved_network(seed)
        options |= {"numeric": seed % 4 == 0, "normalize": seed % 5 == 0}
    else:
        routes = random_routes(random.Random(seed), 3, 4)
        network = Network(routes, deadline_order="1 >= 2" if len(routes) > 2 else None)
    form = "nested" if seed % 7 == 0 else "closed"
    table = symedf.derive(network, **options)
    text = symedf.render(table, "json", form=form)
    path = write(folder, json.loads(text))
    proof = symedf.check(path)
    assert proof.ok, str(proof)
    loaded = symedf.load_table(path)
    assert loaded == table and symedf.load(path) == network
    assert symedf.render(loaded, "json") == text
