"""Designs, and the network files that carry them."""

import math
from fractions import Fraction

import pytest

import symedf
from symedf import InputError, Network, design, predict
from symedf.files.writer import write_network
from tests.support import AWKWARD_NAMES, HOSTILE_NAMES, named, numbered, paper, random_network


@pytest.mark.parametrize(
    ("vary", "expected"),
    [("deadlines", math.log(1e6) / 10), ("rates", (1 - math.log(1e6) / 100) / 0.9),
     ("speed", 0.9 + math.log(1e6) / 100)],
)  # fmt: skip
def test_one_station_has_a_known_factor(vary, expected):
    result = design(numbered([[1]], [100], "0.9"), 1e-6, vary)
    assert float(result.factor) == pytest.approx(expected, rel=1e-3)
    assert (result.factor * 10**5).denominator == 1


@pytest.mark.parametrize(
    ("network", "target", "vary", "options"),
    [
        ("web-service", 1e-15, "deadlines", {}),
        ("job-shop", {"gears": 0.05, "repairs": 1e-3}, "deadlines", {"customer_class": "repairs"}),
        ("job-shop", 0.05, "speed", {"station": "grinder"}),
        ("job-shop", 0.01, "speed", {"customer_class": "gears"}),
        ("job-shop", 0.01, "rates", {"customer_class": "shafts"}),
        (paper(rates=1), 1e-3, "rates", {}),  # overloaded as it stands
        ("web-service", 1e-6, "speed", {"method": "sampled", "seed": 4}),
    ],
)
def test_a_design_just_meets_its_targets(network, target, vary, options, tmp_path):
    result = design(network, target, vary, **options)
    (path := tmp_path / "new.toml").write_text(write_network(result.network), encoding="utf-8")
    again = predict(path, **{key: options[key] for key in options.keys() & {"method", "seed"}})
    assert again.late == result.prediction.late
    assert 0.99 < max(again.late[k] / p for k, p in result.targets.items() if p) <= 1


def test_only_what_is_named_changes():
    shop = symedf.load("job-shop")
    result = design(shop, 0.06, "speed", customer_class="gears", station="grinder")
    rates = [Fraction(5, 2) * result.factor, 2, 2]
    assert result.network == shop.replace({"gears": {"service_rate": rates}})


def test_a_broken_deadline_order_is_dropped_with_a_warning():
    kept, broken = (design("kruk2004", {4: p}, "deadlines", customer_class=4) for p in (5e-5, 1e-5))
    assert kept.network.deadline_order == paper().deadline_order
    assert broken.network.classes[3].largest_deadline > 200
    assert broken.network.deadline_order is None and "deadline_order" in broken.warnings[-1]


def test_a_narrow_window_is_found():
    """Patient customers lengthen the lead times in a queue, but too many of them fill it."""

    def late(factor):
        return predict(mixed.replace({1: {"rate": factor}}), model="heavy-traffic").late[2]

    mixed = numbered([[1], [1]], [400, 10], [1, "0.5"])
    factors = [Fraction(n, 1000) for n in range(185, 235)]
    target = min(map(late, factors)) * 1.001
    assert min(late(Fraction(1, 10)), late(Fraction(3, 10))) > 100 * target
    largest = max(factor for factor in factors if late(factor) <= target)
    found = design(mixed, {2: target}, "rates", customer_class=1, model="heavy-traffic").factor
    assert largest <= found < largest + Fraction(1, 1000)


@pytest.mark.parametrize(
    ("network", "target", "vary", "options", "words"),
    [
        ("job-shop", 1e-4, "speed", {"station": "mill"}, "class (shafts|gears) stands in the way"),
        ("fisfo", 0.5, "deadlines", {}, "no factor on every deadline.*class orders"),
        (
            "job-shop",
            0.5,
            "deadlines",
            {"customer_class": "repairs", "model": "heavy-traffic"},
            "no limit.*near 0",
        ),
        (
            numbered([[1], [2]], [50, 50]),
            {1: 0.1},
            "rates",
            {"customer_class": 2},
            "3.125.*station 2",
        ),
        (paper(rates=1), 0.1, "deadlines", {}, "station 1: overloaded"),
        (paper(rates=1), 0.1, "speed", {"station": 1}, "station 2: overloaded, whatever"),
        ("kruk2004", 0.1, "speed", {"customer_class": 3, "station": 2}, "does not visit"),
        ("kruk2004", 0.1, "rates", {"station": 2}, "station: .*no rates"),
        ("kruk2004", 0.1, "deadline", {}, "did you mean 'deadlines'"),
        ("kruk2004", 1, "rates", {}, "target: must be above 0 and below 1"),
        ("kruk2004", {}, "rates", {}, "at least one class"),
        ("kruk2004", {5: 0.1}, "rates", {}, "unknown class '5'"),
        (Network([[1]]), 0.1, "rates", {}, "service_rate: missing"),
    ],
)
def test_what_cannot_be_designed(network, target, vary, options, words):
    with pytest.raises(InputError, match=words):
        design(network, target, vary, **options)


@pytest.mark.parametrize("format", ["toml", "json"])
def test_a_written_network_reads_back_equal(format, tmp_path):
    networks = [
        *map(symedf.load, symedf.examples()),
        *(
            random_network(n, kinds=("discrete", "uniform", "cdf"), wide_rates=True)
            for n in range(9)
        ),
        named([*AWKWARD_NAMES, "a.b", "stations", "né😀", *HOSTILE_NAMES]),
        numbered([["007", "1.5"]], [10**99], Fraction(1, 10**99), deadline_order=[]),
        Network([(2, 1)], stations=[2, 1]),
    ]
    for network in networks:
        (tmp_path / "file").write_text(write_network(network, format), encoding="utf-8")
        assert symedf.load(tmp_path / "file") == network


def test_a_target_that_negative_deadlines_use_up():
    deadline = {"values": [-1, 1000], "probabilities": [0.01, 0.99]}
    network = Network([{"route": [1], "rate": 0.5, "service_rate": 1, "deadline": deadline}])
    with pytest.raises(InputError, match="class 1 stands in the way"):
        design(network, 0.01, "deadlines")
