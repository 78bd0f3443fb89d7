"""Hand a table's JSON to the checker, deriving the table first if it is not a saved one."""

import json
import os

from symedf import limits
from symedf.errors import LimitError
from symedf.files.loader import Source, is_saved_table, read_data, source_name
from symedf.model.network import Network
from symedf.proof.report import Proof, prove
from symedf.tables.internal import saved_data
from symedf.tables.saving import write_json
from symedf.tables.table import Table, derive


def _as_saved(table: Table) -> object:
    """A derived table goes through its JSON, so that what is checked is what is written."""
    data = saved_data(table)
    if data is not None:
        return data
    try:
        return json.loads("".join(write_json(table, "closed", None)))
    except LimitError:
        return json.loads("".join(write_json(table, "nested", None)))


def check(
    subject: Network | Table | Source,
    *,
    basis: str = "queue",
    thorough: bool = False,
    max_regions: int = limits.REGIONS,
) -> Proof:
    """Prove a table. The verdict is "proved", "wrong" or "not proved".

    Every region's formulas and inequalities are checked. A wrong table raises nothing.

    Args:
        subject: A table, a network whose table to derive, or the file of either.
        basis: ``"queue"`` or ``"workload"``, for a table that has to be derived.
        thorough: Whether the checks at points take every region of a large table, not a sample.
        max_regions: The most regions to derive.

    Raises:
        InputError: The file cannot be read, or is neither a network nor a well-formed table.
        LimitError: The network has more than ``max_regions`` regions.

    >>> check("kruk2004").verdict
    'proved'
    """
    if isinstance(subject, str | os.PathLike):
        data = read_data(subject)
        if is_saved_table(data):
            return prove(data, source_name(subject), thorough)
        subject = Network.from_data(data, source_name(subject))
    if not isinstance(subject, Table):
        subject = derive(subject, basis=basis, max_regions=max_regions)
    return prove(_as_saved(subject), subject.network.source, thorough)
