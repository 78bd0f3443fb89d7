"""What the tables of a report hold, in any format."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial

from sympy import Symbol

from symedf.documents.grid import Cell, Grid, Head, Item, Part, positions
from symedf.documents.grid import legend as legend
from symedf.documents.report import Report
from symedf.printing.estimates import Digits, two_digits
from symedf.printing.nodes import chained, relation
from symedf.tables.corners import Ray, Vertex
from symedf.tables.occupancy import Feed

_REGION, _EXISTS = Head("Region"), Head("Exists if")


def _queued(report: Report, names: Sequence[str], feed: Feed) -> list[Item]:
    """The classes in a queue. Of a class, the larger deadlines are always queued first."""
    graph, nodes = report.table._listing.graph, report.table._solver.nodes
    present: dict[int, list[int]] = {}
    for f, _ in sorted(feed, key=lambda item: graph.flows[item[0]].deadline or 0):
        present.setdefault(graph.flows[f].customer_class, []).append(f)
    items: list[Item] = []
    for k, flows in sorted(present.items()):
        deadline = report.network.classes[k].deadline
        is_part = deadline is not None and len(flows) < len(deadline.pieces)
        items.append(Part(names[k], nodes[graph.level[flows[0]]]) if is_part else names[k])
    return items


def region_grid(report: Report, by_number: bool = False) -> Grid:
    """What each region is, and its formulas. Classes and stations go by name or ``by_number``."""
    classes: Sequence[str] = report.network.class_names
    stations: Sequence[str] = report.network.stations
    key = ""
    if by_number:
        key = legend("Classes", classes) + legend("Stations", stations)
        classes, stations = positions(classes), positions(stations)
    heads = [_REGION, *[Head("Share")] * bool(report.shares)]
    heads += [Head(station, "Queued at") for station in stations]
    heads += [Head(frontier, "Formula for") for frontier in report.about.frontiers]
    queued = cache(partial(_queued, report, classes))
    shares = report.shares.values if report.shares else ()
    rows: Iterable[list[Cell]] = (
        [
            [region.name],
            *([Digits(two_digits(share))] for share in shares[n : n + 1]),
            *map(queued, region._occupancy.feeds),
            *([own[x]] for own, x in zip(report.formulas, region._formulas(report.form))),
            *[chained(region.conditions)] * report.has_conditions,
        ]
        for n, region in enumerate(report.regions())
    )
    return Grid(heads + [_EXISTS] * report.has_conditions, rows, key)


def side_grid(report: Report, with_conditions: bool, with_orders: bool = False) -> Grid:
    """On which side of which boundaries each region lies, and its inequalities in the frontiers."""
    with_conditions &= report.has_conditions
    heads = [_REGION, *[Head("Below"), Head("Above")] * bool(report.boundaries)]
    heads += [_EXISTS] * with_conditions + [Head("Orders")] * with_orders
    rows = (
        [
            [region.name],
            *(report.sides(region) if report.boundaries else ()),
            *([chained(region.conditions)] if with_conditions else ()),
            *([report.region_orders(region)] if with_orders else ()),
            chained(region.inequalities),
        ]
        for region in report.regions()
    )
    return Grid([*heads, Head("In the frontiers")], rows)


def corner_grid(report: Report) -> Grid:
    """The vertices, then the rays. Their states leave out the queues that are zero."""
    names: dict[Vertex | Ray, str] = dict((report.vertices or {}).items())
    regions: dict[Vertex | Ray, list[str]] = {vertex: [] for vertex in names}
    for region in report.regions():
        for corner in region.vertices + region.rays:
            regions.setdefault(corner, []).append(region.name)
    rays = [corner for corner in regions if corner not in names]
    names |= {ray: f"R{n}" for n, ray in enumerate(rays, 1)}
    state = report.table._solver.state

    def rows() -> Iterator[list[Cell]]:
        for corner, name in names.items():
            queues = [relation(q, "==", x) for q, x in zip(state, corner.state) if x != 0]
            empty = relation(Symbol(report.about.state), "==", 0)
            yield [
                [name],
                regions[corner],
                *[chained(getattr(corner, "conditions", ()))] * report.has_conditions,
                *([x] for x in corner.frontiers),
                queues or [empty],
            ]

    heads = [Head("Name"), Head("Regions"), *[_EXISTS] * report.has_conditions]
    heads += [Head(frontier, "Frontiers") for frontier in report.about.frontiers]
    return Grid([*heads, Head("State")], rows())


def lateness_grid(report: Report, by_number: bool = False) -> Grid:
    """When each class, and everyone, is on time. Classes that always agree share a column."""
    names = report.network.class_names
    regions = [(region.name, report.lateness(region)) for region in report.regions()]
    *columns, everyone = zip(*(map(tuple, cells) for _, cells in regions))
    alike: dict[tuple[Cell, ...], list[str]] = {}
    for column, name in zip(columns, positions(names) if by_number else names):
        alike.setdefault(column, []).append(name)
    heads = [_REGION, *(Head(", ".join(own), "Class") for own in alike.values())]
    shown = [[[name] for name, _ in regions], *alike]
    if len(alike) > 1:
        heads, shown = [*heads, Head("Everyone")], [*shown, everyone]
    return Grid(heads, zip(*shown), legend("Classes", names) * by_number)


def profile_grid(report: Report) -> Grid:
    """Which profile holds at each station in each region."""
    heads = [Head(next(iter(own.values())).relation.lhs, "Formula for") for own in report.profiles]
    rows: Iterable[list[Cell]] = (
        [[region.name], *([own[x]] for own, x in zip(report.profiles, report.profiles_in(region)))]
        for region in report.regions()
    )
    return Grid([_REGION, *heads], rows)


def forecast_grid(report: Report) -> Grid:
    """Each class's predicted late fraction."""
    shown = report.forecast.prediction._shown
    rows: list[list[Cell]] = [[[k], [Digits(shown(k))]] for k in report.network.class_names]
    return Grid([Head("Class"), Head("Late fraction")], rows)
