"""Few classes on long routes are sampled by cohorts. The exact chain is the reference."""

import numpy as np
import pytest

from benchmarks.families import fab
from symedf import Network, predict
from symedf.answers.long_run.caveats import rough_stations
from symedf.long_run import cohort
from symedf.long_run.records import Estimate


@pytest.fixture(autouse=True)
def cohorts_ran(monkeypatch):
    runs = []
    run = cohort.Descent.run
    monkeypatch.setattr(cohort.Descent, "run", lambda *args: runs.append(1) or run(*args))
    return runs


def two_lines(deadlines, regular=()):
    """Thirteen stations, in two orders. The ``regular`` ones have constant service times."""
    routes = [list(range(1, 14)), [3, 1, 2, 7, 5, 6, 4, 8, 13, 9, 10, 12, 11]]
    return Network(
        {
            "route": route,
            "rate": 0.35,
            "deadline": deadline,
            "service_time": [1 + j / 50 for j in route],
            "arrival_scv": 0 if regular else 1,
            "service_scv": [0 if j in regular else 1 for j in route],
        }
        for route, deadline in zip(routes, deadlines)
    )


@pytest.mark.parametrize(
    ("network", "model"),
    [
        (fab(13, 2, 120, seed=1), "refined"),
        (two_lines([260, 260]), "refined"),
        (two_lines([{"uniform": [150, 300]}, 200]), "heavy-traffic"),
        (two_lines([90, 70], regular=[5]), "heavy-traffic"),
    ],
    ids=["pools", "tied", "uniform", "no randomness"],
)
@pytest.mark.slow
def test_cohorts_agree_with_the_exact_chain(network, model, cohorts_ran):
    exact = predict(network, model=model, method="exact")
    sampled = predict(network, model=model, method="sampled")
    assert cohorts_ran
    for name, late in exact.late.items():
        error = sampled.standard_error[name]
        assert error < 0.2 * late
        assert sampled.late[name] == pytest.approx(late, abs=4 * error + 0.02 * late, rel=0)

    ratios = [
        sampled.stations[name].late_fraction / station.late_fraction
        for name, station in exact.stations.items()
        if station.late_fraction > 1e-12
    ]
    assert np.all(np.abs(np.log(ratios)) < np.log(2))


def test_a_rough_sample_of_the_stations_is_said_to_be_so():
    assert not list(rough_stations([Estimate(1e-9), Estimate(1e-9, 1e-10)]))
    assert "too low" in next(rough_stations([Estimate(1e-9), Estimate(1e-90, 9e-91)]))
