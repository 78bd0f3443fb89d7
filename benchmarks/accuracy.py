"""Hold ``predict`` against ``simulate``, and write docs/background/accuracy.md and its picture."""

import statistics
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from jinja2 import Template
from matplotlib import style
from matplotlib.figure import Figure

import symedf
from benchmarks.panel import FAMILIES, PER_FAMILY, Case, hard_cases, panel
from symedf.answers.long_run import caveats
from symedf.answers.long_run.prediction import solution_of
from symedf.long_run.hazards import hazards_of
from symedf.printing.estimates import two_digits

SEED = 1
PRECISION = 0.15
LEAST_EVENTS = 2 * 10**7
MOST_EVENTS = 10**8
DOCS = Path(__file__).parent.parent / "docs"


class Point(NamedTuple):
    """One class. ``simulated`` is None if it was unresolved. ``doubts`` name its warnings."""

    group: str
    predicted: float
    heavy_traffic: float
    simulated: float | None
    doubts: frozenset[str]

    @property
    def ratio(self) -> float:
        """Above 1, the prediction is on the safe side."""
        assert self.simulated
        return self.predicted / self.simulated


def measure(case: Case) -> Iterator[Point]:
    """Every class of one network."""
    result = symedf.simulate(
        case.network,
        preemptive=case.preemptive,
        precision=PRECISION,
        min_events=LEAST_EVENTS,
        max_events=MOST_EVENTS,
    )
    print(f"{case.group}: {result!r}, {result.prediction!r}", file=sys.stderr)
    heavy = symedf.predict(case.network, model="heavy-traffic")
    solution = solution_of(result.prediction)
    doubts = caveats.doubts(case.network, hazards_of(case.network), solution, case.preemptive)
    for k, (name, c) in enumerate(result.classes.items()):
        own = frozenset(doubt for doubt, classes in doubts.items() if k in classes)
        yield Point(case.group, c.predicted, heavy.late[name], c.late_fraction, own)


def summary(points: Iterable[Point]) -> list[str]:
    """How many; the median factor of error; the share within 2; the range of the ratios."""
    ratios = sorted(point.ratio for point in points)
    if not ratios:
        return ["0", "", "", ""]
    factors = [max(ratio, 1 / max(ratio, 1e-300)) for ratio in ratios]
    within = sum(factor <= 2 for factor in factors) / len(factors)
    span = " to ".join(dict.fromkeys([two_digits(ratios[0]), two_digits(ratios[-1])]))
    return [str(len(ratios)), f"{statistics.median(factors):.2f}", f"{within:.0%}", span]


def draw(points: Sequence[Point]) -> Figure:
    """The ratio against the simulated late fraction, in a panel for each family."""
    figure = Figure(figsize=(7.6, 5.6), layout="constrained")
    panels = figure.subplots(3, len(FAMILIES) // 3, sharex=True, sharey=True)
    for family, axes in zip(FAMILIES, panels.flat):
        axes.set(xscale="log", yscale="log", ylim=(0.05, 20))
        axes.set_title(family.name, fontsize=10)
        axes.set_yticks([0.1, 0.5, 2, 10], ["0.1", "0.5", "2", "10"])
        axes.axhspan(0.5, 2, color="0.92")
        axes.axhline(1, color="0.4", linewidth=0.6)
        for is_warned, shape in ((False, "o"), (True, "x")):
            own = [p for p in points if p.group == family.name and bool(p.doubts) == is_warned]
            ratios = [min(max(point.ratio, 0.055), 18) for point in own]
            axes.plot([point.simulated for point in own], ratios, shape, markersize=3.5)
    figure.supxlabel("simulated late fraction; a cross marks a warning", fontsize=10)
    figure.supylabel("predicted / simulated", fontsize=10)
    return figure


def write(drawn: Sequence[Point], hard: Sequence[Point]) -> None:
    """Write the page and the picture."""
    points = [point for point in drawn if point.simulated]
    hard = [point for point in hard if point.simulated]
    context = {
        "networks": PER_FAMILY * len(FAMILIES),
        "classes": len(drawn),
        "whole": summary(points),
        "heavy": summary(p._replace(predicted=p.heavy_traffic) for p in points),
        "families": {f.name: summary(p for p in points if p.group == f.name) for f in FAMILIES},
        "common": summary(p for p in points if (p.simulated or 0) >= 1e-5),
        "rare": summary(p for p in points if (p.simulated or 0) < 1e-5),
        "hard": {h.group: summary(p for p in hard if p.group == h.group) for h in hard},
        "warned": {d: summary(p for p in points if d in p.doubts) for d in caveats.DOUBTS},
        "unwarned": summary(p for p in points if not p.doubts),
        "caveats": caveats,
        "precision": PRECISION,
        "events": MOST_EVENTS,
        "seed": SEED,
    }
    source = Path(__file__).with_name("accuracy.md.j2").read_text(encoding="utf-8")
    page = Template(source, trim_blocks=True, keep_trailing_newline=True).render(context)
    (DOCS / "background" / "accuracy.md").write_text(page, encoding="utf-8")
    with style.context("default"):
        draw(points).savefig(DOCS / "images" / "accuracy.png", dpi=120, metadata={"Software": None})


def measure_all(cases: Iterable[Case]) -> list[Point]:
    """Every class of every network."""
    return [point for case in cases for point in measure(case)]


if __name__ == "__main__":
    write(measure_all(panel(SEED)), measure_all(hard_cases()))
