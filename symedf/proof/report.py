"""Run every check on a table, and give the verdict."""

import html
import random
import textwrap
from dataclasses import dataclass

from symedf.errors import in_file
from symedf.proof.claims import TableClaim
from symedf.proof.coverage import check_coverage, check_shares
from symedf.proof.curves import CurvedChecks
from symedf.proof.divisors import check_divisors
from symedf.proof.equations import check_equations
from symedf.proof.finding import PARTIAL, SKIPPED, Finding
from symedf.proof.naming import check_names
from symedf.proof.points import PointChecks
from symedf.proof.setting import Setting
from symedf.proof.state import check_state_inequalities
from symedf.proof.structure import check_structure

_SHOWN_FAILURES = 5
_ENDINGS = {
    "proved": "passes.",
    "wrong": "is wrong.",
    "not proved": "is not proved.\nNo fault was found, but a check was skipped; use --thorough.",
    "partial": "is not proved.\nNo fault was found, but it is partial: it leaves some states out.",
}
_WRAPPER = textwrap.TextWrapper(
    width=80, initial_indent=" " * 6, subsequent_indent=" " * 10, break_on_hyphens=False
)


def _mark(finding: Finding) -> str:
    if finding.failures:
        return "FAIL"
    return "skip" if finding.method in SKIPPED else "ok"


@dataclass(frozen=True, repr=False)
class Proof:
    """Each of the findings of ``check`` has a ``name``, ``method``, ``extent`` and ``failures``."""

    regions: int
    form: str
    findings: tuple[Finding, ...]

    @property
    def verdict(self) -> str:
        """``"proved"``, ``"wrong"``, or ``"not proved"``: no fault, but a check was skipped."""
        if any(finding.failures for finding in self.findings):
            return "wrong"
        return "not proved" if any(f.method in SKIPPED for f in self.findings) else "proved"

    @property
    def ok(self) -> bool:
        """Whether the table is proved."""
        return self.verdict == "proved"

    def __repr__(self) -> str:
        return f"<Proof of {self.regions:,} regions: {self.verdict}>"

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(str(self))}</pre>"

    def __str__(self) -> str:
        lines = []
        for finding in self.findings:
            details = [f"{finding.method}: {finding.extent}", *finding.failures[:_SHOWN_FAILURES]]
            if len(finding.failures) > _SHOWN_FAILURES:
                details.append(f"and {len(finding.failures) - _SHOWN_FAILURES:,} more")
            lines.append(f"{_mark(finding):4}  {finding.name}")
            lines += [_WRAPPER.fill(detail) for detail in details]
        is_partial = self.verdict != "wrong" and any(f.method == PARTIAL for f in self.findings)
        ending = _ENDINGS["partial" if is_partial else self.verdict]
        lines.append(f"The table of {self.regions:,} regions in {self.form} form {ending}")
        return "\n".join(lines)


def prove(data: object, source: str | None = None, thorough: bool = False) -> Proof:
    """Check ``data``, the parsed JSON of a table. ``thorough`` skips and samples nothing.

    Raises ``InputError``, naming the file ``source``, if it is not well formed.
    """
    with in_file(source):
        table = TableClaim(data, source)
    setting = Setting(table)
    # The formulas seed the points: a report repeats, yet no formula can be fitted to its points.
    rng = random.Random(ascii(list(table.parser.parsed)))
    orders = {}
    for region in table.regions:
        order = setting.order(region.occupancy)
        if order is not None:
            orders[region.occupancy] = order
    coverage = check_coverage(setting, orders, thorough)
    if table.curved:
        curved = CurvedChecks(setting, orders, rng)
        equations = curved.equations()
        in_state = curved.state_inequalities()
    else:
        equations = check_equations(setting, rng)
        in_state = check_state_inequalities(setting, orders, rng)
    findings = (
        *equations,
        check_structure(setting, orders),
        coverage,
        *PointChecks(setting, orders, rng).run(thorough),
        check_divisors(setting),
        *in_state,
        check_names(setting, orders, whole=not coverage.failures, thorough=thorough),
        *check_shares(table),
    )
    return Proof(len(table.regions), table.form, findings)
