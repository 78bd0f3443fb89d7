"""Check that each region's inequalities are exactly those of its occupancy. No numbers needed."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache
from itertools import islice

from symedf.proof.arithmetic import Expression
from symedf.proof.claims import RegionClaim
from symedf.proof.finding import SYMBOLIC, Finding, share
from symedf.proof.setting import Edge, Order, Setting, highest, members

EdgeReader = Callable[[Expression], Edge | None]


def edge_reader(setting: Setting) -> EdgeReader:
    """A function that recognises an expression as the difference of two nodes."""
    nodes: dict[str | Fraction | None, int] = {f: j for j, f in enumerate(setting.table.frontiers)}
    for flow, node in zip(setting.flows, setting.node):
        nodes[flow.deadline if setting.table.numeric else flow.symbol] = node

    @cache
    def edge(slack: Expression) -> Edge | None:
        sides: dict[Fraction | int, str | Fraction] = {}
        constant = Fraction(0)
        for coefficient, top, bottom in slack.terms:
            if not (coefficient and (top or bottom)):
                constant += coefficient
            elif bottom or len(top) > 1 or coefficient in sides or not isinstance(top[0], str):
                return None
            else:
                sides[coefficient] = top[0]
        if not sides.keys() <= {1, -1} or (constant and len(sides) != 1):
            return None
        a, b = nodes.get(sides.get(1, constant)), nodes.get(sides.get(-1, -constant))
        return None if a is None or b is None else (a, b)

    return edge


def _conditions(setting: Setting, below: Sequence[int]) -> set[Edge]:
    """The pairs of deadlines with none between them, beyond those that are assumed."""
    deadlines = -1 << setting.stations
    return {
        (a, b)
        for a in range(setting.stations, setting.size)
        if (new := below[a] & deadlines & ~setting.assumed_below[a])
        for b in members(highest(below, below[a] & deadlines) & new)
    }


def _station_orders(names: Sequence[str], below: Sequence[int]) -> Iterator[tuple[str, ...]]:
    pending: list[tuple[tuple[str, ...], int]] = [((), (1 << len(names)) - 1)]
    while pending:
        placed, left = pending.pop()
        if not left:
            yield placed
        pending += [((*placed, names[j]), left ^ 1 << j) for j in members(highest(below, left))]


def _problems(
    setting: Setting, read: EdgeReader, region: RegionClaim, order: Order
) -> Iterator[str]:
    for kind, saved, expected in (
        ("inequality", region.inequalities, {facet.edge for facet in order.facets}),
        ("condition", region.conditions, _conditions(setting, order.below)),
    ):
        edges = list(map(read, saved))
        if wrong := [slack for slack, edge in zip(saved, edges) if edge not in expected]:
            yield f"the {kind} {wrong[0].text[:60]} >= 0 is not one of its bounds"
        elif len(edges) != len(expected) or set(edges) != expected:
            yield f"one {kind} is missing or repeated"
    if not region.labels_agree:
        yield "its occupancy repeats a class, or does not match its subclasses"
    if region.orders is not None:
        every = _station_orders(setting.table.network.stations, order.below)
        if sorted(islice(every, len(region.orders) + 1)) != sorted(region.orders):
            yield "its orders are not the members of Pi that meet it"


def check_structure(setting: Setting, orders: Mapping[int, Order]) -> Finding:
    """``orders`` holds those of the table's occupancies that some state has."""
    regions, read = setting.table.regions, edge_reader(setting)
    failures: list[str] = []
    for region in regions:
        order = orders.get(region.occupancy)
        found = _problems(setting, read, region, order) if order else ["no state has its occupancy"]
        failures += (f"region {region.name}: {problem}" for problem in found)
    extent = share(len(regions), len(regions), "regions")
    return Finding(
        "Inequalities are minimal and match the occupancy", SYMBOLIC, extent, tuple(failures)
    )
