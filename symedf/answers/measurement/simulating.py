"""Read what is asked of the simulator: profiles at a state, or late fractions."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import replace
from typing import Any, overload

from symedf import limits
from symedf.answers.measurement.experiment import Simulation, sample_profiles
from symedf.answers.measurement.late_fractions import Lateness, measure_late_fractions
from symedf.errors import InputError, LimitError, in_file, require_extra, some
from symedf.exact import read_whole
from symedf.files.loader import NetworkLike, as_network
from symedf.long_run.demands import demands_of
from symedf.model.names import Name
from symedf.model.network import Network
from symedf.model.weights import deadlines_of, offered_loads
from symedf.simulation.effort import Effort, default_budget, services_ahead
from symedf.simulation.ticks import choose_tick

_REPLICATIONS = 16
_REPLICATIONS_AT_A_STATE = 8
_EVENTS_AT_A_STATE = 10**9


def _check_network(network: Network) -> None:
    deadlines_of(network)
    offered_loads(network, "simulation")
    demands_of(network)  # it refuses an overloaded station
    if services_ahead(network) > limits.SIMULATED_SERVICES:
        raise LimitError(
            f"past the limit of {limits.SIMULATED_SERVICES:,} on the busy servers times the stops "
            "of the longest route, in a simulation"
        )
    for c in network.classes:
        if max(c.arrival_scv, *c.service_scv) > limits.SCV:
            raise LimitError(
                f"past the limit of {limits.SCV} on arrival_scv and service_scv",
                f"classes.{c.name}",
            )


def _rounding(network: Network) -> Iterator[str]:
    _, fields = choose_tick(network)
    if fields:
        yield (
            f"{some(fields, 3)}: rounded, as the constant times have no workable common step, so "
            'events that should tie may not; write shorter decimals, or fractions such as "1/3"'
        )


def _given(**options: object) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _read_replications(replications: int | None, at_a_state: bool) -> int:
    if replications is None:
        return _REPLICATIONS_AT_A_STATE if at_a_state else _REPLICATIONS
    count = read_whole(replications, "replications", 2)
    if count > limits.REPLICATIONS:
        raise LimitError(f"past the limit of {limits.REPLICATIONS:,}", "replications")
    return count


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
    """Simulate the real queue: how often each class is late, or its profiles at a ``state``.

    With no state it runs until the 95% interval of the worst class, or of ``customer_class``, is
    within ``precision`` (0.2) of its estimate. ``method`` is ``"plain"``, ``"splitting"`` or
    ``"auto"``. ``progress`` is told the percentage done and the events so far.

    With a state it records ``profiles`` (50), one after every ``interval`` of time (ten mean
    service times) spent with exactly these queue lengths, or with exactly this ``mix``: at each
    station a count per class. A labelled state may leave stations free. ``progress`` is told the
    profiles and events so far.

    ``network`` is a ``Network``, a file or an example's name. An earlier deadline interrupts a
    service unless ``preemptive`` is false. The ``replications`` (16, or 8 at a state) are
    independent runs, on ``workers`` threads or on ``executor``; a ``seed`` gives the same result
    either way. Together they run at least ``min_events``, and at most ``max_events``, which by
    default take up to about two minutes on two cores. Ctrl-C, like ``max_events``, returns what
    was collected.

    >>> simulate("kruk2004", [5, 5], profiles=3, max_events=10**6).stopped
    'complete'

    Needs the ``sim`` extra. Raises ``InputError`` for an overloaded network, a bad option, or one
    that belongs to the other kind of run, and ``LimitError`` past a limit.
    """
    network = as_network(network)
    late_options = _given(precision=precision, method=method, customer_class=customer_class)
    state_options = _given(profiles=profiles, interval=interval, mix=mix)
    with in_file(network.source):
        _check_network(network)
        if state is None and state_options:
            raise InputError("it needs a state", next(iter(state_options)))
        if state is not None and late_options:
            raise InputError("it is for late fractions: no state", next(iter(late_options)))
        runs = _read_replications(replications, state is not None)
        least = read_whole(min_events, "min_events")
        if max_events is not None:
            budget = read_whole(max_events, "max_events", runs)
        else:
            budget = max(least, default_budget(network) if state is None else _EVENTS_AT_A_STATE)
        seed = read_whole(seed, "seed")
        threads = os.cpu_count() if workers is None else read_whole(workers, "workers", 1)
        require_extra("sim", "simulation", "numba", "scipy")
        # The kernel releases the interpreter's lock, so threads use every core.
        with nullcontext(executor) if executor else ThreadPoolExecutor(threads) as pool:
            effort = Effort(seed, runs, least, budget, pool, progress or (lambda *_: None))
            result: Lateness | Simulation
            if state is None:
                result = measure_late_fractions(network, preemptive, effort, **late_options)
            else:
                result = sample_profiles(network, state, preemptive, effort, **state_options)
    return replace(result, warnings=(*_rounding(network), *result.warnings))
