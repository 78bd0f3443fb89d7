"""Draw a scene with TikZ."""

from collections.abc import Mapping

from symedf.drawing.scene import CAPTION_DIGITS, TEXT_SIZE, Label, Point, Scene
from symedf.printing.escaping import latex_text, needs_unicode_engine
from symedf.printing.latex import Latex
from symedf.printing.templating import Folder, render_template

LARGEST = 540.0  # points; a bigger scene is scaled to a page, unless it was given its width
_TEX_LIMIT = 16_000.0


def latex_caption(scene: Scene, notation: Mapping[str, str] | None) -> str:
    """The caption of ``scene`` in LaTeX. Raises ``InputError`` for a bad ``notation``."""
    tex = Latex(notation, digits=CAPTION_DIGITS)
    return "".join(latex_text(x) if isinstance(x, str) else f"${tex(x)}$" for x in scene.caption)


def _colour(rgb: str) -> str:
    red, green, blue = bytes.fromhex(rgb)
    return f"{{rgb,255:red,{red};green,{green};blue,{blue}}}"


def draw_tikz(
    scene: Scene, tex: Latex, templates: Folder, caption: str = "", standalone: bool = False
) -> str:
    """``scene`` as a picture that shrinks to the line if it is wider.

    ``tex`` prints its symbols. If ``standalone``, it is a whole document with the ``caption``.
    Raises ``InputError`` if one of the user's ``templates`` fails.
    """
    left, bottom, right, top = scene.bounds()
    scale = min(1.0, (_TEX_LIMIT if scene.width else LARGEST) / max(scene.size))

    def at(point: Point) -> str:
        x, y = point
        return f"({(x - left) * scale:.2f},{(y - bottom) * scale:.2f})"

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
        "colour": _colour,
        "content": content,
        "size": TEXT_SIZE,
        "caption": caption,
        "standalone": standalone,
        "foreign": any(needs_unicode_engine(label.text) for label in scene.labels),
    }
    return render_template("picture.tex.j2", context, templates)
