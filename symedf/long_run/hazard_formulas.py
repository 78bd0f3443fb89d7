"""The hazards in terms of the arrival rates ``lambda_k`` and the service rates ``mu_k_j``."""

from collections.abc import Iterator, Mapping

from sympy import Add, Expr, Rational, Rel, Symbol, exp, log

from symedf.long_run.hazards import Demand, rational_hazards
from symedf.printing.nodes import relation


def hazard_symbol(k: int, j: int) -> Symbol:
    """The hazard of a visit, from positions counted from 0."""
    return Symbol(f"h_{k + 1}_{j + 1}")


def hazard_equations(j: int, demands: Mapping[int, Demand]) -> Iterator[Rel]:
    """What defines the hazards of a station. Its decay ``theta_j`` is their positive solution."""
    decay, rates = Symbol(f"theta_{j + 1}"), {k: Symbol(f"lambda_{k + 1}") for k in demands}
    if rational_hazards(list(demands.values())):
        total = Add(*rates.values())
        yield relation(decay, "==", Symbol(f"mu_{j + 1}") - total)
        for k, rate in rates.items():
            yield relation(hazard_symbol(k, j), "==", rate * decay / total)
        return
    yield relation(decay, "==", Add(*(hazard_symbol(k, j) for k in demands)))
    for k, demand in demands.items():
        c, s = Rational(demand.arrival_scv), Rational(demand.service_scv)
        service, exponent = Symbol(f"mu_{k + 1}_{j + 1}"), Symbol(f"g_{k + 1}_{j + 1}")
        if c == s:
            yield relation(hazard_symbol(k, j), "==", rates[k] * decay / (service - s * decay))
            continue
        value: Expr = -log(1 - s * decay / service) / s if s else decay / service
        yield relation(exponent, "==", value)
        value = rates[k] * (exp(c * exponent) - 1) / c if c else rates[k] * exponent
        yield relation(hazard_symbol(k, j), "==", value)
