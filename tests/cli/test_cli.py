"""The command line, run as a user runs it."""

import json
import os
import random
import signal
import subprocess
import sys
import time
from functools import partial

import pytest

import symedf
from benchmarks.families import scattered, two_way
from symedf.writing.files import write_files
from tests import forked
from tests.cli.surroundings import appending_to, capped, encoded_in, without_programs
from tests.support import assert_refused, cli, named, need

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")
forks = pytest.mark.skipif(not forked.AVAILABLE, reason="needs a fork to set its surroundings")


def save(tmp_path, network):
    path = tmp_path / "net.json"
    path.write_text(json.dumps(network.to_data()))
    return path


def start(*arguments, **options):
    command = [sys.executable, "-m", "symedf", *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, **options)


@pytest.mark.parametrize("arguments", [["--help"], ["--version"], ["derive", "--help"]])
def test_help_does_not_import_sympy(arguments):
    result = cli(*arguments, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    assert result.returncode == 0 and "symedf" in result.stdout
    assert "typer" in result.stderr and "sympy" not in result.stderr


@pytest.mark.parametrize("name", symedf.examples())
def test_every_example_builds_and_passes(tmp_path, name):
    (tmp_path / "notes.txt").write_text("mine")
    result = cli("build", name, "-o", tmp_path)
    assert result.returncode == 0 and "Region" in result.stdout
    written = (
        "frontiers.c frontiers.h frontiers.js frontiers.py frontiers_numpy.py notes.txt "
        "regions.html regions.json regions.tex"
    )
    assert sorted(os.listdir(tmp_path)) == written.split()
    assert (tmp_path / "notes.txt").read_text() == "mine" and symedf.check(
        tmp_path / "regions.json"
    ).ok


def test_examples_can_be_piped_in():
    assert all(name in cli("examples").stdout for name in symedf.examples())
    assert cli("derive", "-", "--count", input=cli("examples", "kruk2004").stdout).stdout == "8\n"
    assert "report.formulas" in cli("templates", "formulas.tex.j2").stdout


def test_eval():
    data = json.loads(cli("eval", "kruk2004", 50, 58, "--format", "json", "--at", 200).stdout)
    assert (data["region"], data["frontiers"]) == ("III", [243.75, 181.25])
    assert data["exact"]["frontiers"] == ["975/4", "725/4"] and data["profiles"][1]["above"] == [46]
    assert data["mix"] == [[50, 0, 0, 0], [20, 38, 0, 0]] and data["headroom"] == [180, 148]
    assert " 250 " in cli("eval", "kruk2004", 50, 58, "--normalize").stdout


def test_eval_leaves_out_a_costly_headroom_and_says_so(tmp_path):
    result = cli("eval", save(tmp_path, scattered(100, 200, 16)), *[1] * 100, "--format", "json")
    assert json.loads(result.stdout)["headroom"] is None and "--headroom" in result.stderr


def test_orders():
    assert json.loads(cli("orders", "kruk2004", "--format", "json").stdout) == [
        ["1", "2"],
        ["2", "1"],
    ]
    assert cli("orders", "job-shop", "--count").stdout == "6\n"
    assert cli("orders", "kruk2004", "--first", 1).stdout == "(1, 2): y_1 >= F_1 >= F_2\n"


def test_derive_options():
    text = cli(
        "derive", "kruk2004", "--basis", "workload", "--form", "nested", "--format", "json"
    ).stdout
    assert json.loads(text)["regions"][0]["frontiers"] == ["y_1 - W_1/rho_1_1", "F_1 - W_2/rho_1_2"]
    assert "F_1 = 400 - 25*Q_1/8" in cli("derive", "kruk2004", "--numeric").stdout
    latex = cli(
        "derive",
        "kruk2004",
        "--format",
        "latex",
        "--standalone",
        "--parts",
        "table",
        "--notation",
        "Q=N",
    )
    assert latex.stdout.startswith(r"\documentclass") and "N_1" in latex.stdout


def test_codegen_and_plot_write_where_told(tmp_path):
    cli(
        "codegen",
        "kruk2004",
        "--target",
        "c",
        "--prefix",
        "net",
        "-o",
        tmp_path / "new" / "my-edf.c",
    )
    assert '#include "my-edf.h"' in (tmp_path / "new" / "my-edf.c").read_text()
    assert "int net_frontiers(" in (tmp_path / "new" / "my-edf.h").read_text()
    cli(
        "plot",
        "job-shop",
        "--stations",
        "lathe,grinder",
        "--fix",
        "mill=9",
        "-o",
        tmp_path / "map.PNG",
    )
    assert (tmp_path / "map.PNG").read_bytes().startswith(b"\x89PNG")
    assert "c.d.f." in cli("plot", "kruk2004", 50, 58).stdout


@forks
def test_pdf(tmp_path):
    result = cli("build", "kruk2004", "-o", tmp_path / "out", "--pdf", preexec_fn=without_programs)
    assert_refused(result, "pdflatex was not found")
    assert not os.listdir(tmp_path)
    need("pdflatex")
    for folder in "ab":
        cli("build", "fisfo", "-o", tmp_path / folder, "--pdf")
    first, second = ((tmp_path / folder / "regions.pdf").read_bytes() for folder in "ab")
    assert first.startswith(b"%PDF") and first == second and len(os.listdir(tmp_path / "a")) == 9


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("servers = { 1 = 0 }\n[classes.a]\nroute = [1]", "servers"),
        ("[classes.a]\nroute = []", "empty"),
        ("[classes.a]\nroute = [1]\nrate = 0", "positive"),
        ("[classes.a]\nroute = [1]\nspeed = 1", "unknown key"),
        ('deadline_order = "a > b > a"\n[classes]\na = [1]\nb = [1]', "contradictory"),
    ],
)
def test_a_bad_network_gets_one_line_and_changes_nothing(tmp_path, text, word):
    (tmp_path / "bad.toml").write_text(text)
    (tmp_path / "regions.tex").write_text("old")
    assert_refused(cli("build", tmp_path / "bad.toml", "-o", tmp_path), "bad.toml", word)
    assert (tmp_path / "regions.tex").read_text() == "old" and len(os.listdir(tmp_path)) == 2


@pytest.mark.parametrize(
    ("arguments", "word"),
    [
        ("eval kruk2004 1", "expected 2 values"),
        ("eval kruk2004 1 -2", "must not be negative"),
        ("eval kruk2004 1 nan", "finite"),
        ("eval kruk2004 1=5 3=5", "unknown station '3'"),
        ("eval kruk2004 1=5", "no value for station '2'"),
        ("eval kruk2004 1=5 1=6 2=7", "given twice"),
        ("eval kruk2004 2=5 7", "name every value or none"),
        ("eval kruk2004 1 2 --formt json", "no such option"),
        ("derive kruk2005", "did you mean 'kruk2004'"),
        ("derive kruk2004 --format tex", "format"),
        ("codegen kruk2004 --target c", "-o FILE.c"),
        ("plot kruk2004 -o map.bmp", ".png"),
        ("plot kruk2004 -o map.json", ".png"),
    ],
)
def test_bad_arguments(arguments, word):
    assert_refused(cli(*arguments.split()), word)


def test_a_continuous_deadline_has_a_table():
    result = cli("derive", "-", input="[classes.a]\nroute = [1]\ndeadline = {uniform = [1, 2]}")
    assert "F_1 = y_1_2 - sqrt(2*Q_1*(y_1_2 - y_1_1)/lambda_1)" in result.stdout


def test_the_input_is_never_overwritten(tmp_path):
    path = save(tmp_path, two_way(2))
    assert_refused(cli("derive", path, "--format", "json", "-o", path), "input file")
    assert symedf.load(path) == two_way(2) and "regions" not in path.read_text()


def test_an_unwritable_place(tmp_path):
    (tmp_path / "file").write_text("")
    assert_refused(cli("build", "kruk2004", "-o", tmp_path / "file" / "out"), "cannot write")
    (tmp_path / "frontiers.h").mkdir()
    assert_refused(cli("build", "kruk2004", "-o", tmp_path), "frontiers.h", "folder")
    assert sorted(os.listdir(tmp_path)) == ["file", "frontiers.h"]


def test_a_failure_midway_leaves_the_old_files(tmp_path):
    def failing():
        yield "half"
        raise OSError(28, "No space left on device")

    (tmp_path / "a").write_text("old")
    with pytest.raises(symedf.InputError, match="No space"):
        write_files({tmp_path / "a": "new", tmp_path / "deep" / "b": failing()})
    assert os.listdir(tmp_path) == ["a"] and (tmp_path / "a").read_text() == "old"


@posix
def test_a_closed_pipe(tmp_path):
    with start("derive", save(tmp_path, two_way(7)), "--format", "json") as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


@posix
@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGTERM", 143)])
def test_a_signal_leaves_no_half_written_file(tmp_path, name, status):
    arguments = ("derive", save(tmp_path, two_way(9)), "--format", "json", "--form", "nested")
    restore = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.default_int_handler)}
    with start(*arguments, "-o", tmp_path / "out.json", **restore) as process:
        while len(os.listdir(tmp_path)) == 1 and process.poll() is None:
            time.sleep(0.01)
        process.send_signal(getattr(signal, name))
        assert (process.stderr.read().strip(), process.wait()) == (b"", status)
    assert os.listdir(tmp_path) == ["net.json"]


@posix
def test_a_terminal_gets_a_progress_bar(tmp_path):
    terminal, end = os.openpty()
    arguments = ("derive", save(tmp_path, two_way(8)), "--format", "json", "--form", "nested")
    cli(
        *arguments,
        capture_output=False,
        stdout=subprocess.DEVNULL,
        stderr=end,
        env=os.environ | {"TERM": "xterm"},
    )
    os.set_blocking(terminal, False)
    assert b"/3798" in os.read(terminal, 2**16)


def test_a_locale_without_utf_8(tmp_path):
    environment = os.environ | {"PYTHONIOENCODING": "ascii", "LC_ALL": "C", "PYTHONUTF8": "0"}
    path = save(tmp_path, named(["路由器", "café"]))
    result = cli("build", path, "-o", tmp_path, env=environment)
    assert result.returncode == 0 and r"caf\xe9" in result.stdout and result.stderr.isascii()
    assert "café" in (tmp_path / "frontiers.py").read_text(encoding="utf-8")


@forks
@pytest.mark.parametrize(
    "command",
    ["derive", "orders", "eval 1 2", "derive --format markdown", "eval 1", "derive --help"],
)
def test_a_terminal_without_utf_8(tmp_path, command):
    verb, *rest = command.split()
    path = save(tmp_path, named(["路由器", "café"]))
    result = cli(verb, path, *rest, preexec_fn=partial(encoded_in, "ascii"))
    assert result.returncode == (2 if command == "eval 1" else 0)
    assert "Traceback" not in result.stderr and result.stderr.isascii()
    assert "café" in result.stdout if "markdown" in command else result.stdout.isascii()


@posix
@pytest.mark.parametrize(
    ("n", "command", "words"),
    [
        (30, "derive", ["250,000 regions", "--max-regions", "eval"]),
        (30, "derive --count", ["--max-regions"]),
        (30, "codegen", ["20,000 regions", "--no-regions"]),
        (30, "orders", ["--count"]),
        (30, "check", ["--max-regions"]),
        (12, "derive --format json", ["closed forms", "--form nested"]),
        (3, "derive --max-regions 22", ["22 regions"]),
    ],
)
@pytest.mark.slow
def test_past_a_limit_the_refusal_gives_the_way_on(tmp_path, n, command, words):
    verb, *rest = command.split()
    assert_refused(cli(verb, save(tmp_path, two_way(n)), *rest, preexec_fn=capped), *words)


@posix
def test_a_huge_exponent_is_refused_under_a_cap():
    text = '[classes.a]\nroute = [1]\nrate = "1e999999999"'
    assert_refused(cli("derive", "-", input=text, preexec_fn=capped), "standard input", "exponents")


@posix
def test_eval_on_100_stations_lists_nothing(tmp_path):
    rng = random.Random(0)
    network, state = scattered(100, 200, 6), [rng.randrange(150) for _ in range(100)]
    data = json.loads(
        cli("eval", save(tmp_path, network), *state, "--format", "json", preexec_fn=capped).stdout
    )
    assert data["region"] is None and len(data["headroom"]) == 100
    assert list(symedf.forward(network, data["frontiers"])) == pytest.approx(state, abs=1e-6)


@posix
@pytest.mark.parametrize("place", ["/dev/stdout", "/dev/fd/1", "link"])
def test_standard_output_by_name_appends(tmp_path, place):
    (tmp_path / "link").symlink_to("/dev/stdout")
    (tmp_path / "log").write_text("old\n")
    redirect = partial(appending_to, tmp_path / "log")
    cli("derive", "kruk2004", "--count", "-o", place, cwd=tmp_path, preexec_fn=redirect)
    assert (tmp_path / "log").read_text() == "old\n8\n"


@forks
@pytest.mark.parametrize(
    "command", ["codegen", "derive --format markdown", "derive --format latex"]
)
def test_piped_documents_and_code_are_utf_8(tmp_path, command):
    verb, *rest = command.split()
    path = save(tmp_path, named(["café", "Ж"]))
    piped = cli(verb, path, *rest, preexec_fn=partial(encoded_in, "cp1252")).stdout
    cli(verb, path, *rest, "-o", tmp_path / "file")
    assert piped == (tmp_path / "file").read_text(encoding="utf-8") and "Ж" in piped


@pytest.mark.parametrize(
    ("command", "name", "content"),
    [
        ("derive", "t.tex", "\\begin{align}"),
        ("derive", "t.MD", "```math"),
        ("derive", "t.json", '"format": 1'),
        ("derive", "t.out", "(1) F_1 = y_1"),
        ("derive --format text", "t.tex", "(1) F_1 = y_1"),
        ("codegen", "net.c", '#include "net.h"'),
        ("codegen", "net.h", "#define EDF_STATIONS 2"),
        ("codegen", "net.py", "from fractions import"),
        ("plot", "map.pgf", "tikzpicture"),
    ],
)
def test_the_extension_decides_the_format(tmp_path, command, name, content):
    verb, *rest = command.split()
    cli(verb, "kruk2004", *rest, "-o", tmp_path / name)
    assert content in (tmp_path / name).read_text()


def test_a_state_by_name_survives_sorted_keys(tmp_path):
    classes = {
        "video": {"route": ["edge", "core"], "rate": 0.5, "deadline": 300},
        "audio": {"route": ["core"], "rate": 0.25, "deadline": 100},
    }
    for sort_keys in (False, True):
        text = json.dumps({"classes": classes}, sort_keys=sort_keys)
        result = cli("eval", "-", "edge=40", "core=90", "--format", "json", input=text)
        data = json.loads(result.stdout)
        assert dict(zip(data["stations"], data["frontiers"])) == {"edge": 220, "core": 60}
    assert cli("plot", "kruk2004", "2=58", "1=50").stdout == cli("plot", "kruk2004", 50, 58).stdout
