"""The geometry of the figures, and both back ends."""

import itertools
import random
import re
from fractions import Fraction
from functools import cache
from xml.etree import ElementTree

import pytest
from matplotlib import rcParams, style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

import symedf
from benchmarks.families import ring, two_way, with_numbers
from symedf import InputError
from symedf.drawing.raster import build_figure
from symedf.figures.slices import Slice
from symedf.tables.internal import vertex_names
from tests.support import (
    AWKWARD_NAMES,
    HOSTILE_NAMES,
    PAPER_ORDER,
    compile_latex,
    named,
    numbered,
    paper,
    random_network,
    seeds,
)

pytestmark = pytest.mark.filterwarnings("error")


def area(polygon):
    return sum(x * v - u * y for (x, y), (u, v) in zip(polygon, polygon[1:] + polygon[:1])) / 2


def centre(polygon):
    return [sum(coordinates) / len(polygon) for coordinates in zip(*polygon)]


@pytest.mark.parametrize("seed", seeds(20))
def test_polygons_tile_the_window_and_lie_in_their_regions(seed):
    rng = random.Random(seed)
    network = random_network(seed, 4, 5, ("constant", "constant", "discrete"))
    if len(network.stations) < 2:
        network = paper(
            (200, 200, 100, 100), order=rng.choice(["1 >= 2 >= 3 >= 4", "1 >= 3", None])
        )
    pair = rng.sample(network.stations, 2)
    fixed = {j: rng.choice([0, 0, 40]) for j in network.stations if j not in pair}
    figure = symedf.plot(network, stations=pair, fixed=fixed, on_time=seed % 2)
    (left, right), (bottom, top) = figure.window
    assert sum(map(area, figure.polygons.values())) == (right - left) * (top - bottom)
    images = symedf.plot(
        network, "frontiers", stations=pair, fixed=fixed, window=[-(10**9), 10**3] * 2
    ).polygons
    for name, polygon in figure.polygons.items():
        result = symedf.evaluate(network, fixed | dict(zip(pair, centre(polygon))))
        assert area(polygon) > 0 and result.region == name
        image, point = images[name], tuple(result.frontiers[j] for j in pair)
        assert all(area([a, b, point]) > 0 for a, b in zip(image, image[1:] + image[:1]))


def test_figure_3_tiles_d():
    polygons = symedf.plot(paper(), "frontiers", window=[0, 500, 0, 500]).polygons
    assert sum(map(area, polygons.values())) == Fraction(400**2 + 300**2, 2)  # (7.11) and (7.12)


WIDE_NAMES = [f"{n:W>14}" for n in range(150)]  # side by side, wider than TeX can measure
FIGURES = {
    "regions": lambda: symedf.plot(paper(), on_time=True),
    "frontiers": lambda: symedf.plot(paper(), "frontiers"),
    "network": lambda: symedf.plot(ring(5), "network"),
    "names": lambda: symedf.plot(named(AWKWARD_NAMES), "network"),
    "hostile": lambda: symedf.plot(named(["路由器", *HOSTILE_NAMES[::-1]])),
    "far apart": lambda: symedf.plot(paper((100000, 3, 2, 1))),
    "far apart images": lambda: symedf.plot(paper((100000, 3, 2, 1)), "frontiers"),
    "slice": lambda: symedf.plot(two_way(4), stations=[2, 3], fixed={1: 30, 4: 20}),
    "narrow": lambda: symedf.plot(paper(), state=[50, 58], on_time=True, width=200),
    "fisfo": lambda: symedf.plot(symedf.load("fisfo"), on_time=True),
    "curve": lambda: symedf.plot(with_numbers([[1]] * 12), on_time=True),
    "curved": lambda: symedf.plot(numbered([[1]], [{"uniform": [100, 300]}], 1)),
    "profile": lambda: symedf.plot(paper(), "profile", state=[130, 90]),
    "wide": lambda: symedf.plot(symedf.Network([WIDE_NAMES]), "network"),
}

FIGURES = {name: cache(make) for name, make in FIGURES.items()}  # several tests draw each


@pytest.mark.parametrize("name", FIGURES)
def test_labels_are_apart_and_inside_their_regions(name):
    """Measured on the glyphs that matplotlib draws, not on our own estimates."""
    figure = FIGURES[name]()
    drawn = build_figure(figure._scene)
    FigureCanvasAgg(drawn)
    axes, boxes = drawn.axes[0], []
    for text in axes.texts:
        angle, anchor = text.get_rotation(), axes.transData.transform(text.get_position())
        text.set_rotation(0)
        boxes.append(
            (text.get_text(), Path(turned(text.get_window_extent().padded(-0.8), anchor, angle)))
        )
    for (a, first), (b, second) in itertools.combinations(boxes, 2):
        assert not first.intersects_path(second), (a, b)
    for region, shape in zip(figure.polygons, figure._scene.areas):
        outline = Path(axes.transData.transform([*shape.points, shape.points[0]]))
        labels = [box for text, box in boxes if text.rstrip("\N{PRIME}") == region]
        noted = is_noted(region, figure.caption)
        assert noted or any(outline.contains_points(box.vertices).all() for box in labels)


def is_noted(region, caption):
    """Whether the caption lists this region as unlabelled, or cuts such a list short."""
    listed = caption.partition("No room to label:")[2]
    return region in re.findall(r"\w+", listed) or listed.endswith(" more.")


def turned(box, anchor, angle):
    corners = [
        (box.x0, box.y0),
        (box.x1, box.y0),
        (box.x1, box.y1),
        (box.x0, box.y1),
        (box.x0, box.y0),
    ]
    return Affine2D().rotate_deg_around(*anchor, angle).transform(corners)


def test_the_papers_maps_label_every_region_and_vertex():
    for kind, prime in (("regions", ""), ("frontiers", "\N{PRIME}")):
        labels = {label.text for label in symedf.plot(paper(), kind)._scene.labels}
        assert {
            name + prime
            for name in [
                *(f"P{n}" for n in range(1, 9)),
                *["I", "II", "III", "IV", "V", "VI", "VII", "VIII"],
            ]
        } <= labels


@pytest.mark.parametrize(("name", "stations", "regions"), [(None, 2, 4), (3, 1, 3)])
def test_the_on_time_line_is_where_the_least_frontier_is_zero(name, stations, regions):
    figure = symedf.plot(paper(), on_time=True, customer_class=name)
    (_, right), (_, top) = figure.window
    dashed = [line.points for line in figure._scene.lines if line.dash][:-1]  # the last is the key
    assert len(dashed) == regions
    for x, y in itertools.chain(*dashed):
        frontiers = symedf.invert(paper(), [x / 200 * right, y / 180 * top])
        assert min(frontiers[:stations]) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("seed", seeds(6))
def test_walking_finds_the_polygons_that_listing_does(seed):
    rng = random.Random(seed)
    deadlines = [rng.choice([0, 100, 200, 300]) for _ in range(5)]
    if seed % 3 == 0:
        deadlines[0] = {"values": [50, 250], "probabilities": [0.5, 0.5]}
    routes = [[1, 2, 3, 4], *(rng.sample([1, 2, 3, 4], rng.randint(1, 3)) for _ in range(4))]
    network = numbered(routes, deadlines)
    *pair, other = rng.sample([1, 2, 3, 4], 3)
    options = {"stations": pair, "fixed": {other: rng.choice([0, 32, 40])}}
    listed = symedf.plot(network, **options)
    walked = symedf.plot(network, max_regions=symedf.count_regions(network) - 1, **options)
    assert "S1" in walked.polygons and "too many regions to list" in walked.caption
    assert len(walked.polygons) == len(listed.polygons)
    assert set(map(frozenset, walked.polygons.values())) == set(
        map(frozenset, listed.polygons.values())
    )


def test_a_slice_of_a_network_too_large_to_list():
    figure = symedf.plot(two_way(30), stations=[10, 20], fixed={15: 40})
    (_, right), (_, top) = figure.window
    assert sum(map(area, figure.polygons.values())) == right * top
    assert "at Q_15 = 40, with all other queues empty." in figure.caption


def test_a_slice_names_only_the_tables_vertices_and_notes_go_in_the_caption():
    network = two_way(4)
    figure = symedf.plot(network)
    assert "Q_3 = Q_4 = 0." in figure.caption and "$Q_3 = Q_4 = 0$" in figure.tikz()
    vertices, numbers = symedf.derive(network).vertices, network.substitutions()
    ax = figure.draw(Figure().add_subplot())  # which shows only what is inside the frame
    names = [text.get_text() for text in ax.texts if text.get_text().startswith("P")]
    dots = [dot.centre for dot in figure._scene.dots]
    assert len(names) == len(dots) == 8
    (_, right), (_, top) = figure.window
    for name, (x, y) in zip(names, dots):
        state = [q.xreplace(numbers) for q in vertices[int(name[1:]) - 1].state]
        assert list(map(float, state)) == pytest.approx([x / 200 * right, y / 180 * top, 0, 0])
    assert not symedf.plot(network, fixed={3: 1})._scene.dots


def test_a_class_keeps_its_colour_and_dash():
    route = symedf.plot(paper(), "network")._scene.lines[2]
    profile = dict(symedf.plot(paper(), "profile", state=[130, 90])._scene.key)["class 3"]
    ((_, late),) = symedf.plot(paper(), customer_class=3)._scene.key
    assert len({(line.colour, line.dash) for line in (route, profile, late)}) == 1


@pytest.mark.parametrize("width", [215, 400])
@pytest.mark.parametrize("kind", ["network", "regions", "frontiers", "profile"])
def test_text_stays_8_pt_at_any_width(kind, width):
    figure = symedf.plot(paper(), kind, state=None if kind == "network" else [50, 58], width=width)
    image, tikz = build_figure(figure._scene), figure.tikz()
    assert figure.width == width == pytest.approx(72 * image.get_figwidth())
    assert {text.get_fontsize() for text in image.axes[0].texts} == {8}
    assert f"rectangle ({width}.00," in tikz and "scale=" not in tikz
    assert set(re.findall(r"fontsize{(\d+)}", tikz)) == {"8"}


@pytest.mark.parametrize(
    ("kind", "point"), [("regions", (50, 58)), ("frontiers", (243.75, 181.25))]
)
def test_a_map_marks_figure_4s_state_on_the_callers_axes(kind, point):
    before, ax = dict(rcParams), Figure().add_subplot(title="mine")
    assert symedf.plot(paper(), kind, state=[50, 58]).draw(ax) is ax
    assert dict(rcParams) == before and ax.get_title() == "mine" and ax.axison
    arm = ax.lines[0]
    ends = (arm.get_transform() - ax.transData).transform(arm.get_xydata())
    assert ends.mean(axis=0) == pytest.approx(point)


def test_every_figure_compiles_as_tikz(tmp_path):
    body = "\n\n\\noindent".join(make().tikz() for make in FIGURES.values())
    compile_latex(
        tmp_path,
        r"\documentclass{article}\usepackage{tikz}\begin{document}\noindent"
        + body
        + r"\end{document}",
    )
    compile_latex(tmp_path, symedf.plot(paper(), state=[50, 58], width=500).tikz(standalone=True))


def test_a_profile_narrower_than_a_float_is_refused():
    with pytest.raises(InputError, match="too short to draw"):
        symedf.plot(numbered([[1]], [{"uniform": [100, 300]}], 1), "profile", state=[2e-300])


def test_image_formats_are_repeatable():
    figure = FIGURES["hostile"]()
    for format, start in (("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")):
        assert figure.image(format).startswith(start) and figure.image(format) == figure.image(
            format
        )
    assert ElementTree.fromstring(figure._repr_svg_()).tag.endswith("svg")


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({"stations": [1, 1]}, "stations"),
        ({"stations": [1, 9]}, "unknown station"),
        ({"fixed": {1: 5}}, "fixed"),
        ({"window": [0, 0, 0, 1]}, "window"),
        ({"kind": "profile"}, "state"),
        ({"kind": "network", "state": [1, 1]}, "state"),
        ({"width": 3}, "width"),
        ({"kind": "network", "width": 100}, "8 pt text does not fit"),
        ({"kind": "profile", "state": [0, 0]}, "empty"),
    ],
)
def test_bad_requests(options, field):
    with pytest.raises(InputError, match=field):
        symedf.plot(paper(), **options)


def test_a_users_style_changes_no_image():
    figure = FIGURES["regions"]()
    with style.context(["dark_background", {"font.weight": "bold", "savefig.transparent": True}]):
        dark = figure.image()
    assert dark == figure.image()


@pytest.mark.parametrize("order", [PAPER_ORDER, "1 >= 2"])
def test_a_numeric_table_names_its_vertices_as_the_map_does(order):
    network = paper((400, 400, 200, 100), order=order)
    rows = vertex_names(symedf.derive(network, numeric=True))
    mapped = Slice.of(symedf.derive(network), False, (0, 1), {}).vertices
    assert {name: vertex.state for vertex, name in rows.items()} == {
        name: state for name, (state, _) in mapped.items()
    }
    assert len(rows) == len(symedf.derive(network, numeric=True).vertices)


def test_a_caption_says_why_no_line_is_drawn_and_at_which_state():
    assert "someone is late." in symedf.plot("fisfo", on_time=True).caption
    assert "4 is late." in symedf.plot(paper((400, 300, 200, -5)), customer_class=4).caption
    assert "on time." in symedf.plot("kruk2004", on_time=True, window=[0, 9, 0, 9]).caption
    assert "Q_1 = 50, Q_2 = 58" in symedf.plot("kruk2004", "profile", state=[50, 58]).caption
