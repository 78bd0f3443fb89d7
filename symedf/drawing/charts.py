"""Simulated lead-time c.d.f.s against the theory, after Figures 4-6."""

from collections.abc import Sequence
from typing import NamedTuple

from symedf.drawing.axes import Axes, Panels, add_legend, padded
from symedf.drawing.scene import BLACK, PALE, Area, Line, Scene, fitted


class Panel(NamedTuple):
    """One station's curves over ``lead_times``."""

    station: str
    lead_times: Sequence[float]
    minimum: Sequence[float]
    mean: Sequence[float]
    maximum: Sequence[float]
    theory: Sequence[float]
    normalized: Sequence[float]


_THEORY = "5E3C99"  # no class has this colour
_STYLES = {
    "mean": ("simulated mean", Line([], BLACK, 1.3, (1.3, 1.3))),
    "theory": ("theory", Line([], _THEORY, 1.0, (5, 2.5))),
    "normalized": ("normalised theory", Line([], _THEORY, 1.0)),
}


def comparison_scene(panels: Sequence[Panel], label: str, width: float | None = None) -> Scene:
    """The ``panels``, one for each station. ``label`` is that of the lead times.

    ``width`` is in points, or None for the natural one. Raises ``InputError`` if it is too small.
    """
    room = Panels.within(width, len(panels))
    return fitted(lambda span: _scene(panels, label, room._replace(span=span)), room.span, width)


def _scene(panels: Sequence[Panel], label: str, room: Panels) -> Scene:
    scene = Scene(caption=["Simulated c.d.f.s of the lead times, against the theory."])
    for n, panel in enumerate(panels):
        times = panel.lead_times
        size, origin = room.place(n)
        axes = Axes(scene, padded(times[0], times[-1], 0.02), padded(0, 1, 0.04), size, origin)
        axes.frame(("", label), ("", "c.d.f."), f"Station {panel.station}")
        lower = axes.path(zip(times, panel.minimum))
        upper = axes.path(zip(times, panel.maximum))
        scene.areas.append(Area(lower + upper[::-1], PALE, outlined=False))
        for curve, (_, style) in reversed(_STYLES.items()):
            points = axes.path(zip(times, getattr(panel, curve)))
            scene.lines.append(style._replace(points=points))
    entries = [("simulated range", Line([], PALE, 6.0)), *_STYLES.values()]
    add_legend(scene, entries)
    return scene
