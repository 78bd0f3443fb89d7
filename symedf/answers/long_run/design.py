"""The factor on a network's deadlines, rates or speeds that just meets late-fraction targets."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from symedf.answers.long_run.prediction import Prediction, notes_on, predict_with, shown_late
from symedf.answers.long_run.search import Search, Trial
from symedf.answers.long_run.settings import Settings
from symedf.errors import InputError, choose, in_file
from symedf.exact import TINY, read_number, rounded, show
from symedf.files.loader import NetworkLike, as_network
from symedf.long_run.hazards import demands_of, hazards_of
from symedf.model.fields import is_list
from symedf.model.labels import in_order
from symedf.model.names import ByName, Name, position
from symedf.model.network import Network
from symedf.model.scaling import QUANTITIES, Scaling
from symedf.model.weights import deadlines_of, intensities
from symedf.printing.notebook import html_table


@dataclass(frozen=True, repr=False)
class Design:
    """The ``factor`` that just meets the ``targets``, the scaled ``network``, and its prediction.

    ``binding`` is the class nearest to its target. ``warnings`` include the prediction's.
    """

    factor: Fraction
    network: Network
    prediction: Prediction
    targets: ByName[float | None]
    binding: str
    warnings: tuple[str, ...]
    _scaling: Scaling

    def __str__(self) -> str:
        return (
            f"Multiply {self._scaling} by {show(self.factor)}. "
            f"Class {self.binding} then just meets its target of {self.targets[self.binding]:g}."
        )

    def __repr__(self) -> str:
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
    ``progress`` is told how many factors have been tried.

    >>> design("job-shop", 0.01, "deadlines")
    <Design: every deadline times 1.5>

    Raises ``InputError`` if no factor serves, and names the class that stands in the way.
    """
    network = as_network(network)
    names = network.class_names
    with in_file(network.source):
        settings = Settings.read(model, preemptive, method, seed)
        scaling = _read_scaling(network, vary, customer_class, station)
        targets = ByName(names, _read_targets(network, target))
        wanted = {k: p for k, p in enumerate(targets.values()) if p}
        _check_numbers(scaling, wanted)
        search = Search(scaling, wanted, _Trials(settings, list(wanted), progress))
        factor = search.solve(_is_monotone(scaling, settings))
        result = predict_with(scaling.apply(factor), settings)

    binding = max(wanted, key=lambda k: result.late[names[k]] / wanted[k])
    warnings = list(result.warnings)
    if result.network.deadline_order != network.deadline_order:
        warnings.append("the new deadlines break deadline_order, so the new network has none")
    if result.late[names[binding]] < 0.99 * wanted[binding]:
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


def _is_monotone(scaling: Scaling, settings: Settings) -> bool:
    """Whether a more generous factor helps every class, so that the search may bisect."""
    if scaling.quantity == "speed":
        return scaling.customer_class is None
    if scaling.quantity == "rates":
        return False
    if scaling.customer_class is not None and settings.model == "refined":
        return False  # the class may leave a cut, and turn into a blocker
    return all(deadline.smallest >= 0 for deadline in deadlines_of(scaling.network))


def _read_scaling(
    network: Network, vary: str, customer_class: Name | None, station: Name | None
) -> Scaling:
    choose(vary, QUANTITIES, "vary")
    class_name = None
    if customer_class is not None:
        class_name = network.class_names[position(customer_class, network.class_names, "class")]
    station_name = None
    if station is not None:
        station_name = network.stations[position(station, network.stations, "station")]
        if vary != "speed":
            raise InputError(f"a station has a speed, but no {vary} of its own", "station")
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
            raise InputError(f"no factor on {scaling} meets the targets; {cause}")
