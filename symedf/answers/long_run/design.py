"""The deadlines, rates, speeds or numbers of servers that just meet late-fraction targets."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

from symedf.answers.long_run.prediction import Prediction, notes_on, predict_with, shown_late
from symedf.answers.long_run.search import Search, Trial
from symedf.answers.long_run.settings import Settings
from symedf.answers.long_run.staffing import Staffing
from symedf.errors import InputError, choose, in_file
from symedf.exact import TINY, read_number, rounded, show
from symedf.files.loader import NetworkLike, as_network
from symedf.long_run.demands import demands_of
from symedf.long_run.hazards import hazards_of
from symedf.long_run.refined import Refined
from symedf.long_run.smoothing import can_shield
from symedf.model.fields import is_list
from symedf.model.labels import in_order
from symedf.model.names import ByName, Name, position
from symedf.model.network import Network
from symedf.model.scaling import QUANTITIES, Scaling
from symedf.model.weights import deadlines_of, intensities
from symedf.printing.estimates import two_digits
from symedf.printing.notebook import html_table


@dataclass(frozen=True, repr=False)
class Design:
    """The ``factor`` that just meets the ``targets``, the scaled ``network``, and its prediction.

    A design of servers has no factor: the counts are ``network.servers``. ``binding`` is the class
    nearest to its target. ``warnings`` include the prediction's.
    """

    factor: Fraction | None
    network: Network
    prediction: Prediction
    targets: ByName[float | None]
    binding: str
    warnings: tuple[str, ...]
    _scaling: Scaling

    def __str__(self) -> str:
        if self.factor is None:
            return (
                f"Use {self._servers()}. Class {self.binding} is then nearest to its target of "
                f"{self.targets[self.binding]:g}."
            )
        return (
            f"Multiply {self._scaling} by {show(self.factor)}. "
            f"Class {self.binding} then just meets its target of {self.targets[self.binding]:g}."
        )

    def _servers(self) -> str:
        counts = self.network.servers
        station = self._scaling.station or self.network.stations[0]
        if self._scaling.station is not None or len(counts) == 1:
            noun = "server" if counts[station] == 1 else "servers"
            return f"{counts[station]:,} {noun} at station {station}"
        each = ", ".join(f"{count:,} at station {name}" for name, count in counts.items())
        return f"{sum(counts.values()):,} servers in all: {each}"

    def __repr__(self) -> str:
        if self.factor is None:
            return f"<Design: {self._servers()}>"
        return f"<Design: {self._scaling} times {show(self.factor)}>"

    def _repr_html_(self) -> str:
        rows = [[k, shown_late(self.prediction, k, "±"), p or ""] for k, p in self.targets.items()]
        notes = [str(self), *notes_on(self.prediction, self.warnings)]
        return html_table(" ".join(notes), ["Class", "Late fraction", "Target"], rows)


def design(
    network: NetworkLike,
    target: object,
    vary: str,
    *,
    customer_class: Name | None = None,
    station: Name | None = None,
    model: str = "refined",
    preemptive: bool = True,
    method: str = "auto",
    seed: int = 0,
    progress: Callable[[int, int | None], None] | None = None,
) -> Design:
    """The shortest ``"deadlines"``, highest ``"rates"`` or lowest ``"speed"`` that meet a target.

    ``target`` is a late fraction for every class, or a mapping for some. One factor multiplies all
    the numbers that ``vary`` names, or only those of ``customer_class``; ``station`` narrows the
    speeds. ``network``, ``model``, ``preemptive``, ``method`` and ``seed`` are as for ``predict``.
    ``progress`` is told how many networks have been tried.

    ``vary="servers"`` gives the fewest servers at ``station``, or else the fewest in all that a
    greedy search finds. The network may be overloaded to begin with.

    >>> design("job-shop", 0.01, "deadlines")
    <Design: every deadline times 1.5>

    Raises ``InputError`` if nothing serves, and names the class that stands in the way.
    """
    network = as_network(network)
    names = network.class_names
    with in_file(network.source):
        settings = Settings.read(model, preemptive, method, seed)
        scaling = _read_scaling(network, vary, customer_class, station)
        targets = ByName(names, _read_targets(network, target))
        wanted = {k: p for k, p in enumerate(targets.values()) if p}
        _check_numbers(scaling, wanted)
        trials = _Trials(settings, list(wanted), progress)
        if vary == "servers":
            factor = None
            staffing = Staffing(network, scaling.station, wanted, trials)
            changed = staffing.solve(partial(_own_service_in_the_way, settings, wanted))
        else:
            factor = Search(scaling, wanted, trials).solve(_is_monotone(scaling, settings))
            changed = scaling.apply(factor)
        result = predict_with(changed, settings)

    binding = max(wanted, key=lambda k: result.late[names[k]] / wanted[k])
    warnings = list(result.warnings)
    if result.network.deadline_order != network.deadline_order:
        warnings.append("the new deadlines break deadline_order, so the new network has none")
    if factor is not None and result.late[names[binding]] < 0.99 * wanted[binding]:
        warnings.append(
            "the prediction jumps at this factor, so the target is met with room to spare"
        )
    return Design(factor, result.network, result, targets, names[binding], tuple(warnings), scaling)


class _Trials:
    """Predicts only the classes that have targets, and counts the networks that it is given."""

    def __init__(
        self,
        settings: Settings,
        classes: list[int],
        progress: Callable[[int, int | None], None] | None,
    ) -> None:
        self._settings = settings
        self._classes = classes
        self._progress = progress
        self._count = 0

    def __call__(self, network: Network) -> Trial:
        if self._progress:
            self._progress(self._count, None)
        self._count += 1
        solution = self._settings.solve(network, hazards_of(network))
        late = {k: solution.beyond(k, Fraction(0)) for k in self._classes}
        is_exact = all(estimate.error is None for estimate in late.values())
        values = {k: estimate.value for k, estimate in late.items()}
        return Trial(values, is_smooth=is_exact and self._settings.model == "heavy-traffic")


def _own_service_in_the_way(
    settings: Settings, targets: Mapping[int, float], network: Network
) -> str | None:
    """Name a class that would miss its target even if it never waited."""
    solution = settings.solve(network, hazards_of(network))
    if isinstance(solution, Refined):
        for k, target in targets.items():
            late = solution.by_own_service(k)
            if late > target:
                return (
                    f"class {network.class_names[k]} stands in the way: its own service is too "
                    f"long, and alone makes {two_digits(late)} of it late against {target:g}"
                )
    return None


def _is_monotone(scaling: Scaling, settings: Settings) -> bool:
    """Whether a more generous factor helps every class, so that the search may bisect."""
    if scaling.quantity == "speed":
        if scaling.station is not None and can_shield(scaling.network):
            return False  # a faster station shields the next one less
        return scaling.customer_class is None
    if scaling.quantity == "rates":
        return False
    if scaling.customer_class is not None and settings.model == "refined":
        return False  # the class may leave a cut, and turn into a blocker
    return all(deadline.smallest >= 0 for deadline in deadlines_of(scaling.network))


def _read_scaling(
    network: Network, vary: str, customer_class: Name | None, station: Name | None
) -> Scaling:
    choose(vary, (*QUANTITIES, "servers"), "vary")
    if vary == "servers" and customer_class is not None:
        raise InputError("servers belong to a station, not to a class", "class")
    class_name = None
    if customer_class is not None:
        class_name = network.class_names[position(customer_class, network.class_names, "class")]
    station_name = None
    if station is not None:
        station_name = network.stations[position(station, network.stations, "station")]
        if vary not in ("speed", "servers"):
            raise InputError(
                f"a station has a speed and servers, but no {vary} of its own", "station"
            )
    return Scaling(network, vary, class_name, station_name)


def _read_targets(network: Network, target: Any) -> Iterator[float | None]:
    names = network.class_names
    by_class = is_list(target) or hasattr(target, "keys")
    given = in_order(target, names, "target", "class", names) if by_class else [target] * len(names)
    if all(value is None for value in given):
        raise InputError("give a late fraction for at least one class", "target")
    for value in given:
        share = None if value is None else read_number(value, "target", 1000)
        if share is not None and not TINY < share < 1:
            least = TINY if 0 < share < 1 else 0
            raise InputError(f"must be above {least} and below 1, found {rounded(share)}", "target")
        yield None if share is None else float(share)


def _check_numbers(scaling: Scaling, targets: Mapping[int, float]) -> None:
    """Say what is missing or hopeless before anything is scaled."""
    network = scaling.network
    intensities(network, "a prediction")
    deadlines = deadlines_of(network)
    if scaling.quantity == "deadlines":
        demands_of(network)
    for k, target in targets.items():
        lost = sum(piece.probability for piece in deadlines[k].pieces if piece.high < 0)
        if float(lost) >= target:
            name = network.class_names[k]
            cause = f"class {name} stands in the way: {rounded(lost)} of it enters late"
            what = f"factor on {scaling}" if scaling.quantity in QUANTITIES else "number of servers"
            raise InputError(f"no {what} meets the targets; {cause}")
