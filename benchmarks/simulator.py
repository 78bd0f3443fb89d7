"""The simulator: its cost per event, and what splitting gains."""

import io
import math
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import Any

import symedf
from benchmarks.ciw_model import ciw_simulation, count_events
from benchmarks.families import mesh
from benchmarks.rare_cases import rare_cases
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
    report("Non-preemptive EDF against Ciw", min(mine), min(theirs), 250)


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
        print(f"| {case} | | needs git, and commit {_SINGLE_LOOP} | | |")
        return
    ours = []
    theirs = []
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        for _ in range(2):
            ours.append(_per_event(_ROOT))
            theirs.append(_per_event(folder))
    report(case, min(ours), min(theirs), 0.667)


def _scale(small: symedf.Network) -> None:
    events = 32 * 10**6
    options: dict[str, Any] = {"profiles": 0, "min_events": events, "max_events": events}
    large, paper = race(
        partial(symedf.simulate, mesh(46, 240), {1: 5}, workers=1, **options),
        partial(symedf.simulate, small, {1: 5}, workers=1, **options),
        2,
    )
    report("mesh(46, 240) against the paper's network", large / events, paper / events, 0.333)


def _to_precision(network: symedf.Network, method: str) -> tuple[float, float, float]:
    """The mean seconds, the longest, and the mean estimate of the worst class."""
    times = []
    estimates = []
    for seed in range(_SEEDS):
        start = time.perf_counter()
        result = symedf.simulate(network, method=method, seed=seed, workers=2, max_events=10**11)
        times.append(time.perf_counter() - start)
        assert result.stopped == "complete"
        estimates.append(max(c.late_fraction or 0 for c in result.classes.values()))
    return sum(times) / _SEEDS, max(times), sum(estimates) / _SEEDS


def _rare(paper: symedf.Network) -> None:
    def single(late: float) -> symedf.Network:
        deadline = round(-10 * math.log(late))
        return symedf.Network(
            [{"route": [1], "rate": 0.9, "deadline": deadline, "service_rate": 1}]
        )

    doubled = {c.name: {"deadline": 2 * (c.largest_deadline or 0)} for c in paper.classes}
    cases = [
        ("M/M/1 at intensity 0.9", single(1e-4), single(1e-9), 30),
        ("The paper's network", paper, paper.replace(classes=doubled), 120),
    ]
    symedf.simulate(single(1e-2), method="splitting")  # compile, or load
    print(
        "\n| To 20%, on two cores | Late | Splitting (longest) | Target | Plain | Gain |\n"
        "|---|---|---|---|---|---|"
    )
    for name, common, rare, target in cases:
        plain, _, _ = _to_precision(common, "plain")
        mean, longest, first = _to_precision(common, "splitting")
        cells = f"{mean:.2g} s ({longest:.2g} s) | | {plain:.3g} s | {plain / mean:.0f}x"
        print(f"| {name} | {two_digits(first)} | {cells} |", flush=True)
        mean, longest, late = _to_precision(rare, "splitting")
        plain *= first / late  # it needs as many late bursts, which come that much less often
        cells = f"{mean:.2g} s ({longest:.2g} s) | {target} s"
        extrapolated = (
            f"{plain / 86400:.0f} days, extrapolated | {two_digits(plain / mean)}x, extrapolated"
        )
        print(
            f"| with longer deadlines | {two_digits(late)} | {cells} | {extrapolated} |", flush=True
        )


def _kinds_of_lateness() -> None:
    """Default runs, aimed at the first class. Each should take at most 60 s."""
    print("\n| To 20%, on two cores | Late | 95% interval | Known value | Events | Time |")
    print("|---|---|---|---|---|---|")
    for case in rare_cases():
        start = time.perf_counter()
        result = symedf.simulate(
            case.network, customer_class=1, preemptive=case.preemptive, workers=2
        )
        seconds = time.perf_counter() - start
        late, interval, _ = result.classes[1].cells()
        low, high = result.classes[1].late_interval or (0, 0)
        if not low <= case.late <= high:
            interval += ", which misses it"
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
    _rare(network)
    _kinds_of_lateness()
