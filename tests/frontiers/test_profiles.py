"""Profiles, lateness, headroom and random deadlines."""

import json
from fractions import Fraction
from itertools import pairwise
from math import sqrt

import pytest
import sympy

import symedf
from symedf import InputError, Network
from tests.support import (
    at,
    in_domain,
    numbered,
    paper,
    phi,
    random_network,
    random_states,
    seeds,
    symbol_values,
)

ALL_KINDS = ("constant", "discrete", "uniform", "cdf")
UNIFORM = numbered([[1]], [{"uniform": [100, 300]}], 1)


@pytest.mark.parametrize("seed", seeds(20))
def test_phi_inverts_with_every_kind_of_deadline(seed):
    network = random_network(seed, kinds=ALL_KINDS)
    for state in random_states(network, seed, 3):
        result = symedf.evaluate(network, state)
        frontiers = list(result.frontiers.values())
        assert in_domain(network, frontiers)
        if all(isinstance(f, Fraction) for f in frontiers):
            assert phi(network, frontiers) == state == list(symedf.forward(network, frontiers))
        assert phi(network, list(map(Fraction, frontiers))) == pytest.approx(
            state, rel=1e-10, abs=1e-11
        )
        for station, queue in zip(network.stations, state):
            profile = result.profile(station)
            assert profile.total == pytest.approx(queue, rel=1e-12, abs=1e-40)
            assert sum(result.mix[station]) == pytest.approx(queue, rel=1e-12, abs=1e-40)
            if queue:
                low, high = profile.support
                cdf = [profile.cdf(low + (high - low) * n / 8) for n in range(-1, 10)]
                assert cdf[0] == 0 and cdf[-1] == 1 and all(a <= b for a, b in pairwise(cdf))
                median, step = Fraction(profile.quantile(0.37)), Fraction(1, 10**7)
                assert profile.cdf(median) == pytest.approx(0.37)
                slope = (profile.cdf(median + step) - profile.cdf(median)) / step
                assert profile.density(median) == pytest.approx(slope, rel=1e-3)


def test_uniform_deadline_in_closed_form():
    for queue, frontier in ((0, 300), (25, 200), (Fraction(1, 4), 290), (100, 100), (260, -60)):
        (value,) = symedf.invert(UNIFORM, [queue])
        assert value == frontier and isinstance(value, Fraction)
    assert symedf.invert(UNIFORM, [50]) == pytest.approx((300 - 20 * sqrt(50),), rel=1e-15)


@pytest.mark.parametrize("seed", seeds(4))
def test_symbolic_phi_and_h(seed):
    network = random_network(seed, 3, 4, ALL_KINDS)
    frontiers = [Fraction(37 * (seed + j) % 400 - 60) for j in range(len(network.stations))]
    values = symbol_values(network, []) | {f"F_{j}": f for j, f in enumerate(frontiers, 1)}
    symbolic = symedf.symbolic_phi(network, basis="workload").values()
    assert [at(e, values).doit() for e in symbolic] == phi(network, frontiers, "workload")
    assert symedf.symbolic_h(UNIFORM, 1).subs("y", 200) == 25


def test_a_continuous_deadline_has_a_region_and_its_h():
    assert symedf.evaluate(UNIFORM, [3]).region == "I"
    text = symedf.render(symedf.derive(UNIFORM, numeric=True), parts=["equations"])
    assert "H_1(y) = 200 - y  for y <= 100" in text


def test_a_two_point_deadline_is_the_network_it_splits_into():
    two_point = {"values": [100, 300], "probabilities": [0.25, 0.75]}
    whole = Network(
        {
            "a": {"route": [1, 2], "rate": 2, "deadline": two_point},
            "b": {"route": [2, 1], "rate": 1, "deadline": 200},
        }
    )
    split = numbered([[1, 2], [1, 2], [2, 1]], [100, 300, 200], ["1/2", "3/2", 1])
    ours, theirs = (symedf.derive(n, numeric=True).regions for n in (whole, split))
    assert [(r.frontiers, r.inequalities) for r in ours] == [
        (r.frontiers, r.inequalities) for r in theirs
    ]
    assert {name for r in ours for names in r.occupancy.values() for name in names} == {"a", "b"}
    code = symedf.evaluator(whole)
    for state in random_states(split, 0):
        assert code.frontiers(state) == symedf.invert(whole, state) == symedf.invert(split, state)
    legend = json.loads(symedf.render(whole, "json"))["subclasses"]
    assert legend["1_1"] == {"class": "a", "deadline": "100", "probability": "0.25"}


def test_profile_of_figure_4():
    result = symedf.evaluate(paper(), [50, 58])
    # At station 2, class 1 spans [181.25, 243.75] and class 2 [181.25, 300], at density 0.32.
    assert result.profile(2).above(200) == Fraction("0.32") * (Fraction("43.75") + 100)
    assert result.profile(2, 1).quantile("1/2") == 212.5
    assert result.profile(2).density(250) == Fraction("0.32") / 58
    with pytest.raises(InputError, match="no distribution"):
        result.profile(1, 3).cdf(0)


def test_work_profile_at_a_queue_length_state():
    network = Network([{"route": [1], "rate": 2, "deadline": 10, "service_rate": 8}])
    assert symedf.evaluate(network, [6]).profile(1, basis="workload").total == Fraction(6, 8)


@pytest.mark.parametrize("seed", seeds(6))
def test_symbolic_profiles_and_lateness_match_the_numbers(seed):
    network = random_network(seed, 3, 4)
    table = symedf.derive(network)
    for state in list(random_states(network, seed, 2))[1:]:
        result = symedf.evaluate(network, state)
        values = symbol_values(network, state)
        region = table.region(result.region)
        for c in network.classes:
            leaves = min(c.deadline.largest, *(result.frontiers[j] for j in c.route))
            assert (
                result.departures[c.name].least
                == leaves
                == at(region.exit_lead_time(c.name), values).doit()
            )
            assert all(at(r, values) for r in region.on_time(c.name)) == (leaves >= 0)
        assert all(at(r, values) for r in region.on_time()) == result.on_time
        for station in network.stations:
            for name in (None, region.occupancy[station][0]):
                numeric, symbolic = result.profile(station, name), region.profile(station, name)
                if numeric.total:
                    y = numeric.quantile("2/7")
                    point = values | {"y": y, "p": Fraction(2, 7)}
                    parts = (symbolic.above, symbolic.cdf, symbolic.density, symbolic.quantile)
                    expected = [
                        numeric.total * Fraction(5, 7),
                        Fraction(2, 7),
                        numeric.density(y),
                        y,
                    ]
                    assert [sympy.simplify(at(part, point)) for part in parts] == expected


def test_late_customers():
    result = symedf.evaluate(numbered([[1], [1]], [100, -10], 1), [150])  # F = -30
    assert result.late[1] == 30 + 20 and not result.on_time and result.headroom[1] == 0
    departure = symedf.evaluate(numbered([[1]], [{"uniform": [-10, 30]}], 1), [0]).departures[1]
    assert (departure.least, departure.largest, departure.late_fraction) == (-10, 30, 0.25)


@pytest.mark.parametrize("seed", seeds(24))
def test_at_the_headroom_the_least_frontier_is_zero(seed):
    kinds = ALL_KINDS if seed % 2 else ALL_KINDS[:2]
    data = random_network(seed, kinds=kinds).to_data()
    network = Network.from_data(json.loads(json.dumps(data).replace('"-50"', '"0"')))
    results = [symedf.evaluate(network, state) for state in random_states(network, seed, 2)]
    on_time = [result for result in results if result.on_time]
    assert on_time
    for result in on_time:
        for j, room in enumerate(result.headroom.values()):
            grown = list(result.state)
            grown[j] += Fraction(room)
            least = min(symedf.invert(network, grown))
            assert least == (0 if isinstance(room, Fraction) else pytest.approx(0, abs=1e-5))
            assert isinstance(room, Fraction) or seed % 2
            grown[j] += Fraction(1, 10**6)
            assert min(symedf.invert(network, grown)) < 0


def test_headroom_ignores_a_frontier_that_rests_at_zero():
    assert list(symedf.evaluate(numbered([[1], [2]], [10, 10], 1), [10, 3]).headroom.values()) == [
        0,
        7,
    ]


def test_warnings_about_load():
    assert symedf.evaluate(paper(), [1, 1]).warnings == ()
    first, second = symedf.evaluate(numbered([[1], [2]], [1, 1], [1, "0.3"]), [0, 0]).warnings
    assert "station 1 is overloaded" in first and "station 2 is far from heavy traffic" in second
