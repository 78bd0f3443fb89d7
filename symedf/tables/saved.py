"""Read a table back from JSON, keeping the formulas as they were saved."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from symedf.algebra.expression import Inequality, Sum
from symedf.algebra.parsing import parse_formula
from symedf.errors import InputError, choose, in_file, quote
from symedf.exact import describe, show
from symedf.model.loader import Source, is_saved_table, network_in_table, read_data, source_name
from symedf.model.weights import BASES, state_letter
from symedf.tables.forms import FORMS, Forms
from symedf.tables.partition import Partition, formulas_for
from symedf.tables.skeleton import Skeleton
from symedf.tables.symbolic import weight_symbol
from symedf.tables.table import Table

FORMAT = 1


class _SavedRegion(NamedTuple):
    """A region as saved. ``queued`` holds the flows at each station; absent lists are None."""

    name: str
    queued: tuple[tuple[int, ...], ...]
    frontiers: tuple[Sum, ...]
    inequalities: tuple[Sum, ...]
    conditions: tuple[Sum, ...]
    state_inequalities: tuple[Sum, ...] | None


def describe_subclasses(skeleton: Skeleton) -> dict[str, dict[str, str]]:
    """What each subclass's subscript stands for."""
    return {
        flow.subscript: {
            "class": skeleton.network.class_names[flow.customer_class],
            "deadline": show(flow.deadline),
            "probability": show(flow.probability),
        }
        for flow in skeleton.flows
        if flow.part is not None and flow.deadline is not None
    }


def _get(data: Mapping[str, Any], key: str, kind: type, field: str = "") -> Any:
    if key not in data:
        raise InputError("missing", field + key)
    if type(data[key]) is not kind:
        raise InputError(f"did not expect {describe(data[key])}", field + key)
    return data[key]


def _texts(value: object, field: str) -> tuple[str, ...]:
    if not (isinstance(value, list) and all(isinstance(item, str) for item in value)):
        raise InputError("expected a list of texts", field)
    return tuple(value)


class _RegionReader:
    """Reads regions. They share most of their parts, so each distinct part is parsed once."""

    def __init__(self, skeleton: Skeleton, basis: str, numeric: bool) -> None:
        self._stations = skeleton.network.stations
        state = state_letter(basis)
        self._symbols = {f"{x}_{j + 1}" for x in (state, "F") for j in range(skeleton.stations)}
        self._has_subclasses = bool(describe_subclasses(skeleton))
        self._flows: list[dict[str, int]] = [{} for _ in self._stations]
        for f, _, j, _ in skeleton.visits:
            flow = skeleton.flows[f]
            name = skeleton.network.class_names[flow.customer_class]
            self._flows[j][flow.subscript if self._has_subclasses else name] = f
            if not numeric:
                self._symbols |= {f"y_{flow.subscript}", weight_symbol(skeleton, basis, f, j)}
        self._parsed: dict[str, Sum] = {}

    def _formulas(self, data: Mapping[str, Any], key: str, field: str) -> tuple[Sum, ...]:
        texts = _texts(_get(data, key, list, field), field + key)
        for text in texts:
            if text not in self._parsed:
                self._parsed[text] = parse_formula(text, self._symbols, field + key)
        return tuple([self._parsed[text] for text in texts])

    def _by_station(
        self, data: Mapping[str, Any], key: str, field: str
    ) -> tuple[tuple[str, ...], ...]:
        table = _get(data, key, dict, field)
        if table.keys() != set(self._stations):
            raise InputError("the keys must be the network's stations", field + key)
        return tuple([_texts(table[station], field + key) for station in self._stations])

    def read(self, data: object, index: int) -> _SavedRegion:
        if not isinstance(data, dict):
            raise InputError(f"expected a region, found {describe(data)}", f"regions[{index}]")
        name = _get(data, "name", str, f"regions[{index}].")
        if not (name.isascii() and name.isalnum() and len(name) <= 20):
            raise InputError(f"{quote(name)} is not a region's name", f"regions[{index}].name")
        field = f"region {name}: "
        labels = self._by_station(data, "occupancy", field)
        if self._has_subclasses:
            labels = self._by_station(data, "subclasses", field)
        try:
            queued = tuple([tuple([at[k] for k in here]) for at, here in zip(self._flows, labels)])
        except KeyError as error:
            cause = f"{quote(error.args[0])} is queued at a station that it does not visit"
            raise InputError(cause, field + "occupancy") from None
        frontiers = self._formulas(data, "frontiers", field)
        if len(frontiers) != len(self._stations):
            raise InputError("expected one formula per station", field + "frontiers")
        for order in _get(data, "orders", list, field) if "orders" in data else ():
            _texts(order, field + "orders")
        return _SavedRegion(
            name,
            queued,
            frontiers,
            self._formulas(data, "inequalities", field),
            self._formulas(data, "conditions", field) if "conditions" in data else (),
            self._formulas(data, "state_inequalities", field)
            if "state_inequalities" in data
            else None,
        )


class _StoredForms(Forms):
    """A region whose saved parts stand in for derived ones."""

    saved: _SavedRegion
    form: str

    def frontiers(self, form: str) -> list[Sum]:
        return list(self.saved.frontiers) if form == self.form else super().frontiers(form)

    def inequalities(self) -> list[Inequality]:
        return _as_saved(self.saved.inequalities, super().inequalities())

    def state_inequalities(self) -> list[Inequality]:
        derived, saved = super().state_inequalities(), self.saved.state_inequalities
        return derived if saved is None else _as_saved(saved, derived)

    def conditions(self) -> list[Inequality]:
        return _as_saved(self.saved.conditions, super().conditions())


def _as_saved(slacks: Sequence[Sum], derived: Sequence[Inequality]) -> list[Inequality]:
    """The saved expressions as inequalities, with their sides as derived where the two agree."""
    sides = {str(inequality.slack()): inequality for inequality in derived}
    return [sides.get(str(slack)) or Inequality(slack, True, Sum([])) for slack in slacks]


class StoredPartition(Partition):
    """The regions of a saved table. ``data`` is its JSON: well formed, but not always right."""

    def __init__(self, data: object, source: str | None) -> None:
        if not (isinstance(data, dict) and is_saved_table(data)):
            raise InputError("not a saved table: it lacks the keys format and regions")
        if _get(data, "format", int) != FORMAT:
            raise InputError(f"this release reads format {FORMAT}; upgrade symedf", "format")
        network = network_in_table(data, source)
        basis = choose(_get(data, "basis", str), BASES, "basis")
        self.form = choose(_get(data, "form", str), FORMS, "form")
        numeric, normalize = _get(data, "numeric", bool), _get(data, "normalize", bool)
        if normalize and not numeric:
            raise InputError("only a numeric table can be normalized", "normalize")
        formulas = formulas_for(network, basis, numeric, normalize)
        headings = {
            "stations": list(network.stations),
            "classes": list(network.class_names),
            "subclasses": describe_subclasses(formulas.skeleton) or None,
        }
        for key, expected in headings.items():
            if data.get(key) != expected:
                raise InputError("does not match the table's network", key)
        reader = _RegionReader(formulas.skeleton, basis, numeric)
        self.data = data
        self._saved = [reader.read(item, n) for n, item in enumerate(_get(data, "regions", list))]
        bit = {(visit.flow, visit.station): visit.bit for visit in formulas.skeleton.visits}
        patterns = [
            sum({bit[f, j] for j, flows in enumerate(region.queued) for f in flows})
            for region in self._saved
        ]
        super().__init__(formulas, normalize, [region.name for region in self._saved], patterns)

    def forms(self, index: int) -> Forms:
        forms = _StoredForms(self.formulas, self.names[index], self.patterns[index])
        forms.saved, forms.form = self._saved[index], self.form
        below = forms.cell.below
        if not all(forms.cell.feeds) or any(below[b] >> a & 1 for a, b in forms.cell.edges):
            cause = "no state has this occupancy; symedf check says more"
            raise InputError(cause, f"region {forms.name}", self.network.source)
        return forms


def load_table(source: Source) -> Table:
    """Read a table that ``render(table, "json")`` or the command line wrote.

    The formulas are the saved ones, parsed as arithmetic. ``check`` says whether they are right.
    Raises ``InputError`` for a file that is not a well-formed table.
    """
    with in_file(source_name(source)):
        return Table(StoredPartition(read_data(source), source_name(source)))
