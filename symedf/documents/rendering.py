"""Choose a writer for a table."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from symedf.documents.description import Description
from symedf.documents.report import Report
from symedf.documents.style import Style
from symedf.errors import InputError, LimitError, choose
from symedf.files.loader import NetworkLike, as_network, is_saved_table, read_data, source_name
from symedf.model.network import Network
from symedf.model.weights import BASES
from symedf.printing.templating import Folder
from symedf.tables.internal import solver_of
from symedf.tables.loading import read_table
from symedf.tables.search import Progress
from symedf.tables.table import Table, derive

if TYPE_CHECKING:
    from symedf.documents.forecast import Forecast


def write(
    network: Network,
    basis: str,
    table: Table | None,
    style: Style,
    progress: Progress | None = None,
    *,
    numeric: bool = False,
    normalize: bool = False,
    forecast: Forecast | None = None,
) -> Iterator[str]:
    """The output piece by piece. ``table`` may be None unless ``style.needs_regions()``.

    ``numeric`` and ``normalize`` are as for ``derive``; a table brings its own. A ``forecast``
    that has been made already spares making another.
    """
    if table is not None:
        numeric = solver_of(table).numeric
        normalize = solver_of(table).normalize
    about = Description(network, choose(basis, BASES, "basis"), numeric or normalize, normalize)
    if style.digits and not about.numeric:
        raise InputError("only a numeric table is rounded; add --numeric", "digits", network.source)
    if table is not None and style.has_shares:
        from symedf.answers.long_run.shares import with_shares

        table = with_shares(table, style.covered)
    report = Report(about, table, style, progress, forecast)
    if "prediction" in style.chosen_parts and style.format not in ("json", "html"):
        report.forecast  # noqa: B018 (a refusal comes before any output)
    pieces: Iterator[str] = resolve_name(style.entry.writer)(report, style)
    return pieces


def render(
    table: Table | NetworkLike,
    format: str = "text",
    *,
    form: str | None = None,
    parts: Iterable[str] | None = None,
    standalone: bool = False,
    label_prefix: str = "edf",
    notation: Mapping[str, str] | None = None,
    width: float | None = None,
    templates: Folder = None,
    columns: int | None = None,
    digits: int | None = None,
    caption: str | None = None,
    shares: bool = False,
    cover: float | None = None,
) -> str:
    """Write a ``table`` in a ``format``: ``"text"``, ``"markdown"``, ``"latex"`` or ``"json"``.

    The format ``"html"`` is a page on which to explore the table.
    A network, or its file, stands for its symbolic table, which is derived only if it is needed.

    - ``form`` is ``"closed"`` or ``"nested"``; by default a saved table's own, or else closed.
    - ``parts`` chooses among network, orders, equations, formulas, table, inequalities, vertices,
      lateness, profiles, prediction and figures.
    - ``notation`` maps ``lambda``, ``rho``, ``y``, ``Q``, ``W`` or ``F`` to LaTeX.
    - ``templates`` is a folder of overriding templates.
    - ``digits`` rounds a numeric table to that many significant digits.
    - ``caption`` is the region table's.
    - ``shares`` adds each region's predicted share of time, and ``cover`` keeps only the busiest
      regions that hold that much of it.

    For LaTeX, ``standalone`` makes a whole document, ``label_prefix`` starts every label,
    ``columns`` is the page's 1 or 2 (by default a fragment fits both), and ``width`` is the line's
    width in points.

    >>> print(render(Network([[1]]), parts=["formulas"]).strip())
    (1) F_1 = y_1 - Q_1/lambda_1

    Raises ``InputError`` for a bad option, file or template, or a missing number that a part
    needs, and ``LimitError`` for a table that is too large for the format or the form.
    """
    style = Style(
        format,
        form=form,
        parts=parts,
        standalone=standalone,
        label_prefix=label_prefix,
        notation=notation,
        width=width,
        templates=templates,
        columns=columns,
        digits=digits,
        caption=caption,
        shares=shares,
        cover=cover,
    )
    style.remark_on_unused()
    if isinstance(table, str | os.PathLike):
        data = read_data(table)
        if is_saved_table(data):
            table = read_table(data, source_name(table))
        else:
            table = Network.from_data(data, source_name(table))
    if isinstance(table, Table):
        return "".join(write(table.network, table.basis, table, style))
    network = as_network(table)
    derived = None
    try:
        if style.needs_regions():
            derived = derive(network, max_regions=style.max_regions)
    except LimitError:
        if style.entry.needs_table:
            raise
    return "".join(write(network, "queue", derived, style))
