"""The network and its routes, after Figure 1: a bar for each station and a track for each class."""

import textwrap
from itertools import pairwise

from symedf.drawing.polygons import rectangle
from symedf.drawing.scene import PALE, WHITE, Area, Dot, Label, Line, Point, Scene, stroke
from symedf.model.network import Network

_ROW, _TURN = 17.0, 15.0


def route_scene(network: Network) -> Scene:
    """Numbered discs mark a class's stops. A track that turns back drops to the next row."""
    scene = Scene()
    headers = [textwrap.wrap(name, 14) for name in network.stations]
    pitch = max(62.0, *(Label(line).width + 10 for lines in headers for line in lines))
    y = 0.0
    for k, (name, route) in enumerate(zip(network.class_names, network.routes)):
        lines = textwrap.wrap(f"class {name}" if name.isdigit() else name, 22)
        for n, line in enumerate(lines):
            scene.write(line, -34, y - 9 * n, -1)
        lowest = _track(scene, [pitch * j for j in route], y, k)
        y = min(lowest, y - 9 * (len(lines) - 1)) - _ROW
    for j, lines in enumerate(headers):
        bar = rectangle(pitch * j - 9, y + _ROW - 10, pitch * j + 9, 10.0)
        scene.areas.insert(0, Area(bar, PALE))
        for n, line in enumerate(reversed(lines)):
            scene.write(line, pitch * j, 18 + 9 * n)
    scene.write("station", -34, 18, -1, 7)
    return scene


def _track(scene: Scene, xs: list[float], y: float, k: int) -> float:
    """Draw one class from row ``y`` down, and return the last row used."""
    colour, dash = stroke(k)
    headings = [1 if b > a else -1 for a, b in pairwise(xs)] or [1]
    heading = headings[0]
    points: list[Point] = [(xs[0] - 27 * heading, y)]
    for step, (x, onward) in enumerate(zip(xs, [*headings, headings[-1]]), 1):
        _arrowhead(scene, (x - 10 * heading, y), heading, colour)
        scene.dots += [Dot((x, y), 5.6, colour), Dot((x, y), 4.6, WHITE)]
        scene.labels.append(Label(str(step), (x, y), 6))
        if onward != heading:
            points += [(x + _TURN * heading, y), (x + _TURN * heading, y - 11)]
            y, heading = y - 11, onward
    scene.lines.append(Line([*points, (xs[-1] + 22 * heading, y)], colour, 1.0, dash))
    _arrowhead(scene, (xs[-1] + 27 * heading, y), heading, colour)
    return y


def _arrowhead(scene: Scene, tip: Point, heading: int, colour: str) -> None:
    x, y = tip
    back = x - 6 * heading
    scene.areas.append(Area([tip, (back, y + 2.6), (back, y - 2.6)], colour, outlined=False))
