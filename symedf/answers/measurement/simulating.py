"""Read what is asked of the simulator: profiles at a state, or the long run."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import replace
from typing import Any, overload

from symedf import limits
from symedf.answers.measurement.experiment import Simulation, sample_profiles
from symedf.answers.measurement.lateness import Lateness, measure_lateness
from symedf.errors import InputError, LimitError, in_file, require_extra
from symedf.exact import read_whole, rounded
from symedf.files.loader import NetworkLike, as_network
from symedf.model.names import Name
from symedf.model.network import Network
from symedf.model.weights import deadlines_of, intensities
from symedf.simulation.effort import Effort
from symedf.simulation.ticks import choose_tick

_AT_A_STATE, _IN_THE_LONG_RUN = (8, 10**9), (16, 4 * 10**9)  # replications and events by default


def _check_network(network: Network) -> None:
    deadlines_of(network)
    for station, rho in zip(network.stations, intensities(network, "simulation")):
        if rho >= 1:
            raise InputError(
                f"overloaded: its traffic intensity is {rounded(rho)}, and must be below 1",
                f"station {station}",
            )
    for c in network.classes:
        if max(c.arrival_scv, *c.service_scv) > limits.SCV:
            raise LimitError(
                f"past the limit of {limits.SCV} on arrival_scv and service_scv",
                f"classes.{c.name}",
            )


def _rounding(network: Network) -> Iterator[str]:
    if fields := choose_tick(network)[1]:
        yield (
            f"{', '.join(fields[:3])}{', ...' * (len(fields) > 3)}: rounded, as the constant times "
            "have no workable common step, so events that should tie may not; "
            'write shorter decimals, or fractions such as "1/3"'
        )


@overload
def simulate(network: NetworkLike, state: None = None, **options: Any) -> Lateness: ...
@overload
def simulate(network: NetworkLike, state: Iterable[object], **options: Any) -> Simulation: ...
def simulate(  # type: ignore[misc]
    network: NetworkLike,
    state: Iterable[object] | None = None,
    *,
    seed: int = 0,
    profiles: int | None = None,
    interval: float | str | None = None,
    mix: Iterable[object] | None = None,
    precision: float | None = None,
    method: str | None = None,
    customer_class: Name | None = None,
    preemptive: bool = True,
    replications: int | None = None,
    min_events: int = 0,
    max_events: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Lateness | Simulation:
    """Simulate the real queue: its long-run lateness, or its lead-time profiles at a ``state``.

    With no state it runs until the 95% interval of the worst class, or of ``customer_class``, is
    within ``precision`` (0.2) of its estimate. ``method`` is ``"plain"``, ``"splitting"`` or
    ``"auto"``. ``progress`` is told the percentage done and the events so far.

    With a state it records ``profiles`` (50), one after every ``interval`` of time (ten mean
    service times) spent with exactly these queue lengths, or with exactly this ``mix``: at each
    station a count per class. A labelled state may leave stations free. ``progress`` is told the
    profiles and events so far.

    The replications run on ``workers`` threads, or on ``executor``; the result is the same either
    way. Ctrl-C, like ``max_events``, returns what was collected.

    >>> simulate("kruk2004", [5, 5], profiles=3, max_events=10**6).stopped
    'complete'

    Needs the ``sim`` extra. Raises ``InputError`` for an overloaded network.
    """
    network = as_network(network)
    own: dict[str, Any] = {
        "precision": precision,
        "method": method,
        "customer_class": customer_class,
    }
    other: dict[str, Any] = {"profiles": profiles, "interval": interval, "mix": mix}
    runs, budget = _IN_THE_LONG_RUN
    if state is not None:
        own, other, (runs, budget) = other, own, _AT_A_STATE
    with in_file(network.source):
        _check_network(network)
        for name, value in other.items():
            if value is not None:
                cause = "it needs a state" if state is None else "it is for the long run: no state"
                raise InputError(cause, name)
        runs = runs if replications is None else read_whole(replications, "replications", 2)
        if runs > limits.REPLICATIONS:
            raise LimitError(f"past the limit of {limits.REPLICATIONS:,}", "replications")
        budget = budget if max_events is None else read_whole(max_events, "max_events", runs)
        seed, least = read_whole(seed, "seed"), read_whole(min_events, "min_events")
        threads = os.cpu_count() if workers is None else read_whole(workers, "workers", 1)
        require_extra("sim", "simulation", "numba", "scipy")
        given = {name: value for name, value in own.items() if value is not None}
        # The kernel releases the interpreter's lock, so threads use every core.
        with nullcontext(executor) if executor else ThreadPoolExecutor(threads) as pool:
            effort = Effort(seed, runs, least, budget, pool, progress or (lambda *_: None))
            result: Lateness | Simulation
            if state is None:
                result = measure_lateness(network, preemptive, effort, **given)
            else:
                result = sample_profiles(network, state, preemptive, effort, **given)
    return replace(result, warnings=(*_rounding(network), *result.warnings))
