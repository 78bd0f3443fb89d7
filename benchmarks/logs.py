"""``eval --states`` against copying its output with Python's ``csv`` module."""

import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.timing import heading, race, report

_ROWS = 10**6
_COPY = """
import csv, sys
with open(sys.argv[1], newline="") as source, open(sys.argv[2], "w", newline="") as copy:
    csv.writer(copy).writerows(csv.reader(source))
"""
_PEAK = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stderr=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024)
"""
_LOGS: dict[str, tuple[str, Callable[[int, float, float], str]]] = {
    "Whole numbers": ("1,2", lambda _, a, b: f"{a:.0f},{b:.0f}"),
    "A time stamp, and decimals": ("time,1,2", lambda n, a, b: f"{n / 10},{a:.4f},{b:.4f}"),
    "Semicolons and decimal commas": ("1;2", lambda _, a, b: f"{a:.2f};{b:.2f}".replace(".", ",")),
}


def _python(*arguments: object) -> str:
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def run() -> None:
    """Print the table. Each side is a whole process, start-up included."""
    heading("Logs", "a million rows")
    states = np.random.default_rng(0).uniform(0, 150, (_ROWS, 2)).tolist()
    with tempfile.TemporaryDirectory() as folder:
        log, out, copy = (Path(folder, name) for name in ("log.csv", "out.csv", "copy.csv"))
        ours = ["-m", "symedf", "eval", "kruk2004", "--states", log, "-o", out]
        for case, (header, row) in _LOGS.items():
            lines = [header, *(row(n, *state) for n, state in enumerate(states))]
            log.write_text("\n".join(lines))
            times = race(partial(_python, *ours), partial(_python, "-c", _COPY, out, copy), 3)
            report(case, *times, 0.333)
        peaks = []
        for count in (_ROWS // 10, _ROWS):
            log.write_text("\n".join(lines[: count + 1]))
            peaks.append(int(_python("-c", _PEAK, sys.executable, *ours)))
    print(f"\nMemory peaks at {peaks[0]} MB for {_ROWS // 10:,} rows, and {peaks[1]} MB for all.")
