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
                best[side], spent = min(best[side], seconds), spent + seconds
    return best[0], best[1]


def _duration(seconds: float) -> str:
    scale, unit = next(
        u
        for u in ((1, "s"), (1e3, "ms"), (1e6, "us"), (1e9, "ns"))
        if seconds * u[0] >= 1 or u[1] == "ns"
    )
    return f"{seconds * scale:.3g} {unit}"


def heading(title: str, unit: str) -> None:
    """Start a Markdown table of ratios."""
    print(
        f"\n## {title}\n\n"
        f"| Case | Ours, {unit} | Baseline | Ratio | Target |\n|---|---|---|---|---|"
    )


def report(case: str, ours: float, baseline: float, target: float | None = None) -> None:
    """One row: how many times faster our side is."""
    ratio = baseline / ours
    shown = f"{ratio:,.0f}" if ratio >= 100 else f"{ratio:.3g}"
    goal = "" if target is None else f"{target:g}x" + ("" if ratio >= target else ", missed")
    print(f"| {case} | {_duration(ours)} | {_duration(baseline)} | {shown}x | {goal} |", flush=True)
