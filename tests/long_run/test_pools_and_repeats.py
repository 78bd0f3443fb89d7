"""The long run of pools and repeated visits, and the design of servers."""

import itertools
import json
import math
import random
from fractions import Fraction

import pytest
import sympy

import symedf
from benchmarks.panel import FAMILIES, random_network
from symedf import InputError, Network, design, predict
from symedf.long_run import own_time
from symedf.long_run.erlang import all_busy
from symedf.long_run.hazards import hazards_of
from tests.long_run.exact import erlang_c, flow, mg1_longer, mmc_longer
from tests.support import assert_refused, cli, seeds


def close(value, tolerance):
    return pytest.approx(value, rel=tolerance, abs=0)


@pytest.mark.parametrize("servers", [2, 30, 1000])
@pytest.mark.parametrize("intensity", ["0.4", "0.9", "0.999999"])
def test_erlangs_formula(servers, intensity):
    exact = erlang_c(servers, servers * Fraction(intensity))
    assert all_busy(servers, Fraction(intensity)) == close(float(exact), 1e-9)


@pytest.mark.parametrize("preemptive", [True, False])
@pytest.mark.parametrize(
    ("servers", "rate", "deadline"),
    [(2, "1", 24), (3, "2.7", 70), (12, "6", 21), (1000, "999.5", 43), (1000, "10", 21)],
)
def test_mmc_down_to_one_in_a_billion(servers, rate, deadline, preemptive):
    result = predict(Network([flow(rate, deadline)], servers={1: servers}), preemptive=preemptive)
    assert result.late[1] < 1e-9
    for share in (1, 0.5, 0.1):
        exact = mmc_longer(servers, rate, 1, share * deadline)
        assert result.beyond(1, (share - 1) * deadline) == close(exact, 0.01)


def test_visits_in_a_row_are_one_longer_service():
    network = Network([flow(0.7, 40, [0.5, 0.3, 0.2], route=[1, 1, 1], service_scv=[1, 2, 0.5])])

    def transform(s):
        return (1 + 0.5 * s) ** -1 * (1 + 0.6 * s) ** -0.5 * (1 + 0.1 * s) ** -2

    assert predict(network).late[1] == close(mg1_longer(0.7, transform, 40), 0.01)


def test_the_equations_of_the_hazards_hold_at_their_values():
    clinic = symedf.load("clinic")
    form = predict(clinic, model="heavy-traffic").closed_form
    solved = hazards_of(clinic)
    values = {str(symbol): value for symbol, value in form.values.items()}
    values |= {"lambda_1": 5 / 60, "lambda_2": 9 / 60}
    times = {"1_1": 3, "1_2": 12, "1_3": 18, "1_2_2": 6, "2_1": 3, "2_2": 14}
    values |= {f"mu_{visit}": 1 / time for visit, time in times.items()}
    values |= {f"theta_{j}": decay for j, decay in enumerate(solved.decays, 1)}
    values |= {f"g_1_{j}": g for j, g in enumerate(solved.exponents[0], 1)}
    assert any(sympy.Symbol("mu_1_2_2") in x.free_symbols for x in form.definitions)
    for equation in form.definitions:
        assert float(equation.lhs.subs(values)) == close(float(equation.rhs.subs(values)), 1e-9)


def test_the_warning_on_preemption_gives_the_figure_that_the_flag_would():
    network = Network([flow(0.5, 12), flow(0.1, 5000, 25)], servers={1: 4})
    blocked = predict(network, preemptive=False).late[1]
    assert f"without preemption ({blocked:.2g})" in predict(network).warnings[0]


def test_summing_the_blockers_of_a_long_route_changes_little(monkeypatch):
    urgent = flow(0.005, 260, route=[1, 2, 3] * 20)
    network = Network([urgent, flow(0.1, 10**6, [1, 2, 5], route=[1, 2, 3])])
    summed = predict(network, preemptive=False).late[1]
    monkeypatch.setattr(own_time, "_BLOCKED_STOPS", 100)
    one_by_one = predict(network, preemptive=False).late[1]
    assert summed != one_by_one
    assert summed == close(one_by_one, 0.1)


@pytest.mark.parametrize(("rate", "deadline", "target"), [(8, 6, 0.01), (480.5, 15, 1e-6)])
def test_the_fewest_servers_of_mmc_from_an_overloaded_start(rate, deadline, target):
    counts = itertools.count(math.floor(rate) + 1)
    fewest = next(c for c in counts if mmc_longer(c, rate, 1, deadline) <= target)
    result = design(Network([flow(rate, deadline)]), target, "servers")
    assert result.network.servers == {"1": fewest}
    assert result.factor is None


@pytest.mark.parametrize("seed", seeds(2))
def test_no_smaller_total_meets_the_targets(seed):
    family = next(f for f in FAMILIES if f.name == "Pools")._replace(stations=(2, 2))
    network = random_network(random.Random(seed), family, (1, 1))
    network = design(network, 0.2, "deadlines").network
    roomy = predict(network.replace(servers={1: 999, 2: 999}))
    target = 1.3 * max(roomy.late.values())
    result = design(network, target, "servers")
    assert max(result.prediction.late.values()) <= target
    fewer = sum(result.network.servers.values()) - 1
    stable = 0
    for first in range(1, fewer):
        try:
            late = predict(network.replace(servers={1: first, 2: fewer - first})).late
        except InputError:
            continue
        stable += 1
        assert max(late.values()) > target
    assert stable


def test_what_stands_in_the_way_of_servers():
    with pytest.raises(InputError, match=r"class 1 stands in the way: its own service .* 0.0067"):
        design(Network([flow(8, 5)]), 1e-3, "servers")
    line = Network([flow(0.9, 40, route=[1, 2])])
    with pytest.raises(InputError, match="servers at station 2 meets the targets; with 10,000"):
        design(line, 1e-3, "servers", station=2)
    with pytest.raises(InputError, match=r"station 1: overloaded.* 9 servers would be stable"):
        design(Network([flow(8, 40, route=[1, 2])]), 1e-3, "servers", station=2)


def test_servers_on_the_command_line(tmp_path):
    staffed = tmp_path / "staffed.toml"
    arguments = ["design", "clinic", "--target", "0.002", "--vary", "servers"]
    data = json.loads(cli(*arguments, "--format", "json", "-o", staffed).stdout)
    assert data["factor"] is None
    assert data["servers"] == symedf.load(staffed).servers
    assert_refused(cli(*arguments, "--class", "injuries"), "servers belong to a station")


def test_a_blocked_customer_waits_for_the_first_of_a_pool_to_finish():
    """With constant service that can take a whole service time, and not just an eighth of one."""
    slack = {"route": [1], "rate": 0.15, "service_time": 40, "service_scv": 0, "deadline": 10**4}
    rare = {"route": [1], "rate": 1e-6, "service_time": 1, "service_scv": 0, "deadline": 21}
    late = predict(Network([slack, rare], servers={1: 8}), preemptive=False).late["2"]
    assert late == close(float(erlang_c(8, Fraction(6))) * 0.5**8, 0.03)


def test_regular_arrivals_that_come_back_get_a_warning():
    periodic = {"route": [1, 1], "period": 5, "service_time": 2, "deadline": 40}
    assert any("in bunches" in warning for warning in predict(Network([periodic])).warnings)
    assert not predict(Network([periodic | {"route": [1]}])).warnings


def test_classes_that_meet_after_unequal_times_in_a_pool_get_a_warning():
    far = {"route": [1, 2], "rate": 0.3, "service_time": [90, 1], "deadline": 115}
    near = {"route": [2], "rate": 0.2, "service_time": 1, "deadline": 70}
    apart = predict(Network([far | {"service_scv": [0, 1]}, near], servers={1: 200}))
    assert any(warning.startswith("classes 1, 2: classes meet") for warning in apart.warnings)
    together = predict(Network([far, far | {"deadline": 700}], servers={1: 200}))
    assert not any("classes meet" in warning for warning in together.warnings)


@pytest.mark.parametrize(("scv", "words"), [(0, "too high by about 50"), (4, "too low"), (1, None)])
def test_eval_warns_of_the_workload_of_a_large_pool(scv, words):
    calls = {"route": [1], "rate": 0.99, "service_time": 100, "service_scv": scv, "deadline": 200}
    network = Network([calls], servers={1: 100})
    assert not symedf.evaluate(network, [150]).warnings
    warnings = symedf.evaluate(network, [15_000], basis="workload").warnings
    assert [words in warning for warning in warnings] == ([True] if words else [])
