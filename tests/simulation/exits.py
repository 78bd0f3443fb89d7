"""The lead times with which customers leave a crowded network, beside its frontiers."""

from typing import NamedTuple

import numpy as np

import symedf
from benchmarks.rare_cases import flow
from symedf import Network
from symedf.simulation.plan import make_plan
from symedf.simulation.replication import Replication

_CROWD = 60  # customers in the network, at least

CASES = {
    "one server, no repeats": Network([flow(0.495, 100), flow(0.2475, 130, service_time=2)]),
    "a pool of 8": Network(
        [flow(0.495, 100, service_time=8), flow(0.2475, 130, service_time=16)], servers={1: 8}
    ),
    "twice in a row": Network(
        [flow(0.33, 100, route=[1, 1], service_time=[0.5, 1.5]), flow(0.33, 130)]
    ),
    "back from a busy station": Network(
        [
            flow(0.33, 100, route=[1, 2, 1], service_time=[0.5, 2, 1.5]),
            flow(0.33, 130),
            flow(0.33, 80, route=[2]),
        ]
    ),
    "back to a pool of 4": Network(
        [
            flow(0.33, 100, route=[1, 2, 1], service_time=[2, 4, 6]),
            flow(0.33, 130, service_time=4),
            flow(0.33, 80, route=[2], service_time=2),
        ],
        servers={1: 4, 2: 2},
    ),
}


class Exits(NamedTuple):
    """The first class's deadline less its mean lead time at exit: simulated, and in each basis."""

    simulated: float
    queue: float
    workload: float

    @property
    def worst_error(self):
        return max(abs(theory / self.simulated - 1) for theory in (self.queue, self.workload))


def _states(run):
    """The customers at each station, and the work that their present stops still need."""
    state = run.state
    now = state.path[0]["now"]
    rows = np.flatnonzero(state.customers["is_present"])
    work = np.zeros(len(state.customers))
    work[rows] = state.work[rows, state.customers["stop"][rows]]
    ends = state.calendar["time"][len(state.calendar) // 2 :][: len(state.servers)]
    is_busy = ends < np.inf
    work[state.servers["customer"][is_busy]] = ends[is_busy] - now
    stations = run.plan.visits["station"][state.customers["visit"][rows]]
    workloads = np.bincount(stations, work[rows] * run.plan.tick, len(state.stations))
    return state.stations["present"].tolist(), workloads.tolist()


def _in_theory(network, state, basis):
    frontiers = symedf.evaluate(network, state, basis=basis).frontiers
    first = network.classes[0]
    return float(max(first.deadline.largest - frontiers[station] for station in first.route))


def at_exit(network, preemptive, samples):
    """At instants when the network is crowded, the state is held against the next to leave."""
    run = Replication.start(make_plan(network, preemptive=preemptive), 1)
    run.run(200_000)
    rows = []
    while len(rows) < samples:
        run.run(3000)
        queues, workloads = _states(run)
        before = run.results.tallies[0].copy()
        run.run(60)
        after = run.results.tallies[0]
        departed = after["departed"] - before["departed"]
        if sum(queues) >= _CROWD and departed:
            sojourn = (after["sojourn"] - before["sojourn"]) * run.plan.tick / departed
            queue = _in_theory(network, queues, "queue")
            rows.append((sojourn, queue, _in_theory(network, workloads, "workload")))
    return Exits(*np.mean(rows, axis=0))
