"""Sheets with the rows, spellings and slips that real ones have."""

import gzip
import io
import subprocess
import sys
from fractions import Fraction

import pandas as pd
import pytest

from symedf import InputError, LimitError, Network
from symedf.files.writer import write_network
from tests.files.reading import read

HEADER = "name,route,rate,deadline\n"
BODY = "a,x > y,2,30\nb,y,3,40\n"
CLASSES = {
    "a": {"route": ["x", "y"], "rate": 2, "deadline": 30},
    "b": {"route": ["y"], "rate": 3, "deadline": 40},
}
EXPECTED = Network(CLASSES)


@pytest.mark.parametrize(
    "text",
    [
        HEADER + BODY.replace("b,y", "b,y_x000D_"),
        HEADER + BODY.replace("b,y", "b,\u200by\u2060"),
        HEADER + BODY.replace("b,y", "b\ufeff,y\u200d"),
        HEADER.replace("rate", "ra\u00adte_x000A_") + BODY,
        HEADER + BODY.replace("x > y", "x \uff1e y").replace("30", "\uff13\uff10"),
        HEADER + BODY.replace("x > y", '"x >\ny"'),
        HEADER + BODY.replace(">", "⇒"),
        f"```csv\n{HEADER}{BODY}```\n",
        *(f"Plan{char}B\n{HEADER}{BODY}" for char in "\v\f\x1c\x85\u2028\u2029"),
        HEADER + "a,x > y,2,30\ndeadline,rate,route,name\n40,3,y,b\n",
        HEADER + "a,x > y,2,30\n" + HEADER + "b,y,3,40\n",
    ],
)
def test_read_rightly_with_nothing_to_say(tmp_path, text):
    assert read(tmp_path, text) == (EXPECTED, "")


@pytest.mark.parametrize(
    "row",
    [
        "Total,,5,70",
        "Grand total:,-,5,",
        ",Total,5,70",
        "Average,,2.5,35",
        "Night shift,,,",
        ",Night shift,,",
        "* measured in May",
        "Note: rates are guesses, deadlines are not, ask",
        "---,---,---,---",
    ],
)
def test_a_row_that_is_no_class_gets_a_note(tmp_path, row):
    network, notes = read(tmp_path, f"{HEADER}{BODY}{row}\n")
    assert network == EXPECTED
    assert "not a class: row 4" in notes


def test_totals_where_the_route_comes_first(tmp_path):
    network, notes = read(tmp_path, "route,rate\nx,2\ny,3\nTotal,5\n")
    assert network.stations == ("x", "y")
    assert "row 4" in notes


@pytest.mark.parametrize(
    "top",
    [
        ",,1/s,ms\n" + HEADER,
        HEADER + ",,[calls/s],(ms)\n",
        HEADER + "Units,-,Hz,in ms\n",
        "Plan\n,,per second,Times (ms)\n" + HEADER,
        "name,route,rate\uff081/s\uff09,deadline\u3010ms\u3011\n",
    ],
)
def test_units_above_in_or_under_the_header(tmp_path, top):
    network, _ = read(tmp_path, top + BODY)
    assert network.time_unit == "ms"
    assert [c.rate for c in network.classes] == [Fraction(2, 1000), Fraction(3, 1000)]


def test_headings_that_change_the_meaning(tmp_path):
    text = ",,Service,,\nname,route,rate,arrival CV,Service CV\na,x > y,4,0.5,2; 3\n"
    (c,) = read(tmp_path, text)[0].classes
    assert (c.rate, c.service_rate) == (None, (4, 4))
    assert (c.arrival_scv, c.service_scv) == (Fraction(1, 4), (4, 9))
    text = "route,deadline (h:mm),period (mm:ss),rate_note\nx,1:30,1:30,\n"
    (c,) = read(tmp_path, text.replace(",rate_note", ",owner"))[0].classes
    assert (c.deadline.largest, c.rate) == (5400, Fraction(1, 90))
    text = 'route,rate (per 5 min),service time\nx > y,100,"1 day, 0:00:00"\n'
    (c,) = read(tmp_path, text)[0].classes
    assert (c.rate, c.service_rate[1]) == (Fraction(1, 3), Fraction(1, 86400))


def test_an_unused_column_shows_the_decimal_mark(tmp_path):
    text = "route\tdeadline\tload\nx\t1.240\t{}\n"
    assert read(tmp_path, text.format("0,95"))[0].classes[0].deadline.largest == 1240
    assert read(tmp_path, text.format("0.95"))[0].classes[0].deadline.largest == Fraction("1.24")
    with pytest.raises(InputError, match=r"row 2, column 'deadline': '1\.240' could be"):
        read(tmp_path, text.format("1,2"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HEADER + "a,x,30\n", "row 2 has too few cells, so 'deadline' is blank"),
        ("All times in ms\n" + HEADER + BODY, "row 1 ('All times in ms')"),
        (HEADER + BODY + "sum,y,1,5\n", "'sum' is read as a class"),
        (HEADER + "a,x > y or z,2,30\n", "'y or z' is read as one station"),
        ("route,service time,deadline\nx > y,4, 3\n", "'4, 3' is read as two cells"),
        ("route,rate,deadline\n1, 2,5\n", "'1, 2' is read as two cells"),
    ],
)
def test_what_may_change_the_answer_gets_a_note(tmp_path, text, words):
    assert words in read(tmp_path, text)[1]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HEADER + "a,a > b | c,2,30\n", "row 2, column 'route': 'a > b | c' may mean a choice"),
        (HEADER + "a,a <-> b,2,30\n", "points backwards"),
        (HEADER + "a,#N/A,2,30\n", "row 2, column 'route': it holds the spreadsheet's error"),
        (HEADER + "#REF!,x,2,30\n", "column 'name': it holds the spreadsheet's error"),
        (HEADER + "a,x > #N/A,2,30\n", "'#N/A' is not a station"),
        (HEADER + BODY + ",,5,70\n", "row 4: the route is blank"),
        (HEADER + "a,x,2,none\n", "write one far above all the others"),
        (HEADER + "a,x,2,1:30\n", "row 2, column 'deadline': '1:30' could be hours and"),
        (HEADER + ",,kg,ms\n" + BODY, "row 2, column 'rate': 'kg' is not a unit"),
        ("route,deadline (s)\n,ms\nx,5\n", "not the unit in the heading"),
        ("route;service time;deadline;note\nx > y;4; 3;20\n", "'4; 3' could be one cell or two"),
        ("route;service time;deadline;note\nx > y;4;3;20;\n", "row 2"),
        ("route,service time,deadline,note\nx > y,4, 3,20\n", "'4, 3' could be one cell or two"),
        ("route,rate,deadline,note\n1, 2,5,20\n", "'1, 2' could be one cell or two"),
        ("route,service time\nx > y,1ms 500us\n", "one number or 2"),
        ("route,service SD\nx,2\n", "variance / mean^2"),
    ],
)
def test_refused_with_the_cause(tmp_path, text, words):
    with pytest.raises(InputError) as error:
        read(tmp_path, text)
    assert words in str(error.value)


@pytest.mark.parametrize("name", ["classes.csv", "classes.txt"])
def test_the_cause_is_not_hidden(tmp_path, name):
    with pytest.raises(LimitError, match=r"row 61: .* 50 rows above"):
        read(tmp_path, "a line\n" * 60 + HEADER + BODY, name)
    with pytest.raises(InputError, match="no column is called route or path; found 'Job'"):
        read(tmp_path, "Job\tStops\nq\tx\n", name)
    assert read(tmp_path, (HEADER + BODY).replace(",", "\t"), name)[0] == EXPECTED
    assert read(tmp_path, gzip.compress((HEADER + BODY).encode()), f"{name}.gz")[0] == EXPECTED


def test_a_frame_follows_the_same_rules():
    text = HEADER + ",,1/s,s\n" + BODY + "Total,,5,\n"
    assert Network(pd.read_csv(io.StringIO(text))) == Network(CLASSES, time_unit="s")


def test_names_that_look_like_other_rows_survive_conversion(tmp_path):
    routes = {"Total": ["all"], "# x": ["sum"], "name": ["route"], "b": ["a.", "a"], "c": ["n/a"]}
    network = Network(routes)
    assert read(tmp_path, write_network(network, "csv"))[0] == network


def test_a_network_imports_the_sheet_reader_only_for_rows():
    code = (
        "import sys; from symedf.model.network import Network;"
        "Network([{'route': [1]}, [1, 2]]); print('symedf.files' in sys.modules);"
        "Network([{'name': 'a', 'route': [1]}]); print('symedf.files' in sys.modules)"
    )
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert result.stdout.split() == ["False", "True"]
