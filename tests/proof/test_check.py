"""``check`` passes right tables and catches corrupted ones."""

import json

import pytest

import symedf
from benchmarks.families import two_way
from symedf import InputError, Network
from symedf.proof import coverage, points
from tests.proof.tables import assert_passes_and_loads_back, saved, write
from tests.support import cli, paper


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 20, 28])
def test_right_tables_pass_and_load_back(tmp_path, seed):
    assert_passes_and_loads_back(tmp_path, seed)


def edit(key, index, change):
    def corrupt(regions):
        regions[5][key][index] = change(regions[5][key][index])

    return corrupt


CORRUPTIONS = {
    "drop": (lambda regions: regions.pop(5), "a region is missing"),
    "repeat": (lambda regions: regions.append(regions[5]), "region VI: it repeats region VI"),
    "repeat renamed": (lambda regions: regions.append(regions[5] | {"name": "IX"}), "region IX"),
    "flip": (edit("inequalities", 0, lambda text: f"-({text})"), "region VI"),
    "loosen": (lambda regions: regions[5]["inequalities"].pop(), "region VI"),
    "coefficient": (
        edit("frontiers", 1, lambda text: text.replace("Q_2", "2*Q_2")),
        "region VI: F_2",
    ),
    "tiny": (edit("frontiers", 1, lambda text: f"{text} + 1/{10**30}"), "region VI: F_2"),
    "zero divisor": (edit("frontiers", 0, lambda text: f"{text} + 1/(Q_1 - Q_1)"), "region VI"),
    "in the state": (edit("state_inequalities", 0, lambda text: f"{text} + 1"), "region VI"),
    "orders": (edit("orders", 0, lambda order: order[::-1]), "region VI"),
    "occupancy": (lambda regions: regions[5]["occupancy"].update({"1": ["3"]}), "region VI"),
    "empty": (lambda regions: regions.clear(), "a region is missing"),
}


@pytest.mark.parametrize("options", [{}, {"form": "nested"}, {"numeric": True}], ids=str)
@pytest.mark.parametrize("kind", CORRUPTIONS)
def test_corruption_is_caught(tmp_path, kind, options):
    data, (corrupt, message) = saved(paper(), **options), CORRUPTIONS[kind]
    if kind == "in the state":
        data = saved(paper(), **options | {"form": "closed"})
    corrupt(data["regions"])
    proof = symedf.check(write(tmp_path, data))
    assert not proof.ok and message in str(proof)


@pytest.mark.parametrize("kind", ["drop", "repeat", "flip", "coefficient"])
def test_the_command_exits_1(tmp_path, kind):
    data, (corrupt, message) = saved(paper()), CORRUPTIONS[kind]
    corrupt(data["regions"])
    result = cli("check", write(tmp_path, data))
    assert (result.returncode, result.stderr) == (1, "") and message in result.stdout


def test_a_wrong_condition_is_caught(tmp_path):
    data = saved(Network([[1], [1]]))
    data["regions"][0]["conditions"] = []
    assert "region I: one condition is missing" in str(symedf.check(write(tmp_path, data)))


def test_a_table_rewritten_by_sympy_still_passes(tmp_path):
    data = saved(two_way(3))
    for record, region in zip(data["regions"], symedf.derive(two_way(3)).regions):
        record["frontiers"] = list(map(str, region.frontiers.values()))
    assert "**2" in str(data) and symedf.check(write(tmp_path, data)).ok


def test_a_table_survives_sorted_keys(tmp_path):
    network = symedf.load("job-shop")
    (tmp_path / "sorted.json").write_text(json.dumps(saved(network), sort_keys=True, indent=2))
    assert symedf.load_table(tmp_path / "sorted.json") == symedf.derive(network)


def test_a_loaded_table_keeps_the_saved_formulas(tmp_path):
    data = saved(paper())
    data["regions"][0]["frontiers"][0] = "y_1"
    table = symedf.load_table(write(tmp_path, data))
    assert str(table.regions[0].frontiers[1]) == "y_1" and not symedf.check(table).ok


def test_it_says_how_each_check_was_made(tmp_path, monkeypatch):
    report = str(symedf.check(paper()))
    assert "symbolic: 12 of 12" in report and "exact at sample points: all 8" in report
    assert "left out" not in report

    monkeypatch.setattr(points, "_BOUNDARY_CELLS", 8)
    monkeypatch.setattr(coverage, "_STEPS", 2000)
    data = saved(two_way(4), "nested")
    del data["regions"][30]
    report = " ".join(str(symedf.check(write(tmp_path, data))).split())
    assert "2 of 65 regions; the rest left out for size" in report
    assert "holds 65 of 66 possible occupancies" in report
    monkeypatch.setattr(coverage, "_STEPS", 10)
    assert "skip  The regions cover" in str(symedf.check(two_way(3)))
    assert "left out" not in str(symedf.check(two_way(3), thorough=True))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda data: data.update(format=2), "format: this release reads format 1"),
        (lambda data: data.pop("network"), "network: missing"),
        (lambda data: data.update(stations=["1"]), "stations: does not match"),
        (lambda data: data["regions"].append(3), r"regions\[8\]: expected a region"),
        (
            lambda data: data["regions"][0].update(frontiers=["__import__('os')", "1"]),
            "region I: frontiers",
        ),
        (lambda data: data["regions"][0].update(frontiers=["9**9**9", "1"]), "cannot read"),
        (
            lambda data: data["regions"][0].update(frontiers=["(" * 99 + "1" + ")" * 99, "1"]),
            "nesting",
        ),
    ],
)
def test_malformed_tables_are_bad_input(tmp_path, change, message):
    data = saved(paper())
    change(data)
    for read in (symedf.check, symedf.load_table):
        with pytest.raises(InputError, match=message):
            read(write(tmp_path, data))
