"""What a SymPy, networkx or pandas user reaches for."""

import inspect
import json
import re
from fractions import Fraction

import nbclient
import nbformat
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import sympy

import symedf
from benchmarks.families import mesh, two_way, with_numbers
from symedf import InputError, Network
from symedf.codegen import registry as targets
from symedf.documents import registry as formats
from symedf.printing.text import Text
from tests.support import PAPER_ROUTES, ROOT, paper, phi, random_network, random_states, seeds

KINDS = ("constant", "discrete", "uniform", "cdf")


@pytest.mark.parametrize("seed", seeds(12))
def test_the_graph_holds_the_whole_network(seed):
    network = random_network(seed, kinds=KINDS) if seed else symedf.load("kruk2004")
    assert Network.from_graph(network.graph) == Network.from_graph(network.graph.copy()) == network
    assert Network.from_graph(network.graph).title == network.title


def test_an_edited_graph_is_another_network():
    graph = nx.DiGraph(paper().graph)
    graph.add_edge(("4", "2"), ("4", "3"))
    graph.nodes["4", "3"].update(service_rate=5, colour="red")
    last = Network.from_graph(graph).classes[3]
    assert (last.route, last.rate, last.service_rate) == (("2", "3"), Fraction(8, 25), (1, 5))
    graph.nodes["4", "3"]["rate"] = 1
    with pytest.raises(InputError, match=r"classes\.4\.rate: its visits disagree"):
        Network.from_graph(graph)


@pytest.mark.parametrize(
    "edges", [[(1, 2)], ["a1 a2", "a1 a3"], ["a1 b2"], ["a1 a2", "a2 a1"], ["a1 a2", "a3 a4"]]
)
def test_a_graph_that_is_not_of_routes_is_refused(edges):
    pairs = [tuple(map(tuple, e.split())) if isinstance(e, str) else e for e in edges]
    with pytest.raises(InputError, match=r"one path|pair"):
        Network.from_graph(nx.DiGraph(pairs))


def test_the_engine_takes_its_structure_from_the_graph():
    network = Network([(1, 2), (2,)], deadline_order="1 > 2")
    vars(network)["graph"] = network.graph.reverse()
    assert list(symedf.orders(network)) == [("2", "1")]
    assert [r.occupancy[1] for r in symedf.derive(network)] == [("1",)] * 2


def test_replace():
    shop = symedf.load("job-shop")
    changed = shop.replace(
        classes={"gears": {"Rate": 0.6, "route": ["mill", "grinder"]}, "repairs": None, "new": [7]}
        | {"shafts": {"deadline": None}},
        title="T",
    )
    shafts, gears, new = changed.classes
    assert (gears.rate, gears.service_rate, gears.deadline.largest) == (
        Fraction(3, 5),
        (2, 2.5),
        48,
    )
    assert (shafts.deadline, new.route, changed.title) == (None, ("7",), "T")
    assert changed.stations == (*shop.stations, "7") and shop == symedf.load("job-shop")
    with pytest.raises(InputError, match="did you mean 'gears'"):
        shop.replace(classes={"gear": {"rate": 1}})
    with pytest.raises(InputError, match="no value for station 'oven'"):
        shop.replace(classes={"gears": {"route": ["mill", "oven"]}})
    with pytest.raises(InputError, match="deadline_order"):
        paper().replace(classes={4: {"deadline": 500}})


def test_substitutions():
    network = symedf.load("web-service")
    named = {str(s): x for s, x in network.substitutions().items()}
    assert named["lambda_2_1"] == named["rho_2_1_1"] == sympy.Rational(9, 80)
    assert (named["y_2_1"], named["y_2"], named["rho_3_2"]) == (50, 200, sympy.Rational(9, 20))
    assert all(s.name[0] == "y" for s in network.substitutions("deadlines"))
    assert Network([[1]]).substitutions() == {}
    with pytest.raises(InputError, match="did you mean 'rates'"):
        network.substitutions("rate")


@pytest.mark.parametrize("seed", seeds(5))
def test_piecewise_halfspaces_and_affine_invert_phi(seed):
    network = random_network(seed, 3, 4, KINDS[:2])
    basis = ("queue", "workload")[seed % 2]
    if seed == 0:
        network = paper((100, 300, 300, 200), order="2 >= 1")  # its regions have conditions
    table = symedf.derive(network, basis=basis, numeric=seed % 3 == 1)
    numbers = network.substitutions()
    symbols = sympy.symbols(f"{'QW'[seed % 2]}_1:{len(network.stations) + 1}")
    pieces = [table.piecewise(j).xreplace(numbers) for j in network.stations]
    regions = [
        [matrix.xreplace(numbers) for matrix in (*r.halfspaces, *r.affine)]
        for r in table
        if all(condition.xreplace(numbers) for condition in r.conditions)
    ]
    for state in random_states(network, seed, 3):
        q = sympy.Matrix(list(map(sympy.Rational, state)))
        frontiers = [Fraction(piece.xreplace(dict(zip(symbols, q)))) for piece in pieces]
        assert phi(network, frontiers, basis) == state
        images = {tuple(map(Fraction, m * q + c)) for a, b, m, c in regions if max(a * q - b) <= 0}
        assert images == {tuple(frontiers)} == {symedf.invert(network, state, basis=basis)}


def test_a_table_is_a_sequence_of_regions():
    table = symedf.derive("kruk2004")
    assert len(table) == 8 and list(table) == list(table.regions) == list(table[:])
    assert table["III"] == table[2] == table[-6] and "III" in table and table[2] in table
    assert "IX" not in table and symedf.derive(two_way(4))["41"].name == "41"
    frame = pd.DataFrame(table.records()).set_index("region")
    assert frame.queued_2["IV"] == ("1", "2", "4")
    assert frame.frontier_1["I"] == sympy.Symbol("y_1") - sympy.sympify("Q_1/lambda_1")


def test_profiles_take_arrays():
    """Station 1 of Figure 4 is uniform from 243.75 to 400."""
    profile = symedf.evaluate("kruk2004", [50, 58]).profile(1)
    ys = np.array([[200, 275], [400, 500]])
    assert profile.cdf(ys) == pytest.approx(np.array([[0, 0.2], [1, 1]]))
    assert profile.above(ys)[0, 1] == pytest.approx(40)
    assert profile.density(pd.Series([300.0])) == pytest.approx([1 / 156.25])
    assert profile.quantile(probability=[0, "1/5"]) == (243.75, 275)
    with pytest.raises(InputError, match="masked"):
        profile.cdf(np.ma.array([1, 2], mask=[0, 1]))


CALLS = {
    "build": lambda n: [p.read_bytes() for p in symedf.build(n, "out")],
    "check": symedf.check,
    "count_orders": symedf.count_orders,
    "count_regions": symedf.count_regions,
    "derive": symedf.derive,
    "domain": lambda n: symedf.domain(n, [2, 1]),
    "evaluate": lambda n: symedf.evaluate(n, [1, 2]),
    "evaluator": lambda n: symedf.evaluator(n).frontiers([1, 2]),
    "forward": lambda n: symedf.forward(n, [1, 2]),
    "generate": symedf.generate,
    "invert": lambda n: symedf.invert(n, [1, 2]),
    "orders": lambda n: list(symedf.orders(n)),
    "plot": lambda n: symedf.plot(n).tikz(),
    "render": symedf.render,
    "symbolic_h": lambda n: symedf.symbolic_h(n, 1),
    "symbolic_phi": symedf.symbolic_phi,
}


@pytest.mark.parametrize("name", CALLS)
def test_a_path_or_a_name_stands_for_a_network(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    network = symedf.load("kruk2004")
    path = tmp_path / "net.json"
    path.write_text(json.dumps(network.to_data()))
    assert CALLS[name](network) == CALLS[name](path) == CALLS[name]("kruk2004")
    with pytest.raises(InputError, match="expected a Network"):
        CALLS[name](PAPER_ROUTES)


@pytest.mark.parametrize(
    "name", sorted(CALLS.keys() - {"check", "evaluator", "generate"} | {"load_table"})
)
def test_a_docstring_names_each_parameter_and_what_is_raised(name):
    function = getattr(symedf, name)
    text = " ".join(function.__doc__.split())
    if name == "forward":  # it refers to its inverse
        text += symedf.invert.__doc__
    assert [key for key in inspect.signature(function).parameters if f"``{key}``" not in text] == []
    assert "``InputError``" in text


def test_every_result_shows_itself():
    table = symedf.derive("kruk2004")
    state = symedf.evaluate("kruk2004", [50, 58])
    region = table["IV"]
    shown = {
        table: "8 regions",
        region: "at 2: 1, 2, 4",
        region.profile(1): "Q_1",
        region.vertices[0]: "y_4",
        region.rays[0]: "lambda_4",
        state: "region III, everyone on time; frontiers 1: 243.75",
        state.profile(1): "50, with lead times from 243.75 to 400",
        mesh(46, 240): "46 stations and 240 classes",
        symedf.check(table): "8 regions: proved",
    }
    others = [(region.frontiers, "Q_1"), (symedf.plot("kruk2004"), "8 regions")]
    for result, words in [*shown.items(), *others]:
        assert words in repr(result) and len(repr(result)) < 200
        assert any(getattr(result, f"_repr_{x}_", str)() for x in ("latex", "html", "svg"))
    hostile = Network({"<b>": {"route": ["<i>"], "rate": 1, "deadline": 1}})
    assert "<b>" not in symedf.evaluate(hostile, [1])._repr_html_()


@pytest.mark.slow
def test_the_notebook_runs_in_a_kernel():
    notebook = nbformat.read(ROOT / "docs" / "tour.ipynb", 4)
    nbclient.execute(notebook, timeout=200)
    shown = [cell.outputs[-1].data for cell in notebook.cells if cell.cell_type == "code"]
    assert all(len(data) > 1 for data in shown)  # more than plain text
    assert "725/4" in [data["text/plain"] for data in shown]


def test_code_never_breaks_inside_a_short_sum_of_rates():
    networks = (paper(), two_way(4), with_numbers([[1]] * 4))
    texts = [
        text for n in networks for t in targets.TARGETS for text in symedf.generate(n, t).values()
    ]
    continued = [found for text in texts for found in re.findall(r"(.*)\n *([-+/] .*)", text)]
    assert len(continued) > 20
    for before, after in continued:
        assert not (re.search(r"[(+] ?lambda_\d$", before) and after.startswith("+ lambda"))


def words(report, style):
    yield " ".join(region.name for region in report.regions())


def test_a_format_or_a_target_is_one_entry(tmp_path, monkeypatch):
    (tmp_path / "header.h.j2").write_text("<< code(plan.table[0].frontiers[1]) >>")
    entry = targets.Target("symedf.codegen.c:C", {".txt": "header.h.j2"}, "first")
    monkeypatch.setitem(targets.TARGETS, "mine", entry)
    monkeypatch.setitem(
        formats.FORMATS, "words", formats.Format(f"{__name__}:words", (), built="w")
    )
    symedf.build("kruk2004", tmp_path, templates=tmp_path)
    assert (tmp_path / "w").read_text() == "I II III IV V VI VII VIII"
    assert (tmp_path / "first.txt").read_text().split() == ["y_1", "-", "q1", "/", "lambda_1"]


@pytest.mark.parametrize("seed", seeds(4))
def test_arrays_agree_with_single_values(seed):
    network = random_network(seed, kinds=KINDS)
    result = symedf.evaluate(network, [30 + 90 * seed] * len(network.stations))
    ys = np.arange(-200, 400, 12.5)
    for profile in map(result.profile, network.stations):
        for function in (profile.above, profile.cdf, profile.density):
            assert function(ys) == pytest.approx(np.array(function(ys.tolist()), float), abs=1e-9)
        assert profile.cdf(np.array(400.0)) == 1


def test_printers_write_roots_and_floats():
    x, y = sympy.symbols("Q_1 y_1")
    for formula in (y - sympy.sqrt(2 * x), 1.5 * x / sympy.cbrt(y + 1), sympy.exp(-x * y) / 3):
        assert sympy.sympify(Text()(formula)).equals(formula)


def test_a_region_keeps_its_formulas():
    table = symedf.derive("kruk2004")
    assert table["VIII"] is table[-1] is table.regions[7]


def test_changes_keep_the_order_of_the_rest_and_convert_units():
    without_second = paper().replace({2: None})
    assert symedf.count_regions(without_second) == symedf.count_regions(
        Network({1: [1, 2], 3: [1], 4: [2]}, deadline_order="1 >= 3 >= 4")
    )
    graph = nx.DiGraph(paper().graph)
    graph.remove_nodes_from([("2", "1"), ("2", "2")])
    assert Network.from_graph(graph) == without_second
    camera = symedf.load("vehicle").replace(time_unit="s").classes[0]
    assert (camera.rate, camera.deadline.largest) == (4000, Fraction(1, 50))
    with pytest.raises(InputError, match="expected keys"):
        paper().replace({1: 0.6})
