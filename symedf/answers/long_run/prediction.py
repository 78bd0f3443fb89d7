"""How often each class is late in the long run."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from symedf.answers.long_run.caveats import caveats
from symedf.drawing.figure import Figure
from symedf.drawing.scene import read_width
from symedf.drawing.tails import Tail, tails_scene
from symedf.errors import InputError, choose, in_file
from symedf.exact import TINY, read_number, read_whole, rounded
from symedf.files.loader import NetworkLike, as_network
from symedf.long_run.heavy_traffic import LongRun
from symedf.model.fields import is_list, read_list
from symedf.model.names import ByName, Name, position
from symedf.model.network import Network
from symedf.model.units import Clock, with_unit
from symedf.model.weights import deadlines_of, intensities
from symedf.printing.estimates import with_error
from symedf.printing.notebook import html_table

if TYPE_CHECKING:
    from sympy import Expr

    from symedf.answers.long_run.formulas import ClosedForm
    from symedf.tables.table import Table

METHODS = ("auto", "exact", "sampled")
DISCLAIMER = "This is symedf's own approximation: not the paper's, and no guarantee."

_DRAWN = 12  # classes in a figure, unless they are named
_DRAWN_IF_SAMPLED = 4


@dataclass(frozen=True)
class StationForecast:
    """``late_fraction`` is the share of time for which the station's frontier is below zero.

    ``decay`` is the rate at which its workload's tail falls: infinite if it has no randomness.
    """

    intensity: float
    decay: float
    late_fraction: float
    standard_error: float | None


@dataclass(frozen=True, repr=False)
class Prediction:
    """A network's long run, by symedf's own approximation. Get one from ``predict``.

    ``method`` is ``"exact"`` or ``"sampled"``. ``standard_error`` is that of ``late``, from
    sampling alone, and None for a class that needed none.
    """

    network: Network
    method: str
    late: ByName[float]
    standard_error: ByName[float | None]
    stations: ByName[StationForecast]
    warnings: tuple[str, ...]
    _run: LongRun = field(compare=False)

    def beyond(self, customer_class: Name, time: object) -> float:
        """The fraction of a class that is late by more than ``time``, which may be negative.

        >>> f"{predict('kruk2004').beyond(4, 50):.1e}"
        '1.5e-05'
        """
        return self._run.beyond(self._position(customer_class), self._time(time)).value

    def beyond_error(self, customer_class: Name, time: object) -> float | None:
        """The standard error of ``beyond``, if the class is sampled.

        >>> print(predict("kruk2004").beyond_error(4, 50))
        None
        """
        k, time = self._position(customer_class), self._time(time)
        return self._run.beyond(k, time).error if self._run.is_sampled(k) else None

    def quantile(self, customer_class: Name, p: object) -> float:
        """The time in the network that a share ``p`` of a class stays within.

        >>> round(predict("job-shop").quantile("gears", 0.99))
        74
        """
        k, share = self._position(customer_class), read_number(p, "p")
        if not 0 <= share < 1 - Fraction(1, 10**200):
            raise InputError(f"must be at least 0 and below 1, found {rounded(share)}", "p")
        return self._run.quantile(k, 1 - share).value

    @cached_property
    def closed_form(self) -> ClosedForm:
        """Every class's formula, with its assumptions and the meaning of its symbols."""
        from symedf.answers.long_run.formulas import closed_form

        return closed_form(self.network)

    def formula(self, customer_class: Name) -> Expr:
        """A class's late fraction in the hazards and deadlines, under ``closed_form.assumptions``.

        >>> predict("kruk2004").formula(3)
        (h*(y_2 - y_4) + 2)*exp(-h*(y_1 + y_2 + y_3)) - exp(-h*(y_1 + y_2 + y_3 + y_4))

        Raises ``InputError`` for a continuous deadline, and ``LimitError`` for a long formula.
        """
        name = self.network.class_names[self._position(customer_class)]
        return self.closed_form.late[name]

    def shares(self, table: Table) -> ByName[float]:
        """The share of time spent in each region of the network's table.

        >>> from symedf import derive
        >>> round(predict("kruk2004").shares(derive("kruk2004"))["III"], 2)
        0.47
        """
        from symedf.answers.long_run.shares import region_shares

        return region_shares(self.network, table)

    def figure(
        self, classes: Iterable[Name] | Name | None = None, width: float | None = None
    ) -> Figure:
        """The tail of each class's time in the network. Of many classes, the latest are drawn.

        >>> predict("job-shop").figure(["gears", "repairs"])
        <Figure>
        """
        return self._figure(classes, width, "Dots mark deadlines. " + DISCLAIMER, {})

    def _figure(
        self,
        classes: Iterable[Name] | Name | None,
        width: float | None,
        note: str,
        measured: Mapping[int, Sequence[tuple[float, float]]],
    ) -> Figure:
        names = self.network.class_names
        if classes is None:
            most = _DRAWN if self.method == "exact" else _DRAWN_IF_SAMPLED
            chosen = sorted(range(len(names)), key=lambda k: -self.late[names[k]])[:most]
            note = f"The {most} latest of {len(names)} classes. " * (len(names) > most) + note
        else:
            given = read_list(classes if is_list(classes) else [classes], "classes")
            if not (chosen := list(map(self._position, given))):
                raise InputError("name at least one class", "classes")
        deadlines = deadlines_of(self.network)
        if any(deadlines[k].smallest != deadlines[k].largest for k in chosen):
            note += " Of a random deadline, a dot's height is not the late fraction."
        ends = [1.2 * float(deadlines[k].largest) for k in chosen]
        ends += [self._run.quantile(k, Fraction(1, 1000)).value for k in chosen]
        end = max(*ends, 0) or 1.0
        tails = [self._tail(k, Fraction(end)) for k in sorted(set(chosen))]
        tails = [tail._replace(measured=measured.get(tail.position, ())) for tail in tails]
        label = with_unit("time in the network", self.network.time_unit)
        return Figure(tails_scene(tails, end, label, note, read_width(width)))

    def _tail(self, k: int, end: Fraction) -> Tail:
        deadline = deadlines_of(self.network)[k]
        knots = deadline.knots if deadline.is_discrete else {deadline.smallest, deadline.largest}
        marks, count = {y for y in knots if y >= 0}, 8 if self._run.is_sampled(k) else 100
        times = sorted(marks | {end * n / count for n in range(count + 1)})
        points = {time: (float(time), self._run.longer(k, time)) for time in times}
        name = self.network.class_names[k]
        return Tail(k, name, list(points.values()), [points[y] for y in sorted(marks)])

    def _time(self, time: object) -> Fraction:
        return Clock(self.network.time_unit).time(time, "time")

    def _position(self, customer_class: Name) -> int:
        return position(customer_class, self.network.class_names, "class")

    def _shown(self, name: str, sign: str = "+/-") -> str:
        """A class's late fraction for a person to read."""
        underflows = not self.late[name] and self._run.can_be_late(self._position(name))
        return with_error(TINY if underflows else self.late[name], self.standard_error[name], sign)

    def __repr__(self) -> str:
        worst = sorted(self.late, key=lambda name: -self.late[name])[:4]
        shown = [f"{name}: {self._shown(name)}" for name in self.late if name in worst]
        more = ", ..." * (len(self.late) > len(shown))
        warned = f"; {len(self.warnings)} in .warnings" * bool(self.warnings)
        return f"<Prediction: late {', '.join(shown)}{more}{warned}>"

    def _repr_html_(self) -> str:
        rows = [[c.name, c.deadline, self._shown(c.name, "±")] for c in self.network.classes]
        caption = " ".join([DISCLAIMER, *(f"Warning: {text}." for text in self.warnings)])
        header = ["Class", with_unit("Deadline", self.network.time_unit), "Late fraction"]
        return html_table(caption, header, rows)


def predict(
    network: NetworkLike,
    *,
    method: str = "auto",
    seed: int = 0,
    progress: Callable[[int, int], None] | None = None,
) -> Prediction:
    """Each class's long-run late fraction, taking the workloads to be independent exponentials.

    This is symedf's own approximation: not the paper's, and no guarantee. ``method`` says how its
    Markov chain is solved: ``"exact"``, ``"sampled"`` from ``seed``, or by default exactly unless
    it is too large. While sampling, ``progress`` is told how many stations are done.

    >>> predict("job-shop")
    <Prediction: late shafts: 0.074, gears: 0.074, repairs: 0.035>

    Raises ``InputError`` for an overloaded station, or a network that lacks a number.
    """
    network = as_network(network)
    with in_file(network.source):
        run = LongRun(network, choose(method, METHODS, "method"), read_whole(seed, "seed"))
    classes = range(len(network.classes))
    sampled = {j for k in classes if run.is_sampled(k) for j in network.routes[k]}
    stations = []
    for j, (load, decay) in enumerate(zip(intensities(network), run.hazards.decays)):
        if progress and sampled:
            progress(j, len(network.stations))
        value, error = run.station(j)
        stations.append(StationForecast(float(load), decay, value, error if j in sampled else None))
    late = [run.beyond(k, Fraction(0)) for k in classes]
    errors = (late[k].error if run.is_sampled(k) else None for k in classes)
    return Prediction(
        network,
        "sampled" if sampled else "exact",
        ByName(network.class_names, (estimate.value for estimate in late)),
        ByName(network.class_names, errors),
        ByName(network.stations, stations),
        tuple(caveats(network, late, list(map(run.can_be_late, classes)))),
        run,
    )
