"""``eval --states`` against copying its output with Python's ``csv`` module."""

import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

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


class _Form(NamedTuple):
    """A log's header, and the lines that it has for the nth state."""

    header: str
    lines: Callable[[int, float, float], str]


_WIDE = {
    "Whole numbers": _Form("1,2", lambda _, a, b: f"{a:.0f},{b:.0f}"),
    "A time stamp, and decimals": _Form("time,1,2", lambda n, a, b: f"{n / 10},{a:.4f},{b:.4f}"),
    "Semicolons and decimal commas": _Form(
        "1;2", lambda _, a, b: f"{a:.2f};{b:.2f}".replace(".", ",")
    ),
}
_LONG = {
    "Long form": _Form("time,station,value", lambda n, a, b: f"{n},1,{a:.0f}\n{n},2,{b:.0f}"),
    "Long form, with another metric": _Form(
        "time,station,metric,value",
        lambda n, a, b: f"{n},1,queue,{a:.0f}\n{n},1,latency,{b:.2f}\n{n},2,queue,{b:.0f}",
    ),
}


def _python(*arguments: object) -> str:
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def _write(log: Path, form: _Form, states: list[list[float]]) -> None:
    lines = (form.lines(n, *state) for n, state in enumerate(states))
    log.write_text("\n".join([form.header, *lines]))


def run() -> None:
    """Print the table. Each side is a whole process, start-up included.

    The baseline copies the answer, which has one row for each state, however many the log has.
    """
    heading("Logs", "a million states")
    states = np.random.default_rng(0).uniform(0, 150, (_ROWS, 2)).tolist()
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log.csv")
        out = Path(folder, "out.csv")
        copy = Path(folder, "copy.csv")
        ours = ["-m", "symedf", "eval", "kruk2004", "--states", log, "-o", out]
        for case, form in (_WIDE | _LONG).items():
            _write(log, form, states)
            times = race(partial(_python, *ours), partial(_python, "-c", _COPY, out, copy), 3)
            report(case, *times)
        print()
        for case in ("Semicolons and decimal commas", "Long form"):
            peaks = []
            for count in (_ROWS // 10, _ROWS):
                _write(log, (_WIDE | _LONG)[case], states[:count])
                peaks.append(int(_python("-c", _PEAK, sys.executable, *ours)))
            tenth = f"{peaks[0]} MB for {_ROWS // 10:,} states"
            print(f"{case}: memory peaks at {tenth}, and {peaks[1]} MB for all.")
