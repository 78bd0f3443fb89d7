"""The refined model, against exact cases, published trial values and what must always hold."""

import math
import random
from fractions import Fraction
from itertools import pairwise

import mpmath
import pytest
import sympy

from benchmarks.families import mesh
from benchmarks.panel import FAMILIES, random_network
from symedf import Network, design, predict
from symedf.long_run import backlog, sojourn
from tests.long_run.exact import flow, mg1_longer
from tests.support import seeds

MIXED = Network([flow(0.45, 20), flow(0.45, 1000)])
ALARM = Network([flow(0.002, 9), flow(0.75, 60)])
BLOCKED = Network([flow(0.2, 30), flow(0.05, 3000, 10)])
API = Network([flow(0.3, 32, 2), flow(0.03, 2000, 10)])
LINK = Network([flow(0.002, 100, 5, service_scv=0), flow(0.007, 10000, 120, service_scv=0)])


def close(value, tolerance):
    return pytest.approx(value, rel=tolerance, abs=0)


def drawn(seed):
    """A small network of any family, whose worst class is late now and then."""
    rng = random.Random(seed)
    family = FAMILIES[seed % len(FAMILIES)]._replace(stations=(1, 3))
    network = random_network(rng, family, rng.choice([(1, 1), (2, 0.5), (0.5, 2)]))
    return network, family.preemptive


@pytest.mark.parametrize(
    ("network", "preemptive", "late"),
    [  # from a separate program that was written to try the model
        (MIXED, True, 1.670e-5),
        (MIXED, False, 3.340e-5),
        (ALARM, True, 1.257e-4),
        (BLOCKED, False, 0.0356),
        (API, True, 1.662e-3),
        (LINK, False, 0.1778),
        (Network([flow(0.5, 8, service_scv=0)]), True, 1.001e-4),
        (Network([flow(0.5, 250, service_scv=10)]), True, 2.715e-9),
        (Network([flow(0.2, 30, 10)], servers={1: 3}), True, 0.116),
        (Network([flow(0.2, 12, route=[1, 2])]), True, 7.179e-4),
    ],
)
def test_trial_values(network, preemptive, late):
    assert predict(network, preemptive=preemptive).late[1] == close(late, 0.005)


def test_trial_values_of_the_paper_and_of_a_uniform_deadline():
    expected = [1.337e-4, 1.337e-4, 2.62e-5, 1.038e-4]
    assert list(predict("kruk2004").late.values()) == close(expected, 0.003)
    assert predict(Network([flow(0.9, {"uniform": [0, 300]})])).late[1] == close(0.0034, 0.05)


@pytest.mark.parametrize("rate", [0.01, 0.5, 0.99])
def test_exact_cases_at_one_in_a_trillion(rate):
    depth = 27.7
    deadline = round(depth / (1 - rate), 6)
    alone = predict(Network([flow(rate, deadline)]))
    assert alone.late[1] == close(math.exp(-depth), 0.01)
    assert alone.beyond(1, deadline) == close(math.exp(-2 * depth), 0.01)
    assert alone.quantile(1, 0.99) == close(math.log(100) / (1 - rate), 0.01)
    in_series = predict(Network([flow(rate, deadline, route=[1, 2, 3])]))
    assert in_series.late[1] == close((1 + depth + depth**2 / 2) * math.exp(-depth), 0.01)


def test_renewal_arrivals_and_gamma_service_at_one_in_a_trillion():
    root = mpmath.findroot(lambda x: (1 + 8 * (1 - x)) ** -0.25 - x, 0.5)  # of GI/M/1
    bursty = predict(Network([flow(0.5, 121, arrival_scv=4)])).late[1]
    assert bursty == close(math.exp(-121 * (1 - float(root))), 0.01)
    erratic = predict(Network([flow(0.5, 350, service_scv=10)])).late[1]
    assert erratic == close(mg1_longer(0.5, lambda s: (1 + 10 * s) ** -0.1, 350), 0.01)
    assert max(bursty, erratic) < 2e-12


def test_it_names_the_cut_and_the_cause():
    assert predict(MIXED).cut == {"1": ("1",), "2": ("1", "2")}
    assert predict(MIXED).cause[1] == "a backlog of 1"
    assert predict(ALARM).cause[1] == "its own service"
    assert predict(BLOCKED, preemptive=False).cause[1] == "a blocker of class 2"


def test_it_warns_of_the_other_discipline_and_the_other_model():
    (warning,) = predict(LINK).warnings
    assert warning.startswith("class 1: over twice as late without preemption (0.18)")
    assert not predict(LINK, preemptive=False).warnings
    old = predict(MIXED, model="heavy-traffic")
    assert old.late[1] == close(7.1e-23, 0.01)
    assert "class 1: over twice as late by the refined model (1.7e-5)" in old.warnings[0]


def test_design_asks_for_a_faster_server_where_the_urgent_class_needs_one():
    factor = float(design(API, 1e-6, "speed").factor)
    assert math.exp(-(0.5 * factor - 0.3) * 32) == close(1e-6, 0.01)  # M/M/1 of that class alone


def test_the_closed_form_is_that_of_the_binding_cut():
    form = predict(MIXED).closed_form
    assert form.cuts == (("1",),)
    assert float(sympy.N(form.late["1"].subs(form.values))) == close(math.exp(-0.55 * 20), 1e-9)


def test_a_class_that_is_plainly_never_late_costs_no_chain(monkeypatch):
    monkeypatch.setattr(backlog, "_chain", lambda *_: pytest.fail("a chain was solved"))
    slack = {name: {"deadline": 10**7} for name in mesh(14, 70).class_names}
    result = predict(mesh(14, 70).replace(classes=slack))
    assert set(result.late.values()) == {0}
    assert "too small to compute" in result.warnings[0]


@pytest.mark.parametrize("seed", seeds(4))
def test_pruning_changes_nothing(seed, monkeypatch):
    network, preemptive = drawn(seed)
    slack = network.classes[0].to_data() | {"rate": network.classes[0].rate / 50, "deadline": 10**5}
    network = network.replace(classes={"slack": slack})  # so that there is a cut to pass over
    solved = []
    in_cut = sojourn.Sojourn._in_cut
    monkeypatch.setattr(sojourn.Sojourn, "_in_cut", lambda *a: solved.append(1) or in_cut(*a))
    pruned = predict(network, preemptive=preemptive)
    when_pruned = len(solved)
    monkeypatch.setattr(sojourn, "MARGIN", 1e300)
    whole = predict(network, preemptive=preemptive)
    assert len(solved) > 2 * when_pruned
    assert list(pruned.late.values()) == close(list(whole.late.values()), 0.002)


@pytest.mark.parametrize("seed", seeds(4))
def test_a_class_with_a_far_longer_deadline_makes_nobody_safer(seed):
    network, preemptive = drawn(seed)
    first = network.classes[0]
    extra = first.to_data() | {"rate": first.rate / 50, "deadline": 10**6}
    before = predict(network, preemptive=preemptive).late
    after = predict(network.replace(classes={"slack": extra}), preemptive=preemptive).late
    assert max(before.values()) > 0
    assert all(after[name] >= 0.998 * late for name, late in before.items())


@pytest.mark.parametrize("seed", seeds(4))
def test_a_longer_deadline_never_makes_its_class_later(seed):
    network, preemptive = drawn(seed)
    c = random.Random(seed).choice(network.classes)
    late = []
    for factor in ("1/8", "1/2", "1", "1.1", "3"):
        changed = {c.name: {"deadline": c.deadline.scaled(Fraction(factor))}}
        late.append(predict(network.replace(classes=changed), preemptive=preemptive).late[c.name])
    assert late[0] > late[-1]
    assert all(b <= 1.002 * a for a, b in pairwise(late))


@pytest.mark.parametrize("seed", seeds(4))
def test_the_unit_of_time_changes_nothing(seed):
    network, preemptive = drawn(seed)
    seconds = network.replace(time_unit="s")
    results = [predict(seconds.replace(time_unit=u), preemptive=preemptive) for u in ("ns", "h")]
    assert list(results[0].late.values()) == close(list(results[1].late.values()), 1e-4)
    assert results[0].cause == results[1].cause


@pytest.mark.parametrize("seed", seeds(3))
def test_a_sample_agrees_with_the_exact_chain(seed):
    network = mesh(4, 7, seed)
    exact = predict(network, method="exact").late
    sampled = predict(network, method="sampled", seed=seed)
    assert sampled.method == "sampled"
    for name, late in exact.items():
        error = 4 * sampled.standard_error[name] + 0.02 * late
        assert sampled.late[name] == pytest.approx(late, abs=error)


@pytest.mark.parametrize("seed", seeds(2))
def test_a_sample_finds_a_narrow_peak_at_a_large_upstream_workload(seed):
    classes = [
        flow(0.1, 1000, ["8/45", 1], route=[1, 2]),
        flow(0.4, 2000, "8/45"),
        flow(4, 777, "8/45"),
        flow(0.05, 10, route=[2, 3, 4, 5]),
    ]
    exact = predict(Network(classes), model="heavy-traffic", method="exact").stations[2]
    sampled = predict(Network(classes), model="heavy-traffic", method="sampled", seed=seed)
    station = sampled.stations[2]
    assert station.standard_error < 0.1 * exact.late_fraction
    assert abs(station.late_fraction - exact.late_fraction) < 4 * station.standard_error


@pytest.mark.parametrize("times", [[1, 1, 1], [0.9, 1], [1, 0.8, 0.7]])
def test_constant_services_in_series_wait_as_at_the_slowest_alone(times):
    """Friedman's reduction: the total wait is that of the M/D/1 queue of the longest service."""
    common = {"rate": 0.8, "service_scv": 0}
    line = {"route": [1, 2, 3][: len(times)], "service_time": times, "deadline": 15 + sum(times)}
    alone = {"route": [1], "service_time": 1, "deadline": 16}
    late = predict(Network([common | line])).late["1"]
    assert late == pytest.approx(predict(Network([common | alone])).late["1"], rel=0.2)


@pytest.mark.parametrize("model", ["refined", "heavy-traffic"])
def test_a_sampled_quantile_survives_a_deadline_that_stands_for_none(model):
    def quantile(deadline, method):
        network = Network([flow(0.3, 10, route=[1, 2]), flow(0.3, deadline, route=[1, 2])])
        return predict(network, model=model, method=method).quantile(2, 0.9)

    assert quantile(10**99, "sampled") == close(quantile(1000, "exact"), 0.02)


def test_a_deadline_that_stands_for_none_costs_a_quantile_few_solutions(monkeypatch):
    result = predict(Network([flow(0.3, 10), flow(0.3, 10**99)]))
    solved = []
    in_cut = sojourn.Sojourn._in_cut
    monkeypatch.setattr(sojourn.Sojourn, "_in_cut", lambda *a: solved.append(1) or in_cut(*a))
    result.quantile(2, 0.9)
    assert 0 < len(solved) <= 3


def test_a_rare_erratic_class_does_not_hide_the_ordinary_backlogs():
    usual = {"route": [1], "rate": 0.5, "service_time": 1, "deadline": 20}
    rare = usual | {"rate": 1e-6, "service_scv": 1000}
    result = predict(Network([usual, rare]))
    assert result.late["1"] == pytest.approx(math.exp(-0.5 * 20), rel=0.02)  # M/M/1
    assert result.quantile("1", 0.99) == pytest.approx(math.log(100) / 0.5, rel=0.02)


@pytest.mark.parametrize("width", [10**4, 10**9])
def test_a_wide_uniform_deadline_is_missed_by_its_shortest(width):
    """In a queue this light, the late share is that of the deadlines below one's own service."""
    late = predict(Network([flow(1e-3, {"uniform": [0, width]})])).late[1]
    assert late == pytest.approx(1 / width, rel=0.05)
