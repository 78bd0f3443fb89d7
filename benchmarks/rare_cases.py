"""Networks with a rarely late class whose late fraction is known without the simulator."""

import math
from typing import Any, NamedTuple

from symedf import Network, load


class Case(NamedTuple):
    """The first class of ``network`` has the late fraction ``late``, by that ``source``."""

    name: str
    network: Network
    late: float
    source: str
    preemptive: bool = True


def flow(rate: float, deadline: object, **keys: object) -> dict[str, Any]:
    """A class at station 1, Poisson and exponential with mean 1 unless ``keys`` say otherwise."""
    return {"route": [1], "rate": rate, "deadline": deadline, "service_time": 1} | keys


def _doubled_paper() -> Network:
    paper = load("kruk2004")
    deadlines = {c.name: {"deadline": 2 * (c.largest_deadline or 0)} for c in paper.classes}
    return paper.replace(classes=deadlines)


def rare_cases() -> list[Case]:
    """Each kind of lateness: a backlog of everyone, one of the urgent, and one long service."""
    alarm = Network([flow(0.002, 9), flow(0.75, 60)])
    urgent = Network([flow(0.05, 16), flow(0.7, 90)])
    mixed = Network([flow(0.45, 35), flow(0.45, 1000)])
    blocked = Network([flow(0.2, 200), flow(0.05, 3000, service_time=10)])
    erratic = Network([flow(0.5, 250, service_scv=10)])
    bursty = Network([flow(0.5, 170, arrival_scv=10)])
    series = Network([flow(0.2, 30, route=[1, 2])])
    pool = Network([flow(2, 23)], servers={1: 3})
    prompt = flow(0.1, 90, service_time=1e-6, service_scv=0)
    jammed = Network([prompt, flow(0.09, 5000, service_time=10)], servers={1: 2})
    return [
        Case("A rare alarm among bulk traffic", alarm, 1.26e-4, "predicted"),
        Case("Rates 0.05 and 0.7, deadlines 16 and 90", urgent, 2.50e-7, "predicted"),
        Case("Equal rates, deadlines 35 and 1,000", mixed, 4.36e-9, "predicted"),
        Case("The same without preemption", mixed, 8.73e-9, "predicted", preemptive=False),
        Case("Blocked by long transfers", blocked, 1.47e-9, "predicted", preemptive=False),
        Case("M/M/1 at intensity 0.1", Network([flow(0.1, 23)]), math.exp(-20.7), "exact"),
        Case("M/M/1 at intensity 0.9", Network([flow(0.9, 207)]), math.exp(-20.7), "exact"),
        Case("Service scv 10", erratic, 2.715e-9, "exact"),
        Case("Arrival scv 10", bursty, 8.15e-9, "exact"),
        Case("Two stations in series at 0.2", series, 25 * math.exp(-24), "exact"),
        # By the simulator of release 6e1cc37, to 6%.
        Case("The paper's network, deadlines doubled", _doubled_paper(), 2.83e-9, "simulated"),
        Case("M/M/3 at intensity 2/3", pool, (1 + 23 * 4 / 9) * math.exp(-23), "exact"),
        Case("Two servers, both blocked", jammed, 81 / 290 * math.exp(-18), "exact", False),
    ]
