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
        for term in slack.terms:
            if term.coefficient == 0 or not (term.top or term.bottom):
                constant += term.coefficient
                continue
            if term.bottom or len(term.top) > 1 or term.coefficient in sides:
                return None
            symbol = term.top[0]
            if not isinstance(symbol, str):
                return None
            sides[term.coefficient] = symbol
        if not sides.keys() <= {1, -1} or (constant and len(sides) != 1):
            return None
        # A side that has no symbol is a deadline's number.
        upper = nodes.get(sides.get(1, constant))
        lower = nodes.get(sides.get(-1, -constant))
        if upper is None or lower is None:
            return None
        return upper, lower

    return edge


def _conditions(setting: Setting, below: Sequence[int]) -> set[Edge]:
    """The pairs of deadlines with none between them, beyond those that are assumed."""
    conditions = set()
    for a in range(setting.stations, setting.size):
        lower = below[a] & setting.deadline_nodes
        unassumed = lower & ~setting.assumed_below[a]
        if unassumed:
            for b in members(highest(below, lower) & unassumed):
                conditions.add((a, b))
    return conditions


def _station_orders(names: Sequence[str], below: Sequence[int]) -> Iterator[tuple[str, ...]]:
    """Each order of the stations, from the top down, that ``below`` allows."""
    pending: list[tuple[tuple[str, ...], int]] = [((), (1 << len(names)) - 1)]
    while pending:
        placed, left = pending.pop()
        if not left:
            yield placed
        for j in members(highest(below, left)):
            pending.append(((*placed, names[j]), left & ~(1 << j)))


def _problems(
    setting: Setting, read: EdgeReader, region: RegionClaim, order: Order
) -> Iterator[str]:
    for kind, saved, expected in (
        ("inequality", region.inequalities, {facet.edge for facet in order.facets}),
        ("condition", region.conditions, _conditions(setting, order.below)),
    ):
        edges = list(map(read, saved))
        wrong = [slack for slack, edge in zip(saved, edges) if edge not in expected]
        if wrong:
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
    """Whether each region of the table of ``setting`` has just the bounds of its occupancy.

    ``orders`` holds those of the table's occupancies that some state has.
    """
    regions = setting.table.regions
    read = edge_reader(setting)
    failures: list[str] = []
    for region in regions:
        order = orders.get(region.occupancy)
        found = _problems(setting, read, region, order) if order else ["no state has its occupancy"]
        failures += (f"region {region.name}: {problem}" for problem in found)
    extent = share(len(regions), len(regions), "regions")
    return Finding(
        "Inequalities are minimal and match the occupancy", SYMBOLIC, extent, tuple(failures)
    )
