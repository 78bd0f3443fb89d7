"""The network and its routes, after Figure 1: a bar for each station and a track for each class."""

import textwrap
from collections import defaultdict
from collections.abc import Iterator, Sequence

from symedf.drawing.polygons import rectangle
from symedf.drawing.scene import PALE, WHITE, Area, Dot, Label, Line, Point, Scene, fitted, stroke
from symedf.model.network import Network
from symedf.model.structure import servers_of, stops_of

_ROW = 18.0  # between classes
_LOOP = 19.0  # how far a track runs past a station at which it stops again at once
_DROP = 15.0  # how far a track drops when it turns back
_PITCH = 62.0  # between stations
_LEAST_PITCH = 38.0  # so that no arrow touches the next bar
_BAR = 9.0  # half of its width
_CLEAR = 4.5  # between a bar and a track that skips it


def route_scene(network: Network, width: float | None = None) -> Scene:
    """Numbered discs mark a class's stops. A track that turns back drops to the next row.

    A station's bar has a gap wherever a track skips it, so no track touches a bar without a stop.
    """
    headers = [textwrap.wrap(name, 14) for name in network.stations]
    texts = [line for lines in headers for line in lines] + list(map(_pool, servers_of(network)))
    least = max(_LEAST_PITCH, *(Label(text).width + 3 for text in texts))
    gaps = max(1, len(headers) - 1)

    def build(span: float) -> Scene:
        return _routes(network, headers, max(least, (span - _PITCH) / gaps))

    return fitted(build, _PITCH + gaps * max(_PITCH, least + 7), width)


def _pool(servers: int) -> str:
    return f"{servers} servers" if servers > 1 else ""


def _routes(network: Network, headers: list[list[str]], pitch: float) -> Scene:
    scene = Scene(caption=["The network. Numbered discs mark the stops of each class."])
    skips: dict[int, list[float]] = defaultdict(list)  # the heights at which tracks pass a station
    y = 0.0
    for k, (name, stops) in enumerate(zip(network.class_names, stops_of(network))):
        lines = textwrap.wrap(f"class {name}" if name.isdigit() else name, 22)
        for n, line in enumerate(lines):
            scene.write(line, -31, y - 9 * n, -1)
        heights = _track(scene, [pitch * j for j in stops], y, k)
        for start, end, height in zip(stops, stops[1:], heights[1:]):
            for j in range(min(start, end) + 1, max(start, end)):
                skips[j].append(height)
        y = min(heights[-1], y - 9 * (len(lines) - 1)) - _ROW
    if skips:
        scene.caption[0] += " A track that runs through a gap skips that station."
    foot = y + _ROW - 10
    for j, (lines, servers) in enumerate(zip(headers, servers_of(network))):
        for top, bottom in _between_gaps(10.0, foot, skips[j]):
            bar = rectangle(pitch * j - _BAR, bottom, pitch * j + _BAR, top)
            scene.areas.insert(0, Area(bar, PALE))
        if skips[j]:  # a thread shows that the pieces are one station
            thread = rectangle(pitch * j - 0.6, foot, pitch * j + 0.6, 12.0)
            scene.areas.insert(0, Area(thread, PALE, outlined=False))
        if servers > 1:
            scene.write(_pool(servers), pitch * j, foot - 8)
        for n, line in enumerate(reversed(lines)):
            scene.write(line, pitch * j, 18 + 9 * n)
    first_width = max(Label(line).width for line in headers[0])
    scene.write("station", min(-31, -first_width / 2 - 6), 18, -1)
    return scene


def _between_gaps(top: float, bottom: float, gaps: Sequence[float]) -> Iterator[Point]:
    """The top and the bottom of each piece of a bar. A sliver, which holds no stop, is left out."""
    tops = [top, *(height - _CLEAR for height in gaps)]
    bottoms = [*(height + _CLEAR for height in gaps), bottom]
    return (piece for piece in zip(tops, bottoms) if piece[0] - piece[1] > _ROW - _CLEAR)


def _track(scene: Scene, xs: list[float], y: float, k: int) -> list[float]:
    """Draw one class from row ``y`` down, and return the height of each stop."""
    colour, dash = stroke(k)
    heading = -1 if len(xs) > 1 and xs[1] < xs[0] else 1
    points: list[Point] = [(xs[0] - 27 * heading, y)]
    heights = []
    for step, x in enumerate(xs, 1):
        _arrowhead(scene, (x - 10 * heading, y), heading, colour)
        scene.dots += [Dot((x, y), 6.2, colour), Dot((x, y), 5.3, WHITE)]
        scene.labels.append(Label(str(step), (x, y)))
        heights.append(y)
        if step < len(xs) and (xs[step] - x) * heading <= 0:  # the next stop is not ahead
            turn = x + _LOOP * heading if xs[step] == x else x  # only a repeat leaves the bar
            points += [(turn, y), (turn, y - _DROP)]
            y -= _DROP
            heading = -heading
    scene.lines.append(Line([*points, (xs[-1] + 22 * heading, y)], colour, 1.0, dash))
    _arrowhead(scene, (xs[-1] + 27 * heading, y), heading, colour)
    return heights


def _arrowhead(scene: Scene, tip: Point, heading: int, colour: str) -> None:
    x, y = tip
    back = x - 6 * heading
    scene.areas.append(Area([tip, (back, y + 2.6), (back, y - 2.6)], colour, outlined=False))
