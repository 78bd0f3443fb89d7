"""One independent run of the network, advanced a stretch at a time."""

from __future__ import annotations

import copy
from dataclasses import dataclass

import numpy as np

from symedf.simulation import arrays, kernel
from symedf.simulation.arrays import Floats, Plan, Records, Results, State
from symedf.simulation.calendar import empty_calendar
from symedf.simulation.draws import Dice, new_dice
from symedf.simulation.pacing import WarmUp
from symedf.simulation.queues import idle_ranking

TAIL_BINS = 120
_FIRST_ROOM = 8  # for customers, and in each queue
_COLD = WarmUp()

Snapshot = list[Floats]
"""The sorted lead times of everyone at each station, those in service included."""


def _first_calendar(plan: Plan, servers: int, rng: np.random.Generator) -> Records:
    """A calendar that holds each class's first arrival."""
    calendar = empty_calendar(servers + len(plan.classes))
    leaves = len(calendar) // 2
    for k, row in enumerate(plan.classes):
        gap = row["mean"]
        if row["scv"]:
            gap *= row["scv"] * rng.standard_gamma(1 / row["scv"])
        calendar["time"][leaves + servers + k] = max(np.ceil(gap), 1)
    for node in range(leaves - 1, 0, -1):
        children = calendar[2 * node : 2 * node + 2]
        calendar[node] = children[np.argmin(children["time"])]
    return calendar


def _empty_network(plan: Plan, rng: np.random.Generator) -> State:
    path = np.zeros(1, arrays.PATH)
    path["free"] = arrays.NOBODY
    path["entering"] = arrays.NOBODY
    path["unsettled"] = arrays.NOBODY
    path["mismatches"] = np.count_nonzero(plan.targets[:-1])
    servers = np.zeros(plan.stations["servers"].sum(), arrays.CLAIM)
    servers["deadline"] = np.inf
    servers["ticket"] = -np.arange(len(servers))  # so that they are opened in order
    rankings = []
    for station in plan.stations:
        rankings += idle_ranking(int(station["first_server"]), int(station["servers"]))
    longest_route = int(max(plan.classes["last_visit"] - plan.classes["first_visit"])) + 1
    return State(
        path=path,
        customers=np.zeros(_FIRST_ROOM, arrays.CUSTOMER),
        work=np.zeros((_FIRST_ROOM, longest_route)),
        stations=plan.stations,
        queues=np.zeros((len(plan.stations), _FIRST_ROOM), arrays.CLAIM),
        last_in_line=np.full(len(plan.visits), arrays.NOBODY, np.int64),
        servers=servers,
        rankings=np.array(rankings, arrays.INDEX),
        calendar=_first_calendar(plan, len(servers), rng),
        surplus=-plan.targets,
        cuts=plan.cuts,
        free_from=np.zeros(len(servers)),
        holders=np.zeros(len(plan.thresholds), np.int64),
    )


def no_results(plan: Plan) -> Results:
    """The results of a run that has measured nothing."""
    classes = len(plan.classes)
    terms = len(plan.cuts) + len(plan.visits) + classes + len(plan.stations)
    has_tails = plan.classes["bins_per_tick"].any()
    return Results(
        tallies=np.zeros(classes, arrays.TALLY),
        tails=np.zeros((classes, TAIL_BINS if has_tails else 1)),
        late_blocks=np.zeros(classes, arrays.SIGHTING),
        sightings=np.zeros(terms, arrays.SIGHTING),
    )


def _doubled(array: Records, axis: int) -> Records:
    return np.concatenate([array, np.zeros_like(array)], axis)


@dataclass
class Replication:
    """It starts empty. Its size depends on the longest queue, not on how long it has run.

    ``stack`` holds the main path, and room for a clone at each threshold. The records are in
    ticks, but the methods answer in the network's unit of time.
    """

    plan: Plan
    stack: State
    results: Results
    dice: Dice
    warm_up: WarmUp
    events: int = 0
    samples: int = 0
    hurried: bool = False  # whether it reached the warm-up's limit

    @classmethod
    def start(
        cls, plan: Plan, seed: np.random.SeedSequence | int, warm_up: WarmUp = _COLD
    ) -> Replication:
        """An empty network at time zero."""
        dice = new_dice(seed)
        state = _empty_network(plan, dice.rng)
        state.path["local_time"] = -warm_up.intervals * plan.interval
        depths = len(plan.thresholds)
        stack = State._make(np.repeat(array[np.newaxis], depths, axis=0) for array in state)
        return cls(plan, stack, no_results(plan), dice, warm_up)

    @property
    def state(self) -> State:
        """The main path."""
        return State._make(array[0] for array in self.stack)

    @property
    def now(self) -> float:
        """The simulated time."""
        path = self.state.path[0]
        return float(path["epoch"] + path["now"]) * self.plan.tick

    @property
    def intervals(self) -> float:
        """The time at the state that has counted toward profiles, in intervals."""
        return self.samples + float(self.state.path[0]["local_time"]) / self.plan.interval

    def queue_area(self) -> Floats:
        """Each station's queue length, integrated over time."""
        stations = self.state.stations
        ticks: Floats = stations["area"] + stations["present"] * self.state.path[0]["now"]
        return ticks * self.plan.tick

    def snapshot(self) -> Snapshot:
        """The lead times now."""
        state = self.state
        path = state.path[0]
        customers = state.customers[: path["used"]]
        present = customers[customers["is_present"]]
        lead_times = (present["deadline"] - path["now"]) * self.plan.tick
        stations = self.plan.visits["station"][present["visit"]]
        return [np.sort(lead_times[stations == j]) for j in range(len(state.stations))]

    def run(self, events: int, samples: int = 0) -> list[Snapshot]:
        """Run exactly ``events`` more events, unsplit, taking at most ``samples`` snapshots."""
        taken: list[Snapshot] = []
        end = self.events + events
        warm_up = self.warm_up
        plan = self.plan._replace(thresholds=self.plan.thresholds[-1:])
        while self.events < end:
            state = self.state
            sampling = self.events >= warm_up.events and len(taken) < samples
            if sampling and self.events >= warm_up.limit and state.path[0]["local_time"] < 0:
                state.path["local_time"] = 0.0
                self.hurried = True
            stop = min(mark for mark in (warm_up.events, warm_up.limit, end) if mark > self.events)
            done, reason = kernel.advance(
                plan, state, self.results, self.dice, stop - self.events, sampling, 1.0, 0
            )
            self.events += done
            if reason == kernel.SAMPLE:
                taken.append(self.snapshot())
                self.samples += 1
            elif reason == kernel.FULL:
                self.make_room()
        return taken

    def make_room(self) -> None:
        """Double the room for customers, or that in the queues, whichever has run out."""
        stack = self.stack
        if stack.path["used"].max() == stack.customers.shape[1]:
            customers = _doubled(stack.customers, 1)
            stack = stack._replace(customers=customers, work=_doubled(stack.work, 1))
        if stack.stations["lines"].max() == stack.queues.shape[2]:
            stack = stack._replace(queues=_doubled(stack.queues, 2))
        self.stack = stack


def stretch(
    replication: Replication, events: int, samples: int
) -> tuple[Replication, list[Snapshot]]:
    """A task for any executor. It leaves its argument alone, so it can be retried or abandoned."""
    replication = copy.deepcopy(replication)
    return replication, replication.run(events, samples)
