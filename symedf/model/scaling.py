"""A network with its deadlines, arrival rates or service speeds multiplied by a factor."""

from dataclasses import dataclass, replace
from fractions import Fraction

from symedf.errors import InputError
from symedf.model.classes import CustomerClass
from symedf.model.network import Network

QUANTITIES = ("deadlines", "rates", "speed")


@dataclass(frozen=True)
class Scaling:
    """Which numbers a factor multiplies: all of a ``quantity``, or one class's or station's."""

    network: Network
    quantity: str
    customer_class: str | None = None
    station: str | None = None

    def covers(self, c: CustomerClass, station: str | None = None) -> bool:
        """Whether the factor applies to a class, or to its visit to a station."""
        return self.customer_class in (None, c.name) and self.station in (None, station)

    def apply(self, factor: Fraction) -> Network:
        """The scaled network. It loses its ``deadline_order`` if the numbers break that."""
        network = self.network
        classes = [self._scaled(c, factor) for c in network.classes]
        order = network.deadline_order
        scaled = Network(
            classes,
            stations=network.stations,
            title=network.title,
            time_unit=network.time_unit,
            servers=network.servers,
        )
        try:
            return scaled if order is None else scaled.replace(deadline_order=order)
        except InputError:
            return scaled

    def _scaled(self, c: CustomerClass, factor: Fraction) -> CustomerClass:
        assert c.rate and c.deadline and c.service_rate
        if self.quantity == "speed":
            stops = zip(c.route, c.service_rate)
            rates = (rate * factor if self.covers(c, j) else rate for j, rate in stops)
            return replace(c, service_rate=tuple(rates))
        if not self.covers(c):
            return c
        if self.quantity == "rates":
            return replace(c, rate=c.rate * factor)
        return replace(c, deadline=c.deadline.scaled(factor))

    def __str__(self) -> str:
        numbers = {"deadlines": "deadline", "rates": "arrival rate", "speed": "service rate"}
        whose = ""
        if self.customer_class is not None:
            whose += f" of class {self.customer_class}"
        if self.station is not None:
            whose += f" at station {self.station}"
        return f"{'the' if whose else 'every'} {numbers[self.quantity]}{whose}"
