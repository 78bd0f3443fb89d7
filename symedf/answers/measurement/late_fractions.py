"""How often each class is late in simulation, beside the prediction."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING

from symedf.answers.long_run.prediction import Prediction, predict
from symedf.answers.long_run.tails import tails_figure
from symedf.drawing.figure import Figure
from symedf.errors import InputError, choose
from symedf.exact import read_positive
from symedf.long_run.hazards import Hazards, hazards_of
from symedf.model.names import ByName, Name, position
from symedf.model.network import Network
from symedf.model.weights import deadlines_of
from symedf.printing.estimates import two_digits
from symedf.printing.notebook import html_table
from symedf.simulation.effort import Effort
from symedf.simulation.rarities import Rare, rarities

if TYPE_CHECKING:
    from symedf.simulation.campaign import Campaign, Standing

METHODS = ("auto", "plain", "splitting")

_EVERY = 3  # of a tail's points is drawn
_SHOWN = 4  # classes in a repr
_CLOCKWORK_EVENTS = 10**6  # per replication, where nothing is random and more would tell nothing


@dataclass(frozen=True)
class ClassLateness:
    """``late_fraction`` and its 95% interval are None if the class is unresolved.

    It may then have a ``late_bound``, which the late fraction is below with 95% confidence.
    ``tail`` holds pairs: a time, and the fraction that stayed in the network that long.
    """

    departures: int
    late_fraction: float | None
    late_interval: tuple[float, float] | None
    predicted: float
    bursts: float
    mean_sojourn: float | None
    tail: tuple[tuple[float, float], ...] = field(repr=False)
    late_bound: float | None = None

    def cells(self) -> list[str]:
        """The estimate, its interval and the prediction, for a person to read."""
        if self.late_fraction is None or self.late_interval is None:
            bound = "" if self.late_bound is None else f"below {two_digits(self.late_bound)}"
            return ["unresolved", bound, two_digits(self.predicted)]
        interval = " to ".join(map(two_digits, self.late_interval))
        return [two_digits(self.late_fraction), interval, two_digits(self.predicted)]


@dataclass(frozen=True, repr=False)
class Lateness:
    """The late fractions that ``simulate`` measured. ``method`` is ``"plain"`` or ``"splitting"``.

    ``stopped`` is ``"complete"``, ``"budget"`` or ``"interrupted"``.
    """

    method: str
    seed: int
    preemptive: bool
    stopped: str
    events: int
    classes: ByName[ClassLateness]
    warnings: tuple[str, ...]
    prediction: Prediction = field(compare=False)

    def figure(
        self, classes: Iterable[Name] | Name | None = None, width: float | None = None
    ) -> Figure:
        """The tail of each class's time in the network: simulated, over the prediction.

        ``classes`` names those to draw, and ``width`` is the figure's, as for a prediction's
        figure. Raises ``InputError`` for an unknown class or a bad width.
        """
        note = "Crosses are simulated, lines are predicted, and dots mark deadlines."
        tails = {k: c.tail[::_EVERY] for k, c in enumerate(self.classes.values())}
        return tails_figure(self.prediction, classes, width, note, tails)

    def __repr__(self) -> str:
        worst = sorted(self.classes, key=lambda k: -(self.classes[k].late_fraction or 0))[:_SHOWN]
        shown = [f"{k}: {c.cells()[0]}" for k, c in self.classes.items() if k in worst]
        if len(self.classes) > len(shown):
            shown.append("...")
        return f"<Lateness {', '.join(shown)}; {self.method}, {self.stopped}>"

    def _repr_html_(self) -> str:
        caption = [f"{self.method}, {self.events:,} events, {self.stopped}", *self.warnings]
        rows = [[name, *c.cells()] for name, c in self.classes.items()]
        return html_table("; ".join(caption), ["Class", "Late", "95% interval", "Predicted"], rows)


def _spans(network: Network, hazards: Hazards) -> Iterator[Fraction]:
    """How far each class's tail is recorded: past its deadline, and past most of its customers."""
    for c, route, deadline in zip(network.classes, network.routes, deadlines_of(network)):
        waits = sum(8 / hazards.decays[j] for j in route)
        services = sum(2 / mu for mu in c.service_rate or ())
        yield max(deadline.largest * Fraction(3, 2), Fraction(waits + services))


def _is_clockwork(network: Network, hazards: Hazards) -> bool:
    """Whether nothing at all is random."""
    is_constant = all(deadline.smallest == deadline.largest for deadline in deadlines_of(network))
    return is_constant and min(hazards.decays) == math.inf


def _clockwork_effort(network: Network, effort: Effort, rare: Rare, precision: float) -> Effort:
    """No more events than it takes to pass through every phase many times."""
    events_a_beat = rare.beat * (1 + max(len(c.route) for c in network.classes))
    each = max(_CLOCKWORK_EVENTS, math.ceil(2 * events_a_beat / precision))
    enough = max(effort.least, each * effort.replications)
    return effort._replace(budget=min(effort.budget, enough))


def _class_results(
    campaign: Campaign, standing: Standing, spans: Sequence[Fraction], predicted: Sequence[float]
) -> Iterator[ClassLateness]:
    from symedf.simulation.estimates import tails, upper_bounds
    from symedf.simulation.replication import TAIL_BINS
    from symedf.simulation.verdicts import Status

    found = standing.found
    bounds = upper_bounds(campaign.explorers, found.departures)
    is_warm = campaign.setup.warm_up == campaign.setup.settling
    has_mixed = is_warm and not standing.missing_jobs and standing.drift < 1
    for k, tail in enumerate(tails(campaign.explorers)):
        verdict = standing.verdicts[k]
        late = interval = bound = None
        if verdict.status is Status.RESOLVED:
            late = float(found.late[k])
            phases = 1 + standing.drift
            interval = (min(verdict.low, late / phases), min(max(verdict.high, late * phases), 1.0))
        elif has_mixed and verdict.suspected < bounds[k] < 1:
            bound = float(bounds[k])
        sojourn = float(found.sojourn[k]) * campaign.setup.plain.tick
        times = (float(spans[k]) * n / (TAIL_BINS - 1) for n in range(TAIL_BINS))
        yield ClassLateness(
            departures=round(found.departures[k]),
            late_fraction=late,
            late_interval=interval,
            predicted=predicted[k],
            bursts=float(found.bursts[k]),
            mean_sojourn=sojourn if len(tail) else None,
            tail=tuple(zip(times, tail.tolist())),
            late_bound=bound,
        )


def measure_late_fractions(
    network: Network,
    preemptive: bool,
    effort: Effort,
    precision: object = 0.2,
    method: str = "auto",
    customer_class: Name | None = None,
) -> Lateness:
    """The theory guides the simulation and stands beside it, but has no part in the estimate.

    The parameters are those of ``simulate``. Raises ``InputError`` for a bad one.
    """
    from symedf.answers.measurement.doubts import doubts
    from symedf.answers.measurement.floors import floors_of
    from symedf.answers.measurement.ways import Foresight
    from symedf.simulation.campaign import Campaign
    from symedf.simulation.explorer import Setup

    names = network.class_names
    method = choose(method, METHODS, "method")
    wanted = float(read_positive(precision, "precision"))
    if wanted > 1:
        raise InputError("must be at most 1: a fraction of the estimate, such as 0.2", "precision")
    aim = None if customer_class is None else position(customer_class, names, "class")

    prediction = predict(network, preemptive=preemptive)
    predicted = [prediction.late[name] for name in names]
    hazards = hazards_of(network)
    rare = rarities(network)
    is_clockwork = _is_clockwork(network, hazards)
    if is_clockwork:
        effort = _clockwork_effort(network, effort, rare, wanted)
    foresight = Foresight(network, preemptive, aim, predicted)
    spans = list(_spans(network, hazards))
    each_budget = effort.budget // effort.replications
    setup = Setup.of(network, foresight.guide(), spans, preemptive, each_budget)
    floors = floors_of(network, preemptive)
    campaign = Campaign(setup, effort, wanted, aim, rare, foresight.ways(), floors, predicted)
    stopped = campaign.measure(method)

    standing = campaign.standing()
    warnings = list(doubts(names, campaign, standing, is_clockwork))
    if method == "splitting" and campaign.method == "plain" and stopped != "interrupted":
        warnings.append("no threshold could be placed, so the simulation is plain")
    return Lateness(
        method=campaign.method,
        seed=effort.seed,
        preemptive=preemptive,
        stopped=stopped,
        events=campaign.events,
        classes=ByName(names, _class_results(campaign, standing, spans, predicted)),
        warnings=tuple(warnings),
        prediction=prediction,
    )
