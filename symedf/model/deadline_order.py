"""The assumed order of the deadlines: chains such as ``"a >= b = c"``."""

from __future__ import annotations

import operator
import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import networkx as nx

from symedf.errors import InputError, quote, suggest
from symedf.exact import describe, show
from symedf.model.fields import is_list, read_list
from symedf.model.names import read_text

_FIELD = "deadline_order"
_SPELLINGS = {
    **dict.fromkeys([">=", "=>", "≥", "⩾", "≧"], (">=", False)),
    **dict.fromkeys(["<=", "=<", "≤", "⩽", "≦"], (">=", True)),
    **dict.fromkeys(["==", "="], ("=", False)),
    ">": (">", False),
    "<": (">", True),
}
_SIGN = re.compile("(" + "|".join(_SPELLINGS) + ")")
_HOLDS = {">=": operator.ge, ">": operator.gt, "=": operator.eq}
_SIGNS = (">", ">=", "=")  # along a path, the first of these that occurs is what follows


class Relation(NamedTuple):
    """``larger sign smaller``, where the sign is ``>=``, ``>`` or ``=``."""

    larger: str
    sign: str
    smaller: str


def read_order(value: object, classes: Sequence[str]) -> tuple[Relation, ...]:
    """Read a chain, or a list of chains, and refuse an order that contradicts itself."""
    relations: list[Relation] = []
    for chain in read_list(value, _FIELD) if is_list(value) else [value]:
        if isinstance(chain, Relation):
            chain = " ".join(chain)
        if not isinstance(chain, str):
            raise InputError(f'expected a chain like "1 >= 2", found {describe(chain)}', _FIELD)
        relations += _read_chain(read_text(chain, _FIELD), classes)
    _refuse_cycles(relations)
    return tuple(dict.fromkeys(relations))


def _read_chain(chain: str, classes: Sequence[str]) -> list[Relation]:
    parts = _SIGN.split(chain)  # names and signs alternate
    known = set(classes)
    longest = max(len(_SIGN.split(name)) for name in classes)  # a name may hold a sign itself
    names = []
    signs = []
    start = 0
    while start < len(parts):
        for length in range(longest, 0, -2):
            name = "".join(parts[start : start + length]).strip()
            if name in known:
                break
        else:
            if not name:
                raise InputError(f"a class name is missing in {quote(chain)}", _FIELD)
            raise InputError(f"unknown class {quote(name)}; {suggest(name, classes)}", _FIELD)
        names.append(name)
        signs += parts[start + length : start + length + 1]
        start += length + 1
    if not signs and len(classes) > 1:
        raise InputError(f'{quote(chain)} compares nothing; write a chain like "1 >= 2"', _FIELD)
    relations = []
    for left, spelling, right in zip(names, signs, names[1:]):
        sign, reverse = _SPELLINGS[spelling]
        relations.append(Relation(right, sign, left) if reverse else Relation(left, sign, right))
    return relations


def _tied(relations: Sequence[Relation]) -> nx.DiGraph[tuple[str, ...]]:
    """The order between groups of classes with equal deadlines. Each edge has its ``sign``."""
    ties: nx.Graph[str] = nx.empty_graph([name for a, _, b in relations for name in (a, b)])
    ties.add_edges_from((a, b) for a, sign, b in relations if sign == "=")
    groups = [tuple(sorted(names)) for names in nx.connected_components(ties)]
    group = {name: names for names in groups for name in names}
    order: nx.DiGraph[tuple[str, ...]] = nx.empty_graph(groups, nx.DiGraph)
    for wanted in (">=", ">"):
        edges = [(group[a], group[b]) for a, sign, b in relations if sign == wanted]
        order.add_edges_from([(a, b) for a, b in edges if a != b or wanted == ">"], sign=wanted)
    return order


def _refuse_cycles(relations: Sequence[Relation]) -> None:
    order = _tied(relations)
    if not nx.is_directed_acyclic_graph(order):
        names = [edge[0][0] for edge in nx.find_cycle(order)]
        cycle = " above ".join(map(quote, [*names, names[0]][:8]))
        raise InputError(
            f"the order is contradictory: it puts {cycle}; join equal deadlines with = alone",
            _FIELD,
        )


def check_numbers(relations: Sequence[Relation], deadlines: Mapping[str, Fraction]) -> None:
    """Refuse deadlines that break the order, also through classes that have no number."""
    order = _tied(relations)
    tightest: dict[tuple[str, ...], tuple[str, str]] = {}  # a class at or above each group
    for group in nx.topological_sort(order):
        bounds = [
            (tightest[above][0], min(tightest[above][1], edge["sign"], key=_SIGNS.index))
            for above, edge in order.pred[group].items()
            if above in tightest
        ]
        for name in filter(deadlines.__contains__, group):
            for top, sign in bounds:
                if not _HOLDS[sign](deadlines[top], deadlines[name]):
                    raise InputError(
                        f"it needs {top} {sign} {name}, which contradicts their deadlines "
                        f"{show(deadlines[top])} and {show(deadlines[name])}",
                        _FIELD,
                    )
            bounds = [(name, "=")]
        if bounds:
            tightest[group] = min(bounds, key=lambda b: (deadlines[b[0]], _SIGNS.index(b[1])))


def without(relations: Sequence[Relation], names: Iterable[str]) -> tuple[Relation, ...]:
    """The order without some classes, keeping what it said of the others by way of them."""
    for name in sorted(names):
        own = [r for r in relations if name in (r.larger, r.smaller)]
        own += [Relation(b, sign, a) for a, sign, b in own if sign == "="]
        joined = [
            Relation(a, min(first, second, key=_SIGNS.index), d)
            for a, first, b in own
            for c, second, d in own
            if b == c == name and name not in (a, d) and a != d
        ]
        relations = [r for r in relations if r not in own] + joined
    return tuple(dict.fromkeys(relations))
