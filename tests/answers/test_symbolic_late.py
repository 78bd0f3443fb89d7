"""The heavy-traffic late fraction in symbols."""

import math

import pytest
import sympy

import symedf
from symedf import InputError, Network
from tests.support import PAPER_ROUTES


def test_two_stations_in_series_by_hand():
    """Both stations must be placed within the deadline: a sum of two exponential times."""
    first, second, y = sympy.symbols("h_1_1 h_1_2 y_1")
    expected = (second * sympy.exp(-first * y) - first * sympy.exp(-second * y)) / (second - first)
    assert sympy.simplify(symedf.symbolic_late(Network([[1, 2]]), 1) - expected) == 0


@pytest.mark.parametrize(
    "deadlines",
    [
        (40, 30, 20, 10),
        (10, 30, 30, -5),
        (40, {"values": [-5, 25], "probabilities": [0.25, 0.75]}, 20, 0),
    ],
)
def test_at_a_networks_hazards_it_is_the_heavy_traffic_prediction(deadlines):
    """With one exponential service rate at a station, each class's hazard is lambda (1/rho - 1)."""
    rates = [0.31, 0.27, 0.23, 0.17]
    service = {1: 0.9, 2: 0.95}
    network = Network(
        {"route": route, "rate": rate, "deadline": y, "service_rate": [service[j] for j in route]}
        for route, rate, y in zip(PAPER_ROUTES, rates, deadlines)
    )
    values = network.substitutions("deadlines")
    for j, mu in service.items():
        here = {k: rate for k, rate in enumerate(rates, 1) if j in PAPER_ROUTES[k - 1]}
        for k, rate in here.items():
            values[sympy.Symbol(f"h_{k}_{j}")] = rate * (mu / math.fsum(here.values()) - 1)
    predicted = symedf.predict(network, model="heavy-traffic").late
    for name in network.class_names:
        formula = symedf.symbolic_late(network, name)
        assert float(formula.xreplace(values)) == pytest.approx(predicted[name], rel=1e-8)


def test_it_needs_an_order_of_the_deadlines_that_bear_on_the_class():
    with pytest.raises(InputError, match=r"deadline_order: .*total order.* y_1 and y_2"):
        symedf.symbolic_late(Network([[1], [1]]), 1)
    apart = Network([[1], {"route": [2], "deadline": {"uniform": [1, 2]}}])
    assert str(symedf.symbolic_late(apart, 1)) == "exp(-h_1_1*y_1)"
    with pytest.raises(InputError, match=r"classes\.2\.deadline: .*constant or discrete"):
        symedf.symbolic_late(apart, 2)
