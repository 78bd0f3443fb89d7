"""Lateness, regions, single precision, and the compiled evaluator."""

import math
import os
import pickle
import re
import subprocess
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import symedf
from benchmarks.families import mesh, two_way
from symedf import InputError, SymedfError
from tests.evaluators import (
    SANITIZERS,
    WARY,
    Compiled,
    all_targets,
    assert_close,
    need_sanitizers,
    run_sanitized,
    write,
)
from tests.support import cli, need, numbered, paper, phi, random_network, random_states

pytestmark = pytest.mark.filterwarnings("error")

UNIFORM = numbered([[1, 2], [2, 1], [1]], [{"uniform": [100, 300]}, 250, 50], 1)
METHODS = {"unrolled": paper(), "blocks": two_way(5), "sweep": mesh(14, 30), "curved": UNIFORM}


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


def test_a_uniform_deadline_by_hand(tmp_path):
    """(300 - F)^2 / 400 = Q down to F = 100, and 200 - F = Q below."""
    python, numpy, c = all_targets(tmp_path, numbered([[1]], [{"uniform": [100, 300]}], 1))
    q, expected = [[0.0], [25.0], [50.0], [150.0]], [300, 200, 300 - math.sqrt(20_000), 50]
    for values in (list(map(python.frontiers, q)), numpy.frontiers(q), c.frontiers(np.array(q))):
        assert np.ravel(values) == pytest.approx(expected, rel=1e-14)
    assert repr(python.frontiers([Fraction(25)])) == "(Fraction(200, 1),)"
    assert (
        python.frontiers([10], deadlines=[70, 70]) == (60,) == numpy.frontiers([10], None, [70, 70])
    )
    assert c.frontiers(np.array([[10.0]]), None, [70, 70]) == 60
    for module in (python, numpy):
        with pytest.raises(ValueError, match="ascend"):
            module.frontiers([1], deadlines=[2, 1])
    assert c.status(np.ones((1, 1)), np.ones((1, 1)), None, [2, 1]) == 2
    assert [python.region(state) for state in q] == ["I", "I", "I", "II"]


def test_build_and_codegen_say_what_they_leave_out(tmp_path):
    text = "[classes.a]\nroute = [1]\nrate = 1\ndeadline = {uniform = [1, 2]}"
    folder = tmp_path / "built"
    result = cli("build", "-", "-o", folder, "--max-regions", 1, input=text)
    assert result.returncode == 0 and result.stderr.count("the regions are left out") == 1
    assert "regions.json" not in os.listdir(folder)
    assert "H_1" in (folder / "regions.tex").read_text()
    assert "regions are left out" in cli("codegen", "-", "--max-regions", 1, input=text).stderr
    result = cli("codegen", "kruk2004", "--max-regions", 7, "-o", tmp_path / "a.c")
    assert result.returncode == 0 and "limit of 7 regions" in result.stderr


@pytest.mark.parametrize("name", METHODS)
def test_on_time_at_the_edge_and_on_extreme_states(tmp_path, name):
    network = METHODS[name]
    python, numpy, c = all_targets(tmp_path, network, regions=False)
    size = len(network.stations)
    edge = phi(network, [0] * size)  # every frontier is just zero
    beyond = [edge[0] + Fraction(1, 10**6), *edge[1:]]
    assert python.on_time(edge) and not python.on_time(beyond)
    q = np.array([edge, beyond, [0] * size, [1.7e308] * size], dtype=float)
    assert [python.on_time(row) for row in q.tolist()] == [True, False, True, False]
    assert numpy.on_time(q).tolist() == [c.call("on_time", row) for row in q] == [1, 0, 1, 0]
    negative = [-1.0, *map(float, python.DEADLINES[1:])]
    assert not (python.on_time(q[2], None, negative) or numpy.on_time(q[2], None, negative))
    assert c.call("on_time", q[2], None, negative) == 0 and c.call("on_time", -q[0]) == -1
    with pytest.raises(ValueError, match="negative"):
        python.on_time([-1] * size)
    q = np.array([[5e-324] * size, [1e300] * size, [1e300, *[0] * (size - 1)]])
    exact = [symedf.invert(network, row) for row in q]
    for values in (list(map(python.frontiers, q.tolist())), numpy.frontiers(q), c.frontiers(q)):
        assert_close(values, exact, network)


@pytest.mark.parametrize("network", [paper(), mesh(4, 7), numbered([[1, 2]] * 20, range(20))])
def test_c_names_the_region(tmp_path, network):
    c, table = Compiled(write(tmp_path, network, "c"), tmp_path), symedf.derive(network)
    states = list(random_states(network, 0, 25))
    expected = [symedf.evaluate(network, state).region for state in states]
    assert len(set(expected)) > 3
    for given in ((), (None, None)):
        assert [
            table[c.call("region", np.array(s, float), *given)].name for s in states
        ] == expected
    reversed_order = [-float(k.deadline.largest) for k in network.classes]
    assert c.call("region", np.ones(4), None, reversed_order) == -2
    assert c.call("region", -np.ones(4)) == -1


MAIN = """#include "edf_c.c"
#include <stdio.h>
int main(void) {
    REAL q[3 * EDF_STATIONS], f[3 * EDF_STATIONS], sizes[] = {0, 1, 40, 900, LARGEST};
    unsigned long seed = 1;
    int bad = 0;
    for (int round = 0; round < 300; round++) {
        for (int j = 0; j < 3 * EDF_STATIONS; j++)
            q[j] = sizes[(seed = seed * 48271 % 2147483647) % (unsigned)(2 + round % 4)];
        bad |= edf_frontiers_batch(3, q, f) | edf_frontiers_batch_with(3, q, NULL, NULL, f);
        bad |= edf_on_time(q) < 0 || edf_on_time_with(q, NULL, NULL) < 0;
#ifdef EDF_REGIONS
        bad |= edf_region(q) < 0 || edf_region_with(q, NULL, NULL) >= EDF_REGIONS;
#endif
    }
    printf("%d", bad);
    return 0;
}
"""


def write_wary_case(folder, name, compiler):
    """Each method is in single precision under one compiler, and in double under the other."""
    single = (compiler == "gcc") == (name in ("unrolled", "curved"))
    normalize = name == "sweep"
    source = write(folder, METHODS[name], "c", float32=single, normalize=normalize, max_regions=500)
    main = MAIN.replace("REAL", "float" if single else "double")
    (folder / "main.c").write_text(main.replace("LARGEST", "FLT_MAX" if single else "DBL_MAX"))
    return source


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
@pytest.mark.parametrize("name", METHODS)
def test_c_is_clean_under_the_sanitizers(tmp_path, name, compiler):
    need_sanitizers(compiler)
    write_wary_case(tmp_path, name, compiler)
    subprocess.run([compiler, *WARY, *SANITIZERS, "main.c", "-lm"], cwd=tmp_path, check=True)
    assert run_sanitized(tmp_path / "a.out") == b"0"


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
@pytest.mark.parametrize("name", METHODS)
def test_c_draws_no_warning_and_keeps_within_its_stack(tmp_path, name, compiler):
    need(compiler)
    source = write_wary_case(tmp_path, name, compiler)
    flags = [*WARY, "-Os", "-DEDF_VECTORS=0", "-fstack-usage"]  # as for a microcontroller
    subprocess.run([compiler, *flags, "-c", source], cwd=tmp_path, check=True)
    frames = re.findall(r":edf_(\S+)\t(\d+)\t", (tmp_path / "edf_c.su").read_text())
    off_the_path = ("frontiers", "frontiers_batch", "on_time", "on_time_with", "region")
    deepest = sum(int(size) for name, size in frames if name not in off_the_path)
    stated = re.search(r"EDF_STACK_BYTES_ONE_WITH +(\d+)", source.with_suffix(".h").read_text())
    assert 0 < deepest <= int(stated[1])


@pytest.mark.parametrize("name", [*METHODS, "wide"])
def test_single_precision(tmp_path, name):
    network = METHODS.get(name) or random_network(5, kinds=("cdf", "discrete"), wide_rates=True)
    source = write(tmp_path, network, "c", float32=True, regions=name == "unrolled")
    assert "double" not in source.read_text() + source.with_suffix(".h").read_text()
    q = np.array(list(random_states(network, 0, 15)), dtype=np.float32)
    exact = [symedf.invert(network, row) for row in q.astype(float)]
    c = Compiled(source, tmp_path, real=np.float32)
    for given in ((), (None, None)):
        assert_close(c.frontiers(q, *given), exact, network, 2e-6)


def test_single_precision_refuses_what_it_cannot_hold():
    with pytest.raises(InputError, match="other units"):
        symedf.generate(numbered([[1]], [1], "1e-40"), "c", float32=True)
    with pytest.raises(InputError, match="only C"):
        symedf.generate(paper(), float32=True)


def test_the_compiled_evaluator(tmp_path):
    need("gcc")
    c = symedf.evaluator("kruk2004", "c")
    q = np.broadcast_to(np.int16([50, 58]), (3, 5000, 2))
    for states in (q, q.astype(float), pd.DataFrame({2: [58], 1: [50]}), [50, 58]):
        assert c.frontiers(states).reshape(-1, 2)[-1].tolist() == pytest.approx([243.75, 181.25])
    assert c.frontiers([50, 58], ["0.5"] * 4).tolist() == [300, 242] and c.frontiers([]).size == 0
    assert c.REGIONS[c.region([50, 58])] == "III" and c.on_time([[1, 1], [999, 1]]).tolist() == [
        1,
        0,
    ]
    with pytest.raises(ValueError, match="negative"):
        c.frontiers([[1.0, -1.0]])
    assert type(c._library).__name__ == "CDLL"  # the kind that lets go of the lock
    (library,) = (tmp_path / "cache" / "symedf").iterdir()
    before = library.stat().st_ino
    assert pickle.loads(pickle.dumps(c.frontiers))([0, 0]).tolist() == [400, 400]
    assert library.stat().st_ino == before


def test_without_a_compiler_or_a_cache(tmp_path, monkeypatch):
    need("gcc")
    (tmp_path / "cache").write_text("not a folder")
    assert symedf.evaluator(UNIFORM, "c").frontiers([0, 0]).tolist() == [300, 300]
    monkeypatch.setenv("CC", "false")
    with pytest.raises(SymedfError, match=r'compiler failed.*"numpy"'):
        symedf.evaluator(paper(), "c")
    monkeypatch.delenv("CC")
    monkeypatch.setenv("PATH", "")
    with pytest.raises(SymedfError, match=r'no C compiler.*"numpy"'):
        symedf.evaluator(paper(), "c")


def test_code_size_is_linear_in_the_visits():
    for target in ("python", "numpy", "c"):
        small, large = (
            len("".join(symedf.generate(mesh(n, 4 * n), target, regions=False).values()))
            for n in (20, 80)
        )
        assert small < large < 4 * small


def test_a_rate_that_stands_for_none(tmp_path):
    network = mesh(10, 20, 1).replace({k: {"rate": "1e-20"} for k in (1, 2, 3)})
    q = np.random.default_rng(0).integers(0, 200, (40, 10)).astype(float)
    exact = [symedf.invert(network, row) for row in q.tolist()]
    python, numpy, c = all_targets(tmp_path, network, regions=False)
    assert "_raise" in vars(numpy)
    for values in (list(map(python.frontiers, q)), numpy.frontiers(q), c.frontiers(q)):
        assert_close(values, exact, network)


@pytest.mark.parametrize("name", METHODS)
def test_a_deadline_that_stands_for_none(tmp_path, name):
    """A station of its own, with a huge deadline, changes nothing at the others."""
    network = METHODS[name].replace(deadline_order=None)
    size = len(network.stations)
    beside = network.replace({"idle": {"route": ["own"], "rate": 1, "deadline": "1e30"}})
    q = np.random.default_rng(0).integers(0, 250, (40, size + 1)).astype(float)
    q[20:] //= 8
    q[:5] *= 9
    exact = np.array([symedf.invert(network, row[:size]) for row in q.tolist()], dtype=float)
    python, numpy, c = all_targets(tmp_path, beside, regions=name == "unrolled")
    for values in (list(map(python.frontiers, q)), numpy.frontiers(q), c.frontiers(q)):
        assert_close(np.array(values)[:, :size], exact, network)
    on_time = (exact.min(axis=1) >= 0).tolist()
    assert [python.on_time(row) for row in q] == numpy.on_time(q).tolist() == on_time
    assert [c.call("on_time", row) for row in q] == on_time and len(set(on_time)) == 2
    if name == "unrolled":
        names = [symedf.evaluate(beside, row).region for row in q.tolist()]
        assert list(map(python.region, q)) == [numpy.REGIONS[n] for n in numpy.region(q)] == names
        assert [numpy.REGIONS[c.call("region", row)] for row in q] == names


def test_irrational_roots_that_cancel_at_the_edge():
    """Along one route the queues add up: F_2 = 200 - Q_1 - Q_2, whatever F_1 is."""
    network = numbered([[1, 2]], [{"uniform": [100, 300]}], 1)
    python = symedf.evaluator(network)
    for first in map(Fraction, range(1, 100)):
        assert python.on_time([first, 200 - first])
        assert symedf.evaluate(network, [first, 200 - first]).on_time
        assert not symedf.evaluate(network, [first, 200 - first + Fraction(1, 10**40)]).on_time
    with pytest.raises(ValueError, match="1e-100 to 1e100"):
        python.frontiers([1, 1], rates=[1e200])
