"""What the tables of a report hold, in any format."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from typing import TypeVar

from sympy import Symbol, Tuple

from symedf.documents.grid import Cell, Grid, Head, Item, Part, positions
from symedf.documents.grid import legend as legend
from symedf.documents.report import Report
from symedf.printing.estimates import Digits, two_digits
from symedf.printing.nodes import chained, relation
from symedf.tables.corners import Ray, Vertex
from symedf.tables.internal import formulas_of, occupancy_of, solver_of
from symedf.tables.occupancy import Feed
from symedf.tables.region import Region

Corner = TypeVar("Corner", Vertex, Ray)

_REGION = Head("Region")
_EXISTS = Head("Exists if")


def _queued(report: Report, names: Sequence[str], feed: Feed) -> list[Item]:
    """The classes in a queue. Of a class, the larger deadlines are always queued first."""
    solver = solver_of(report.table)
    graph = solver.graph
    present: dict[int, list[int]] = {}  # each class's flows, by rising deadline
    for f in sorted((flow for flow, _ in feed), key=lambda f: graph.flows[f].deadline or 0):
        present.setdefault(graph.flows[f].customer_class, []).append(f)
    items: list[Item] = []
    for k, flows in sorted(present.items()):
        lowest = graph.flows[flows[0]]
        if not lowest.part:
            items.append(names[k])
        elif lowest.is_knot:
            items.append(Part(names[k], solver.nodes[graph.level[flows[0] - 1]], is_open=True))
        else:
            items.append(Part(names[k], solver.nodes[graph.level[flows[0]]]))
    return items


def region_grid(report: Report, by_number: bool = False) -> Grid:
    """What each region is, and its formulas. Classes and stations go by name or ``by_number``."""
    classes: Sequence[str] = report.network.class_names
    stations: Sequence[str] = report.network.stations
    key = ""
    if by_number:
        key = legend("Classes", classes) + legend("Stations", stations)
        classes = positions(classes)
        stations = positions(stations)
    heads = [_REGION]
    if report.shares:
        heads.append(Head("Share"))
    heads += [Head(station, "Queued at") for station in stations]
    heads += [Head(frontier, "Formula for") for frontier in report.about.frontiers]
    if report.has_conditions:
        heads.append(_EXISTS)
    queued = cache(partial(_queued, report, classes))

    def row(place: int, region: Region) -> list[Cell]:
        cells: list[Cell] = [[region.name]]
        if report.shares:
            cells.append([Digits(two_digits(report.shares.values[place]))])
        cells += map(queued, occupancy_of(region).feeds)
        for numbered, formula in zip(report.formulas, formulas_of(region, report.form)):
            cells.append([numbered[formula]])
        if report.has_conditions:
            cells.append(chained(region.conditions))
        return cells

    return Grid(heads, (row(n, region) for n, region in enumerate(report.regions())), key)


def side_grid(report: Report, with_conditions: bool, with_orders: bool = False) -> Grid:
    """On which side of which boundaries each region lies, and its inequalities in the frontiers."""
    with_conditions = with_conditions and report.has_conditions
    heads = [_REGION]
    if report.boundaries:
        heads += [Head("Below"), Head("Above")]
    if with_conditions:
        heads.append(_EXISTS)
    if with_orders:
        heads.append(Head("Orders"))
    heads.append(Head("In the frontiers"))

    def row(region: Region) -> list[Cell]:
        cells: list[Cell] = [[region.name]]
        if report.boundaries:
            cells += report.sides(region)
        if with_conditions:
            cells.append(chained(region.conditions))
        if with_orders:
            cells.append(report.region_orders(region))
        cells.append(chained(region.inequalities))
        return cells

    return Grid(heads, map(row, report.regions()))


def _regions_at(
    report: Report, corners: Callable[[Region], Iterable[Corner]]
) -> dict[Corner, Cell]:
    """The regions that share each vertex, or each ray."""
    regions: dict[Corner, list[str]] = {}
    for region in report.regions():
        for corner in corners(region):
            regions.setdefault(corner, []).append(region.name)
    return dict(regions)


def vertex_grid(report: Report) -> Grid:
    """The vertices. Their states leave out the queues that are zero."""
    regions = _regions_at(report, lambda region: region.vertices)
    heads = [Head("Name"), Head("Regions")]
    if report.has_conditions:
        heads.append(_EXISTS)
    heads += [Head(frontier, "Frontiers") for frontier in report.about.frontiers]
    heads.append(Head("State"))
    state = solver_of(report.table).state
    all_empty = relation(Symbol(report.about.state), "==", 0)
    rows = []
    for vertex, name in (report.vertices or {}).items():
        cells: list[Cell] = [[name], regions.get(vertex, [])]
        if report.has_conditions:
            cells.append(chained(vertex.conditions))
        cells += [[frontier] for frontier in vertex.frontiers]
        queues = [relation(queue, "==", x) for queue, x in zip(state, vertex.state) if x != 0]
        cells.append(queues or [all_empty])
        rows.append(cells)
    return Grid(heads, rows)


def ray_grid(report: Report) -> Grid:
    """The rays, each as a direction of the frontiers and the matching one of the state."""
    heads = [Head("Name"), Head("Regions")]
    heads += [Head(Symbol(letter), "Direction of") for letter in ("F", report.about.state)]
    rows: list[list[Cell]] = []
    for n, (ray, regions) in enumerate(_regions_at(report, lambda region: region.rays).items(), 1):
        rows.append([[f"R{n}"], regions, [Tuple(*ray.frontiers)], [Tuple(*ray.state)]])
    return Grid(heads, rows)


def corner_grid(report: Report) -> Grid:
    """The vertices and then the rays in one table, which users' own templates may ask for."""
    vertices = vertex_grid(report)
    rows = list(vertices.rows)
    for name, regions, (falling,), growing in ray_grid(report).rows:
        exists: list[Cell] = [[]] if report.has_conditions else []
        assert isinstance(falling, Tuple)
        rows.append([name, regions, *exists, *([step] for step in falling), growing])
    return Grid(vertices.heads, rows)


def lateness_grid(report: Report, by_number: bool = False) -> Grid:
    """When each class, and everyone, is on time. Classes that always agree share a column."""
    classes = report.network.class_names
    names: list[Cell] = []
    rows = []
    for region in report.regions():
        names.append([region.name])
        rows.append([tuple(cell) for cell in report.lateness(region)])
    *by_class, everyone = zip(*rows)
    alike: dict[tuple[Cell, ...], list[str]] = {}
    for column, name in zip(by_class, positions(classes) if by_number else classes):
        alike.setdefault(column, []).append(name)
    heads = [_REGION, *(Head(", ".join(own), "Class") for own in alike.values())]
    columns: list[Sequence[Cell]] = [names, *alike]
    if len(alike) > 1:
        heads.append(Head("Everyone"))
        columns.append(everyone)
    return Grid(heads, zip(*columns), legend("Classes", classes) if by_number else "")


def profile_grid(report: Report) -> Grid:
    """Which profile holds at each station in each region."""
    heads = [_REGION]
    for numbered in report.profiles:
        first = next(iter(numbered.values()))
        heads.append(Head(first.relation.lhs, "Formula for"))

    def row(region: Region) -> list[Cell]:
        cells: list[Cell] = [[region.name]]
        for numbered, profile in zip(report.profiles, report.profiles_in(region)):
            cells.append([numbered[profile]])
        return cells

    return Grid(heads, map(row, report.regions()))


def forecast_grid(report: Report) -> Grid:
    """Each class's predicted late fraction."""
    from symedf.answers.long_run.prediction import shown_late

    prediction = report.forecast.prediction
    rows: list[list[Cell]] = []
    for name in report.network.class_names:
        rows.append([[name], [Digits(shown_late(prediction, name))]])
    return Grid([Head("Class"), Head("Late fraction")], rows)
