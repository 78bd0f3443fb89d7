"""The simulator: its cost per event, and what splitting gains."""

import io
import math
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import symedf
from benchmarks.ciw_model import ciw_simulation, count_events
from benchmarks.families import mesh
from benchmarks.rare_cases import flow, rare_cases
from benchmarks.timing import heading, race, report, timed
from symedf.printing.estimates import two_digits

_SEEDS = 3
_ROOT = Path(__file__).parent.parent
_SINGLE_LOOP = "6e1cc37"  # the commit of a release whose kernel is one hand-tuned function
_PER_EVENT = """
import time, symedf
def seconds(events):
    start = time.perf_counter()
    symedf.simulate("kruk2004", [50, 58], workers=1, min_events=events, max_events=events)
    return time.perf_counter() - start
seconds(1000)
print(seconds(10**8) / 10**8)
"""


def _against_ciw(network: symedf.Network) -> None:
    """Our side is the whole of ``simulate``, sampling included."""
    events = 10**8  # about what one of the paper's figures takes

    def ours(count: int = events) -> None:
        symedf.simulate(
            network, [50, 58], preemptive=False, workers=1, min_events=count, max_events=count
        )

    ours(1000)  # compile the kernel, or load it
    mine = []
    theirs = []
    for seed in range(2):
        mine.append(timed(ours) / events)
        simulation = ciw_simulation(network, seed)
        seconds = timed(partial(simulation.simulate_until_max_time, 50_000))
        theirs.append(seconds / count_events(simulation))
    report("Non-preemptive EDF against Ciw", min(mine), min(theirs))


def _per_event(folder: Path | str) -> float:
    """The seconds that an event takes, with the package in this folder."""
    environment = os.environ | {"PYTHONPATH": str(folder)}
    command = [sys.executable, "-c", _PER_EVENT]
    return float(subprocess.check_output(command, cwd=folder, env=environment))


def _against_single_loop() -> None:
    """What the kernel pays for being written as named steps. It needs the project's history."""
    case = "The kernel against one hand-tuned loop"
    try:
        archive = subprocess.check_output(["git", "archive", _SINGLE_LOOP], cwd=_ROOT)
    except (OSError, subprocess.CalledProcessError):
        print(f"| {case} | | needs git, and commit {_SINGLE_LOOP} | |")
        return
    ours = []
    theirs = []
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        for _ in range(2):
            ours.append(_per_event(_ROOT))
            theirs.append(_per_event(folder))
    report(case, min(ours), min(theirs))


def _scale(small: symedf.Network) -> None:
    events = 32 * 10**6
    options: dict[str, Any] = {"profiles": 0, "min_events": events, "max_events": events}
    large, paper = race(
        partial(symedf.simulate, mesh(46, 240), {1: 5}, workers=1, **options),
        partial(symedf.simulate, small, {1: 5}, workers=1, **options),
        2,
    )
    report("mesh(46, 240) against the paper's network", large / events, paper / events)


def _pool(servers: int) -> symedf.Network:
    """At intensity 0.95, with urgent customers who preempt the others."""
    rate = Fraction(19, 40) * servers
    deadline = 16 + Fraction(300, servers)
    classes = [flow(float(rate), deadline), flow(float(rate), deadline * Fraction(3, 2))]
    return symedf.Network(classes, servers={1: servers})


def _pool_cost(servers: int, method: str) -> float:
    """The best seconds per event, of two runs."""
    events = 2 * 10**7
    options: dict[str, Any] = {"min_events": events, "max_events": events, "replications": 2}
    best = math.inf
    for _ in range(2):
        start = time.process_time()
        result = symedf.simulate(_pool(servers), method=method, workers=1, **options)
        best = min(best, (time.process_time() - start) / result.events)
        assert result.method == method
    return best


def _pools() -> None:
    """A cost that grows with the logarithm of the servers rises by equal steps down the table."""
    print("\n| Servers | Plain, per event | Over one server's | Splitting | Over one server's |")
    print("|---|---|---|---|---|")
    single: dict[str, float] = {}
    for servers in (1, 10, 100, 1000, 10_000):
        cells = [f"{servers:,}"]
        for method in ("plain", "splitting"):
            if method == "splitting" and servers > 1000:  # too few events for a pilot run
                cells += ["", ""]
                continue
            cost = _pool_cost(servers, method)
            single.setdefault(method, cost)
            cells += [f"{cost * 1e9:.0f} ns", f"{cost / single[method]:.2f}x"]
        print(f"| {' | '.join(cells)} |", flush=True)


def _to_precision(network: symedf.Network, method: str, seeds: int) -> tuple[float, float, float]:
    """The mean seconds, the longest, and the mean estimate of the worst class."""
    times = []
    estimates = []
    for seed in range(seeds):
        start = time.perf_counter()
        result = symedf.simulate(network, method=method, seed=seed, workers=2, max_events=10**11)
        times.append(time.perf_counter() - start)
        assert result.stopped == "complete"
        estimates.append(max(c.late_fraction or 0 for c in result.classes.values()))
    return sum(times) / seeds, max(times), sum(estimates) / seeds


def _rare(paper: symedf.Network) -> None:
    def single(late: float) -> symedf.Network:
        deadline = round(-10 * math.log(late))
        return symedf.Network(
            [{"route": [1], "rate": 0.9, "deadline": deadline, "service_rate": 1}]
        )

    doubled = {c.name: {"deadline": 2 * (c.largest_deadline or 0)} for c in paper.classes}
    cases = [
        ("M/M/1 at intensity 0.9", single(1e-4), single(1e-9)),
        ("The paper's network", paper, paper.replace(classes=doubled)),
    ]
    symedf.simulate(single(1e-2), method="splitting")  # compile, or load
    print(
        "\n| To 20%, on two cores | Late | Splitting (longest) | Plain | Gain |\n"
        "|---|---|---|---|---|"
    )
    for name, common, rare in cases:
        plain, _, _ = _to_precision(common, "plain", 1)
        mean, longest, first = _to_precision(common, "splitting", _SEEDS)
        cells = f"{mean:.2g} s ({longest:.2g} s) | {plain:.3g} s | {plain / mean:.0f}x"
        print(f"| {name} | {two_digits(first)} | {cells} |", flush=True)
        mean, longest, late = _to_precision(rare, "splitting", _SEEDS)
        plain *= first / late  # it needs as many late bursts, which come that much less often
        cells = f"{mean:.2g} s ({longest:.2g} s)"
        extrapolated = (
            f"{plain / 86400:.0f} days, extrapolated | {two_digits(plain / mean)}x, extrapolated"
        )
        print(
            f"| with longer deadlines | {two_digits(late)} | {cells} | {extrapolated} |", flush=True
        )


def _kinds_of_lateness() -> None:
    """Default runs, aimed at the first class."""
    print("\n| To 20%, on two cores | Late | 95% interval | Known value | Events | Time |")
    print("|---|---|---|---|---|---|")
    for case in rare_cases():
        start = time.perf_counter()
        result = symedf.simulate(
            case.network, customer_class=1, preemptive=case.preemptive, workers=2
        )
        seconds = time.perf_counter() - start
        late, interval, _ = result.classes[1].cells()
        known = f"{case.late:.2e}, {case.source}"
        cells = [case.name, late, interval, known, two_digits(result.events), f"{seconds:.2g} s"]
        print(f"| {' | '.join(cells)} |", flush=True)


def run() -> None:
    """Print the tables."""
    heading("Simulator", "per event")
    network = symedf.load("kruk2004")
    _against_ciw(network)
    _against_single_loop()
    _scale(network)
    _pools()
    _rare(network)
    _kinds_of_lateness()
