"""The figure of each class's time in the network."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from symedf.answers.long_run.prediction import Prediction, solution_of
from symedf.drawing.figure import Figure
from symedf.drawing.scene import read_width
from symedf.drawing.tails import Tail, tails_scene
from symedf.errors import InputError
from symedf.exact import TINY
from symedf.model.fields import is_list, read_list
from symedf.model.names import Name, position
from symedf.model.units import with_unit
from symedf.model.weights import deadlines_of

_DRAWN = 12  # classes in a figure, unless they are named
_DRAWN_IF_SAMPLED = 4
_FAR = 10  # times the longest 99.9% quantile
_POINTS = 100
_POINTS_IF_SAMPLED = 8


def tails_figure(
    prediction: Prediction,
    classes: Iterable[Name] | Name | None,
    width: float | None,
    note: str,
    measured: Mapping[int, Sequence[tuple[float, float]]],
) -> Figure:
    """The predicted tails of some ``classes``, with any ``measured`` points of theirs."""
    network = prediction.network
    names = network.class_names
    if classes is None:
        most = _DRAWN if prediction.method == "exact" else _DRAWN_IF_SAMPLED
        chosen = sorted(range(len(names)), key=lambda k: -prediction.late[names[k]])[:most]
        if len(names) > most:
            note = f"The {most} latest of {len(names)} classes. {note}"
    else:
        given = read_list(classes if is_list(classes) else [classes], "classes")
        chosen = [position(name, names, "class") for name in given]
        if not chosen:
            raise InputError("name at least one class", "classes")

    deadlines = deadlines_of(network)
    if any(deadlines[k].smallest != deadlines[k].largest for k in chosen):
        note += " Of a random deadline, a dot's height is not the late fraction."
    end = _end(prediction, chosen)
    tails = [_tail(prediction, k, Fraction(end), measured.get(k, ())) for k in sorted(set(chosen))]
    label = with_unit("time in the network", network.time_unit)
    return Figure(tails_scene(tails, end, label, note, read_width(width)))


def _end(prediction: Prediction, chosen: Sequence[int]) -> float:
    """Where the time axis ends. It leaves out a far deadline that nobody comes near."""
    solution = solution_of(prediction)
    usual = max(solution.quantile(k, Fraction(1, 1000)).value for k in chosen)
    end = usual
    for k in chosen:
        for mark in sorted(_marks(prediction, k), reverse=True):
            if mark <= _FAR * usual or not usual or solution.longer(k, [mark])[0] > TINY:
                end = max(end, 1.2 * float(mark))
                break
    return end or 1.0


def _marks(prediction: Prediction, k: int) -> set[Fraction]:
    """The deadlines that get a dot."""
    deadline = deadlines_of(prediction.network)[k]
    knots = deadline.knots if deadline.is_discrete else {deadline.smallest, deadline.largest}
    return {y for y in knots if y >= 0}


def _tail(
    prediction: Prediction, k: int, end: Fraction, measured: Sequence[tuple[float, float]]
) -> Tail:
    name = prediction.network.class_names[k]
    marks = {y for y in _marks(prediction, k) if y <= end}
    count = _POINTS if prediction.standard_error[name] is None else _POINTS_IF_SAMPLED
    times = sorted(marks | {end * n / count for n in range(count + 1)})
    chances = solution_of(prediction).longer(k, times)
    points = {time: (float(time), chance) for time, chance in zip(times, chances)}
    return Tail(k, name, list(points.values()), [points[y] for y in sorted(marks)], measured)
