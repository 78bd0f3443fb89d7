"""Shares of time in tables and maps, partial tables, and the prediction in documents."""

import json

import pytest

import symedf
from benchmarks.families import two_way
from symedf import InputError, Network
from tests.support import ROOT, assert_refused, cli, compile_latex, numbered, paper

BUSIEST = {"I": 0.39, "II": 0.10, "III": 0.47}  # of the paper's network, by an independent trial


def saved(folder, network="kruk2004", **options):
    path = folder / "table.json"
    path.write_text(symedf.render(network, "json", **options))
    return path


def changed(path, change):
    data = json.loads(path.read_text())
    change(data)
    (other := path.with_name("changed.json")).write_text(json.dumps(data))
    return other


def test_a_table_with_shares_is_whole(tmp_path):
    path = saved(tmp_path, shares=True)
    table = symedf.load_table(path)
    shares = {row["region"]: row["share"] for row in table.records()}
    assert {name: shares[name] for name in BUSIEST} == pytest.approx(BUSIEST, abs=0.01)
    assert sum(shares.values()) == pytest.approx(1) and not table.is_partial
    assert symedf.check(path).verdict == "proved"
    assert (
        symedf.check(changed(path, lambda x: x["regions"][0].update(share=0.3))).verdict == "wrong"
    )
    assert "III     0.47" in symedf.render(table, parts=["table"])


def test_cover_keeps_the_fewest_regions_under_their_own_names(tmp_path):
    path = saved(tmp_path, cover=0.9)
    table, whole = symedf.load_table(path), symedf.derive("kruk2004")
    assert table.is_partial and table.regions == tuple(whole[name] for name in BUSIEST)
    assert symedf.render(table, "json") == path.read_text()
    for format in ("text", "markdown", "latex"):
        assert "Of the 8 regions, only the busiest" in symedf.render(path, format)
    again = json.loads(symedf.render(path, "json", cover=0.4))
    assert [r["name"] for r in again["regions"]] == ["III"] and again["partial_of"] == 8
    assert (
        again["regions"][0]["frontiers"] == json.loads(path.read_text())["regions"][2]["frontiers"]
    )
    assert "partial_of" not in symedf.render("kruk2004", "json", cover=1)
    assert cli("derive", "kruk2004", "--cover", 0.8, "--count").stdout == "2\n"
    assert_refused(cli("derive", "kruk2004", "--cover", 90), "cover", "0.9")


def test_vertices_keep_the_names_that_they_have_on_the_map():
    def rows(**options):
        lines = symedf.render("kruk2004", parts=["vertices"], **options).splitlines()
        return {
            line.split()[0]: line[line.index("y_") :].split()[:2]
            for line in lines
            if line[:1] == "P"
        }

    part, whole = rows(cover=0.4), rows()
    assert len(part) == 5 and part.items() <= whole.items()


@pytest.mark.parametrize(
    "options", [{}, {"numeric": True}, {"form": "nested"}], ids=["closed", "numeric", "nested"]
)
def test_check_knows_a_partial_table(tmp_path, options):
    network = two_way(4).replace({k: {"service_rate": 0.9} for k in range(1, 7)})
    table = symedf.derive(network, numeric=options.pop("numeric", False))
    path = saved(tmp_path, table, cover=0.9, **options)
    result = cli("check", path)
    assert (
        result.returncode == 3 and "partial" in result.stdout and "of 66 regions" in result.stdout
    )
    for change in (
        lambda data: data.pop("partial_of"),
        lambda data: data.update(partial_of=67),
        lambda data: data["regions"][0].update(name="66"),
        lambda data: data["regions"].reverse(),
        lambda data: data["regions"][1]["frontiers"].reverse(),
        lambda data: data["regions"][1].update(share=0.99),
    ):
        assert symedf.check(changed(path, change)).verdict == "wrong"
    for change in (
        lambda data: data["regions"][0].pop("share"),
        lambda data: data["regions"][0].update(share="much"),
        lambda data: data.update(partial_of=1),
    ):
        for read in (symedf.check, symedf.load_table):
            with pytest.raises(InputError, match=r"share|partial_of"):
                read(changed(path, change))


def test_a_busier_region_is_darker():
    figure = symedf.plot("kruk2004", shares=True)
    light = {
        name: int(area.fill[:2], 16) for name, area in zip(figure.polygons, figure._scene.areas)
    }
    assert light["III"] <= light["I"] < light["II"] < light["IV"] < light["VII"]
    assert "share of time" in figure.caption
    bands = symedf.plot(numbered([[1], [1]], [40, 10], "0.3"), shares=True)._scene.areas
    assert bands[0].fill < bands[1].fill
    with pytest.raises(InputError, match="shares"):
        symedf.plot("kruk2004", "network", shares=True)


def test_a_document_with_shares_and_late_fractions_compiles(tmp_path):
    parts = ["formulas", "table", "prediction", "figures"]
    text = symedf.render("job-shop", "latex", parts=parts, cover=0.9, standalone=True, columns=2)
    assert "too long to read" in text and "3 is repairs" in text and compile_latex(tmp_path, text)


def test_build_predicts_where_it_can(tmp_path):
    def document(network):
        return symedf.build(network, tmp_path)[0].read_text()

    assert (
        r"p_3 ={}& \bigl(2 + h (y^*_2 - y^*_4)\bigr)"
        in (ROOT / "generated/regions.tex").read_text()
    )
    assert "no closed form" in document(numbered([[1]], [{"uniform": [5, 9]}]))
    for network in (Network([[1, 2]]), paper(rates="0.4")):  # no numbers; overloaded
        assert "How often" not in document(network)
        with pytest.raises(InputError):
            symedf.render(network, parts=["prediction"])


def test_what_is_doubtful_or_left_out_is_said(tmp_path):
    light = "[classes.a]\nroute = [1, 2]\nrate = 0.2\ndeadline = 9\nservice_rate = 1"
    assert cli("derive", "-", "--shares", input=light).stderr.count("heavy traffic") == 1
    result = cli("build", "-", "-o", tmp_path, input=light.replace("0.2", "1.1"))
    assert "late fractions are left out: station 1: overloaded" in result.stderr
    table = symedf.load_table(saved(tmp_path, cover=0.9))
    assert "busiest of 8" in table._repr_latex_()
    with pytest.warns(UserWarning, match="partial"):
        table.piecewise(1)
    with pytest.raises(InputError, match="partial"):
        symedf.render(table, cover=0.99)
