"""Batches in C that take many states side by side: in stages, or in passes."""

import subprocess
from fractions import Fraction

import numpy as np
import pytest

import symedf
from benchmarks.families import mesh, scattered, two_way
from symedf.codegen.blueprint import Blueprint
from symedf.codegen.c import C
from symedf.codegen.parameters import Parameters
from tests.codegen.batches import WANTED, Counted, soak
from tests.evaluators import SANITIZERS, WARY, assert_close, need_sanitizers, run_sanitized, write
from tests.support import need, numbered

METHODS = {"line": "stages", "mesh": "passes", "long": "passes with ways"}
NETWORKS = {"stages": two_way(7), "passes": scattered(9, 9, 6)}


def compiled(folder, network, *flags):
    return Counted(write(folder, network, "c", regions=False), ("gcc", "-O1", *flags))


def exact_frontiers(network, q):
    return [symedf.invert(network, row) for row in q.tolist()]


@pytest.mark.parametrize(("shape", "method"), METHODS.items())
def test_each_method_in_both_precisions_and_with_both_kinds_of_numbers(shape, method):
    assert soak([1, 4], [shape]).keys() >= {what for what in WANTED if method in what}


def test_a_long_line_takes_stages_of_few_shapes():
    batches = C(Blueprint(Parameters(two_way(150), "queue", False))).batches
    assert batches.own and batches.given and not batches.passes
    assert len(batches.kernels) < 20


@pytest.mark.parametrize("name", NETWORKS)
def test_without_vectors_a_batch_goes_state_by_state(tmp_path, name):
    network = NETWORKS[name]
    c = compiled(tmp_path, network, "-DEDF_VECTORS=0")
    q = np.random.default_rng(0).uniform(0, 150, (40, len(network.stations)))
    exact = exact_frontiers(network, q)
    for given in ((), (None, None)):
        assert_close(c.frontiers(q, *given), exact, network)
    counts = c.counts()
    assert counts["run"] == counts["pass"] == 0
    q[20, 1] = -1
    assert c.status(q, np.empty_like(q)) == c.status(q, np.empty_like(q), None, None) == 1


def test_passes_that_do_not_pay_leave_the_batch_to_the_sweep(tmp_path):
    network = scattered(20, 100, 10)
    c = compiled(tmp_path, network)
    states = np.random.default_rng(0).uniform(0, 10, (8, 20))
    f = c.frontiers(np.tile(states, (600, 1)))
    counts = c.counts()
    assert 0 < counts["pass"] < 100 and counts["sweep"] > 4500
    assert_close(f, exact_frontiers(network, states) * 600, network)


@pytest.mark.parametrize("network", [two_way(7), mesh(10, 20)])
def test_extreme_states_and_rates_among_ordinary_ones(tmp_path, network):
    c = compiled(tmp_path, network)
    size = len(network.stations)
    rng = np.random.default_rng(0)
    q = rng.uniform(0, 150, (48, size))
    q[::4] *= rng.choice([-0.0, 5e-324, 1, 1e150, 1e300], (12, size))
    assert_close(c.frontiers(q), exact_frontiers(network, q), network)
    counts = c.counts()
    assert counts["run"] + counts["pass"] > 0

    # Where a sum overflows, a frontier is still no higher than its own queue makes it.
    q[1] = 1.7e308
    for rate in (1e10, 1e-310):  # the second has no reciprocal
        rates = np.full(len(network.classes), rate)
        scaled = q * min(1, rate)
        f = c.frontiers(scaled, rates, None)
        assert np.all((f[1] < -1e296) & (f[1] != -np.finfo(float).max))
        unit_rates = network.replace({name: {"rate": 1} for name in network.class_names})
        assert_close(f[2::4], exact_frontiers(unit_rates, scaled[2::4] / rate), network)


def test_single_precision_passes_tell_close_deadlines_apart(tmp_path):
    """Many flows at a station widen its margin for rounding, to more than these deadlines span."""
    rng = np.random.default_rng(0)
    routes = [c.route for c in mesh(6, 150).classes]
    deadlines = [1024 + Fraction(int(n), 1024) for n in rng.integers(0, 100, len(routes))]
    network = numbered(routes, deadlines, [1] * len(routes))
    source = write(tmp_path, network, "c", regions=False, float32=True)
    c = Counted(source, real=np.float32)
    states = rng.choice([0, 1 / 256, 1 / 32, 1 / 4], (16, 6))
    f = c.frontiers(np.tile(states, (4, 1)).astype(np.float32))
    assert_close(f, exact_frontiers(network, states) * 4, network, 1e-6)
    assert c.counts()["sweep"] < 32


@pytest.mark.parametrize("unit", [Fraction(1, 10**40), 1, 10**40])
def test_a_heavy_flow_at_the_frontier_hides_no_rise(tmp_path, unit):
    """A Newton step that counts a heavy flow barely moves, though the frontier is far above."""
    base = mesh(10, 20, 2)
    rng = np.random.default_rng(0)
    rates = [Fraction(10) ** int(rng.choice([0, 0, 18])) / unit for _ in base.classes]
    deadlines = [int(rng.choice([-100, 0, 100, 300, 700])) * unit for _ in base.classes]
    network = numbered([c.route for c in base.classes], deadlines, rates)
    c = compiled(tmp_path, network)
    q = rng.choice([0.0, 1, 30, 100, 700], (64, 10))
    assert_close(c.frontiers(q), exact_frontiers(network, q), network, 1e-12)
    assert c.counts()["sweep"] < 32


@pytest.mark.parametrize("name", NETWORKS)
def test_narrow_rows_for_a_small_stack(tmp_path, monkeypatch, name):
    monkeypatch.setattr("symedf.codegen.lanes._STACK_BYTES", 0)
    network = NETWORKS[name]
    c = compiled(tmp_path, network)
    assert "EDF_LANES = 8" in (tmp_path / "edf_c.c").read_text()
    q = np.random.default_rng(0).uniform(0, 150, (21, len(network.stations)))
    assert_close(c.frontiers(q), exact_frontiers(network, q), network)


EXACT_FIT = """#include "edf_c.c"
#include <stdio.h>
#include <stdlib.h>
int main(void) {
    int bad = 0;
    for (size_t n = 1; n < 150; n += 7) {
        REAL *q = (REAL *)malloc(n * EDF_STATIONS * sizeof *q);
        for (size_t i = 0; i < n * EDF_STATIONS; i++)
            q[i] = (REAL)(i * i % 97);
        bad |= edf_frontiers_batch(n, q, q);
        for (size_t i = 0; i < n * EDF_STATIONS; i++)
            q[i] = (REAL)(i % 3);
        bad |= edf_frontiers_batch_with(n, q, NULL, NULL, q);
        free(q);
    }
    printf("%d", bad);
    return 0;
}
"""


@pytest.mark.parametrize(("name", "compiler"), [("stages", "clang"), ("passes", "gcc")])
def test_a_batch_stays_within_its_arrays(tmp_path, name, compiler):
    need_sanitizers(compiler)
    single = name == "passes"
    write(tmp_path, NETWORKS[name], "c", regions=False, float32=single)
    (tmp_path / "main.c").write_text(EXACT_FIT.replace("REAL", "float" if single else "double"))
    subprocess.run([compiler, *WARY, *SANITIZERS, "main.c"], cwd=tmp_path, check=True)
    assert run_sanitized(tmp_path / "a.out") == b"0"
    as_cpp = ["clang", "-x", "c++", "-Wall", "-Wextra", "-Werror", "-fsyntax-only", "edf_c.c"]
    need("clang")
    subprocess.run(as_cpp, cwd=tmp_path, check=True)


# Each call runs in a thread whose stack is painted first. What is no longer painted was used.
PAINTED = """#include "edf_c.h"
#include <pthread.h>
#include <stdio.h>
#include <string.h>
static double q[100 * EDF_STATIONS], f[100 * EDF_STATIONS];
static unsigned char stack[1 << 20] __attribute__((aligned(4096)));
static void *call(void *which) {
    switch (*(int *)which) {
    case 1: edf_frontiers_batch(100, q, f); break;
    case 2: edf_frontiers_batch_with(100, q, NULL, NULL, f); break;
    case 3: edf_frontiers(q, f); edf_on_time(q); break;
    case 4: edf_frontiers_with(q, NULL, NULL, f); edf_on_time_with(q, NULL, NULL); break;
    }
    return NULL;
}
static long used(int which) {
    pthread_attr_t attributes;
    pthread_t thread;
    size_t untouched = 0;
    memset(stack, 0xA5, sizeof stack);
    pthread_attr_init(&attributes);
    pthread_attr_setstack(&attributes, stack, sizeof stack);
    pthread_create(&thread, &attributes, call, &which);
    pthread_join(thread, NULL);
    while (stack[untouched] == 0xA5)
        untouched++;
    return (long)(sizeof stack - untouched);
}
int main(void) {
    const long stated[] = {EDF_STACK_BYTES, EDF_STACK_BYTES_WITH, EDF_STACK_BYTES_ONE,
        EDF_STACK_BYTES_ONE_WITH};
    used(0);
    for (int which = 1; which <= 4; which++)
        printf("%ld %ld\\n", used(which) - used(0), stated[which - 1]);
    return 0;
}
"""


@pytest.mark.parametrize("network", [two_way(40), mesh(46, 240)])
def test_the_header_bounds_the_stack(tmp_path, network):
    need("gcc")
    source = write(tmp_path, network, "c", regions=False)
    (tmp_path / "main.c").write_text(PAINTED)
    command = ["gcc", "-O3", "-march=native", "-fno-plt", "-pthread", "main.c", source]
    subprocess.run(command, cwd=tmp_path, check=True)
    lines = subprocess.check_output([tmp_path / "a.out"], text=True).splitlines()
    used, stated = np.array([line.split() for line in lines], dtype=int).T
    assert np.all(used <= stated)
    assert np.all(used[:2] > stated[:2] / 2) and stated[2:].max() < stated[:2].min()
