"""The heavy-traffic model, against exact cases, known values and independent methods."""

import itertools
import math
import pickle
import random
from fractions import Fraction
from functools import partial

import mpmath
import numpy as np
import pytest
import sympy
from scipy.integrate import solve_ivp

import symedf
from benchmarks.families import mesh, two_way
from symedf import InputError, LimitError, Network, limits
from symedf.answers.long_run.settings import Settings
from symedf.long_run import stepping
from symedf.long_run.hazards import hazards_of
from tests.support import excess, numbered, paper, random_network

predict = partial(symedf.predict, model="heavy-traffic")

KINDS = ("constant", "discrete", "uniform", "cdf")
CDF = {"cdf": [[-5, 0], [-5, 1e-18], [180, 1e-18], [380, 0.5], [380, 0.6], [580, 1]]}


def close(value, tolerance=1e-8):
    return pytest.approx(value, rel=tolerance, abs=0)


def line(service_rates, deadline, rate="0.9", **keys):
    route = list(range(1, len(service_rates) + 1))
    keys |= {"route": route, "rate": rate, "deadline": deadline, "service_rate": service_rates}
    return Network([keys])


def stable(seed, kinds=KINDS, stations=4, classes=4):
    """A random network in heavy traffic, with mixed variability and some regular stations."""
    rng, network = random.Random(seed), random_network(seed, stations, classes, kinds)
    speeds = {
        j: sum(c.rate / c.service_rate[c.route.index(j)] for c in network.classes if j in c.route)
        / Fraction(rng.choice([98, 99, 995 / 10]) / 100).limit_denominator(1000)
        for j in network.stations
    }
    changes = {
        c.name: {
            "service_rate": [mu * speeds[j] for j, mu in zip(c.route, c.service_rate)],
            "arrival_scv": rng.choice([0, 1, 1, 2]),
            "service_scv": [rng.choice([0, 0.5, 1, 1]) for _ in c.route],
        }
        for c in network.classes
    }
    return network.replace(classes=changes)


def with_hazards(network):
    """The network whose workload weights are the hazards: its workloads have mean 1."""
    changes = {
        c.name: {"service_rate": [c.rate / Fraction(min(h, 1e9)) for h in row]}
        for c, row in zip(network.classes, hazards_of(network).hazards)
    }
    return network.replace(classes=changes)


def series_tail(decays, amount):
    """The chance that a sum of exponentials with distinct rates exceeds the amount."""
    with mpmath.workdps(80):
        rates, amount = [mpmath.mpf(x.numerator) / x.denominator for x in decays], float(amount)
        terms = (
            mpmath.exp(-a * amount) * mpmath.fprod(b / (b - a) for b in rates if b != a)
            for a in rates
        )
        return float(mpmath.fsum(terms))


def test_known_values():
    kruk, shop = predict("kruk2004"), predict("job-shop")
    assert list(kruk.late.values()) == close([1.3259e-4, 1.3259e-4, 2.7053e-5, 1.0716e-4], 5e-5)
    assert list(shop.late.values()) == close([0.073995, 0.073995, 0.035367], 2e-5)
    assert [s.decay for s in shop.stations.values()] == close([0.155969, 0.118283, 0.086447], 5e-6)
    assert kruk.stations[1].late_fraction == close(kruk.late[3])
    assert (kruk.method, kruk.standard_error[1], kruk.warnings) == ("exact", None, ())
    assert predict(line([1, 1, 1], 265)).late[1] == close(1.1733e-9, 5e-5)
    assert pickle.loads(pickle.dumps(shop)).beyond("gears", 9) == shop.beyond("gears", 9)


def test_one_station_is_exponential():
    result = predict(line([1], 345))
    for time in (-345, -300, 0, 17.5, 6000):
        assert result.beyond(1, time) == close(math.exp(-(345 + time) / 10))
    assert [result.beyond(1, time) for time in (-346, -1e100, 1e4, 1e100)] == [1, 1, 0, 0]
    for p, tail in ((0.5, 0.5), (1 - 1e-12, 1e-12)):
        assert result.quantile(1, p) == close(-10 * math.log(tail))
    assert result.quantile(1, 0) == 0
    for p in (1, -0.1, math.nan):
        with pytest.raises(InputError, match=r"^p: "):
            result.quantile(1, p)


@pytest.mark.parametrize("service", [[1, "1.01", "1.2"], [10**9, 1, 3000], [1, 10**40]], ids=str)
@pytest.mark.parametrize(
    "deadline",
    [350, {"uniform": [0, 800]}, CDF, {"values": [200, 500], "probabilities": [0.5, 0.5]}],
    ids=["constant", "uniform", "cdf", "discrete"],
)
def test_stations_in_series_add_their_workloads(service, deadline):
    network = line(service, deadline)
    (c,) = network.classes
    solution = Settings.read("heavy-traffic", True, "auto", 0).solve(network, hazards_of(network))
    decays = [mu - c.rate for mu in c.service_rate]
    for time in (0, 40):
        early = sum(p for low, _, p in c.deadline.pieces if low < -time)
        expected = early + series_tail(decays, excess(c.deadline, -time))
        assert 1e-20 < expected < 1e-13
        assert solution.beyond(0, Fraction(time)).value == close(expected, 1e-7)


@pytest.mark.parametrize("service", [[1, "1.2"], [1, 10**6]], ids=str)
def test_quantiles_of_a_uniform_deadline(service):
    network = line(service, {"uniform": [100, 300]})
    (c,), result = network.classes, predict(network)
    decays = [mu - c.rate for mu in c.service_rate]
    points, weights = np.polynomial.legendre.leggauss(60)
    for p, tail in ((0.9, 0.1), (1 - 1e-12, 1e-12)):
        time = result.quantile(1, p)
        chances = [series_tail(decays, excess(c.deadline, 200 + 100 * x - time)) for x in points]
        assert weights @ chances / 2 == close(tail, 1e-5)


def by_integration(network):
    """The chain on all sets of stations, straight from (3.9), by a general solver."""
    stations, weighted = network.stations, with_hazards(network)
    sets = [frozenset(s) for n in range(5) for s in itertools.combinations(stations, n)]
    generators = np.zeros((len(network.classes), len(sets), len(sets)))
    for n, placed in enumerate(sets):
        for j in network.stations_reachable(placed):
            for name in network.classes_reaching(j, placed):
                c = weighted.classes[k := int(name) - 1]
                hazard = float(c.rate / c.service_rate[c.route.index(j)])
                generators[k, [sets.index(placed | {j}), n], n] += hazard, -hazard
    knots = sorted({0} | {y for c in network.classes for y in c.deadline.knots if y > 0})
    chances = np.eye(len(sets))[0]
    for low, high in reversed(list(itertools.pairwise(knots))):
        a, b = (
            np.tensordot([float(c.deadline.survival(y)) for c in network.classes], generators, 1)
            for y in (low, Fraction(low + high, 2))
        )
        span = float(high - low)
        chances = solve_ivp(
            lambda t, p, a=a, b=b, span=span: (a + (b - a) * 2 * (1 - t / span)) @ p,
            (0, span), chances, "DOP853", rtol=1e-11, atol=1e-40, first_step=1e-3,
        ).y[:, -1]  # fmt: skip
    return [sum(p for p, s in zip(chances, sets) if j not in s) for j in stations]


@pytest.mark.parametrize("seed", [0, 9, 11])
@pytest.mark.parametrize("stiff", [False, True])
@pytest.mark.slow
def test_both_ways_of_stepping_solve_the_chain(seed, stiff, monkeypatch):
    monkeypatch.setattr(stepping, "_STIFF_JUMPS", -100 if stiff else 5000)
    network = stable(seed)
    network = network.replace(classes={k: {"arrival_scv": 1} for k in network.class_names})
    assert len(network.stations) > 2
    found = [station.late_fraction for station in predict(network).stations.values()]
    assert found == close(by_integration(network), 1e-7)


@pytest.mark.parametrize("seed", [0, 9, 17])
@pytest.mark.slow
def test_exponential_workloads_through_invert(seed):
    network, rng, count = stable(seed), random.Random(seed), 250
    weighted, result = with_hazards(network), predict(network)
    states = ([round(rng.expovariate(1), 4) for _ in network.stations] for _ in range(count))
    frontiers = np.array([symedf.invert(weighted, w, basis="workload") for w in states], float)
    informative = 0
    for c, route in zip(network.classes, network.routes):
        lowest = frontiers[:, route].min(axis=1)
        level = Fraction(round(np.median(lowest)) * 2 - 1, 2)
        expected = 1 - float(c.deadline.survival(level)) * np.mean(lowest >= level)
        assert result.beyond(c.name, -level) == pytest.approx(expected, abs=2 / count**0.5)
        informative += 0.2 < expected < 0.8
        time = Fraction(result.quantile(c.name, 0.7))
        longer = np.mean([float(c.deadline.survival(Fraction(x) + time)) for x in lowest])
        assert longer == pytest.approx(0.3, abs=2 / count**0.5) or (time == 0 and longer < 0.4)
    assert informative


def hidden_route():
    """Station 2 is mostly behind because station 1 was, which plain paths never show."""
    return Network(
        [
            {"route": [1, 2], "rate": 0.1, "deadline": 100, "service_rate": [1, 0.5]},
            {"route": [1], "rate": 0.85, "deadline": 400, "service_rate": 1},
            {"route": [2], "rate": 0.01, "deadline": 100, "service_rate": 0.5},
        ]
    )


@pytest.mark.parametrize(
    "network", [*map(stable, (0, 9, 17)), mesh(5, 12), line([1] * 6, 900), hidden_route()]
)
@pytest.mark.slow
def test_sampling_agrees_with_the_exact_chain(network):
    exact, sampled = predict(network), predict(network, method="sampled", seed=3)
    assert sampled.method == "sampled"
    for k, late in exact.late.items():
        assert sampled.standard_error[k] < 0.1 * late
        assert abs(sampled.late[k] - late) <= 4 * sampled.standard_error[k] + 1e-4 * late
    for ours, theirs in zip(sampled.stations.values(), exact.stations.values()):
        gap = abs(ours.late_fraction - theirs.late_fraction)
        assert gap <= 4 * ours.standard_error + 1e-4 * theirs.late_fraction


def test_sampled_tails():
    network = symedf.load("web-service").replace({"api": {"deadline": {"uniform": [50, 200]}}})
    exact, sampled = predict(network), predict(network, method="sampled")
    for k, p in (("pages", 0.9), ("reports", 0.99), ("api", 1 - 1e-12)):
        assert sampled.quantile(k, p) == close(exact.quantile(k, p), 0.1 if p < 0.999 else 0.01)
    gap = sampled.beyond("pages", 500) - exact.beyond("pages", 500)
    assert 0 < abs(gap) < 4 * sampled.beyond_error("pages", 500)
    assert sampled.beyond("pages", 1e6) == sampled.beyond_error("pages", 1e6) == 1e-300
    assert (
        sampled == predict(network, method="sampled") != predict(network, method="sampled", seed=1)
    )


def test_past_the_limit_it_samples(monkeypatch):
    monkeypatch.setattr(limits, "EXACT_SETS", 7)
    calls = []
    assert predict("job-shop", progress=lambda *x: calls.append(x)).method == "sampled"
    assert calls == [(n, 6) for n in range(6)]
    with pytest.raises(LimitError, match="7 sets"):
        predict("job-shop", method="exact")


def test_pieces_and_long_lines_stay_exact():
    result = predict(numbered([[j] for j in range(40)], range(10, 50), "0.9"))
    assert result.method == "exact" and not result.warnings[1:]
    assert list(result.late.values()) == close([math.exp(-y / 10) for y in range(10, 50)])
    expected = float(mpmath.gammainc(70, 150, regularized=True))
    assert predict(line([1] * 70, 1500)).late[1] == close(expected)


@pytest.mark.parametrize("unit", [Fraction(1, 10**90), 3600 * 10**87])
def test_the_unit_of_time_does_not_matter(unit):
    def build(u):
        first = {"route": [1, 2], "deadline": {"uniform": [100 * u, 300 * u]}, "service_scv": 0.3}
        second = {"route": [2, 1], "deadline": 90 * u, "arrival_scv": 2}
        numbers = {"rate": Fraction(9, 20) / u, "service_rate": Fraction(1) / u}
        return Network([first | numbers, second | numbers])

    for method in ("exact", "sampled"):
        plain, scaled = predict(build(1), method=method), predict(build(unit), method=method)
        assert scaled.late[2] == close(plain.late[2], 1e-6)
        assert scaled.quantile(1, 0.99) == close(float(unit) * plain.quantile(1, 0.99), 1e-6)


@pytest.mark.parametrize(
    ("rate", "c", "s"),
    [
        (0.9, 1, 0),
        (0.9, 0, 1),
        (0.5, 4, 0.25),
        ("0.999999999999", 2, 3),
        (0.9, 1e-12, 0),
        (0.9, 0, 1e-9),
    ],
)
def test_a_decay_solves_its_equation(rate, c, s):
    (decay,), ((hazard,),), ((exponent,),) = hazards_of(
        line([1], 1, rate, arrival_scv=c, service_scv=s)
    )
    with mpmath.workdps(80):

        def balance(t):
            g = -mpmath.log(1 - t * s) / s if s else t
            return mpmath.mpf(str(rate)) * (mpmath.expm1(c * g) / c if c else g) - t, g

        t = mpmath.mpf(decay)
        assert balance(t * (1 - 1e-11))[0] < 0 < balance(t * (1 + 1e-11))[0]
        assert (hazard, exponent) == close((decay, float(balance(t)[1])))


def test_a_decay_next_to_its_pole():
    solved = hazards_of(line([1], 1, 0.0001, arrival_scv=0))
    assert (*solved.decays, *solved.hazards[0], *solved.exponents[0]) == close((1, 1, 10_000))


@pytest.mark.parametrize("scv", [0, 1e-14])
@pytest.mark.parametrize("method", ["exact", "sampled"])
def test_a_station_with_no_randomness_holds_nobody_up(scv, method):
    result = predict(line([1, 1, 1], 50, arrival_scv=0, service_scv=[scv, 1, scv]), method=method)
    expected = math.exp(-50 * result.stations[2].decay)
    assert result.late[1] == close(expected, 1e-7 if method == "exact" else 0.1)
    behind = [station.late_fraction for station in result.stations.values()]
    assert behind == pytest.approx([0, expected, expected], rel=0.1, abs=1e-299)


def test_a_network_with_no_randomness():
    network = line([1, 1], {"uniform": [-10, 30]}, arrival_scv=0, service_scv=0)
    result = predict(network, method="sampled")
    assert (result.late[1], result.beyond(1, 10), result.quantile(1, 0.99)) == (0.25, 0, 0)
    assert result.stations[1].decay == math.inf and "TikZ" not in result.figure().tikz()


def test_zero_and_negative_deadlines():
    fisfo = predict("fisfo")
    assert list(fisfo.late.values()) == [1, 1] and not fisfo.warnings
    assert fisfo.beyond("orders", 200) == close(
        predict(numbered([(1, 2), (2, 1)], [200, 200], ["0.6", "0.35"])).late[1]
    )
    result = predict(numbered([[1], [1]], [100, -20], "0.45"))
    assert (result.late[1], result.late[2], result.beyond(2, 19)) == (close(math.exp(-5)), 1, 1)
    assert result.beyond(2, 20) == close(math.exp(-6))


CLOCKED = {"route": [1, 2], "period": 5, "service_time": 2, "service_scv": [0, 1], "deadline": 90}


@pytest.mark.parametrize(
    ("network", "words"),
    [
        (line([1, 1, 1], 80, service_scv=0), "class 1: regular service in series"),
        (numbered([[1], [1]], [20, 1000], "0.45"), "class 1: over twice as late by the refined"),
        (Network([CLOCKED, CLOCKED]), "station 1: no randomness"),
        (line([1], 10**5), "class 1: the late fraction is below 1e-300"),
        (line([1], 100, arrival_scv=0, service_scv=0), "class 1: no randomness"),
    ],
)
def test_warnings(network, words):
    assert any(warning.startswith(words) for warning in predict(network).warnings)


def test_what_cannot_be_predicted():
    with pytest.raises(InputError, match=r"station 2: overloaded: its traffic intensity is 1,"):
        predict(line([1, "0.9"], 5))
    for key in ("rate", "service_rate", "deadline"):
        with pytest.raises(InputError, match=rf"classes\.3\.{key}: missing"):
            predict(paper().replace({3: {key: None}}))


def substituted(result, k):
    return float(sympy.N(result.formula(k).xreplace(result.closed_form.values), 20, maxn=500))


def test_the_closed_forms_of_the_papers_network():
    h, y1, y2, y3, y4 = sympy.symbols("h y_1:5")
    every = sympy.exp(-h * (y1 + y2 + y3 + y4))
    third = (2 + h * (y2 - y4)) * sympy.exp(-h * (y1 + y2 + y3)) - every
    fourth = (2 + h * (y1 - y3)) * sympy.exp(-h * (y1 + y2 + y4)) - every
    form = predict("kruk2004").closed_form
    assert list(form.late.values()) == [third + fourth - every] * 2 + [third, fourth]
    assert form.values[h] == sympy.Rational(1, 75)


@pytest.mark.parametrize(
    "network",
    [
        *(stable(seed, KINDS[:2], 3, 3) for seed in (0, 6, 9, 17)),
        *(line([1, 1 + Fraction(1, 10**n), 1], 265) for n in (3, 10, 12)),
        numbered([(1, 2), (1,), (2,)], [300, 200, 200], ["0.1", "0.8", "0.8"]),
        Network([{"route": [1, 2], "rate": 0.3, "deadline": 90, "service_rate": [1, "0.4"]},
                 {"route": [1], "rate": 0.6, "deadline": 50, "service_rate": 1}]),  # tied sums
        symedf.load("fisfo"),
    ],
)  # fmt: skip
def test_closed_forms_give_the_numbers(network):
    result = predict(network)
    assert [substituted(result, k) for k in result.late] == close(list(result.late.values()))
    solved, numbers = hazards_of(network), network.substitutions()
    for k, (c, route) in enumerate(zip(network.classes, network.routes)):
        for j, mu, h, g in zip(route, c.service_rate, solved.hazards[k], solved.exponents[k]):
            at = f"{k + 1}_{j + 1}"
            named = {f"mu_{at}": mu, f"mu_{j + 1}": mu, f"h_{at}": h, f"g_{at}": g}
            named |= {f"theta_{j + 1}": solved.decays[j]}
            numbers |= {sympy.Symbol(name): sympy.Float(float(x)) for name, x in named.items()}
    numbers |= result.closed_form.values
    for relation in (*result.closed_form.definitions, *result.closed_form.assumptions):
        left, right = (float(side.xreplace(numbers)) for side in relation.args)
        assert left == close(right) if relation.is_Equality else relation.func(left, right)


def test_closed_forms_are_refused_when_long_or_impossible():
    with pytest.raises(LimitError, match="2,000 terms"):
        predict(mesh(5, 8)).formula(1)
    with pytest.raises(LimitError, match="64 sets"):
        predict(line([1] * 70, 1500)).formula(1)
    with pytest.raises(InputError, match=r"classes\.1\.deadline: a closed form needs"):
        predict(line([1], {"uniform": [1, 2]})).formula(1)


def test_known_shares():
    shares = predict("kruk2004").shares(symedf.derive("kruk2004"))
    assert [shares[name] for name in ("III", "I", "II")] == pytest.approx(
        [0.47, 0.39, 0.1], abs=0.01
    )
    # Region I is where both workloads fit above y_2: two stages, each of rate 1/75, within 100.
    assert shares["I"] == close(1 - math.exp(-4 / 3) * (1 + 4 / 3))


@pytest.mark.parametrize(
    "network",
    [paper((200, 200, 110, 100)), paper(order=[]), *(stable(n, KINDS[:2], 3) for n in (0, 9))],
)
def test_shares_are_how_often_a_state_lies_in_each_region(network):
    network = network.replace(classes={k: {"arrival_scv": 1} for k in network.class_names})
    table, weighted, rng = symedf.derive(network), with_hazards(network), random.Random(0)
    shares = predict(network).shares(table)
    assert list(shares) == [region.name for region in table] and sum(shares.values()) == close(1)
    states = ([round(rng.expovariate(1), 6) for _ in network.stations] for _ in range(200))
    seen = [symedf.evaluate(weighted, state, basis="workload").region for state in states]
    for name, share in shares.items():
        assert abs(seen.count(name) - 200 * share) <= 4 * (200 * share) ** 0.5 + bool(share)
    numeric = predict(network).shares(symedf.derive(network, numeric=True))
    assert dict(numeric) == {name: share for name, share in shares.items() if share}


@pytest.mark.parametrize(
    "keys", [{}, {"service_rate": 10**7}, {"arrival_scv": 0, "service_scv": 0}]
)
def test_shares_add_up(keys):
    network = two_way(3 if keys else 8)
    network = network.replace({k: {"service_rate": 1} for k in network.class_names})
    network = network.replace(dict.fromkeys("123", keys))
    shares = predict(network).shares(symedf.derive(network))
    assert len(shares) == (23 if keys else 3798) and min(shares.values()) >= 0
    assert sum(shares.values()) == close(1)


def test_shares_refuse_another_networks_table():
    for other in ("job-shop", paper((100, 200, 300, 400), order=None)):
        with pytest.raises(InputError, match="table: its routes or its order"):
            predict("kruk2004").shares(symedf.derive(other))
