"""Sheets of flows as people save them, units, and conversion."""

import csv
import io
import warnings
import zipfile
from fractions import Fraction

import numpy as np
import openpyxl
import pandas as pd
import pytest

import symedf
from symedf import InputError, LimitError, Network
from symedf.files.writer import write_network
from tests.support import AWKWARD_NAMES, HOSTILE_NAMES, assert_refused, cli, named, random_network

ROWS = [
    ["name", "route", "rate", "deadline", "service_rate"],
    ["café", "edge -> core", "0.25", "1500", "2.5"],
    ["voice", "core", "1.5", "40.5", "2500"],
]
EXPECTED = Network(
    {
        "café": {"route": ["edge", "core"], "rate": "1/4", "deadline": 1500, "service_rate": "5/2"},
        "voice": {"route": ["core"], "rate": "3/2", "deadline": "81/2", "service_rate": 2500},
    }
)
CLEAN = "".join(",".join(row) + "\n" for row in ROWS)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
SAVED = {
    "clean": CLEAN.encode(),
    "decimal commas": EUROPEAN.encode(),
    "tabs": CLEAN.replace(",", "\t").encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "Windows-1252": EUROPEAN.encode("cp1252"),
    "old line ends": CLEAN.replace("\n", "\r").encode(),
    "sep line": ("sep=;\n" + EUROPEAN).encode(),
    "title": ("Flows, as of May,,,\n\n" + CLEAN).encode(),
    "empty rows and columns": "".join(f",{x},\n,,,,,,\n\n" for x in CLEAN.splitlines()).encode(),
    "quoted route": CLEAN.replace("edge -> core", '"edge, core"').encode(),
    "thousands": CLEAN.replace("1500", '"1,500"').replace("2500", '"2,500"').encode(),
    "European thousands": EUROPEAN.replace("1500", "1.500").replace("2500", "2 500").encode(),
    "headings": CLEAN.replace("name,route", "FLOW, Path ").replace("e_r", "e R").encode(),
    "order": "".join(",".join(row[::-1]) + "\n" for row in ROWS).encode(),
}


def load(folder, content, name="flows.csv"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return symedf.load(folder / name)


def workbook(rows):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Flows")
    for row in rows:
        sheet.append(row)
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize("way", SAVED)
def test_a_sheet_as_people_save_it(tmp_path, way):
    assert load(tmp_path, SAVED[way]) == EXPECTED


def test_a_workbook_a_frame_and_records(tmp_path):
    rows = [["Flows"], [], ROWS[0], *([*row[:2], *map(float, row[2:])] for row in ROWS[1:])]
    frame = pd.read_csv(io.StringIO(CLEAN))
    assert load(tmp_path, workbook(rows), "flows.xlsx") == EXPECTED
    assert Network(frame) == Network(frame.set_index("name")) == EXPECTED
    assert Network(frame.to_dict("records")) == Network(frame[frame.columns[::-1]]) == EXPECTED
    rows[3][2] = "=1/4"
    with pytest.raises(InputError, match="row 4, column 'rate': the formula has no saved value"):
        load(tmp_path, workbook(rows), "flows.xlsx")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('name,route,deadline\na,1,"1,000"\n', ["row 2", "'deadline'", "1000 or 1,"]),
        ("name;route;deadline\na;1;5\nb;1;1.000\n", ["row 3", "'deadline'", "1000 or 1,"]),
        ('name,route,service_rate\na,1 > 2,"2,5"\n', ["row 2", "one number or 2"]),
        ("name,route,dealine\na,1,5\n", ["'dealine'", "did you mean 'deadline'"]),
        ("name,route,rate\na,1,0,5\n", ["row 2", "more cells"]),
        ("name,route\na,1\na,2\n", ["row 3", "twice"]),
        ("name,route,Deadline (kg)\na,1,5\n", ["'kg' is not a unit of time"]),
        ("name,route,Deadline (ms),rate\na,1,5,2\n", ["rate", "no unit", "time_unit"]),
        ("name,route,service time\na,x>y,150/110\n", ["row 2", "one number or 2"]),
        ("name,route,service time\na,x>y>z,150 110\n", ["row 2", "one number or 2"]),
        ('name,route,rate,service time\na,x>y>z,0.5,"15,11"\n', ["row 2", "one number or 2"]),
        ("name,route,deadline,rate\na,x,1,000,\n", ["row 2", "more cells"]),
        ("name;route;rate;deadline\na;x;0,5;{ uniform = [1.000, 2.000] }\n", ["row 2", "1.000"]),
        ("name,route,Period (ms)\na,x,n/a\n", ["row 2", "'Period (ms)'", "'n/a' is not"]),
        ("name,route,Peroid_ms\na,x,1\n", ["did you mean 'period'"]),
        ("name,route,service_scv (%)\na,x,50\n", ["plain number"]),
        ("Flow,Class,Path\na,b,x\n", ["'Flow'", "'Class'"]),
        ("name,route,rate,period\na,1,5,2\n", ["period"]),
    ],
)
def test_what_could_mean_two_things_is_refused(tmp_path, text, words):
    (tmp_path / "flows.csv").write_text(text)
    assert_refused(cli("derive", tmp_path / "flows.csv"), "flows.csv", *words)


def test_other_columns_and_idle_flows_get_a_note():
    result = cli("convert", "-", input="name,route,rate,Owner\na,x,1,me\nb,x > y,0,you\n")
    assert result.stdout == '\n[classes.a]\nroute = ["x"]\nrate = 1\n'.replace(
        "\n", 'stations = ["x"]\n\n', 1
    )
    assert "ignored column 'Owner'" in result.stderr and "'b' has rate 0" in result.stderr


def test_sheets_past_the_limits(tmp_path):
    bomb = io.BytesIO(workbook(ROWS))
    with zipfile.ZipFile(bomb, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet9.xml", bytes(17 * 2**20))
    long = "name,route\n" + "".join(f"c{n},1\n" for n in range(20_001))
    for content in (bomb.getvalue(), long, "name,route" + ",x" * 300 + "\na,1\n"):
        with pytest.raises(LimitError, match="past the limit"):
            load(tmp_path, content)
    with pytest.raises(InputError, match="not a readable xlsx"):
        load(tmp_path, workbook(ROWS)[:500], "flows.xlsx")


def test_no_name_becomes_a_formula(tmp_path):
    names = ["=1+1", "+a", "-b", "@c", "'=d", "'e", "=x", "-y"]
    network = named(names).replace(title=None)
    text = write_network(network, "csv")
    assert not [c for row in csv.reader(text.splitlines()) for c in row if c[:1] in set("=+-@")]
    assert load(tmp_path, text) == network


@pytest.mark.parametrize("format", ["toml", "json", "csv", "tsv"])
def test_conversion_loses_nothing_or_says_so(tmp_path, format):
    kinds = ("constant", "discrete", "uniform", "cdf")
    networks = [random_network(seed, kinds=kinds, wide_rates=seed % 2) for seed in range(25)]
    networks += [*map(symedf.load, symedf.examples()), named(HOSTILE_NAMES), named(AWKWARD_NAMES)]
    remarked = 0
    for network in networks:
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            back = load(tmp_path, write_network(network, format), f"network.{format}")
        assert (back.classes, back.time_unit) == (network.classes, network.time_unit)
        assert (back.to_data() == network.to_data()) != bool(said)
        remarked += bool(said)
    assert bool(remarked) == (format in ("csv", "tsv"))


def test_convert_keeps_its_source(tmp_path):
    load(tmp_path, CLEAN)
    assert_refused(cli("convert", tmp_path / "flows.csv", "-o", tmp_path / "flows.csv"))
    assert cli("convert", tmp_path / "flows.csv", "-o", tmp_path / "a.json").returncode == 0
    assert symedf.load(tmp_path / "a.json") == EXPECTED == symedf.load(tmp_path / "flows.csv")


def timed(period, rate, service, deadlines, **options):
    keys = [{"route": [1, 2], "period": period}, {"route": [2, 1], "rate": rate}]
    classes = [own | {"service_time": service, "deadline": y} for own, y in zip(keys, deadlines)]
    return Network(classes, **options)


def test_one_network_in_any_units():
    bare = timed(Fraction(5, 2), Fraction(2, 5), 1, [30, {"uniform": [10, 20]}])
    assert [(c.rate, c.arrival_scv) for c in bare.classes] == [(Fraction(2, 5), n) for n in (0, 1)]
    mixed = timed("2500 µs", "0.4 kHz", "0.001 s", ["30 ms", {"uniform": ["0.01 s", "20ms"]}])
    stated = timed(2.5, "400/s", "1000000 ns", [30, {"uniform": [10, 20]}], time_unit="ms")
    seconds = timed("2.5 ms", "24000/min", "1 ms", ["0.03 s", {"uniform": ["10 ms", "0.02 s"]}])
    assert bare.classes == mixed.classes == stated.classes
    assert [n.time_unit for n in (bare, mixed, seconds)] == [None, "ms", "s"]
    ours, theirs = symedf.predict(seconds), symedf.predict(mixed)
    assert list(ours.late.values()) == pytest.approx(list(theirs.late.values()))
    assert ours.beyond(1, "2 ms") == pytest.approx(theirs.beyond(1, 2))
    slow, fast = (symedf.evaluate(n, [3, 20]).frontiers.values() for n in (seconds, mixed))
    assert [1000 * f for f in slow] == pytest.approx(list(fast))
    with pytest.raises(InputError, match=r"period: 2\.5 has no unit"):
        timed(2.5, "400/s", "1 ms", ["30 ms", "20 ms"])


def test_results_and_axes_show_the_unit():
    labels = [
        [label.text for label in figure._scene.labels]
        for figure in (
            symedf.predict("vehicle").figure(),
            symedf.plot("vehicle", "frontiers"),
            symedf.plot("vehicle", "profile", state=[5, 5]),
        )
    ]
    assert all(any(text.endswith("ms)") for text in own) for own in labels)
    assert "Deadline (ms)" in cli("predict", "vehicle").stdout
    assert "Times are in ms" in cli("eval", "vehicle", 5, 5).stdout
    assert "Times are in ms" in symedf.render("vehicle", "latex")
    assert "are in ms" in symedf.generate("vehicle", "c")["frontiers.h"]


def test_units_wherever_they_stand(tmp_path):
    expected = Network({"a": {"route": "x", "period": "2 s", "deadline": "5 ms"}})
    book = openpyxl.load_workbook(
        io.BytesIO(workbook([["name", "route", "Period/ms", "deadline"]]))
    )
    book["Flows"].append(["a", "x", 2, 5])
    book["Flows"]["C2"].number_format, book["Flows"]["D2"].number_format = '0 "s"', r"0.0\ \m\s"
    book.save(tmp_path / "flows.xlsx")
    assert symedf.load(tmp_path / "flows.xlsx") == expected
    row = {"name": "a", "route": "x", "period": np.timedelta64(2, "s")}
    assert Network([row | {"deadline": np.timedelta64(5, "ms")}]) == expected
    text = "name,route,Rate (s^-1),Deadline millis,arrival scv\na,x,0.5,5,0\n"
    assert load(tmp_path, text) == expected
    single = pd.DataFrame({"name": ["a"], "route": ["x"], "rate": np.array([0.1], "float32")})
    assert Network(single).classes[0].rate == Fraction(1, 10)
    with pytest.raises(InputError, match="the rows say ms"):
        Network([{"name": "a", "route": "x", "deadline": 1, "time_unit": "ms"}], time_unit="s")
    assert "'1-2' is read as one station" in cli("convert", "-", input="name,route\na,1-2\n").stderr
