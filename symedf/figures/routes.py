"""The network and its routes, after Figure 1: a bar for each station and a track for each class."""

import textwrap
from itertools import pairwise

from symedf.drawing.polygons import rectangle
from symedf.drawing.scene import PALE, WHITE, Area, Dot, Label, Line, Point, Scene, fitted, stroke
from symedf.model.network import Network

_ROW = 18.0  # between classes
_TURN = 15.0  # how far a track runs past a station before it turns back
_DROP = 13.0  # and how far it then drops
_PITCH = 62.0  # between stations
_LEAST_PITCH = 34.0


def route_scene(network: Network, width: float | None = None) -> Scene:
    """Numbered discs mark a class's stops. A track that turns back drops to the next row."""
    headers = [textwrap.wrap(name, 14) for name in network.stations]
    least = max(_LEAST_PITCH, *(Label(line).width + 3 for lines in headers for line in lines))
    gaps = max(1, len(headers) - 1)

    def build(span: float) -> Scene:
        return _routes(network, headers, max(least, (span - _PITCH) / gaps))

    return fitted(build, _PITCH + gaps * max(_PITCH, least + 7), width)


def _routes(network: Network, headers: list[list[str]], pitch: float) -> Scene:
    scene = Scene(caption=["The network. Numbered discs mark the stops of each class."])
    y = 0.0
    for k, (name, route) in enumerate(zip(network.class_names, network.routes)):
        lines = textwrap.wrap(f"class {name}" if name.isdigit() else name, 22)
        for n, line in enumerate(lines):
            scene.write(line, -31, y - 9 * n, -1)
        lowest = _track(scene, [pitch * j for j in route], y, k)
        y = min(lowest, y - 9 * (len(lines) - 1)) - _ROW
    for j, lines in enumerate(headers):
        bar = rectangle(pitch * j - 9, y + _ROW - 10, pitch * j + 9, 10.0)
        scene.areas.insert(0, Area(bar, PALE))
        for n, line in enumerate(reversed(lines)):
            scene.write(line, pitch * j, 18 + 9 * n)
    first_width = max(Label(line).width for line in headers[0])
    scene.write("station", min(-31, -first_width / 2 - 6), 18, -1)
    return scene


def _track(scene: Scene, xs: list[float], y: float, k: int) -> float:
    """Draw one class from row ``y`` down, and return the last row used."""
    colour, dash = stroke(k)
    headings = [1 if b > a else -1 for a, b in pairwise(xs)] or [1]
    heading = headings[0]
    points: list[Point] = [(xs[0] - 27 * heading, y)]
    for step, (x, onward) in enumerate(zip(xs, [*headings, headings[-1]]), 1):
        _arrowhead(scene, (x - 10 * heading, y), heading, colour)
        scene.dots += [Dot((x, y), 6.2, colour), Dot((x, y), 5.3, WHITE)]
        scene.labels.append(Label(str(step), (x, y)))
        if onward != heading:
            points += [(x + _TURN * heading, y), (x + _TURN * heading, y - _DROP)]
            y -= _DROP
            heading = onward
    scene.lines.append(Line([*points, (xs[-1] + 22 * heading, y)], colour, 1.0, dash))
    _arrowhead(scene, (xs[-1] + 27 * heading, y), heading, colour)
    return y


def _arrowhead(scene: Scene, tip: Point, heading: int, colour: str) -> None:
    x, y = tip
    back = x - 6 * heading
    scene.areas.append(Area([tip, (back, y + 2.6), (back, y - 2.6)], colour, outlined=False))
