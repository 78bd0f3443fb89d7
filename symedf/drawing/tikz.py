"""Draw a scene with TikZ."""

from symedf.drawing.scene import Label, Point, Scene
from symedf.printing.escaping import latex_text, needs_unicode_engine
from symedf.printing.latex import Latex
from symedf.printing.templating import Folder, render_template

_LARGEST = 540.0  # points; a bigger scene is scaled before TeX sees it


def draw_tikz(scene: Scene, tex: Latex, standalone: bool, templates: Folder = None) -> str:
    """A picture that shrinks to the line if it is wider, or a whole document holding it."""
    left, bottom, right, top = scene.bounds()
    scale = min(1.0, _LARGEST / max(right - left, top - bottom))

    def at(point: Point) -> str:
        return f"({(point[0] - left) * scale:.2f},{(point[1] - bottom) * scale:.2f})"

    def content(label: Label) -> str:
        symbol = f"${tex(label.symbol)}$ " if label.symbol else ""
        return (symbol + latex_text(label.text)).strip()

    context = {
        "scene": scene,
        "corner": at((right, top)),
        "at": at,
        "path": lambda points: " -- ".join(map(at, points)),
        "length": lambda points: f"{points * scale:.2f}pt",
        "scale": scale,
        "colour": lambda rgb: "{{rgb,255:red,{};green,{};blue,{}}}".format(*bytes.fromhex(rgb)),
        "content": content,
        "standalone": standalone,
        "foreign": any(needs_unicode_engine(label.text) for label in scene.labels),
    }
    return render_template("picture.tex.j2", context, templates)
