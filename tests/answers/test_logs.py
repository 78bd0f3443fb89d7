"""``eval --states``, against ``evaluate`` in exact arithmetic."""

import csv
import io
import random
import tracemalloc
from fractions import Fraction

import pytest

import symedf
from symedf import Network
from symedf.cli.log import answer_log
from symedf.files.writer import write_network
from tests.support import assert_refused, cli, random_network, random_states

CLEAN = "when,front,gateway\nmañana,3,4.5\nb,1500,0.25\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
SAVED = {
    "decimal commas": EUROPEAN.encode(),
    "tabs": CLEAN.replace(",", "\t").encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "Windows-1252": EUROPEAN.encode("cp1252"),
    "sep line": ("sep=;\n" + EUROPEAN).encode(),
    "title": ("Queues, as of May,\n\n" + CLEAN).encode(),
    "empty rows and columns": "".join(f",{x},\n,,,,\n\n" for x in CLEAN.splitlines()).encode(),
    "thousands": CLEAN.replace("1500", '"1,500"').encode(),
    "European thousands": EUROPEAN.replace("1500", "1.500").encode(),
    "order and case": "Gateway,when,FRONT\n4.5,mañana,3\n0.25,b,1500\n".encode(),
}


def answers(text):
    return list(csv.DictReader(io.StringIO(text)))


def assert_answers(network, state, row, exact_region=True):
    exact = symedf.evaluate(network, state)
    for j in network.stations:
        assert float(row[f"frontier_{j}"]) == pytest.approx(exact.frontiers[j], rel=1e-8, abs=1e-7)
        assert float(row[f"late_{j}"]) == pytest.approx(exact.late[j], rel=1e-8, abs=1e-7)
    assert row["on_time"] == str(exact.on_time).lower()
    assert row.get("region") == exact.region or not exact_region


@pytest.mark.parametrize("way", SAVED)
def test_a_log_as_people_save_it(tmp_path, way):
    (tmp_path / "log.csv").write_bytes(SAVED[way])
    assert answer_log(
        symedf.load("vehicle"), str(tmp_path / "log.csv"), tmp_path / "out.csv", "queue", False
    )
    rows = answers((tmp_path / "out.csv").read_text(encoding="utf-8"))
    assert [row["when"] for row in rows] == ["mañana", "b"]
    for state, row in zip([[3, "4.5"], [1500, "0.25"]], rows):
        assert_answers(symedf.load("vehicle"), state, row)


def test_every_row_is_what_eval_says(tmp_path):
    seen = set()
    for seed in range(16):
        kinds = ("constant", "discrete", "uniform", "cdf")[: 2 + 2 * (seed % 2)]
        network = random_network(seed, 4, 5, kinds)
        states = [[round(q) for q in state] for state in random_states(network, seed)]
        lines = [",".join(map(str, row)) for row in (network.stations, *states)]
        (tmp_path / "log.csv").write_text("\n".join(lines))
        assert answer_log(network, str(tmp_path / "log.csv"), tmp_path / "out.csv", "queue", False)
        for state, row in zip(states, answers((tmp_path / "out.csv").read_text()), strict=True):
            assert_answers(network, state, row)
            seen.add((row["on_time"], "region" in row))
    assert len(seen) == 2 and all(has_region for _, has_region in seen)


@pytest.mark.slow
def test_bad_rows_are_kept_and_the_summary_names_the_worst():
    log = 'note,1,2\na,50,58\nb,,3\n\n"c\nd",x,3\ne,-1,0\nf,0,400\ng,0,500\nh,1,2,3\ni,"1,000",0\n'
    result = cli("eval", "kruk2004", "--states", "-", input=log)
    rows = answers(result.stdout)
    assert result.returncode == 1 and [row["note"][0] for row in rows] == list("abcefghi")
    assert [bool(row["on_time"]) for row in rows] == [1, 0, 0, 0, 1, 1, 0, 0]
    assert (rows[0]["frontier_1"], rows[0]["frontier_2"], rows[0]["region"]) == (
        "243.75",
        "181.25",
        "III",
    )
    for words in (
        "line 3, column '1': blank",
        "line 6",
        "line 7",
        "line 10",
        "line 11",
        "1000 or 1,",
    ):
        assert words in result.stderr
    lateness = float(Fraction(500) / Fraction("0.96") - Fraction(800, 3))
    assert f"2 of 3 rows had someone late; the worst is line 9, by {lateness:.8g}" in result.stderr


def test_no_cell_becomes_a_formula(tmp_path):
    network = Network([{"route": ["=a", "-b"], "rate": 1, "deadline": 5}])
    (tmp_path / "net.toml").write_text(write_network(network))
    result = cli(
        "eval", tmp_path / "net.toml", "--states", "-", input="=a,'-b,@x,t\n1,9,=1+1,-3.5\n"
    )
    header, row = csv.reader(result.stdout.splitlines())
    assert header[:5] == ["'=a", "'-b", "'@x", "t", "frontier_=a"]
    assert row[:6] == ["1", "9", "'=1+1", "-3.5", "4", "-5"]


def test_a_log_that_cannot_be_read_writes_nothing(tmp_path):
    log, out = tmp_path / "log.csv", tmp_path / "out.csv"
    out.write_text("kept")
    for text, words in (
        ("front,other\n1,2\n", "no column is called 'gateway'"),
        ("front,gateway,Front\n1,2,3\n", "two columns"),
        ("front,gateway,on_time\n1,2,3\n", "on_time"),
    ):
        log.write_text(text)
        assert_refused(cli("eval", "vehicle", "--states", log, "-o", out), "log.csv", words)
    log.write_text(CLEAN, encoding="utf-8")
    assert_refused(cli("eval", "vehicle", "--states", log, "-o", log), "log.csv")
    assert (out.read_text(), log.read_text(encoding="utf-8")) == ("kept", CLEAN)


def test_memory_does_not_grow_with_the_log(tmp_path):
    rng, peaks = random.Random(0), []
    block = "".join(f"{rng.randrange(200)},{rng.randrange(200)}{',x' * 30}\n" for _ in range(2500))
    for blocks in (1, 1, 5):
        (tmp_path / "log.csv").write_text("1,2" + ",c" * 30 + "\n" + block * blocks)
        tracemalloc.start()
        answer_log(
            symedf.load("kruk2004"), str(tmp_path / "log.csv"), tmp_path / "out.csv", "queue", False
        )
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.3 * peaks[1]


def test_a_stray_quote_spoils_only_its_own_line():
    rows = [
        '1,2,"5" disk',
        '"1" ,2,',
        '1,2,"open',
        *["3,4,"] * 11_000,
        '5,6,"a\r=b"',
        '"1"2,3,',
        '"7',
    ]
    result = cli("eval", "vehicle", "--states", "-", input="\n".join(["front,gateway,note", *rows]))
    out = answers(result.stdout)
    assert [n for n, row in enumerate(out) if not row["on_time"]] == [2, 11_004, 11_005]
    assert len(out) == len(rows) and out[11_003]["note"] == "a\n=b" and result.returncode == 1
    assert "line 4: a quote" in result.stderr and "line 11008: a quote" in result.stderr


@pytest.mark.parametrize(("first", "later"), [("1.200", "0,5"), ("1,200\t2,5\n1", "2.75")])
def test_a_later_row_that_belies_the_decimal_mark(first, later):
    log = f"front\tgateway\n{first}\t3\n" + "1\t2\n" * 20_000 + f"{later}\t3\n1.200\t3\n"
    result = cli("eval", "vehicle", "--states", "-", input=log)
    assert result.returncode == 1 and f"than '{first[:5]}' on line 2 was read" in result.stderr
    assert [row["on_time"] for row in answers(result.stdout)[-3:]] == ["true", "", ""]


def test_exports_with_their_own_habits():
    log = "Export,2024,12\nfront (packets),gateway,region,note\n3,4,eu,\n,,,\n1,200,30,eu,\n"
    result = cli("eval", "vehicle", "--states", "-", input=log + '"1,000",2,,\n"error 0,5",1,,\n')
    rows = answers(result.stdout)
    assert [(row["region"], row["edf_region"]) for row in rows[:2]] == [("eu", "I"), ("30", "")]
    for words in ("line 5: more cells", "line 6, column 'front'", "empty rows dropped: 1"):
        assert words in result.stderr
