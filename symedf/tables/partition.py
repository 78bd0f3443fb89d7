"""A network's regions, in table order and named."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from symedf import limits
from symedf.errors import LimitError, choose
from symedf.model.network import Network
from symedf.model.weights import BASES
from symedf.tables.cell import visit_signs
from symedf.tables.forms import FORMS, Forms
from symedf.tables.formulas import Formulas
from symedf.tables.numeric import NumericFormulas
from symedf.tables.search import Progress, in_table_order, list_patterns
from symedf.tables.skeleton import Skeleton
from symedf.tables.symbolic import SymbolicFormulas

_ROMAN_UP_TO = 40
_UNITS = ["", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX"]
_TENS = ["", "X", "XX", "XXX", "XL"]


def region_names(count: int) -> list[str]:
    """Roman numerals in a short table, decimal ones in a long one."""
    if count > _ROMAN_UP_TO:
        return [str(n) for n in range(1, count + 1)]
    return [_TENS[n // 10] + _UNITS[n % 10] for n in range(1, count + 1)]


def formulas_for(network: Network, basis: str, numeric: bool, normalize: bool) -> Formulas:
    """The writer of a table's formulas."""
    choose(basis, BASES, "basis")
    if numeric:
        return NumericFormulas(Skeleton(network, by_numbers=True), basis, normalize)
    return SymbolicFormulas(Skeleton(network), basis)


class Partition:
    """The patterns of a table. Formulas are made region by region, so a table can be streamed."""

    form = "closed"  # the one to write unless told otherwise

    def __init__(
        self, formulas: Formulas, normalize: bool, names: Sequence[str], patterns: Sequence[int]
    ) -> None:
        self.formulas = formulas
        self.skeleton = formulas.skeleton
        self.network = formulas.skeleton.network
        self.basis = formulas.basis
        self.numeric = isinstance(formulas, NumericFormulas)
        self.normalize = normalize
        self.names = names
        self.patterns = patterns

    @staticmethod
    def of(
        network: Network,
        basis: str = "queue",
        numeric: bool = False,
        normalize: bool = False,
        max_regions: int = limits.REGIONS,
        progress: Progress | None = None,
    ) -> Partition:
        """List a network's regions. ``normalize`` implies ``numeric``."""
        formulas = formulas_for(network, basis, numeric or normalize, normalize)
        skeleton = formulas.skeleton
        patterns = in_table_order(skeleton, list_patterns(skeleton, max_regions, progress))
        names = region_names(len(patterns))
        if (numeric or normalize) and network.deadline_order is not None:
            # The numbers may empty some regions of the stated order. The rest keep their names.
            stated = Skeleton(network)
            if (stated.level, stated.base) != (skeleton.level, skeleton.base):
                every = in_table_order(stated, list_patterns(stated, max_regions, progress))
                name_of = dict(zip(every, region_names(len(every))))
                names = [name_of[pattern] for pattern in patterns]
        return Partition(formulas, normalize, names, patterns)

    def __len__(self) -> int:
        return len(self.patterns)

    def forms(self, index: int) -> Forms:
        """One region."""
        return Forms(self.formulas, self.names[index], self.patterns[index])

    def each(self, progress: Progress | None = None) -> Iterator[Forms]:
        """Every region, in table order."""
        for index in range(len(self)):
            if progress and not index % 256:
                progress(index, len(self))
            yield self.forms(index)

    def require_form(self, form: str | None) -> str:
        """The form to write the whole table in. Refuses closed forms that would be too large."""
        form = choose(form or self.form, FORMS, "form")
        if form == "closed" and len(self) * self.skeleton.stations > limits.CLOSED_FORM_CELLS:
            raise LimitError(
                f"{len(self):,} regions of {self.skeleton.stations} stations are past the limit "
                f"of {limits.CLOSED_FORM_CELLS:,} closed forms; use --form nested",
                file=self.network.source,
            )
        return form

    def locate(self, frontiers: Sequence[Fraction]) -> int:
        """The first region that holds the point with these frontiers."""
        queued, passing = visit_signs(self.skeleton, frontiers)
        return next(
            index
            for index, pattern in enumerate(self.patterns)
            if pattern & queued == queued and not pattern & passing
        )
