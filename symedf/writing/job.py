"""The main job: everything that a network gives, in one folder."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from symedf import limits
from symedf.codegen.blueprint import Blueprint
from symedf.codegen.generating import sources
from symedf.codegen.registry import TARGETS
from symedf.documents.registry import FORMATS, PARTS
from symedf.documents.rendering import write
from symedf.documents.style import Style
from symedf.model.loader import NetworkLike
from symedf.printing.templating import Folder
from symedf.tables.search import Progress
from symedf.tables.table import Table, derive
from symedf.writing.files import Content, write_files
from symedf.writing.pdf import compile_pdf, require_tex

SMALL_TABLE = 100  # up to this many regions, a document has every part


def build(
    network: NetworkLike | Table,
    folder: str | os.PathLike[str],
    *,
    pdf: bool = False,
    form: str = "closed",
    numeric: bool = False,
    normalize: bool = False,
    basis: str = "queue",
    parts: Iterable[str] | None = None,
    label_prefix: str = "edf",
    notation: Mapping[str, str] | None = None,
    prefix: str = "edf",
    templates: Folder = None,
    max_regions: int = limits.CODE_REGIONS,
    progress: Progress | None = None,
) -> list[Path]:
    """Write a network's table as LaTeX and JSON, and its evaluators. Return the paths written.

    The options are those of ``derive``, ``render`` and ``generate``; a table brings its own for
    ``derive``. ``pdf`` also compiles the document. All files are written, or none.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     [path.name for path in build("kruk2004", folder)][:3]
    ['regions.tex', 'regions.json', 'frontiers.py']
    """
    if pdf:
        require_tex()
    table = network
    if not isinstance(table, Table):
        numbers = {"numeric": numeric, "normalize": normalize}
        table = derive(table, basis=basis, max_regions=max_regions, progress=progress, **numbers)
    network, basis = table.network, table.basis
    if not parts:
        parts = PARTS if len(table) <= SMALL_TABLE else (*FORMATS["latex"].parts, "figures")
    files: dict[str, Content] = {}
    for name, entry in FORMATS.items():
        if entry.built:
            style = Style(name, form, parts, True, label_prefix, notation, templates=templates)
            files[entry.built] = "".join(write(network, basis, table, style, progress))
            parts = style.chosen_parts  # they may have been an iterator
    # Generated code takes its numbers at run time too, so it needs the symbolic table.
    symbolic = table
    if table._solver.numeric or table._saved:
        symbolic = derive(network, basis=basis, max_regions=max_regions)
    blueprint = Blueprint(network, basis, table._solver.normalize, symbolic, form, prefix)
    for target in TARGETS.values():
        files |= sources(blueprint, target, target.built, templates)
    if pdf:
        files["regions.pdf"] = compile_pdf(str(files["regions.tex"]))
    paths = {Path(folder, name): content for name, content in files.items()}
    write_files(paths, network.source)
    return list(paths)
