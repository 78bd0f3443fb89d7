"""Deriving large tables. Our side runs in a new process each time, so no cache is warm."""

import json
import random
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any, TypeVar

import sympy

import symedf
from benchmarks.families import fab, ring, scattered, tandem, two_way
from benchmarks.timing import heading, report, timed

T = TypeVar("T")
_SAMPLE = 30


def _afresh(task: Callable[[], T]) -> T:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(task).result()


def _derive(parts: tuple[str, ...]) -> float:
    network = two_way(8)
    derive = symedf.derive  # imported here, outside the timing
    return timed(lambda: [getattr(r, part) for r in derive(network).regions for part in parts])


def _equations(network: symedf.Network, region: symedf.Region) -> list[Any]:
    """(7.10) with the region's classes queued."""
    rows = {j: -sympy.Symbol(f"Q_{j}") for j in network.stations}
    for c in network.classes:
        anchor = sympy.Symbol(f"y_{c.name}")
        for j in dict.fromkeys(c.route):  # only a first visit is ever queued
            if c.name in region.occupancy[j]:
                rows[j] += sympy.Symbol(f"lambda_{c.name}") * (anchor - sympy.Symbol(f"F_{j}"))
                anchor = sympy.Symbol(f"F_{j}")
    return list(rows.values())


def _against_solve() -> None:
    network = two_way(8)
    rng = random.Random(0)
    regions = symedf.derive(network).regions
    unknowns = sympy.symbols("F_1:9")
    seconds = 0.0
    for region in rng.sample(regions, _SAMPLE):
        equations = _equations(network, region)
        start = time.perf_counter()
        solution = sympy.solve(equations, unknowns)
        seconds += time.perf_counter() - start
        point = {x: rng.randrange(1, 10**6) for e in equations for x in e.free_symbols}
        for unknown, ours in zip(unknowns, region.frontiers.values()):
            assert (solution[unknown] - ours).xreplace(point) == 0
    parts = ("frontiers", "inequalities", "state_inequalities")
    for count, what in ((2, "and inequalities"), (3, "with inequalities in Q too")):
        mine = min(_afresh(partial(_derive, parts[:count])) for _ in range(3)) / len(regions)
        report(f"two-way(8), closed forms {what}, against `sympy.solve`", mine, seconds / _SAMPLE)


def _spread_tandem(kind: str) -> symedf.Network:
    """tandem(6), with each deadline uniform over a span of 100, or at one of that span's ends."""
    network = tandem(6)
    changes = {}
    for c in network.classes:
        assert c.largest_deadline is not None
        ends = [c.largest_deadline - 50, c.largest_deadline + 50]
        at_the_ends = {"values": ends, "probabilities": [0.5, 0.5]}
        changes[c.name] = {"deadline": {"uniform": ends} if kind == "uniform" else at_the_ends}
    return network.replace(classes=changes)


def _nested(network: symedf.Network) -> float:
    """Seconds per region, for nested formulas and inequalities."""
    derive = symedf.derive  # imported here, outside the timing
    seconds = timed(lambda: [(region.nested, region.inequalities) for region in derive(network)])
    return seconds / symedf.count_regions(network)


def _curved_against_linear() -> None:
    """Knots and discrete values give the same regions, so one baseline has just our regions."""
    networks = [_spread_tandem("uniform"), _spread_tandem("discrete"), ring(7)]
    rounds = [[_afresh(partial(_nested, network)) for network in networks] for _ in range(5)]
    curved, discrete, constant = map(min, zip(*rounds))
    counts = [f"{symedf.count_regions(network):,}" for network in networks]
    ours = f"{counts[0]} curved regions in nested form"
    report(
        f"{ours}, against {counts[1]} of discrete deadlines on the same routes", curved, discrete
    )
    report(f"{ours}, against the {counts[2]} of ring(7)", curved, constant)


def _stream(n: int) -> tuple[float, float]:
    """Seconds per region for the command, once started, and its peak memory in MB."""
    import symedf.documents.rendering  # noqa: F401  (loading it is not part of the work)
    from symedf.cli.tables import derive

    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "network.json")
        output = Path(folder, "regions.json")
        source.write_text(json.dumps(two_way(n).to_data()))
        seconds = timed(partial(derive, str(source), "json", "nested", output=output))
        with output.open() as file:
            regions = sum('"occupancy"' in line for line in file)
    peak = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]
    return seconds / regions, int(peak) / 1000


def _eval_seconds(network: symedf.Network) -> float:
    rng = random.Random(0)
    state = [str(rng.randrange(150)) for _ in network.stations]
    command = [sys.executable, "-m", "symedf", "eval", "-", *state]
    text = json.dumps(network.to_data())
    run = partial(subprocess.run, command, input=text, text=True, capture_output=True, check=True)
    return min(timed(run) for _ in range(3))


def run() -> None:
    """Print the table."""
    heading("Tables", "per region")
    _against_solve()
    _curved_against_linear()
    small, large = (min(_afresh(partial(_stream, n)) for _ in range(3)) for n in (8, 12))
    report("two-way(12) as nested JSON, against two-way(8)", large[0], small[0])
    print(f"\nStreaming two-way(12) peaks at {large[1]:.0f} MB.")
    for case, network in (
        ("100 stations and 200 classes", scattered(100, 200, 6)),
        ("the fab", fab()),
    ):
        print(f"`eval` on {case} takes {_eval_seconds(network):.1f} s, start-up included.")
