"""The hazards in terms of the arrival rates ``lambda_k`` and the service rates ``mu_k_j``.

In a cut that is not a whole piece of the network, a decay, hazard or exponent takes the cut's
number as its last index.
"""

from collections.abc import Iterator, Mapping
from fractions import Fraction

from sympy import Add, Expr, Rational, Rel, Symbol, exp, log

from symedf.long_run.hazards import Demand, rational_hazards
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
    if rational_hazards(list(demands.values())):
        total = Add(*rates.values())
        # Outside a cut, other classes may have other service rates here.
        name = symbols.service_rate_name(min(demands), j) if cut else symbols.station_rate_name(j)
        yield relation(decay, "==", Symbol(name) - total)
        for k, rate in rates.items():
            yield relation(hazards[k], "==", rate * decay / total)
        return

    yield relation(decay, "==", Add(*hazards.values()))
    for k, demand in demands.items():
        c = Rational(demand.arrival_scv)
        s = Rational(demand.service_scv)
        service_rate = Symbol(symbols.service_rate_name(k, j))
        if c == s:
            yield relation(hazards[k], "==", rates[k] * decay / (service_rate - s * decay))
            continue
        exponent = _in_cut(symbols.exponent_name(k, j), cut)
        value: Expr = -log(1 - s * decay / service_rate) / s if s else decay / service_rate
        yield relation(exponent, "==", value)
        value = rates[k] * (exp(c * exponent) - 1) / c if c else rates[k] * exponent
        yield relation(hazards[k], "==", value)
