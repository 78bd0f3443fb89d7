"""Read a table back from JSON, keeping the formulas as they were saved."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from copy import copy
from typing import Any

from sympy import Expr, Rel

from symedf.errors import InputError, choose, in_file, quote
from symedf.exact import describe
from symedf.files.loader import (
    Source,
    is_saved_table,
    network_in_table,
    read_data,
    read_share,
    source_name,
)
from symedf.model.names import ByName
from symedf.model.weights import BASES
from symedf.printing.nodes import relation
from symedf.tables.internal import occupancy_of
from symedf.tables.listing import Listing, Shares
from symedf.tables.order_graph import OrderGraph
from symedf.tables.parsing import parse_formula
from symedf.tables.region import Region
from symedf.tables.saving import FORMAT, describe_subclasses, slack
from symedf.tables.solver import Solver
from symedf.tables.table import FORMS, Table, solver_for

_RELATIONS = {"inequalities": ">=", "conditions": ">", "state_inequalities": ">="}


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


class TableFile:
    """The JSON of a table, in ``data``. It is well formed, which does not make it right."""

    def __init__(self, data: dict[str, Any], solver: Solver) -> None:
        graph = solver.graph
        self.data = data
        self.form = choose(_get(data, "form", str), FORMS, "form")
        self._network = graph.network
        self._curved = solver.curved
        self._symbols = set(map(str, solver.state + solver.frontiers))
        self._key = "subclasses" if describe_subclasses(graph) else "occupancy"
        self._bits: dict[str, dict[str, int]] = {name: {} for name in graph.network.stations}
        for visit in graph.visits:
            flow = graph.flows[visit.flow]
            name = graph.network.class_names[flow.customer_class]
            label = name if self._key == "occupancy" else flow.subscript
            self._bits[graph.network.stations[visit.station]][label] = visit.bit
            if not solver.numeric:
                self._symbols.add(flow.deadline_name)
                self._symbols.add(flow.weight_name(solver.basis, visit.station))
        self._parsed: dict[str, Expr] = {}  # regions share most of their formulas
        self.patterns = [self._read(x, n) for n, x in enumerate(_get(data, "regions", list))]

    def _read(self, data: object, index: int) -> int:
        """Parse a region's formulas, and return its pattern."""
        if not isinstance(data, dict):
            raise InputError(f"expected a region, found {describe(data)}", f"regions[{index}]")
        name = _get(data, "name", str, f"regions[{index}].")
        if not (name.isascii() and name.isalnum() and len(name) <= 20):
            raise InputError(f"{quote(name)} is not a region's name", f"regions[{index}].name")
        field = f"region {name}: "
        for key in ("occupancy", self._key):
            if _get(data, key, dict, field).keys() != self._bits.keys():
                raise InputError("the keys must be the network's stations", field + key)
            queued = [(j, k) for j, here in data[key].items() for k in _texts(here, field + key)]
        strays = [k for j, k in queued if k not in self._bits[j]]
        if strays:
            cause = f"{quote(strays[0])} is queued at a station that it does not visit"
            raise InputError(cause, field + "occupancy")
        present = [key for key in _RELATIONS if key in data]
        for key in ("frontiers", "inequalities", *present):
            for text in _texts(_get(data, key, list, field), field + key):
                if text not in self._parsed:
                    formula = parse_formula(text, self._symbols, field + key, self._curved)
                    self._parsed[text] = formula
        if len(data["frontiers"]) != len(self._bits):
            raise InputError("expected one formula per station", field + "frontiers")
        if "orders" in data:
            for order in _get(data, "orders", list, field):
                _texts(order, field + "orders")
        return sum({self._bits[j][k] for j, k in queued})

    def shares(self) -> Shares | None:
        """The shares of time, which every region has or none. A partial table needs them."""
        regions = self.data["regions"]
        is_partial = "partial_of" in self.data
        if not (is_partial or any("share" in region for region in regions)):
            return None
        shares = [read_share(r.get("share"), f"region {r['name']}: share") for r in regions]
        whole = _get(self.data, "partial_of", int) if is_partial else len(regions)
        if is_partial and whole <= len(regions):
            raise InputError("must be more than the regions listed", "partial_of")
        return Shares(shares, whole)

    def only(self, places: Sequence[int]) -> TableFile:
        """The same file, with just the regions at these places."""
        part = copy(self)
        part.data = self.data | {"regions": [self.data["regions"][n] for n in places]}
        return part

    def restore(self, region: Region, index: int) -> None:
        """Give a new region its saved formulas, in place of those that it would derive."""
        occupancy = occupancy_of(region)
        saved = self.data["regions"][index]
        has_cycle = any(occupancy.below[b] >> a & 1 for a, b in occupancy.edges)
        if has_cycle or not all(occupancy.feeds):
            cause = "no state has this occupancy; symedf check says more"
            raise InputError(cause, f"region {region.name}", self._network.source)
        formulas = ByName(self._network.stations, map(self._parsed.get, saved["frontiers"]))
        parts: dict[str, object] = {"frontiers" if self.form == "closed" else "nested": formulas}
        for key, sign in _RELATIONS.items():
            if key in saved or key == "conditions":
                slacks = tuple(self._parsed[text] for text in saved.get(key, ()))
                parts[key] = _with_sides(slacks, sign, getattr(region, key))
        vars(region).update(parts)


def _with_sides(slacks: Sequence[Expr], sign: str, derived: Sequence[Rel]) -> tuple[Rel, ...]:
    """Saved expressions as relations, with their sides as derived where the two agree."""
    sides = {slack(r): r for r in derived}
    return tuple(sides[x] if x in sides else relation(x, sign, 0) for x in slacks)


def read_table(data: object, source: str | None) -> Table:
    """A table from its parsed JSON."""
    with in_file(source):
        if not (isinstance(data, dict) and is_saved_table(data)):
            raise InputError("not a saved table: it lacks the keys format and regions")
        if _get(data, "format", int) != FORMAT:
            raise InputError(f"this release reads format {FORMAT}; upgrade symedf", "format")
        network = network_in_table(data, source)
        basis = choose(_get(data, "basis", str), BASES, "basis")
        numeric = _get(data, "numeric", bool)
        normalize = _get(data, "normalize", bool)
        if normalize and not numeric:
            raise InputError("only a numeric table can be normalized", "normalize")
        graph = OrderGraph(network, numeric)
        headings = {
            "stations": list(network.stations),
            "classes": list(network.class_names),
            "subclasses": describe_subclasses(graph) or None,
        }
        for key, expected in headings.items():
            if data.get(key) != expected:
                raise InputError("does not match the table's network", key)
        solver = solver_for(graph, basis, numeric, normalize)
        file = TableFile(data, solver)
        listing = Listing(graph, [r["name"] for r in data["regions"]], file.patterns)
        return Table(listing, solver, file, file.shares())


def load_table(source: Source) -> Table:
    """Read a table that ``render(table, "json")`` or the command line wrote.

    ``source`` is the file's path. The formulas are the saved ones, parsed as arithmetic. ``check``
    says whether they are right. Raises ``InputError`` for a file that is not a well-formed table,
    and ``LimitError`` for one that is too large.
    """
    return read_table(read_data(source), source_name(source))
