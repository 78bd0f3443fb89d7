"""A figure as users get it."""

import importlib.util
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from symedf.drawing.axes import Range
from symedf.drawing.scene import Scene
from symedf.errors import choose, require_extra
from symedf.printing.templating import Folder


@dataclass(frozen=True, repr=False)
class Figure:
    """A laid-out figure. A map also has its ``window`` and each region's exact polygon."""

    _scene: Scene
    window: tuple[Range, Range] | None = None
    polygons: Mapping[str, Sequence[tuple[Fraction, Fraction]]] = field(default_factory=dict)

    def tikz(
        self,
        *,
        standalone: bool = False,
        notation: Mapping[str, str] | None = None,
        templates: Folder = None,
    ) -> str:
        """A TikZ picture, or a whole document that holds it."""
        from symedf.drawing.tikz import draw_tikz
        from symedf.printing.latex import Latex

        return draw_tikz(self._scene, Latex(notation), standalone, templates)

    def image(self, format: str = "png") -> bytes:
        """The bytes of a ``"png"``, ``"svg"`` or ``"pdf"`` file. Needs the ``plot`` extra."""
        choose(format, ("png", "svg", "pdf"), "format")
        require_extra("plot", f"a figure in {format.upper()}", "matplotlib")
        from symedf.drawing.raster import draw_image

        return draw_image(self._scene, format)

    def __repr__(self) -> str:
        return f"<Figure{f' of {len(self.polygons)} regions' * bool(self.polygons)}>"

    def _repr_svg_(self) -> str | None:
        return self.image("svg").decode() if importlib.util.find_spec("matplotlib") else None
