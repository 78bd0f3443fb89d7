"""Classes, stations and columns that look like something else. Stored files hold such names."""

import csv
import io

import pytest

import symedf
from symedf import InputError, Network
from symedf.files.writer import write_network
from tests.files.reading import read

SHEET = "name,route,rate,deadline\na,x > y,2,30\nb,y,3,40\n"
ZERO_WIDTH = "\N{ZERO WIDTH SPACE}"


@pytest.mark.parametrize(
    ("name", "route", "words"),
    [
        ("Total", "billing", "remove it if it is a total"),
        ("sum", "sum", "remove it if it is a total"),
        ("mean", "count", "remove it if it is a total"),
        ("count", "total", "remove it if it is a total"),
        ("Total", "x > total", "remove it if it is a total"),
        ("# 2", "y", "remove it if it is a comment"),
        ("#old", "y", "remove it if it is a comment"),
        ("Source: camera", "x > z", "remove it if it is a comment"),
        ("task", "routing", "remove it if it is a header"),
        ("c", "y.", "look alike, but are two stations"),
        ("c", "\uff59", "look alike, but are two stations"),
        ("c", "x > Triage (<18)", ""),
        ("c", "«z»", ""),
        (f"a{ZERO_WIDTH}", "x", ""),
    ],
)
def test_a_row_with_a_route_of_its_own_is_a_class(tmp_path, name, route, words):
    network, notes = read(tmp_path, f"name,route\na,x > y\n{name},{route}\n")
    assert network.class_names == ("a", name)
    assert network.classes[1].route == tuple(route.split(" > "))
    assert words in notes


@pytest.mark.parametrize(
    "row",
    ["Total,all,5,70", "Total,Total,5,", "Sum,2 flows,5,", "Source:,survey,,", "NB: May, 2020"],
)
def test_a_row_without_one_is_not(tmp_path, row):
    network, notes = read(tmp_path, f"{SHEET}{row}\n")
    assert network.class_names == ("a", "b")
    assert "not a class: row 4" in notes


def test_stations_in_a_sheet_with_no_names(tmp_path):
    text = "route,rate\ncount,2\nsum,4\nmax,1\n"
    assert read(tmp_path, text)[0].stations == ("count", "sum", "max")
    assert read(tmp_path, "route\nrouting\nx\n")[0].stations == ("routing", "x")
    for row in ("Sum,6", "Average,3"):
        assert read(tmp_path, f"route,rate\nx,2\ny,4\n{row}\n")[0].stations == ("x", "y")


def test_a_first_class_is_no_row_of_units(tmp_path):
    network, _ = read(tmp_path, "name,route,rate\nbeat,x,1/s\nb,x,2/s\n")
    assert [c.rate for c in network.classes] == [1, 2]
    with pytest.raises(InputError, match="row 2, column 'rate': 'daily' is not a number"):
        read(tmp_path, "name,route,rate\nbackup,x,daily\nb,x,2\n")
    network, notes = read(tmp_path, "name,route,deadline\ntext,stations,ms\nb,x,2\n")
    assert network.time_unit == "ms" and "not a class: row 2" in notes


def test_min_above_a_heading_need_not_be_minutes(tmp_path):
    network, notes = read(tmp_path, ",min,max\nroute,interarrival,deadline\nx,2,30\n")
    assert (network.time_unit, network.classes[0].rate) == (None, 0.5)
    assert "row 1" in notes


@pytest.mark.parametrize(
    "heading", ["Service time avg", "Service cost", "Rate per week", "Rate*", "Name:"]
)
def test_a_column_beside_the_one_that_is_read(tmp_path, heading):
    network, notes = read(tmp_path, f"flow,route,rate,service time,{heading}\na,x,2,0.25,14\n")
    assert network == Network({"a": {"route": ["x"], "rate": 2, "service_rate": 4}})
    assert f"ignored column {heading!r}" in notes


@pytest.mark.parametrize("delimiter", ",;")
def test_numbers_that_are_aligned_with_spaces(tmp_path, delimiter):
    text = "route,service time,deadline\nx > y,150, 20\nx > y, 15,200\n"
    network, notes = read(tmp_path, text.replace(",", delimiter))
    assert [c.deadline.largest for c in network.classes] == [20, 200]
    assert "is read as two cells" in notes


@pytest.mark.parametrize("format", ["toml", "json", "csv"])
def test_stations_that_differ_only_invisibly_stay_two(tmp_path, format):
    stations = ("x", f"x{ZERO_WIDTH}", "שלום\N{RIGHT-TO-LEFT MARK}")
    with pytest.warns(UserWarning, match="look alike"):
        text = write_network(Network({"a": stations}), format)
    network, notes = read(tmp_path, text, f"a.{format}")
    assert network.stations == stations and "look alike" in notes


@pytest.mark.filterwarnings("ignore:.*look alike")
def test_so_they_do_in_a_saved_table(tmp_path):
    network = Network({"a": {"route": ["x", f"x{ZERO_WIDTH}"], "deadline": 1}})
    (tmp_path / "table.json").write_text(symedf.render(network, "json"), encoding="utf-8")
    assert len(symedf.load_table(tmp_path / "table.json").network.stations) == 2


def test_a_route_is_written_plainly_unless_it_would_be_misread():
    routes = {"Total": ["billing"], "max": ["count", "path", "a."], "# 2": ["sum"], "Sum": ["all"]}
    rows = list(csv.reader(io.StringIO(write_network(Network(routes), "csv"))))
    assert [route for _, route in rows[1:]] == ["billing", "count -> path -> a.", "sum", '["all"]']
