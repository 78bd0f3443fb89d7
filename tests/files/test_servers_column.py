"""Pools of servers and repeated visits, in sheets and in the files that symedf writes."""

import io
import json
import tomllib

import openpyxl
import pandas as pd
import pytest

import symedf
from symedf import InputError, Network
from symedf.files.writer import write_network
from tests.files.reading import read
from tests.support import AWKWARD_NAMES, HOSTILE_NAMES, named

CLINIC = (
    "name,route,rate (1/h),deadline (min),service time (min),service scv,servers\n"
    "injuries,desk > doctors > x-ray > doctors,5,240,3; 12; 18; 6,0.5,1; 4; 2; 4\n"
    "ailments,desk > doctors,9,120,3; 14,,\n"
)


def sheet(heading, first, second=""):
    return f'name,route,{heading}\na,x > y,"{first}"\nb,y,"{second}"\n'


def test_the_clinic_as_a_sheet_a_workbook_and_a_frame(tmp_path):
    expected = symedf.load("clinic").replace(title=None)
    assert read(tmp_path, CLINIC) == (expected, "")
    book = openpyxl.Workbook()
    for line in CLINIC.splitlines():
        book.active.append(line.split(","))
    book.save(tmp_path / "clinic.xlsx")
    assert symedf.load(tmp_path / "clinic.xlsx") == expected
    frame = pd.read_csv(io.StringIO(CLINIC))
    assert Network(frame) == Network(frame.to_dict("records")) == expected
    assert dict(Network(frame, servers={"desk": 2}).servers) == {
        "desk": 2,
        "doctors": 4,
        "x-ray": 2,
    }


def test_a_frame_with_lists_and_gaps():
    routes = {"name": ["a", "b", "c"], "route": [["x", "y"], ["y"], ["z"]]}
    for column in ([[None, 3], None, 2], [None, 3, 2], [{"y": 3}, 3.0, (2,)]):
        network = Network(pd.DataFrame(routes | {"servers": column}))
        assert dict(network.servers) == {"x": 1, "y": 3, "z": 2}


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("2; 3", "3", (2, 3)),
        ("2,3", "", (2, 3)),
        ("2 > 3", "-", (2, 3)),
        ("[2, 3]", "3.0", (2, 3)),
        ("{ y = 3 }", "n/a", (1, 3)),
        ("2;", "3 servers", (2, 3)),
        ("-; 3", "", (1, 3)),
        ("", "3", (1, 3)),
        ("3", "", (3, 3)),
        ("", "", (1, 1)),
    ],
)
def test_a_count_for_each_stop(tmp_path, first, second, expected):
    network, notes = read(tmp_path, sheet("Servers", first, second))
    assert (tuple(network.servers.values()), notes) == (expected, "")


@pytest.mark.parametrize(
    "heading", ["Machines", "agents", "WORKERS", "CPU cores", "No. of agents", "worker_count"]
)
def test_its_other_names(tmp_path, heading):
    network, notes = read(tmp_path, sheet(heading, "1; 3"))
    assert dict(network.servers) == {"x": 1, "y": 3}
    assert f"column {heading!r} gives the servers: 3 at 'y'" in notes


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            sheet("servers", "3", "4"),
            "row 3, column 'servers': station 'y' has 4 servers here, but",
        ),
        (sheet("Machines", "1; 3", "4"), "but 3 in row 2"),
        ("route,servers\nx > y > x,2; 1; 3\n", "but 2 at an earlier stop"),
        (sheet("servers", "1; 2; 3"), "3 values for a route of 2 stops"),
        (sheet("servers", "", "2.5"), "whole number"),
        (sheet("servers", "", "0"), "whole number"),
        (sheet("servers", "", "6/2"), "no count"),
        (sheet("servers", "2", "many"), "row 3"),
        (sheet("servers", "1,200"), "one number or 2"),
        (sheet("servers", "{ z = 2 }"), "'z' is not on the route"),
        (sheet("servers", "", "20000"), "past the limit"),
        ("route;servers;deadline;note\nx > y;4; 3;20\n", "'4; 3' could be one cell or two"),
    ],
)
def test_refused_with_the_cell(tmp_path, text, words):
    with pytest.raises(InputError) as error:
        read(tmp_path, text)
    assert words in str(error.value)


@pytest.mark.parametrize(
    "text",
    [
        sheet("Agents", "sales team", "night shift"),
        sheet("Servers", "web01; db02", "10.0.0.7"),
        sheet("Cores", "0.5", "2"),
        sheet("Cores", "2", "4"),
        sheet("Core", "2", "2"),
        "name,route,Machines,Workers\na,x > y,2,3\n",
    ],
)
def test_a_column_that_means_something_else_is_ignored_with_a_note(tmp_path, text):
    network, notes = read(tmp_path, text)
    assert dict(network.servers) == {"x": 1, "y": 1}
    assert "ignored column" in notes


def test_the_column_called_servers_wins(tmp_path):
    network, notes = read(tmp_path, "route,Cores,Servers\nx,16,3\n")
    assert network.servers["x"] == 3
    assert "ignored column 'Cores'" in notes


@pytest.mark.parametrize("format", ["toml", "json", "csv", "tsv"])
def test_conversion_carries_pools_and_repeats(tmp_path, format):
    networks = [symedf.load("clinic"), Network([[1, 1, 2, 1], [2]], servers={1: 1200})]
    for network in (named(HOSTILE_NAMES), named(AWKWARD_NAMES)):
        networks.append(network.replace(servers=dict.fromkeys(network.stations, 2)))
    for network in networks:
        network = network.replace(title=None, deadline_order=None)
        assert read(tmp_path, write_network(network, format), f"a.{format}")[0] == network


def test_servers_are_written_as_a_table_of_the_pools():
    clinic = symedf.load("clinic")
    for parse, format in ((tomllib.loads, "toml"), (json.loads, "json")):
        assert parse(write_network(clinic, format))["servers"] == {"doctors": 4, "x-ray": 2}
        assert "servers" not in write_network(clinic.replace(servers=None), format)
