"""How often each class is late in the long run.

Outside this package, ``solution_of`` and ``shown_late`` are the ways into a ``Prediction``.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from symedf.answers.long_run.caveats import caveats, far_later, in_series, rough_stations
from symedf.answers.long_run.reasons import cause_words
from symedf.answers.long_run.settings import Settings
from symedf.errors import InputError, in_file
from symedf.exact import TINY, read_number, rounded
from symedf.files.loader import NetworkLike, as_network
from symedf.long_run.backlog import Backlogs
from symedf.long_run.hazards import hazards_of
from symedf.long_run.refined import Refined
from symedf.long_run.solution import Solution
from symedf.model.names import ByName, Name, position
from symedf.model.network import Network
from symedf.model.units import Clock, with_unit
from symedf.model.weights import intensities
from symedf.printing.estimates import with_error
from symedf.printing.notebook import html_table

if TYPE_CHECKING:
    from sympy import Expr

    from symedf.answers.long_run.formulas import ClosedForm
    from symedf.drawing.figure import Figure
    from symedf.tables.table import Table

DISCLAIMER = "This is symedf's own approximation: not the paper's, and no guarantee."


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
    sampling alone, and None for a class that needed none. ``cut`` names the classes of the cut
    that binds each class, and ``cause`` says in a few words what makes it late.
    """

    network: Network
    method: str
    late: ByName[float]
    standard_error: ByName[float | None]
    stations: ByName[StationForecast]
    warnings: tuple[str, ...]
    model: str
    preemptive: bool
    cut: ByName[tuple[str, ...]]
    cause: ByName[str]
    _solution: Solution = field(compare=False)

    def beyond(self, customer_class: Name, time: object) -> float:
        """The fraction of ``customer_class`` that is late by more than ``time``.

        The time may be negative, and may have a unit. Raises ``InputError`` for an unknown class.

        >>> f"{predict('kruk2004').beyond(4, 50):.1e}"
        '1.4e-05'
        """
        return self._solution.beyond(self._position(customer_class), self._time(time)).value

    def beyond_error(self, customer_class: Name, time: object) -> float | None:
        """The standard error of ``beyond`` with the same arguments, if it is sampled.

        >>> print(predict("kruk2004").beyond_error(4, 50))
        None
        """
        return self._solution.beyond(self._position(customer_class), self._time(time)).error

    def quantile(self, customer_class: Name, p: object) -> float:
        """The time in the network that a share ``p`` of ``customer_class`` stays within.

        Raises ``InputError`` for an unknown class, or unless ``0 <= p < 1``.

        >>> round(predict("job-shop").quantile("gears", 0.99))
        74
        """
        k = self._position(customer_class)
        share = read_number(p, "p")
        if not 0 <= share < 1 - Fraction(1, 10**200):
            raise InputError(f"must be at least 0 and below 1, found {rounded(share)}", "p")
        return self._solution.quantile(k, 1 - share).value

    @cached_property
    def closed_form(self) -> ClosedForm:
        """Every class's formula, with its assumptions and the meaning of its symbols."""
        from symedf.answers.long_run.formulas import closed_form

        refined = self._solution if isinstance(self._solution, Refined) else None
        return closed_form(self.network, refined)

    def formula(self, customer_class: Name) -> Expr:
        """The heavy-traffic chain's formula for ``customer_class``, in the cut that binds it.

        It holds under ``closed_form.assumptions``. It leaves out idle stations, the customer's own
        service, blockers and the ceiling on a long wait, so it equals ``late`` only under the
        heavy-traffic model.

        >>> predict("kruk2004").formula(3)
        (h*(y_2 - y_4) + 2)*exp(-h*(y_1 + y_2 + y_3)) - exp(-h*(y_1 + y_2 + y_3 + y_4))

        Raises ``InputError`` for a continuous deadline, and ``LimitError`` for a long formula.
        """
        name = self.network.class_names[self._position(customer_class)]
        return self.closed_form.late[name]

    def shares(self, table: Table) -> ByName[float]:
        """The share of time spent in each region of ``table``, always by the heavy-traffic chain.

        Raises ``InputError`` if the table is of another network.

        >>> from symedf import derive
        >>> round(predict("kruk2004").shares(derive("kruk2004"))["III"], 2)
        0.47
        """
        from symedf.answers.long_run.shares import region_shares

        return region_shares(self.network, table)

    def figure(
        self, classes: Iterable[Name] | Name | None = None, width: float | None = None
    ) -> Figure:
        """The tail of the time in the network of these ``classes``, or of the latest ones.

        ``width`` is in points. Raises ``InputError`` for an unknown class.

        >>> predict("job-shop").figure(["gears", "repairs"])
        <Figure>
        """
        from symedf.answers.long_run.tails import tails_figure

        return tails_figure(self, classes, width, f"Dots mark deadlines. {DISCLAIMER}", {})

    def _time(self, time: object) -> Fraction:
        return Clock(self.network.time_unit).time(time, "time")

    def _position(self, customer_class: Name) -> int:
        return position(customer_class, self.network.class_names, "class")

    def __repr__(self) -> str:
        worst = sorted(self.late, key=lambda name: -self.late[name])[:4]
        shown = [f"{name}: {shown_late(self, name)}" for name in self.late if name in worst]
        if len(self.late) > len(shown):
            shown.append("...")
        warned = f"; {len(self.warnings)} in .warnings" if self.warnings else ""
        return f"<Prediction: late {', '.join(shown)}{warned}>"

    def _repr_html_(self) -> str:
        rows = [
            [c.name, c.deadline, shown_late(self, c.name, "±"), self.cause[c.name]]
            for c in self.network.classes
        ]
        notes = notes_on(self, self.warnings)
        header = ["Class", with_unit("Deadline", self.network.time_unit), "Late fraction", "Cause"]
        return html_table(" ".join(notes), header, rows)


def solution_of(prediction: Prediction) -> Solution:
    """The solved model, which goes by position and gives standard errors."""
    return prediction._solution


def shown_late(prediction: Prediction, name: str, sign: str = "+/-") -> str:
    """A class's late fraction for a person to read."""
    late = prediction.late[name]
    k = prediction.network.class_names.index(name)
    if not late and solution_of(prediction).can_be_late(k, Fraction(0)):
        late = TINY
    return with_error(late, prediction.standard_error[name], sign)


def assumption(prediction: Prediction) -> str:
    """A sentence on the model and the discipline."""
    if prediction.model == "heavy-traffic":
        return "The model is the heavy-traffic limit, in which preemption makes no difference."
    if prediction.preemptive:
        return "Service is taken to be preemptive: an earlier deadline interrupts it."
    return "Service is taken to be non-preemptive: it is never interrupted."


def notes_on(prediction: Prediction, warnings: Iterable[str]) -> list[str]:
    """The sentences that go with a prediction's numbers."""
    return [assumption(prediction), DISCLAIMER, *(f"Warning: {text}." for text in warnings)]


def predict(
    network: NetworkLike,
    *,
    model: str = "refined",
    preemptive: bool = True,
    method: str = "auto",
    seed: int = 0,
    progress: Callable[[int, int], None] | None = None,
) -> Prediction:
    """Each class's long-run late fraction. This is symedf's own approximation, not the paper's.

    ``network`` is a ``Network``, a path or an example's name. ``model`` is ``"refined"``, which
    holds at any load, or ``"heavy-traffic"``, which sees only a backlog of everyone. Unless
    ``preemptive``, a service is never interrupted. ``method`` says how the model's Markov chains
    are solved: ``"exact"``, ``"sampled"`` from ``seed``, or by default exactly unless one is too
    large. ``progress`` is told how many stations and classes are done, and of how many.

    >>> predict("job-shop")
    <Prediction: late shafts: 0.072, gears: 0.073, repairs: 0.033>

    Raises ``InputError`` for an overloaded station, or a network that lacks a number, and
    ``LimitError`` if an exact chain is asked for and is too large.
    """
    network = as_network(network)
    with in_file(network.source):
        return predict_with(network, Settings.read(model, preemptive, method, seed), progress)


def predict_with(
    network: Network, settings: Settings, progress: Callable[[int, int], None] | None = None
) -> Prediction:
    """``predict``, once its arguments are read."""
    names = network.class_names
    hazards = hazards_of(network)
    solution = settings.solve(network, hazards)
    if isinstance(solution, Refined):
        refined = solution
    else:  # only to warn
        refined = Refined(network, settings.preemptive, Backlogs("auto", settings.seed))
    report = progress or (lambda done, steps: None)
    steps = len(network.stations) + len(names)

    stations = []
    behinds = []
    for j, load in enumerate(intensities(network)):
        report(j, steps)
        behind = solution.behind(j)
        behinds.append(behind)
        stations.append(StationForecast(float(load), hazards.decays[j], behind.value, behind.error))

    late = []
    by_refined = []
    if_never_interrupted = []
    if_interrupted = []
    cuts = []
    causes = []
    for k in range(len(names)):
        report(len(stations) + k, steps)
        late.append(solution.beyond(k, Fraction(0)))
        by_refined.append(refined.beyond(k, Fraction(0)).value)
        if_never_interrupted.append(refined.without_preemption(k))
        if_interrupted.append(refined.by_interruptions(k))
        cuts.append(tuple(names[i] for i in solution.cut(k)))
        causes.append(cause_words(solution.cause(k), cuts[-1], names))

    values = [estimate.value for estimate in late]
    warnings = [
        *far_later(network, values, by_refined, "by the refined model", "--model refined"),
        *far_later(
            network, by_refined, if_never_interrupted, "without preemption", "--non-preemptive"
        ),
        *far_later(network, by_refined, if_interrupted, "with preemption", "the default"),
        *caveats(network, hazards, solution, settings.preemptive),
        *rough_stations(behinds),
    ]
    if solution is not refined:
        warnings.extend(in_series(network))
    errors = [estimate.error for estimate in late]
    is_sampled = any(error is not None for error in errors)
    is_sampled = is_sampled or any(station.standard_error is not None for station in stations)
    return Prediction(
        network=network,
        method="sampled" if is_sampled else "exact",
        late=ByName(names, values),
        standard_error=ByName(names, errors),
        stations=ByName(network.stations, stations),
        warnings=tuple(warnings),
        model=settings.model,
        preemptive=settings.preemptive,
        cut=ByName(names, cuts),
        cause=ByName(names, causes),
        _solution=solution,
    )
