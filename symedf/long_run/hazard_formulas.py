"""The hazards in terms of the arrival rates ``lambda_k`` and the service rates ``mu_k_j``.

In a cut that is not a whole piece of the network, a decay, hazard or exponent takes the cut's
number as its last index. The service rate of a class's nth visit, from n = 2, is ``mu_k_j_n``.
"""

from collections.abc import Iterator, Mapping
from fractions import Fraction

from sympy import Add, Expr, Rational, Rel, Symbol, exp, log

from symedf.long_run.demands import Demand, Service
from symedf.long_run.hazards import rational_hazards
from symedf.model import symbols
from symedf.printing.nodes import relation


def _in_cut(name: str, cut: int | None) -> Symbol:
    return Symbol(name if cut is None else f"{name}_{cut}")


def hazard_symbol(k: int, j: int, cut: int | None = None) -> Symbol:
    """The hazard of a visit, from positions counted from 0."""
    return _in_cut(symbols.hazard_name(k, j), cut)


def hazard_equations(
    j: int, demands: Mapping[int, Demand], shares: Mapping[int, Fraction], cut: int | None
) -> Iterator[Rel]:
    """What defines the hazards of a station. Its decay ``theta_j`` is their positive solution.

    ``shares`` says how much of each class is in the cut.
    """
    decay = _in_cut(symbols.decay_name(j), cut)
    rates = {k: Rational(shares[k]) * Symbol(symbols.rate_name(k)) for k in demands}
    hazards = {k: hazard_symbol(k, j, cut) for k in demands}
    servers = next(iter(demands.values())).servers
    if rational_hazards(list(demands.values())):
        total = Add(*rates.values())
        # Outside a cut, other classes may have other service rates here.
        name = symbols.service_rate_name(min(demands), j) if cut else symbols.station_rate_name(j)
        yield relation(decay, "==", servers * Symbol(name) - total)
        for k, rate in rates.items():
            yield relation(hazards[k], "==", rate * decay / total)
        return

    yield relation(decay, "==", Add(*hazards.values()))
    for k, demand in demands.items():
        c = Rational(demand.arrival_scv)
        paces = [
            servers * Symbol(symbols.service_rate_name(k, j, n))
            for n, _ in enumerate(demand.visits, 1)
        ]
        if [visit.scv for visit in demand.visits] == [demand.arrival_scv]:
            yield relation(hazards[k], "==", rates[k] * decay / (paces[0] - c * decay))
            continue
        exponent = _in_cut(symbols.exponent_name(k, j), cut)
        cumulants = [_cumulant(visit, decay / pace) for visit, pace in zip(demand.visits, paces)]
        yield relation(exponent, "==", Add(*cumulants))
        value = rates[k] * (exp(c * exponent) - 1) / c if c else rates[k] * exponent
        yield relation(hazards[k], "==", value)


def _cumulant(visit: Service, x: Expr) -> Expr:
    """The g of one service, where x is the decay times its mean."""
    s = Rational(visit.scv)
    return -log(1 - s * x) / s if s else x
