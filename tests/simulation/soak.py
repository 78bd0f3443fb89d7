"""The simulator's long statistical checks: ``python -m tests.simulation.soak [SEEDS]``."""

import math
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from scipy import stats

import symedf
from benchmarks.rare_cases import flow
from symedf import Network
from tests.simulation import checks, exits

_LONG = 40  # seeds, from which the other checks run at their full length too


def least_covering(intervals):
    """If each covers with a chance of 95%, fewer than this do so once in 500 times."""
    return stats.binom.ppf(0.002, intervals, 0.95)


def check_coverage(seeds):
    for case in (checks.ALARM, checks.LIGHT, checks.BLOCKED, checks.POOL, checks.JAMMED):
        found = checks.coverage(case, seeds, method="splitting")
        print(
            f"{case.name}: {found.covered} of {found.runs} intervals cover, the worst misses by a "
            f"factor of {found.worst_miss:.2f}, and the mean is {found.mean_ratio:.3f} of exact",
            flush=True,
        )
        assert found.covered >= least_covering(seeds) and found.worst_miss < 2


def check_every_class(seeds):
    """Three classes that never meet. The effort goes to the first, and the others are far rarer."""
    network = Network(
        [flow(0.2, 24, route=[1, 2, 3]), flow(0.5, 34, route=[4]), flow(0.7, 64, route=[5])]
    )
    truths = [stats.gamma.sf(0.8 * 24, 3), math.exp(-0.5 * 34), math.exp(-0.3 * 64)]
    misses = []
    for seed in range(seeds):
        result = symedf.simulate(network, seed=seed, method="splitting")
        for found, truth in zip(result.classes.values(), truths):
            if found.late_interval:
                low, high = found.late_interval
                misses.append(max(1, low / truth, truth / high))
            assert truth < (found.late_bound or 1)
    print(
        f"every class: {misses.count(1)} of {len(misses)} intervals cover, and the worst misses by "
        f"a factor of {max(misses):.2f}; {3 * seeds - len(misses)} are unresolved",
        flush=True,
    )
    assert misses.count(1) >= least_covering(len(misses)) and max(misses) < 2


def check_executors():
    from distributed import Client

    expected = checks.some_profiles(workers=1)
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert checks.some_profiles(executor=pool) == expected
    options = {"n_workers": 1, "threads_per_worker": 2, "dashboard_address": None}
    with Client(host="127.0.0.1", **options) as client:
        assert checks.some_profiles(executor=client.get_executor()) == expected
    print("processes and Dask give the result of one thread", flush=True)


def check_agreement():
    for network in (checks.SINGLE_SERVERS, checks.POOLS):
        checks.assert_matches_ciw(network, until=20_000, widest=0.06)
    print("late fractions agree with Ciw's", flush=True)
    gaps = [checks.largest_gap(scale) for scale in (1, 3, 9)]
    print("toward heavy traffic, the gap to the theory is", *(f"{gap:.3f}" for gap in gaps))
    assert gaps[0] > gaps[1] > gaps[2] and gaps[2] < gaps[0] / 2


def check_exits():
    """The time in the network of the first class's customers as they leave, by three methods."""
    for name, network in exits.CASES.items():
        for preemptive in (True, False):
            found = exits.at_exit(network, preemptive, samples=1000)
            print(
                f"{name}, {'with' if preemptive else 'without'} preemption: {found.simulated:.1f} "
                f"simulated, {found.queue:.1f} by queues, {found.workload:.1f} by workloads",
                flush=True,
            )
            assert found.worst_error < 0.05
    for scv in (1, 0, 4):
        network = Network([flow(0.99, 200, service_time=100, service_scv=scv)], servers={1: 100})
        found = exits.at_exit(network, True, samples=200)
        print(
            f"a pool of 100 with service scv {scv}: {found.simulated:.1f} simulated, "
            f"{found.queue:.1f} by queues, {found.workload:.1f} by workloads",
            flush=True,
        )
        corrected = found.workload - 100 * (scv - 1) / 2
        assert found._replace(workload=corrected).worst_error < 0.05


def main(seeds):
    check_coverage(seeds)
    check_every_class(seeds)
    check_executors()
    if seeds >= _LONG:
        check_agreement()
        check_exits()


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else _LONG)
