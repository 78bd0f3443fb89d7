"""Logs as monitoring systems export them, and as people join and total them."""

import gzip
import io
import tracemalloc
import warnings

import pytest

from symedf import InputError, LimitError
from symedf.files.logs.headings import Headings
from symedf.files.logs.log import Log
from tests.support import assert_refused, cli

STATES = [[3, 4], [1240, 6]]


def read(content, stations=("front", "gateway"), basis="queue"):
    """Each row's state or fault, and the notes."""
    content = content if isinstance(content, bytes) else content.encode()
    rows = []
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        for batch in Log(
            io.BufferedReader(io.BytesIO(content)), Headings(stations, basis, {}), None
        ):
            for n, state in enumerate(batch.states.tolist()):
                rows.append(str(batch.faults[n]) if n in batch.faults else state)
    return rows, "\n".join(str(warning.message) for warning in said)


@pytest.mark.parametrize(
    "heading",
    [
        "{}_queue",
        "{}QueueLength",
        "Queue at {}",
        "prod.{}.queue.depth",
        '"queue_length{{job=""edf"", station=""{}""}}"',
        '"{{station=""{}""}}"',
        "{}\uff08packets\uff09",
    ],
)
def test_headings_that_hold_a_station(heading):
    names = [heading.format(station) for station in ("gateway", "front")]
    rows, notes = read(f"Time,front_latency,{','.join(names)}\n1,9,4,3\n2,9,6,1.24 K\n")
    assert rows == STATES
    assert "read station front from" in notes and "'1.24 K' are rounded" in notes


@pytest.mark.parametrize(
    "heading",
    [
        "front_latency",
        "front_queue_time",
        "front queue (ms)",
        "front_queue_bytes",
        "storefront_q",
        "front queue (x1000)",
        "front queue (millions)",
        "front_queue_free",
    ],
)
def test_another_measure_of_a_station_is_not_its_queue(heading):
    with pytest.raises(InputError, match=r"no column is called 'front'.*--column"):
        read(f"{heading},gateway\n1,2\n")


def test_headings_that_could_be_confused():
    assert read("web_2_queue,web_queue\n4,3\n", ("web", "web_2"))[0] == [[3, 4]]
    assert read("Q_2,Q_1\n4,3\n1,2\n", ("1", "2"))[0] == [[3, 4], [2, 1]]
    assert read("a_queue,a_work\n4,3\n", ("a",), "workload")[0] == [[3]]
    with pytest.raises(InputError, match="no column"):
        read("Q_1,Q_2\n4,3\n", ("2", "1"))
    with pytest.raises(InputError, match="two columns could be station 'front'"):
        read("front_queue,front_backlog,gateway\n1,2,3\n")


def test_column_names_a_heading():
    log = 'front,q{pod="a"},gateway\n999,3,4\n'
    arguments = ("eval", "vehicle", "--states", "-", "--column")
    named = cli(*arguments, 'front=q{pod="a"}', input=log)
    plain = cli("eval", "vehicle", "--states", "-", input="x,front,gateway\n999,3,4\n")
    assert named.stdout.splitlines()[1] == plain.stdout.splitlines()[1]
    assert_refused(cli(*arguments, "frnt=x", input=log), "--column", "did you mean 'front'")
    assert_refused(cli(*arguments, "front=y", input=log), "no column is called 'y'")


@pytest.mark.parametrize(
    "text",
    [
        "time,station,value\n1,front,3\n1,gateway,4\n1,disk,9\n2,gateway,6\n2,front,1240\n",
        "length;queue;Timestamp\n3;front;a\n4;gateway;a\n1240,0;front;b\n6;gateway;b\n",
        "t,metric,value\n1,front_queue,3\n1,front_cpu,9\n1,gateway_queue,4\n"
        "value,t,metric\n1240,2,front_queue\n6,2,gateway_queue\n",
    ],
)
def test_long_form(text):
    rows, notes = read(text)
    assert rows == STATES and "long form" in notes


@pytest.mark.parametrize(
    "text",
    [
        "time,station,metric,value\n1,front,latency,9\n1,front,queue_length,3\n1,front,errors,1\n"
        "1,gateway,queue_length,4\n2,gateway,fan,7\n2,gateway,queue_length,6\n"
        "2,front,queue_length,1240\n",
        "Sampled at,Station,Queue length\n1,front,3\n1,gateway,4\n2,front,1240\n2,gateway,6\n",
        "time,station,value\n1,front,3\n1,gateway,4\n"
        "host,length,station,timestamp\nh,1240,front,2\nh,6,gateway,2\n",
        "t\tnode\tvalue\tload\n1\tfront\t3\t0,95\n1\tgateway\t4\t1\n"
        "2\tfront\t1.240\t1\n2\tgateway\t6\t1\n",
    ],
)
def test_long_form_with_other_columns_and_headers(text):
    assert read(text)[0] == STATES


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("t,station,metric,value\n1,front,latency_ms,3\n1,gateway,cpu,4\n", "'latency_ms', 'cpu'"),
        ("t,station,value,unit\n1,front,3,thousand\n1,gateway,4,thousand\n", "column 'unit'"),
        ("t,station,value\n1,door,3\n1,exit,4\n", "none of the stations .*, but 'door', 'exit'"),
        ("Zeit,Ort,Wert\n1,front,3\n1,gateway,4\n", "call the columns time, station and value"),
    ],
)
def test_long_form_that_may_not_be_of_the_state(text, words):
    with pytest.raises(InputError, match=words):
        read(text)


@pytest.mark.parametrize("header", ["t,station,latency_ms", "station,t,cpu"])
def test_long_form_joined_to_a_log_of_something_else(header):
    text = f"t,station,queue\n1,front,3\n1,gateway,4\n{header}\n2,front,70\n2,gateway,80\n"
    with pytest.raises(InputError, match=r"line 4.*too unlike the first"):
        read(text)


def test_column_names_a_station_in_long_form():
    log = "time,station,value\n1,door,3\n1,gateway,4\n"
    result = cli("eval", "vehicle", "--states", "-", "--column", "front=door", input=log)
    assert result.stdout.splitlines()[1].startswith("1,3,4,")


def test_labels_with_commas_that_are_not_quoted():
    header = 't,q{job="a",station="gateway"},q{job="a",station="front"},x,y\n'
    assert read(f"{header}1,4,3,0,0\n{header}2,6,1240,0,0\n")[0] == STATES


def test_a_count_of_those_who_wait_gets_a_note():
    assert "in service too" in read("front_waiting,gateway\n3,4\n")[1]
    assert "in service too" in read("t,station,waiting\n1,front,3\n1,gateway,4\n")[1]
    assert not read("waiting room\n3\n", ("waiting room",))[1]


def test_long_form_across_chunks_and_with_gaps():
    lines = [f"{t},{j},{t * j}\n" for t in range(9000) for j in (1, 2, 3)]
    del lines[4]
    lines.insert(0, lines[0])
    rows, _ = read("time,station,value\n" + "".join(lines), ("1", "2", "3"))
    assert "line 3: station '1' has two values" in rows[0] and "'2' has no value" in rows[1]
    assert rows[2:] == [[t, 2 * t, 3 * t] for t in range(2, 9000)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "t,front,gateway\n1,3,4\n2,1240,6\nTotal,1243,10\nMean,621.5,5\n",
            "totals passed over: 2",
        ),
        ("front,gateway,t\n3,4,1\n1240,6,2\n1243,10,SUM\n", "totals passed over: 1, from line 4"),
        ("t,front,gateway\n1,3,4\n\ufeffgateway,t,front\n6,2,1240\n", "repeated headers"),
        ("t,front,gateway\n1,3,4\n,t,gateway_queue,front\n0,2,6,1240\n", "repeated headers"),
        ("t,front,gateway\ns,packets,packets\n1,3,4\n2,1240,6\n", "line 2, a row of units"),
        ("front,gateway,note\n3,4\n1240,6,x\n", "too few cells"),
        ("t,front,gateway\n1,3,4\nNight,,\n2,1240,6\n* a, b, c, d\n```\n", "passed over: 3"),
        ("id,t,front,gateway\n1,a,3,4\n2,b,1240,6\n3,Total,1243,10\n", "totals passed over"),
        ("t,front,gateway\n1,3,4\n2,1240,6\n,1243,10\n", "totals passed over"),
        ("t,front,gateway\n1,3,4\n2,1240,6\nAll,1243,10\n", "totals passed over"),
        ("t,front,gateway,note\n1,3,4,\n2,1240,6,total\n", ""),
        ("note,t,front,gateway\n,1,3,4\nmax,2,1240,6\n", ""),
        (",k,k\nt,front,gateway\n1,3,4\n2,1240,6\n", "speaks of a scale"),
        ("n,front,gateway,note\n1,3,4,\n2,1240,6,\n3,1243,10,total\n", "totals passed over"),
        ("stat,front,gateway\nmean,3,4\nmean,1240,6\n", ""),
        ("t,front,gateway,note\n1,3,4,\n2,1240,6,max\n", ""),
        ("load\tfront\tgateway\n0,95\t3\t4\n1\t1.240\t6\n", ""),
    ],
)
def test_rows_that_are_not_states(text, words):
    rows, notes = read(text)
    assert rows == STATES and words in notes


def test_joined_logs_and_bare_totals():
    assert read("t,1,2\n9,3,4\nt,2,1\n9,6,1240\n", ("1", "2"))[0] == STATES
    rows, _ = read("t,front,gateway\n" + "1,3,4\n" * 12_000 + "t,gateway,cpu\n1,2,3\n")
    assert rows[-2:] == [[3, 4], "line 12003, column 'front': blank"]
    assert "line 4 is the sum" in read("front,gateway\n3,4\n5,6\n8,10\n")[1]
    assert "line 4, 'Peak', is read as" in read("t,front,gateway\n1,3,4\n2,5,6\nPeak,5,6\n")[1]


def test_a_late_clue_in_an_unused_column():
    rows, _ = read("x\tfront\tgateway\n1\t1.240\t1\n" + "1\t1\t1\n" * 12_000 + "0,95\t1\t1\n")
    assert "earlier answers may be wrong" in rows[-1]


def test_gzip():
    packed = gzip.compress("front,gateway\n3,4\n1240,6\n".encode("utf-16"))
    assert read(packed)[0] == STATES
    with pytest.raises(InputError, match="damaged or cut short"):
        read(packed[:-9])


def test_limits_are_named_at_once():
    with pytest.raises(LimitError, match=r"row 61: .* 50 rows above"):
        read("title\n" * 60 + "front,gateway\n1,2\n")
    content = b"front,gateway\n" + b"1,2," * 10**7
    tracemalloc.start()
    with pytest.raises(LimitError, match="line 2: past the limit of 1 MiB"):
        read(content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < len(content) / 3


def test_many_bad_rows_and_the_overload_warning(tmp_path):
    network = tmp_path / "busy.csv"
    network.write_text("route,rate,deadline,service_rate\nx,2,5,1\n")
    result = cli("eval", network, "--states", "-", input="x\n1\n" + "-1\n" * 40_000)
    assert len(result.stderr) < 3000 and "40,000 more could not be read" in result.stderr
    assert "warning: station x is overloaded" in result.stderr
