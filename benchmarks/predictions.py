"""``predict`` against its time budgets, in process."""

from functools import partial

import symedf
from benchmarks.families import mesh
from benchmarks.timing import timed


def run() -> None:
    """Print the table. The error is the worst class's standard error, relative to its estimate."""
    print("\n## Predictions\n\n| Case | Method | Time | Target | Error |\n|---|---|---|---|---|")
    for case, network, rounds, budget in (
        ("The paper's network", symedf.load("kruk2004"), 50, 0.005),
        ("mesh(14, 70)", mesh(14, 70), 3, 2),
        ("mesh(46, 240)", mesh(46, 240), 1, 20),
    ):
        result = symedf.predict(network)
        seconds = min(timed(partial(symedf.predict, network)) for _ in range(rounds))
        worst = max(result.late, key=result.late.__getitem__)
        error = (result.standard_error[worst] or 0) / result.late[worst]
        goal = f"{budget:g} s" + ", missed" * (seconds > budget or 2 * error > 0.1)
        shown = f"{error:.1%}" if error else ""
        print(f"| {case} | {result.method} | {seconds:.3g} s | {goal} | {shown} |", flush=True)
