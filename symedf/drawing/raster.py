"""Draw a scene with matplotlib, as PNG, SVG or PDF."""

import io

from matplotlib import font_manager, style
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon

from symedf.drawing.scene import Label, Scene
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
    left, bottom, right, top = scene.bounds()
    figure = Figure(figsize=((right - left) / 72, (top - bottom) / 72), facecolor="white")
    axes = figure.add_axes((0, 0, 1, 1), xlim=(left, right), ylim=(bottom, top))
    axes.set_axis_off()
    for points, fill, outlined in scene.areas:
        edge = "black" if outlined else "none"
        axes.add_patch(Polygon(points, fc=f"#{fill}", ec=edge, lw=0.5, joinstyle="round"))
    for points, colour, width, dash in scene.lines:
        dashes = (0, [part / width for part in dash]) if dash else "-"
        axes.plot(*zip(*points), color=f"#{colour}", lw=width, ls=dashes, solid_capstyle="butt")
    for centre, radius, colour in scene.dots:
        axes.add_patch(Circle(centre, radius, fc=f"#{colour}", ec="none", zorder=2.5))
    for label in scene.labels:
        axes.text(
            *label.anchor,
            _content(label),
            ha=("center", "left", "right")[label.align],
            va="center",
            rotation=label.angle,
            rotation_mode="anchor",
            color="black",
            fontsize=label.size,
            fontfamily=_FONT,
            math_fontfamily="stix",
            parse_math=bool(label.symbol),
            usetex=False,
        )
    return figure


def draw_image(scene: Scene, format: str) -> bytes:
    """The bytes of an image file. They are the same from run to run, whatever the user's style."""
    buffer = io.BytesIO()
    with style.context(["default", {"svg.hashsalt": "symedf", "pdf.fonttype": 42}]):
        figure = build_figure(scene)
        dpi = min(200, 6000 / max(figure.get_size_inches()))
        figure.savefig(buffer, format=format, dpi=dpi, metadata=_UNDATED[format])
    return buffer.getvalue()
