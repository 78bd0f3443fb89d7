"""One definition for all of a network's hazards, and the numbers that go into it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction

from sympy import Basic, Expr, Float, Rational, Rel, Symbol, exp, log, symbols

from symedf.long_run.demands import demands_of
from symedf.model import symbols as names
from symedf.model.network import Network
from symedf.model.structure import has_pools, has_repeats
from symedf.printing.nodes import SumOver, chain, relation
from symedf.printing.order import contents

_LONGEST_DENOMINATOR = 10**4  # of a number that is shown exactly


class HazardDefinitions:
    """The hazards of a ``network``, in the simplest form that covers all of its visits.

    ``is_memoryless`` says that arrivals are Poisson, and that each class has one exponential
    service at each of its stations.
    """

    def __init__(self, network: Network) -> None:
        self._network = network
        self.has_pools = has_pools(network)
        self.has_repeats = has_repeats(network)
        scvs = {scv for c in network.classes for scv in (c.arrival_scv, *c.service_scv)}
        self.is_memoryless = scvs == {1} and not self.has_repeats
        self.has_constant_times = 0 in scvs

    def definitions(self) -> list[Rel]:
        """A station's decay, a visit's hazard, and what that needs: for any k and j."""
        decay, hazard, exponent = symbols("theta_j h_k_j g_k_j")
        rate, arrival_scv = symbols("lambda_k a_k")
        visit = "k_j_n" if self.has_repeats else "k_j"
        pace = Symbol(f"mu_{visit}")
        if self.has_pools:
            pace *= Symbol("c_j")
        total = relation(decay, "==", SumOver(hazard, Symbol("k")))
        if self.is_memoryless:
            return [total, relation(hazard, "==", rate * decay / (pace - decay))]
        scv = Symbol(f"s_{visit}")
        cumulant = -log(1 - scv * decay / pace) / scv
        if self.has_repeats:
            cumulant = SumOver(cumulant, Symbol("n"))
        return [
            total,
            relation(hazard, "==", rate * (exp(arrival_scv * exponent) - 1) / arrival_scv),
            relation(exponent, "==", cumulant),
        ]

    def given(self) -> list[Basic]:
        """The numbers behind the symbols of ``definitions``. One that all share is given once."""
        classes = self._network.classes
        rates = {names.rate_name(k): c.rate or Fraction(0) for k, c in enumerate(classes)}
        service_rates = {}
        service_scvs = {}
        for j, demands in enumerate(demands_of(self._network)):
            for k, demand in demands.items():
                for n, visit in enumerate(demand.visits, 1):
                    service_rates[names.service_rate_name(k, j, n)] = 1 / visit.mean
                    service_scvs[names.service_scv_name(k, j, n)] = visit.scv
        visit_index = "k_j_n" if self.has_repeats else "k_j"
        kinds = {"lambda_k": rates, f"mu_{visit_index}": service_rates}
        if self.has_pools:
            servers = self._network.servers.values()
            kinds["c_j"] = {names.servers_name(j): Fraction(c) for j, c in enumerate(servers)}
        if not self.is_memoryless:
            kinds["a_k"] = {names.arrival_scv_name(k): c.arrival_scv for k, c in enumerate(classes)}
            kinds[f"s_{visit_index}"] = service_scvs
        facts: list[Basic] = []
        for general, values in kinds.items():
            if len(values) > 1 and len(set(values.values())) == 1:
                values = {general: next(iter(values.values()))}
            facts += equalities({Symbol(name): Rational(x) for name, x in values.items()})
        return facts


def equalities(values: Mapping[Symbol, Rational]) -> Iterator[Basic]:
    """Each symbol with its value. Symbols of one value share a chain."""
    alike: dict[Rational, list[Symbol]] = {}
    for symbol in sorted(values, key=contents):
        alike.setdefault(values[symbol], []).append(symbol)
    for value, own in alike.items():
        yield chain([*own, _short(value)], "==")


def _short(number: Rational) -> Expr:
    return number if number.q <= _LONGEST_DENOMINATOR else Float(f"{float(number):.10g}")
