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

from symedf.drawing.scene import TEXT_SIZE, Frame, Label, Line, Point, Scene
from symedf.printing.latex import Latex

_FONT = "STIXGeneral"  # ships with matplotlib, so output is the same everywhere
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
    """Draw on a caller's axes. These stand in for a lone frame, and take its coordinates."""
    if len(scene.frames) == 1:
        _draw_in_frame(scene, scene.frames[0], axes)
    else:
        axes.set_aspect("equal")
        room = (side * 72 / axes.figure.dpi for side in axes.bbox.size)
        _draw_whole(scene, axes, min(1, *(have / need for have, need in zip(room, scene.size))))


def _draw_whole(scene: Scene, axes: Axes, scale: float = 1) -> None:
    left, bottom, right, top = scene.bounds()
    axes.set(xlim=(left, right), ylim=(bottom, top))
    axes.set_axis_off()
    _draw(scene, axes, axes.transData, scale)


def _draw_in_frame(scene: Scene, frame: Frame, axes: Axes) -> None:
    box = Bbox([frame.outline.points[0], frame.outline.points[2]])

    def inside(points: Sequence[Point]) -> bool:
        return box.fully_contains(*(sum(values) / len(points) for values in zip(*points)))

    lines = [line for line in scene.lines if line is not frame.outline and inside(line.points)]
    labels = [label for label in scene.labels if inside([label.centre])]
    to_data = BboxTransform(box, Bbox(list(zip(frame.x, frame.y))))
    axes.set(xlim=frame.x, ylim=frame.y)
    for write, label in ((axes.set_xlabel, frame.x_label), (axes.set_ylabel, frame.y_label)):
        write(_content(label), parse_math=bool(label.symbol), usetex=False)
    _draw(replace(scene, lines=lines, labels=labels), axes, to_data + axes.transData)
    for text, line in scene.key:  # for the caller's legend
        axes.add_line(_line(line, label=text.replace("$", r"\$")))


def _line(line: Line, marker: str = "none", **options: Any) -> Line2D:
    points, colour, width, dash = line
    return Line2D(
        [x for x, _ in points],
        [y for _, y in points],
        color=f"#{colour}",
        linewidth=width,
        linestyle=(0, [part / width for part in dash]) if dash else "-",
        solid_capstyle="butt",
        marker=marker,
        **options,
    )


def _draw(scene: Scene, axes: Axes, transform: Transform, scale: float = 1) -> None:
    """Text and discs shrink by ``scale``."""
    for points, fill, outlined in scene.areas:
        look: dict[str, Any] = {
            "fc": f"#{fill}",
            "ec": "black" if outlined else "none",
            "joinstyle": "round",
        }
        axes.add_patch(Polygon(points, lw=0.5, transform=transform, **look))
    for line in scene.lines:
        axes.add_line(_line(line, transform=transform))
    for centre, radius, colour in scene.dots:
        disc: dict[str, Any] = {
            "marker": "o",
            "ms": 2 * radius * scale,
            "mfc": f"#{colour}",
            "mew": 0,
            "zorder": 2.5,
        }
        axes.add_line(_line(Line([centre]), transform=transform, clip_on=False, **disc))
    for label in scene.labels:
        axes.text(
            *label.anchor,
            _content(label),
            transform=transform,
            ha=("center", "left", "right")[label.align],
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
    """The bytes of an image file. They are the same from run to run, whatever the user's style."""
    buffer = io.BytesIO()
    with style.context(["default", {"svg.hashsalt": "symedf", "pdf.fonttype": 42}]):
        figure = build_figure(scene)
        dpi = min(200, 6000 / max(figure.get_size_inches()))
        figure.savefig(buffer, format=format, dpi=dpi, metadata=_UNDATED[format])
    return buffer.getvalue()
