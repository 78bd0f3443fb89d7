"""The assumed order of the deadlines: chains such as ``"a >= b = c"``."""

import operator
import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from symedf.errors import InputError, quote, suggest
from symedf.exact import describe, show
from symedf.model.fields import is_list, read_list
from symedf.names import read_text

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
    _refuse_cycles(relations, classes)
    return tuple(dict.fromkeys(relations))


def _read_chain(chain: str, classes: Sequence[str]) -> list[Relation]:
    parts = _SIGN.split(chain)  # names and signs alternate
    known = set(classes)
    longest = max(len(_SIGN.split(name)) for name in classes)  # a name may hold a sign itself
    names, signs, start = [], [], 0
    while start < len(parts):
        for length in range(longest, 0, -2):
            if (name := "".join(parts[start : start + length]).strip()) in known:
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


def tie_leaders(relations: Sequence[Relation], classes: Sequence[str]) -> dict[str, str]:
    """For each class, the first class that the order makes equal to it."""
    groups = {name: [name] for name in classes}
    for larger, sign, smaller in relations:
        if sign == "=" and groups[larger] is not groups[smaller]:
            groups[larger] += groups[smaller]
            groups.update(dict.fromkeys(groups[smaller], groups[larger]))
    leaders: dict[int, str] = {}
    return {name: leaders.setdefault(id(groups[name]), name) for name in classes}


def _refuse_cycles(relations: Sequence[Relation], classes: Sequence[str]) -> None:
    leader = tie_leaders(relations, classes)
    sorter: TopologicalSorter[str] = TopologicalSorter()
    for larger, sign, smaller in relations:
        if sign == ">" or leader[larger] != leader[smaller]:
            sorter.add(leader[smaller], leader[larger])
    try:
        sorter.prepare()
    except CycleError as error:
        cycle = " above ".join(map(quote, error.args[1][:8]))
        raise InputError(
            f"the order is contradictory: it puts {cycle}; join equal deadlines with = alone",
            _FIELD,
        ) from None


def check_numbers(relations: Sequence[Relation], deadlines: Mapping[str, Fraction]) -> None:
    """Refuse deadlines that break the order, also through classes that have no number."""
    successors: dict[str, list[tuple[str, str]]] = {}
    for larger, sign, smaller in relations:
        successors.setdefault(larger, []).append((sign, smaller))
        if sign == "=":
            successors.setdefault(smaller, []).append((sign, larger))
    for top, value in deadlines.items():
        pending = list(successors.get(top, []))
        seen = set(pending)
        while pending:
            sign, name = pending.pop()
            if name not in deadlines:
                for step, after in successors.get(name, []):
                    item = (min(sign, step, key=[">", ">=", "="].index), after)
                    if item not in seen:
                        seen.add(item)
                        pending.append(item)
            elif not _HOLDS[sign](value, deadlines[name]):
                raise InputError(
                    f"it needs {top} {sign} {name}, which contradicts their deadlines "
                    f"{show(value)} and {show(deadlines[name])}",
                    _FIELD,
                )
