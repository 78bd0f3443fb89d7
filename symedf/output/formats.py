"""Choose a writer for a table."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from symedf import limits
from symedf.algebra.typeset import Typesetter
from symedf.errors import choose
from symedf.model.network import Network
from symedf.model.weights import BASES
from symedf.output.json_table import write_json
from symedf.output.latex import write_latex
from symedf.output.plain import write_markdown, write_text
from symedf.output.report import NETWORK_PARTS, Report, read_parts
from symedf.tables.partition import Partition
from symedf.tables.search import Progress
from symedf.tables.table import Table, partition_of
from symedf.templating import Folder

FORMATS = ("text", "markdown", "latex", "json")
PLAIN_PARTS = ("network", "formulas", "table", "inequalities")
LATEX_PARTS = (*NETWORK_PARTS, "formulas", "table", "inequalities", "vertices")


@dataclass(frozen=True)
class Style:
    """How to write a table. ``render`` explains the fields."""

    format: str = "text"
    form: str | None = None
    parts: Iterable[str] | None = None
    standalone: bool = False
    label_prefix: str = "edf"
    notation: Mapping[str, str] | None = None
    width: float | None = None
    templates: Folder = None

    @cached_property
    def chosen_parts(self) -> list[str]:
        """The parts to write. A table that stands alone brings the formulas it refers to."""
        latex = choose(self.format, FORMATS, "format") == "latex"
        default = LATEX_PARTS if latex else PLAIN_PARTS
        parts = read_parts(default if self.parts is None else self.parts)
        if "table" in parts and latex and self.standalone:
            return read_parts([*parts, "formulas"])
        return parts

    def needs_regions(self, numeric: bool = False) -> bool:
        """Whether anything to be written comes from the region table, as ``numeric`` figures do."""
        without = {*NETWORK_PARTS} if numeric else {*NETWORK_PARTS, "figures"}
        return bool(set(self.chosen_parts) - without) or self.format == "json"

    def region_limit(self) -> int:
        """The default for ``max_regions``: TeX cannot take what a stream can."""
        return limits.CODE_REGIONS if self.format == "latex" else limits.REGIONS


def write(
    network: Network,
    basis: str,
    partition: Partition | None,
    style: Style,
    progress: Progress | None = None,
) -> Iterator[str]:
    """The output piece by piece. ``partition`` may be None unless ``style.needs_regions()``."""
    parts, tex = style.chosen_parts, Typesetter(style.notation)
    if style.format == "json":
        assert partition is not None
        return write_json(partition, style.form, progress)
    report = Report(network, choose(basis, BASES, "basis"), partition, style.form, progress)
    if style.format == "text":
        return write_text(report, parts, style.templates)
    if style.format == "markdown":
        return write_markdown(report, parts, tex, style.templates)
    return write_latex(
        report,
        parts,
        tex,
        standalone=style.standalone,
        prefix=style.label_prefix,
        width=style.width,
        templates=style.templates,
    )


def render(
    table: Table | Network,
    format: str = "text",
    *,
    form: str | None = None,
    parts: Iterable[str] | None = None,
    standalone: bool = False,
    label_prefix: str = "edf",
    notation: Mapping[str, str] | None = None,
    width: float | None = None,
    templates: Folder = None,
) -> str:
    """Write a table as ``"text"``, ``"markdown"``, ``"latex"`` or ``"json"``.

    A network stands for its symbolic table, which is derived only if one of the ``parts`` needs
    it. ``form`` is ``"closed"`` or ``"nested"``. ``notation`` maps ``lambda``, ``rho``, ``y``,
    ``Q``, ``W`` or ``F`` to LaTeX. ``templates`` is a folder of overriding templates. For LaTeX,
    ``standalone`` makes a whole document and ``width`` is the line's width in points.

    >>> from symedf import Network
    >>> print(render(Network([[1]]), parts=["formulas"]).strip())
    (1) F_1 = y_1 - Q_1/lambda_1
    """
    style = Style(format, form, parts, standalone, label_prefix, notation, width, templates)
    if isinstance(table, Table):
        return "".join(write(table.network, table.basis, partition_of(table), style))
    partition = (
        Partition.of(table, max_regions=style.region_limit()) if style.needs_regions() else None
    )
    return "".join(write(table, "queue", partition, style))
