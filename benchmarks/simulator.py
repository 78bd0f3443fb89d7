"""The simulator against Ciw, on the paper's network and one core."""

from functools import partial

import symedf
from benchmarks.ciw_model import ciw_simulation, count_events
from benchmarks.timing import heading, report, timed


def run() -> None:
    """Print the table. Our side is the whole of ``simulate``, sampling included."""
    heading("Simulator", "per event")
    network = symedf.load("kruk2004")
    events = 10**8  # about what one of the paper's figures takes

    def ours(count: int = events) -> None:
        symedf.simulate(
            network, [50, 58], preemptive=False, workers=1, min_events=count, max_events=count
        )

    ours(1000)  # compile the kernel, or load it
    mine, theirs = [], []
    for seed in range(3):
        mine.append(timed(ours) / events)
        simulation = ciw_simulation(network, seed)
        seconds = timed(partial(simulation.simulate_until_max_time, 50_000))
        theirs.append(seconds / count_events(simulation))
    report("Non-preemptive EDF against Ciw", min(mine), min(theirs), 300)
