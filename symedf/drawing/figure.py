"""A figure as users get it."""

from __future__ import annotations

import importlib.util
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING

from symedf.drawing.axes import Range
from symedf.drawing.scene import CAPTION_DIGITS, Scene
from symedf.errors import InputError, choose, require_extra
from symedf.exact import describe
from symedf.printing.templating import Folder

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False)
class Figure:
    """A laid-out figure. A map also has its ``window`` and each region's exact polygon."""

    _scene: Scene
    window: tuple[Range, Range] | None = None
    polygons: Mapping[str, Sequence[tuple[Fraction, Fraction]]] = field(default_factory=dict)

    @property
    def width(self) -> float:
        """The width in points, at which the text is 8 pt."""
        return self._scene.width or self._scene.size[0]

    @property
    def caption(self) -> str:
        """What the figure shows, with any notes on it."""
        from symedf.printing.text import Text

        text = Text(CAPTION_DIGITS)
        return "".join(x if isinstance(x, str) else text(x) for x in self._scene.caption)

    def draw(self, ax: Axes) -> Axes:
        """Draw on the caller's matplotlib axes ``ax``, and return them.

        A figure of one panel, such as a map, is drawn in its own coordinates, with the axes' ticks.
        Raises ``InputError`` if ``ax`` are no axes, and ``SymedfError`` without the ``plot`` extra.
        """
        require_extra("plot", "drawing on axes", "matplotlib")
        from matplotlib.axes import Axes

        from symedf.drawing.raster import draw_on

        if not isinstance(ax, Axes):
            raise InputError(f"expected matplotlib axes, found {describe(ax)}", "ax")
        draw_on(self._scene, ax)
        return ax

    def tikz(
        self,
        *,
        standalone: bool = False,
        notation: Mapping[str, str] | None = None,
        templates: Folder = None,
    ) -> str:
        """A TikZ picture, with its caption in a comment.

        Args:
            standalone: Whether to write a whole document, which holds picture and caption.
            notation: LaTeX to put in place of ``lambda``, ``rho``, ``y``, ``Q``, ``W`` or ``F``.
            templates: A folder whose templates replace the bundled ones of the same names.

        Raises:
            InputError: The notation or a template cannot be used.
        """
        from symedf.drawing.tikz import draw_tikz, latex_caption
        from symedf.printing.latex import Latex

        caption = latex_caption(self._scene, notation)
        return draw_tikz(self._scene, Latex(notation), templates, caption, standalone)

    def image(self, format: str = "png") -> bytes:
        """The bytes of a file in ``format``: ``"png"``, ``"svg"`` or ``"pdf"``.

        Raises ``InputError`` for another format, and ``SymedfError`` without the ``plot`` extra.
        """
        choose(format, ("png", "svg", "pdf"), "format")
        require_extra("plot", f"a figure in {format.upper()}", "matplotlib")
        from symedf.drawing.raster import draw_image

        return draw_image(self._scene, format)

    def __repr__(self) -> str:
        return f"<Figure of {len(self.polygons)} regions>" if self.polygons else "<Figure>"

    def _repr_svg_(self) -> str | None:
        return self.image("svg").decode() if importlib.util.find_spec("matplotlib") else None


def has_notes(figure: Figure) -> bool:
    """Whether the caption of ``figure`` goes on past its first sentence."""
    return any(part != "." for part in figure._scene.caption[1:])
