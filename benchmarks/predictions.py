"""How long ``predict`` and ``design`` take, in process."""

from functools import partial

import symedf
from benchmarks.families import fab, mesh
from benchmarks.timing import timed


def _predict(case: str, network: symedf.Network, rounds: int) -> None:
    """The error is the worst class's standard error, relative to its estimate."""
    results = []
    seconds = min(timed(lambda: results.append(symedf.predict(network))) for _ in range(rounds))
    result = results[0]
    worst = max(result.late, key=result.late.__getitem__)
    error = (result.standard_error[worst] or 0) / result.late[worst]
    shown = f"{error:.1%}" if error else ""
    print(f"| `predict`, {case} | {seconds:.3g} s | {result.method} | {shown} |", flush=True)


def _design(example: str, vary: str) -> None:
    design = partial(symedf.design, example, 1e-3, vary)
    seconds = min(timed(design) for _ in range(2))
    print(f"| `design`, {example}, varying {vary} | {seconds:.3g} s | exact | |", flush=True)


def run() -> None:
    """Print the table."""
    print("\n## Predictions\n\n| Case | Time | Method | Error |\n|---|---|---|---|")
    _predict("the paper's network", symedf.load("kruk2004"), 20)
    _predict("mesh(14, 70)", mesh(14, 70), 1)
    _predict("mesh(46, 240)", mesh(46, 240), 1)
    _predict("the fab", fab(), 1)
    _design("kruk2004", "rates")
    _design("job-shop", "speed")
    _design("vehicle", "deadlines")
    _design("clinic", "servers")
