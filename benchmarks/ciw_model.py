"""A network with exponential times and constant deadlines, as a non-preemptive Ciw model."""

from itertools import pairwise
from typing import Any

import ciw

from symedf import Network
from symedf.model.structure import has_repeats, servers_of


def ciw_simulation(network: Network, seed: int) -> Any:
    """Each customer gets an absolute deadline on entry, and keeps it across stations.

    Stations may be pools, but no route may repeat one.
    """
    size = len(network.stations)
    allowance = {c.name: float(c.deadline.largest) for c in network.classes if c.deadline}

    class Customer(ciw.Individual):  # type: ignore[misc]
        def __init__(self, *args: Any, **kwargs: Any) -> None:
            super().__init__(*args, **kwargs)
            self.deadline = self.simulation.current_time + allowance[self.customer_class]

    def earliest_deadline(waiting: list[Customer], now: float) -> Customer:
        return min(waiting, key=lambda customer: customer.deadline)

    arrivals = {}
    services = {}
    routing = {}
    assert not has_repeats(network)
    for c, route in zip(network.classes, network.routes):
        rates = dict(zip(route, c.service_rate or ()))
        entry = ciw.dists.Exponential(float(c.rate or 0))
        arrivals[c.name] = [entry if j == route[0] else None for j in range(size)]
        services[c.name] = [ciw.dists.Exponential(float(rates.get(j, 1))) for j in range(size)]
        following = dict(pairwise(route))
        routing[c.name] = ciw.routing.NetworkRouting(
            [
                ciw.routing.Direct(following[j] + 1) if j in following else ciw.routing.Leave()
                for j in range(size)
            ]
        )
    model = ciw.create_network(
        arrival_distributions=arrivals,
        service_distributions=services,
        routing=routing,
        number_of_servers=list(servers_of(network)),
        service_disciplines=[earliest_deadline] * size,
    )
    ciw.seed(seed)
    return ciw.Simulation(model, individual_class=Customer)


def count_events(simulation: Any) -> int:
    """Arrivals to the network and completions of service, as symedf counts them."""
    return int(simulation.nodes[0].number_of_individuals) + len(simulation.get_all_records())


def late_counts(simulation: Any) -> dict[str, tuple[int, int]]:
    """For each class, how many have left, and how many of them late."""
    counts: dict[str, tuple[int, int]] = {}
    for customer in simulation.nodes[-1].all_individuals:
        left, late = counts.get(customer.customer_class, (0, 0))
        is_late = customer.data_records[-1].exit_date > customer.deadline
        counts[customer.customer_class] = (left + 1, late + is_late)
    return counts
