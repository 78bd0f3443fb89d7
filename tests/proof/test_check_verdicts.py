"""``check`` says "passes" only of what it has proved, and relies on nothing that it checks."""

import ast
import itertools
import json
import random
import sys
from fractions import Fraction

import pytest
import sympy

import symedf
from benchmarks.families import ring, tandem, two_way
from symedf import InputError, Network
from symedf.cli import main
from symedf.model import weights
from symedf.proof import coverage, lemma, naming
from symedf.proof.claims import TableClaim
from symedf.proof.setting import Setting
from symedf.tables import order_graph
from tests.proof.tables import saved, write
from tests.support import PAPER_ROUTES, ROOT, cli, paper, random_routes


def report(tmp_path, data, verdict):
    proof = symedf.check(write(tmp_path, data))
    assert proof.verdict == verdict, str(proof)
    assert proof.ok == ("passes" in str(proof)) == (verdict == "proved")
    return " ".join(str(proof).split())


def regionless(network):
    """The JSON of a symbolic table with no regions, made without listing any."""
    return {
        "format": 1,
        "stations": list(network.stations),
        "classes": list(network.class_names),
        "basis": "queue",
        "form": "nested",
        "numeric": False,
        "normalize": False,
        "network": network.to_data(),
        "regions": [],
    }


def test_the_checker_shares_only_the_network_reader():
    imported = set()
    for path in (ROOT / "symedf" / "proof").glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                imported |= {f"{node.module}.{alias.name}" for alias in node.names}
            elif isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.Attribute):
                assert node.attr != "graph" or ast.unparse(node) == "order.graph"
    shared = ("proof", "files.loader", "model.network", "errors", "limits")
    ours = {name.removeprefix("symedf.") for name in imported if name.startswith("symedf")}
    assert ours and [name for name in ours if not name.startswith(shared)] == []


@pytest.mark.parametrize("options", [{"numeric": True}, {"normalize": True, "basis": "workload"}])
def test_a_fault_in_the_weights_is_caught(monkeypatch, options):
    assert symedf.check(symedf.derive(paper(), **options)).ok
    right = weights.weights_of

    def doubled(*arguments):
        first, *others = right(*arguments)
        return ([2 * weight for weight in first], *others)

    for name, module in list(sys.modules.items()):
        if name.startswith("symedf.") and vars(module).get("weights_of") is right:
            monkeypatch.setattr(module, "weights_of", doubled)
    assert symedf.check(symedf.derive(paper(), **options)).verdict == "wrong"


def test_a_fault_in_the_order_graph_is_caught(monkeypatch):
    right = order_graph.deadline_levels
    monkeypatch.setattr(order_graph, "deadline_levels", lambda *given: right(*given).reverse())
    assert symedf.check(paper()).verdict == "wrong"


def test_a_fault_in_the_flows_is_caught(monkeypatch):
    right = order_graph.flows_of
    monkeypatch.setattr(
        order_graph,
        "flows_of",
        lambda network: tuple(flow._replace(route=flow.route[::-1]) for flow in right(network)),
    )
    assert symedf.check(paper()).verdict == "wrong"


def test_lemma_5_1_gives_figure_4():
    rate = Fraction("0.32")
    flows = [
        lemma.Stream(Fraction(y), {j - 1: rate for j in route})
        for y, route in zip((400, 300, 200, 100), PAPER_ROUTES)
    ]
    assert lemma.invert(flows, [50, 58]) == [243.75, 181.25]
    assert lemma.forward(flows, [Fraction("243.75"), Fraction("181.25")]) == [50, 58]


def by_brute_force(network):
    """The occupancy of every ranking of frontiers and deadlines that leaves no queue empty."""
    relations = network.deadline_order or ()
    node = {name: ("y", name) for name in network.class_names}
    node |= {b: node[a] for a, sign, b in relations if sign == "="}
    found = set()
    for ranking in itertools.permutations({*node.values(), *network.stations}):
        height = {name: n for n, name in enumerate(ranking)}
        if all(height[node[a]] >= height[node[b]] for a, _, b in relations):
            visits = [
                (j, all(height[j] < height[i] for i in (node[c.name], *c.route[:n])))
                for c in network.classes
                for n, j in enumerate(c.route)
            ]
            if {j for j, queued in visits if queued} == set(network.stations):
                found.add(sum(queued << n for n, (_, queued) in enumerate(visits)))
    return found


@pytest.mark.parametrize("order", [None, "2 >= 1", "1 = 3", ["1 > 2", "3 >= 2"], "3 > 1 >= 2"])
def test_crossing_facets_finds_every_occupancy_once(order):
    rng, sizes = random.Random(str(order)), []
    while len(sizes) < 12:
        if len(routes := random_routes(rng, 4, 4)) >= 3:
            network = Network(routes, deadline_order=order)
            if len(routes) + len(network.stations) <= 7:
                walked = list(Setting(TableClaim(regionless(network), None)).occupancies({}))
                assert sorted(walked) == sorted(by_brute_force(network))
                sizes.append(len(walked))
    assert max(sizes) > 10


@pytest.mark.parametrize(
    ("network", "count"),
    [(two_way(8), 3798), (tandem(8), 1597), (ring(6), 788), (Network(PAPER_ROUTES), 29)],
)
def test_crossing_facets_gives_the_known_counts(network, count):
    walked = Setting(TableClaim(regionless(network), None)).occupancies({})
    assert sum(1 for _ in walked) == count


def test_a_hub_is_proved_and_its_emptied_table_is_wrong(tmp_path):
    data = saved(Network([{"route": [0, j], "deadline": 10} for j in [*range(1, 21)] * 2]))
    assert "all 1 possible occupancies" in report(tmp_path, data, "proved")
    assert "holds 0 of 1 possible" in report(tmp_path, data | {"regions": []}, "wrong")


def test_an_empty_table_is_wrong_at_any_size(tmp_path, monkeypatch):
    assert "holds 0 of at least" in report(tmp_path, regionless(two_way(200)), "wrong")
    monkeypatch.setattr(coverage, "_STEPS", 0)
    assert "a region is missing" in report(tmp_path, regionless(paper()), "wrong")


def test_a_small_table_is_counted_in_two_ways(tmp_path):
    # One station below the top of three ordered deadlines has three places.
    data = saved(Network([[1], [1], [1]], deadline_order="1 > 2 > 3"))
    assert "3 possible occupancies, and all 3 interleavings" in report(tmp_path, data, "proved")


def test_a_skipped_count_is_not_proved(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(coverage, "_STEPS", 3)
    assert "is not proved" in report(tmp_path, saved(paper()), "not proved")
    monkeypatch.setattr("sys.argv", ["symedf", "check", "kruk2004", "--format", "json"])
    with pytest.raises(SystemExit, match="3"):
        raise SystemExit(main())
    answer = json.loads(capsys.readouterr().out)
    assert (answer["ok"], answer["verdict"]) == (False, "not proved")


def test_the_command_gives_the_verdict_as_json():
    result = cli("check", "kruk2004", "--format", "json")
    answer = json.loads(result.stdout)
    assert result.returncode == 0 and answer.pop("findings")
    assert answer == {"ok": True, "verdict": "proved", "regions": 8, "form": "closed"}


def test_names_and_order_are_checked(tmp_path):
    data = saved(paper())
    first, second, *others = data["regions"]
    swapped = [first | {"name": "II"}, second | {"name": "I"}, *others]
    assert "II: its name should be I " in report(tmp_path, data | {"regions": swapped}, "wrong")
    backwards = data["regions"][::-1]
    assert "VII: it belongs before" in report(tmp_path, data | {"regions": backwards}, "wrong")
    renamed = [a | {"name": b["name"]} for a, b in zip(backwards, data["regions"])]
    assert "II: it belongs before" in report(tmp_path, data | {"regions": renamed}, "wrong")


def test_roman_names():
    names = [naming._name(place, 40) for place in (4, 9, 14, 19, 28, 39, 40)]
    assert names == ["IV", "IX", "XIV", "XIX", "XXVIII", "XXXIX", "XL"]
    assert naming._name(40, 41) == "40"


def test_a_numeric_table_keeps_the_names_of_its_stated_order(tmp_path, monkeypatch):
    data = saved(paper((200, 200, 110, 100)), numeric=True)
    names = ["I", "II", "III", "IV", "V", "VI", "VII"]
    assert [region["name"] for region in data["regions"]] == [*names[1:], "VIII"]
    report(tmp_path, data, "proved")
    renamed = [region | {"name": name} for region, name in zip(data["regions"], names)]
    assert "I: its name should be II" in report(tmp_path, data | {"regions": renamed}, "wrong")
    monkeypatch.setattr(naming, "_STATED_REGIONS", 7)
    assert "skip Regions are in table order" in report(tmp_path, data, "not proved")
    assert symedf.check(write(tmp_path, data), thorough=True).ok


@pytest.mark.parametrize("read", [symedf.check, symedf.load_table])
def test_a_symbolic_table_cannot_be_normalized(tmp_path, read):
    with pytest.raises(InputError, match=r"regions\.json: normalize: only a numeric table"):
        read(write(tmp_path, saved(paper()) | {"normalize": True}))


@pytest.mark.parametrize(
    ("factor", "verdict"),
    [
        ("3/7", "proved"),
        ("1/lambda_4", "proved"),
        ("(lambda_1*lambda_2 + lambda_3**2)/(lambda_1 + 2)", "proved"),
        ("(-lambda_1 - 1)/(-lambda_2 - lambda_3)", "proved"),
        ("(lambda_2 - lambda_1)", "wrong"),
        ("(lambda_1 - lambda_2)", "wrong"),
        (f"({10**30}*lambda_1 - lambda_2)", "wrong"),
        (f"({10**30} - lambda_2)", "wrong"),
        ("(lambda_1 - lambda_2)*(lambda_1 - lambda_2)", "wrong"),
        ("(lambda_2 - lambda_1)/(lambda_2 - lambda_1)", "wrong"),
        ("y_1*y_1", "wrong"),
        ("Q_2", "wrong"),
        ("-lambda_1", "wrong"),
        ("0", "wrong"),
    ],
)
def test_a_factor_in_the_state_must_be_positive_at_all_rates(tmp_path, factor, verdict):
    data = saved(paper())
    slacks = data["regions"][5]["state_inequalities"]
    slacks[:] = [f"({slack})*{factor}" for slack in slacks]
    assert ("region VI" in report(tmp_path, data, verdict)) == (verdict == "wrong")


def test_inequalities_in_the_state_hold_no_frontier(tmp_path):
    data = saved(paper())
    data["regions"][5]["state_inequalities"] = data["regions"][5]["inequalities"]
    assert "holds a frontier" in report(tmp_path, data, "wrong")


def test_inequalities_in_the_state_are_checked_in_nested_form_and_past_the_sample(
    tmp_path, monkeypatch
):
    monkeypatch.setattr("symedf.proof.points._INTERIOR_CELLS", 0)
    data = saved(paper(), "nested")
    for region, closed in zip(data["regions"], saved(paper())["regions"]):
        region["state_inequalities"] = closed["state_inequalities"]
    report(tmp_path, data, "proved")
    data["regions"][7]["state_inequalities"][0] += " + 1"
    assert "region VIII: the inequality in the state" in report(tmp_path, data, "wrong")


@pytest.mark.parametrize("key", ["frontiers", "inequalities", "state_inequalities"])
@pytest.mark.parametrize("divisor", ["(lambda_2 - lambda_1)", "Q_1", "y_1", "(1 - 1/lambda_1)"])
def test_a_divisor_that_can_vanish_is_caught(tmp_path, key, divisor):
    data = saved(paper())
    data["regions"][0][key][0] += f" + 0/{divisor}"
    assert f"region I: the divisor {divisor} is not" in report(tmp_path, data, "wrong")


def test_a_closed_form_holds_no_frontier(tmp_path):
    data = saved(paper())
    data["regions"][0]["frontiers"][0] += " + F_1 - F_1"
    assert "region I: F_1 does not solve" in report(tmp_path, data, "wrong")


def test_a_formula_too_long_to_expand_is_sampled(tmp_path):
    data = saved(two_way(4), "nested")
    wide = " + ".join(f"lambda_{k} + y_{k}" for k in range(1, 7))
    product = "*".join([f"({wide})"] * 6 + [f"({wide.replace('+', '-')})"] * 6)
    data["regions"][0]["frontiers"][0] += f" + 0*(1 + {product})"
    assert "exact at sample points: 1 of" in report(tmp_path, data, "proved")


@pytest.mark.parametrize("rewrite", [sympy.together, sympy.expand, sympy.cancel, sympy.factor])
def test_sympy_may_rewrite_every_formula(tmp_path, rewrite):
    data = saved(paper())
    for region in data["regions"]:
        for key in ("frontiers", "inequalities", "state_inequalities"):
            region[key] = [str(rewrite(sympy.sympify(text))) for text in region[key]]
    assert data != saved(paper())
    report(tmp_path, data, "proved")


def test_orders_are_checked_for_many_stations(tmp_path):
    line = [str(j) for j in range(1, 10)]
    data = saved(Network([line]))
    data["regions"][0]["orders"] = [line]
    report(tmp_path, data, "proved")
    for orders in ([], [line[::-1]], [line, line]):
        data["regions"][0]["orders"] = orders
        assert "its orders are not" in report(tmp_path, data, "wrong")


def test_a_repeated_subclass_does_not_make_a_new_region(tmp_path):
    deadline = {"values": [20, 10], "probabilities": ["1/2", "1/2"]}
    data = saved(Network([{"route": [1], "deadline": deadline}]))
    data["regions"][1] = data["regions"][0] | {"name": "II", "subclasses": {"1": ["1_1", "1_1"]}}
    assert "region II: it repeats region I" in report(tmp_path, data, "wrong")
