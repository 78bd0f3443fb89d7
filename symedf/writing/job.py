"""The main job: everything that a network gives, in one folder."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from symedf import limits
from symedf.codegen.generating import plan_for, sources
from symedf.codegen.parameters import Parameters
from symedf.codegen.registry import TARGETS
from symedf.documents.registry import FORMATS, PARTS
from symedf.documents.rendering import write
from symedf.documents.style import Style
from symedf.errors import SymedfError, remark
from symedf.files.loader import NetworkLike, as_network
from symedf.model.flows import is_piecewise_linear
from symedf.model.network import Network
from symedf.model.weights import has_numbers
from symedf.printing.templating import Folder
from symedf.tables.search import Progress
from symedf.tables.table import Table, derive
from symedf.writing.files import Content, write_files
from symedf.writing.pdf import compile_pdf, require_tex

SMALL_TABLE = 100  # up to this many regions, a document has every part


def _is_predictable(network: Network) -> bool:
    """Whether it has the numbers and is stable, and small enough to need no sampling."""
    if not has_numbers(network, "workload"):
        return False
    from symedf.answers.long_run.prediction import predict

    try:
        predict(network, method="exact")
    except SymedfError as error:
        why = ": ".join(filter(None, [error.field, error.cause]))
        remark(f"the late fractions are left out: {why}", network.source)
        return False
    return True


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
    columns: int | None = None,
    digits: int | None = None,
    caption: str | None = None,
    shares: bool = False,
    label_prefix: str = "edf",
    notation: Mapping[str, str] | None = None,
    prefix: str = "edf",
    templates: Folder = None,
    max_regions: int = limits.CODE_REGIONS,
    progress: Progress | None = None,
) -> list[Path]:
    """Write a network's table as LaTeX and JSON, and its evaluators. Return the paths written.

    The options are those of ``derive``, ``render`` and ``generate``; a table brings its own for
    ``derive``. ``pdf`` also compiles the document. All files are written, or none. A
    uniform or c.d.f. deadline has no table, so there is then no JSON, and no region in the rest.
    The document ends with the predicted late fractions, if the network allows.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     [path.name for path in build("kruk2004", folder)][:3]
    ['regions.tex', 'regions.json', 'frontiers.py']
    """
    if pdf:
        require_tex()
    options = {"numeric": numeric, "normalize": normalize}
    table = network if isinstance(network, Table) else None
    network = network.network if isinstance(network, Table) else as_network(network)
    if table is not None:
        basis, normalize = table.basis, table._solver.normalize
    elif is_piecewise_linear(network):
        table = derive(network, basis=basis, max_regions=max_regions, progress=progress, **options)
    if not parts:
        small = table is None or len(table) <= SMALL_TABLE
        parts = PARTS if small else (*FORMATS["latex"].parts, "prediction", "figures")
        parts = [part for part in parts if part != "prediction" or _is_predictable(network)]
    parts = Style(parts=parts).chosen_parts
    if table is None:
        parts = [part for part in parts if not Style(parts=[part]).needs_regions()]
    files: dict[str, Content] = {}
    for name, entry in FORMATS.items():
        style = Style(name, form, parts, True, label_prefix, notation, None, templates, columns)
        style = replace(
            style, digits=None if name == "json" else digits, caption=caption, shares=shares
        )
        if entry.built and (table is not None or not style.needs_regions()):
            files[entry.built] = "".join(write(network, basis, table, style, progress, **options))
    # Generated code takes its numbers at run time too, so it derives the symbolic table.
    numbers = Parameters(network, basis, normalize)
    plan = plan_for(numbers, TARGETS["python"], True, max_regions, form=form, prefix=prefix)
    for target in TARGETS.values():
        files |= sources(plan, target, target.built, templates)
    if pdf:
        files["regions.pdf"] = compile_pdf(str(files["regions.tex"]))
    paths = {Path(folder, name): content for name, content in files.items()}
    write_files(paths, network.source)
    return list(paths)
