"""Figures fit a page, and the network's picture shows only what is so."""

from itertools import pairwise

import pytest

import symedf
from benchmarks.families import with_numbers
from symedf import Network
from symedf.drawing.scene import PALE

PAGE = 540  # points


@pytest.mark.parametrize("stations", [1, 2, 3, 4])
@pytest.mark.parametrize("width", [215, 240, 330, 430])
def test_profiles_fit_a_page(stations, width):
    network = with_numbers([list(range(1, stations + 1))])
    across, up = symedf.plot(network, "profile", state=[9] * stations, width=width)._scene.size
    assert across == pytest.approx(width) and up <= PAGE


def crossings(line, bars):
    """The stations whose bars a track runs through, in order."""
    columns = sorted({bar[0] for bar in bars})
    found = []
    for (start, y), (end, other_y) in pairwise(line.points):
        passed = [x for x in columns if y == other_y and (start < x <= end or end <= x < start)]
        for x in sorted(passed, reverse=end < start):
            if any(at == x and bottom <= y <= top for at, bottom, top in bars):
                found.append(columns.index(x) + 1)
    return found


@pytest.mark.parametrize(
    "routes",
    [
        [[1, 2, 3], [1, 3], [2]],
        [[1, 4], [4, 1], [3, 1, 4, 2], [1, 4]],
        [[1, 2, 3, 2], [1, 1, 3, 3, 1], [2, 2]],
    ],
)
def test_a_track_meets_a_bar_only_at_its_stops(routes):
    scene = symedf.plot(Network(routes), "network")._scene
    bars = []
    for area in scene.areas:
        if area.fill == PALE and area.outlined:
            xs, ys = zip(*area.points)
            bars.append((sum(xs) / 4, min(ys), max(ys)))
    assert [crossings(line, bars) for line in scene.lines] == routes


def test_the_picture_gives_each_pool_its_servers():
    texts = [label.text for label in symedf.plot("clinic", "network")._scene.labels]
    assert [text for text in texts if "server" in text] == ["4 servers", "2 servers"]
