"""Hold ``predict`` against ``simulate``, and write docs/background/accuracy.md and its picture."""

import math
import statistics
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from jinja2 import Template
from matplotlib import style
from matplotlib.figure import Figure

import symedf
from benchmarks.panel import MIXES, Case, hard_cases, panel
from symedf.answers.long_run import caveats
from symedf.drawing.scene import STROKES
from symedf.printing.estimates import two_digits

SEED, PRECISION, BUDGET = 1, 0.15, 2 * 10**9
_LOWEST = 0.03  # of the picture's ratios
DOCS = Path(__file__).parent.parent / "docs"


class Point(NamedTuple):
    """One class whose late fraction was resolved. ``doubts`` name the warnings that it got."""

    group: str
    predicted: float
    simulated: float
    interval: tuple[float, float]
    is_watched: bool
    doubts: frozenset[str]

    @property
    def ratio(self) -> float:
        """Above 1, the prediction is on the safe side."""
        return self.predicted / self.simulated


def measure(case: Case) -> Iterator[Point]:
    """The watched class is the one aimed at, or else the one that is late most often."""
    result = symedf.simulate(
        case.network, customer_class=case.aim, precision=PRECISION, max_events=BUDGET
    )
    print(f"{case.group}: {result!r}", file=sys.stderr)
    watched = case.aim or max(result.classes, key=lambda k: result.classes[k].late_fraction or 0)
    assert result.classes[watched].late_fraction, "every network must count"
    doubts = caveats.doubts(case.network, list(result.prediction.late.values()))
    for k, (name, c) in enumerate(result.classes.items()):
        if c.late_fraction and c.late_interval:
            own = frozenset(doubt for doubt, classes in doubts.items() if k in classes)
            measured = c.predicted, c.late_fraction, c.late_interval
            yield Point(case.group, *measured, name == watched, own)


def summary(points: Iterable[Point]) -> list[str]:
    """How many; the median factor of error; how many are within 2; the range of the ratios."""
    ratios = sorted(point.ratio for point in points)
    if not ratios:
        return ["0", "", "", ""]
    errors = [max(ratio, 1 / ratio) for ratio in ratios]
    span = " to ".join(dict.fromkeys(map(two_digits, (ratios[0], ratios[-1]))))
    within = sum(error <= 2 for error in errors)
    return [str(len(ratios)), f"{statistics.median(errors):.2f}", str(within), span]


def draw(usual: Sequence[Point], hard: Sequence[Point]) -> Figure:
    """The ratio against the simulated late fraction, with the simulation's 95% interval."""
    figure = Figure(figsize=(7.2, 3.6), layout="constrained")
    axes = figure.add_subplot(xscale="log", yscale="log")
    axes.axhspan(0.5, 2, color="0.92")
    axes.axhline(1, color="0.4", linewidth=0.6)
    series = [(mix, [p for p in usual if p.group == mix]) for mix in MIXES]
    for (label, points), colour, marker in zip(
        [*series, ("Hard cases", list(hard))], [*STROKES[:4], "777777"], "os^Dx"
    ):
        ratios = [point.ratio for point in points]
        bars = [[abs(p.ratio - p.predicted / p.interval[n]) for p in points] for n in (1, 0)]
        late = [point.simulated for point in points]
        axes.errorbar(late, ratios, bars, fmt=marker, color=f"#{colour}", ms=4, lw=0.7, label=label)
    for point in (point for point in (*usual, *hard) if point.ratio < _LOWEST):
        words = f"\N{DOWNWARDS ARROW} {two_digits(point.ratio)}"
        axes.text(point.simulated, 1.1 * _LOWEST, words, color="#777777", fontsize=9)
    axes.set_ylim(_LOWEST, 1 / _LOWEST)
    ticks = [0.1, 0.5, 1, 2, 10]
    axes.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.set(xlabel="simulated late fraction", ylabel="predicted / simulated")
    figure.legend(loc="outside lower center", ncols=3, frameon=False, fontsize=9)
    return figure


def write(usual: Sequence[Point], hard: Sequence[Point]) -> None:
    """Write the page and the picture."""
    main, known = ([point for point in points if point.is_watched] for points in (usual, hard))
    every = [*usual, *hard]
    context = {
        "whole": summary(main),
        "mixes": {mix: summary(p for p in main if p.group == mix) for mix in MIXES},
        "depths": {
            f"Late fractions {words}": summary(
                p for p in main if low <= math.log10(p.predicted) < high
            )
            for words, low, high in (("above 1e-5", -5, 0), ("below 1e-5", -99, -5))
        },
        "hard": {g: summary(p for p in known if p.group == g) for g in (p.group for p in known)},
        "warned": {d: summary(p for p in every if p.doubts == {d}) for d in caveats.DOUBTS},
        "several": summary(p for p in every if len(p.doubts) > 1),
        "unwarned": summary(p for p in every if not p.doubts),
        "caveats": caveats,
        "precision": PRECISION,
        "seed": SEED,
    }
    source = Path(__file__).with_name("accuracy.md.j2").read_text(encoding="utf-8")
    page = Template(source, trim_blocks=True, keep_trailing_newline=True).render(context)
    (DOCS / "accuracy.md").write_text(page, encoding="utf-8")
    with style.context("default"):
        path = DOCS / "images" / "accuracy.png"
        draw(main, known).savefig(path, dpi=130, metadata={"Software": None})


if __name__ == "__main__":
    write(*([p for case in cases(SEED) for p in measure(case)] for cases in (panel, hard_cases)))
