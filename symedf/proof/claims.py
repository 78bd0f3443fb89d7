"""Read what a table's JSON claims. It is well formed afterwards, which does not make it right."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from symedf.errors import InputError, choose, quote
from symedf.files.loader import is_saved_table, network_in_table, read_share
from symedf.model.network import Network
from symedf.proof.arithmetic import Expression, Parser
from symedf.proof.flows import Flow, flows_of

_FORMAT = 1
_NUMBER = re.compile(r"-?[0-9]{1,4001}(\.[0-9]{1,200}|/[1-9][0-9]{0,4000})?")
_KINDS = {type(None): "null", bool: "a boolean", dict: "a table", list: "a list"}


class RegionClaim(NamedTuple):
    """``occupancy`` is the mask of the queued visits. Lists that a table leaves out are None."""

    name: str
    occupancy: int
    labels_agree: bool  # no label is repeated, and the classes are those of the subclasses
    frontiers: tuple[Expression, ...]
    inequalities: tuple[Expression, ...]
    conditions: tuple[Expression, ...]
    state_inequalities: tuple[Expression, ...] | None
    orders: tuple[tuple[str, ...], ...] | None
    share: float | None


class _QueueClaim(NamedTuple):
    """One station's part of a region's ``occupancy`` and ``labels_agree``."""

    occupancy: int
    labels_agree: bool


def _describe(value: object) -> str:
    if isinstance(value, str):
        return f"the text {quote(value)}"
    return _KINDS.get(type(value), "a number")


def _get(data: Mapping[str, Any], key: str, kind: type, field: str = "") -> Any:
    if key not in data:
        raise InputError("missing", field + key)
    if type(data[key]) is not kind:
        raise InputError(f"did not expect {_describe(data[key])}", field + key)
    return data[key]


def _texts(value: object, field: str) -> tuple[str, ...]:
    if not (isinstance(value, list) and {str}.issuperset(map(type, value))):
        raise InputError("expected a list of texts", field)
    return tuple(value)


def _subclasses(network: Network, flows: Sequence[Flow]) -> dict[str, dict[str, object]]:
    subclasses: dict[str, dict[str, object]] = {}
    for k, (name, given) in enumerate(network.to_data()["classes"].items(), 1):
        deadline = given.get("deadline")
        if isinstance(deadline, dict) and "values" in deadline:
            for part, (y, p) in enumerate(zip(deadline["values"], deadline["probabilities"]), 1):
                subclasses[f"{k}_{part}"] = {"class": name, "deadline": y, "probability": p}
    for flow in flows:
        if flow.is_knot:
            numbers = {"deadline": flow.deadline, "probability": flow.jump, "spread": flow.spread}
            subclasses[flow.subscript] = {"class": flow.name, **numbers}
    return subclasses


def _with_exact_knots(subclasses: object) -> object:
    """A table's ``subclasses``, with the numbers of each knot read from their text."""
    if not isinstance(subclasses, dict):
        return subclasses
    result = {}
    for subscript, entry in subclasses.items():
        if isinstance(entry, dict) and "spread" in entry:
            entry = {key: text if key == "class" else _number(text) for key, text in entry.items()}
        result[subscript] = entry
    return result


def _number(text: object) -> Fraction | None:
    return Fraction(text) if isinstance(text, str) and _NUMBER.fullmatch(text) else None


class TableClaim:
    """The parsed JSON of a table. ``state``, ``frontiers`` and ``rates`` are symbols.

    A table of only the busiest regions says that it is a part of so many: ``partial_of``.
    Raises ``InputError`` if ``data``, which came from the file ``source``, is not well formed.
    """

    def __init__(self, data: object, source: str | None) -> None:
        if not (isinstance(data, dict) and is_saved_table(data)):
            raise InputError("not a saved table: it lacks the keys format and regions")
        if _get(data, "format", int) != _FORMAT:
            raise InputError(f"this release reads format {_FORMAT}; upgrade symedf", "format")
        network = network_in_table(data, source)
        self.network = network
        basis = choose(_get(data, "basis", str), ("queue", "workload"), "basis")
        self.form = choose(_get(data, "form", str), ("closed", "nested"), "form")
        self.numeric: bool = _get(data, "numeric", bool)
        normalize = _get(data, "normalize", bool)
        if normalize and not self.numeric:
            raise InputError("only a numeric table can be normalized", "normalize")
        self.flows = flows_of(network, basis, self.numeric, normalize)
        self._split = len(self.flows) > len(network.classes)
        self.curved = any(flow.is_knot for flow in self.flows)
        given = data | {"subclasses": _with_exact_knots(data.get("subclasses"))}
        for key, expected in (
            ("stations", list(network.stations)),
            ("classes", [c.name for c in network.classes]),
            ("subclasses", _subclasses(network, self.flows) or None),
        ):
            if given.get(key) != expected:
                raise InputError("does not match the table's network", key)

        numbers = range(1, len(network.stations) + 1)
        letter = "Q" if basis == "queue" else "W"
        self.state = [f"{letter}_{j}" for j in numbers]
        self.frontiers = [f"F_{j}" for j in numbers]
        symbolic = [] if self.numeric else self.flows
        weights = [str(visit.weight) for flow in symbolic for visit in flow.visits]
        self.rates = list(dict.fromkeys(weights))
        self.symbols = [*self.state, *self.frontiers, *self.rates, *(f.symbol for f in symbolic)]
        self.parser = Parser(set(self.symbols), self.curved)

        # The bit and the class of each visit, by its station and the label that a region uses.
        self._visits: dict[tuple[int, str], tuple[int, str]] = {}
        for flow in self.flows:
            label = flow.subscript if self._split else flow.name
            for visit in flow.visits:
                self._visits[visit.station, label] = (visit.bit, flow.name)
        self._queue = cache(self._read_queue)
        self.regions = [self._region(item, n) for n, item in enumerate(_get(data, "regions", list))]
        self.partial_of = _get(data, "partial_of", int) if "partial_of" in data else None
        if self.partial_of is not None and self.partial_of <= len(self.regions):
            raise InputError("must be more than the regions listed", "partial_of")
        self.has_shares = any(r.share is not None for r in self.regions) or bool(self.partial_of)
        for region in self.regions:
            if self.has_shares and region.share is None:
                raise InputError("missing", f"region {region.name}: share")

    def _formulas(self, data: Mapping[str, Any], key: str, field: str) -> tuple[Expression, ...]:
        texts = _get(data, key, list, field)
        field += key
        return tuple([self.parser.parse(text, field) for text in _texts(texts, field)])

    def _by_station(self, data: Mapping[str, Any], key: str, field: str) -> list[tuple[str, ...]]:
        table = _get(data, key, dict, field)
        field += key
        if table.keys() != set(self.network.stations):
            raise InputError("the keys must be the network's stations", field)
        return [_texts(table[station], field) for station in self.network.stations]

    def _read_queue(self, j: int, labels: Sequence[str], names: Sequence[str]) -> _QueueClaim:
        class_of_bit = dict(self._visits[j, label] for label in labels)
        none_repeated = len(class_of_bit) == len(labels)
        same_classes = sorted(set(class_of_bit.values())) == sorted(names)
        return _QueueClaim(sum(class_of_bit), none_repeated and same_classes)

    def _region(self, data: object, index: int) -> RegionClaim:
        if not isinstance(data, dict):
            raise InputError(f"expected a region, found {_describe(data)}", f"regions[{index}]")
        name = _get(data, "name", str, f"regions[{index}].")
        if not (name.isascii() and name.isalnum() and len(name) <= 20):
            raise InputError(f"{quote(name)} is not a region's name", f"regions[{index}].name")
        field = f"region {name}: "
        names = self._by_station(data, "occupancy", field)
        labels = self._by_station(data, "subclasses", field) if self._split else names
        try:
            queues = [self._queue(j, labels[j], names[j]) for j in range(len(names))]
        except KeyError as error:
            _, label = error.args[0]
            cause = f"{quote(label)} is queued at a station that it does not visit"
            raise InputError(cause, field + "occupancy") from None
        frontiers = self._formulas(data, "frontiers", field)
        if len(frontiers) != len(names):
            raise InputError("expected one formula per station", field + "frontiers")
        inequalities = self._formulas(data, "inequalities", field)
        conditions = self._formulas(data, "conditions", field) if "conditions" in data else ()
        in_state = None
        if "state_inequalities" in data:
            in_state = self._formulas(data, "state_inequalities", field)
        orders = None
        if "orders" in data:
            listed = _get(data, "orders", list, field)
            orders = tuple(_texts(order, field + "orders") for order in listed)
        return RegionClaim(
            name=name,
            occupancy=sum([queue.occupancy for queue in queues]),
            labels_agree=all(queue.labels_agree for queue in queues),
            frontiers=frontiers,
            inequalities=inequalities,
            conditions=conditions,
            state_inequalities=in_state,
            orders=orders,
            share=read_share(data["share"], field + "share") if "share" in data else None,
        )
