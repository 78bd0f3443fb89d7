"""Simulated lead-time c.d.f.s against the theory, after Figures 4-6."""

from collections.abc import Sequence
from typing import NamedTuple

from symedf.drawing.axes import PANEL, PANEL_PITCH, Axes, add_legend, padded
from symedf.drawing.scene import BLACK, PALE, STROKES, Area, Line, Scene


class Panel(NamedTuple):
    """One station's curves over ``lead_times``."""

    station: str
    lead_times: Sequence[float]
    minimum: Sequence[float]
    mean: Sequence[float]
    maximum: Sequence[float]
    theory: Sequence[float]
    normalized: Sequence[float]


_STYLES = {
    "mean": ("simulated mean", Line([], BLACK, 1.3, (1.3, 1.3))),
    "theory": ("theory", Line([], STROKES[1], 1.0, (5, 2.5))),
    "normalized": ("normalised theory", Line([], STROKES[0], 1.0)),
}


def comparison_scene(panels: Sequence[Panel]) -> Scene:
    """A panel for each station, two to a row."""
    scene = Scene()
    for n, panel in enumerate(panels):
        ys = panel.lead_times
        origin = (n % 2 * PANEL_PITCH[0], -(n // 2) * PANEL_PITCH[1])
        axes = Axes(scene, padded(ys[0], ys[-1], 0.02), padded(0, 1, 0.04), PANEL, origin)
        axes.frame(("", "lead time"), ("", "c.d.f."), f"Station {panel.station}")
        outline = [*zip(ys, panel.minimum), *reversed([*zip(ys, panel.maximum)])]
        scene.areas.append(Area(axes.path(outline), PALE, outlined=False))
        for curve, (_, style) in reversed(_STYLES.items()):
            scene.lines.append(style._replace(points=axes.path(zip(ys, getattr(panel, curve)))))
    entries = [("simulated range", Line([], PALE, 6.0)), *_STYLES.values()]
    add_legend(scene, entries, PANEL[0] + PANEL_PITCH[0] * (len(panels) > 1) + 20)
    return scene
