"""Draw a scene with matplotlib, as PNG, SVG or PDF."""

import io
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from matplotlib import font_manager, style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.transforms import Bbox, BboxTransform, Transform

from symedf.drawing.polygons import mean_point
from symedf.drawing.scene import TEXT_SIZE, Frame, Label, Line, Point, Scene
from symedf.printing.latex import Latex

_FONT = "STIXGeneral"  # ships with matplotlib, so output is the same everywhere
_ALIGNMENTS = {0: "center", 1: "left", -1: "right"}
_UNDATED: dict[str, dict[str, None]] = {
    "png": {"Software": None},
    "svg": {"Date": None, "Creator": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}


def _content(label: Label) -> str:
    font = font_manager.get_font(font_manager.findfont(_FONT))
    text = "".join(c if font.get_char_index(ord(c)) else f"[U+{ord(c):04X}]" for c in label.text)
    if not label.symbol:
        return text
    return (f"${Latex()(label.symbol)}$ " + text.replace("$", r"\$")).strip()


def build_figure(scene: Scene) -> Figure:
    """A figure whose data coordinates are the scene's points."""
    width, height = scene.size
    figure = Figure(figsize=(width / 72, height / 72), facecolor="white")
    _draw_whole(scene, figure.add_axes((0, 0, 1, 1)))
    return figure


def draw_on(scene: Scene, axes: Axes) -> None:
    """Draw ``scene`` on a caller's ``axes``. They replace a lone frame, in its coordinates."""
    if len(scene.frames) == 1:
        _draw_in_frame(scene, scene.frames[0], axes)
    else:
        axes.set_aspect("equal")
        room_across = axes.bbox.width * 72 / axes.figure.dpi
        room_up = axes.bbox.height * 72 / axes.figure.dpi
        width, height = scene.size
        _draw_whole(scene, axes, scale=min(1, room_across / width, room_up / height))


def _draw_whole(scene: Scene, axes: Axes, scale: float = 1) -> None:
    left, bottom, right, top = scene.bounds()
    axes.set(xlim=(left, right), ylim=(bottom, top))
    axes.set_axis_off()
    _draw(scene, axes, axes.transData, scale)


def _draw_in_frame(scene: Scene, frame: Frame, axes: Axes) -> None:
    box = Bbox([frame.outline.points[0], frame.outline.points[2]])

    def inside(points: Sequence[Point]) -> bool:
        return box.fully_contains(*mean_point(points))

    lines = [line for line in scene.lines if line is not frame.outline and inside(line.points)]
    labels = [label for label in scene.labels if inside([label.centre])]
    to_data = BboxTransform(box, Bbox(list(zip(frame.x, frame.y))))
    axes.set(xlim=frame.x, ylim=frame.y)
    axes.set_xlabel(_content(frame.x_label), parse_math=bool(frame.x_label.symbol), usetex=False)
    axes.set_ylabel(_content(frame.y_label), parse_math=bool(frame.y_label.symbol), usetex=False)
    _draw(replace(scene, lines=lines, labels=labels), axes, to_data + axes.transData)
    for text, line in scene.key:  # for the caller's legend
        axes.add_line(_line(line, label=text.replace("$", r"\$")))


def _line(line: Line, marker: str = "none", **options: Any) -> Line2D:
    dashes = [length / line.width for length in line.dash]  # matplotlib counts in widths
    return Line2D(
        [x for x, _ in line.points],
        [y for _, y in line.points],
        color=f"#{line.colour}",
        linewidth=line.width,
        linestyle=(0, dashes) if dashes else "-",
        solid_capstyle="butt",
        marker=marker,
        **options,
    )


def _draw(scene: Scene, axes: Axes, transform: Transform, scale: float = 1) -> None:
    """Text and discs shrink by ``scale``."""
    for area in scene.areas:
        patch = Polygon(
            area.points,
            facecolor=f"#{area.fill}",
            edgecolor="black" if area.outlined else "none",
            linewidth=0.5,
            joinstyle="round",
            transform=transform,
        )
        axes.add_patch(patch)
    for line in scene.lines:
        axes.add_line(_line(line, transform=transform))
    for dot in scene.dots:
        disc = _line(
            Line([dot.centre]),
            marker="o",
            markersize=2 * dot.radius * scale,
            markerfacecolor=f"#{dot.colour}",
            markeredgewidth=0,
            zorder=2.5,
            transform=transform,
            clip_on=False,
        )
        axes.add_line(disc)
    for label in scene.labels:
        axes.text(
            *label.anchor,
            _content(label),
            transform=transform,
            ha=_ALIGNMENTS[label.align],
            va="center",
            rotation=label.angle,
            rotation_mode="anchor",
            color="black",
            fontsize=TEXT_SIZE * scale,
            fontfamily=_FONT,
            math_fontfamily="stix",
            parse_math=bool(label.symbol),
            usetex=False,
        )


def draw_image(scene: Scene, format: str) -> bytes:
    """``scene`` as a file in ``format``. Its bytes never vary, whatever the user's style."""
    buffer = io.BytesIO()
    with style.context(["default", {"svg.hashsalt": "symedf", "pdf.fonttype": 42}]):
        figure = build_figure(scene)
        dpi = min(200, 6000 / max(figure.get_size_inches()))
        figure.savefig(buffer, format=format, dpi=dpi, metadata=_UNDATED[format])
    return buffer.getvalue()
