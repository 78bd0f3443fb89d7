"""Run every check on a table."""

import json
import random
from dataclasses import dataclass

from symedf import limits
from symedf.errors import LimitError, in_file
from symedf.model.loader import Source, is_saved_table, read_data, source_name
from symedf.model.network import Network
from symedf.output.columns import wrap
from symedf.output.json_table import write_json
from symedf.proof.coverage import check_coverage
from symedf.proof.equations import check_equations
from symedf.proof.finding import LEFT_OUT, Finding
from symedf.proof.points import PointChecks
from symedf.proof.setting import Setting
from symedf.proof.structure import check_structure
from symedf.tables.partition import Partition
from symedf.tables.saved import SavedTable, StoredPartition, read_saved
from symedf.tables.table import Table, partition_of

_SHOWN_FAILURES = 5


@dataclass(frozen=True)
class Proof:
    """Each of the findings of ``check`` has a ``name``, ``method``, ``extent`` and ``failures``."""

    regions: int
    form: str
    findings: tuple[Finding, ...]

    @property
    def ok(self) -> bool:
        """Whether no check failed."""
        return not any(finding.failures for finding in self.findings)

    def __str__(self) -> str:
        lines = []
        for finding in self.findings:
            mark = "FAIL" if finding.failures else "skip" if finding.method == LEFT_OUT else "ok"
            lines += [f"{mark:4}  {finding.name}", wrap(f"{finding.method}: {finding.extent}", 6)]
            lines += [wrap(failure, 6) for failure in finding.failures[:_SHOWN_FAILURES]]
            if len(finding.failures) > _SHOWN_FAILURES:
                lines.append(f"      and {len(finding.failures) - _SHOWN_FAILURES:,} more")
        verdict = "passes" if self.ok else "is wrong"
        return "\n".join(
            [*lines, f"The table of {self.regions:,} regions in {self.form} form {verdict}."]
        )


def _as_saved(partition: Partition) -> SavedTable:
    """A derived table goes through its JSON, so that what is checked is what is written."""
    if isinstance(partition, StoredPartition):
        return partition.saved
    try:
        text = "".join(write_json(partition, "closed", None))
    except LimitError:
        text = "".join(write_json(partition, "nested", None))
    return read_saved(json.loads(text), partition.network.source)


def _subject(subject: Network | Table | Source, basis: str, max_regions: int) -> SavedTable:
    if isinstance(subject, Table):
        return _as_saved(partition_of(subject))
    if not isinstance(subject, Network):
        data = read_data(subject)
        if is_saved_table(data):
            return read_saved(data, source_name(subject))
        subject = Network.from_data(data, source_name(subject))
    return _as_saved(Partition.of(subject, basis, max_regions=max_regions))


def check(
    subject: Network | Table | Source,
    *,
    basis: str = "queue",
    thorough: bool = False,
    max_regions: int = limits.REGIONS,
) -> Proof:
    """Prove a table, a network's table, or the file of either. ``basis`` applies to a network.

    Every region's formulas and inequalities are checked. Checks at points take a sample of a large
    table, unless ``thorough``.

    >>> check("kruk2004").ok
    True
    """
    table = _subject(subject, basis, max_regions)
    with in_file(table.network.source):
        setting, rng = Setting(table), random.Random(0)
    orders = [setting.below(record) for record in table.records]
    solid = [(record, below) for record, below in zip(table.records, orders) if below]
    findings = (
        *check_equations(setting, rng),
        check_structure(setting, orders),
        check_coverage(setting, orders, thorough),
        *PointChecks(setting, rng).run(solid, thorough),
    )
    return Proof(len(table.records), table.form, findings)
