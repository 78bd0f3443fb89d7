"""Maps of curved regions, and the map of frontiers below zero."""

import random
from fractions import Fraction

import pytest
from matplotlib.path import Path

import symedf
from symedf.drawing.polygons import area
from tests.support import numbered, paper, seeds
from tests.tables.curved import CROSSING, GAPPED, PAPER, curved_network, uniform

THREE = numbered([[1, 2, 3], [3, 2]], [uniform(100, 400), 300])


def regions_at(figure, point):
    paths = {name: Path([*x, x[0]], closed=True) for name, x in figure.polygons.items()}
    return [name for name, path in paths.items() if path.contains_point(point)]


def assert_is_a_true_map(network, pair, fixed, rng):
    """Both planes, at random states that are not within a line's width of a boundary."""
    figure = symedf.plot(network, stations=pair, fixed=fixed)
    images = symedf.plot(network, "frontiers", stations=pair, fixed=fixed)
    (_, right), (_, top) = figure.window
    assert sum(map(area, figure.polygons.values())) == pytest.approx(right * top, rel=1e-3)
    seen = set()
    for _ in range(30):
        x = right * Fraction(rng.randint(100, 990), 1000) ** 2
        y = top * Fraction(rng.randint(100, 990), 1000) ** 2
        near = [(x + i * right / 500, y + j * top / 500) for i in (-1, 1) for j in (-1, 1)]
        results = [symedf.evaluate(network, fixed | dict(zip(pair, q))) for q in [(x, y), *near]]
        if len({result.region for result in results}) == 1:
            name = results[0].region
            seen.add(name)
            assert regions_at(figure, (x, y)) == [name]
            image = [results[0].frontiers[j] for j in pair]
            assert min(image) <= images.window[0][0] or regions_at(images, image) == [name]
    assert seen
    return images


@pytest.mark.parametrize("seed", seeds(4))
def test_a_random_map_shows_each_state_in_its_region(seed):
    rng = random.Random(seed)
    network = curved_network(seed + 600, least_stations=2 + seed % 2, regions=40)
    pair = rng.sample(network.stations, 2)
    fixed = {j: rng.choice([0, 20]) for j in network.stations if j not in pair}
    assert_is_a_true_map(network, pair, fixed, rng)


def test_a_fixed_queue_bends_the_regions_in_the_frontiers_too():
    images = assert_is_a_true_map(THREE, ["1", "3"], {"2": 15}, random.Random(0))
    assert max(map(len, images.polygons.values())) > 6


def test_a_boundary_is_the_parabola_that_it_should_be():
    """F_1 = F_2 where Q_1 = 0.3 (300 - F)**2 / 400 and Q_2 = 0.5 (200 - F)."""
    polygons = symedf.plot(CROSSING).polygons
    shared = set(polygons["II"]) & set(polygons["III"])
    assert len(shared) > 5
    assert all(x == Fraction(3, 4000) * (100 + 2 * y) ** 2 for x, y in shared)


def test_the_on_time_line_is_where_the_least_frontier_is_zero():
    figure = symedf.plot(PAPER, on_time=True)
    (_, right), (_, top) = figure.window
    *lines, _ = [line.points for line in figure._scene.lines if line.dash]  # the last is the key
    assert max(map(len, lines)) > 2
    for x, y in (point for line in lines for point in line):
        frontiers = symedf.invert(PAPER, [x / 200 * right, y / 180 * top])
        assert min(frontiers) == pytest.approx(0, abs=1e-6)
    assert "on time." in symedf.plot(PAPER, on_time=True, window=[0, 9, 0, 9]).caption
    assert "is late." in symedf.plot(PAPER, on_time=True, window=[500, 600, 0, 9]).caption


def test_walking_finds_the_regions_that_listing_does():
    listed = symedf.plot(THREE, stations=[1, 3])
    walked = symedf.plot(THREE, stations=[1, 3], max_regions=symedf.count_regions(THREE) - 1)
    areas = [sorted(map(area, figure.polygons.values())) for figure in (listed, walked)]
    assert "S1" in walked.polygons and areas[0] == areas[1]


def test_one_station_has_a_band_for_each_region():
    assert {"I", "II", "III", "IV"} <= {label.text for label in symedf.plot(GAPPED)._scene.labels}


@pytest.mark.parametrize("network", [paper(), CROSSING])
def test_the_map_of_frontiers_shows_late_states_and_leaves_its_regions_open(network):
    figure = symedf.plot(network, "frontiers")
    (left, _), (bottom, _) = figure.window
    assert left < 0 and bottom < 0 and "goes on" in figure.caption
    assert not any(shape.outlined for shape in figure._scene.areas)
    for line in figure._scene.lines:  # the window's corner is at the origin of the drawing
        for start, end in zip(line.points, line.points[1:]):
            assert not (start[0] == end[0] == 0 < start[1] or start[1] == end[1] == 0 < start[0])
