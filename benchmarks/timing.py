"""Time two sides in one run, and print the ratio."""

import time
from collections.abc import Callable
from math import inf


def timed(action: Callable[[], object]) -> float:
    """Seconds for one run."""
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def race(
    ours: Callable[[], object], theirs: Callable[[], object], rounds: int = 5
) -> tuple[float, float]:
    """Each side's best time. They take turns, so that a slow spell of the machine meets both."""
    best = [inf, inf]
    for _ in range(rounds):
        for side, action in enumerate((ours, theirs)):
            spent = 0.0
            while spent < 0.1:
                seconds = timed(action)
                best[side] = min(best[side], seconds)
                spent += seconds
    return best[0], best[1]


def _duration(seconds: float) -> str:
    for scale, unit in ((1, "s"), (1e3, "ms"), (1e6, "us")):
        if seconds * scale >= 1:
            return f"{seconds * scale:.3g} {unit}"
    return f"{seconds * 1e9:.3g} ns"


def heading(title: str, unit: str) -> None:
    """Start a Markdown table of ratios."""
    print(f"\n## {title}\n\n| Case | Ours, {unit} | Baseline | Ratio |\n|---|---|---|---|")


def report(case: str, ours: float, baseline: float) -> None:
    """One row: how many times faster our side is."""
    ratio = baseline / ours
    shown = f"{ratio:,.0f}" if ratio >= 100 else f"{ratio:.3g}"
    print(f"| {case} | {_duration(ours)} | {_duration(baseline)} | {shown}x |", flush=True)
