"""How often each class is late in the simulated long run, beside the prediction."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING

from symedf.answers.long_run.caveats import listed
from symedf.answers.long_run.prediction import Prediction, predict
from symedf.drawing.figure import Figure
from symedf.errors import InputError, choose
from symedf.exact import read_positive
from symedf.long_run.hazards import Hazards, hazards_of
from symedf.model.names import ByName, Name, position
from symedf.model.network import Network
from symedf.model.weights import deadlines_of, intensities
from symedf.printing.estimates import two_digits
from symedf.printing.notebook import html_table
from symedf.simulation.effort import Effort
from symedf.simulation.rarities import rarities

if TYPE_CHECKING:
    from symedf.simulation.campaign import Campaign
    from symedf.simulation.estimates import Estimates
    from symedf.simulation.long_run import Guide

METHODS = ("auto", "plain", "splitting")

_UNSPLIT = 0.1  # of the events
_LIGHT = 0.3  # a traffic intensity
_EVERY = 3  # of a tail's points is drawn
_CLOCKWORK_EVENTS = 10**6  # per replication, where nothing is random and more would tell nothing


@dataclass(frozen=True)
class ClassLateness:
    """``late_fraction`` and its 95% interval are None if there were too few late ``bursts``.

    ``tail`` holds pairs: a time, and the fraction that stayed in the network that long.
    """

    departures: int
    late_fraction: float | None
    late_interval: tuple[float, float] | None
    predicted: float
    bursts: float
    mean_sojourn: float | None
    tail: tuple[tuple[float, float], ...] = field(repr=False)

    def cells(self) -> list[str]:
        """The estimate, its interval and the prediction, for a person to read."""
        if self.late_fraction is None or self.late_interval is None:
            return ["unresolved", "", two_digits(self.predicted)]
        interval = " to ".join(map(two_digits, self.late_interval))
        return [two_digits(self.late_fraction), interval, two_digits(self.predicted)]


@dataclass(frozen=True, repr=False)
class Lateness:
    """What ``simulate`` measured of the long run. ``method`` is ``"plain"`` or ``"splitting"``.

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
        """The tail of each class's time in the network: simulated, over the prediction."""
        note = "Crosses are simulated, lines are predicted, and dots mark deadlines."
        tails = {k: c.tail[::_EVERY] for k, c in enumerate(self.classes.values())}
        return self.prediction._figure(classes, width, note, tails)

    def __repr__(self) -> str:
        worst = sorted(self.classes, key=lambda k: -(self.classes[k].late_fraction or 0))[:4]
        shown = [f"{k}: {c.cells()[0]}" for k, c in self.classes.items() if k in worst]
        more = ", ..." * (len(self.classes) > len(shown))
        return f"<Lateness {', '.join(shown)}{more}; {self.method}, {self.stopped}>"

    def _repr_html_(self) -> str:
        caption = [f"{self.method}, {self.events:,} events, {self.stopped}", *self.warnings]
        rows = [[name, *c.cells()] for name, c in self.classes.items()]
        return html_table("; ".join(caption), ["Class", "Late", "95% interval", "Predicted"], rows)


def guide_for(network: Network, hazards: Hazards, aim: int | None) -> Guide:
    """In the limit, someone is late just when the work bound for a station passes its limit."""
    from symedf.simulation.long_run import Guide

    limits = [0.0] * len(network.stations)
    for route, row, deadline in zip(network.routes, hazards.hazards, deadlines_of(network)):
        for j, hazard in zip(route, row):
            limits[j] += hazard * float(deadline.excess(Fraction(0)))
    watched = range(len(limits)) if aim is None else network.routes[aim]
    return Guide(
        [[g if g < math.inf else 0.0 for g in row] for row in hazards.exponents],
        [x if j in watched and x < math.inf else math.inf for j, x in enumerate(limits)],
    )


def _spans(network: Network, hazards: Hazards) -> Iterator[Fraction]:
    """How far each class's tail is recorded: past its deadline, and past most of its customers."""
    for c, route, deadline in zip(network.classes, network.routes, deadlines_of(network)):
        usual = sum(8 / hazards.decays[j] + 2 / mu for j, mu in zip(route, c.service_rate or ()))
        yield max(deadline.largest * Fraction(3, 2), Fraction(usual))


def _doubts(
    network: Network, campaign: Campaign, found: Estimates, is_clockwork: bool
) -> Iterator[str]:
    from symedf.simulation.estimates import LEAST_BURSTS

    names, drift = network.class_names, campaign.drift(found)
    if unresolved := [name for k, name in enumerate(names) if not found.is_resolved(k)]:
        advice = "aim at one with --class, or " * (len(names) > 1) + "raise --max-events"
        if is_clockwork and not found.late.any() and drift < 1:
            advice = "nothing is random here, and nobody was late"
        yield f"{listed('class', unresolved)}: under {LEAST_BURSTS} late bursts; {advice}"
    if campaign.setup.warm_up < campaign.setup.settling:
        yield "the event budget cut the warm-up short, so the estimates may be too low"
    if unseen := [names[k] for k in campaign.unseen(found)]:
        yield (
            f"{listed('class', unseen)}: too few of these long jobs came to show their effect, "
            "so the estimates may be far too low"
        )
    if drift > 1 and found.departures.any():
        yield "the periodic flows showed only some phases, so the estimates may be far off"
    if campaign.unsplit() > _UNSPLIT:
        yield "clones outgrew their allowance and splitting paused, so the estimates may be too low"
    loads = intensities(network)
    route = network.routes[campaign.watched(found)]
    if campaign.method == "splitting" and max(loads[j] for j in route) < _LIGHT:
        yield (
            "in such light traffic one long service makes lateness, which splitting cannot "
            "foresee, so the interval may be too low; compare another seed"
        )


def measure_lateness(
    network: Network,
    preemptive: bool,
    effort: Effort,
    precision: object = 0.2,
    method: str = "auto",
    customer_class: Name | None = None,
) -> Lateness:
    """The theory guides the simulation and stands beside it, but has no part in the estimate."""
    from symedf.simulation.campaign import Campaign
    from symedf.simulation.estimates import estimate, tails
    from symedf.simulation.long_run import Setup
    from symedf.simulation.replication import TAIL_BINS

    names, method = network.class_names, choose(method, METHODS, "method")
    if (precision := read_positive(precision, "precision")) > 1:
        raise InputError("must be at most 1: a fraction of the estimate, such as 0.2", "precision")
    aim = None if customer_class is None else position(customer_class, names, "class")
    prediction, hazards = predict(network), hazards_of(network)
    is_clockwork = min(hazards.decays) == math.inf and all(
        deadline.smallest == deadline.largest for deadline in deadlines_of(network)
    )
    rare = rarities(network)
    if is_clockwork:
        cycles = math.ceil(2 * rare.beat * (1 + max(map(len, network.routes))) / precision)
        enough = max(effort.least, max(_CLOCKWORK_EVENTS, cycles) * effort.replications)
        effort = effort._replace(budget=min(effort.budget, enough))
    guide, spans = guide_for(network, hazards, aim), list(_spans(network, hazards))
    setup = Setup.of(network, guide, spans, preemptive, effort.budget // effort.replications)
    campaign = Campaign(setup, effort, float(precision), aim, rare)
    stopped = campaign.measure(method)

    found, classes = estimate(campaign.explorers), []
    for k, (name, span, tail) in enumerate(zip(names, spans, tails(campaign.explorers))):
        late, factor, is_resolved = (
            float(found.late[k]),
            max(float(found.factor[k]), 1 + campaign.drift(found)),
            found.is_resolved(k),
        )
        times = (float(span) * n / (TAIL_BINS - 1) for n in range(TAIL_BINS))
        classes.append(
            ClassLateness(
                departures=round(found.departures[k]),
                late_fraction=late if is_resolved else None,
                late_interval=(late / factor, min(1.0, late * factor)) if is_resolved else None,
                predicted=prediction.late[name],
                bursts=float(found.bursts[k]),
                mean_sojourn=float(found.sojourn[k]) * setup.plan.tick if len(tail) else None,
                tail=tuple(zip(times, tail.tolist())),
            )
        )
    warnings = list(_doubts(network, campaign, found, is_clockwork))
    if method == "splitting" != campaign.method and stopped != "interrupted":
        warnings += ["the guide has no room for a threshold, so the simulation is plain"]
    by_name = ByName(names, classes)
    return Lateness(
        campaign.method, effort.seed, preemptive, stopped, campaign.events, by_name,
        tuple(warnings), prediction,
    )  # fmt: skip
