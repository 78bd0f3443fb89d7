"""Check that each region's inequalities are exactly those of its occupancy. No numbers needed."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import permutations

from symedf.algebra.expression import Sum
from symedf.bits import members
from symedf.proof.finding import SYMBOLIC, Finding, share
from symedf.proof.setting import Edge, Setting
from symedf.tables.saved import Record

_PERMUTED_STATIONS = 7


def covers(below: Sequence[int], among: int = -1) -> set[Edge]:
    """The pairs of nodes in the mask ``among`` with none of those nodes between them."""
    pairs: set[Edge] = set()
    for a, mask in enumerate(below):
        if among >> a & 1:
            nearest = mask = mask & among
            while mask:  # a node that is dropped has nothing more to say
                b = mask.bit_length() - 1
                nearest &= ~below[b]
                mask &= ~(below[b] | 1 << b)
            pairs.update((a, b) for b in members(nearest))
    return pairs


def facets(setting: Setting, below: Sequence[int]) -> set[Edge]:
    """The covering pairs that involve a frontier."""
    return {edge for edge in covers(below) if min(edge) < setting.stations}


class _Reader:
    """Recognises a saved expression as the difference of two nodes."""

    def __init__(self, setting: Setting) -> None:
        self._nodes: dict[str | Fraction | None, int] = {
            f"F_{j + 1}": j for j in range(setting.stations)
        }
        for stream, node in zip(setting.streams, setting.node):
            self._nodes[stream.deadline if setting.table.numeric else stream.symbol] = node
        self.edge = cache(self._edge)

    def _edge(self, slack: Sum) -> Edge | None:
        sides: dict[Fraction | int, str | Fraction] = {}
        constant = Fraction(0)
        for coefficient, top, bottom in slack.terms:
            if not (top or bottom):
                constant += coefficient
            elif bottom or len(top) > 1 or coefficient in sides or not isinstance(top[0], str):
                return None
            else:
                sides[coefficient] = top[0]
        if not sides.keys() <= {1, -1} or (constant and len(sides) != 1):
            return None
        a, b = self._nodes.get(sides.get(1, constant)), self._nodes.get(sides.get(-1, -constant))
        return None if a is None or b is None else (a, b)


def _problems(setting: Setting, reader: _Reader, record: Record, below: list[int]) -> Iterator[str]:
    deadlines = -1 << setting.stations
    conditions = {
        (a, b) for a, b in covers(below, deadlines) if not setting.assumed_below[a] >> b & 1
    }
    for kind, saved, expected in (
        ("inequality", record.inequalities, facets(setting, below)),
        ("condition", record.conditions, conditions),
    ):
        edges = [reader.edge(slack) for slack in saved]
        if wrong := [slack for slack, edge in zip(saved, edges) if edge not in expected]:
            yield f"the {kind} {str(wrong[0])[:60]} >= 0 is not one of its bounds"
        elif len(edges) != len(expected) or set(edges) != expected:
            yield f"one {kind} is missing or repeated"
    named = [list(dict.fromkeys(setting.streams[s].name for s in here)) for here in record.queued]
    if list(map(sorted, named)) != list(map(sorted, record.occupancy)):
        yield "its occupancy repeats a class, or does not match its subclasses"
    if record.orders is not None and setting.stations <= _PERMUTED_STATIONS:
        names = setting.table.network.stations
        orders = [
            tuple(names[j] for j in order)
            for order in permutations(range(setting.stations))
            if not any(below[b] >> a & 1 for n, a in enumerate(order) for b in order[n + 1 :])
        ]
        if sorted(orders) != sorted(record.orders):
            yield "its orders are not the members of Pi that meet it"


def check_structure(setting: Setting, orders: Sequence[list[int] | None]) -> Finding:
    """``orders`` holds each region's ``Setting.below``."""
    records, reader = setting.table.records, _Reader(setting)
    names = Counter(record.name for record in records)
    failures = [f"region {name}: the name is used {n} times" for name, n in names.items() if n > 1]
    for record, below in zip(records, orders):
        problems = (
            _problems(setting, reader, record, below) if below else ["no state has its occupancy"]
        )
        failures += (f"region {record.name}: {problem}" for problem in problems)
    extent = share(len(records), len(records), "regions")
    return Finding(
        "Inequalities are minimal and match the occupancy", SYMBOLIC, extent, tuple(failures)
    )
