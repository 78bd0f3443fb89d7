"""Generated code is compiled and called, and compared with exact values."""

import platform
import re
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest

import symedf
from benchmarks.families import mesh, ring, scattered, two_way, with_numbers
from symedf import InputError, Network
from tests.codegen import random_networks
from tests.evaluators import STRICT_C, Compiled, all_targets, assert_close, pointer, write
from tests.support import (
    HOSTILE_NAMES,
    PAPER_ROUTES,
    ROOT,
    named,
    need,
    numbered,
    paper,
    random_states,
)

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    "network",
    [two_way(50), ring(50), with_numbers([[1]] * 30), scattered(12, 16, 5), scattered(7, 5, 7)],
    ids=["two-way", "ring", "30 classes", "dense", "long routes"],
)
@pytest.mark.slow
def test_large_networks_without_regions(tmp_path, network):
    states = list(random_states(network, 1, 2))
    random_networks.compare(tmp_path, network, states, regions=False)
    visits = sum(map(len, network.routes))
    for path in tmp_path.glob("edf_*"):
        text = path.read_text()
        assert "def region" not in text and text.count("\n") < 100 * visits


@pytest.mark.parametrize("seed", range(7))
def test_all_targets_agree_with_exact_values(tmp_path, seed):
    random_networks.compare_all_targets(tmp_path, seed)


def test_shortcuts_hold_on_cyclic_networks():
    for seed in range(30):
        random_networks.compare_shortcuts(seed)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_run_time_parameters_in_any_order(tmp_path, seed):
    random_networks.compare_with_run_time_parameters(tmp_path, seed)


@pytest.fixture(scope="module")
def targets(tmp_path_factory):
    return all_targets(tmp_path_factory.mktemp("paper"), paper())


@pytest.mark.parametrize("bad", [-1.0, -5e-324, np.inf, -np.inf, np.nan])
def test_bad_states_are_refused(targets, bad):
    python, numpy, c = targets
    q = np.ones((70_000, 2))
    q[-3, 1] = bad
    for function, state in [
        (f, [1.0, bad]) for f in (python.frontiers, python.region, python.region_I)
    ] + [
        (numpy.frontiers, q),
        (numpy.region, q),
    ]:
        with pytest.raises(ValueError, match="finite"):
            function(state)
    assert c.status(q, np.empty_like(q)) == c.status(q, np.empty_like(q), None, None) == 1


def test_bad_parameters_are_refused(targets):
    python, numpy, c = targets
    for module in (python, numpy):
        for arguments in (
            [[1]],
            [[1, 2, 3]],
            [[1, 2], [1, 1, 0, 1]],
            [[1, 2], None, [1, 2, 3, np.nan]],
        ):
            with pytest.raises(ValueError, match="must"):
                module.frontiers(*arguments)
        with pytest.raises(ValueError, match="assume"):
            module.region([1, 2], deadlines=[1, 2, 3, 4])
    assert c.status(np.ones((1, 2)), np.ones((1, 2)), [1, 1, 0, 1], None) == 2
    with pytest.raises(ValueError, match="pass both"):
        symedf.evaluator(Network(PAPER_ROUTES)).frontiers([1, 2])


def test_extreme_states(targets):
    python, numpy, c = targets
    q = [[-0.0, 0.0], [5e-324, 1e300], [1e300, 1e300]]
    exact = [symedf.invert(paper(), row) for row in q]
    for actual in (list(map(python.frontiers, q)), numpy.frontiers(q), c.frontiers(np.array(q))):
        assert_close(actual, exact, paper())
    huge = [1.7e308, 1.7e308]
    assert not np.isnan([python.frontiers(huge), numpy.frontiers(huge)]).any()
    assert python.region(huge) in python.REGIONS and 0 <= numpy.region(huge) < 8


def test_python_takes_any_numbers(targets):
    for state in ([50, 58], np.float32([50, 58]), np.int64([50, 58]), iter((50.0, 58))):
        result = targets[0].frontiers(state)
        assert result == pytest.approx((243.75, 181.25), rel=1e-14) and type(result[0]) is float


def test_numpy_takes_any_array(targets):
    numpy = targets[1]
    base = np.random.default_rng(0).integers(0, 150, (3, 40_000, 4, 2))
    expected = targets[2].frontiers(base.reshape(-1, 2)).reshape(base.shape)
    for index in (
        ...,
        (slice(None), slice(None, None, 2)),
        (0, 0, 0),
        (slice(0),),
        (1, slice(9), slice(None, None, -1)),
    ):
        for q in (base[index], np.asfortranarray(base[index], np.float32)):
            np.testing.assert_allclose(numpy.frontiers(q), expected[index], atol=1e-9)
            assert np.shape(numpy.region(q)) == q.shape[:-1]
    assert numpy.frontiers([50, 58]).tolist() == pytest.approx([243.75, 181.25])
    assert numpy.REGIONS[numpy.region([50, 58])] == "III" and numpy.frontiers([]).shape == (0, 2)


def test_numpy_scratch_does_not_grow(targets):
    def scratch(count):
        q = np.ones((count, 6, 2), dtype=np.int32)[:, ::2]
        tracemalloc.start()
        result = targets[1].frontiers(q)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak - result.nbytes

    assert scratch(10**6) < 1.1 * scratch(10**5)


@pytest.mark.parametrize("network", [paper(), two_way(6)], ids=["rows", "blocks"])
def test_c_works_in_place_and_on_one_state(tmp_path, network):
    c = Compiled(write(tmp_path, network, "c"), tmp_path)
    q = np.random.default_rng(0).uniform(0, 150, (101, len(network.stations)))
    exact = [symedf.invert(network, row) for row in q]
    one = np.empty_like(q[0])
    assert (
        c.library.edf_frontiers(pointer(q[0]), pointer(one))
        == c.status(q, q)
        == c.status(q[:0], q)
        == 0
    )
    assert_close([one, *q], exact[:1] + exact, network)


@pytest.mark.parametrize(
    ("network", "processor"),
    [
        (paper(), None),
        (paper(), "icelake-server"),
        (two_way(3), "x86-64-v3"),
        (two_way(5), None),
        (two_way(5), "icelake-server"),
        (two_way(40), "x86-64-v3"),
        (mesh(10, 20), "x86-64-v3"),
        (with_numbers([[1]] * 3), "x86-64-v3"),
    ],
)
@pytest.mark.slow
def test_c_batch_loops_vectorise(tmp_path, network, processor):
    need("gcc")
    if processor and platform.machine() != "x86_64":
        pytest.skip("this gcc compiles for other processors")
    source = write(tmp_path, network, "c")
    command = [*STRICT_C, "-O3", "-fopt-info-vec-optimized", "-c", source, "-o", tmp_path / "a.o"]
    if processor:
        command.append(f"-march={processor}")
    notes = subprocess.run(command, capture_output=True, text=True).stderr
    if "clang" in subprocess.run(["gcc", "--version"], capture_output=True, text=True).stdout:
        pytest.skip("this gcc is clang, which reports vectorisation differently")
    text = source.read_text()
    head = "EACH_LANE(i) {" if "EDF_LANES" in text else "i++) {"
    loops = [n for n, line in enumerate(text.split("\n"), 1) if line.endswith(head)]
    assert len(loops) >= 2 and all(
        re.search(rf":{n}:\d+: optimized: loop vectorized", notes) for n in loops
    )


def test_c_serves_cplusplus_and_two_prefixes_share_a_program(tmp_path):
    need("g++")
    for prefix, network in (("one", paper()), ("two", numbered([[1]], [9], 1))):
        for name, text in symedf.generate(network, "c", name=prefix, prefix=prefix).items():
            (tmp_path / name).write_text(text)
    (tmp_path / "main.cpp").write_text(
        '#include "one.h"\n#include "two.c"\n#include <cstdio>\n'
        "int main() { double q[ONE_STATIONS] = {50, 58}, f[2], g;\n"
        'one_frontiers(q, f); two_frontiers(q, &g); std::printf("%g %g %g", f[0], f[1], g); }'
    )
    subprocess.run([*STRICT_C, "-c", "one.c"], cwd=tmp_path, check=True)
    subprocess.run(
        ["g++", "-Wall", "-Wextra", "-Werror", "main.cpp", "one.o"], cwd=tmp_path, check=True
    )
    assert subprocess.check_output([tmp_path / "a.out"]) == b"243.75 181.25 -41"
    with pytest.raises(InputError, match="prefix"):
        symedf.generate(paper(), "c", prefix="a-b")


@pytest.mark.parametrize(
    "config", [["--isolated"], ["--config", ROOT / "pyproject.toml"]], ids=["default", "ours"]
)
def test_python_is_clean_under_ruff(tmp_path, config):
    cases = [
        (paper(), {}),
        (Network([[1]]), {}),
        (Network(PAPER_ROUTES), {"form": "nested"}),
        (two_way(4), {"normalize": False}),
        (symedf.load("web-service"), {"normalize": True, "basis": "workload"}),
        (symedf.load("web-service"), {}),
        (named([*HOSTILE_NAMES, "# noqa: x", "coding: x", "é" * 150]), {}),
        (scattered(12, 16, 5), {"regions": False}),
        (mesh(9, 20), {"regions": False, "normalize": True}),
        (numbered([[1, 2], [2]], [{"uniform": [1, 2]}, 3]), {}),
    ]
    for n, (network, options) in enumerate(cases):
        (tmp_path / str(n)).mkdir()
        for target in ("python", "numpy"):
            text = write(tmp_path / str(n), network, target, **options).read_text(encoding="utf-8")
            assert not re.search("^(import|from) (symedf|sympy)", text, re.MULTILINE)
    command = [
        sys.executable,
        "-m",
        "ruff",
        "check",
        "--no-cache",
        "--output-format=concise",
        *config,
        tmp_path,
    ]
    run = subprocess.run(command, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout[-3000:]
