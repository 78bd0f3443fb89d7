"""The compiled evaluator shares a large batch among threads."""

import pickle
import threading
from unittest import mock

import numpy as np
import pytest

import symedf
from benchmarks.families import mesh
from symedf.codegen import threads
from tests.evaluators import assert_close
from tests.support import need

NETWORK = mesh(46, 240)


@pytest.fixture(scope="module", autouse=True)
def own_cache(tmp_path_factory):
    need("gcc")
    with mock.patch.dict("os.environ", XDG_CACHE_HOME=str(tmp_path_factory.mktemp("cache"))):
        yield


def test_the_same_bits_for_any_number_of_threads():
    q = np.random.default_rng(0).uniform(0, 150, (3, 3001, 46))
    q[1] /= 50
    rates = np.linspace(0.1, 1, 240)
    results = []
    for count in (1, 2, 7, None):
        c = symedf.evaluator(NETWORK, "c", regions=False, threads=count)
        assert q.size > 4 * c._BLOCK * 46
        calls = [c.frontiers(q), c.frontiers(q[:, ::2].astype(np.float32), rates), c.on_time(3 * q)]
        results.append([array.tobytes() for array in calls])
    assert results[1:] == results[:1] * 3
    assert_close(calls[0], symedf.evaluator(NETWORK, "numpy", regions=False).frontiers(q), NETWORK)
    assert np.array_equal(calls[2], c.frontiers(3 * q).min(axis=-1) >= 0)


def test_regions_and_an_invalid_row_in_any_block():
    c = symedf.evaluator("kruk2004", "c", threads=3)
    q = np.random.default_rng(0).integers(0, 200, (2 * c._BLOCK + 5, 2))
    assert np.array_equal(c.region(q), symedf.evaluator("kruk2004", "numpy").region(q))
    running = threading.active_count()
    for row in (0, c._BLOCK, -1):
        bad = q.copy()
        bad[row, 1] = -1
        for function in (c.frontiers, c.on_time):
            with pytest.raises(ValueError, match="negative"):
                function(bad)
    assert threading.active_count() == running


@pytest.mark.parametrize(("asked", "expected"), [(1, 1), (2, 2), (None, 3), (50, 4)])
def test_so_many_threads_work_at_once(asked, expected):
    c = pickle.loads(pickle.dumps(symedf.evaluator("kruk2004", "c", threads=asked)))
    together = threading.Barrier(expected, timeout=30)
    workers = set()

    def call(*_):
        if threading.get_ident() not in workers:
            workers.add(threading.get_ident())
            together.wait()

    with mock.patch.object(c, "_call", call), mock.patch.object(threads, "usable_cores", lambda: 3):
        c.frontiers(np.zeros((4 * c._BLOCK, 2)))
    assert len(workers) == expected


def test_a_system_that_can_start_no_thread():
    done = []
    with mock.patch.object(threading.Thread, "start", side_effect=RuntimeError):
        threads.spread(done.append, range(5), 5, threads=4)
    assert done == [0, 1, 2, 3, 4]


@pytest.mark.parametrize(("target", "count"), [("c", 0), ("c", 1.5), ("c", True), ("numpy", 2)])
def test_a_number_of_threads_that_cannot_be(target, count):
    with pytest.raises(symedf.InputError, match="threads"):
        symedf.evaluator("kruk2004", target, threads=count)
