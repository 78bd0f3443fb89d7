"""The main job: everything that a network gives, in one folder."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from symedf import limits
from symedf.codegen.blueprint import Blueprint
from symedf.codegen.generating import plan_for, sources
from symedf.codegen.parameters import Parameters
from symedf.codegen.registry import TARGETS
from symedf.documents.registry import FORMATS, PARTS, REGION_PARTS
from symedf.documents.rendering import write
from symedf.documents.style import Style
from symedf.errors import LimitError, SymedfError, remark
from symedf.files.loader import NetworkLike, as_network
from symedf.model.flows import is_piecewise_linear
from symedf.model.network import Network
from symedf.model.weights import has_numbers
from symedf.printing.templating import Folder
from symedf.tables.internal import form_of, formulas_of, solver_of, whole_table
from symedf.tables.search import Progress
from symedf.tables.table import Table, derive
from symedf.writing.files import Content, write_files
from symedf.writing.pdf import compile_pdf, require_tex

if TYPE_CHECKING:
    from symedf.documents.forecast import Forecast

SMALL_TABLE = 100  # up to this many regions, a document has every part


def _forecast(network: Network, symbolic: bool) -> Forecast | None:
    """The long run, if the network has the numbers, is stable, and is small enough to solve."""
    if not has_numbers(network, "workload"):
        return None
    from symedf.documents.forecast import Forecast

    sets = 2 ** len(network.stations)  # at most so many can be reached
    visits = sum(map(len, network.routes))
    is_small = sets <= limits.EXACT_SETS and sets * visits <= limits.EXACT_CELLS
    try:  # "exact" refuses at once what would be sampled at length
        return Forecast.of(network, symbolic, "auto" if is_small else "exact")
    except SymedfError as error:
        why = ": ".join(filter(None, [error.field, error.cause]))
        remark(f"the late fractions are left out: {why}", network.source)
        return None


def _default_parts(table: Table | None, has_forecast: bool) -> list[str]:
    parts = list(PARTS)
    if table is not None and len(table) > SMALL_TABLE:
        parts = [*FORMATS["latex"].parts, "prediction", "figures"]
    if not has_forecast:
        parts.remove("prediction")
    return parts


def table_to_build(
    network: Network, form: str, quiet: bool = False, **options: Any
) -> Table | None:
    """The table that ``derive`` gives with these ``options``, to be written in this ``form``.

    A curved table that is past a limit is left out, since the rest can be built without it. Unless
    ``quiet``, a remark says why.
    """
    if is_piecewise_linear(network):
        return derive(network, **options)
    try:
        table = derive(network, **options)
        form = form_of(table, form)
        for region in table:
            formulas_of(region, form)
    except LimitError as error:
        if not quiet:
            remark(f"the regions are left out: {error.cause}", network.source)
        return None
    return table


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
    """Write a network's table as LaTeX, JSON and HTML, and its evaluators. Return the paths.

    ``network`` is a ``Network``, a file, an example's name or a ``Table``. The files go into
    ``folder``: all of them, or none. ``pdf`` also compiles the document.

    - ``basis``, ``numeric``, ``normalize``, ``max_regions`` and ``progress`` are as for ``derive``.
      A table brings its own first three.
    - ``form``, ``parts``, ``columns``, ``digits``, ``caption``, ``shares``, ``label_prefix``,
      ``notation`` and ``templates`` are as for ``render``.
    - ``prefix`` is as for ``generate``.

    A table with a uniform or c.d.f. deadline is left out if it is too large, and so is the JSON.
    The document ends with the predicted late fractions, if the network allows.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     [path.name for path in build("kruk2004", folder)][:3]
    ['regions.tex', 'regions.json', 'frontiers.py']

    Raises ``InputError`` for a bad network or option, or a file that cannot be written;
    ``LimitError`` for too large a table; and ``SymedfError`` if TeX is missing or fails.
    """
    if pdf:
        require_tex()
    table = None
    if isinstance(network, Table):
        table = network
        network = table.network
        basis = table.basis
        numeric = solver_of(table).numeric
        normalize = solver_of(table).normalize
    network = as_network(network)
    if table is None:
        table = table_to_build(
            network,
            form,
            basis=basis,
            numeric=numeric,
            normalize=normalize,
            max_regions=max_regions,
            progress=progress,
        )
    if shares and not is_piecewise_linear(network):
        remark("a curved table has no shares of time, so they are left out", network.source)
        shares = False

    forecast = None
    if not parts:
        forecast = _forecast(network, symbolic=not (numeric or normalize))
        parts = _default_parts(table, has_forecast=forecast is not None)
    parts = Style(parts=parts).chosen_parts
    if table is None:
        parts = [part for part in parts if part not in REGION_PARTS]
    elif shares:
        from symedf.answers.long_run.shares import with_shares

        table = with_shares(table)

    files: dict[str, Content] = {}
    for name, entry in FORMATS.items():
        style = Style(
            name,
            form=form,
            parts=parts,
            standalone=True,
            label_prefix=label_prefix,
            notation=notation,
            templates=templates,
            columns=columns,
            digits=None if name == "json" else digits,
            caption=caption,
            shares=shares,
        )
        lacks_table = table is None and entry.needs_table and style.needs_regions()
        if entry.built and not lacks_table:
            pieces = write(
                network,
                basis,
                table,
                style,
                progress,
                numeric=numeric,
                normalize=normalize,
                forecast=forecast,
            )
            files[entry.built] = "".join(pieces)

    numbers = Parameters(network, basis, normalize)
    if table is None:
        plan = plan_for(numbers, TARGETS["python"], True, max_regions, form=form, prefix=prefix)
    else:  # generated code takes its numbers at run time too, so it needs the symbolic table
        symbolic = whole_table(table, numeric=False, max_regions=max_regions)
        plan = Blueprint(numbers, symbolic, form=form, prefix=prefix)
    for target in TARGETS.values():
        files |= sources(plan, target, target.built, templates)
    files["regions.html"] = files.pop("regions.html")  # callers may count on the others' places
    if pdf:
        files["regions.pdf"] = compile_pdf(str(files["regions.tex"]))
    paths = {Path(folder, name): content for name, content in files.items()}
    write_files(paths, network.source)
    return list(paths)
